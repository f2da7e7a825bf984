//! Isolating real roots, by bisection and Descartes' rule of signs.
//!
//! The roots of f in (0, 1) are the positive roots of (x + 1)^n f(1 / (x + 1)). The changes of sign
//! in its coefficients bound their number, and are exact when there are none or one. For a squarefree
//! f that happens on every short enough interval.

use alloc::vec::Vec;

use num_bigint::Sign;
use num_traits::{One, Signed, Zero};

use crate::{BigInt, BigRational, Error, Integers, Poly, Rationals, Result};

/// A real root of a polynomial. It equals both bounds, or is the polynomial's only root strictly
/// between them.
#[derive(Clone, Debug, PartialEq)]
pub struct RealRoot {
    low: BigRational,
    high: BigRational,
    multiplicity: usize,
    /// The squarefree part of the polynomial that has this root.
    part: Poly<Integers>,
}

impl RealRoot {
    /// The lower bound.
    pub fn low(&self) -> &BigRational {
        &self.low
    }

    /// The upper bound.
    pub fn high(&self) -> &BigRational {
        &self.high
    }

    /// How often it is a root.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// Halves the interval until its width is at most 2^-bits, with one evaluation each time.
    pub fn refine(&mut self, bits: u32) {
        let width = BigRational::new_raw(BigInt::one(), BigInt::one() << bits);
        let low_sign = sign_beside(&self.part, &self.low, Sign::Plus);
        while &self.high - &self.low > width {
            let middle = (&self.low + &self.high) / BigInt::from(2);
            let sign = sign_at(&self.part, &middle);
            if sign != -low_sign {
                self.low = middle.clone();
            }
            if sign != low_sign {
                self.high = middle;
            }
        }
    }
}

impl Poly<Rationals> {
    /// The distinct real roots in increasing order, each in an interval of its own, whose bounds have
    /// powers of two as denominators. Each bisection takes O(n^2) additions.
    ///
    /// ```
    /// use zech_algebra::{Poly, Rationals};
    ///
    /// let mut roots = Poly::from_ints(&Rationals, &[-2, 0, 1]).real_roots()?;
    /// roots[1].refine(7);
    /// assert_eq!([roots[1].low(), roots[1].high()].map(|r| r.to_string()), ["181/128", "91/64"]);
    /// # Ok::<(), zech_algebra::Error>(())
    /// ```
    pub fn real_roots(&self) -> Result<Vec<RealRoot>> {
        self.degree().ok_or(Error::ZeroPolynomial)?;
        let parts = self.squarefree_rational()?;
        let parts: Vec<_> =
            parts.iter().map(|(part, count)| (part.primitive_part(), *count)).collect();
        let squarefree =
            parts.iter().fold(Poly::one(&Integers), |product, (part, _)| product * part);
        let mut intervals = positive_roots(squarefree.coeffs());
        let mut mirrored = squarefree.coeffs().to_vec();
        mirrored.iter_mut().skip(1).step_by(2).for_each(|c| *c = -&*c);
        intervals.extend(positive_roots(&mirrored).into_iter().map(|[low, high]| [-high, -low]));
        if squarefree.coeff(0).is_zero() {
            intervals.push([BigRational::zero(), BigRational::zero()]);
        }
        intervals.sort();
        let identify = |[low, high]: [BigRational; 2]| {
            let has_root = |part: &Poly<Integers>| {
                if low == high {
                    sign_at(part, &low) == Sign::NoSign
                } else {
                    sign_beside(part, &low, Sign::Plus) != sign_beside(part, &high, Sign::Minus)
                }
            };
            let (part, multiplicity) =
                parts.iter().find(|(part, _)| has_root(part)).expect("a part has the root").clone();
            RealRoot { low, high, multiplicity, part }
        };
        Ok(intervals.into_iter().map(identify).collect())
    }
}

/// The sign of the value, from the numerator alone.
fn sign_at(poly: &Poly<Integers>, x: &BigRational) -> Sign {
    let mut value = BigInt::ZERO;
    let mut scale = BigInt::one();
    for c in poly.coeffs().iter().rev() {
        value = value * x.numer() + c * &scale;
        scale *= x.denom();
    }
    value.sign()
}

/// The sign of a squarefree polynomial just above x or just below it, as `side` is plus or minus.
fn sign_beside(poly: &Poly<Integers>, x: &BigRational, side: Sign) -> Sign {
    match sign_at(poly, x) {
        Sign::NoSign => sign_at(&poly.derivative(), x) * side,
        sign => sign,
    }
}

/// An isolating interval for each positive root of a squarefree polynomial, in no set order.
fn positive_roots(coeffs: &[BigInt]) -> Vec<[BigRational; 2]> {
    let bound_bits = root_bound_bits(coeffs);
    let scaled: Vec<_> = (0..).zip(coeffs).map(|(power, c)| c << (power * bound_bits)).collect();
    // Each entry has its interval mapped to (0, 1). That is number `index` of 2^depth equal parts.
    let mut pending = vec![(scaled, BigInt::ZERO, 0u64)];
    let mut intervals = Vec::new();
    while let Some((coeffs, index, depth)) = pending.pop() {
        let point = |index: &BigInt, depth: u64| {
            BigRational::new(index << bound_bits, BigInt::one() << depth)
        };
        match sign_changes(&shift_by_one(coeffs.iter().rev().cloned().collect())) {
            0 => {}
            1 => intervals.push([point(&index, depth), point(&(&index + 1u8), depth)]),
            _ => {
                let left = halve_argument(&coeffs);
                let right = shift_by_one(left.clone());
                let middle = &index * 2u8 + 1u8;
                if right[0].is_zero() {
                    intervals.push([(); 2].map(|()| point(&middle, depth + 1)));
                }
                pending.extend([(left, index * 2u8, depth + 1), (right, middle, depth + 1)]);
            }
        }
    }
    intervals
}

/// A k with every positive root below 2^k. Such a root is less than twice the largest
/// |c_(n-i) / c_n|^(1/i) over the coefficients whose sign is not that of c_n.
fn root_bound_bits(coeffs: &[BigInt]) -> u64 {
    let leading = &coeffs[coeffs.len() - 1];
    let opposite = (0..).zip(coeffs.iter().rev()).filter(|(_, c)| c.sign() == -leading.sign());
    let bits = opposite.map(|(i, c)| (c.bits() + 1).saturating_sub(leading.bits()).div_ceil(i));
    bits.max().unwrap_or(0) + 1
}

/// f(x / 2), times the power of two that leaves integers with an odd one among them.
fn halve_argument(coeffs: &[BigInt]) -> Vec<BigInt> {
    let scaled: Vec<_> =
        coeffs.iter().zip((0..coeffs.len()).rev()).map(|(c, shift)| c << shift).collect();
    let common = scaled.iter().filter_map(BigInt::trailing_zeros).min().unwrap_or(0);
    scaled.into_iter().map(|c| c >> common).collect()
}

/// f(x + 1), by additions alone.
fn shift_by_one(mut coeffs: Vec<BigInt>) -> Vec<BigInt> {
    for done in 0..coeffs.len() {
        for power in (done + 1..coeffs.len()).rev() {
            let (lower, upper) = coeffs.split_at_mut(power);
            lower[power - 1] += &upper[0];
        }
    }
    coeffs
}

fn sign_changes(coeffs: &[BigInt]) -> usize {
    let signs: Vec<_> = coeffs.iter().filter(|c| !c.is_zero()).map(Signed::is_negative).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

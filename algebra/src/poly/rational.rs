//! Division and the extended gcd over Q. Both work over Z, and form fractions only for the result.

use alloc::vec::Vec;

use num_integer::Integer;
use num_traits::{One, Zero};

use super::Lift;
use crate::number::{CrtTree, LimbPlanes, gcd, word_primes};
use crate::ring::{clear_denominators, exact_quotient, fractions};
use crate::{BigInt, BigRational, Field, Integers, Poly, Rationals};

/// The shortest quotient, and the shortest operands of a gcd, that are worth the detour over Z.
const DIVISION_CUTOFF: usize = 8;
const XGCD_CUTOFF: usize = 6;

/// The length of quotient and divisor from which Newton's method wins if no fractions arise.
const NEWTON_CUTOFF: usize = 4096;

/// In lowest terms, where each prime of the positive denominator divides `base`.
fn over_power(mut numerator: BigInt, mut denominator: BigInt, base: &BigInt) -> BigRational {
    if numerator.is_zero() {
        return BigRational::zero();
    }
    let mut probe = base.clone();
    while let common = gcd(&gcd(&numerator, &probe), &denominator)
        && !common.is_one()
    {
        numerator /= &common;
        denominator /= &common;
        probe = &common * &common;
    }
    BigRational::new_raw(numerator, denominator)
}

/// The coefficients of the quotient and then of the remainder, highest power first. The divisor's
/// leading coefficient c is positive, and its degree is at most the dividend's.
///
/// Each is a coefficient of the dividend less a dot product of the divisor with the last terms of
/// the quotient. Those share a denominator, a power of c that grows only when it must.
fn divide_over_z(dividend: &[BigInt], divisor: &[BigInt]) -> Vec<BigRational> {
    let degree = divisor.len() - 1;
    let leading = &divisor[degree];
    let quotient_len = dividend.len() - degree;
    let divisor = LimbPlanes::new(divisor);
    let mut exponent = 0;
    let mut denominator = BigInt::one();
    // The numerators of the quotient, from its term number `first` on.
    let mut recent: Vec<BigInt> = Vec::new();
    let mut first = 0;
    let mut planes = LimbPlanes::default();
    let mut results = Vec::with_capacity(dividend.len());
    for (step, c) in dividend.iter().rev().enumerate() {
        let oldest = step.saturating_sub(degree);
        let known = planes.dot_at(oldest - first..recent.len(), &divisor, degree + oldest - step);
        let value = c * &denominator - known;
        if step >= quotient_len {
            results.push(over_power(value, denominator.clone(), leading));
            continue;
        }
        let (mut numerator, rest) = value.div_rem(leading);
        if !rest.is_zero() || oldest - first > degree {
            recent.drain(..oldest - first);
            first = oldest;
            if !rest.is_zero() {
                // Growing by a quarter keeps the rescalings few.
                let gain = (exponent / 4).clamp(1, quotient_len - step);
                let factor = leading.pow(gain as u32);
                recent.iter_mut().for_each(|numerator| *numerator *= &factor);
                numerator = value * (&factor / leading);
                denominator *= factor;
                exponent += gain;
            }
            planes = LimbPlanes::new(&recent);
        }
        // This term needs no more than c^(step + 1).
        let excess = leading.pow(exponent.saturating_sub(step + 1) as u32);
        results.push(over_power(&numerator / &excess, &denominator / &excess, leading));
        planes.push(&numerator);
        recent.push(numerator);
    }
    results
}

impl Poly<Integers> {
    /// For coprime polynomials of positive degree, the resultant r and the cofactors of least degree
    /// with s A + t B = r, from their images modulo primes.
    fn bezout_multimodular(&self, other: &Self) -> (BigInt, [Vec<BigInt>; 2]) {
        let height = |values: &[BigInt]| values.iter().map(BigInt::bits).max().unwrap_or(0);
        let terms_bits = u64::from((self.len() + other.len()).ilog2()) + 2;
        let mut resultant = Lift::new(1);
        let mut fields = Vec::new();
        let mut images = Vec::new();
        let mut next_attempt = 0;
        for field in word_primes() {
            let [a, b] = [self, other].map(|poly| poly.to_ring(&field));
            let (r, cofactors) = a.resultant_cofactors(&b).unwrap_or((0, [a.clone(), b.clone()]));
            if r == 0 || a.len() < self.len() || b.len() < other.len() {
                continue;
            }
            let changed = resultant.absorb(&field, &[r]);
            fields.push(field);
            images.push(cofactors);
            let needed =
                resultant.values[0].bits() + height(&self.coeffs).max(height(&other.coeffs));
            if changed || fields.len() < next_attempt || resultant.modulus.bits() < needed + 64 {
                continue;
            }
            let tree = CrtTree::new(&fields);
            let [s, t] = [(0, other), (1, self)].map(|(side, opposite)| {
                let coeff = |power| tree.combine(images.iter().map(|pair| pair[side].coeff(power)));
                Vec::from_iter((0..opposite.len() - 1).map(coeff))
            });
            // The modulus divides s A + t B - r. If it also exceeds it, that is zero.
            let bits = (height(&s) + height(&self.coeffs)).max(height(&t) + height(&other.coeffs));
            if bits + terms_bits < tree.modulus().bits() {
                return (resultant.values.remove(0), [s, t]);
            }
            next_attempt = fields.len() + fields.len() / 4;
        }
        unreachable!("there are primes enough")
    }
}

impl Poly<Rationals> {
    /// The quotient and the remainder by fraction-free division, unless another way is better.
    pub(crate) fn div_rem_fraction_free(&self, divisor: &Self) -> Option<(Self, Self)> {
        let quotient_len = self.len().saturating_sub(divisor.degree()?);
        if quotient_len < DIVISION_CUTOFF || divisor.len() == 1 {
            return None;
        }
        let primitive = divisor.primitive_part();
        if primitive.leading().is_one() && quotient_len.min(divisor.len()) >= NEWTON_CUTOFF {
            return None;
        }
        let (numerators, common) = clear_denominators(&self.coeffs);
        let mut remainder = divide_over_z(&numerators, &primitive.coeffs);
        remainder.reverse();
        let quotient = remainder.split_off(divisor.len() - 1);
        let scale = BigRational::new_raw(BigInt::one(), common);
        let content = exact_quotient(&Rationals, &divisor.leading(), &primitive.leading().into());
        let quotient = self.with(quotient).scale(&exact_quotient(&Rationals, &scale, &content));
        Some((quotient, self.with(remainder).scale(&scale)))
    }

    /// What [`xgcd`](Self::xgcd) gives, from images modulo primes, unless Euclid's way is better.
    pub(crate) fn xgcd_multimodular(&self, other: &Self) -> Option<[Self; 3]> {
        if self.len().min(other.len()) < XGCD_CUTOFF {
            return None;
        }
        let gcd = Rationals.poly_gcd(self, other)?;
        let [a, b] = [self, other].map(|poly| poly.over(&gcd).primitive_part());
        if a.len().min(b.len()) == 1 {
            return None;
        }
        let (resultant, [s, t]) = a.bezout_multimodular(&b);
        let [s, t] = [(s, self, a), (t, other, b)].map(|(cofactor, poly, primitive)| {
            let scale = exact_quotient(&Rationals, &primitive.leading().into(), &poly.leading());
            let numerators = cofactor.into_iter().map(|c| c * scale.numer()).collect();
            self.with(fractions(numerators, &(&resultant * scale.denom())))
        });
        Some([gcd, s, t])
    }
}

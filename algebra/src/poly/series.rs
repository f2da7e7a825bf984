//! Power series, and Newton's method.

use alloc::vec::Vec;

use crate::ring::convolution::middle_product;
use crate::{Error, Poly, PolyRing, Result, Ring};

/// The precision up to which the recurrence beats Newton's method. Measured with
/// `cargo bench --bench cutoffs`.
const QUADRATIC_CUTOFF: usize = 256;

/// The same for rings whose elements grow, where a fast product pays sooner.
const GROWING_CUTOFF: usize = 32;

/// 1, then about twice as much each time, up to `precision`.
pub(super) fn doublings(precision: usize) -> Vec<usize> {
    let halvings = core::iter::successors(Some(precision), |&n| (n > 1).then(|| n.div_ceil(2)));
    halvings.collect::<Vec<_>>().into_iter().rev().collect()
}

impl<R: Ring> Poly<R> {
    /// The inverse modulo x^precision. The constant term must be a unit.
    pub fn inverse_series(&self, precision: usize) -> Result<Self> {
        if precision.min(self.len()) <= if R::GROWS { GROWING_CUTOFF } else { QUADRATIC_CUTOFF } {
            self.inverse_quadratic(precision)
        } else {
            self.inverse_newton(precision)
        }
    }

    /// The inverse modulo x^precision, a coefficient at a time, in O(n^2).
    pub fn inverse_quadratic(&self, precision: usize) -> Result<Self> {
        let ring = &self.ring;
        let first = ring.inv(&self.coeff(0)).ok_or(Error::NotAUnit)?;
        // Filled from the back, so that each coefficient is a dot product with those before it.
        let mut reversed = vec![first.clone(); precision];
        for place in (1..precision).rev() {
            let sum = ring.dot(&self.coeffs[1..], &reversed[place..]);
            reversed[place - 1] = ring.neg(&ring.mul(&first, &sum));
        }
        reversed.reverse();
        Ok(self.with(reversed))
    }

    /// The inverse modulo x^precision by Newton's iteration g + g (1 - f g), in O(M(n)).
    pub fn inverse_newton(&self, precision: usize) -> Result<Self> {
        let ring = &self.ring;
        let mut inverse = vec![ring.inv(&self.coeff(0)).ok_or(Error::NotAUnit)?];
        inverse.truncate(precision);
        for next in doublings(precision).into_iter().skip(1) {
            let error = middle_product(ring, &self.coeffs, &inverse, inverse.len()..next);
            inverse.extend(
                middle_product(ring, &inverse, &error, 0..error.len()).iter().map(|c| ring.neg(c)),
            );
        }
        Ok(self.with(inverse))
    }

    /// One step of Newton's method towards a root: x - f(x) / f'(x).
    pub fn newton_step(&self, x: &R::Elem) -> Result<R::Elem> {
        let step = self.ring.div(&self.eval(x), &self.derivative().eval(x));
        Ok(self.ring.sub(&self.ring.canonical(x.clone()), &step.ok_or(Error::NotAUnit)?))
    }
}

/// A power series known modulo x^precision. A result has the lesser precision of its operands.
///
/// The operators panic on series over different rings; the `checked_` methods do not.
#[derive(Clone, Debug, PartialEq)]
pub struct Series<R: Ring> {
    poly: Poly<R>,
    precision: usize,
}

crate::operators::ring_operators!(Series);

impl<R: Ring> Series<R> {
    /// The polynomial modulo x^precision.
    pub fn new(poly: &Poly<R>, precision: usize) -> Self {
        Self { poly: poly.truncate(precision), precision }
    }

    /// The series y with F(x, y) = 0 and y(0) = `start`, by Newton's method. `equation` is a
    /// polynomial in y, and `start` must be a simple root of F(0, y).
    pub fn root(equation: &Poly<PolyRing<R>>, start: R::Elem, precision: usize) -> Result<Self> {
        let ring = equation.ring.base();
        let slope = equation.derivative();
        let value = |f: &Poly<PolyRing<R>>, y: &Self| {
            let zero = Self::new(&Poly::zero(ring), y.precision);
            f.coeffs.iter().rev().fold(zero, |sum, c| sum * y + Self::new(c, y.precision))
        };
        let start = Self::new(&Poly::constant(ring, start), 1);
        if !value(equation, &start).poly.is_zero() {
            return Err(Error::NoSolution);
        }
        doublings(precision).into_iter().try_fold(start, |y, precision| {
            let y = Self::new(&y.poly, precision);
            Ok(&y - value(equation, &y).checked_div(&value(&slope, &y))?)
        })
    }

    /// The known terms.
    pub fn poly(&self) -> &Poly<R> {
        &self.poly
    }

    /// How many coefficients are known.
    pub fn precision(&self) -> usize {
        self.precision
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        &self.poly.ring
    }

    /// The product by a constant.
    pub fn scale(&self, factor: &R::Elem) -> Self {
        Self { poly: self.poly.scale(factor), precision: self.precision }
    }

    fn with(&self, other: &Self, result: impl FnOnce(usize) -> Result<Poly<R>>) -> Result<Self> {
        let precision = self.precision.min(other.precision);
        Ok(Self::new(&result(precision)?, precision))
    }

    /// The sum.
    pub fn checked_add(&self, other: &Self) -> Result<Self> {
        self.with(other, |_| self.poly.checked_add(&other.poly))
    }

    /// The difference.
    pub fn checked_sub(&self, other: &Self) -> Result<Self> {
        self.with(other, |_| self.poly.checked_sub(&other.poly))
    }

    /// The product.
    pub fn checked_mul(&self, other: &Self) -> Result<Self> {
        self.with(other, |len| self.poly.mul_truncated(&other.poly, len))
    }

    /// The quotient by a series whose constant term is a unit.
    pub fn checked_div(&self, other: &Self) -> Result<Self> {
        self.with(other, |len| match len {
            0 => self.poly.mul_truncated(&other.poly, 0),
            _ => self.poly.mul_truncated(&other.poly.inverse_series(len)?, len),
        })
    }

    /// This series at another, which has no constant term, by baby steps and giant steps.
    pub fn compose(&self, inner: &Self) -> Result<Self> {
        if !self.ring().is_zero(&inner.poly.coeff(0)) {
            return Err(Error::Invalid("the inner series must have no constant term"));
        }
        self.with(inner, |len| {
            self.poly.truncate(len).compose_with(&inner.poly, |f| f.truncate(len))
        })
    }
}

/// `x^2 + x + 1 + O(x^3)`.
impl<R: Ring> core::fmt::Display for Series<R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{} + O(x^{})", self.poly, self.precision)
    }
}

//! The exponential and the logarithm of a power series.
//!
//! Both divide by each positive integer below the precision, and give [`Error::FieldTooSmall`]
//! where the ring cannot.

use alloc::vec::Vec;

use super::series::doublings;
use crate::ring::convolution::middle_product;
use crate::{Error, Poly, Result, Ring, Series};

/// The integral of x^(first - 1) times these coefficients, from its term in x^first on.
fn integrate<R: Ring>(ring: &R, coeffs: &[R::Elem], first: usize) -> Result<Vec<R::Elem>> {
    let term = |(power, c)| ring.div(c, &ring.int(power)).ok_or(Error::FieldTooSmall);
    (first as i64..).zip(coeffs).map(term).collect()
}

impl<R: Ring> Poly<R> {
    /// The series g with g(0) = 1 and g' / g equal to this, modulo x^precision, in O(M(n)).
    fn exp_of_integral(&self, precision: usize) -> Result<Self> {
        let ring = &self.ring;
        let mut exp = vec![ring.one()];
        let mut inverse = vec![ring.one()];
        for next in doublings(precision).into_iter().skip(1) {
            let known = exp.len();
            let gained = next - known;
            let error = middle_product(ring, &exp, &inverse, inverse.len()..known);
            let correction = middle_product(ring, &inverse, &error, 0..error.len());
            inverse.extend(correction.iter().map(|c| ring.neg(c)));
            // Newton's step is g + g * integral((f g - g') / g), and f g - g' starts at x^(known - 1).
            let residual = middle_product(ring, &self.coeffs, &exp, known - 1..next - 1);
            let step =
                integrate(ring, &middle_product(ring, &residual, &inverse, 0..gained), known)?;
            exp.extend(middle_product(ring, &exp, &step, 0..gained));
        }
        exp.truncate(precision);
        Ok(self.with(exp))
    }

    /// As [`from_power_sums`](Self::from_power_sums), by the exponential of a series, in O(M(n)).
    pub fn from_power_sums_newton(ring: &R, sums: &[R::Elem]) -> Result<Self> {
        let len = sums.len().max(1);
        let logarithmic_derivative = -Self::new(ring, sums.iter().skip(1).cloned());
        Ok(logarithmic_derivative.exp_of_integral(len)?.reverse(len))
    }
}

impl<R: Ring> Series<R> {
    /// The exponential of a series without a constant term, by Newton's method, in O(M(n)). It
    /// divides by each positive integer below the precision, or gives [`Error::FieldTooSmall`].
    pub fn exp(&self) -> Result<Self> {
        if !self.ring().is_zero(&self.poly().coeff(0)) {
            return Err(Error::Invalid("the exponential needs a series with no constant term"));
        }
        Ok(Self::new(
            &self.poly().derivative().exp_of_integral(self.precision())?,
            self.precision(),
        ))
    }

    /// The logarithm of a series with constant term 1, in O(M(n)). It divides as
    /// [`exp`](Self::exp) does.
    pub fn log(&self) -> Result<Self> {
        let poly = self.poly();
        let Some(len) = self.precision().checked_sub(1) else { return Ok(self.clone()) };
        if poly.coeff(0) != self.ring().one() {
            return Err(Error::Invalid("the logarithm needs a series with constant term 1"));
        }
        let quotient = poly.derivative().mul_truncated(&poly.inverse_series(len)?, len)?;
        let integral = poly.with(integrate(self.ring(), &quotient.padded(len), 1)?);
        Ok(Self::new(&integral.shift_up(1), self.precision()))
    }
}

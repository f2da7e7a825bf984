//! Many divisions by one polynomial.

use super::divide::NEWTON_CUTOFF;
use crate::error::same_ring;
use crate::ring::square_and_multiply;
use crate::{BigUint, Poly, Result, Ring};

/// A divisor with the inverse that fast division needs, so that each division costs two products.
#[derive(Clone, Debug)]
pub struct Modulus<R: Ring> {
    poly: Poly<R>,
    /// Of the reversed divisor, to its length. A short divisor does without.
    inverse: Option<Poly<R>>,
}

impl<R: Ring> Modulus<R> {
    /// Prepares a divisor, whose leading coefficient must be a unit.
    pub fn new(poly: Poly<R>) -> Result<Self> {
        poly.inverse_of_leading()?;
        let len = poly.len();
        let inverse = (len >= NEWTON_CUTOFF / 2).then(|| poly.reverse(len).inverse_newton(len));
        Ok(Self { inverse: inverse.transpose()?, poly })
    }

    /// The divisor.
    pub fn poly(&self) -> &Poly<R> {
        &self.poly
    }

    /// Its degree.
    pub fn degree(&self) -> usize {
        self.poly.len() - 1
    }

    /// The quotient and the remainder of a polynomial of any degree.
    pub fn div_rem(&self, dividend: &Poly<R>) -> Result<(Poly<R>, Poly<R>)> {
        let Some(inverse) = &self.inverse else { return dividend.div_rem_classical(&self.poly) };
        same_ring(&dividend.ring, &self.poly.ring)?;
        let (step, degree) = (self.poly.len(), self.degree().min(dividend.len()));
        let mut coeffs = dividend.coeffs.clone();
        for start in (0..dividend.len() - degree).step_by(step).rev() {
            let window = &mut coeffs[start..dividend.len().min(start + step + degree)];
            let (quotient, rest) = dividend.with(window.to_vec()).div_rem_with(&self.poly, inverse);
            window.clone_from_slice(
                &[rest.padded(degree), quotient.padded(window.len() - degree)].concat(),
            );
        }
        let quotient = coeffs.split_off(degree);
        Ok((dividend.with(quotient), dividend.with(coeffs)))
    }

    /// base^exponent modulo this, by repeated squaring.
    pub fn pow(&self, base: &Poly<R>, exponent: &BigUint) -> Result<Poly<R>> {
        let (one, base) = (self.rem(&Poly::one(&self.poly.ring)), self.div_rem(base)?.1);
        Ok(square_and_multiply(one, &base, exponent, |a, b| self.rem(&(a * b))))
    }

    /// The remainder of a polynomial over the same ring.
    pub(crate) fn rem(&self, dividend: &Poly<R>) -> Poly<R> {
        self.div_rem(dividend).unwrap_or_else(|error| panic!("{error}")).1
    }
}

//! Many divisions by one polynomial.

use alloc::vec::Vec;

use super::divide::NEWTON_CUTOFF;
use crate::error::same_ring;
use crate::packed::contains_gf2;
use crate::ring::square_and_multiply;
use crate::{BigUint, Poly, Result, Ring};

/// A quotient below this length is quicker to find term by term, whatever the divisor.
const SHORT_QUOTIENT: usize = 16;

/// The bits of an exponent that one product by a table of powers covers, in a long exponent.
const WINDOW_BITS: u64 = 4;

/// A divisor with the inverse that fast division needs, so that each division costs two products.
#[derive(Clone, Debug)]
pub struct Modulus<R: Ring> {
    poly: Poly<R>,
    leading_inverse: R::Elem,
    /// Of the reversed divisor, to its length. A short divisor does without.
    inverse: Option<Poly<R>>,
    /// Whether dot products beat scaled additions, as they do where each sum has to be reduced.
    prefers_dots: bool,
}

impl<R: Ring> Modulus<R> {
    /// Prepares a divisor, whose leading coefficient must be a unit.
    pub fn new(poly: Poly<R>) -> Result<Self> {
        let leading_inverse = poly.inverse_of_leading()?;
        let prefers_dots = !R::GROWS && !contains_gf2(&poly.ring);
        let len = poly.len();
        let inverse = (len >= NEWTON_CUTOFF / 2).then(|| poly.reverse(len).inverse_newton(len));
        Ok(Self { inverse: inverse.transpose()?, poly, leading_inverse, prefers_dots })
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
        same_ring(&dividend.ring, &self.poly.ring)?;
        let is_long = dividend.len() >= self.degree() + SHORT_QUOTIENT;
        let Some(inverse) = self.inverse.as_ref().filter(|_| is_long) else {
            return match self.prefers_dots {
                true => Ok(self.div_rem_by_dots(dividend)),
                false => dividend.div_rem_classical(&self.poly),
            };
        };
        let step = self.poly.len();
        let degree = self.degree();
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

    /// Long division, in which each coefficient is one dot product of the quotient and the divisor.
    fn div_rem_by_dots(&self, dividend: &Poly<R>) -> (Poly<R>, Poly<R>) {
        let ring = &self.poly.ring;
        let degree = self.degree();
        let is_monic = self.leading_inverse == ring.one();
        // Both have the highest power first.
        let mut quotient = Vec::with_capacity(dividend.len().saturating_sub(degree));
        let mut rest = Vec::with_capacity(degree);
        for (step, c) in dividend.coeffs.iter().rev().enumerate() {
            let oldest = step.saturating_sub(degree);
            let known = ring.dot(&quotient[oldest..], &self.poly.coeffs[degree + oldest - step..]);
            let value = ring.sub(c, &known);
            if step + degree >= dividend.len() {
                rest.push(value);
            } else if is_monic {
                quotient.push(value);
            } else {
                quotient.push(ring.mul(&value, &self.leading_inverse));
            }
        }
        quotient.reverse();
        rest.reverse();
        (dividend.with(quotient), dividend.with(rest))
    }

    /// base^exponent modulo this, by repeated squaring.
    pub fn pow(&self, base: &Poly<R>, exponent: &BigUint) -> Result<Poly<R>> {
        let one = self.rem(&Poly::one(&self.poly.ring));
        let base = self.div_rem(base)?.1;
        let mul = |a: &Poly<R>, b: &Poly<R>| self.rem(&(a * b));
        if base.len() <= 2 || exponent.bits() < WINDOW_BITS << WINDOW_BITS {
            return Ok(square_and_multiply(one, &base, exponent, mul));
        }
        let powers = core::iter::successors(Some(one.clone()), |power| Some(mul(power, &base)));
        let powers: Vec<_> = powers.take(1 << WINDOW_BITS).collect();
        Ok(exponent.to_radix_be(1 << WINDOW_BITS).iter().fold(one, |power, &digit| {
            let shifted = (0..WINDOW_BITS).fold(power, |power, _| mul(&power, &power));
            mul(&shifted, &powers[usize::from(digit)])
        }))
    }

    /// The remainder of a polynomial over the same ring.
    pub(crate) fn rem(&self, dividend: &Poly<R>) -> Poly<R> {
        self.div_rem(dividend).unwrap_or_else(|error| panic!("{error}")).1
    }
}

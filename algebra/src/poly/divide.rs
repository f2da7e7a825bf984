//! Division with remainder.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::convolution::middle_product;
use crate::ring::{sub_from, wrap};
use crate::{Error, Poly, Result, Ring};

/// The shortest quotient and divisor for which Newton's method wins. Measured with
/// `cargo bench --bench cutoffs`.
pub(super) const NEWTON_CUTOFF: usize = 256;

macro_rules! division_operators {
    ($($left:ty, $right:ty;)*) => {$(
        /// The quotient. Panics where [`Poly::div_rem`] gives an error.
        impl<R: Ring> core::ops::Div<$right> for $left {
            type Output = Poly<R>;
            #[track_caller]
            fn div(self, divisor: $right) -> Poly<R> {
                self.div_rem(&divisor).unwrap_or_else(|error| panic!("{error}")).0
            }
        }

        /// The remainder. Panics where [`Poly::div_rem`] gives an error.
        impl<R: Ring> core::ops::Rem<$right> for $left {
            type Output = Poly<R>;
            #[track_caller]
            fn rem(self, divisor: $right) -> Poly<R> {
                self.div_rem(&divisor).unwrap_or_else(|error| panic!("{error}")).1
            }
        }
    )*};
}

division_operators! {
    &Poly<R>, &Poly<R>;
    &Poly<R>, Poly<R>;
    Poly<R>, &Poly<R>;
    Poly<R>, Poly<R>;
}

impl<R: Ring> Poly<R> {
    /// The quotient and the remainder. The divisor's leading coefficient must be a unit.
    pub fn div_rem(&self, divisor: &Self) -> Result<(Self, Self)> {
        same_ring(&self.ring, &divisor.ring)?;
        if let Some(result) = self.ring.poly_div_rem(self, divisor) {
            Ok(result)
        } else if self.len().saturating_sub(divisor.len()).min(divisor.len()) < NEWTON_CUTOFF {
            self.div_rem_classical(divisor)
        } else {
            self.div_rem_newton(divisor)
        }
    }

    /// The remainder of [`div_rem`](Self::div_rem).
    pub fn rem(&self, divisor: &Self) -> Result<Self> {
        Ok(self.div_rem(divisor)?.1)
    }

    /// Long division, in O(deg quotient * deg divisor).
    pub fn div_rem_classical(&self, divisor: &Self) -> Result<(Self, Self)> {
        same_ring(&self.ring, &divisor.ring)?;
        let inverse = divisor.inverse_of_leading()?;
        self.long_division(divisor, |top| Some(self.ring.mul(top, &inverse))).ok_or(Error::NotAUnit)
    }

    /// Division by inverting the reversed divisor as a series, in O(M(n)).
    pub fn div_rem_newton(&self, divisor: &Self) -> Result<(Self, Self)> {
        same_ring(&self.ring, &divisor.ring)?;
        divisor.inverse_of_leading()?;
        let precision = (self.len() + 1).saturating_sub(divisor.len());
        Ok(self.div_rem_with(divisor, &divisor.reverse(divisor.len()).inverse_series(precision)?))
    }

    /// The quotient, if the division is exact. Over a domain the divisor may be any but zero.
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        match self.div_rem(divisor) {
            Ok((quotient, rest)) => rest.is_zero().then_some(quotient),
            Err(Error::NotAUnit) => self.div_exact_classical(divisor),
            Err(_) => None,
        }
    }

    /// [`div_exact`](Self::div_exact) by long division. Over Z, an exact one meets no numbers longer
    /// than the operands', while the series in Newton's method may grow without bound.
    pub(super) fn div_exact_classical(&self, divisor: &Self) -> Option<Self> {
        let leading = divisor.leading();
        let (quotient, rest) = self.long_division(divisor, |top| self.ring.div(top, &leading))?;
        rest.is_zero().then_some(quotient)
    }

    /// The quotient and the remainder of c^(deg self - deg divisor + 1) times this, where c is the
    /// divisor's leading coefficient. It needs no division in the ring.
    pub fn pseudo_div_rem(&self, divisor: &Self) -> Result<(Self, Self)> {
        same_ring(&self.ring, &divisor.ring)?;
        let degree = divisor.degree().ok_or(Error::DivisionByZero)?;
        let leading = divisor.leading();
        let start = (Self::zero(&self.ring), self.clone());
        Ok((degree..self.len()).rev().fold(start, |(quotient, rest), power| {
            let top = rest.coeff(power);
            let shift = power - degree;
            let term = self.with(vec![top.clone()]).shift_up(shift);
            (
                quotient.scale(&leading) + term,
                rest.scale(&leading) - divisor.scale(&top).shift_up(shift),
            )
        }))
    }

    /// A quotient that the caller knows to be exact.
    pub(crate) fn over(&self, divisor: &Self) -> Self {
        self.div_exact(divisor).expect("the division is exact")
    }

    pub(super) fn inverse_of_leading(&self) -> Result<R::Elem> {
        self.ring.inv(self.coeffs.last().ok_or(Error::DivisionByZero)?).ok_or(Error::NotAUnit)
    }

    /// Given the inverse of the reversed divisor, to the quotient's length at least.
    pub(super) fn div_rem_with(&self, divisor: &Self, inverse: &Self) -> (Self, Self) {
        let degree = divisor.len() - 1;
        let top: Vec<_> = self.coeffs.iter().skip(degree).rev().cloned().collect();
        let mut quotient = middle_product(&self.ring, &top, &inverse.coeffs, 0..top.len());
        quotient.reverse();
        // The remainder is short, so it is the same modulo x^n - 1.
        let product = self.ring.convolve_cyclic(&quotient, &divisor.coeffs, degree);
        let mut rest = wrap(&self.ring, &self.coeffs, product.len().max(degree).max(1));
        rest.truncate(degree);
        sub_from(&self.ring, &mut rest, &product);
        (self.with(quotient), self.with(rest))
    }

    fn long_division(
        &self,
        divisor: &Self,
        divide: impl Fn(&R::Elem) -> Option<R::Elem>,
    ) -> Option<(Self, Self)> {
        let ring = &self.ring;
        let degree = divisor.degree()?;
        // Each coefficient of the quotient takes the place of the one that it cancels.
        let mut coeffs = self.coeffs.clone();
        for power in (degree..self.len()).rev() {
            let factor = divide(&coeffs[power])?;
            ring.add_scaled(
                &mut coeffs[power - degree..power],
                &ring.neg(&factor),
                &divisor.coeffs,
            );
            coeffs[power] = factor;
        }
        let quotient = coeffs.split_off(degree.min(self.len()));
        Some((self.with(quotient), self.with(coeffs)))
    }
}

//! Polynomials whose roots are made from the roots of others.
//!
//! Each result is monic and has a root for each choice of roots, so it need not be irreducible.

use num_traits::Zero;

use super::{Bivariate, over_polynomials};
use crate::error::same_ring;
use crate::poly::Modulus;
use crate::ring::unit_inverse;
use crate::{BigUint, Error, Field, Poly, PolyRing, Result};

/// The power sums up to which Newton's identities beat the exponential. Measured with
/// `cargo bench --bench cutoffs`.
const IDENTITIES_CUTOFF: usize = 1536;

/// The same for fields whose elements grow.
const GROWING_CUTOFF: usize = 80;

impl<F: Field> Poly<F> {
    /// The monic polynomial whose roots are each root of this plus each root of the other.
    pub fn composed_sum(&self, other: &Self) -> Result<Self> {
        match self.composed_sum_by_power_sums(other) {
            Err(Error::FieldTooSmall) => self.composed_sum_by_resultant(other),
            result => result,
        }
    }

    /// The monic polynomial whose roots are each root of this minus each root of the other.
    pub fn composed_difference(&self, other: &Self) -> Result<Self> {
        self.composed_sum(&other.compose(&-Self::x(other.ring()))?)
    }

    /// The monic polynomial whose roots are each root of this times each root of the other.
    pub fn composed_product(&self, other: &Self) -> Result<Self> {
        match self.composed_product_by_power_sums(other) {
            Err(Error::FieldTooSmall) => self.composed_product_by_resultant(other),
            result => result,
        }
    }

    /// [`composed_sum`](Self::composed_sum) as Res_x(A(x), B(t - x)), in any characteristic.
    pub fn composed_sum_by_resultant(&self, other: &Self) -> Result<Self> {
        self.composed_degree(other)?;
        let field = self.ring();
        let other = over_polynomials(other);
        let t_minus_x = Poly::new(other.ring(), [Self::x(field), -Self::one(field)]);
        self.norm(&other.compose(&t_minus_x)?)
    }

    /// [`composed_product`](Self::composed_product) as Res_x(A(x), x^n B(t / x)), in any
    /// characteristic.
    pub fn composed_product_by_resultant(&self, other: &Self) -> Result<Self> {
        self.composed_degree(other)?;
        let terms = other.coeffs().iter().enumerate().rev();
        let terms = terms.map(|(power, c)| self.with(vec![c.clone()]).shift_up(power));
        self.norm(&Poly::new(&PolyRing::new(self.ring().clone(), "t"), terms))
    }

    /// [`composed_sum`](Self::composed_sum) by multiplying the exponential series of the power
    /// sums. The characteristic must be 0 or above deg A deg B.
    pub fn composed_sum_by_power_sums(&self, other: &Self) -> Result<Self> {
        let field = self.ring();
        let [a, b] = self.both_power_sums(other)?;
        let mut factorials = vec![field.one()];
        (1..a.len())
            .for_each(|k| factorials.push(field.mul(&factorials[k - 1], &field.int(k as i64))));
        let mut inverses = vec![unit_inverse(field, &factorials[a.len() - 1]); a.len()];
        for k in (1..a.len()).rev() {
            inverses[k - 1] = field.mul(&inverses[k], &field.int(k as i64));
        }
        let [a, b] = [a, b].map(|sums| termwise(field, &sums, &inverses));
        with_power_sums(field, &termwise(field, &field.convolve(&a, &b), &factorials))
    }

    /// [`composed_product`](Self::composed_product) by multiplying the power sums. The
    /// characteristic must be 0 or above deg A deg B.
    pub fn composed_product_by_power_sums(&self, other: &Self) -> Result<Self> {
        let [a, b] = self.both_power_sums(other)?;
        with_power_sums(self.ring(), &termwise(self.ring(), &a, &b))
    }

    /// The monic polynomial whose roots are q(r) for the roots r of this: Res_x(A(x), t - q(x)).
    pub fn annihilator_of(&self, q: &Self) -> Result<Self> {
        self.composed_degree(self)?;
        let value = over_polynomials(&q.rem(self)?);
        self.norm(&(Poly::constant(value.ring(), Self::x(self.ring())) - value))
    }

    /// The monic polynomial whose roots are the N-th powers of the roots of this. It takes
    /// O(log N) products and one resultant.
    pub fn annihilator_of_powers(&self, exponent: &BigUint) -> Result<Self> {
        self.composed_degree(self)?;
        self.annihilator_of(&Modulus::new(self.clone())?.pow(&Self::x(self.ring()), exponent)?)
    }

    /// The product of a polynomial's values at the roots of this, made monic.
    fn norm(&self, poly: &Bivariate<F>) -> Result<Self> {
        Ok(over_polynomials(self).resultant_subresultant(poly)?.monic())
    }

    /// deg A deg B.
    pub(super) fn composed_degree(&self, other: &Self) -> Result<usize> {
        same_ring(self.ring(), other.ring())?;
        self.degree().zip(other.degree()).map(|(m, n)| m * n).ok_or(Error::ZeroPolynomial)
    }

    fn both_power_sums(&self, other: &Self) -> Result<[Vec<F::Elem>; 2]> {
        let degree = self.composed_degree(other)?;
        let characteristic = self.ring().characteristic();
        if !characteristic.is_zero() && characteristic <= degree.into() {
            return Err(Error::FieldTooSmall);
        }
        Ok([self.power_sums(degree + 1)?, other.power_sums(degree + 1)?])
    }
}

/// The monic polynomial with these power sums, by the faster method for their number.
pub(super) fn with_power_sums<F: Field>(field: &F, sums: &[F::Elem]) -> Result<Poly<F>> {
    if sums.len() <= if F::GROWS { GROWING_CUTOFF } else { IDENTITIES_CUTOFF } {
        Poly::from_power_sums(field, sums)
    } else {
        Poly::from_power_sums_newton(field, sums)
    }
}

fn termwise<F: Field>(field: &F, a: &[F::Elem], b: &[F::Elem]) -> Vec<F::Elem> {
    a.iter().zip(b).map(|(a, b)| field.mul(a, b)).collect()
}

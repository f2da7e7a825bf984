//! Rational functions.

use alloc::string::{String, ToString};

use rand::Rng;

use super::{Domain, Field, Ring, unit_inverse};
use crate::{BigInt, BigUint, Error, Poly, Result, format};

/// A quotient of polynomials in lowest terms, with a monic denominator.
#[derive(Clone, Debug, PartialEq)]
pub struct Fraction<F: Ring> {
    numerator: Poly<F>,
    denominator: Poly<F>,
}

impl<F: Field> Fraction<F> {
    /// `numerator / denominator`.
    pub fn new(numerator: &Poly<F>, denominator: &Poly<F>) -> Result<Self> {
        if denominator.is_zero() {
            return Err(Error::DivisionByZero);
        }
        let common = numerator.gcd(denominator)?;
        let scale = unit_inverse(numerator.ring(), &denominator.leading());
        let reduced = |part: &Poly<F>| Ok(part.div_rem(&common)?.0.scale(&scale));
        Ok(Self { numerator: reduced(numerator)?, denominator: reduced(denominator)? })
    }

    /// The numerator.
    pub fn numerator(&self) -> &Poly<F> {
        &self.numerator
    }

    /// The denominator.
    pub fn denominator(&self) -> &Poly<F> {
        &self.denominator
    }
}

impl<F: Ring> From<Poly<F>> for Fraction<F> {
    fn from(numerator: Poly<F>) -> Self {
        Self { denominator: Poly::one(numerator.ring()), numerator }
    }
}

/// F(x). Its operations panic on a fraction over another field than its base.
#[derive(Clone, Debug, PartialEq)]
pub struct RationalFunctions<F>(F);

impl<F: Field> RationalFunctions<F> {
    /// The rational functions over `base`.
    pub fn new(base: F) -> Self {
        Self(base)
    }

    /// `numerator` over the product of the denominators of a and b, in lowest terms.
    fn over_denominators(numerator: Poly<F>, a: &Fraction<F>, b: &Fraction<F>) -> Fraction<F> {
        Fraction::new(&numerator, &(&a.denominator * &b.denominator))
            .expect("no denominator is zero")
    }
}

impl<F: Field> Ring for RationalFunctions<F> {
    type Elem = Fraction<F>;

    fn zero(&self) -> Fraction<F> {
        Poly::zero(&self.0).into()
    }
    fn one(&self) -> Fraction<F> {
        Poly::one(&self.0).into()
    }
    fn add(&self, a: &Fraction<F>, b: &Fraction<F>) -> Fraction<F> {
        Self::over_denominators(&a.numerator * &b.denominator + &b.numerator * &a.denominator, a, b)
    }
    fn sub(&self, a: &Fraction<F>, b: &Fraction<F>) -> Fraction<F> {
        Self::over_denominators(&a.numerator * &b.denominator - &b.numerator * &a.denominator, a, b)
    }
    fn mul(&self, a: &Fraction<F>, b: &Fraction<F>) -> Fraction<F> {
        Self::over_denominators(&a.numerator * &b.numerator, a, b)
    }
    fn inv(&self, a: &Fraction<F>) -> Option<Fraction<F>> {
        Fraction::new(&a.denominator, &a.numerator).ok()
    }
    fn integer(&self, n: &BigInt) -> Fraction<F> {
        Poly::constant(&self.0, self.0.integer(n)).into()
    }
    fn characteristic(&self) -> BigUint {
        self.0.characteristic()
    }
    fn random(&self, rng: &mut dyn Rng) -> Fraction<F> {
        let denominator = Poly::linear(&self.0, &self.0.random(rng));
        Fraction::new(&Poly::random(&self.0, 3, rng), &denominator).expect("x - c is not zero")
    }
    fn format(&self, a: &Fraction<F>) -> String {
        if a.denominator.degree() == Some(0) {
            return a.numerator.to_string();
        }
        [&a.numerator, &a.denominator].map(|part| format::factor(part.to_string())).join("/")
    }
}

impl<F: Field> Domain for RationalFunctions<F> {}
impl<F: Field> Field for RationalFunctions<F> {}

//! What a ring must tell for expressions to be read into it safely.

use num_traits::ToPrimitive;

use super::Expr;
use crate::error::within;
use crate::ring::{BigModular, Modular, Quotient};
use crate::{BigInt, BigRational, BigUint, BinaryField, Integers, Poly, Rationals};
use crate::{Result, Ring, Variable};

/// The letter for the generator of an extension.
pub(super) const GENERATOR: char = 'a';

/// A ring into which expressions can be read.
pub trait Coefficients: Ring {
    /// The base-2 logarithm of an element's height: about the bits that it takes up.
    fn bits(&self, a: &Self::Elem) -> f64;

    /// The element that a letter stands for: `a` is the generator of an extension.
    fn named(&self, _letter: Variable) -> Option<Self::Elem> {
        None
    }
}

pub(super) fn log2(n: &BigUint) -> f64 {
    n.to_u64().map_or(n.bits() as f64, |word| (word.max(1) as f64).log2())
}

/// Refuses a number that is, or is about to be, too long.
pub(super) fn check_number(bits: f64) -> Result<()> {
    within(bits as u64, Expr::MAX_NUMBER_BITS, "bits in a number")
}

impl Coefficients for Integers {
    fn bits(&self, a: &BigInt) -> f64 {
        log2(a.magnitude())
    }
}

impl Coefficients for Rationals {
    fn bits(&self, a: &BigRational) -> f64 {
        Integers.bits(a.numer()) + Integers.bits(a.denom())
    }
}

impl<const PRIME: bool> Coefficients for Modular<PRIME> {
    fn bits(&self, _: &u64) -> f64 {
        (self.modulus() as f64).log2()
    }
}

impl<const PRIME: bool> Coefficients for BigModular<PRIME> {
    fn bits(&self, _: &BigUint) -> f64 {
        log2(self.modulus())
    }
}

impl Coefficients for BinaryField {
    fn bits(&self, _: &u16) -> f64 {
        self.degree().into()
    }

    fn named(&self, letter: Variable) -> Option<u16> {
        (letter == GENERATOR.into()).then(|| self.canonical(2))
    }
}

impl<R: Coefficients, const FIELD: bool> Coefficients for Quotient<R, FIELD> {
    /// Each coefficient takes a word at least, and a power takes on the modulus's height.
    fn bits(&self, a: &Poly<R>) -> f64 {
        let bits = |c| self.base().bits(c).max(64.0);
        let grows = R::GROWS && a.degree() > Some(0);
        a.coeffs().iter().chain(self.modulus().coeffs().iter().filter(|_| grows)).map(bits).sum()
    }

    fn named(&self, letter: Variable) -> Option<Poly<R>> {
        (letter == GENERATOR.into()).then(|| self.generator())
    }
}

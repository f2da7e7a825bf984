//! Polynomials as the elements of a ring.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use rand::Rng;

use super::{Domain, Euclidean, Field, Ring};
use crate::transform::kronecker;
use crate::{BigInt, BigUint, Poly};

/// R\[x\], so that polynomials can be coefficients or entries: `PolyRing<PolyRing<R>>` is R\[x\]\[y\].
///
/// Its operations panic on a polynomial over another ring than its base.
#[derive(Clone, Debug)]
pub struct PolyRing<R> {
    base: R,
    variable: Arc<str>,
}

impl<R: Ring> PolyRing<R> {
    /// Polynomials over `base`. The variable's name serves only for printing.
    pub fn new(base: R, variable: &str) -> Self {
        Self { base, variable: variable.into() }
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.base
    }
}

impl<R: PartialEq> PartialEq for PolyRing<R> {
    fn eq(&self, other: &Self) -> bool {
        self.base == other.base
    }
}

impl<R: Ring> Ring for PolyRing<R> {
    type Elem = Poly<R>;

    fn zero(&self) -> Poly<R> {
        Poly::zero(&self.base)
    }
    fn one(&self) -> Poly<R> {
        Poly::one(&self.base)
    }
    fn add(&self, a: &Poly<R>, b: &Poly<R>) -> Poly<R> {
        a + b
    }
    fn sub(&self, a: &Poly<R>, b: &Poly<R>) -> Poly<R> {
        a - b
    }
    fn mul(&self, a: &Poly<R>, b: &Poly<R>) -> Poly<R> {
        a * b
    }
    /// Finds the inverses of constants, which are all the units unless the base has nilpotents.
    fn inv(&self, a: &Poly<R>) -> Option<Poly<R>> {
        let [constant] = a.coeffs() else { return None };
        Some(Poly::constant(&self.base, self.base.inv(constant)?))
    }
    fn integer(&self, n: &BigInt) -> Poly<R> {
        Poly::constant(&self.base, self.base.integer(n))
    }
    fn characteristic(&self) -> BigUint {
        self.base.characteristic()
    }
    fn random(&self, rng: &mut dyn Rng) -> Poly<R> {
        Poly::random(&self.base, 3, rng)
    }
    fn format(&self, a: &Poly<R>) -> String {
        a.format_in(&self.variable)
    }
    fn is_zero(&self, a: &Poly<R>) -> bool {
        a.is_zero()
    }
    fn div(&self, a: &Poly<R>, b: &Poly<R>) -> Option<Poly<R>> {
        a.div_exact(b)
    }
    fn convolve(&self, a: &[Poly<R>], b: &[Poly<R>]) -> Vec<Poly<R>> {
        kronecker::polynomials(&self.base, a, b)
    }
}

impl<R: Domain> Domain for PolyRing<R> {}

impl<F: Field> Euclidean for PolyRing<F> {
    fn div_rem(&self, a: &Poly<F>, b: &Poly<F>) -> Option<(Poly<F>, Poly<F>)> {
        a.div_rem(b).ok()
    }

    fn normalizer(&self, a: &Poly<F>) -> Poly<F> {
        Poly::constant(&self.base, self.base.inv(&a.leading()).unwrap_or_else(|| self.base.one()))
    }
}

//! Sparse polynomials as the elements of a ring.

use std::sync::Arc;

use rand::Rng;

use crate::{BigInt, BigUint, Domain, MultiPoly, Ring, Variable};

/// R\[x, y, ...\], so that determinants and resultants can have symbols in them.
///
/// Its operations panic on a polynomial over another ring, or in another list of variables.
#[derive(Clone, Debug, PartialEq)]
pub struct MultiPolyRing<R> {
    base: R,
    variables: Arc<[Variable]>,
}

impl<R: Ring> MultiPolyRing<R> {
    /// Polynomials over `base` in these distinct variables.
    pub fn new(base: R, variables: &[Variable]) -> Self {
        Self { base, variables: variables.into() }
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        &self.base
    }

    /// The variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn constant(&self, c: R::Elem) -> MultiPoly<R> {
        MultiPoly::constant_in(&self.base, self.variables.clone(), c)
    }
}

impl<R: Ring> Ring for MultiPolyRing<R> {
    type Elem = MultiPoly<R>;

    fn zero(&self) -> MultiPoly<R> {
        self.constant(self.base.zero())
    }
    fn one(&self) -> MultiPoly<R> {
        self.constant(self.base.one())
    }
    fn add(&self, a: &MultiPoly<R>, b: &MultiPoly<R>) -> MultiPoly<R> {
        a + b
    }
    fn sub(&self, a: &MultiPoly<R>, b: &MultiPoly<R>) -> MultiPoly<R> {
        a - b
    }
    fn mul(&self, a: &MultiPoly<R>, b: &MultiPoly<R>) -> MultiPoly<R> {
        a * b
    }
    /// Finds the inverses of constants, which are all the units unless the base has nilpotents.
    fn inv(&self, a: &MultiPoly<R>) -> Option<MultiPoly<R>> {
        self.one().div_exact(a)
    }
    fn integer(&self, n: &BigInt) -> MultiPoly<R> {
        self.constant(self.base.integer(n))
    }
    fn characteristic(&self) -> BigUint {
        self.base.characteristic()
    }
    /// A polynomial of degree at most one.
    fn random(&self, rng: &mut dyn Rng) -> MultiPoly<R> {
        let constant = self.constant(self.base.random(rng));
        let variables = self.variables.iter().filter_map(|&v| constant.variable(v));
        variables.fold(constant.clone(), |sum, v| sum + v.scale(&self.base.random(rng)))
    }
    fn format(&self, a: &MultiPoly<R>) -> String {
        a.to_string()
    }
    fn is_zero(&self, a: &MultiPoly<R>) -> bool {
        a.is_zero()
    }
    fn div(&self, a: &MultiPoly<R>, b: &MultiPoly<R>) -> Option<MultiPoly<R>> {
        a.div_exact(b)
    }
}

impl<R: Domain> Domain for MultiPolyRing<R> {}

//! Roots, and Vieta's formulas.

use alloc::vec::Vec;

use num_traits::{Signed, Zero};
use rand::Rng;

use super::{Modulus, SubproductTree};
use crate::number::symmetric;
use crate::ring::{canonical_all, signed};
use crate::{BigInt, BigIntegersMod, BigRational, BigUint, Error, FiniteField, Integers};
use crate::{Poly, Rationals, Result, Ring};

impl<R: Ring> Poly<R> {
    /// The product of x - root.
    pub fn from_roots(ring: &R, roots: &[R::Elem]) -> Self {
        SubproductTree::new(ring, roots).root().clone()
    }

    /// Vieta's formulas: the sum of the roots, that of their products in pairs, and so on up to the
    /// product of all.
    pub fn elementary_symmetric(&self) -> Result<Vec<R::Elem>> {
        let monic = self.scale(&self.inverse_of_leading()?);
        let coeffs = monic.coeffs.into_iter().rev().enumerate().skip(1);
        Ok(coeffs.map(|(k, c)| signed(&self.ring, c, k)).collect())
    }

    /// The sums of the k-th powers of the roots, for k below `count`, in O(M(n)).
    pub fn power_sums(&self, count: usize) -> Result<Vec<R::Elem>> {
        let degree = self.degree().ok_or(Error::ZeroPolynomial)?;
        let inverse = self.reverse(degree + 1).inverse_series(count)?;
        Ok(self.derivative().reverse(degree).mul_truncated(&inverse, count)?.padded(count))
    }

    /// The monic polynomial of degree n whose roots have these n + 1 power sums, from the zeroth, by
    /// Newton's identities. It divides by each integer up to n.
    pub fn from_power_sums(ring: &R, sums: &[R::Elem]) -> Result<Self> {
        let sums = canonical_all(ring, sums);
        let mut coeffs = vec![ring.one(); sums.len().max(1)];
        for (k, place) in (1..).zip((1..sums.len()).rev()) {
            let sum = ring.dot(&sums[1..], &coeffs[place..]);
            coeffs[place - 1] = ring.div(&sum, &ring.int(-k)).ok_or(Error::FieldTooSmall)?;
        }
        Ok(Self::raw(ring, coeffs))
    }
}

impl<F: FiniteField> Poly<F> {
    /// The distinct roots in the field, in no set order, by splitting gcd(f, x^q - x).
    pub fn roots(&self, rng: &mut dyn Rng) -> Result<Vec<F::Elem>> {
        self.degree().ok_or(Error::ZeroPolynomial)?;
        let field = &self.ring;
        let x = Self::x(field);
        let product = self.gcd(&(Modulus::new(self.clone())?.pow(&x, &field.order())? - &x))?;
        Ok(product.split(1, rng)?.iter().map(|linear| field.neg(&linear.coeff(0))).collect())
    }
}

impl Poly<Integers> {
    /// Hensel's lemma: lifts a simple root modulo p to the one modulo p^exponent, by Newton's method.
    pub fn hensel_lift(&self, root: &BigUint, p: &BigUint, exponent: u32) -> Result<BigUint> {
        let ring = BigIntegersMod::new(p.pow(exponent))?;
        let image = self.to_ring(&ring);
        let mut root = ring.canonical(root.clone());
        if !(image.eval(&root) % p).is_zero() {
            return Err(Error::NoSolution);
        }
        for _ in 0..=exponent.ilog2() {
            root = image.newton_step(&root)?;
        }
        Ok(root)
    }
}

impl Poly<Rationals> {
    /// The distinct rational roots, in increasing order. They are lifted from those modulo a prime,
    /// so no coefficient has to be factored.
    pub fn rational_roots(&self, rng: &mut dyn Rng) -> Result<Vec<BigRational>> {
        self.degree().ok_or(Error::ZeroPolynomial)?;
        let simple = self.over(&self.gcd(&self.derivative())?).primitive_part();
        let image = simple.good_images().next().expect("only finitely many primes are bad");
        // Cauchy: a root times the leading coefficient is at most twice the largest coefficient.
        let bits = simple.coeffs.iter().map(BigInt::bits).max().unwrap_or(0) as u32 + 3;
        let prime = image.ring.modulus();
        let exponent = bits / prime.ilog2() + 1;
        let leading = simple.leading();
        let mut roots = Vec::new();
        for root in image.roots(rng)? {
            let lifted = BigInt::from(simple.hensel_lift(&root.into(), &prime.into(), exponent)?);
            let numerator = symmetric(&(lifted * &leading), &BigInt::from(prime).pow(exponent));
            let root = BigRational::new(numerator, leading.abs());
            let factor = simple.with(vec![-root.numer(), root.denom().clone()]);
            roots.extend(simple.div_exact(&factor).map(|_| root));
        }
        roots.sort();
        Ok(roots)
    }
}

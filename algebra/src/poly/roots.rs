//! Roots, and Vieta's formulas.

use alloc::vec::Vec;

use num_traits::{Signed, Zero};
use rand::Rng;

use super::{Modulus, SubproductTree};
use crate::error::within;
use crate::number::{self, symmetric};
use crate::ring::{canonical_all, signed};
use crate::{
    BigInt, BigIntegersMod, BigPrimeField, BigRational, BigUint, Error, FiniteField, Integers,
    Poly, Rationals, Result, Ring, euclid,
};

/// Modulo n there can be far more roots than the degree.
const ROOT_LIMIT: u64 = 1 << 16;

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
        Ok(coeffs.map(|(k, c)| signed(&self.ring, c, k % 2 == 1)).collect())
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
        let (field, x) = (&self.ring, Self::x(&self.ring));
        let product = self.gcd(&(Modulus::new(self.clone())?.pow(&x, &field.order())? - &x))?;
        Ok(product.split(1, rng)?.iter().map(|linear| field.neg(&linear.coeff(0))).collect())
    }
}

impl Poly<Integers> {
    /// Hensel's lemma: lifts a simple root modulo p to the one modulo p^exponent, by Newton's method.
    pub fn hensel_lift(&self, root: &BigUint, p: &BigUint, exponent: u32) -> Result<BigUint> {
        let ring = BigIntegersMod::new(p.pow(exponent))?;
        let (image, mut root) = (self.to_ring(&ring), ring.canonical(root.clone()));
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
        let (exponent, leading) = (bits / prime.ilog2() + 1, simple.leading());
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

/// All the roots modulo n, in increasing order; those of x^2 - a are the square roots of a. It
/// factors n, and gives up past 65,536 roots.
pub fn roots_mod(poly: &Poly<Integers>, n: &BigUint, rng: &mut dyn Rng) -> Result<Vec<BigUint>> {
    let mut by_prime = Vec::new();
    for (p, exponent) in number::factor(n, rng)? {
        by_prime.push((roots_mod_power(poly, &p, exponent, rng)?, BigInt::from(p.pow(exponent))));
    }
    by_prime.sort_by_key(|(roots, _)| roots.len());
    let mut combined = vec![euclid::crt(&Integers, &[])?];
    for (roots, modulus) in by_prime {
        within((combined.len() * roots.len()) as u64, ROOT_LIMIT, "roots")?;
        let pairs = combined.iter().flat_map(|known| roots.iter().map(move |root| (known, root)));
        let join = |(known, root): (&(BigInt, BigInt), &BigInt)| {
            euclid::crt(&Integers, &[known.clone(), (root.clone(), modulus.clone())])
        };
        combined = pairs.map(join).collect::<Result<_>>()?;
    }
    let mut roots: Vec<_> = combined.into_iter().map(|(root, _)| root.into_parts().1).collect();
    roots.sort();
    Ok(roots)
}

fn roots_mod_power(
    poly: &Poly<Integers>,
    p: &BigUint,
    exponent: u32,
    rng: &mut dyn Rng,
) -> Result<Vec<BigInt>> {
    let (field, slope) = (BigPrimeField::new(p.clone())?, poly.derivative());
    // The roots of a polynomial modulo p, where the zero polynomial has them all.
    let mut solve = |f: Poly<BigPrimeField>, found: usize| -> Result<Vec<BigUint>> {
        if !f.is_zero() {
            return f.roots(rng);
        }
        let count = u64::try_from(p).unwrap_or(u64::MAX);
        within(count.saturating_add(found as u64), ROOT_LIMIT, "roots")?;
        Ok((0..count).map(BigUint::from).collect())
    };
    let mut roots: Vec<BigInt> =
        solve(poly.to_ring(&field), 0)?.into_iter().map(Into::into).collect();
    for known in (1..exponent).map(|e| BigInt::from(p.pow(e))) {
        // f(r + t p^e) = f(r) + t p^e f'(r), modulo p^(e+1).
        let mut lifted = Vec::new();
        for root in &roots {
            let linear = Poly::new(&Integers, [poly.eval(root) / &known, slope.eval(root)]);
            let digits = solve(linear.to_ring(&field), lifted.len())?;
            lifted.extend(digits.into_iter().map(|digit| root + BigInt::from(digit) * &known));
        }
        roots = lifted;
    }
    Ok(roots)
}

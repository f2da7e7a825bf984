//! Factoring over Q: factor modulo a prime, lift by Hensel's lemma, and try the subsets.

use alloc::vec::Vec;

use num_traits::Zero;
use rand::Rng;

use super::Factors;
use crate::error::within;
use crate::number::symmetric;
use crate::{BigInt, BigIntegersMod, BigUint, Integers, Poly, PrimeField, Rationals, Result, Ring};

/// The subsets are exponentially many for a few rare polynomials.
const SUBSET_LIMIT: u64 = 1 << 20;

impl Poly<Rationals> {
    /// The monic, squarefree and coprime parts, each with its multiplicity, in order of that.
    pub fn squarefree_rational(&self) -> Result<Factors<Rationals>> {
        Ok(self.separable_parts()?.0)
    }

    /// The monic irreducible factors with their multiplicities, in order of degree, by Zassenhaus.
    pub fn factor_rational(&self, rng: &mut dyn Rng) -> Result<Factors<Rationals>> {
        let mut factors = Vec::new();
        for (part, multiplicity) in self.squarefree_rational()? {
            let (mut irreducibles, rest) = part.primitive_part().cyclotomic_factors();
            if rest.len() > 1 {
                irreducibles.extend(rest.zassenhaus(rng)?);
            }
            factors.extend(irreducibles.iter().map(|f| (f.to_rationals().monic(), multiplicity)));
        }
        factors.sort_by_key(|(factor, _)| factor.len());
        Ok(factors)
    }
}

impl Poly<Integers> {
    /// For a squarefree polynomial, its images that keep the degree and stay squarefree.
    pub(super) fn good_images(&self) -> impl Iterator<Item = Poly<PrimeField>> {
        let images = (3..).filter_map(|p| Some(self.to_ring(&PrimeField::new(p).ok()?)));
        images
            .filter(|f| f.len() == self.len() && f.gcd(&f.derivative()).is_ok_and(|g| g.len() == 1))
    }

    /// The irreducible factors of a primitive, squarefree polynomial.
    fn zassenhaus(&self, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        let mut fewest = Vec::new();
        for image in self.good_images().take(3) {
            let factors: Vec<_> =
                image.factor(rng)?.into_iter().map(|(factor, _)| factor).collect();
            if fewest.is_empty() || factors.len() < fewest.len() {
                fewest = factors;
            }
        }
        // Mignotte: no coefficient of a factor, scaled to this leading one, has more bits.
        let norm: BigInt = self.coeffs.iter().map(|c| c * c).sum();
        let bits = self.len() as u64 + norm.bits() / 2 + 3;
        let prime = fewest[0].ring.modulus();
        let ring = BigIntegersMod::new(BigUint::from(prime).pow(bits as u32 / prime.ilog2() + 1))?;
        let monic = self.to_ring(&ring);
        let mut lifted = lift(&monic.scale(&monic.inverse_of_leading()?), &fewest)?;

        let modulus = BigInt::from(ring.modulus().clone());
        let signed = |c: &BigUint| symmetric(&c.clone().into(), &modulus);
        let (mut rest, mut factors, mut tried) = (self.clone(), Vec::new(), 0);
        let mut subset = vec![0];
        while 2 * subset.len() <= lifted.len() {
            tried += 1;
            within(tried, SUBSET_LIMIT, "steps to combine the factors modulo a prime")?;
            let (leading, chosen) =
                (ring.integer(&rest.leading()), subset.iter().map(|&i| &lifted[i]));
            let constant =
                signed(&chosen.clone().fold(leading.clone(), |c, f| ring.mul(&c, &f.coeff(0))));
            let may_divide =
                constant.is_zero() || (rest.coeff(0) * rest.leading() % constant).is_zero();
            // A whole product costs far more than a constant term.
            tried += u64::from(may_divide) * rest.len() as u64;
            let product =
                may_divide.then(|| chosen.fold(Poly::constant(&ring, leading), |p, f| p * f));
            let candidate = product.map(|product| product.map(&Integers, signed).primitive_part());
            if let Some((quotient, factor)) = candidate.and_then(|f| Some((rest.div_exact(&f)?, f)))
            {
                subset.iter().rev().for_each(|&i| drop(lifted.remove(i)));
                (rest, subset) = (quotient, (0..subset.len()).collect());
                factors.push(factor);
            } else {
                next_subset(&mut subset, lifted.len());
            }
        }
        factors.push(rest);
        Ok(factors)
    }
}

/// The next subset of 0..n of the same size, or else the first one of the next size.
fn next_subset(subset: &mut Vec<usize>, n: usize) {
    let size = subset.len();
    match (0..size).rev().find(|&i| subset[i] + size - i < n) {
        Some(i) => (subset[i] + 1..).zip(&mut subset[i..]).for_each(|(next, place)| *place = next),
        None => *subset = (0..=size).collect(),
    }
}

/// Lifts the coprime monic factors of `target` modulo p to those modulo its power of p.
fn lift(
    target: &Poly<BigIntegersMod>,
    factors: &[Poly<PrimeField>],
) -> Result<Vec<Poly<BigIntegersMod>>> {
    if factors.len() == 1 {
        return Ok(vec![target.clone()]);
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    let [g, h] = [left, right].map(|side| side[1..].iter().fold(side[0].clone(), |p, f| p * f));
    let [_, s, t] = g.xgcd(&h)?;
    let [mut g, mut h, mut s, mut t] = [g, h, s, t].map(|f| f.map(&target.ring, |&c| c.into()));
    // Each round squares the modulus to which target = g h and s g + t h = 1 hold.
    while let error = target - &g * &h
        && !error.is_zero()
    {
        let steps = ((&t * &error).rem(&g)?, (&s * &error).rem(&h)?);
        (g, h) = (g + steps.0, h + steps.1);
        let fix = Poly::from_ints(&target.ring, &[2]) - &s * &g - &t * &h;
        (s, t) = ((s * &fix).rem(&h)?, (t * &fix).rem(&g)?);
    }
    Ok([lift(&g, left)?, lift(&h, right)?].concat())
}

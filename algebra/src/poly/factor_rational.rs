//! Factoring over Q: factor modulo a prime, lift by Hensel's lemma, and recombine by van Hoeij.

use alloc::vec::Vec;

use num_traits::Zero;
use rand::Rng;

use super::hensel::HenselTree;
use super::{Factors, van_hoeij};
use crate::number::word_primes;
use crate::{Integers, Poly, PrimeField, Rationals, Result};

/// Primes from here on seldom divide a discriminant, and their fourth powers still fit in a word.
const FIRST_PRIME: u64 = 1 << 15;

/// Another prime is worth trying for each so many modular factors that the best one so far leaves.
const FACTORS_PER_TRIAL: usize = 12;
const MAX_TRIALS: usize = 8;

impl Poly<Rationals> {
    /// The monic, squarefree and coprime parts, each with its multiplicity, in order of that.
    pub fn squarefree_rational(&self) -> Result<Factors<Rationals>> {
        Ok(self.separable_parts()?.0)
    }

    /// The monic irreducible factors with their multiplicities, in order of degree. The factors
    /// modulo a prime are recombined by lattice reduction, so no subsets are searched. With some 300
    /// of them or more, that may give up with [`Error::Limit`](crate::Error::Limit).
    pub fn factor_rational(&self, rng: &mut dyn Rng) -> Result<Factors<Rationals>> {
        let mut factors = Vec::new();
        for (part, multiplicity) in self.squarefree_rational()? {
            let irreducibles = part.primitive_part().irreducible_factors(rng)?;
            factors.extend(irreducibles.iter().map(|f| (f.to_rationals().monic(), multiplicity)));
        }
        factors.sort_by_key(|(factor, _)| factor.len());
        Ok(factors)
    }
}

impl Poly<Integers> {
    /// For a squarefree polynomial, its images that keep the degree and stay squarefree.
    pub(super) fn good_images(&self) -> impl Iterator<Item = Poly<PrimeField>> {
        let images = (FIRST_PRIME..).filter_map(|p| Some(self.to_ring(&PrimeField::new(p).ok()?)));
        images
            .filter(|f| f.len() == self.len() && f.gcd(&f.derivative()).is_ok_and(|g| g.len() == 1))
    }

    /// For a primitive, squarefree polynomial of positive degree.
    fn irreducible_factors(&self, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        let mut factors = Vec::new();
        let mut rest = self.clone();
        if rest.coeffs[0].is_zero() {
            factors.push(Self::x(&Integers));
            rest = rest.shift_down(1);
        }
        if rest.may_have_reciprocal_roots()? {
            let cyclotomic;
            (cyclotomic, rest) = rest.cyclotomic_factors();
            factors.extend(cyclotomic);
        }
        if rest.len() > 1 {
            factors.extend(rest.factor_by_lifting(rng)?);
        }
        Ok(factors)
    }

    /// False only if no root's inverse is a root too, which rules out cyclotomic factors.
    fn may_have_reciprocal_roots(&self) -> Result<bool> {
        let image = self.to_ring(&word_primes().next().expect("there are primes"));
        Ok(image.gcd(&image.reverse(self.len()))?.len() > 1)
    }

    /// As `irreducible_factors`, given a nonzero constant term.
    fn factor_by_lifting(&self, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        let count = |parts: &Factors<PrimeField>| -> usize {
            parts.iter().map(|(product, degree)| (product.len() - 1) / degree).sum()
        };
        // The degree of a factor over Z is a sum of degrees of factors modulo every prime.
        let mut degrees = vec![true; self.len()];
        let mut best = Vec::new();
        for (trials, image) in (1..=MAX_TRIALS).zip(self.good_images()) {
            let parts = image.distinct_degree_factors()?;
            let sums = subset_degrees(&parts, self.len());
            degrees.iter_mut().zip(sums).for_each(|(is_possible, is_sum)| *is_possible &= is_sum);
            if !degrees[1..self.len() - 1].contains(&true) {
                return Ok(vec![self.clone()]);
            }
            if best.is_empty() || count(&parts) < count(&best) {
                best = parts;
            }
            if count(&best) <= trials * FACTORS_PER_TRIAL {
                break;
            }
        }
        let mut modular_factors = Vec::new();
        for (product, degree) in best {
            modular_factors.extend(product.split(degree, rng)?);
        }
        van_hoeij::recombine(self, HenselTree::new(&modular_factors)?, &degrees)
    }
}

/// For each degree below `len`, whether some of the irreducibles in these parts multiply to it.
fn subset_degrees(parts: &Factors<PrimeField>, len: usize) -> Vec<bool> {
    let mut is_sum = vec![false; len];
    is_sum[0] = true;
    for (product, degree) in parts {
        for _ in 0..(product.len() - 1) / degree {
            (*degree..len).rev().for_each(|sum| is_sum[sum] |= is_sum[sum - degree]);
        }
    }
    is_sum
}

//! Factoring integers: trial division, then Pollard's rho, then elliptic curves.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use num_traits::{One, Zero};
use rand::Rng;

use super::{ecm, gcd, is_prime};
use crate::{BigInt, BigUint, Error, Result};

/// Finds most prime factors of up to 24 bits. From there on, elliptic curves are faster.
const RHO_STEPS: u64 = 1 << 12;

/// The products of words that elliptic curves may spend on one composite: some ten seconds.
const CURVE_BUDGET: u64 = 1 << 33;

/// The prime factors in increasing order, each with its exponent. It finds most prime factors of up
/// to 25 digits, or fewer in a number of hundreds, and gives up with [`Error::Limit`] if two
/// distinct ones are out of reach. It draws nothing from the generator, so it never fails by chance.
pub fn factor(n: &BigUint, _rng: &mut dyn Rng) -> Result<Vec<(BigUint, u32)>> {
    factor_within(n, CURVE_BUDGET)
}

/// As [`factor`], for a caller with another way out: it gives up within a second.
#[cfg(feature = "std")]
pub(crate) fn factor_quickly(n: &BigUint) -> Result<Vec<(BigUint, u32)>> {
    factor_within(n, CURVE_BUDGET / 16)
}

fn factor_within(n: &BigUint, budget: u64) -> Result<Vec<(BigUint, u32)>> {
    if n.is_zero() {
        return Err(Error::Invalid("zero has no prime factors"));
    }
    let mut factors = BTreeMap::new();
    let mut rest = n.clone();
    for divisor in 2..1024u32 {
        while (&rest % divisor).is_zero() {
            rest /= divisor;
            *factors.entry(divisor.into()).or_insert(0) += 1;
        }
    }
    let mut parts = vec![(rest, 1)];
    while let Some((part, count)) = parts.pop() {
        let as_power = |e: u32| Some((part.nth_root(e), e)).filter(|(root, _)| root.pow(e) == part);
        if let Some((root, exponent)) = (2..=part.bits() as u32 / 10).find_map(as_power) {
            parts.push((root, count * exponent));
        } else if is_prime(&part) {
            *factors.entry(part).or_insert(0) += count;
        } else if !part.is_one() {
            let divisor = rho(&part).or_else(|| ecm::find_divisor(&part, budget));
            let divisor = divisor
                .ok_or(Error::Limit { what: "steps to factor an integer", limit: budget })?;
            parts.extend([(&part / &divisor, count), (divisor, count)]);
        }
    }
    Ok(factors.into_iter().collect())
}

/// A proper divisor of a composite, with Brent's cycle search and one gcd for a batch of steps.
fn rho(n: &BigUint) -> Option<BigUint> {
    let modulus = BigInt::from(n.clone());
    // Each failed round has shown that the factors are near, so the next gets fresh steps.
    let mut batch = 64;
    for constant in 1u8..=32 {
        let mut hare = BigInt::ZERO;
        let mut tortoise = BigInt::ZERO;
        let mut product = BigInt::one();
        for step in 1u64.. {
            if step > RHO_STEPS {
                return None;
            }
            hare = (&hare * &hare + constant) % &modulus;
            product = product * (&hare - &tortoise) % &modulus;
            if step.is_power_of_two() {
                tortoise = hare.clone();
            }
            if step.is_multiple_of(batch) {
                match gcd(&product, &modulus) {
                    common if common.is_one() => {}
                    common if common == modulus => break,
                    common => return Some(common.into_parts().1),
                }
            }
        }
        // All the factors turned up in one batch.
        batch = (batch / 4).max(1);
    }
    None
}

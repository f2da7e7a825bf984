//! Primality and factoring.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};

use num_traits::{One, Zero};
use rand::Rng;

use super::{gcd, random_below};
use crate::ring::Word;
use crate::{BigInt, BigUint, Error, PrimeField, Result};

/// As Miller-Rabin bases, these decide every number below 2^64.
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// Finds most prime factors of up to 40 bits.
const RHO_STEPS: u64 = 1 << 22;

/// Whether the repeated squares of b^d, where n - 1 = d 2^twos, behave as they do for a prime.
fn passes<T: PartialEq>(
    power: T,
    twos: u64,
    [one, minus_one]: &[T; 2],
    square: impl Fn(&T) -> T,
) -> bool {
    let is_one = power == *one;
    let squares = core::iter::successors(Some(power), |power| Some(square(power)));
    is_one || squares.take(twos as usize).any(|power| power == *minus_one)
}

pub(crate) fn is_prime_word(n: u64) -> bool {
    if let Some(&divisor) = SMALL_PRIMES.iter().find(|&&prime| n < 2 || n.is_multiple_of(prime)) {
        return n == divisor;
    }
    let (word, twos) = (Word::new(n), (n - 1).trailing_zeros());
    SMALL_PRIMES.iter().all(|&base| {
        passes(word.pow(base, (n - 1) >> twos), twos.into(), &[1, n - 1], |&x| word.mul(x, x))
    })
}

/// The Miller-Rabin test. It is a proof below 2^64. Above, it uses 24 bases hashed from n; a
/// composite passes for at most a quarter of all bases.
pub fn is_prime(n: &BigUint) -> bool {
    if let Ok(word) = u64::try_from(n) {
        return is_prime_word(word);
    }
    let ends = [BigUint::one(), n - 1u8];
    let twos = ends[1].trailing_zeros().unwrap_or(0);
    #[expect(deprecated, reason = "its replacement needs std")]
    let mut hasher = core::hash::SipHasher::new();
    twos > 0
        && (0..24).all(|_| {
            n.hash(&mut hasher);
            let power = BigUint::from(hasher.finish().max(2)).modpow(&(&ends[1] >> twos), n);
            passes(power, twos, &ends, |x| x * x % n)
        })
}

/// The fields of the primes below 2^60, largest first.
pub(crate) fn word_primes() -> impl Iterator<Item = PrimeField> {
    (0..1 << 60).rev().filter_map(|n| PrimeField::new(n).ok())
}

/// The prime factors in increasing order, each with its exponent, by trial division and Pollard's
/// rho. It gives up with [`Error::Limit`] if two distinct ones have more than about 40 bits.
pub fn factor(n: &BigUint, rng: &mut dyn Rng) -> Result<Vec<(BigUint, u32)>> {
    if n.is_zero() {
        return Err(Error::Invalid("zero has no prime factors"));
    }
    let (mut factors, mut rest) = (BTreeMap::new(), n.clone());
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
            let divisor = rho(&part, rng)?;
            parts.extend([(&part / &divisor, count), (divisor, count)]);
        }
    }
    Ok(factors.into_iter().collect())
}

/// A proper divisor of a composite, with Brent's cycle search and one gcd for a batch of steps.
fn rho(n: &BigUint, rng: &mut dyn Rng) -> Result<BigUint> {
    // A long number gets fewer steps, so that giving up takes about the same time.
    let limit = RHO_STEPS / (n.bits() / 128).max(1).pow(2);
    let (modulus, mut spent, mut batch) = (BigInt::from(n.clone()), 0, 64);
    loop {
        let constant = random_below(n, rng);
        let (mut hare, mut tortoise) = (BigUint::ZERO, BigInt::ZERO);
        let mut product = BigInt::one();
        for step in 1u64.. {
            spent += 1;
            crate::error::within(spent, limit, "steps to factor an integer")?;
            hare = (&hare * &hare + &constant) % n;
            product = product * (BigInt::from(hare.clone()) - &tortoise) % &modulus;
            if step.is_power_of_two() {
                tortoise = hare.clone().into();
            }
            if step.is_multiple_of(batch) {
                match gcd(&product, &modulus) {
                    common if common.is_one() => {}
                    common if common == modulus => break,
                    common => return Ok(common.into_parts().1),
                }
            }
        }
        // All the factors turned up in one batch.
        batch = (batch / 4).max(1);
    }
}

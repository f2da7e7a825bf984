//! Discrete logarithms.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use num_traits::{One, ToPrimitive};
use rand::Rng;

use super::{Factorization, LOG_LIMIT, order_factors, product_of};
use crate::error::within;
use crate::ring::powers;
use crate::{BigIntegersMod, BigUint, Error, FiniteField, Result, Ring, number};

/// The least e below `bound` with base^e = target, by baby steps and giant steps, in O(sqrt(bound))
/// time and memory. The base must be a unit.
pub fn discrete_log<R: Ring>(ring: &R, base: &R::Elem, target: &R::Elem, bound: u64) -> Result<u64>
where
    R::Elem: Eq + Hash,
{
    within(bound, LOG_LIMIT, "exponents to search")?;
    let [base, target] = &[base, target].map(|a| ring.canonical(a.clone()));
    let stride = bound.isqrt() + 1;
    let giant = ring.pow(&ring.inv(base).ok_or(Error::NotAUnit)?, stride);
    let mut babies = HashMap::new();
    for (exponent, power) in (0..stride).zip(powers(ring, base)) {
        babies.entry(power).or_insert(exponent);
    }
    let giants =
        core::iter::successors(Some(target.clone()), |value| Some(ring.mul(value, &giant)));
    let found =
        (0..stride).zip(giants).find_map(|(i, value)| Some(i * stride + babies.get(&value)?));
    found.filter(|&exponent| exponent < bound).ok_or(Error::NoSolution)
}

/// The least e with base^e = target in a finite field, by Pohlig and Hellman: a [`discrete_log`] for
/// each prime factor of the base's order, so that only those need be small.
pub fn field_log<F: FiniteField>(
    field: &F,
    base: &F::Elem,
    target: &F::Elem,
    rng: &mut dyn Rng,
) -> Result<BigUint>
where
    F::Elem: Eq + Hash,
{
    let [base, target] = &[base, target].map(|a| field.canonical(a.clone()));
    if field.is_zero(base) {
        return Err(Error::NotAUnit);
    }
    pohlig_hellman(field, base, target, number::factor(&(field.order() - 1u8), rng)?)
}

/// The least e with base^e = target modulo any n of at least 2, where the base need not be a unit.
/// It factors n, and is otherwise as [`field_log`].
pub fn log_mod(
    base: &BigUint,
    target: &BigUint,
    n: &BigUint,
    rng: &mut dyn Rng,
) -> Result<BigUint> {
    let whole = BigIntegersMod::new(n.clone())?;
    let [base, target] = &[base, target].map(|a| whole.canonical(a.clone()));
    // From this exponent on, each power is zero modulo the part of n that the base's primes make.
    let start = n.bits();
    if let Some(e) = powers(&whole, base).take(start as usize).position(|power| power == *target) {
        return Ok(e.into());
    }
    let first = whole.pow(base, start);
    let shared = number::gcd(&first.clone().into(), &n.clone().into()).into_parts().1;
    let coprime = n / &shared;
    if target % &shared != BigUint::ZERO {
        return Err(Error::NoSolution);
    }
    if coprime.is_one() {
        return Ok(start.into());
    }
    let mut totient = BTreeMap::new();
    for (p, exponent) in number::factor(&coprime, rng)? {
        for (prime, count) in [number::factor(&(&p - 1u8), rng)?, vec![(p, exponent - 1)]].concat()
        {
            *totient.entry(prime).or_insert(0) += count;
        }
    }
    let ring = BigIntegersMod::new(coprime)?;
    let [base, target, first] = [base, target, &first].map(|a| ring.canonical(a.clone()));
    let rest = ring.div(&target, &first).ok_or(Error::NotAUnit)?;
    Ok(pohlig_hellman(&ring, &base, &rest, totient.into_iter().collect())? + start)
}

/// The least logarithm to a unit base, given the factors of a multiple of its order.
fn pohlig_hellman<R: Ring<Elem: Eq + Hash>>(
    ring: &R,
    base: &R::Elem,
    target: &R::Elem,
    multiple: Factorization,
) -> Result<BigUint> {
    let factors = order_factors(ring, base, multiple);
    let order = product_of(&factors);
    let inverse = ring.inv(base).ok_or(Error::NotAUnit)?;
    // The logarithm is `log` modulo `known`.
    let mut log = BigUint::ZERO;
    let mut known = BigUint::one();
    for (prime, exponent) in factors {
        let of_prime_order = ring.pow_big(base, &(&order / &prime));
        let bound = prime.to_u64().unwrap_or(u64::MAX);
        for _ in 0..exponent {
            let left = ring.mul(target, &ring.pow_big(&inverse, &log));
            let left = ring.pow_big(&left, &(&order / &known / &prime));
            log += &known * discrete_log(ring, &of_prime_order, &left, bound)?;
            known *= &prime;
        }
    }
    if ring.pow_big(base, &log) == *target { Ok(log) } else { Err(Error::NoSolution) }
}

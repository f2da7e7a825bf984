//! The multiplicative group: logarithms, orders, generators and square roots.

#[cfg(feature = "std")]
use std::{collections::HashMap, hash::Hash};

#[cfg(feature = "std")]
use num_traits::ToPrimitive;
use rand::Rng;

use crate::{BigUint, Error, FiniteField, Result, number};
#[cfg(feature = "std")]
use crate::{Ring, error::within, ring::powers};

/// The largest bound for [`discrete_log`], whose table has the square root of it in entries.
#[cfg(feature = "std")]
pub const LOG_LIMIT: u64 = 1 << 44;

/// The least e below `bound` with base^e = target, by baby steps and giant steps, in O(sqrt(bound))
/// time and memory. The base must be a unit.
#[cfg(feature = "std")]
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
#[cfg(feature = "std")]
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
    let mut rest = order(field, base, rng)?;
    let (mut log, mut known) = (BigUint::ZERO, BigUint::from(1u8));
    let (inverse, whole) = (field.inv(base).ok_or(Error::NotAUnit)?, rest.clone());
    for (prime, exponent) in number::factor(&whole, rng)? {
        let of_prime_order = field.pow_big(base, &(&whole / &prime));
        for _ in 0..exponent {
            rest /= &prime;
            let left = field.pow_big(&field.mul(target, &field.pow_big(&inverse, &log)), &rest);
            let bound = prime.to_u64().unwrap_or(u64::MAX);
            log += &known * discrete_log(field, &of_prime_order, &left, bound)?;
            known *= &prime;
        }
    }
    if field.pow_big(base, &log) == *target { Ok(log) } else { Err(Error::NoSolution) }
}

/// The multiplicative order of a nonzero element. It factors the order of the group.
pub fn order<F: FiniteField>(field: &F, a: &F::Elem, rng: &mut dyn Rng) -> Result<BigUint> {
    let a = &field.canonical(a.clone());
    if field.is_zero(a) {
        return Err(Error::NotAUnit);
    }
    let mut order = field.order() - 1u8;
    for (prime, exponent) in number::factor(&order, rng)? {
        for _ in 0..exponent {
            if field.pow_big(a, &(&order / &prime)) == field.one() {
                order /= &prime;
            }
        }
    }
    Ok(order)
}

/// A random generator of the multiplicative group. It factors the order of the group.
pub fn primitive_element<F: FiniteField>(field: &F, rng: &mut dyn Rng) -> Result<F::Elem> {
    let order = field.order() - 1u8;
    let primes = number::factor(&order, rng)?;
    loop {
        let a = field.random(rng);
        let is_short =
            |(prime, _): &(BigUint, u32)| field.pow_big(&a, &(&order / prime)) == field.one();
        if !field.is_zero(&a) && !primes.iter().any(is_short) {
            return Ok(a);
        }
    }
}

/// A square root in a finite field, by Tonelli and Shanks; `None` if a is not a square.
pub fn sqrt<F: FiniteField>(field: &F, a: &F::Elem, rng: &mut dyn Rng) -> Option<F::Elem> {
    let (a, units, one) = (&field.canonical(a.clone()), field.order() - 1u8, field.one());
    let mut twos = units.trailing_zeros()?;
    if twos == 0 || field.is_zero(a) {
        return Some(field.pow_big(a, &((units + 1u8) >> 1)));
    }
    let legendre = |a: &F::Elem| field.pow_big(a, &(&units >> 1));
    if legendre(a) != one {
        return None;
    }
    let odd = &units >> twos;
    let non_square =
        core::iter::repeat_with(|| field.random(rng)).find(|z| legendre(z) == field.int(-1))?;
    // Throughout, root^2 = a * error, and `fix` has order 2^twos, which that of `error` divides.
    let mut fix = field.pow_big(&non_square, &odd);
    let (mut root, mut error) = (field.pow_big(a, &((&odd + 1u8) >> 1)), field.pow_big(a, &odd));
    while error != one {
        let squares = core::iter::successors(Some(error.clone()), |e| Some(field.mul(e, e)));
        let needed = squares.take_while(|square| *square != one).count() as u64;
        let step = field.pow_big(&fix, &(BigUint::from(1u8) << (twos - needed - 1)));
        (twos, fix, root) = (needed, field.mul(&step, &step), field.mul(&root, &step));
        error = field.mul(&error, &fix);
    }
    Some(root)
}

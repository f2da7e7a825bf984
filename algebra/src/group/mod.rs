//! The multiplicative group: logarithms, orders, generators and square roots.

#[cfg(feature = "std")]
mod logarithm;

use alloc::vec::Vec;

#[cfg(feature = "std")]
pub use logarithm::{discrete_log, field_log, log_mod};
use rand::Rng;

use crate::{BigUint, Error, FiniteField, Result, Ring, number};

/// The largest bound for `discrete_log`, whose table has the square root of it in entries.
#[cfg(feature = "std")]
pub const LOG_LIMIT: u64 = 1 << 44;

/// The multiplicative order of a nonzero element. It factors the order of the group.
pub fn order<F: FiniteField>(field: &F, a: &F::Elem, rng: &mut dyn Rng) -> Result<BigUint> {
    let a = &field.canonical(a.clone());
    if field.is_zero(a) {
        return Err(Error::NotAUnit);
    }
    let factors = order_factors(field, a, number::factor(&(field.order() - 1u8), rng)?);
    Ok(product_of(&factors))
}

/// Primes, each with its exponent.
type Factorization = Vec<(BigUint, u32)>;

fn product_of(factors: &Factorization) -> BigUint {
    factors.iter().map(|(prime, exponent)| prime.pow(*exponent)).product()
}

/// The factors of a unit's order, from those of a multiple of it.
fn order_factors<R: Ring>(ring: &R, a: &R::Elem, mut factors: Factorization) -> Factorization {
    let mut order = product_of(&factors);
    for (prime, exponent) in &mut factors {
        while *exponent > 0 && ring.pow_big(a, &(&order / &*prime)) == ring.one() {
            order /= &*prime;
            *exponent -= 1;
        }
    }
    factors.retain(|&(_, exponent)| exponent > 0);
    factors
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
    let a = &field.canonical(a.clone());
    let units = field.order() - 1u8;
    let one = field.one();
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
    let mut root = field.pow_big(a, &((&odd + 1u8) >> 1));
    let mut error = field.pow_big(a, &odd);
    while error != one {
        let squares = core::iter::successors(Some(error.clone()), |e| Some(field.mul(e, e)));
        let needed = squares.take_while(|square| *square != one).count() as u64;
        let step = field.pow_big(&fix, &(BigUint::from(1u8) << (twos - needed - 1)));
        twos = needed;
        fix = field.mul(&step, &step);
        root = field.mul(&root, &step);
        error = field.mul(&error, &fix);
    }
    Some(root)
}

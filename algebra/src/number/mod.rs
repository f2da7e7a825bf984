//! Integers: primes, factors, products and rational reconstruction.

mod primes;
mod product;

use num_integer::Integer;
use num_traits::{Signed, Zero};
pub use primes::{factor, is_prime};
pub(crate) use primes::{is_prime_word, word_primes};
pub use product::mul_by_polynomials;
use rand::Rng;

use crate::{BigInt, BigRational, BigUint, Integers, euclid};

/// The fraction n/d that is congruent to `residue`, with |n| and d at most sqrt((modulus - 1) / 2).
/// There is at most one.
pub fn rational_reconstruction(residue: &BigInt, modulus: &BigUint) -> Option<BigRational> {
    let modulus = BigInt::from(modulus.clone());
    let bound = (Some(&modulus - 1u8).filter(|m| !m.is_negative())? / 2u8).sqrt();
    let steps = euclid::steps(&Integers, residue, &modulus);
    let (n, d) = steps.map(|step| (step.remainder, step.cofactors)).find(|(n, _)| *n <= bound)?;
    let [d, _] = d;
    (d.abs() <= bound && gcd(&n, &d).bits() == 1).then(|| BigRational::new(n, d))
}

/// The residue nearest zero: above -modulus / 2, and at most modulus / 2. The modulus is positive.
pub(crate) fn symmetric(residue: &BigInt, modulus: &BigInt) -> BigInt {
    let residue = residue.mod_floor(modulus);
    if &residue * 2u8 > *modulus { residue - modulus } else { residue }
}

/// The gcd by Lehmer's method: the leading words give many quotients at once.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = (a.abs(), b.abs());
    let (mut a, mut b) = if a < b { (b, a) } else { (a, b) };
    while !b.is_zero() {
        if let (Ok(a), Ok(b)) = (u64::try_from(&a), u64::try_from(&b)) {
            return a.gcd(&b).into();
        }
        let top = |n: &BigInt| i64::try_from(n >> (a.bits() - 61)).expect("61 bits fit");
        let (mut x, mut y, mut rows) = (top(&a), top(&b), [[1i64, 0], [0, 1]]);
        while let [[p, q], [r, s]] = rows
            && let Some(quotient) = (x + p).checked_div(y + r)
            && Some(quotient) == (x + q).checked_div(y + s)
        {
            rows = [[r, s], [p - quotient * r, q - quotient * s]];
            (x, y) = (y, x - quotient * y);
        }
        [a, b] = match rows {
            [[_, 0], _] => [b.clone(), a % b],
            _ => rows.map(|[p, q]| &a * p + &b * q),
        };
    }
    a
}

/// A uniform number below a positive bound.
pub(crate) fn random_below(bound: &BigUint, rng: &mut dyn Rng) -> BigUint {
    let mut bytes = vec![0; bound.bits().div_ceil(8) as usize];
    loop {
        rng.fill_bytes(&mut bytes);
        let number = BigUint::from_bytes_le(&bytes) >> (8 * bytes.len() as u64 - bound.bits());
        if number < *bound {
            return number;
        }
    }
}

//! Integers: primes, factors, products and rational reconstruction.

mod crt;
mod ecm;
mod factor;
mod lehmer;
mod limb_planes;
mod montgomery;
mod primes;
mod product;

pub(crate) use crt::CrtTree;
pub use factor::factor;
#[cfg(feature = "std")]
pub(crate) use factor::factor_quickly;
pub(crate) use lehmer::{gcd, inverse_mod, remainder_within};
pub(crate) use limb_planes::{LIMB_BITS, LimbPlanes};
pub(crate) use montgomery::{from_words, mul_add};
use num_integer::Integer;
use num_traits::Signed;
pub use primes::is_prime;
pub(crate) use primes::{is_prime_word, word_primes};
pub use product::mul_by_polynomials;
use rand::Rng;

use crate::{BigInt, BigRational, BigUint};

/// The fraction n/d that is congruent to `residue`, with |n| and d at most sqrt((modulus - 1) / 2).
/// There is at most one.
pub fn rational_reconstruction(residue: &BigInt, modulus: &BigUint) -> Option<BigRational> {
    let modulus = BigInt::from(modulus.clone());
    let bound = (Some(&modulus - 1u8).filter(|m| !m.is_negative())? / 2u8).sqrt();
    let [n, d] = remainder_within(residue, &modulus, &bound);
    (d.abs() <= bound && gcd(&n, &d).bits() == 1).then(|| BigRational::new(n, d))
}

/// The residue nearest zero: above -modulus / 2, and at most modulus / 2. The modulus is positive.
pub(crate) fn symmetric(residue: &BigInt, modulus: &BigInt) -> BigInt {
    let residue = residue.mod_floor(modulus);
    if &residue * 2u8 > *modulus { residue - modulus } else { residue }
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

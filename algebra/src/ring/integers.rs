//! The integers.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use num_integer::Integer;
use num_traits::{Euclid, Signed, Zero};
use rand::{Rng, RngExt};

use super::{Domain, Euclidean, Ring, convolution};
use crate::number::mul_by_polynomials;
use crate::transform::kronecker;
use crate::{BigInt, BigUint};

/// The shortest factors worth packing. Measured with `cargo bench --bench cutoffs`.
const KRONECKER_CUTOFF: usize = 8;

/// The bits of the shorter factor from which the NTT beats the big-integer crate's Toom-3. Measured
/// with `cargo bench --bench cutoffs`.
const NTT_BITS: u64 = 1 << 19;

/// Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Integers;

impl Ring for Integers {
    type Elem = BigInt;

    fn zero(&self) -> BigInt {
        BigInt::ZERO
    }
    fn one(&self) -> BigInt {
        1.into()
    }
    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }
    fn sub(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a - b
    }
    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        if a.bits().min(b.bits()) < NTT_BITS {
            return a * b;
        }
        BigInt::from_biguint(a.sign() * b.sign(), mul_by_polynomials(a.magnitude(), b.magnitude()))
    }
    fn inv(&self, a: &BigInt) -> Option<BigInt> {
        (a.bits() == 1).then(|| a.clone())
    }
    fn integer(&self, n: &BigInt) -> BigInt {
        n.clone()
    }
    fn characteristic(&self) -> BigUint {
        BigUint::ZERO
    }
    fn random(&self, rng: &mut dyn Rng) -> BigInt {
        rng.random::<i32>().into()
    }
    fn format(&self, a: &BigInt) -> String {
        a.to_string()
    }

    fn div(&self, a: &BigInt, b: &BigInt) -> Option<BigInt> {
        let (quotient, rest) = (!b.is_zero()).then(|| a.div_rem(b))?;
        rest.is_zero().then_some(quotient)
    }

    fn convolve(&self, a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
        if a.len().min(b.len()) < KRONECKER_CUTOFF {
            convolution::classical(self, a, b)
        } else {
            kronecker::integers(a, b)
        }
    }
}

impl Domain for Integers {}

/// The remainder is never negative.
impl Euclidean for Integers {
    fn div_rem(&self, a: &BigInt, b: &BigInt) -> Option<(BigInt, BigInt)> {
        (!b.is_zero()).then(|| a.div_rem_euclid(b))
    }

    fn normalizer(&self, a: &BigInt) -> BigInt {
        if a.is_negative() { -1 } else { 1 }.into()
    }
}

//! The integers modulo a number of any size.

use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;

use rand::Rng;

use super::{Domain, Field, FiniteField, Integers, Ring, residue};
use crate::number::{is_prime, random_below};
use crate::{BigInt, BigUint, Error, Result};

/// Z/n for any n of at least 2. Elements are the residues from 0 to n - 1.
pub type BigIntegersMod = BigModular<false>;

/// GF(p) for any prime. Elements are the residues from 0 to p - 1.
pub type BigPrimeField = BigModular<true>;

/// The type behind [`BigIntegersMod`] and [`BigPrimeField`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BigModular<const PRIME: bool>(Arc<BigUint>);

impl<const PRIME: bool> BigModular<PRIME> {
    /// The ring of this modulus, which must be at least 2, and pass [`is_prime`] for a field.
    pub fn new(modulus: BigUint) -> Result<Self> {
        if PRIME && !is_prime(&modulus) {
            return Err(Error::NotPrime);
        }
        if modulus.bits() < 2 {
            return Err(Error::Invalid("the modulus must be at least 2"));
        }
        Ok(Self(modulus.into()))
    }

    /// n.
    pub fn modulus(&self) -> &BigUint {
        &self.0
    }
}

impl<const PRIME: bool> Ring for BigModular<PRIME> {
    type Elem = BigUint;
    const GROWS: bool = false;

    fn zero(&self) -> BigUint {
        BigUint::ZERO
    }
    fn one(&self) -> BigUint {
        1u8.into()
    }
    fn add(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum >= *self.0 { sum - &*self.0 } else { sum }
    }
    fn sub(&self, a: &BigUint, b: &BigUint) -> BigUint {
        if a >= b { a - b } else { a + &*self.0 - b }
    }
    fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % &*self.0
    }
    fn inv(&self, a: &BigUint) -> Option<BigUint> {
        a.modinv(&self.0)
    }
    fn integer(&self, n: &BigInt) -> BigUint {
        residue(n, &self.0)
    }
    fn characteristic(&self) -> BigUint {
        (*self.0).clone()
    }
    fn random(&self, rng: &mut dyn Rng) -> BigUint {
        random_below(&self.0, rng)
    }
    fn format(&self, a: &BigUint) -> String {
        a.to_string()
    }
    fn canonical(&self, a: BigUint) -> BigUint {
        a % &*self.0
    }
    fn pow_big(&self, a: &BigUint, exponent: &BigUint) -> BigUint {
        a.modpow(exponent, &self.0)
    }

    fn dot(&self, a: &[BigUint], b: &[BigUint]) -> BigUint {
        self.canonical(a.iter().zip(b).map(|(a, b)| a * b).sum())
    }

    fn convolve(&self, a: &[BigUint], b: &[BigUint]) -> Vec<BigUint> {
        let [a, b] = [a, b].map(|side| side.iter().cloned().map(BigInt::from).collect::<Vec<_>>());
        Integers.convolve(&a, &b).iter().map(|c| self.integer(c)).collect()
    }
}

impl Domain for BigPrimeField {}
impl Field for BigPrimeField {}

impl FiniteField for BigPrimeField {
    fn order(&self) -> BigUint {
        self.characteristic()
    }
}

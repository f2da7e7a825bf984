//! The rational numbers.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use num_traits::{One, Zero};
use rand::{Rng, RngExt};

use super::{Domain, Field, Integers, Ring};
use crate::number::gcd;
use crate::{BigInt, BigRational, BigUint, Poly};

/// Q.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rationals;

/// Integers, and their least common denominator.
pub(crate) fn clear_denominators(values: &[BigRational]) -> (Vec<BigInt>, BigInt) {
    let lcm = |lcm: BigInt, value: &BigRational| value.denom() / gcd(&lcm, value.denom()) * lcm;
    let common = values.iter().fold(BigInt::one(), lcm);
    (values.iter().map(|value| &common / value.denom() * value.numer()).collect(), common)
}

/// In lowest terms, for a positive denominator.
fn fraction(numerator: BigInt, denominator: BigInt) -> BigRational {
    let common = gcd(&numerator, &denominator);
    BigRational::new_raw(numerator / &common, denominator / common)
}

impl Ring for Rationals {
    type Elem = BigRational;

    fn zero(&self) -> BigRational {
        BigRational::zero()
    }
    fn one(&self) -> BigRational {
        BigRational::one()
    }
    fn add(&self, a: &BigRational, b: &BigRational) -> BigRational {
        let common = gcd(a.denom(), b.denom());
        let (a_rest, b_rest) = (a.denom() / &common, b.denom() / &common);
        let numerator = a.numer() * &b_rest + b.numer() * &a_rest;
        let (numerator, common) = fraction(numerator, common).into_raw();
        if numerator.is_zero() {
            return self.zero();
        }
        BigRational::new_raw(numerator, common * a_rest * b_rest)
    }
    fn sub(&self, a: &BigRational, b: &BigRational) -> BigRational {
        self.add(a, &-b)
    }
    fn mul(&self, a: &BigRational, b: &BigRational) -> BigRational {
        let [p, q] = [(a, b), (b, a)].map(|(a, b)| fraction(a.numer().clone(), b.denom().clone()));
        if p.is_zero() || q.is_zero() {
            return self.zero();
        }
        BigRational::new_raw(p.numer() * q.numer(), p.denom() * q.denom())
    }
    fn inv(&self, a: &BigRational) -> Option<BigRational> {
        (!a.is_zero()).then(|| a.recip())
    }
    fn integer(&self, n: &BigInt) -> BigRational {
        n.clone().into()
    }
    fn characteristic(&self) -> BigUint {
        BigUint::ZERO
    }
    fn random(&self, rng: &mut dyn Rng) -> BigRational {
        fraction(Integers.random(rng), rng.random_range(1..=6).into())
    }
    fn format(&self, a: &BigRational) -> String {
        a.to_string()
    }
    fn is_zero(&self, a: &BigRational) -> bool {
        a.is_zero()
    }

    fn convolve(&self, a: &[BigRational], b: &[BigRational]) -> Vec<BigRational> {
        let [(a, a_common), (b, b_common)] = [a, b].map(clear_denominators);
        let common = a_common * b_common;
        Integers.convolve(&a, &b).into_iter().map(|c| fraction(c, common.clone())).collect()
    }
}

impl Domain for Rationals {}

impl Field for Rationals {
    fn poly_gcd(&self, a: &Poly<Self>, b: &Poly<Self>) -> Option<Poly<Self>> {
        Some(a.primitive_part().gcd_modular(&b.primitive_part()).to_rationals().monic())
    }
}

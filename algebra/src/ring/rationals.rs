//! The rational numbers.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use num_traits::{One, Signed, Zero};
use rand::{Rng, RngExt};

use super::{Domain, Field, Integers, Ring};
use crate::number::gcd;
use crate::{BigInt, BigRational, BigUint, Matrix, Poly};

/// The fewest rows and columns for which lifting beats elimination with fractions.
const DIXON_CUTOFF: usize = 6;

/// Q.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rationals;

/// Integers, and their least common denominator.
pub(crate) fn clear_denominators(values: &[BigRational]) -> (Vec<BigInt>, BigInt) {
    if values.iter().all(BigRational::is_integer) {
        return (values.iter().map(|value| value.numer().clone()).collect(), BigInt::one());
    }
    let lcm = |lcm: BigInt, value: &BigRational| value.denom() / gcd(&lcm, value.denom()) * lcm;
    let common = values.iter().fold(BigInt::one(), lcm);
    (values.iter().map(|value| &common / value.denom() * value.numer()).collect(), common)
}

/// In lowest terms, for a positive denominator.
fn fraction(numerator: BigInt, denominator: BigInt) -> BigRational {
    match gcd(&numerator, &denominator) {
        common if common.is_one() => BigRational::new_raw(numerator, denominator),
        common => BigRational::new_raw(numerator / &common, denominator / common),
    }
}

/// Each numerator over one nonzero denominator, in lowest terms.
///
/// Whatever can cancel divides the gcd of the denominator and the product of the numerators. That
/// is usually short, so one long gcd serves all.
pub(crate) fn fractions(numerators: Vec<BigInt>, denominator: &BigInt) -> Vec<BigRational> {
    let magnitude = denominator.abs();
    let mut cancellable = magnitude.clone();
    if magnitude.bits() > 128 {
        let nonzero = numerators.iter().filter(|numerator| !numerator.is_zero());
        let product = nonzero.fold(BigInt::one(), |product, factor| product * factor % &magnitude);
        cancellable = gcd(&product, &magnitude);
    }
    let reduce = |numerator: BigInt| {
        let numerator = if denominator.is_negative() { -numerator } else { numerator };
        match gcd(&numerator, &cancellable) {
            _ if numerator.is_zero() => BigRational::zero(),
            common if common.is_one() => BigRational::new_raw(numerator, magnitude.clone()),
            common => BigRational::new_raw(numerator / &common, &magnitude / common),
        }
    };
    numerators.into_iter().map(reduce).collect()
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
        if a.is_integer() && b.is_integer() {
            return (a.numer() + b.numer()).into();
        }
        let common = gcd(a.denom(), b.denom());
        let [a_rest, b_rest] = [a, b].map(|side| side.denom() / &common);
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
        if a.is_integer() && b.is_integer() {
            return (a.numer() * b.numer()).into();
        }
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
        fractions(Integers.convolve(&a, &b), &(a_common * b_common))
    }

    fn poly_div_rem(&self, a: &Poly<Self>, b: &Poly<Self>) -> Option<(Poly<Self>, Poly<Self>)> {
        a.div_rem_fraction_free(b)
    }
}

impl Domain for Rationals {}

impl Field for Rationals {
    fn poly_gcd(&self, a: &Poly<Self>, b: &Poly<Self>) -> Option<Poly<Self>> {
        Some(a.primitive_part().gcd_modular(&b.primitive_part()).to_rationals().monic())
    }

    fn poly_xgcd(&self, a: &Poly<Self>, b: &Poly<Self>) -> Option<[Poly<Self>; 3]> {
        a.xgcd_multimodular(b)
    }

    fn matrix_echelon_form(&self, matrix: &Matrix<Self>) -> Option<Matrix<Self>> {
        (matrix.rows().min(matrix.columns()) >= DIXON_CUTOFF).then(|| matrix.echelon_form_dixon())
    }
}

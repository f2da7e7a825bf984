//! Complex floats.

use num_traits::ToPrimitive;
use rand::{Rng, RngExt};

use super::Ring;
use crate::{BigInt, BigUint, Complex};

type Float = Complex<f64>;

/// Complex numbers in `f64`, for the FFT.
///
/// Floats round, so they only approximate a ring. That is why this is no [`Field`](super::Field):
/// algorithms that test for zero would go astray.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Complexes;

impl Complexes {
    /// exp(2 pi i `power` / `order`).
    pub fn root_of_unity(self, power: usize, order: usize) -> Float {
        Float::cis(std::f64::consts::TAU * power as f64 / order as f64)
    }
}

impl Ring for Complexes {
    type Elem = Float;
    const GROWS: bool = false;

    fn zero(&self) -> Float {
        0.0.into()
    }
    fn one(&self) -> Float {
        1.0.into()
    }
    fn add(&self, a: &Float, b: &Float) -> Float {
        a + b
    }
    fn sub(&self, a: &Float, b: &Float) -> Float {
        a - b
    }
    fn mul(&self, a: &Float, b: &Float) -> Float {
        a * b
    }
    fn inv(&self, a: &Float) -> Option<Float> {
        Some(a.inv()).filter(|inverse| inverse.is_finite())
    }
    fn integer(&self, n: &BigInt) -> Float {
        n.to_f64().unwrap_or(f64::NAN).into()
    }
    fn characteristic(&self) -> BigUint {
        BigUint::ZERO
    }
    fn random(&self, rng: &mut dyn Rng) -> Float {
        Float::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0))
    }
    fn format(&self, a: &Float) -> String {
        let parts = [(a.re, ""), (a.im, "i")].into_iter().filter(|&(part, _)| part != 0.0);
        crate::format::sum(parts.map(|(part, unit)| (part.to_string(), unit.into())))
    }
}

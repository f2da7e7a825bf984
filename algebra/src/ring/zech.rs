//! GF(2^d) in Zech form.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use rand::Rng;

use super::{BinaryField, Domain, Field, FiniteField, Ring};
use crate::{BigInt, BigUint};

/// An element of a small finite field as a power of the generator, or zero, which is no power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Log(pub(super) u16);

impl Log {
    /// The marker for zero.
    pub const OF_ZERO: Self = Self(u16::MAX);

    /// The exponent, below the number of units; `None` for zero.
    pub fn exponent(self) -> Option<u16> {
        (self != Self::OF_ZERO).then_some(self.0)
    }

    /// The logarithm of the product, for a generator of order `period`.
    pub(super) fn product(self, other: Self, period: usize) -> Self {
        let sum = |(i, j): (u16, u16)| Self(((usize::from(i) + usize::from(j)) % period) as u16);
        self.exponent().zip(other.exponent()).map_or(Self::OF_ZERO, sum)
    }

    /// The logarithm of the sum, given Zech's logarithm of each exponent.
    pub(super) fn sum(self, other: Self, zech_logs: &[Self]) -> Self {
        match (self.exponent(), other.exponent()) {
            (None, _) => other,
            (_, None) => self,
            (Some(i), Some(j)) => {
                Self(i.min(j)).product(zech_logs[usize::from(i.abs_diff(j))], zech_logs.len())
            }
        }
    }
}

/// `0`, `1`, `a` or `a^5`, where `a` is the generator.
impl core::fmt::Display for Log {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self.exponent() {
            None => f.pad("0"),
            Some(0) => f.pad("1"),
            Some(exponent) => f.pad(&crate::format::power("a", exponent.into())),
        }
    }
}

/// GF(2^d) with elements kept as logarithms. A product is a sum of exponents, and a sum is one
/// look-up: a^i + a^j = a^(i + Z(j - i)).
///
/// [`BinaryField::log`] and [`BinaryField::exp`] convert to and from this form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZechField(BinaryField);

impl ZechField {
    /// The same field, in Zech form.
    pub fn new(field: BinaryField) -> Self {
        Self(field)
    }

    /// The same field, with elements as bits.
    pub fn binary(&self) -> &BinaryField {
        &self.0
    }

    /// The generator to any power.
    pub fn power(&self, exponent: usize) -> Log {
        Log((exponent % self.0.period()) as u16)
    }
}

impl Ring for ZechField {
    type Elem = Log;
    const GROWS: bool = false;

    fn zero(&self) -> Log {
        Log::OF_ZERO
    }
    fn one(&self) -> Log {
        Log(0)
    }
    fn add(&self, a: &Log, b: &Log) -> Log {
        a.sum(*b, self.0.zech_logs())
    }
    fn sub(&self, a: &Log, b: &Log) -> Log {
        self.add(a, b)
    }
    fn mul(&self, a: &Log, b: &Log) -> Log {
        a.product(*b, self.0.period())
    }
    fn inv(&self, a: &Log) -> Option<Log> {
        Some(self.power(self.0.period() - usize::from(a.exponent()?)))
    }
    fn integer(&self, n: &BigInt) -> Log {
        self.0.log(self.0.integer(n))
    }
    fn characteristic(&self) -> BigUint {
        self.0.characteristic()
    }
    fn random(&self, rng: &mut dyn Rng) -> Log {
        self.0.log(self.0.random(rng))
    }
    fn format(&self, a: &Log) -> String {
        a.to_string()
    }
    fn canonical(&self, a: Log) -> Log {
        self.mul(&a, &self.one())
    }

    /// Long products are sums above all, and those are cheaper on bits.
    fn convolve(&self, a: &[Log], b: &[Log]) -> Vec<Log> {
        let bits = |logs: &[Log]| logs.iter().map(|&log| self.0.exp(log)).collect::<Vec<_>>();
        self.0.convolve(&bits(a), &bits(b)).into_iter().map(|c| self.0.log(c)).collect()
    }
}

impl Domain for ZechField {}
impl Field for ZechField {}

impl FiniteField for ZechField {
    fn order(&self) -> BigUint {
        self.0.order()
    }
}

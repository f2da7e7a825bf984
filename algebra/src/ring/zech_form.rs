//! Any small finite field in Zech form.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use rand::Rng;

use super::{Domain, Field, FiniteField, Log, Ring, powers};
use crate::error::within;
use crate::{BigInt, BigUint, Error, Result};

/// A field of up to 2^16 elements, kept as logarithms to the base of a generator g. A product is a
/// sum of exponents, and a sum is one look-up: g^i + g^j = g^(i + Z(j - i)).
///
/// ```
/// use zech_algebra::ring::ZechForm;
/// use zech_algebra::PrimeField;
///
/// let field = ZechForm::new(PrimeField::new(7)?, &3)?;
/// assert_eq!(field.zech(1).exponent(), Some(4)); // 1 + 3 = 3^4
/// assert_eq!(field.zech(3).exponent(), None); // 1 + 3^3 = 0
/// # Ok::<(), zech_algebra::Error>(())
/// ```
#[derive(Clone)]
pub struct ZechForm<F: Ring>(Arc<Tables<F>>);

struct Tables<F: Ring> {
    field: F,
    powers: Vec<F::Elem>,
    logs: HashMap<F::Elem, Log>,
    zech: Vec<Log>,
    minus_one: Log,
}

impl<F: FiniteField<Elem: Eq + Hash>> ZechForm<F> {
    /// Builds the tables, in O(q). [`primitive_element`](crate::group::primitive_element) finds a
    /// generator.
    pub fn new(field: F, generator: &F::Elem) -> Result<Self> {
        let order = u64::try_from(field.order()).unwrap_or(u64::MAX);
        within(order, 1 << 16, "elements in a field of Zech logarithms")?;
        let powers: Vec<_> = powers(&field, generator).take(order as usize - 1).collect();
        let logs: HashMap<_, _> = powers.iter().cloned().zip((0..=u16::MAX).map(Log)).collect();
        if logs.len() < powers.len() || field.is_zero(&field.canonical(generator.clone())) {
            return Err(Error::Invalid("the base must generate the multiplicative group"));
        }
        let log = |a: F::Elem| logs.get(&a).copied().unwrap_or(Log::OF_ZERO);
        let zech = powers.iter().map(|power| log(field.add(&field.one(), power))).collect();
        let minus_one = log(field.int(-1));
        Ok(Self(Arc::new(Tables { field, powers, logs, zech, minus_one })))
    }

    /// The same field, with its own elements.
    pub fn field(&self) -> &F {
        &self.0.field
    }

    /// The logarithm of an element of [`field`](Self::field).
    pub fn log(&self, a: &F::Elem) -> Log {
        self.0.logs.get(&self.0.field.canonical(a.clone())).copied().unwrap_or(Log::OF_ZERO)
    }

    /// The element of [`field`](Self::field) that has this logarithm.
    pub fn exp(&self, log: Log) -> F::Elem {
        let power = |exponent: u16| self.0.powers[usize::from(exponent) % self.period()].clone();
        log.exponent().map_or_else(|| self.0.field.zero(), power)
    }

    /// The generator to any power.
    pub fn power(&self, exponent: usize) -> Log {
        Log((exponent % self.period()) as u16)
    }

    /// Zech's logarithm of k: that of 1 + g^k.
    pub fn zech(&self, k: usize) -> Log {
        self.0.zech[k % self.period()]
    }

    /// q - 1, the order of the generator.
    fn period(&self) -> usize {
        self.0.powers.len()
    }
}

/// The same field with another generator is another ring, since its logarithms differ.
impl<F: Ring> PartialEq for ZechForm<F> {
    fn eq(&self, other: &Self) -> bool {
        self.0.field == other.0.field && self.0.powers.get(1) == other.0.powers.get(1)
    }
}

impl<F: Ring> std::fmt::Debug for ZechForm<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} in Zech form", self.0.field)
    }
}

impl<F: FiniteField<Elem: Eq + Hash>> Ring for ZechForm<F> {
    type Elem = Log;
    const GROWS: bool = false;

    fn zero(&self) -> Log {
        Log::OF_ZERO
    }
    fn one(&self) -> Log {
        Log(0)
    }
    fn add(&self, a: &Log, b: &Log) -> Log {
        a.sum(*b, &self.0.zech)
    }
    fn sub(&self, a: &Log, b: &Log) -> Log {
        self.add(a, &self.mul(b, &self.0.minus_one))
    }
    fn mul(&self, a: &Log, b: &Log) -> Log {
        a.product(*b, self.period())
    }
    fn inv(&self, a: &Log) -> Option<Log> {
        Some(self.power(self.period() - usize::from(a.exponent()?)))
    }
    fn integer(&self, n: &BigInt) -> Log {
        self.log(&self.0.field.integer(n))
    }
    fn characteristic(&self) -> BigUint {
        self.0.field.characteristic()
    }
    fn random(&self, rng: &mut dyn Rng) -> Log {
        self.log(&self.0.field.random(rng))
    }
    fn format(&self, a: &Log) -> String {
        a.to_string()
    }
    fn canonical(&self, a: Log) -> Log {
        self.mul(&a, &self.one())
    }
}

impl<F: FiniteField<Elem: Eq + Hash>> Domain for ZechForm<F> {}
impl<F: FiniteField<Elem: Eq + Hash>> Field for ZechForm<F> {}

impl<F: FiniteField<Elem: Eq + Hash>> FiniteField for ZechForm<F> {
    fn order(&self) -> BigUint {
        self.0.field.order()
    }
}

//! Monoid rings: finite sums of coefficients times the elements of a monoid.
//!
//! [`Cyclic`] gives R\[x\]/(x^n - 1), [`Laurent`] gives R\[x, 1/x\], and [`Words`] gives polynomials in
//! letters that do not commute.
//!
//! ```
//! use zech_algebra::monoid::{MonoidRing, Words};
//! use zech_algebra::Integers;
//!
//! let ring = MonoidRing::new(Integers, Words);
//! let sum = ring.element([("a".into(), 1.into()), ("b".into(), 1.into())]);
//! assert_eq!(ring.display(&ring.product(&sum, &sum)), "bb + ba + ab + aa");
//! ```

use alloc::collections::BTreeMap;
use alloc::string::String;
use core::fmt::Debug;
use core::num::NonZeroU32;

use rand::{Rng, RngExt};

use crate::{BigInt, BigUint, Ring, format};

/// A set with an associative operation and a neutral element.
pub trait Monoid: Clone + PartialEq + Debug {
    /// An element. Its order only sorts the terms of a sum.
    type Elem: Clone + Ord + Debug;

    /// The neutral element.
    fn identity(&self) -> Self::Elem;
    /// a b.
    fn combine(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// The element as a monomial, without spaces. It is empty for the neutral element.
    fn format(&self, a: &Self::Elem) -> String;
}

/// A monoid with a b = b a, whose [`MonoidRing`] is thus a [`Ring`].
pub trait CommutativeMonoid: Monoid {
    /// The inverse, if there is one.
    fn inverse(&self, a: &Self::Elem) -> Option<Self::Elem>;
    /// A random element.
    fn random(&self, rng: &mut dyn Rng) -> Self::Elem;
}

/// The cyclic group of this order. An element is the exponent of its generator x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cyclic(NonZeroU32);

impl Cyclic {
    /// The group with so many elements.
    pub fn new(order: NonZeroU32) -> Self {
        Self(order)
    }
}

impl Monoid for Cyclic {
    type Elem = u32;

    fn identity(&self) -> u32 {
        0
    }
    fn combine(&self, a: &u32, b: &u32) -> u32 {
        ((u64::from(*a) + u64::from(*b)) % u64::from(self.0.get())) as u32
    }
    fn format(&self, a: &u32) -> String {
        format::power("x", *a as usize)
    }
}

impl CommutativeMonoid for Cyclic {
    fn inverse(&self, a: &u32) -> Option<u32> {
        Some((self.0.get() - *a % self.0) % self.0)
    }
    fn random(&self, rng: &mut dyn Rng) -> u32 {
        rng.random_range(0..self.0.get())
    }
}

/// The powers of x with any integer as the exponent. An element is that exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Laurent;

impl Monoid for Laurent {
    type Elem = BigInt;

    fn identity(&self) -> BigInt {
        BigInt::ZERO
    }
    fn combine(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }
    fn format(&self, a: &BigInt) -> String {
        usize::try_from(a).map_or_else(|_| format!("x^{a}"), |power| format::power("x", power))
    }
}

impl CommutativeMonoid for Laurent {
    fn inverse(&self, a: &BigInt) -> Option<BigInt> {
        Some(-a)
    }
    fn random(&self, rng: &mut dyn Rng) -> BigInt {
        rng.random_range(-8..=8).into()
    }
}

/// The free monoid: strings of letters, joined end to end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Words;

impl Monoid for Words {
    type Elem = String;

    fn identity(&self) -> String {
        String::new()
    }
    fn combine(&self, a: &String, b: &String) -> String {
        a.clone() + b
    }
    fn format(&self, a: &String) -> String {
        a.clone()
    }
}

/// An element of a [`MonoidRing`].
#[derive(Clone, Debug, PartialEq)]
pub struct FormalSum<R: Ring, M: Monoid>(BTreeMap<M::Elem, R::Elem>);

impl<R: Ring, M: Monoid> FormalSum<R, M> {
    /// Each monoid element that occurs, with its nonzero coefficient, the greatest first.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&M::Elem, &R::Elem)> {
        self.0.iter().rev()
    }
}

/// R\[M\]. Its own methods serve any monoid, and it is a [`Ring`] if the monoid is commutative.
#[derive(Clone, Debug, PartialEq)]
pub struct MonoidRing<R, M> {
    base: R,
    monoid: M,
}

impl<R: Ring, M: Monoid> MonoidRing<R, M> {
    /// The ring of the monoid over `base`.
    pub fn new(base: R, monoid: M) -> Self {
        Self { base, monoid }
    }

    /// The sum of these terms, in which a monoid element may repeat.
    pub fn element(&self, terms: impl IntoIterator<Item = (M::Elem, R::Elem)>) -> FormalSum<R, M> {
        let identity = self.monoid.identity();
        // A product reduces what is out of range, such as a large exponent in a cyclic group.
        let canonical = |(m, c)| (self.monoid.combine(&m, &identity), self.base.canonical(c));
        self.collect(terms.into_iter().map(canonical))
    }

    fn collect(&self, terms: impl Iterator<Item = (M::Elem, R::Elem)>) -> FormalSum<R, M> {
        let mut sums = BTreeMap::new();
        for (m, c) in terms {
            sums.entry(m).and_modify(|sum| *sum = self.base.add(sum, &c)).or_insert(c);
        }
        sums.retain(|_, c| !self.base.is_zero(c));
        FormalSum(sums)
    }

    /// a + b.
    pub fn sum(&self, a: &FormalSum<R, M>, b: &FormalSum<R, M>) -> FormalSum<R, M> {
        self.collect(a.0.clone().into_iter().chain(b.0.clone()))
    }

    /// a - b.
    pub fn difference(&self, a: &FormalSum<R, M>, b: &FormalSum<R, M>) -> FormalSum<R, M> {
        let negated = b.terms().map(|(m, c)| (m.clone(), self.base.neg(c)));
        self.collect(a.0.clone().into_iter().chain(negated))
    }

    /// a b, in O(s t log(s t)) for s and t terms.
    pub fn product(&self, a: &FormalSum<R, M>, b: &FormalSum<R, M>) -> FormalSum<R, M> {
        self.collect(a.terms().flat_map(|(m, c)| {
            b.terms().map(move |(n, d)| (self.monoid.combine(m, n), self.base.mul(c, d)))
        }))
    }

    /// The element as people write it.
    pub fn display(&self, a: &FormalSum<R, M>) -> String {
        format::sum(a.terms().map(|(m, c)| (self.base.format(c), self.monoid.format(m))))
    }
}

impl<R: Ring, M: CommutativeMonoid> Ring for MonoidRing<R, M> {
    type Elem = FormalSum<R, M>;

    fn zero(&self) -> Self::Elem {
        FormalSum(BTreeMap::new())
    }
    fn one(&self) -> Self::Elem {
        self.int(1)
    }
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.sum(a, b)
    }
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.difference(a, b)
    }
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.product(a, b)
    }
    /// Finds the inverses of single terms, which are all the units of Laurent polynomials over a
    /// domain. A finite group's ring has more: [`QuotientRing`](crate::QuotientRing) finds those.
    fn inv(&self, a: &Self::Elem) -> Option<Self::Elem> {
        let (m, c) = a.terms().next().filter(|_| a.0.len() == 1)?;
        Some(self.element([(self.monoid.inverse(m)?, self.base.inv(c)?)]))
    }
    fn integer(&self, n: &BigInt) -> Self::Elem {
        self.element([(self.monoid.identity(), self.base.integer(n))])
    }
    fn characteristic(&self) -> BigUint {
        self.base.characteristic()
    }
    /// A sum of three random terms.
    fn random(&self, rng: &mut dyn Rng) -> Self::Elem {
        self.element([(); 3].map(|()| (self.monoid.random(rng), self.base.random(rng))))
    }
    fn format(&self, a: &Self::Elem) -> String {
        self.display(a)
    }
}

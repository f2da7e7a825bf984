//! Sparse polynomials in several variables.

mod convert;
mod extent;
mod functions;
mod grid;
mod matching;
mod order;
mod product;
mod ring;
mod sparse;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

pub(crate) use extent::{Extent, approximately};
pub use matching::{has_perfect_matching, perfect_matching};
pub use order::MonomialOrder;
pub use ring::MultiPolyRing;
pub use sparse::SparseBounds;

use crate::error::{same_ring, same_size, within};
use crate::{BigUint, Error, Result, Ring};

/// A letter with an optional index. Variables sort by letter, then by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable {
    letter: char,
    index: Option<u32>,
}

impl Variable {
    /// The same letter with this index: `x1` from `x`.
    pub fn indexed(self, index: u32) -> Self {
        Self { index: Some(index), ..self }
    }
}

impl From<char> for Variable {
    fn from(letter: char) -> Self {
        Self { letter, index: None }
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.letter)?;
        self.index.map_or(Ok(()), |index| write!(f, "{index}"))
    }
}

/// The total degree and then each exponent, so that the natural order is the graded lexicographic.
type Monomial = Vec<u32>;

/// A sparse polynomial, with its ring and its list of variables. Total degrees are below 2^32.
///
/// The operators panic on different rings or lists of variables, and past that degree; the
/// `checked_` methods do not.
#[derive(Clone, Debug, PartialEq)]
pub struct MultiPoly<R: Ring> {
    ring: R,
    variables: Arc<[Variable]>,
    /// No coefficient is zero.
    terms: BTreeMap<Monomial, R::Elem>,
}

crate::operators::ring_operators!(MultiPoly);

fn check_degree(degree: u64) -> Result<u32> {
    within(degree, u32::MAX.into(), "for the degree").map(|()| degree as u32)
}

impl<R: Ring> MultiPoly<R> {
    /// The sum of these terms: an exponent for each variable, and a coefficient.
    pub fn new(
        ring: &R,
        variables: &[Variable],
        terms: impl IntoIterator<Item = (impl AsRef<[u32]>, R::Elem)>,
    ) -> Result<Self> {
        let mut sum = Self::constant(ring, variables, ring.zero());
        for (exponents, c) in terms {
            let exponents = exponents.as_ref();
            same_size(variables.len(), exponents.len())?;
            let degree = check_degree(exponents.iter().map(|&e| u64::from(e)).sum())?;
            sum.add_term(&[&[degree], exponents].concat(), ring.canonical(c));
        }
        Ok(sum)
    }

    /// The constant c.
    pub fn constant(ring: &R, variables: &[Variable], c: R::Elem) -> Self {
        Self::constant_in(ring, variables.into(), ring.canonical(c))
    }

    pub(crate) fn constant_in(ring: &R, variables: Arc<[Variable]>, c: R::Elem) -> Self {
        let monomial = vec![0; variables.len() + 1];
        Self { ring: ring.clone(), variables, terms: BTreeMap::new() }.with([(monomial, c)])
    }

    /// Another polynomial in the same variables, from distinct monomials.
    fn with(&self, terms: impl IntoIterator<Item = (Monomial, R::Elem)>) -> Self {
        let terms = terms.into_iter().filter(|(_, c)| !self.ring.is_zero(c)).collect();
        Self { ring: self.ring.clone(), variables: self.variables.clone(), terms }
    }

    /// A variable's place in a monomial.
    fn place(&self, variable: Variable) -> Option<usize> {
        Some(1 + self.variables.iter().position(|&known| known == variable)?)
    }

    /// One of the variables, as a polynomial.
    pub(crate) fn variable(&self, variable: Variable) -> Option<Self> {
        let mut monomial = vec![0; self.variables.len() + 1];
        (monomial[0], monomial[self.place(variable)?]) = (1, 1);
        Some(self.with([(monomial, self.ring.one())]))
    }

    pub(crate) fn at(&self, monomial: &[u32]) -> Option<&R::Elem> {
        self.terms.get(monomial)
    }

    pub(crate) fn into_monomials(self) -> impl Iterator<Item = (Monomial, R::Elem)> {
        self.terms.into_iter()
    }

    pub(crate) fn add_term(&mut self, monomial: &[u32], c: R::Elem) {
        if let Some(sum) = self.terms.get_mut(monomial) {
            *sum = self.ring.add(sum, &c);
            if self.ring.is_zero(sum) {
                self.terms.remove(monomial);
            }
        } else if !self.ring.is_zero(&c) {
            self.terms.insert(monomial.into(), c);
        }
    }

    pub(crate) fn matches(&self, other: &Self) -> Result<()> {
        same_ring(&self.ring, &other.ring).and(same_ring(&self.variables, &other.variables))
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The variables, whether or not they occur.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The exponents and the coefficient of each term: the highest total degree first, and among
    /// equals the highest power of the first variable.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&[u32], &R::Elem)> {
        self.terms.iter().rev().map(|(monomial, c)| (&monomial[1..], c))
    }

    /// Whether this is the zero polynomial.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The total degree; `None` for zero.
    pub fn degree(&self) -> Option<u32> {
        self.terms.last_key_value().map(|(monomial, _)| monomial[0])
    }

    /// The degree in one variable; `None` for zero.
    pub fn degree_in(&self, variable: Variable) -> Option<u32> {
        let place = self.place(variable);
        self.terms.keys().map(|monomial| place.map_or(0, |place| monomial[place])).max()
    }

    /// The sum.
    pub fn checked_add(&self, other: &Self) -> Result<Self> {
        self.matches(other)?;
        let mut sum = self.clone();
        other.terms.iter().for_each(|(monomial, c)| sum.add_term(monomial, c.clone()));
        Ok(sum)
    }

    /// The difference.
    pub fn checked_sub(&self, other: &Self) -> Result<Self> {
        self.checked_add(&-other)
    }

    /// The product by a constant.
    pub fn scale(&self, factor: &R::Elem) -> Self {
        self.map(&self.ring, |c| self.ring.mul(c, factor))
    }

    /// The image in another ring, coefficient by coefficient.
    pub fn map<S: Ring>(
        &self,
        ring: &S,
        mut image: impl FnMut(&R::Elem) -> S::Elem,
    ) -> MultiPoly<S> {
        let terms = self.terms.iter().map(|(m, c)| (m.clone(), ring.canonical(image(c))));
        MultiPoly::constant_in(ring, self.variables.clone(), ring.zero()).with(terms)
    }

    /// The value at a point, which has a coordinate for each variable.
    pub fn eval(&self, point: &[R::Elem]) -> Result<R::Elem> {
        same_size(self.variables.len(), point.len())?;
        let ring = &self.ring;
        Ok(self.terms().fold(ring.zero(), |sum, (exponents, c)| {
            let powers = point.iter().zip(exponents).map(|(x, &e)| ring.pow(x, e.into()));
            ring.add(&sum, &powers.fold(c.clone(), |term, power| ring.mul(&term, &power)))
        }))
    }

    /// The power of at most one term, whose degree the caller has checked.
    pub(crate) fn pow_of_term(&self, exponent: &BigUint) -> Self {
        let factor = u32::try_from(exponent).unwrap_or(0);
        let constant = vec![0; self.variables.len() + 1];
        let zero = self.ring.zero();
        let (monomial, c) = self.terms.first_key_value().unwrap_or((&constant, &zero));
        self.with([(monomial.iter().map(|e| e * factor).collect(), self.ring.pow_big(c, exponent))])
    }

    /// The quotient, if the division is exact. Over a domain the divisor may be any but zero, and
    /// otherwise its leading coefficient must be a unit.
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        self.divide(divisor, |_| Ok(())).ok()?
    }

    /// Long division, which calls `check` on each coefficient of the quotient and stops at its error.
    pub(crate) fn divide(
        &self,
        divisor: &Self,
        mut check: impl FnMut(&R::Elem) -> Result<()>,
    ) -> Result<Option<Self>> {
        self.matches(divisor)?;
        let (lead, leading) = divisor.terms.last_key_value().ok_or(Error::DivisionByZero)?;
        let ring = &self.ring;
        let mut rest = self.clone();
        let mut quotient = Vec::new();
        let inverse = ring.inv(leading);
        while let Some((top, c)) = rest.terms.pop_last() {
            let shift = top.iter().zip(lead).map(|(a, b)| a.checked_sub(*b));
            let Some(shift) = shift.collect::<Option<Monomial>>() else { return Ok(None) };
            let factor = match &inverse {
                Some(inverse) => ring.mul(&c, inverse),
                None => ring.div(&c, leading).ok_or(Error::NotAUnit)?,
            };
            check(&factor)?;
            rest.add_multiple(&shift, &ring.neg(&factor), divisor.terms.iter().rev().skip(1));
            quotient.push((shift, factor));
        }
        Ok(Some(self.with(quotient)))
    }
}

/// In the order of [`terms`](MultiPoly::terms): `x^2 - 1/2*x*y + 1`.
impl<R: Ring> fmt::Display for MultiPoly<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.format_terms(self.terms()))
    }
}

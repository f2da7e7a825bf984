//! How large a polynomial is, or a result will be, and what a product will cost.
//!
//! The figures are floats, since what is to be refused may be astronomically large.

use num_traits::ToPrimitive;

use crate::expr::Coefficients;
use crate::{BigUint, MultiPoly, Ring};

/// A count as a float that stays finite when multiplied.
pub(crate) fn approximately(n: &BigUint) -> f64 {
    n.to_f64().unwrap_or(f64::INFINITY).min(1e100)
}

/// The monomials of degree at most `degree` in so many variables.
fn monomials(degree: f64, variables: f64) -> f64 {
    let few = degree.min(variables);
    let many = degree.max(variables);
    (1..=few.min(64.0) as u32).map(f64::from).fold(1.0, |count, i| count * (many + i) / i).round()
}

/// Upper bounds on the terms, coefficients and exponents of a polynomial.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub terms: f64,
    /// The bit length of the largest coefficient.
    pub bits: f64,
    /// The least and the greatest of the total degree, and then of each exponent.
    pub(super) ranges: Vec<[f64; 2]>,
    grows: bool,
}

impl Extent {
    pub fn of<R: Coefficients>(poly: &MultiPoly<R>) -> Self {
        let bits = poly.terms.values().map(|c| poly.ring.bits(c)).fold(0.0, f64::max);
        Self { bits, ..Self::of_monomials(poly) }
    }

    /// The bounds, with coefficients taken to be one word long.
    pub(super) fn of_monomials<R: Ring>(poly: &MultiPoly<R>) -> Self {
        let first = poly.terms.keys().next();
        let start = |place: usize| [first.map_or(0.0, |monomial| monomial[place].into()); 2];
        let mut ranges: Vec<[f64; 2]> = (0..=poly.variables.len()).map(start).collect();
        for monomial in poly.terms.keys() {
            for ([low, high], &e) in ranges.iter_mut().zip(monomial) {
                (*low, *high) = (low.min(e.into()), high.max(e.into()));
            }
        }
        Self { terms: poly.terms.len() as f64, bits: 64.0, ranges, grows: R::GROWS }
    }

    pub fn degree(&self) -> f64 {
        self.ranges[0][1]
    }

    /// The place in a monomial with the widest range. The others determine it.
    pub(super) fn widest(&self) -> usize {
        let width = |&place: &usize| (self.ranges[place][1] - self.ranges[place][0]) as u64;
        (0..self.ranges.len()).rev().max_by_key(width).unwrap_or(0)
    }

    /// The length of the polynomial in one variable that holds every monomial in range.
    pub fn slots(&self) -> f64 {
        let widest = self.widest();
        let others = self.ranges.iter().enumerate().filter(|(place, _)| *place != widest);
        others.map(|(_, [low, high])| high - low + 1.0).product()
    }

    /// The same bounds, with no more terms than there are monomials in range.
    fn tightened(self) -> Self {
        let varying = self.ranges[1..].iter().filter(|[low, high]| low < high).count();
        let terms = self.terms.min(self.slots()).min(monomials(self.degree(), varying as f64));
        Self { terms, ..self }
    }

    fn join(&self, other: &Self, range: fn([f64; 2], [f64; 2]) -> [f64; 2]) -> Vec<[f64; 2]> {
        self.ranges.iter().zip(&other.ranges).map(|(&a, &b)| range(a, b)).collect()
    }

    /// The bounds for a sum.
    pub fn plus(&self, other: &Self) -> Self {
        let ranges = self.join(other, |[a, b], [c, d]| [a.min(c), b.max(d)]);
        Self { terms: self.terms + other.terms, bits: self.bits.max(other.bits), ranges, ..*self }
    }

    /// The bounds for a product.
    pub fn times(&self, other: &Self) -> Self {
        let carries = self.terms.min(other.terms).max(1.0).log2();
        let bits =
            if self.grows { self.bits + other.bits + carries } else { self.bits.max(other.bits) };
        let ranges = self.join(other, |[a, b], [c, d]| [a + c, b + d]);
        Self { terms: self.terms * other.terms, bits, ranges, ..*self }.tightened()
    }

    /// The bounds for a power.
    pub fn pow(&self, exponent: f64) -> Self {
        let choices = self.terms.max(1.0);
        let bits = if self.grows { exponent * (self.bits + choices.log2()) } else { self.bits };
        let ranges = self.ranges.iter().map(|range| range.map(|end| end * exponent)).collect();
        Self { terms: monomials(exponent, choices - 1.0), bits, ranges, ..*self }.tightened()
    }

    /// The steps, of some ten nanoseconds each, to multiply two terms and add the product in.
    pub fn pair_steps(variables: usize, a_bits: f64, b_bits: f64) -> f64 {
        let a = a_bits / 64.0;
        let b = b_bits / 64.0;
        30.0 + variables as f64 + 2.0 * (a + b) + a * b / 8.0
    }

    /// The steps of the classical product, and of Kronecker's.
    pub fn product_steps(&self, other: &Self) -> [f64; 2] {
        let pair = Self::pair_steps(self.ranges.len(), self.bits, other.bits);
        let slot = 30.0 + 40.0 * (self.bits + other.bits) / 64.0;
        [self.terms * other.terms * pair, 200.0 + self.times(other).slots() * slot]
    }
}

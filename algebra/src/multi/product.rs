//! Products in several variables.

use super::{Extent, Monomial, check_degree};
use crate::error::within;
use crate::{MultiPoly, Result, Ring};

/// The most coefficients, zeros included, that a dense method lays out.
pub(super) const MAX_SLOTS: u64 = 1 << 25;

impl<R: Ring> MultiPoly<R> {
    /// The product: classical for sparse factors, and Kronecker's for dense ones.
    pub fn checked_mul(&self, other: &Self) -> Result<Self> {
        self.check_product(other)?;
        let a = Extent::of_monomials(self);
        let b = Extent::of_monomials(other);
        let [classical, kronecker] = a.product_steps(&b);
        if classical <= kronecker || a.times(&b).slots() > MAX_SLOTS as f64 {
            self.mul_classical(other)
        } else {
            self.mul_kronecker(other)
        }
    }

    /// Each term by each term, in O(s t log(s t)) for s and t terms.
    pub fn mul_classical(&self, other: &Self) -> Result<Self> {
        self.check_product(other)?;
        let mut product = self.with([]);
        for (shift, factor) in &self.terms {
            product.add_multiple(shift, factor, other.terms.iter());
        }
        Ok(product)
    }

    /// By Kronecker substitution: one product in one variable, whose length is at most that of
    /// the result's degrees plus one, multiplied together. It must be at most 2^25.
    pub fn mul_kronecker(&self, other: &Self) -> Result<Self> {
        self.check_product(other)?;
        let a = Extent::of_monomials(self);
        let b = Extent::of_monomials(other);
        let whole = a.times(&b);
        within(whole.slots() as u64, MAX_SLOTS, "coefficients of a dense polynomial")?;
        // A monomial's index has a digit for each place but one, counted from that place's least
        // value. Leaving out the widest makes a homogeneous product a dimension smaller.
        let left_out = whole.widest();
        let ranges = &whole.ranges;
        let places: Vec<_> = (0..ranges.len()).filter(|&place| place != left_out).collect();
        let radix = |place: usize| (ranges[place][1] - ranges[place][0]) as usize + 1;
        let pack = |poly: &Self, extent: &Extent| {
            let mut packed = Vec::new();
            for (monomial, c) in &poly.terms {
                let index = places.iter().rev().fold(0, |index, &place| {
                    index * radix(place)
                        + (monomial[place] - extent.ranges[place][0] as u32) as usize
                });
                packed.resize(packed.len().max(index + 1), self.ring.zero());
                packed[index] = c.clone();
            }
            packed
        };
        let unpack = |(mut index, c): (usize, R::Elem)| {
            let mut monomial = vec![0; ranges.len()];
            for &place in &places {
                monomial[place] = (index % radix(place)) as u32 + ranges[place][0] as u32;
                index /= radix(place);
            }
            monomial[left_out] = monomial[0].abs_diff(monomial[1..].iter().sum());
            (monomial, c)
        };
        let packed = self.ring.convolve(&pack(self, &a), &pack(other, &b)).into_iter().enumerate();
        Ok(self.with(packed.filter(|(_, c)| !self.ring.is_zero(c)).map(unpack)))
    }

    /// Checks that the product exists: the same ring and variables, and a degree below 2^32.
    pub(super) fn check_product(&self, other: &Self) -> Result<()> {
        self.matches(other)?;
        check_degree([self, other].iter().map(|p| u64::from(p.degree().unwrap_or(0))).sum())
            .map(drop)
    }

    /// Adds the product of one term and several.
    pub(super) fn add_multiple<'a>(
        &mut self,
        shift: &[u32],
        factor: &R::Elem,
        terms: impl Iterator<Item = (&'a Monomial, &'a R::Elem)>,
    ) where
        R: 'a,
    {
        let mut sum = shift.to_vec();
        for (monomial, c) in terms {
            sum.iter_mut().zip(shift.iter().zip(monomial)).for_each(|(sum, (a, b))| *sum = a + b);
            self.add_term(&sum, self.ring.mul(factor, c));
        }
    }
}

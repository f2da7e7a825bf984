//! Products that need nothing of the ring but its operations.

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::same_ring;
use crate::ring::{Pair, add_to, canonical_all, exact_quotient, sub_from};
use crate::{Error, Poly, Result, Ring};

/// The length up to which the classical product wins. Measured with `cargo bench --bench cutoffs`.
pub(crate) const KARATSUBA_CUTOFF: usize = 32;

/// The most dot products that beat a whole fast product.
const FEW_COEFFICIENTS: usize = 32;

pub(crate) fn classical<R: Ring>(ring: &R, a: &[R::Elem], b: &[R::Elem]) -> Vec<R::Elem> {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut product = vec![ring.zero(); short.len().checked_sub(1).map_or(0, |n| n + long.len())];
    short.iter().enumerate().for_each(|(i, c)| ring.add_scaled(&mut product[i..], c, long));
    product
}

/// Some coefficients of the product, each as a dot product.
pub(crate) fn by_dots<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    powers: Range<usize>,
) -> Vec<R::Elem> {
    let reversed: Vec<_> = b.iter().rev().cloned().collect();
    let coefficient = |power: usize| {
        let first = (power + 1).saturating_sub(b.len()).min(a.len());
        ring.dot(&a[first..], &reversed[b.len().saturating_sub(power + 1)..])
    };
    powers.map(coefficient).collect()
}

/// Some coefficients of the product, with zeros past its end.
pub(crate) fn part<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    powers: Range<usize>,
) -> Vec<R::Elem> {
    let (a, b) = (&a[..a.len().min(powers.end)], &b[..b.len().min(powers.end)]);
    if powers.len() <= FEW_COEFFICIENTS {
        return by_dots(ring, a, b, powers);
    }
    // What wraps around may land on the powers below the first that is wanted.
    let beyond_start = (a.len() + b.len()).saturating_sub(powers.start + 1);
    let mut product = ring.convolve_cyclic(a, b, powers.end.max(beyond_start));
    product.resize(powers.end, ring.zero());
    product.split_off(powers.start)
}

/// [`Ring::convolve_pairs`], a product at a time.
pub(crate) fn pairs<R: Ring>(
    ring: &R,
    rows: &[Pair<R::Elem>],
    columns: &[Pair<R::Elem>],
    len: usize,
) -> Vec<Vec<R::Elem>> {
    let entry = |[s, t]: &Pair<R::Elem>, [a, b]: &Pair<R::Elem>| {
        let mut sum = part(ring, s, a, 0..len);
        add_to(ring, &mut sum, &part(ring, t, b, 0..len));
        sum
    };
    rows.iter().flat_map(|row| columns.iter().map(move |column| entry(row, column))).collect()
}

pub(crate) fn karatsuba<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    cutoff: usize,
) -> Vec<R::Elem> {
    karatsuba_over(ring, a, b, &|a, b| {
        (a.len().min(b.len()) <= cutoff.max(1)).then(|| classical(ring, a, b))
    })
}

/// Karatsuba's recursion, down to factors that `base` takes. It must take any of length 1.
pub(crate) fn karatsuba_over<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    base: &impl Fn(&[R::Elem], &[R::Elem]) -> Option<Vec<R::Elem>>,
) -> Vec<R::Elem> {
    if let Some(product) = base(a, b) {
        return product;
    }
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let half = long.len().div_ceil(2);
    let (long_low, long_high) = long.split_at(half);
    let recurse = |a: &[R::Elem], b: &[R::Elem]| karatsuba_over(ring, a, b, base);
    let mut product = vec![ring.zero(); a.len() + b.len() - 1];
    if short.len() <= half {
        add_to(ring, &mut product, &recurse(short, long_low));
        add_to(ring, &mut product[half..], &recurse(short, long_high));
        return product;
    }
    let (short_low, short_high) = short.split_at(half);
    let [long_sum, short_sum] =
        [(long_low, long_high), (short_low, short_high)].map(|(low, high)| {
            let mut sum = low.to_vec();
            add_to(ring, &mut sum, high);
            sum
        });
    let mut middle = recurse(&long_sum, &short_sum);
    for (start, part) in
        [(0, recurse(long_low, short_low)), (2 * half, recurse(long_high, short_high))]
    {
        sub_from(ring, &mut middle, &part);
        add_to(ring, &mut product[start..], &part);
    }
    add_to(ring, &mut product[half..], &middle);
    product
}

impl<R: Ring> Poly<R> {
    /// The product term by term, in O(n^2).
    pub fn mul_classical(&self, other: &Self) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        Ok(self.with(classical(&self.ring, &self.coeffs, &other.coeffs)))
    }

    /// The product by Karatsuba, in O(n^1.59), and classically up to length `cutoff`.
    pub fn mul_karatsuba(&self, other: &Self, cutoff: usize) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        Ok(self.with(karatsuba(&self.ring, &self.coeffs, &other.coeffs, cutoff)))
    }

    /// [`mul_toom`](Self::mul_toom) at 0, 1, -1, 2 and infinity, in O(n^1.47). It divides by 2 and 3.
    pub fn mul_toom3(&self, other: &Self, cutoff: usize) -> Result<Self> {
        self.mul_toom(other, &[0, 1, -1, 2].map(|point| self.ring.int(point)), cutoff)
    }

    /// The product by Toom-k, in O(n^log_k(2k - 1)), and classically up to length `cutoff`. The
    /// factors are cut in k parts and evaluated at infinity and at the 2k - 2 `points`, whose
    /// differences the ring must be able to divide by.
    pub fn mul_toom(&self, other: &Self, points: &[R::Elem], cutoff: usize) -> Result<Self> {
        let ring = &self.ring;
        same_ring(ring, &other.ring)?;
        if points.is_empty() || points.len() % 2 == 1 {
            return Err(Error::Invalid("Toom-k takes 2k - 2 points, for some k of at least 2"));
        }
        let points = &canonical_all(ring, points);
        for (i, point) in points.iter().enumerate() {
            let mut gaps = points[..i].iter().map(|earlier| ring.sub(point, earlier));
            gaps.try_for_each(|gap| ring.div(&gap, &gap).map(drop)).ok_or(Error::RepeatedPoints)?;
        }
        Ok(self.toom(other, points, cutoff.max(1)))
    }

    fn toom(&self, other: &Self, points: &[R::Elem], cutoff: usize) -> Self {
        let (ring, k) = (&self.ring, points.len() / 2 + 1);
        if self.len().min(other.len()) <= cutoff {
            return self.with(classical(ring, &self.coeffs, &other.coeffs));
        }
        let block = self.len().max(other.len()).div_ceil(k);
        let value = |factor: &Self, point: &R::Elem| {
            let parts = factor.coeffs.chunks(block).rev();
            parts
                .fold(Self::zero(ring), |value, part| value.scale(point) + self.with(part.to_vec()))
        };
        let [a_top, b_top] = [self, other].map(|factor| factor.shift_down((k - 1) * block));
        let mut terms: Vec<_> = points
            .iter()
            .map(|point| value(self, point).toom(&value(other, point), points, cutoff))
            .collect();
        // Newton's divided differences. The last one is the leading term, the value at infinity.
        for order in 1..points.len() {
            for i in (order..points.len()).rev() {
                let gap = ring.sub(&points[i], &points[i - order]);
                terms[i] = (&terms[i] - &terms[i - 1]).map(ring, |c| exact_quotient(ring, c, &gap));
            }
        }
        let newton_form = terms.iter().zip(points).rev();
        newton_form.fold(a_top.toom(&b_top, points, cutoff), |sum, (term, point)| {
            sum.shift_up(block) - sum.scale(point) + term
        })
    }

    /// The product modulo x^len, in O(M(len)).
    pub fn mul_truncated(&self, other: &Self, len: usize) -> Result<Self> {
        self.mul_middle(other, 0..len)
    }

    /// The middle product: the coefficients of these powers of x in the product, moved down to 1.
    /// Modulo a word, the middle n of a 2n by n product cost as much as an n by n product.
    pub fn mul_middle(&self, other: &Self, powers: Range<usize>) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        let powers = powers.start..powers.end.min(self.len() + other.len());
        Ok(self.with(part(&self.ring, &self.coeffs, &other.coeffs, powers)))
    }
}

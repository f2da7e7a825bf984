//! Products that need nothing of the ring but its operations.

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::same_ring;
use crate::ring::convolution::{classical, karatsuba, middle_product};
use crate::ring::{canonical_all, exact_quotient};
use crate::{Error, Poly, Result, Ring};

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
        let ring = &self.ring;
        let k = points.len() / 2 + 1;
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
        Ok(self.with(middle_product(&self.ring, &self.coeffs, &other.coeffs, powers)))
    }
}

//! Evaluation and interpolation at 1, q, q^2, ..., each in O(M(n)).

use alloc::vec::Vec;

use super::tree::lagrange_weights;
use crate::ring::convolution::middle_product;
use crate::ring::powers;
use crate::{Poly, Result, Ring};

/// q^(k (k - 1) / 2) for each k. Unlike q^(k^2 / 2), it needs no square root of q.
fn chirp<R: Ring>(ring: &R, ratio: &R::Elem) -> impl Iterator<Item = R::Elem> {
    powers(ring, ratio).scan(ring.one(), |chirp, power| {
        let next = ring.mul(chirp, &power);
        Some(core::mem::replace(chirp, next))
    })
}

impl<R: Ring> Poly<R> {
    /// The product of x - q^i for i below `count`, by doubling.
    pub fn from_geometric_roots(ring: &R, ratio: &R::Elem, count: usize) -> Self {
        if count == 0 {
            return Self::one(ring);
        }
        let half = Self::from_geometric_roots(ring, ratio, count / 2);
        let shift = ring.pow(&ring.canonical(ratio.clone()), count as u64 / 2);
        let scaled =
            half.coeffs.iter().rev().zip(powers(ring, &shift)).map(|(c, p)| ring.mul(c, &p));
        let even = half.with(scaled.collect()).reverse(half.len()) * &half;
        if count % 2 == 1 { even * Self::linear(ring, &ring.mul(&shift, &shift)) } else { even }
    }

    /// The values at the first `count` powers of q, by Bluestein's one product. If q is no unit,
    /// they are found as at any other points.
    pub fn eval_geometric(&self, ratio: &R::Elem, count: usize) -> Vec<R::Elem> {
        let ring = &self.ring;
        let ratio = &self.ring.canonical(ratio.clone());
        let (Some(inverse), Some(degree)) = (ring.inv(ratio), self.degree()) else {
            return self.eval_many(&powers(ring, ratio).take(count).collect::<Vec<_>>());
        };
        let inverse_chirp: Vec<_> = chirp(ring, &inverse).take(count.max(self.len())).collect();
        let weighted: Vec<_> =
            self.coeffs.iter().zip(&inverse_chirp).map(|(c, u)| ring.mul(c, u)).rev().collect();
        let chirp: Vec<_> = chirp(ring, ratio).take(degree + count).collect();
        let sums = middle_product(ring, &weighted, &chirp, degree..degree + count);
        sums.iter()
            .zip(&inverse_chirp)
            .map(|(sum, inverse_chirp)| ring.mul(sum, inverse_chirp))
            .collect()
    }

    /// The polynomial of degree below n with these values at the first n powers of q, after Bostan
    /// and Schost. The order of q must be at least n.
    pub fn interpolate_geometric(ring: &R, ratio: &R::Elem, values: &[R::Elem]) -> Result<Self> {
        GeometricInterpolation::new(ring, ratio, values.len())?.interpolate(values)
    }
}

/// What all interpolations at the first n powers of q share.
pub(crate) struct GeometricInterpolation<R: Ring> {
    ratio: R::Elem,
    /// The product of 1 - q^i x.
    denominator: Poly<R>,
    /// For each point, the inverse of the product of its differences from the others.
    weights: Vec<R::Elem>,
}

impl<R: Ring> GeometricInterpolation<R> {
    /// Gives [`Error::RepeatedPoints`](crate::Error::RepeatedPoints) if the order of q is below n.
    pub fn new(ring: &R, ratio: &R::Elem, n: usize) -> Result<Self> {
        let product = Poly::from_geometric_roots(ring, ratio, n);
        let slopes = product.derivative().eval_geometric(ratio, n);
        let weights = lagrange_weights(ring, &vec![ring.one(); n], &slopes)?;
        Ok(Self { ratio: ratio.clone(), denominator: product.reverse(n + 1), weights })
    }

    /// The polynomial of degree below n with these n values.
    pub fn interpolate(&self, values: &[R::Elem]) -> Result<Poly<R>> {
        let ring = &self.denominator.ring;
        let n = self.weights.len();
        let weighted = values.iter().zip(&self.weights);
        let weighted = weighted.map(|(value, w)| ring.mul(&ring.canonical(value.clone()), w));
        // At infinity, the sum of w_i / (x - q^i) expands to the values of the sum of w_i x^i.
        let expansion = Poly::raw(ring, weighted.collect()).eval_geometric(&self.ratio, n);
        Ok(Poly::raw(ring, expansion).mul_truncated(&self.denominator, n)?.reverse(n))
    }
}

//! Polynomials from their values.

use alloc::vec::Vec;

use super::SubproductTree;
use super::tree::lagrange_weights;
use crate::{Poly, Result, Ring};

/// The points up to which Lagrange's formula wins. Measured with `cargo bench --bench cutoffs`.
const LAGRANGE_CUTOFF: usize = 16;

impl<R: Ring> Poly<R> {
    /// The polynomial of degree below n with these values at n points, whose differences are units.
    pub fn interpolate(ring: &R, points: &[R::Elem], values: &[R::Elem]) -> Result<Self> {
        if points.len() <= LAGRANGE_CUTOFF {
            Self::interpolate_lagrange(ring, points, values)
        } else {
            SubproductTree::new(ring, points).interpolate(values)
        }
    }

    /// [`interpolate`](Self::interpolate) by Lagrange's formula, in O(n^2).
    pub fn interpolate_lagrange(ring: &R, points: &[R::Elem], values: &[R::Elem]) -> Result<Self> {
        let product = Self::from_roots(ring, points);
        let slope = product.derivative();
        let slopes: Vec<_> = points.iter().map(|point| slope.eval(point)).collect();
        let mut sum = vec![ring.zero(); points.len()];
        for (point, weight) in points.iter().zip(lagrange_weights(ring, values, &slopes)?) {
            ring.add_scaled(&mut sum, &weight, &product.over(&Self::linear(ring, point)).coeffs);
        }
        Ok(product.with(sum))
    }
}

//! Trilinear forms: what a scheme is to compute.

use alloc::vec::Vec;

use super::checked_size;
use crate::error::same_size;
use crate::ring::canonical_all;
use crate::{Result, Ring};

/// The sum of t_ijk x_i y_j z_k, with up to 2^24 coefficients, zeros included.
#[derive(Clone, Debug, PartialEq)]
pub struct TrilinearForm<R: Ring> {
    ring: R,
    dimensions: [usize; 3],
    /// k varies fastest, and then j.
    coeffs: Vec<R::Elem>,
}

impl<R: Ring> TrilinearForm<R> {
    /// The form with t_ijk = `coeff([i, j, k])`.
    pub fn from_fn(
        ring: &R,
        dimensions: [usize; 3],
        mut coeff: impl FnMut([usize; 3]) -> R::Elem,
    ) -> Result<Self> {
        let [_, columns, depth] = dimensions;
        let indices = (0..checked_size(&dimensions)?)
            .map(|n| [n / depth / columns, n / depth % columns, n % depth]);
        let coeffs = indices.map(|index| ring.canonical(coeff(index))).collect();
        Ok(Self { ring: ring.clone(), dimensions, coeffs })
    }

    /// The product of polynomials with m and n coefficients.
    pub fn polynomial_product(ring: &R, m: usize, n: usize) -> Result<Self> {
        let len = m.saturating_add(n).saturating_sub(1);
        Self::from_fn(ring, [m, n, len], |[i, j, k]| ring.int((i + j == k).into()))
    }

    /// The product of an m by n matrix and an n by p matrix. All entries go row after row.
    pub fn matrix_product(ring: &R, [m, n, p]: [usize; 3]) -> Result<Self> {
        checked_size(&[m, n, p])?;
        Self::from_fn(ring, [m * n, n * p, m * p], |[a, b, c]| {
            ring.int((a % n == b / p && a / n == c / p && b % p == c % p).into())
        })
    }

    /// The lengths of x, y and z.
    pub fn dimensions(&self) -> [usize; 3] {
        self.dimensions
    }

    /// t_ijk; `None` out of bounds.
    pub fn coeff(&self, [i, j, k]: [usize; 3]) -> Option<&R::Elem> {
        let [rows, columns, depth] = self.dimensions;
        (i < rows && j < columns && k < depth).then(|| &self.coeffs[(i * columns + j) * depth + k])
    }

    /// The value at x, y and z.
    pub fn eval(&self, vectors: [&[R::Elem]; 3]) -> Result<R::Elem> {
        let ring = &self.ring;
        let mut sums = self.coeffs.clone();
        for (vector, &len) in vectors.iter().zip(&self.dimensions).rev() {
            same_size(len, vector.len())?;
            let vector = canonical_all(ring, vector);
            sums = sums.chunks(len.max(1)).map(|line| ring.dot(line, &vector)).collect();
        }
        Ok(sums.pop().unwrap_or_else(|| ring.zero()))
    }
}

//! One polynomial at another.

use alloc::vec::Vec;

use super::Modulus;
use crate::error::same_ring;
use crate::{Matrix, Poly, Result, Ring};

impl<R: Ring> Poly<R> {
    /// f(inner), by halving f, in O(M(n) log n) for a result of degree n.
    pub fn compose(&self, inner: &Self) -> Result<Self> {
        same_ring(&self.ring, &inner.ring)?;
        let mut parts: Vec<_> = self.coeffs.iter().map(|c| self.with(vec![c.clone()])).collect();
        let mut power = inner.clone();
        while parts.len() > 1 {
            let join = |pair: &[Self]| {
                pair.get(1).map_or_else(|| pair[0].clone(), |high| high * &power + &pair[0])
            };
            parts = parts.chunks(2).map(join).collect();
            if parts.len() > 1 {
                power = &power * &power;
            }
        }
        Ok(parts.pop().unwrap_or_else(|| self.clone()))
    }

    /// The Taylor shift f(x + c), in O(M(n) log n) and in any characteristic.
    pub fn taylor_shift(&self, c: &R::Elem) -> Self {
        self.compose(&Self::new(&self.ring, [c.clone(), self.ring.one()]))
            .expect("the ring is the same")
    }

    /// f(inner) modulo a polynomial, by Brent and Kung's baby steps and giant steps: 2 sqrt(n)
    /// modular products and one matrix product.
    pub fn compose_mod(&self, inner: &Self, modulus: &Modulus<R>) -> Result<Self> {
        self.compose_with(&modulus.div_rem(inner)?.1, |f| modulus.rem(f))
    }

    pub(super) fn compose_with(
        &self,
        inner: &Self,
        reduce: impl Fn(&Self) -> Self,
    ) -> Result<Self> {
        let ring = &self.ring;
        same_ring(ring, &inner.ring)?;
        let stride = self.len().isqrt().max(1);
        let powers =
            core::iter::successors(Some(reduce(&Self::one(ring))), |p| Some(reduce(&(p * inner))));
        let babies: Vec<_> = powers.take(stride + 1).collect();
        let width = babies.iter().map(Self::len).max().unwrap_or(0);
        let blocks =
            self.in_rows(stride) * Matrix::from_fn(ring, stride, width, |i, j| babies[i].coeff(j));
        let rows = (0..blocks.rows()).rev().map(|i| self.with(blocks.row(i).to_vec()));
        Ok(rows.fold(Self::zero(ring), |sum, block| reduce(&(sum * &babies[stride])) + block))
    }

    /// The coefficients, `width` to a row.
    pub(super) fn in_rows(&self, width: usize) -> Matrix<R> {
        Matrix::from_fn(&self.ring, self.len().div_ceil(width), width, |i, j| {
            self.coeff(i * width + j)
        })
    }
}

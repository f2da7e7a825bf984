//! Evaluation and interpolation at many points.

use alloc::vec::Vec;

use crate::error::{same_ring, same_size};
use crate::euclid::{combine_up, product_tree};
use crate::ring::convolution::middle_product;
use crate::ring::{canonical_all, powers};
use crate::{Error, Matrix, Poly, Result, Ring};

/// The points, or the length, up to which Horner's rule at each point wins. Measured with
/// `cargo bench --bench cutoffs`.
const HORNER_CUTOFF: usize = 80;

/// The products of x - point over halves, quarters and so on of some points. Building it, and each
/// use, costs O(M(n) log n).
#[derive(Clone, Debug)]
pub struct SubproductTree<R: Ring> {
    levels: Vec<Vec<Poly<R>>>,
    root: Poly<R>,
}

impl<R: Ring> SubproductTree<R> {
    /// The tree of these points.
    pub fn new(ring: &R, points: &[R::Elem]) -> Self {
        let leaves = points.iter().map(|point| Poly::linear(ring, point)).collect();
        let levels = product_tree(leaves, |a, b| a * b);
        let root = levels.last().and_then(|top| top.first()).cloned();
        Self { root: root.unwrap_or_else(|| Poly::one(ring)), levels }
    }

    /// The product of x - point over all the points.
    pub fn root(&self) -> &Poly<R> {
        &self.root
    }

    /// The values at the points, by the tree of remainders.
    pub fn evaluate(&self, poly: &Poly<R>) -> Result<Vec<R::Elem>> {
        same_ring(&poly.ring, &self.root.ring)?;
        let remainders =
            self.levels.iter().rev().try_fold(vec![poly.clone()], |above, level| {
                level
                    .iter()
                    .enumerate()
                    .map(|(i, node)| above[i / 2].rem(node))
                    .collect::<Result<Vec<_>>>()
            })?;
        Ok(remainders.iter().map(|rest| rest.coeff(0)).collect())
    }

    /// As [`evaluate`](Self::evaluate), by Tellegen's principle: the transpose of
    /// [`combine`](Self::combine). After one division of series, each node takes a middle product in
    /// place of a division.
    pub fn evaluate_transposed(&self, poly: &Poly<R>) -> Result<Vec<R::Elem>> {
        let ring = &self.root.ring;
        let count = self.levels[0].len();
        // Each node holds as many terms of (poly mod node) / node at infinity as its degree.
        let inverse = self.root.reverse(count + 1).inverse_series(count)?;
        let top = poly.rem(&self.root)?.reverse(count).mul_truncated(&inverse, count)?;
        let leaves =
            self.levels.iter().rev().skip(1).fold(vec![top.padded(count)], |above, level| {
                let child = |i: usize| {
                    let parent: &Vec<_> = &above[i / 2];
                    let Some(sibling) = level.get(i ^ 1) else { return parent.clone() };
                    let reversed: Vec<_> = sibling.coeffs.iter().rev().cloned().collect();
                    middle_product(ring, parent, &reversed, reversed.len() - 1..parent.len())
                };
                (0..level.len()).map(child).collect()
            });
        Ok(leaves.concat())
    }

    /// The polynomial of degree below n with these values at the points.
    pub fn interpolate(&self, values: &[R::Elem]) -> Result<Poly<R>> {
        let slopes = self.evaluate(&self.root.derivative())?;
        self.combine(&lagrange_weights(&self.root.ring, values, &slopes)?)
    }

    /// The numerator of the sum of weight / (x - point).
    pub fn combine(&self, weights: &[R::Elem]) -> Result<Poly<R>> {
        same_size(self.levels[0].len(), weights.len())?;
        let ring = &self.root.ring;
        let leaves = weights.iter().map(|weight| Poly::constant(ring, weight.clone())).collect();
        let mut sum = combine_up(&self.levels, leaves, |a, m, b, n| a * n + b * m);
        Ok(sum.pop().unwrap_or_else(|| Poly::zero(ring)))
    }
}

/// Each value over the product of its point's differences from the others.
pub(crate) fn lagrange_weights<R: Ring>(
    ring: &R,
    values: &[R::Elem],
    slopes: &[R::Elem],
) -> Result<Vec<R::Elem>> {
    same_size(slopes.len(), values.len())?;
    let weight =
        |(value, slope)| Ok(ring.mul(value, &ring.inv(slope).ok_or(Error::RepeatedPoints)?));
    canonical_all(ring, values).iter().zip(slopes).map(weight).collect()
}

impl<R: Ring> Poly<R> {
    /// The values at many points, by Horner's rule or a [`SubproductTree`].
    pub fn eval_many(&self, points: &[R::Elem]) -> Vec<R::Elem> {
        if R::GROWS || points.len().min(self.len()) <= HORNER_CUTOFF {
            return points.iter().map(|point| self.eval(point)).collect();
        }
        let trees = points.chunks(self.len()).map(|points| SubproductTree::new(&self.ring, points));
        trees.flat_map(|tree| tree.evaluate(self).expect("the ring is the same")).collect()
    }

    /// The values at about sqrt(n) points, by one product of matrices of that size.
    pub fn eval_by_matrix(&self, points: &[R::Elem]) -> Vec<R::Elem> {
        let ring = &self.ring;
        let stride = self.len().isqrt().max(1);
        let babies: Vec<Vec<_>> =
            points.iter().map(|x| powers(ring, x).take(stride + 1).collect()).collect();
        let blocks = self.in_rows(stride)
            * Matrix::from_fn(ring, stride, points.len(), |i, j| babies[j][i].clone());
        (0..points.len()).map(|j| self.with(blocks.column(j)).eval(&babies[j][stride])).collect()
    }
}

//! Evaluation and interpolation with derivatives, each in O(M(n) log n).
//!
//! The Taylor coefficients of f at a point are f, f', f''/2 and so on. They make sense in any
//! characteristic, as the coefficients of f(x + point).

use alloc::vec::Vec;

use crate::euclid::{cofactors_down, combine_up, product_tree};
use crate::{Error, Field, Poly, Result, Ring};

impl<R: Ring> Poly<R> {
    /// For each point and count, that many Taylor coefficients there: f, f', f''/2 and so on.
    pub fn eval_hermite(&self, points: &[(R::Elem, usize)]) -> Vec<Vec<R::Elem>> {
        let levels = power_tree(&self.ring, points.iter().map(|(point, count)| (point, *count)));
        let remainders = levels.iter().rev().fold(vec![self.clone()], |above, level| {
            level.iter().enumerate().map(|(i, node)| &above[i / 2] % node).collect()
        });
        let taylor = |((point, count), rest): (&(R::Elem, usize), Self)| {
            rest.taylor_shift(point).padded(*count)
        };
        points.iter().zip(remainders).map(taylor).collect()
    }
}

impl<F: Field> Poly<F> {
    /// Hermite interpolation: the polynomial of least degree with these Taylor coefficients at
    /// each point. They are f, f', f''/2 and so on, which make sense in any characteristic.
    pub fn interpolate_hermite(field: &F, conditions: &[(F::Elem, Vec<F::Elem>)]) -> Result<Self> {
        let levels = power_tree(field, conditions.iter().map(|(x, taylor)| (x, taylor.len())));
        let cofactors = cofactors_down(&levels, Self::one(field), |a, b, node| (a * b).rem(node))?;
        // The partial fraction at each point is a quotient of series in x - point.
        let numerator = |((point, taylor), cofactor): (&(F::Elem, Vec<F::Elem>), &Self)| {
            if taylor.is_empty() {
                return Ok(Self::zero(field));
            }
            let inverse = cofactor.taylor_shift(point).inverse_series(taylor.len());
            let inverse = inverse.map_err(|_| Error::RepeatedPoints)?;
            let local =
                Self::new(field, taylor.iter().cloned()).mul_truncated(&inverse, taylor.len())?;
            Ok(local.taylor_shift(&field.neg(&field.canonical(point.clone()))))
        };
        let numerators = conditions.iter().zip(&cofactors).map(numerator).collect::<Result<_>>()?;
        let mut sum = combine_up(&levels, numerators, |a, m, b, n| a * n + b * m);
        Ok(sum.pop().unwrap_or_else(|| Self::zero(field)))
    }
}

/// The product tree of (x - point)^count.
fn power_tree<'a, R: Ring + 'a>(
    ring: &R,
    points: impl Iterator<Item = (&'a R::Elem, usize)>,
) -> Vec<Vec<Poly<R>>> {
    let leaves = points.map(|(point, count)| Poly::linear(ring, point).pow(count as u64));
    product_tree(leaves.collect(), |a, b| a * b)
}

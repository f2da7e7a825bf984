//! Matrices of polynomials, by evaluation and interpolation on a geometric sequence.

use alloc::vec::Vec;

use crate::{Error, Field, Matrix, Poly, PolyRing, Result};

impl<F: Field> Matrix<PolyRing<F>> {
    /// The product, from those at the powers of `ratio`. Its order must exceed the product's
    /// degree; otherwise the result is [`Error::FieldTooSmall`].
    pub fn mul_geometric(&self, other: &Self, ratio: &F::Elem) -> Result<Self> {
        self.fits(other)?;
        let count = degree(&self.entries) + degree(&other.entries) + 1;
        let pairs = self.values(ratio, count).zip(other.values(ratio, count));
        let products: Vec<_> = pairs.map(|(a, b)| a * b).collect();
        let entry = |k: usize| {
            self.interpolate(ratio, products.iter().map(|at| at.entries[k].clone()).collect())
        };
        let entries = (0..self.rows * other.columns).map(entry).collect::<Result<_>>()?;
        Ok(Self { ring: self.ring.clone(), rows: self.rows, columns: other.columns, entries })
    }

    /// The determinant, from those at the powers of `ratio`. Its order must exceed the sum of the
    /// rows' degrees; otherwise the result is [`Error::FieldTooSmall`].
    pub fn determinant_geometric(&self, ratio: &F::Elem) -> Result<Poly<F>> {
        let count = (0..self.size()?).map(|i| degree(self.row(i))).sum::<usize>() + 1;
        self.interpolate(
            ratio,
            self.values(ratio, count).map(|at| at.plu().determinant()).collect(),
        )
    }

    fn values(&self, ratio: &F::Elem, count: usize) -> impl Iterator<Item = Matrix<F>> {
        let values: Vec<_> =
            self.entries.iter().map(|entry| entry.eval_geometric(ratio, count)).collect();
        (0..count).map(move |k| {
            Matrix::from_fn(self.ring.base(), self.rows, self.columns, |i, j| {
                values[i * self.columns + j][k].clone()
            })
        })
    }

    fn interpolate(&self, ratio: &F::Elem, values: Vec<F::Elem>) -> Result<Poly<F>> {
        Poly::interpolate_geometric(self.ring.base(), ratio, &values)
            .map_err(|_| Error::FieldTooSmall)
    }
}

fn degree<F: Field>(polys: &[Poly<F>]) -> usize {
    polys.iter().filter_map(Poly::degree).max().unwrap_or(0)
}

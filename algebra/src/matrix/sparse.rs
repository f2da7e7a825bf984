//! Matrices that are mostly zero.

use std::collections::BTreeMap;

use crate::error::{same_ring, same_size};
use crate::{Error, Matrix, Result, Ring};

/// A matrix that keeps only its nonzero entries, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix<R: Ring> {
    ring: R,
    columns: usize,
    /// Where each row starts in `places` and `values`, and where the last one ends.
    starts: Vec<usize>,
    places: Vec<usize>,
    values: Vec<R::Elem>,
}

impl<R: Ring> SparseMatrix<R> {
    /// The matrix of these `(row, column, value)`. Values at the same place add up.
    pub fn new(
        ring: &R,
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, R::Elem)>,
    ) -> Result<Self> {
        let mut sums = BTreeMap::new();
        for (i, j, value) in entries {
            if i >= rows || j >= columns {
                return Err(Error::Invalid("an entry lies outside the matrix"));
            }
            let sum = sums.entry((i, j)).or_insert_with(|| ring.zero());
            *sum = ring.add(sum, &ring.canonical(value));
        }
        let (places, values): (Vec<_>, _) =
            sums.into_iter().filter(|(_, sum)| !ring.is_zero(sum)).unzip();
        let starts = (0..=rows).map(|row| places.partition_point(|&(i, _)| i < row)).collect();
        let places = places.into_iter().map(|(_, j)| j).collect();
        Ok(Self { ring: ring.clone(), columns, starts, places, values })
    }

    /// The ring of the entries.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The nonzero entries, as `(row, column, value)` in order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, R::Elem)> {
        (0..self.rows()).flat_map(move |i| self.row(i).map(move |(j, value)| (i, j, value.clone())))
    }

    fn row(&self, i: usize) -> impl Iterator<Item = (usize, &R::Elem)> {
        let span = self.starts[i]..self.starts[i + 1];
        self.places[span.clone()].iter().copied().zip(&self.values[span])
    }

    /// The same matrix, dense.
    pub fn to_dense(&self) -> Matrix<R> {
        let mut dense = Matrix::zero(&self.ring, self.rows(), self.columns);
        self.entries().for_each(|(i, j, value)| dense.row_mut(i)[j] = value);
        dense
    }

    /// The sum.
    pub fn checked_add(&self, other: &Self) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        same_size(self.rows(), other.rows()).and(same_size(self.columns, other.columns))?;
        Self::new(&self.ring, self.rows(), self.columns, self.entries().chain(other.entries()))
    }

    /// The product by a column vector, in one operation for each entry.
    pub fn mul_vector(&self, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
        same_size(self.columns, vector.len())?;
        let mut gathered = Vec::new();
        let entry = |span: &[usize]| {
            gathered.clear();
            gathered.extend(self.places[span[0]..span[1]].iter().map(|&j| vector[j].clone()));
            self.ring.dot(&gathered, &self.values[span[0]..])
        };
        Ok(self.starts.windows(2).map(entry).collect())
    }

    /// The product by a dense matrix.
    pub fn mul_dense(&self, other: &Matrix<R>) -> Result<Matrix<R>> {
        same_ring(&self.ring, &other.ring).and(same_size(self.columns, other.rows))?;
        let mut product = Matrix::zero(&self.ring, self.rows(), other.columns);
        self.entries().for_each(|(i, j, value)| {
            self.ring.add_scaled(product.row_mut(i), &value, other.row(j))
        });
        Ok(product)
    }

    /// The product by a sparse matrix.
    pub fn checked_mul(&self, other: &Self) -> Result<Self> {
        let ring = &self.ring;
        same_ring(ring, &other.ring).and(same_size(self.columns, other.rows()))?;
        let terms = self
            .entries()
            .flat_map(|(i, k, a)| other.row(k).map(move |(j, b)| (i, j, ring.mul(&a, b))));
        Self::new(ring, self.rows(), other.columns, terms)
    }
}

//! Matrices that are mostly zero.

use alloc::vec::Vec;

use super::admit;
use crate::error::{same_ring, same_size};
use crate::{Error, Matrix, Result, Ring};

/// A matrix that keeps only its nonzero entries, row by row.
///
/// The operators panic on different rings or shapes that do not fit, and the `checked_` methods do
/// not.
///
/// ```
/// use zech_algebra::PrimeField;
/// use zech_algebra::matrix::SparseMatrix;
///
/// let entries = [(0, 0, 1), (0, 2, 1), (1, 1, 1), (1, 2, 1)];
/// let a = SparseMatrix::new(&PrimeField::new(2)?, 2, 3, entries)?;
/// assert_eq!(a.kernel_vector(&mut rand::rng())?, [1, 1, 1]);
/// # Ok::<(), zech_algebra::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix<R: Ring> {
    ring: R,
    columns: usize,
    /// Where each row starts in `places` and `values`, and where the last one ends.
    starts: Vec<usize>,
    places: Vec<usize>,
    values: Vec<R::Elem>,
}

crate::operators::ring_operators!(SparseMatrix);

impl<R: Ring> SparseMatrix<R> {
    /// The matrix of these `(row, column, value)`, in any order. Values at the same place add up.
    pub fn new(
        ring: &R,
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, R::Elem)>,
    ) -> Result<Self> {
        let mut by_row = vec![Vec::new(); rows];
        for (i, j, value) in entries {
            if i >= rows || j >= columns {
                return Err(Error::Invalid("an entry lies outside the matrix; count from 0"));
            }
            by_row[i].push((j, ring.canonical(value)));
        }
        Ok(Self::from_rows(ring, columns, by_row))
    }

    /// The nonzero entries of a dense matrix.
    pub fn from_dense(dense: &Matrix<R>) -> Self {
        let row = |i| dense.row(i).iter().cloned().enumerate().collect();
        Self::from_rows(&dense.ring, dense.columns, (0..dense.rows).map(row))
    }

    /// Each row is a sum of `(column, value)`.
    fn from_rows(
        ring: &R,
        columns: usize,
        rows: impl IntoIterator<Item = Vec<(usize, R::Elem)>>,
    ) -> Self {
        let mut starts = vec![0];
        let mut places = Vec::new();
        let mut values = Vec::new();
        for mut row in rows {
            row.sort_by_key(|&(j, _)| j);
            for terms in row.chunk_by(|a, b| a.0 == b.0) {
                let sum = terms.iter().fold(ring.zero(), |sum, (_, term)| ring.add(&sum, term));
                if !ring.is_zero(&sum) {
                    places.push(terms[0].0);
                    values.push(sum);
                }
            }
            starts.push(places.len());
        }
        Self { ring: ring.clone(), columns, starts, places, values }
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

    /// The transpose.
    pub fn transpose(&self) -> Self {
        let mut by_column = vec![Vec::new(); self.columns];
        self.entries().for_each(|(i, j, value)| by_column[j].push((i, value)));
        Self::from_rows(&self.ring, self.rows(), by_column)
    }

    /// The product by a constant.
    pub fn scale(&self, factor: &R::Elem) -> Self {
        let factor = &self.ring.canonical(factor.clone());
        let row = |i| self.row(i).map(|(j, value)| (j, self.ring.mul(value, factor))).collect();
        Self::from_rows(&self.ring, self.columns, (0..self.rows()).map(row))
    }

    /// The sum.
    pub fn checked_add(&self, other: &Self) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        same_size(self.rows(), other.rows()).and(same_size(self.columns, other.columns))?;
        let row =
            |i| self.row(i).chain(other.row(i)).map(|(j, value)| (j, value.clone())).collect();
        Ok(Self::from_rows(&self.ring, self.columns, (0..self.rows()).map(row)))
    }

    /// The difference.
    pub fn checked_sub(&self, other: &Self) -> Result<Self> {
        self.checked_add(&-other)
    }

    /// The product by a column vector, in one operation for each entry.
    pub fn mul_vector(&self, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
        Ok(self.times(&admit(&self.ring, self.columns, vector)?))
    }

    pub(super) fn times(&self, vector: &[R::Elem]) -> Vec<R::Elem> {
        let mut gathered = Vec::new();
        let entry = |span: &[usize]| {
            gathered.clear();
            gathered.extend(self.places[span[0]..span[1]].iter().map(|&j| vector[j].clone()));
            self.ring.dot(&gathered, &self.values[span[0]..])
        };
        self.starts.windows(2).map(entry).collect()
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

    /// The product by a sparse matrix, row by row, in one operation for each pair of entries that
    /// meet.
    pub fn checked_mul(&self, other: &Self) -> Result<Self> {
        let ring = &self.ring;
        same_ring(ring, &other.ring).and(same_size(self.columns, other.rows()))?;
        let terms = |(k, a)| other.row(k).map(move |(j, b)| (j, ring.mul(a, b)));
        let row = |i| self.row(i).flat_map(terms).collect();
        Ok(Self::from_rows(ring, other.columns, (0..self.rows()).map(row)))
    }
}

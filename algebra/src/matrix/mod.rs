//! Dense, structured and sparse matrices.

mod annihilators;
mod elimination;
mod fraction_free;
mod modular;
mod polynomial;
mod product;
mod sparse;
mod structured;
mod wiedemann;

use std::ops::{Index, Range};

pub use elimination::Plu;
use rand::Rng;
pub use sparse::SparseMatrix;
pub use structured::{Cauchy, Hankel, Toeplitz, Vandermonde};

use crate::error::{same_ring, same_size};
use crate::ring::{add_to, sub_from};
use crate::{Result, Ring};

/// A dense matrix, with its ring. Either dimension may be zero.
///
/// The operators panic on different rings or shapes that do not fit, and the `checked_` methods do
/// not. Indexing by `(row, column)` panics out of bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<R: Ring> {
    ring: R,
    rows: usize,
    columns: usize,
    /// Row after row.
    entries: Vec<R::Elem>,
}

crate::operators::ring_operators!(Matrix);

impl<R: Ring> Matrix<R> {
    /// The matrix of these rows, which must be equally long.
    pub fn new(ring: &R, rows: &[impl AsRef<[R::Elem]>]) -> Result<Self> {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        rows.iter().try_for_each(|row| same_size(columns, row.as_ref().len()))?;
        Ok(Self::from_fn(ring, rows.len(), columns, |i, j| rows[i].as_ref()[j].clone()))
    }

    /// The matrix of the images of these integers.
    pub fn from_ints<const N: usize>(ring: &R, rows: &[[i64; N]]) -> Self {
        Self::from_fn(ring, rows.len(), N, |i, j| ring.int(rows[i][j]))
    }

    /// The matrix whose entry in row i and column j is `entry(i, j)`.
    pub fn from_fn(
        ring: &R,
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> R::Elem,
    ) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|i| entries.extend((0..columns).map(|j| ring.canonical(entry(i, j)))));
        Self { ring: ring.clone(), rows, columns, entries }
    }

    /// The zero matrix.
    pub fn zero(ring: &R, rows: usize, columns: usize) -> Self {
        Self { ring: ring.clone(), rows, columns, entries: vec![ring.zero(); rows * columns] }
    }

    /// The identity matrix.
    pub fn identity(ring: &R, size: usize) -> Self {
        Self::from_fn(ring, size, size, |i, j| ring.int((i == j).into()))
    }

    /// A matrix of random entries.
    pub fn random(ring: &R, rows: usize, columns: usize, rng: &mut dyn Rng) -> Self {
        Self::from_fn(ring, rows, columns, |_, _| ring.random(rng))
    }

    /// The ring of the entries.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// A row. Panics out of bounds.
    pub fn row(&self, i: usize) -> &[R::Elem] {
        &self.entries[i * self.columns..][..self.columns]
    }

    /// A column. Panics out of bounds.
    pub fn column(&self, j: usize) -> Vec<R::Elem> {
        (0..self.rows).map(|i| self[(i, j)].clone()).collect()
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        let entries = (0..self.columns).flat_map(|j| self.column(j)).collect();
        Self { ring: self.ring.clone(), rows: self.columns, columns: self.rows, entries }
    }

    /// The image in another ring, entry by entry.
    pub fn map<S: Ring>(&self, ring: &S, mut image: impl FnMut(&R::Elem) -> S::Elem) -> Matrix<S> {
        Matrix::from_fn(ring, self.rows, self.columns, |i, j| image(&self[(i, j)]))
    }

    /// The product by a constant.
    pub fn scale(&self, factor: &R::Elem) -> Self {
        self.map(&self.ring, |entry| self.ring.mul(entry, factor))
    }

    /// The sum.
    pub fn checked_add(&self, other: &Self) -> Result<Self> {
        self.combine(other, add_to)
    }

    /// The difference.
    pub fn checked_sub(&self, other: &Self) -> Result<Self> {
        self.combine(other, sub_from)
    }

    fn combine(
        &self,
        other: &Self,
        apply: impl Fn(&R, &mut [R::Elem], &[R::Elem]),
    ) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        same_size(self.rows, other.rows).and(same_size(self.columns, other.columns))?;
        let mut result = self.clone();
        apply(&self.ring, &mut result.entries, &other.entries);
        Ok(result)
    }

    /// The product by a column vector.
    pub fn mul_vector(&self, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
        same_size(self.columns, vector.len())?;
        Ok((0..self.rows).map(|i| self.ring.dot(self.row(i), vector)).collect())
    }

    /// The size of a square matrix.
    fn size(&self) -> Result<usize> {
        same_size(self.rows, self.columns).map(|()| self.rows)
    }

    /// A part, with zeros where it reaches past the edge.
    fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let mut block = Self::zero(&self.ring, rows.len(), columns.len());
        let inside = columns.start.min(self.columns)..columns.end.min(self.columns);
        for (to, from) in (rows.start..rows.end.min(self.rows)).enumerate() {
            block.row_mut(to)[..inside.len()].clone_from_slice(&self.row(from)[inside.clone()]);
        }
        block
    }

    /// This matrix with more columns on its right.
    fn beside(&self, right: &Self) -> Result<Self> {
        same_size(self.rows, right.rows)?;
        let entries = (0..self.rows).flat_map(|i| [self.row(i), right.row(i)].concat()).collect();
        Ok(Self {
            ring: self.ring.clone(),
            rows: self.rows,
            columns: self.columns + right.columns,
            entries,
        })
    }

    fn from_column(ring: &R, column: &[R::Elem]) -> Self {
        Self::from_fn(ring, column.len(), 1, |i, _| column[i].clone())
    }

    fn row_mut(&mut self, i: usize) -> &mut [R::Elem] {
        &mut self.entries[i * self.columns..][..self.columns]
    }

    fn swap_rows(&mut self, i: usize, j: usize) {
        (0..self.columns)
            .for_each(|k| self.entries.swap(i * self.columns + k, j * self.columns + k));
    }
}

impl<R: Ring> Index<(usize, usize)> for Matrix<R> {
    type Output = R::Elem;

    fn index(&self, (i, j): (usize, usize)) -> &R::Elem {
        &self.row(i)[j]
    }
}

/// `[[1, 2], [3, 4]]`.
impl<R: Ring> std::fmt::Display for Matrix<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let row = |i| list(self.row(i).iter().map(|entry| self.ring.format(entry)).collect());
        f.pad(&list((0..self.rows).map(row).collect()))
    }
}

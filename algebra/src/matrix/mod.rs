//! Dense, structured and sparse matrices.
//!
//! A vector is a slice of elements, and stands for a column. Operands that do not fit give
//! [`Error::Shape`], [`Error::NotSquare`] or [`Error::MixedRings`]. Costs count ring operations;
//! M(n) is that of a product of polynomials of length n.
//!
//! ```
//! use zech_algebra::{Matrix, PrimeField};
//!
//! let a = Matrix::from_ints(&PrimeField::new(7)?, &[[1, 2], [3, 4]]);
//! assert_eq!(a.determinant()?, 5);
//! assert_eq!(a.solve(&[5, 6])?, [3, 1]);
//! assert_eq!((&a * a.inverse()?).to_string(), "[[1, 0], [0, 1]]");
//! assert_eq!(a.minpoly()?.to_string(), "x^2 + 2*x + 5");
//! # Ok::<(), zech_algebra::Error>(())
//! ```

mod annihilators;
mod diophantine;
mod dixon;
mod elimination;
mod fraction_free;
mod lll;
mod modular;
mod plu;
mod polynomial;
mod product;
mod rational;
mod sparse;
mod structured;
mod wiedemann;

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Index, Range};

pub use diophantine::IntegerSolutions;
pub(crate) use lll::Lattice;
pub use plu::Plu;
use rand::Rng;
pub use sparse::SparseMatrix;
pub use structured::{Cauchy, Hankel, Toeplitz, Vandermonde};

use crate::error::{same_ring, same_size};
use crate::ring::{add_to, canonical_all, sub_from};
use crate::{Error, Result, Ring};

/// A caller's vector, which must have `len` entries, as the elements that they stand for.
fn admit<R: Ring>(ring: &R, len: usize, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
    same_size(len, vector.len())?;
    Ok(canonical_all(ring, vector))
}

/// Fixed numbers of 20 bits without a pattern, for a vector that should lie in no special subspace.
/// Only the time of an algorithm may depend on them.
fn scattered() -> impl Iterator<Item = i64> {
    let next = |state: &u64| Some(state.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1));
    core::iter::successors(Some(1), next).skip(1).map(|state| (state >> 44) as i64)
}

/// The size of a square matrix.
fn square(rows: usize, columns: usize) -> Result<usize> {
    if rows == columns { Ok(rows) } else { Err(Error::NotSquare { rows, columns }) }
}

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
        let mut entries = Vec::with_capacity(rows.saturating_mul(columns));
        (0..rows).for_each(|i| entries.extend((0..columns).map(|j| ring.canonical(entry(i, j)))));
        Self { ring: ring.clone(), rows, columns, entries }
    }

    /// The zero matrix.
    pub fn zero(ring: &R, rows: usize, columns: usize) -> Self {
        let entries = vec![ring.zero(); rows.saturating_mul(columns)];
        Self { ring: ring.clone(), rows, columns, entries }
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

    /// The entry in row i and column j; `None` out of bounds.
    pub fn get(&self, i: usize, j: usize) -> Option<&R::Elem> {
        (i < self.rows && j < self.columns).then(|| &self[(i, j)])
    }

    /// Replaces the entry in row i and column j. Panics out of bounds.
    pub fn set(&mut self, i: usize, j: usize, entry: R::Elem) {
        self.row_mut(i)[j] = self.ring.canonical(entry);
    }

    /// Whether every entry is zero.
    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(|entry| self.ring.is_zero(entry))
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
        let mut entries = Vec::with_capacity(self.entries.len());
        for j in 0..self.columns {
            entries.extend(self.entries.chunks_exact(self.columns).map(|row| row[j].clone()));
        }
        Self { ring: self.ring.clone(), rows: self.columns, columns: self.rows, entries }
    }

    /// The image in another ring, entry by entry.
    pub fn map<S: Ring>(&self, ring: &S, mut image: impl FnMut(&R::Elem) -> S::Elem) -> Matrix<S> {
        Matrix::from_fn(ring, self.rows, self.columns, |i, j| image(&self[(i, j)]))
    }

    /// The product by a constant.
    pub fn scale(&self, factor: &R::Elem) -> Self {
        let factor = self.ring.canonical(factor.clone());
        self.map(&self.ring, |entry| self.ring.mul(entry, &factor))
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
        Ok(self.times(&admit(&self.ring, self.columns, vector)?))
    }

    fn times(&self, vector: &[R::Elem]) -> Vec<R::Elem> {
        (0..self.rows).map(|i| self.ring.dot(self.row(i), vector)).collect()
    }

    fn size(&self) -> Result<usize> {
        square(self.rows, self.columns)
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

    /// The entries where these rows and columns meet, in the order given.
    fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let mut entries = Vec::with_capacity(rows.len() * columns.len());
        for row in rows.iter().map(|&i| self.row(i)) {
            entries.extend(columns.iter().map(|&j| row[j].clone()));
        }
        Self { ring: self.ring.clone(), rows: rows.len(), columns: columns.len(), entries }
    }

    /// This matrix with another of as many rows to its right.
    fn beside(&self, right: &Self) -> Self {
        let mut whole = self.block(0..self.rows, 0..self.columns + right.columns);
        for i in 0..self.rows {
            whole.row_mut(i)[self.columns..].clone_from_slice(right.row(i));
        }
        whole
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
impl<R: Ring> core::fmt::Display for Matrix<R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let row = |i| list(self.row(i).iter().map(|entry| self.ring.format(entry)).collect());
        f.pad(&list((0..self.rows).map(row).collect()))
    }
}

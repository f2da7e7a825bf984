//! What Gaussian elimination gives over a field: echelon forms, ranks, inverses, kernels and solutions.

use alloc::vec::Vec;

use super::admit;
use crate::{Error, Field, Matrix, Result};

impl<F: Field> Matrix<F> {
    /// The reduced row echelon form, in the same shape: its zero rows come last.
    pub fn echelon_form(&self) -> Self {
        self.ring.matrix_echelon_form(self).unwrap_or_else(|| self.plu().echelon_form())
    }

    /// For a matrix in echelon form, the column of each row's first nonzero entry.
    fn pivot_columns(&self) -> Vec<usize> {
        let first = |i| self.row(i).iter().position(|entry| !self.ring.is_zero(entry));
        (0..self.rows).map_while(first).collect()
    }

    /// The rank.
    pub fn rank(&self) -> usize {
        if !F::GROWS {
            self.plu().pivots().len()
        } else if self.rows < self.columns {
            // Only the columns without a pivot need fractions, so the fewer columns the better.
            self.transpose().rank()
        } else {
            let echelon = self.ring.matrix_echelon_form(self);
            echelon.map_or_else(|| self.plu().pivots().len(), |form| form.pivot_columns().len())
        }
    }

    /// The determinant of a square matrix, and 1 for the empty one. Over Q,
    /// `determinant_multimodular` is faster from about six rows on.
    pub fn determinant(&self) -> Result<F::Elem> {
        self.size().map(|_| self.plu().determinant())
    }

    /// The inverse of a square matrix, or [`Error::Singular`].
    pub fn inverse(&self) -> Result<Self> {
        let n = self.size()?;
        let echelon = self.beside(&Self::identity(&self.ring, n)).echelon_form();
        if n > 0 && self.ring.is_zero(&echelon[(n - 1, n - 1)]) {
            return Err(Error::Singular);
        }
        Ok(echelon.block(0..n, n..2 * n))
    }

    /// A basis of the vectors that the matrix sends to zero. For each column without a pivot, it
    /// has the one that is 1 there and 0 at the other such columns.
    pub fn kernel(&self) -> Vec<Vec<F::Elem>> {
        let field = &self.ring;
        let echelon = self.echelon_form();
        let pivots = echelon.pivot_columns();
        let vector = |free: usize| {
            let mut vector = vec![field.zero(); self.columns];
            vector[free] = field.one();
            for (i, &pivot) in pivots.iter().enumerate() {
                vector[pivot] = field.neg(&echelon[(i, free)]);
            }
            vector
        };
        (0..self.columns).filter(|j| pivots.binary_search(j).is_err()).map(vector).collect()
    }

    /// A solution x of A x = b for any shape and rank, or [`Error::NoSolution`]. Where there are
    /// many, it is the one whose free unknowns are zero; the [`kernel`](Self::kernel) gives the rest.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        Ok(self.solve_with_rank(b)?.0)
    }

    /// What [`solve`](Self::solve) and [`rank`](Self::rank) give, from one elimination.
    pub fn solve_with_rank(&self, b: &[F::Elem]) -> Result<(Vec<F::Elem>, usize)> {
        let field = &self.ring;
        let entries = admit(field, self.rows, b)?;
        let column = Self { ring: field.clone(), rows: self.rows, columns: 1, entries };
        let echelon = F::GROWS.then(|| field.matrix_echelon_form(&self.beside(&column))).flatten();
        let Some(echelon) = echelon else {
            let plu = self.plu();
            return Ok((plu.solve(b)?, plu.pivots().len()));
        };
        let pivots = echelon.pivot_columns();
        let mut x = vec![field.zero(); self.columns];
        for (i, &pivot) in pivots.iter().enumerate() {
            *x.get_mut(pivot).ok_or(Error::NoSolution)? = echelon[(i, self.columns)].clone();
        }
        Ok((x, pivots.len()))
    }
}

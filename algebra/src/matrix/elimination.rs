//! Gaussian elimination over a field, in O(n^3).

use alloc::vec::Vec;

use super::admit;
use crate::ring::{signed, unit_inverse};
use crate::{Error, Field, Matrix, Result};

/// A = P L U, for a matrix of any shape and rank. Keep it to solve many systems, each in O(n^2).
#[derive(Clone, Debug)]
pub struct Plu<F: Field> {
    /// For each row of L U, the row of A that it is.
    order: Vec<usize>,
    is_odd: bool,
    /// U, with the multiples that L records in place of the zeros below its pivots.
    packed: Matrix<F>,
    pivots: Vec<usize>,
    /// The inverse of each pivot.
    scales: Vec<F::Elem>,
}

impl<F: Field> Plu<F> {
    /// P: a permutation matrix.
    pub fn permutation(&self) -> Matrix<F> {
        let (field, n) = (&self.packed.ring, self.order.len());
        Matrix::from_fn(field, n, n, |i, j| field.int((self.order[j] == i).into()))
    }

    /// L: square and lower triangular, with ones on its diagonal.
    pub fn lower(&self) -> Matrix<F> {
        let (field, n) = (&self.packed.ring, self.order.len());
        Matrix::from_fn(field, n, n, |i, j| match self.pivots.get(j) {
            Some(&column) if i > j => self.packed[(i, column)].clone(),
            _ => field.int((i == j).into()),
        })
    }

    /// U: in row echelon form.
    pub fn upper(&self) -> Matrix<F> {
        let Matrix { ring, rows, columns, .. } = &self.packed;
        Matrix::from_fn(ring, *rows, *columns, |i, j| match self.pivots.get(i) {
            Some(&first) if j >= first => self.packed[(i, j)].clone(),
            _ => ring.zero(),
        })
    }

    /// The column of each pivot of U. They are as many as the rank.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// A solution of A x = b, as [`Matrix::solve`] describes it.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        let field = &self.packed.ring;
        let b = admit(field, self.packed.rows, b)?;
        // L y = P^-1 b, with each entry of y in the column of its pivot, where L's multiples lie.
        let mut x = vec![field.zero(); self.packed.columns];
        for (i, &origin) in self.order.iter().enumerate() {
            let end = self.pivots.get(i).map_or(x.len(), |&column| column);
            let rest = field.sub(&b[origin], &field.dot(self.packed.row(i), &x[..end]));
            match x.get_mut(end) {
                Some(entry) => *entry = rest,
                None if field.is_zero(&rest) => {}
                None => return Err(Error::NoSolution),
            }
        }
        Ok(self.substitute_back(x))
    }

    /// Solves U x = y, given y in the columns of the pivots and the free unknowns in the others.
    fn substitute_back(&self, mut x: Vec<F::Elem>) -> Vec<F::Elem> {
        let field = &self.packed.ring;
        for (i, &column) in self.pivots.iter().enumerate().rev() {
            let known = field.dot(&self.packed.row(i)[column + 1..], &x[column + 1..]);
            x[column] = field.mul(&field.sub(&x[column], &known), &self.scales[i]);
        }
        x
    }

    /// The determinant, if A is square.
    pub(super) fn determinant(&self) -> F::Elem {
        let (field, n) = (&self.packed.ring, self.order.len());
        if self.pivots.len() < n {
            return field.zero();
        }
        signed(
            field,
            (0..n).fold(field.one(), |p, i| field.mul(&p, &self.packed[(i, i)])),
            self.is_odd,
        )
    }
}

/// The entry at `place` is 1, and the others are 0.
fn unit_vector<F: Field>(field: &F, len: usize, place: usize) -> Vec<F::Elem> {
    (0..len).map(|i| field.int((i == place).into())).collect()
}

impl<F: Field> Matrix<F> {
    /// The PLU decomposition.
    pub fn plu(&self) -> Plu<F> {
        let (field, mut packed) = (&self.ring, self.clone());
        let (mut order, mut is_odd) = (Vec::from_iter(0..self.rows), false);
        let (mut pivots, mut scales) = (Vec::new(), Vec::new());
        for column in 0..self.columns {
            let top = pivots.len();
            let Some(found) = (top..self.rows).find(|&i| !field.is_zero(&packed[(i, column)]))
            else {
                continue;
            };
            packed.swap_rows(top, found);
            order.swap(top, found);
            is_odd ^= found != top;
            let scale = unit_inverse(field, &packed[(top, column)]);
            let (done, rest) = packed.entries.split_at_mut((top + 1) * self.columns);
            let pivot_row = &done[top * self.columns + column + 1..];
            for row in rest.chunks_exact_mut(self.columns) {
                row[column] = field.mul(&row[column], &scale);
                let factor = field.neg(&row[column]);
                field.add_scaled(&mut row[column + 1..], &factor, pivot_row);
            }
            pivots.push(column);
            scales.push(scale);
        }
        Plu { order, is_odd, packed, pivots, scales }
    }

    /// The reduced row echelon form, in the same shape: its zero rows come last.
    pub fn echelon_form(&self) -> Self {
        let (field, plu) = (&self.ring, self.plu());
        let mut echelon = plu.upper();
        for (i, (&column, scale)) in plu.pivots.iter().zip(&plu.scales).enumerate().rev() {
            let pivot_row: Vec<_> =
                echelon.row(i)[column..].iter().map(|e| field.mul(e, scale)).collect();
            echelon.row_mut(i)[column..].clone_from_slice(&pivot_row);
            for above in 0..i {
                let factor = field.neg(&echelon[(above, column)]);
                field.add_scaled(&mut echelon.row_mut(above)[column..], &factor, &pivot_row);
            }
        }
        echelon
    }

    /// The rank.
    pub fn rank(&self) -> usize {
        self.plu().pivots.len()
    }

    /// The determinant of a square matrix, and 1 for the empty one. Over Q,
    /// `determinant_multimodular` is faster from about six rows on.
    pub fn determinant(&self) -> Result<F::Elem> {
        self.size().map(|_| self.plu().determinant())
    }

    /// The inverse of a square matrix, or [`Error::Singular`].
    pub fn inverse(&self) -> Result<Self> {
        let (n, plu) = (self.size()?, self.plu());
        let columns = (0..n).map(|j| plu.solve(&unit_vector(&self.ring, n, j)));
        let columns: Vec<_> = columns.collect::<Result<_>>().map_err(|_| Error::Singular)?;
        Ok(Self::new(&self.ring, &columns)?.transpose())
    }

    /// A basis of the vectors that the matrix sends to zero. For each column without a pivot, it
    /// has the one that is 1 there and 0 at the other such columns.
    pub fn kernel(&self) -> Vec<Vec<F::Elem>> {
        let plu = self.plu();
        let free = (0..self.columns).filter(|j| plu.pivots.binary_search(j).is_err());
        free.map(|j| plu.substitute_back(unit_vector(&self.ring, self.columns, j))).collect()
    }

    /// A solution x of A x = b for any shape and rank, or [`Error::NoSolution`]. Where there are
    /// many, it is the one whose free unknowns are zero; the [`kernel`](Self::kernel) gives the rest.
    /// Over Q, `solve_multimodular` is faster for a large invertible matrix.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        self.plu().solve(b)
    }
}

//! Gaussian elimination over a field, in O(n^3).

use crate::ring::{signed, unit_inverse};
use crate::{Error, Field, Matrix, Result};

/// A = P L U, for a matrix of any shape and rank.
#[derive(Clone, Debug)]
pub struct Plu<F: Field> {
    /// For each row of L U, the row of A that it is.
    order: Vec<usize>,
    is_odd: bool,
    /// U, with the multiples that L records in place of the zeros below its pivots.
    packed: Matrix<F>,
    pivots: Vec<usize>,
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

    /// The determinant of the first columns, as many as there are rows.
    pub(super) fn determinant(&self) -> F::Elem {
        let (field, n) = (&self.packed.ring, self.order.len());
        if !self.pivots.iter().copied().eq(0..n) {
            return field.zero();
        }
        signed(
            field,
            (0..n).fold(field.one(), |p, i| field.mul(&p, &self.packed[(i, i)])),
            self.is_odd,
        )
    }

    pub(super) fn reduced(&self) -> Matrix<F> {
        let (field, mut echelon) = (&self.packed.ring, self.upper());
        for (i, &column) in self.pivots.iter().enumerate().rev() {
            let scale = unit_inverse(field, &echelon[(i, column)]);
            let pivot_row: Vec<_> =
                echelon.row(i)[column..].iter().map(|e| field.mul(e, &scale)).collect();
            echelon.row_mut(i)[column..].clone_from_slice(&pivot_row);
            for above in 0..i {
                let factor = field.neg(&echelon[(above, column)]);
                field.add_scaled(&mut echelon.row_mut(above)[column..], &factor, &pivot_row);
            }
        }
        echelon
    }
}

impl<F: Field> Matrix<F> {
    /// The PLU decomposition.
    pub fn plu(&self) -> Plu<F> {
        let (field, mut packed) = (&self.ring, self.clone());
        let (mut order, mut is_odd, mut pivots) = (Vec::from_iter(0..self.rows), false, Vec::new());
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
            for row in rest.chunks_exact_mut(self.columns) {
                row[column] = field.mul(&row[column], &scale);
                let factor = field.neg(&row[column]);
                field.add_scaled(
                    &mut row[column + 1..],
                    &factor,
                    &done[top * self.columns + column + 1..],
                );
            }
            pivots.push(column);
        }
        Plu { order, is_odd, packed, pivots }
    }

    /// The reduced row echelon form.
    pub fn echelon_form(&self) -> Self {
        self.plu().reduced()
    }

    /// The rank.
    pub fn rank(&self) -> usize {
        self.plu().pivots.len()
    }

    /// The determinant of a square matrix.
    pub fn determinant(&self) -> Result<F::Elem> {
        self.size().map(|_| self.plu().determinant())
    }

    /// The inverse of a square matrix; [`Error::NotAUnit`] if it is singular.
    pub fn inverse(&self) -> Result<Self> {
        self.solve_many(&Self::identity(&self.ring, self.size()?)).map_err(|_| Error::NotAUnit)
    }

    /// A basis of the vectors that the matrix sends to zero: one for each column without a pivot.
    pub fn kernel(&self) -> Vec<Vec<F::Elem>> {
        let (field, plu) = (&self.ring, self.plu());
        let echelon = plu.reduced();
        let vector = |free: usize| {
            let entry = |j: usize| match plu.pivots.binary_search(&j) {
                Ok(i) => field.neg(&echelon[(i, free)]),
                Err(_) => field.int((j == free).into()),
            };
            (0..self.columns).map(entry).collect()
        };
        (0..self.columns).filter(|j| plu.pivots.binary_search(j).is_err()).map(vector).collect()
    }

    /// A solution x of A x = b. Where there are many, it is the one whose free unknowns are zero.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        Ok(self.solve_many(&Self::from_column(&self.ring, b))?.entries)
    }

    fn solve_many(&self, right: &Self) -> Result<Self> {
        let plu = self.beside(right)?.plu();
        if plu.pivots.last() >= Some(&self.columns) {
            return Err(Error::NoSolution);
        }
        let (echelon, mut solution) =
            (plu.reduced(), Self::zero(&self.ring, self.columns, right.columns));
        for (i, &column) in plu.pivots.iter().enumerate() {
            solution.row_mut(column).clone_from_slice(&echelon.row(i)[self.columns..]);
        }
        Ok(solution)
    }
}

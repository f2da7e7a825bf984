//! The PLU decomposition over a field.
//!
//! Gaussian elimination takes one column after another. Where products of matrices are faster than
//! row operations, it goes by halves instead: it eliminates in the left half of the columns, brings
//! the right half up to date with a triangular solve and one product, and goes on there. The pivots
//! and the result are the same.

use alloc::vec::Vec;
use core::ops::Range;

use super::admit;
use crate::packed::{BitMatrix, contains_gf2};
use crate::ring::{signed, sub_from, unit_inverse};
use crate::{Error, Field, Matrix, Result};

/// The columns, or rows of a triangle, up to which row operations beat a step by halves.
const BLOCK_CUTOFF: usize = 24;

/// A = P L U, for a matrix of any shape and rank. Keep it to solve many systems, each in O(n^2).
#[derive(Clone, Debug)]
pub struct Plu<F: Field> {
    /// For each row of L U, the row of A that it is.
    order: Vec<usize>,
    /// How many exchanges of rows made that order.
    swaps: usize,
    /// U, with the multiples that L records in place of the zeros below its pivots.
    packed: Matrix<F>,
    pivots: Vec<usize>,
    /// The inverse of each pivot.
    scales: Vec<F::Elem>,
}

impl<F: Field> Plu<F> {
    /// P: a permutation matrix.
    pub fn permutation(&self) -> Matrix<F> {
        let field = &self.packed.ring;
        let n = self.order.len();
        Matrix::from_fn(field, n, n, |i, j| field.int((self.order[j] == i).into()))
    }

    /// L: square and lower triangular, with ones on its diagonal.
    pub fn lower(&self) -> Matrix<F> {
        let field = &self.packed.ring;
        let n = self.order.len();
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
        let field = &self.packed.ring;
        let n = self.order.len();
        if self.pivots.len() < n {
            return field.zero();
        }
        signed(
            field,
            (0..n).fold(field.one(), |p, i| field.mul(&p, &self.packed[(i, i)])),
            self.swaps,
        )
    }
}

/// The steps of the decomposition, and what other modules need of it.
impl<F: Field> Plu<F> {
    /// The decomposition with no pivots yet.
    fn start(packed: Matrix<F>) -> Self {
        let order = Vec::from_iter(0..packed.rows);
        Self { order, swaps: 0, packed, pivots: Vec::new(), scales: Vec::new() }
    }

    /// Notes the next pivot, whose row has been swapped up from `found`.
    fn record_pivot(&mut self, found: usize, column: usize) {
        let top = self.pivots.len();
        self.order.swap(top, found);
        self.swaps += usize::from(found != top);
        self.pivots.push(column);
        self.scales.push(unit_inverse(&self.packed.ring, &self.packed[(top, column)]));
    }

    /// Eliminates in some columns that are up to date. Apart from swaps, it changes no others.
    fn eliminate_by_halves(&mut self, columns: Range<usize>, cutoff: usize) {
        let top = self.pivots.len();
        if columns.len().min(self.packed.rows - top) <= cutoff.max(1) {
            return self.eliminate_by_rows(columns);
        }
        let middle = columns.start + columns.len() / 2;
        self.eliminate_by_halves(columns.start..middle, cutoff);
        let next = self.pivots.len();
        let packed = &mut self.packed;
        let multipliers =
            |rows: Range<usize>| packed.select(&Vec::from_iter(rows), &self.pivots[top..]);
        let right = packed.block(top..next, middle..columns.end);
        let upper = solve_unit_lower(&multipliers(top..next), right, cutoff);
        let taken = multipliers(next..packed.rows) * &upper;
        for i in top..next {
            packed.row_mut(i)[middle..columns.end].clone_from_slice(upper.row(i - top));
        }
        for i in next..packed.rows {
            sub_from(&taken.ring, &mut packed.row_mut(i)[middle..], taken.row(i - next));
        }
        self.eliminate_by_halves(middle..columns.end, cutoff);
    }

    fn eliminate_by_rows(&mut self, columns: Range<usize>) {
        let field = &self.packed.ring.clone();
        let width = self.packed.columns;
        for column in columns.clone() {
            let top = self.pivots.len();
            let is_pivot = |&i: &usize| !field.is_zero(&self.packed[(i, column)]);
            let Some(found) = (top..self.packed.rows).find(is_pivot) else { continue };
            self.packed.swap_rows(top, found);
            self.record_pivot(found, column);
            let (done, rest) = self.packed.entries.split_at_mut((top + 1) * width);
            let pivot_row = &done[top * width..][column + 1..columns.end];
            for row in rest.chunks_exact_mut(width) {
                row[column] = field.mul(&row[column], &self.scales[top]);
                let factor = field.neg(&row[column]);
                field.add_scaled(&mut row[column + 1..], &factor, pivot_row);
            }
        }
    }

    pub(super) fn field(&self) -> &F {
        &self.packed.ring
    }

    /// The rows of A, first those that became pivot rows.
    pub(super) fn row_order(&self) -> &[usize] {
        &self.order
    }

    /// The columns without a pivot.
    pub(super) fn free_columns(&self) -> Vec<usize> {
        (0..self.packed.columns).filter(|j| self.pivots.binary_search(j).is_err()).collect()
    }

    /// The decomposition of the invertible minor at the pivots, with its rows in `row_order`.
    pub(super) fn of_pivot_minor(&self) -> Self {
        let all = Vec::from_iter(0..self.pivots.len());
        let packed = self.packed.select(&all, &self.pivots);
        Self { pivots: all, scales: self.scales.clone(), ..Self::start(packed) }
    }

    /// The reduced row echelon form of A.
    pub(super) fn echelon_form(&self) -> Matrix<F> {
        let field = &self.packed.ring;
        let free = self.free_columns();
        let mut upper = self.upper();
        for (i, scale) in self.scales.iter().enumerate() {
            let row = &mut upper.row_mut(i)[self.pivots[i]..];
            row.iter_mut().for_each(|entry| *entry = field.mul(entry, scale));
        }
        // In reverse order, the rows and the pivot columns make a lower triangle.
        let rows = Vec::from_iter((0..self.pivots.len()).rev());
        let pivots = Vec::from_iter(self.pivots.iter().rev().copied());
        let triangle = upper.select(&rows, &pivots);
        let cutoff = if F::GROWS { usize::MAX } else { BLOCK_CUTOFF };
        let solved = solve_unit_lower(&triangle, upper.select(&rows, &free), cutoff);
        let mut echelon = Matrix::zero(field, upper.rows, upper.columns);
        for (k, (&i, &pivot)) in rows.iter().zip(&pivots).enumerate() {
            let row = echelon.row_mut(i);
            row[pivot] = field.one();
            free.iter().zip(solved.row(k)).for_each(|(&j, entry)| row[j] = entry.clone());
        }
        echelon
    }
}

/// L^-1 B, where L has ones on its diagonal, and below it the entries of `lower`.
fn solve_unit_lower<F: Field>(lower: &Matrix<F>, mut b: Matrix<F>, cutoff: usize) -> Matrix<F> {
    let field = &lower.ring;
    let n = b.rows;
    let width = b.columns;
    if n <= cutoff.max(1) || width == 0 {
        for i in 1..n {
            let (done, row) = b.entries.split_at_mut(i * width);
            for (multiplier, earlier) in lower.row(i).iter().zip(done.chunks(width.max(1))) {
                field.add_scaled(row, &field.neg(multiplier), earlier);
            }
        }
        return b;
    }
    let half = n / 2;
    let first = b.block(0..half, 0..width);
    let mut solved = solve_unit_lower(&lower.block(0..half, 0..half), first, cutoff);
    let rest = b.block(half..n, 0..width) - lower.block(half..n, 0..half) * &solved;
    solved.entries.extend(solve_unit_lower(&lower.block(half..n, half..n), rest, cutoff).entries);
    Matrix { rows: n, ..solved }
}

impl<F: Field> Matrix<F> {
    /// The PLU decomposition, by the best algorithm for the field and the size.
    pub fn plu(&self) -> Plu<F> {
        if let Some(mut bits) = BitMatrix::pack(self) {
            let pivots = bits.eliminate();
            let entries = bits.entries(&self.ring);
            let mut plu = Plu::start(Self { ring: self.ring.clone(), entries, ..*self });
            pivots.into_iter().for_each(|(found, column)| plu.record_pivot(found, column));
            return plu;
        }
        // Products gain by reducing sums late, which does nothing for fractions or for GF(2^d).
        let gains = !F::GROWS && !contains_gf2(&self.ring);
        self.plu_recursive(if gains { BLOCK_CUTOFF } else { usize::MAX })
    }

    /// The PLU decomposition by halves of the columns, which costs about a third of a product. Up
    /// to `cutoff` columns it is Gaussian elimination.
    pub fn plu_recursive(&self, cutoff: usize) -> Plu<F> {
        let mut plu = Plu::start(self.clone());
        plu.eliminate_by_halves(0..self.columns, cutoff);
        plu
    }
}

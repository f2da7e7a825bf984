//! The operations on matrices over a field.

use zech_algebra::elimination::Eliminable;
use zech_algebra::expr::Coefficients;
use zech_algebra::{Error, Expr, Field, Matrix, MultiPoly, MultiPolyRing, Poly, Variable};

use super::calculator::Calculator;
use super::operation::MatrixOperation;
use super::{Answer, Result, limits};
use crate::cli::report::outcome::Failure;

/// From so many rows, a determinant in one variable is interpolated from its values.
const INTERPOLATION_CUTOFF: usize = 8;
/// The most values for each row. Entries of higher degree are likely to be sparse.
const VALUES_PER_ROW: usize = 10;

pub const ONLY_ZERO: &str = "the kernel holds only the zero vector";

/// The algorithms in which Q differs from a finite field.
pub struct Algorithms<F: Field> {
    pub determinant: fn(&Matrix<F>) -> Result<F::Elem, Error>,
    pub charpoly: fn(&Matrix<F>) -> Result<Poly<F>, Error>,
    pub minpoly: fn(&Matrix<F>) -> Result<Poly<F>, Error>,
    /// The bits that a minor may take, if they grow.
    pub minor_bits: fn(&Matrix<F>) -> f64,
}

impl<F: Field> Algorithms<F> {
    pub const FINITE: Self = Self {
        determinant: Matrix::determinant,
        charpoly: Matrix::charpoly,
        minpoly: Matrix::minpoly,
        minor_bits: |_| 0.0,
    };

    /// The matrix, unless a result of `count` of its minors could be too large.
    pub fn bounded(&self, matrix: Matrix<F>, count: usize) -> Result<Matrix<F>> {
        limits::size(count, (self.minor_bits)(&matrix)).map(|()| matrix)
    }
}

/// As it is typed: `[1, -2]`.
pub fn bracketed(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", "))
}

/// The most entries that a basis of the kernel has besides its zeros and ones, over all ranks.
pub fn kernel_entries<F: Field>(matrix: &Matrix<F>) -> usize {
    let rank = matrix.rows().min(matrix.columns() / 2);
    rank * (matrix.columns() - rank)
}

impl<F: Eliminable + Coefficients> Calculator<F> {
    pub fn run_on_matrix(
        &self,
        operation: &MatrixOperation,
        with: &Algorithms<F>,
    ) -> Result<Answer> {
        let show_vector = |vector: &[F::Elem]| Ok(bracketed(self.show_values(vector)?.lines));
        match operation {
            MatrixOperation::Det { m } => self.determinant(&self.operands.square_matrix(m)?, with),
            MatrixOperation::Charpoly { m } | MatrixOperation::Minpoly { m } => {
                let rows = self.operands.square_matrix(m)?;
                limits::CHARPOLY.check(&self.ring, rows.len())?;
                let is_minimal = matches!(operation, MatrixOperation::Minpoly { .. });
                let poly_of = if is_minimal { with.minpoly } else { with.charpoly };
                self.show_polys(&[poly_of(&with.bounded(self.matrix(&rows)?, 1)?)?], 'x'.into())
            }
            MatrixOperation::Rank { m } => {
                let matrix = self.matrix(&self.operands.matrix(m)?)?;
                Ok(Answer::new([with.bounded(matrix, 1)?.rank()]))
            }
            MatrixOperation::Inverse { m } => {
                let rows = self.operands.square_matrix(m)?;
                let inverse = with.bounded(self.matrix(&rows)?, rows.len().pow(2))?.inverse();
                let inverse = inverse.map_err(|_| {
                    Failure::new("M has no inverse: its determinant is 0; `kernel` shows why")
                })?;
                let rows = (0..rows.len()).map(|i| show_vector(inverse.row(i)));
                Ok(Answer::new([bracketed(rows.collect::<Result<Vec<_>>>()?)]))
            }
            MatrixOperation::Kernel { m } => {
                let matrix = self.matrix(&self.operands.matrix(m)?)?;
                let count = kernel_entries(&matrix);
                let basis = with.bounded(matrix, count)?.kernel();
                let lines: Vec<_> = basis.iter().map(|x| show_vector(x)).collect::<Result<_>>()?;
                Ok(Answer::new(lines)
                    .note_if(basis.is_empty(), ONLY_ZERO)
                    .detail("dimension", basis.len()))
            }
            MatrixOperation::Linsolve { m, v } => {
                let (matrix, vector) = self.system(m, v)?;
                let (solution, rank) = with.bounded(matrix, 1)?.solve_with_rank(&vector)?;
                let free = solution.len() - rank;
                let note = format!(
                    "this is one of many solutions, which form a space of dimension {free}"
                );
                Ok(self.show_values(&solution)?.note_if(free > 0, note).detail("dimension", free))
            }
        }
    }

    fn determinant(&self, rows: &[Vec<Expr>], with: &Algorithms<F>) -> Result<Answer> {
        let variables = Expr::variables(&self.ring, rows.iter().flatten());
        if variables.is_empty() {
            return self.show_values(&[(with.determinant)(&with.bounded(self.matrix(rows)?, 1)?)?]);
        }
        let limit = if variables.len() == 1 { limits::CHARPOLY } else { limits::SYMBOLIC_MATRIX };
        limit.check(&self.ring, rows.len())?;
        let row = |row: &Vec<Expr>| row.iter().map(|expr| (self.read)(expr, &variables)).collect();
        let rows: Vec<Vec<_>> = rows.iter().map(row).collect::<Result<_, Error>>()?;
        if let [x] = variables[..]
            && let Some(poly) = self.univariate_determinant(&rows, x, with)?
        {
            return self.show_polys(&[poly], x);
        }
        limits::SYMBOLIC_MATRIX.check(&self.ring, rows.len())?;
        let matrix = Matrix::new(&MultiPolyRing::new(self.ring.clone(), &variables), &rows)?;
        self.show_sparse(&matrix.determinant_symbolic()?)
    }

    /// The determinant as a characteristic polynomial or by interpolation, if either applies.
    fn univariate_determinant(
        &self,
        rows: &[Vec<MultiPoly<F>>],
        x: Variable,
        with: &Algorithms<F>,
    ) -> Result<Option<Poly<F>>> {
        let field = &self.ring;
        let n = rows.len();
        let row_degree = |row: &Vec<MultiPoly<F>>| row.iter().filter_map(MultiPoly::degree).max();
        let degree: usize = rows.iter().map(|row| row_degree(row).unwrap_or(0) as usize).sum();
        if degree > VALUES_PER_ROW * n {
            return Ok(None);
        }
        let entries = rows.iter().flatten().map(|entry| entry.to_poly(x));
        let entries: Vec<_> = entries.collect::<Result<_, Error>>()?;
        let each = |value: &dyn Fn(&Poly<F>) -> F::Elem| {
            with.bounded(Matrix::from_fn(field, n, n, |i, j| value(&entries[i * n + j])), 1)
        };

        // det(c x I + A) is c^n times the characteristic polynomial of -A / c.
        let c = entries[0].coeff(1);
        let fits = |(place, entry): (usize, &Poly<F>)| match place % (n + 1) {
            0 => entry.degree() == Some(1) && entry.leading() == c,
            _ => entry.degree() < Some(1),
        };
        if entries.iter().enumerate().all(fits)
            && let Some(scale) = field.inv(&field.neg(&c))
        {
            let charpoly = (with.charpoly)(&each(&|entry| field.mul(&entry.coeff(0), &scale))?)?;
            return Ok(Some(charpoly.scale(&field.pow(&c, n as u64))));
        }

        limits::SYMBOLIC_MATRIX.check(field, n)?;
        let points: Vec<_> = (0..=degree as i64).map(|point| field.int(point)).collect();
        if n < INTERPOLATION_CUTOFF || points[1..].contains(&field.zero()) {
            return Ok(None);
        }
        let value = |point| Ok((with.determinant)(&each(&|entry| entry.eval(point))?)?);
        let values: Vec<_> = points.iter().map(value).collect::<Result<_>>()?;
        Ok(Some(Poly::interpolate(field, &points, &values)?))
    }
}

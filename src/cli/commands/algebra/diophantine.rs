//! Linear systems, kernels and inverses over Z and Z/n.

use zech_algebra::matrix::IntegerSolutions;
use zech_algebra::{BigInt, BigUint, Error, Integers, Matrix, Rationals};

use super::calculator::Calculator;
use super::matrices::{Algorithms, ONLY_ZERO, bracketed, kernel_entries};
use super::operation::MatrixOperation;
use super::{Answer, Result, limits};
use crate::cli::report::outcome::Failure;

/// Where the unknowns lie.
#[derive(Clone, Copy)]
pub enum Unknowns<'a> {
    Integers,
    Modulo(&'a BigUint),
}

impl Unknowns<'_> {
    /// For a result of `count` numbers. `None` if there is no solution.
    fn solve(
        self,
        matrix: Matrix<Rationals>,
        targets: &[Vec<BigInt>],
        count: usize,
    ) -> Result<Option<IntegerSolutions>> {
        limits::DIOPHANTINE.check(&Integers, matrix.rows().max(matrix.columns()))?;
        let whole = |matrix: Matrix<Rationals>| matrix.map(&Integers, |entry| entry.to_integer());
        let solutions = match self {
            Self::Integers => {
                whole(Algorithms::RATIONAL.bounded(matrix, count)?).solve_integer(targets)
            }
            Self::Modulo(n) => whole(matrix).solve_mod(targets, n),
        };
        match solutions {
            Err(Error::NoSolution) => Ok(None),
            solutions => Ok(Some(solutions?)),
        }
    }
}

/// The calculator reads the entries as the integers that stand for them.
pub fn run(
    calculator: &Calculator<Rationals>,
    operation: &MatrixOperation,
    unknowns: Unknowns,
) -> Result<Answer> {
    let operands = &calculator.operands;
    match (operation, unknowns) {
        (MatrixOperation::Linsolve { m, v }, _) => {
            let (matrix, vector) = calculator.system(m, v)?;
            let target = vector.iter().map(|entry| entry.to_integer()).collect();
            let count = kernel_entries(&matrix);
            let none = match unknowns {
                Unknowns::Integers => "there is no solution in integers; --over Q may have one",
                Unknowns::Modulo(_) => "there is no solution",
            };
            let solutions = unknowns.solve(matrix, &[target], count)?.ok_or(Failure::new(none))?;
            let free = solutions.kernel.len();
            let note = format!(
                "this is one of many solutions; they differ by the kernel, of dimension {free}"
            );
            let answer = Answer::new(&solutions.particular[0]);
            Ok(answer.note_if(free > 0, note).detail("dimension", free))
        }
        (MatrixOperation::Kernel { m }, _) => {
            let matrix = calculator.matrix(&operands.matrix(m)?)?;
            let count = kernel_entries(&matrix);
            let kernel = unknowns.solve(matrix, &[], count)?.ok_or(Error::NoSolution)?.kernel;
            let answer = Answer::new(kernel.iter().map(bracketed));
            Ok(answer.note_if(kernel.is_empty(), ONLY_ZERO).detail("dimension", kernel.len()))
        }
        (MatrixOperation::Inverse { m }, _) => {
            // The rows of the inverse solve the transposed system for each unit vector.
            let transpose = calculator.matrix(&operands.square_matrix(m)?)?.transpose();
            let n = transpose.rows();
            let identity = Matrix::identity(&Integers, n);
            let units: Vec<_> = (0..n).map(|i| identity.row(i).to_vec()).collect();
            let none = match unknowns {
                Unknowns::Integers => "its determinant is not 1 or -1; try --over Q",
                Unknowns::Modulo(_) => "its determinant shares a factor with the modulus",
            };
            let rows = unknowns.solve(transpose, &units, n * n)?;
            let rows =
                rows.ok_or(Failure::new(format!("M has no inverse in this ring: {none}")))?;
            Ok(Answer::new([bracketed(rows.particular.iter().map(bracketed))]))
        }
        (MatrixOperation::Rank { .. } | MatrixOperation::Minpoly { .. }, Unknowns::Modulo(_)) => {
            Err(Failure::new(super::calculator::NEEDS_A_FIELD))
        }
        _ => calculator.run_on_matrix(operation, &Algorithms::RATIONAL),
    }
}

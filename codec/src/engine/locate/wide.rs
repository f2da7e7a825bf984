//! From the solved key equation of one unit to its corrections, for symbols of two bytes.
//!
//! The locator is evaluated at every point beside its derivative and the evaluator, since Horner's
//! rule would be too slow for thousands of errors. Forney's division is done only at the roots.

use alloc::boxed::Box;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::{Solved, SyndromeMethod, mirroring_ops};
use crate::engine::{Erasures, Geometry, Scratch};
use crate::kernels::{Correction, Inputs, POLYNOMIALS, RootList, RootSearch, RowOp, WideSearch};
use crate::simd::MAX_LANES;

/// The fewest points at which polynomials are evaluated at once.
const BATCH: usize = 64;

/// How polynomials are evaluated.
enum Evaluation {
    /// By transforms. For each l, this has the change to the mirrored basis for degree 2^l.
    Fft(Vec<Vec<RowOp>>),
    /// By a matrix, which has the powers of each row's point, highest first.
    Matrix(Vec<u16>),
}

/// The constants and scratch space of [`WideSearch`].
pub(super) struct WideFinder {
    evaluation: Evaluation,
    polynomials: Scratch,
    values: Scratch,
    /// For the matrix, the rows of a batch, with `NO_ROW` for the erased ones.
    rows: Vec<u16>,
    roots: Box<RootList>,
}

impl WideFinder {
    /// Where a matrix is faster for the syndromes, it is for this too.
    pub fn new(geometry: &Geometry, method: &SyndromeMethod) -> Self {
        let evaluation = match method {
            SyndromeMethod::Fft => Evaluation::Fft(mirroring_ops(geometry)),
            SyndromeMethod::Matrix(_) => {
                let exponents = (0..=geometry.parity as u64 / 2).rev();
                let powers = |x| exponents.clone().map(move |i| geometry.tables.field.pow(x, i));
                Evaluation::Matrix(geometry.points.iter().flat_map(powers).collect())
            }
        };
        let size = geometry.group_size(geometry.parity);
        let width = POLYNOMIALS * geometry.kernels.unit();
        Self {
            evaluation,
            polynomials: Scratch::new(size * width),
            values: Scratch::new(size.max(smallest_batch(geometry)) * width),
            rows: Vec::with_capacity(BATCH),
            roots: Box::new([0; _]),
        }
    }

    /// Sets the outcome of each lane, and adds the corrections of those that are decoded.
    pub fn search(
        &mut self,
        geometry: &Geometry,
        erasures: &Erasures,
        kernel: &dyn WideSearch,
        solved: &Solved,
        outcomes: &mut [Option<u16>],
        corrections: &mut Vec<Correction>,
    ) {
        let kernels = &*geometry.kernels;
        let width = POLYNOMIALS * kernels.unit();
        let degree = solved.degree;
        let start = corrections.len();
        let search = &mut RootSearch {
            lanes: solved.lanes,
            first_column: solved.first_column,
            counts: [0; MAX_LANES],
            corrections,
            roots: &mut self.roots,
        };
        match &self.evaluation {
            Evaluation::Fft(to_mirrored_basis) => {
                let size = degree.max(2).next_power_of_two();
                let batch = size.max(smallest_batch(geometry)).min(geometry.block.len());
                let polynomials = self.polynomials.get((size + 1) * width);
                let values = self.values.get(batch * width);
                kernel.polynomials(solved.connection, solved.evaluator, degree, polynomials);
                kernels.apply_row_ops(
                    &to_mirrored_basis[size.ilog2() as usize],
                    width,
                    polynomials,
                );
                for first in erasures.groups(geometry, batch) {
                    let rows = &erasures.row_at_point[first - geometry.block.start..];
                    kernel.search_by_fft(polynomials, first, values, rows, search);
                }
            }
            Evaluation::Matrix(powers) => {
                let stride = geometry.parity / 2 + 1;
                let polynomials = self.polynomials.get((degree + 1) * width);
                kernel.polynomials(solved.connection, solved.evaluator, degree, polynomials);
                for (points, matrix) in
                    geometry.points.chunks(BATCH).zip(powers.chunks(BATCH * stride))
                {
                    let values = self.values.get(points.len() * width);
                    let matrix = &matrix[stride - degree - 1..];
                    kernels.mul_matrix(
                        matrix,
                        stride,
                        Inputs::Scratch(polynomials),
                        degree + 1,
                        width,
                        values,
                    );
                    self.rows.clear();
                    self.rows.extend(points.iter().map(|&x| erasures.row_at(geometry, x.into())));
                    kernel.correct_at_roots(values, &self.rows, search);
                }
            }
        }
        if solved.judge(&search.counts, outcomes) != solved.lanes {
            let has_failed = |c: &mut Correction| {
                outcomes[usize::from(c.column - solved.first_column)].is_none()
            };
            corrections.extract_if(start.., has_failed).for_each(drop);
        }
    }
}

/// One codeword needs two whole vectors of points, for its transforms to use the lanes.
fn smallest_batch(geometry: &Geometry) -> usize {
    if geometry.kernels.lanes() == 1 { 2 * MAX_LANES } else { BATCH }
}

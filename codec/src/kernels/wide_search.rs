//! The Chien search and Forney's formula for symbols of two bytes.

use alloc::vec::Vec;

use super::lanes::Lanes;
use super::planes::Planes;
use super::{Correction, NO_ROW, Orders, fft};
use crate::simd::{Backend, MAX_LANES};

/// The locator, its derivative and the evaluator, which lie side by side in each row.
pub(crate) const POLYNOMIALS: usize = 3;

/// The points whose roots are listed before any is corrected.
const RUN: usize = 32;

/// Room to list the roots at those points, each as its point times [`MAX_LANES`] plus its lane.
pub(crate) type RootList = [u16; (RUN + 1) * MAX_LANES];

/// The state of the search in one unit.
pub(crate) struct RootSearch<'a> {
    /// A bit for each lane to search.
    pub lanes: u64,
    /// The column of lane 0 in its tile.
    pub first_column: u16,
    /// The roots found so far in each lane.
    pub counts: Orders,
    pub corrections: &'a mut Vec<Correction>,
    pub roots: &'a mut RootList,
}

/// The search in one unit of symbols of two bytes. `rows` has the row at each point, or [`NO_ROW`]
/// for a point to pass over.
pub(crate) trait WideSearch {
    /// From what [`super::Kernels::berlekamp_massey`] leaves, writes the coefficients of the three
    /// polynomials. The constant terms are in the last row, and there are more rows than `degree`.
    fn polynomials(&self, connection: &[u8], evaluator: &[u8], degree: usize, rows: &mut [u8]);
    /// Searches the points from `first` on, as many as the scratch space `values` has rows.
    /// `coefficients` are of the Y_j, highest first, in 2^l + 1 rows for groups of 2^l points. Only
    /// the locator may have a term in the first row.
    fn search_by_fft(
        &self,
        coefficients: &[u8],
        first: usize,
        values: &mut [u8],
        rows: &[u16],
        search: &mut RootSearch,
    );
    /// Adds a correction for each zero of the locator, given a row of the three values at each point.
    fn correct_at_roots(&self, values: &[u8], rows: &[u16], search: &mut RootSearch);
}

impl<B: Backend> WideSearch for Planes<B, 2> {
    fn polynomials(&self, connection: &[u8], evaluator: &[u8], degree: usize, rows: &mut [u8]) {
        let rows = Self::units_mut(rows);
        self.enter(
            #[inline(always)]
            move || {
                let zero = self.store(self.splat(0));
                arrange(
                    Self::units(connection),
                    Self::units(evaluator),
                    degree,
                    zero,
                    rows.as_chunks_mut().0,
                );
                for unit in rows.iter_mut().rev().take((degree + 1) * POLYNOMIALS) {
                    *unit = self.store(self.leave_ring(self.load(unit)));
                }
            },
        );
    }

    fn search_by_fft(
        &self,
        coefficients: &[u8],
        first: usize,
        values: &mut [u8],
        rows: &[u16],
        search: &mut RootSearch,
    ) {
        fft::evaluate(self, Self::units(coefficients), first, Self::units_mut(values));
        self.correct_at_roots(values, rows, search);
    }

    fn correct_at_roots(&self, values: &[u8], rows: &[u16], search: &mut RootSearch) {
        correct_at_roots(self, Self::units(values).as_chunks().0, rows, search);
    }
}

/// Lays out the three polynomials, at one `degree` for all the lanes. Where that is too great it adds
/// roots at zero, which is no row's point.
#[inline(always)]
pub(super) fn arrange<T: Copy>(
    connection: &[T],
    evaluator: &[T],
    degree: usize,
    zero: T,
    rows: &mut [[T; POLYNOMIALS]],
) {
    let (padding, rows) = rows.split_at_mut(rows.len() - 1 - degree);
    padding.fill([zero; POLYNOMIALS]);
    rows[0] = [connection[0], zero, zero];
    for (i, row) in rows[1..].iter_mut().enumerate() {
        let derivative = if (degree - i) % 2 == 1 { connection[i] } else { zero };
        *row = [connection[i + 1], derivative, evaluator[i]];
    }
}

///  Whether a point or a lane has a root cannot be predicted,
/// and a mispredicted branch costs more than a division. So each candidate is written to its list
/// without a branch, and the list's length advances only if it belongs there.
fn correct_at_roots<L: Lanes>(
    lanes: &L,
    values: &[[L::Unit; POLYNOMIALS]],
    rows: &[u16],
    search: &mut RootSearch,
) {
    let field = &lanes.tables().field;
    let logs = field.logs();
    let powers = field.powers();
    let period = field.period();
    let RootSearch {
        lanes: live,
        first_column,
        ref mut counts,
        ref mut corrections,
        ref mut roots,
    } = *search;
    lanes.enter(
        #[inline(always)]
        move || {
            for (values, rows) in values.chunks(RUN).zip(rows.chunks(RUN)) {
                let mut points = [(0, 0); RUN];
                let mut hits = 0;
                let mut len = 0;
                for point in 0..values.len().min(rows.len()) {
                    let zeros = lanes.zeros(lanes.load(&values[point][0])) & live;
                    points[hits % RUN] = ((point * MAX_LANES) as u16, zeros);
                    hits += usize::from((zeros != 0) & (rows[point] != NO_ROW));
                }
                for &(point, mut zeros) in &points[..hits] {
                    let mut next = len;
                    len += zeros.count_ones() as usize;
                    while next < len {
                        for root in &mut roots[next..next + L::COUNT.div_ceil(8)] {
                            *root = point + zeros.trailing_zeros() as u16;
                            zeros &= zeros.wrapping_sub(1);
                        }
                        next += L::COUNT.div_ceil(8);
                    }
                }
                let start = corrections.len();
                let counts = &mut *counts;
                corrections.resize(start + len, Correction::default());
                for (correction, &root) in corrections[start..].iter_mut().zip(&roots[..len]) {
                    let point = usize::from(root) / MAX_LANES;
                    let lane = usize::from(root) % MAX_LANES;
                    let [_, slope, evaluator] = &values[point];
                    let log = |unit| usize::from(logs[usize::from(L::symbol(unit, lane))]);
                    counts[lane] += 1;
                    // Forney's formula. In a codeword that can be decoded, neither value is zero.
                    *correction = Correction {
                        row: rows[point],
                        column: first_column + lane as u16,
                        value: powers[period + log(evaluator) - log(slope)],
                    };
                }
            }
        },
    );
}

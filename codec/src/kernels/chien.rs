//! The Chien search and Forney's formula: from the solved key equation to the errors.

use super::lanes::Lanes;
use super::{Correction, NO_ROW, POLYNOMIALS, RootSearch};
use crate::simd::MAX_LANES;

/// The points whose zeros are listed before any is looked at.
const RUN: usize = 32;

/// Room to list the zeros of those points.
pub(crate) type Places = [u16; (RUN + 1) * MAX_LANES];

pub(super) fn is_zero<L: Lanes>(lanes: &L, data: &[L::Unit], width: usize, count: usize) -> bool {
    lanes.enter(
        #[inline(always)]
        move || {
            for row in 0..count {
                if lanes.zeros(lanes.load(&data[row * width])) != L::ALL {
                    return false;
                }
            }
            true
        },
    )
}

/// The polynomials are reversed at one `order` for all the lanes. Where that is too great it adds
/// roots at zero, which is no codeword's point.
pub(super) fn polynomials<L: Lanes>(
    lanes: &L,
    work: &[L::Unit],
    count: usize,
    order: usize,
    rows: &mut [[L::Unit; POLYNOMIALS]],
) {
    let (connection, evaluator) = work.split_at(count / 2 + 1);
    lanes.enter(
        #[inline(always)]
        move || {
            let zero = lanes.store(lanes.splat(0));
            let (above, rows) = rows.split_at_mut(rows.len() - 1 - order);
            above.fill([zero; POLYNOMIALS]);
            rows[0] = [connection[0], zero, zero];
            for (i, row) in rows[1..].iter_mut().enumerate() {
                *row = [
                    connection[i + 1],
                    if (order - i) % 2 == 1 { connection[i] } else { zero },
                    evaluator[i],
                ];
            }
        },
    );
}

/// See [`super::Kernels::correct_at_roots`]. Whether a point or a lane has a root cannot be predicted,
/// and a mispredicted branch costs more than a division. So each candidate is written to its list
/// without a branch, and the list's length advances only if it belongs there.
pub(super) fn correct_at_roots<L: Lanes>(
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
        ref mut places,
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
                        for place in &mut places[next..next + L::COUNT.div_ceil(8)] {
                            *place = point + zeros.trailing_zeros() as u16;
                            zeros &= zeros.wrapping_sub(1);
                        }
                        next += L::COUNT.div_ceil(8);
                    }
                }
                let start = corrections.len();
                let counts = &mut *counts;
                corrections.resize(start + len, Correction::default());
                for (correction, &place) in corrections[start..].iter_mut().zip(&places[..len]) {
                    let point = usize::from(place) / MAX_LANES;
                    let lane = usize::from(place) % MAX_LANES;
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

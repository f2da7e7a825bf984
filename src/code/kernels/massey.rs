//! Berlekamp-Massey with a codeword in each lane.
//!
//! It is the algorithm of the algebra crate, with masks for its branches. In place of dividing by
//! the old discrepancy it multiplies by it, which changes no root. Loops stop at the greatest order
//! in any lane, and the earlier polynomial is shifted by moving its start.

use super::Root;
use super::lanes::Lanes;
use crate::simd::MOST_LANES;

/// For each lane, the order of its recurrence: the number of errors, if it is not too great.
pub(in crate::code) type Orders = [u16; MOST_LANES];

pub(super) fn is_zero<L: Lanes>(lanes: &L, data: &[L::Unit], width: usize, count: usize) -> bool {
    lanes.enter(
        #[inline(always)]
        || {
            for row in 0..count {
                if lanes.zeros(lanes.load(&data[row * width])) != all::<L>() {
                    return false;
                }
            }
            true
        },
    )
}

const fn all<L: Lanes>() -> u64 {
    u64::MAX >> (64 - L::COUNT)
}

/// Leaves in `work` the power sums, last first, and then the connection polynomial.
pub(super) fn solve<L: Lanes>(
    lanes: &L,
    sums: &[L::Unit],
    width: usize,
    count: usize,
    work: &mut [L::Unit],
) -> Orders {
    let most = count / 2;
    let (reversed, rest) = work.split_at_mut(count);
    let (connection, before) = rest[..count + 2 * most + 2].split_at_mut(most + 1);
    lanes.enter(
        #[inline(always)]
        || {
            for (row, unit) in reversed.iter_mut().rev().enumerate() {
                *unit = lanes.store(lanes.enter_ring(lanes.load(&sums[row * width])));
            }
            let (zero, mut old) = (lanes.store(lanes.splat(0)), lanes.enter_ring(lanes.splat(1)));
            connection.fill(zero);
            before.fill(zero);
            (connection[0], before[count]) = (lanes.store(old), lanes.store(old));
            let (mut orders, mut flags, mut top) = ([0u16; MOST_LANES], [0; MOST_LANES], 0);
            for step in 0..count {
                let start = count - 1 - step;
                let discrepancy = lanes.dot(&connection[..=top], &reversed[start..]);
                if lanes.zeros(discrepancy) == all::<L>() {
                    continue;
                }
                lanes.flag_zeros(discrepancy, &mut flags);
                let (mut greatest, step) = (0, step as u16);
                for (order, flag) in orders.iter_mut().zip(&mut flags).take(L::COUNT) {
                    let grows = (*flag == 0) & (*order <= step / 2);
                    *order = if grows { (step + 1).wrapping_sub(*order) } else { *order };
                    (*flag, greatest) = (u8::from(grows).wrapping_neg(), greatest.max(*order));
                }
                // A lane past `most` has failed, and what becomes of it does not matter.
                top = most.min(greatest.into());
                let factors = lanes.factors(old, discrepancy);
                for (now, before) in connection[..=top].iter_mut().zip(&mut before[start..]) {
                    let (a, b) = (lanes.load(now), lanes.load(before));
                    (*now, *before) = (
                        lanes.store(lanes.cross(&factors, a, b)),
                        lanes.store(lanes.select(&flags, a, b)),
                    );
                }
                old = lanes.select(&flags, discrepancy, old);
            }
            orders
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
    rows: &mut [[L::Unit; 3]],
) {
    let (reversed, connection) = work.split_at(count);
    lanes.enter(
        #[inline(always)]
        || {
            rows.fill([lanes.store(lanes.splat(0)); 3]);
            let top = rows.len() - 1 - order;
            for i in 0..=order {
                let coefficient = lanes.store(lanes.leave_ring(lanes.load(&connection[i])));
                rows[top + i][0] = coefficient;
                if (order - i) % 2 == 1 {
                    rows[top + i + 1][1] = coefficient;
                }
                if i < order {
                    let term = lanes.dot(&connection[..=i], &reversed[count - 1 - i..]);
                    rows[top + i + 1][2] = lanes.store(lanes.leave_ring(term));
                }
            }
        },
    );
}

pub(super) fn roots<L: Lanes>(
    lanes: &L,
    values: &[[L::Unit; 3]],
    first: usize,
    live: u64,
    roots: &mut Vec<Root>,
) {
    lanes.enter(
        #[inline(always)]
        || {
            for (point, [locator, slope, evaluator]) in (first..).zip(values) {
                let mut zeros = lanes.zeros(lanes.load(locator)) & live;
                while zeros != 0 {
                    let lane = zeros.trailing_zeros() as usize;
                    let (evaluator, slope) = (L::symbol(evaluator, lane), L::symbol(slope, lane));
                    roots.push(Root { point: point as u16, lane: lane as u16, evaluator, slope });
                    zeros &= zeros - 1;
                }
            }
        },
    );
}

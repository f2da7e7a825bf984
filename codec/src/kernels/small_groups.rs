//! The syndromes of narrow symbols in groups of 8, 16 or 32 rows, which the commonest codes have.
//!
//! This is the transform of `fft`, arranged for the cache. A group is cut into blocks of eight rows.
//! Each block but the last is transformed and stored; the last stays in registers, where it meets
//! the others in the remaining levels. What is stored lies column by column, so that it is one
//! stream, and not many whose strides are powers of two and compete for the same cache sets.
#![allow(clippy::needless_range_loop, reason = "one index runs over several rows")]

use super::fft::{butterflies, twiddles};
use super::lanes::Lanes;
use super::{RADIX, SyndromeJob};
use crate::simd::array;

/// The most rows in a small group.
pub(super) const LARGEST: usize = 4 * RADIX;

/// Whether a group has been added to the sums yet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sums {
    Unset,
    Partial,
}

/// See [`super::Kernels::syndromes`].
pub(super) fn syndromes<L: Lanes>(lanes: &L, job: SyndromeJob) {
    let width = job.width / L::UNIT;
    let size = job.sums.len() / job.width;
    let work = L::units_mut(job.work).as_chunks_mut().0;

    let columns = &mut L::units_mut(job.spare)[..size * width];

    let mut sums = Sums::Unset;
    for first in job.groups {
        let rows_at = |block: usize| -> [_; RADIX] {
            core::array::from_fn(|row| L::units((job.row_at)(first + block * RADIX + row)))
        };
        let last = size / RADIX - 1;
        for (block, work) in work.chunks_exact_mut(width).take(last).enumerate() {
            store_block(lanes, rows_at(block), first + block * RADIX, work);
        }
        match last {
            0 => add_group::<L, 1>(lanes, rows_at(last), first, work, columns, sums),
            1 => add_group::<L, 2>(lanes, rows_at(last), first, work, columns, sums),
            _ => add_group::<L, 4>(lanes, rows_at(last), first, work, columns, sums),
        }
        sums = Sums::Partial;
    }
    if sums == Sums::Unset {
        return job.sums.fill(0);
    }
    let rows = L::units_mut(job.sums);
    match (job.word_at, size / RADIX) {
        (None, _) => columns_to_rows(lanes, columns, width, rows),
        (Some(first), 1) => word_to_rows::<L, 1>(lanes, columns, first, rows),
        (Some(first), 2) => word_to_rows::<L, 2>(lanes, columns, first, rows),
        (Some(first), _) => word_to_rows::<L, 4>(lanes, columns, first, rows),
    }
}

/// The first three levels of the block at `first`, a column at a time.
fn store_block<L: Lanes>(
    lanes: &L,
    rows: [&[L::Unit]; RADIX],
    first: usize,
    columns: &mut [[L::Unit; RADIX]],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let width = columns.len();
            let rows: [_; RADIX] = array(
                #[inline(always)]
                |row| &rows[row][..width],
            );
            let twiddles = twiddles::<L, RADIX>(lanes, first, 0);
            for i in 0..width {
                let values = array(
                    #[inline(always)]
                    |row| lanes.import(&rows[row][i]),
                );
                let values = butterflies::<L, RADIX, false>(lanes, &twiddles, values);
                for row in 0..RADIX {
                    columns[i][row] = lanes.store(values[row]);
                }
            }
        },
    );
}

/// Adds the syndromes of the group at `first` to `sums`. `rows` are the last of its `BLOCKS` blocks,
/// and `stored` has the others.
fn add_group<L: Lanes, const BLOCKS: usize>(
    lanes: &L,
    rows: [&[L::Unit]; RADIX],
    first: usize,
    stored: &[[L::Unit; RADIX]],
    sums: &mut [L::Unit],
    state: Sums,
) {
    let sums = sums.as_chunks_mut::<RADIX>().0.as_chunks_mut::<BLOCKS>().0;
    lanes.enter(
        #[inline(always)]
        move || {
            let width = sums.len();
            let rows: [_; RADIX] = array(
                #[inline(always)]
                |row| &rows[row][..width],
            );
            // The last of these is not read.
            let stored: [_; BLOCKS] = array(
                #[inline(always)]
                |block| &stored[block * width..][..width],
            );
            let low_twiddles = twiddles::<L, RADIX>(lanes, first + (BLOCKS - 1) * RADIX, 0);
            let high_twiddles = twiddles::<L, BLOCKS>(lanes, first, RADIX.ilog2());
            for i in 0..width {
                let last = array(
                    #[inline(always)]
                    |row| lanes.import(&rows[row][i]),
                );
                let last = butterflies::<L, RADIX, false>(lanes, &low_twiddles, last);
                let sums = &mut sums[i];
                for_each_row(
                    #[inline(always)]
                    |row| {
                        let values = array(
                            #[inline(always)]
                            |block| {
                                if block == BLOCKS - 1 {
                                    last[row]
                                } else {
                                    lanes.load(&stored[block][i][row])
                                }
                            },
                        );
                        let mut values =
                            butterflies::<L, BLOCKS, false>(lanes, &high_twiddles, values);
                        if state == Sums::Partial {
                            for block in 0..BLOCKS {
                                values[block] =
                                    lanes.add(values[block], lanes.load(&sums[block][row]));
                            }
                        }
                        for block in 0..BLOCKS {
                            sums[block][row] = lanes.store(values[block]);
                        }
                    },
                );
            }
        },
    );
}

/// A loop over the rows of a block that is sure to be unrolled, so that they can stay in registers.
#[inline(always)]
fn for_each_row(mut body: impl FnMut(usize)) {
    body(0);
    body(1);
    body(2);
    body(3);
    body(4);
    body(5);
    body(6);
    body(7);
}

/// Transposes `width` columns of units into rows.
fn columns_to_rows<L: Lanes>(lanes: &L, columns: &[L::Unit], width: usize, rows: &mut [L::Unit]) {
    let size = columns.len() / width;
    lanes.enter(
        #[inline(always)]
        move || {
            for (index, row) in rows.chunks_exact_mut(width).enumerate() {
                for (unit, column) in row.iter_mut().zip(columns.chunks_exact(size)) {
                    *unit = lanes.store(lanes.load(&column[index]));
                }
            }
        },
    );
}

/// The inverse transform of columns of syndromes, on the group at `first`, written as rows.
fn word_to_rows<L: Lanes, const BLOCKS: usize>(
    lanes: &L,
    columns: &mut [L::Unit],
    first: usize,
    rows: &mut [L::Unit],
) {
    /// So many columns stay in the first-level cache between their high levels and their low ones.
    const RUN: usize = 8;

    let columns = columns.as_chunks_mut::<RADIX>().0.as_chunks_mut::<BLOCKS>().0;
    let width = columns.len();
    lanes.enter(
        #[inline(always)]
        move || {
            let high_twiddles = twiddles::<L, BLOCKS>(lanes, first, RADIX.ilog2());
            let mut low_twiddles = [twiddles::<L, RADIX>(lanes, first, 0); BLOCKS];
            for block in 1..BLOCKS {
                low_twiddles[block] = twiddles::<L, RADIX>(lanes, first + block * RADIX, 0);
            }
            for (start, run) in (0..).step_by(RUN).zip(columns.chunks_mut(RUN)) {
                for column in &mut *run {
                    for row in 0..RADIX {
                        let values = array(
                            #[inline(always)]
                            |block| lanes.load(&column[block][row]),
                        );
                        let values = butterflies::<L, BLOCKS, true>(lanes, &high_twiddles, values);
                        for block in 0..BLOCKS {
                            column[block][row] = lanes.store(values[block]);
                        }
                    }
                }
                for (block, rows) in rows.chunks_exact_mut(RADIX * width).take(BLOCKS).enumerate() {
                    for (i, column) in (start..).zip(&*run) {
                        let values = array(
                            #[inline(always)]
                            |row| lanes.load(&column[block][row]),
                        );
                        let values =
                            butterflies::<L, RADIX, true>(lanes, &low_twiddles[block], values);
                        for row in 0..RADIX {
                            rows[row * width + i] = lanes.store(values[row]);
                        }
                    }
                }
            }
        },
    );
}

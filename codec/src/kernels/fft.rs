//! The transposed additive FFT of Lin, Chung and Han, and its inverse.
//!
//! For l = 0, 1, ... and each block of 2^(l+1) rows that starts at point r, pair each row u of its
//! first half with v = u + 2^l, and do `u += v; v += s_l(r) u`. For speed, two or three levels are
//! done while their rows are in registers; the first pass reads the caller's rows, and the last adds
//! its results to the sums.
#![allow(clippy::needless_range_loop, reason = "one index runs over several rows")]

use core::cell::Cell;
use core::hint::black_box;

use super::POLYNOMIALS;
use super::lanes::Lanes;
use crate::simd::{array, prefetch};

/// The twiddles of a block of `R` parts, each 2^level rows. The one that splits it at part i is at i.
#[inline(always)]
pub(super) fn twiddles<L: Lanes, const R: usize>(
    lanes: &L,
    first: usize,
    level: u32,
) -> [L::Constant; R] {
    let table = &lanes.tables().twiddles[first..][..R << level];
    // Left in view, these look-ups become a gather instruction, which is slower than they are.
    array(
        #[inline(always)]
        |part| lanes.constant(black_box(table[part.max(1).min(R - 1) << level])),
    )
}

#[inline(always)]
pub(super) fn butterflies<L: Lanes, const R: usize, const INVERSE: bool>(
    lanes: &L,
    twiddles: &[L::Constant; R],
    mut values: [L::Value; R],
) -> [L::Value; R] {
    // Hoisted out of the loop, so many tables would crowd the values out of the registers.
    let twiddles = if size_of::<L::Constant>() > 8 && L::COUNT > 8 && R * L::UNIT > 4 * L::COUNT {
        black_box(twiddles)
    } else {
        twiddles
    };
    for step in 0..R.ilog2() {
        let half = if INVERSE { R >> (step + 1) } else { 1 << step };
        for pair in 0..R / 2 {
            let middle = pair / half * 2 * half + half;
            let u = middle - half + pair % half;
            let v = middle + pair % half;
            if !INVERSE {
                values[u] = lanes.add(values[u], values[v]);
            }
            values[v] = lanes.add(values[v], lanes.scale(&twiddles[middle], values[u]));
            if INVERSE {
                values[u] = lanes.add(values[u], values[v]);
            }
        }
    }
    values
}

#[inline(always)]
fn store<L: Lanes, const R: usize>(
    lanes: &L,
    parts: &[&[Cell<L::Unit>]; R],
    i: usize,
    values: [L::Value; R],
) {
    for part in 0..R {
        parts[part][i].set(lanes.store(values[part]));
    }
}

/// A block cut in `R` parts of `len` units.
#[inline(always)]
fn parts<T, const R: usize>(block: &mut [T], len: usize) -> [&[Cell<T>]; R] {
    let block = Cell::from_mut(block).as_slice_of_cells();
    array(
        #[inline(always)]
        |part| &block[part * len..][..len],
    )
}

/// The levels from `level` on that join `R` parts, over all the data.
fn pass<L: Lanes, const R: usize, const INVERSE: bool>(
    lanes: &L,
    data: &mut [L::Unit],
    first: usize,
    level: u32,
    width: usize,
) {
    let len = width << level;
    lanes.enter(
        #[inline(always)]
        move || {
            for (index, block) in data.chunks_exact_mut(R * len).enumerate() {
                let twiddles = twiddles::<L, R>(lanes, first + ((index * R) << level), level);
                let parts = parts::<_, R>(block, len);
                for i in 0..len {
                    let values = array(
                        #[inline(always)]
                        |part| lanes.load(&parts[part][i].get()),
                    );
                    store(lanes, &parts, i, butterflies::<L, R, INVERSE>(lanes, &twiddles, values));
                }
            }
        },
    );
}

fn first_pass<'a, L: Lanes, const R: usize>(
    lanes: &L,
    row_at: &dyn Fn(usize) -> &'a [u8],
    first: usize,
    width: usize,
    data: &mut [L::Unit],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let rows_at = |first: usize| -> [_; R] {
                array(
                    #[inline(always)]
                    |row| &L::units(row_at(first + row))[..width],
                )
            };
            let mut next = rows_at(first);
            for (first, block) in (first..).step_by(R).zip(data.chunks_exact_mut(R * width)) {
                let rows: [_; R] = array(
                    #[inline(always)]
                    |row| &next[row][..width],
                );
                next = rows_at(first + R);
                let twiddles = twiddles::<L, R>(lanes, first, 0);
                let parts = parts::<_, R>(block, width);
                for i in 0..width {
                    let values = array(
                        #[inline(always)]
                        |row| lanes.import(&rows[row][i]),
                    );
                    // The runs of a long code are too short for the CPU to see them coming.
                    for row in next.into_iter().filter(|_| L::UNIT > L::COUNT) {
                        prefetch(row.as_ptr().wrapping_add(i));
                    }
                    store(lanes, &parts, i, butterflies::<L, R, false>(lanes, &twiddles, values));
                }
            }
        },
    );
}

fn last_pass<L: Lanes, const R: usize>(
    lanes: &L,
    data: &mut [L::Unit],
    first: usize,
    level: u32,
    sums: &mut [L::Unit],
) {
    let len = data.len() / R;
    lanes.enter(
        #[inline(always)]
        move || {
            let twiddles = twiddles::<L, R>(lanes, first, level);
            let sums = parts::<_, R>(sums, len);
            let parts = parts::<_, R>(data, len);
            for i in 0..len {
                let values = array(
                    #[inline(always)]
                    |part| lanes.load(&parts[part][i].get()),
                );
                let mut values = butterflies::<L, R, false>(lanes, &twiddles, values);
                for part in 0..R {
                    values[part] = lanes.add(values[part], lanes.load(&sums[part][i].get()));
                }
                store(lanes, &sums, i, values);
            }
        },
    );
}

/// Some levels, in as few passes as fit the registers.
fn passes<L: Lanes, const INVERSE: bool>(
    lanes: &L,
    data: &mut [L::Unit],
    first: usize,
    mut levels: core::ops::Range<u32>,
    width: usize,
) {
    while !levels.is_empty() {
        let count = (levels.len() as u32).min(L::LEVELS);
        let level = if INVERSE { levels.end - count } else { levels.start };
        levels = if INVERSE { levels.start..level } else { level + count..levels.end };
        match count {
            3 if L::LEVELS == 3 => pass::<L, 8, INVERSE>(lanes, data, first, level, width),
            2 => pass::<L, 4, INVERSE>(lanes, data, first, level, width),
            _ => pass::<L, 2, INVERSE>(lanes, data, first, level, width),
        }
    }
}

/// Adds to `sums` the transform of the caller's rows in the group at `first`. `work` is as large.
pub(super) fn add_transposed_fft<'a, L: Lanes>(
    lanes: &L,
    row_at: &dyn Fn(usize) -> &'a [u8],
    first: usize,
    width: usize,
    work: &mut [L::Unit],
    sums: &mut [L::Unit],
) {
    let work = &mut work[..sums.len()];
    let levels = (sums.len() / width).ilog2();
    if L::LEVELS == 3 {
        first_pass::<L, 8>(lanes, row_at, first, width, work);
    } else {
        first_pass::<L, 4>(lanes, row_at, first, width, work);
    }
    let last = (levels - 1) / L::LEVELS * L::LEVELS;
    passes::<L, false>(lanes, work, first, L::LEVELS..last, width);
    match levels - last.max(L::LEVELS) {
        3 if L::LEVELS == 3 => last_pass::<L, 8>(lanes, work, first, last, sums),
        2 => last_pass::<L, 4>(lanes, work, first, last, sums),
        1 => last_pass::<L, 2>(lanes, work, first, last, sums),
        _ => last_pass::<L, 1>(lanes, work, first, last, sums),
    }
}

pub(super) fn transposed_fft<L: Lanes>(
    lanes: &L,
    data: &mut [L::Unit],
    first: usize,
    width: usize,
) {
    passes::<L, false>(lanes, data, first, 0..(data.len() / width).ilog2(), width);
}

pub(super) fn transposed_ifft<L: Lanes>(
    lanes: &L,
    data: &mut [L::Unit],
    first: usize,
    width: usize,
) {
    passes::<L, true>(lanes, data, first, 0..(data.len() / width).ilog2(), width);
}

/// The values of the polynomials of [`super::WideSearch::search_by_fft`], a row for each point.
pub(super) fn evaluate<L: Lanes>(
    lanes: &L,
    coefficients: &[L::Unit],
    first: usize,
    values: &mut [L::Unit],
) {
    let levels = (coefficients.len() / POLYNOMIALS - 1).ilog2();
    match levels {
        1 => first_evaluation_pass::<L, 2, true>(lanes, coefficients, first, values),
        2 => first_evaluation_pass::<L, 4, true>(lanes, coefficients, first, values),
        3 if L::LEVELS == 3 => {
            first_evaluation_pass::<L, 8, true>(lanes, coefficients, first, values)
        }
        _ => {
            first_evaluation_pass::<L, 4, false>(lanes, coefficients, first, values);
            passes::<L, true>(lanes, values, first, 0..levels - 2, POLYNOMIALS);
        }
    }
}

/// The first pass of `evaluate`. It reads the one original for each group, and so spares the copies.
/// Where it is the `ONLY` pass, its inner loop has a fixed length and unrolls.
fn first_evaluation_pass<L: Lanes, const R: usize, const ONLY: bool>(
    lanes: &L,
    coefficients: &[L::Unit],
    first: usize,
    values: &mut [L::Unit],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let level = if ONLY { 0 } else { (coefficients.len() / POLYNOMIALS / R).ilog2() };
            let size = R << level;
            let len = POLYNOMIALS << level;
            let top = lanes.load(&coefficients[0]);
            let rows: [_; R] = array(
                #[inline(always)]
                |part| &coefficients[POLYNOMIALS + part * len..][..len],
            );
            for (first, block) in (first..).step_by(size).zip(values.chunks_exact_mut(R * len)) {
                let twiddles = twiddles::<L, R>(lanes, first, level);
                let parts = parts::<_, R>(block, len);
                let factor = lanes.tables().leading_factor(first, size);
                let leading = lanes.scale(&lanes.constant(factor), top);
                for i in 0..len {
                    let mut values = array(
                        #[inline(always)]
                        |part| lanes.load(&rows[part][i]),
                    );
                    if i == len - POLYNOMIALS {
                        values[R - 1] = lanes.add(values[R - 1], leading);
                    }
                    store(lanes, &parts, i, butterflies::<L, R, true>(lanes, &twiddles, values));
                }
            }
        },
    );
}

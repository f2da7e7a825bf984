//! Recovery slices, computed from the protected slices within a budget of memory.
//!
//! The sums are held, and the slices stream past them in order. Where the sums do not fit, each pass
//! computes a *tile* of them: some exponents, in some columns.

use std::ops::Range;

use rayon::prelude::*;

use super::passes::{ALIGNMENT, Batch, Buffer, Piece, Read, pass};
use crate::code::par2::SliceCode;
use crate::files::Error;

/// What a spinning disk could have read in the time of one seek.
const SEEK_BYTES: u64 = 1500 << 10;

/// The fewest rows that a batch has room for, so that the sums are not fetched for every slice.
const FEWEST_BATCH_ROWS: u64 = 8;

/// The narrowest columns that one thread takes, and the parts for each thread.
const NARROWEST_PART: usize = 1024;
const PARTS_FOR_A_THREAD: usize = 8;

/// How a job's memory is shared out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget(usize);

impl Budget {
    const LEAST: u64 = 64 << 10;

    pub fn new(bytes: u64) -> Self {
        Self(bytes.clamp(Self::LEAST, (usize::MAX / 2) as u64) as usize)
    }

    /// For the sums, or for whatever else a step holds.
    pub fn held(self) -> usize {
        self.0 / 16 * 7
    }

    /// For what is kept from one step to the next, before it goes to a temporary file.
    pub fn kept(self) -> usize {
        self.0 / 16 * 3
    }

    /// For each of the two batches of a pass.
    pub fn batch(self) -> usize {
        self.0 / 8 / ALIGNMENT * ALIGNMENT
    }
}

/// The sums of one pass.
pub(super) struct Tile {
    /// Indices into the exponents.
    pub rows: Range<usize>,
    pub columns: Range<u64>,
}

/// The tiles for so many exponents of slices of `len` bytes, by exponent and then by column. They
/// are the ones that a spinning disk would get through soonest.
pub(super) fn tiles(exponents: usize, len: u64, budget: Budget) -> Vec<Tile> {
    let widest = (budget.batch() as u64 / FEWEST_BATCH_ROWS).max(1);
    let shape = |passes: usize| {
        let rows = exponents.div_ceil(passes);
        let fitting =
            ((budget.held() / rows) as u64).min(widest) / ALIGNMENT as u64 * ALIGNMENT as u64;
        let bands = len.div_ceil(fitting.max(1));
        (fitting > 0).then(|| (rows, len.div_ceil(bands).next_multiple_of(4)))
    };
    let time = |&(rows, width): &(usize, u64)| {
        let seeking = if width < len { SEEK_BYTES as f64 / width as f64 } else { 0.0 };
        exponents.div_ceil(rows) as f64 * (1.0 + seeking)
    };
    let best = (1..=exponents).filter_map(shape).min_by(|a, b| time(a).total_cmp(&time(b)));
    let Some((rows, width)) = best else { return Vec::new() };
    let tiles_from = |first: usize| {
        let tile = move |start| Tile {
            rows: first..exponents.min(first + rows),
            columns: start..len.min(start + width),
        };
        (0..len).step_by(width as usize).map(tile)
    };
    (0..exponents).step_by(rows).flat_map(tiles_from).collect()
}

/// Rows of one width, each on a cache line.
pub(super) struct Matrix {
    memory: Buffer,
    width: usize,
}

impl Matrix {
    /// Of zeros. `width` is not 0.
    pub fn new(rows: usize, width: usize) -> Self {
        Self { memory: Buffer::new(rows * width.next_multiple_of(ALIGNMENT)), width }
    }

    pub fn rows(&self) -> Vec<&[u8]> {
        let rows = self.memory.chunks(self.width.next_multiple_of(ALIGNMENT));
        rows.map(|row| &row[..self.width]).collect()
    }

    pub fn rows_mut(&mut self) -> Vec<&mut [u8]> {
        let rows = self.memory.chunks_mut(self.width.next_multiple_of(ALIGNMENT));
        rows.map(|row| &mut row[..self.width]).collect()
    }

    /// Cuts the columns into parts for threads: the bytes of each, and its share of every row.
    pub fn parts(&mut self) -> Vec<(Range<usize>, Vec<&mut [u8]>)> {
        let width = self.width;
        let count = PARTS_FOR_A_THREAD * rayon::current_num_threads();
        let step = width.div_ceil(count).next_multiple_of(NARROWEST_PART);
        let starts = (0..width).step_by(step);
        let mut parts =
            Vec::from_iter(starts.map(|start| (start..width.min(start + step), Vec::new())));
        for row in self.rows_mut() {
            row.chunks_mut(step).zip(&mut parts).for_each(|(bytes, part)| part.1.push(bytes));
        }
        parts
    }
}

/// One pass: the sums of some slices for some exponents, both ascending, in some columns.
pub(super) struct Summation<'a> {
    pub code: &'a SliceCode,
    pub slices: &'a [usize],
    pub exponents: &'a [u16],
    pub columns: Range<u64>,
    pub slice_len: u64,
    pub budget: Budget,
}

impl Summation<'_> {
    /// Gives a row for each exponent. `inspect` sees each batch of slices while it is added.
    pub fn run(
        &self,
        read: &mut Read,
        mut inspect: impl FnMut(&Batch) -> Result<(), Error> + Send,
    ) -> Result<Matrix, Error> {
        let width = (self.columns.end - self.columns.start) as usize;
        let mut sums = Matrix::new(self.exponents.len(), width);
        let fitting = (self.budget.batch() / width.next_multiple_of(ALIGNMENT)).max(1);
        let piece =
            |&row: &usize| Piece { row, bytes: self.columns.clone(), row_len: self.slice_len };
        let batches = self.slices.chunks(SliceCode::batch_len(fitting, self.exponents.len()));
        pass(batches.map(|slices| slices.iter().map(piece).collect()), read, |batch| {
            rayon::join(|| inspect(batch), || self.add(batch, &mut sums)).0
        })?;
        Ok(sums)
    }

    fn add(&self, batch: &Batch, sums: &mut Matrix) {
        let slices = Vec::from_iter(batch.iter().map(|(piece, _)| piece.row));
        let product = self.code.recovery(&slices, self.exponents);
        sums.parts().into_par_iter().with_max_len(1).for_each(|(bytes, mut sums)| {
            let inputs = Vec::from_iter(batch.iter().map(|(_, row)| &row[bytes.clone()]));
            product.add(&inputs, &mut sums);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_cover_the_sums_within_the_budget_and_keep_reads_long() {
        let budget = Budget::new(256 << 20);
        for (exponents, len, passes) in [(200, 268_436, 1), (200, 1_600_000, 3), (3, 1 << 30, 256)]
        {
            let tiles = tiles(exponents, len, budget);
            let area =
                |tile: &Tile| tile.rows.len() as u64 * (tile.columns.end - tile.columns.start);
            assert_eq!(tiles.iter().map(area).sum::<u64>(), exponents as u64 * len);
            assert!(tiles.iter().all(|tile| area(tile) <= budget.held() as u64));
            assert!(tiles[0].columns.end >= len.min(2 << 20));
            assert_eq!(tiles.len(), passes);
        }
    }
}

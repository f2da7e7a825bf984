//! Syndromes: the recovery slices, plus the same sums over the slices as they now read.

use std::ops::Range;

use super::slices::{Origin, Slices};
use crate::code::par2::SliceCode;
use crate::files::Content;
use crate::files::Error;
use crate::par2::passes::ALIGNMENT;
use crate::par2::read::{Member, RecoverySlice};
use crate::par2::sums::{Matrix, Summation, Tile, tiles};
use crate::sidecar::progress::{Meter, Pass};

/// The recovery slices that a set has.
pub struct Recovery<'a> {
    pub code: SliceCode,
    pub members: &'a [Member],
    /// In the order of their exponents.
    pub slices: &'a [RecoverySlice],
}

impl Recovery<'_> {
    /// Gives `each` the syndromes for some recovery slices, which ascend, in the first `len` bytes:
    /// a band of columns at a time.
    pub(super) fn syndromes(
        &self,
        slices: &Slices,
        used: &[&RecoverySlice],
        len: u64,
        mut each: impl FnMut(Range<u64>, &mut Matrix) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let budget = slices.settings.budget();
        let exponents = Vec::from_iter(used.iter().map(|slice| slice.exponent));
        let tiles = tiles(used.len(), len, budget);
        let is_spilled = tiles.first().is_some_and(|tile| tile.rows.len() < used.len());
        let start = slices.store.reserve(if is_spilled { used.len() as u64 * len } else { 0 });
        let meter = self.meter(slices, &tiles);
        for Tile { rows, columns } in tiles {
            let mut sums = self.sums(slices, &exponents[rows.clone()], &columns, &meter)?;
            self.add_stored(&used[rows.clone()], columns.start, &mut sums)?;
            if is_spilled {
                for (row, bytes) in rows.zip(sums.rows()) {
                    slices.store.write(start + row as u64 * len + columns.start, bytes)?;
                }
            } else {
                each(columns, &mut sums)?;
            }
        }
        let width = (budget.held() / used.len() / ALIGNMENT).max(1) * ALIGNMENT;
        for first in (0..len).step_by(width).filter(|_| is_spilled) {
            let columns = first..len.min(first + width as u64);
            let mut band = Matrix::new(used.len(), (columns.end - first) as usize);
            for (row, bytes) in band.rows_mut().into_iter().enumerate() {
                slices.store.read_at(start + row as u64 * len + first, bytes)?;
            }
            each(columns, &mut band)?;
        }
        Ok(())
    }

    /// Computes whole recovery slices into the store, end to end, and returns where they start.
    pub fn compute(&self, slices: &Slices, exponents: &[u16]) -> Result<u64, Error> {
        let len = slices.layout.slice_len;
        let start = slices.store.reserve(exponents.len() as u64 * len);
        let tiles = tiles(exponents.len(), len, slices.settings.budget());
        let meter = self.meter(slices, &tiles);
        for Tile { rows, columns } in tiles {
            let sums = self.sums(slices, &exponents[rows.clone()], &columns, &meter)?;
            for (row, bytes) in rows.zip(sums.rows()) {
                slices.store.write(start + row as u64 * len + columns.start, bytes)?;
            }
        }
        Ok(start)
    }

    fn meter<'a>(&self, slices: &Slices<'a>, tiles: &[Tile]) -> Meter<'a> {
        let width: u64 = tiles.iter().map(|tile| tile.columns.end - tile.columns.start).sum();
        slices.settings.start(Pass::Decoding, width.saturating_mul(slices.origins.len() as u64))
    }

    fn sums(
        &self,
        slices: &Slices,
        exponents: &[u16],
        columns: &Range<u64>,
        meter: &Meter,
    ) -> Result<Matrix, Error> {
        let has_bytes = |&slice: &usize| {
            slices.origins[slice] != Origin::Nowhere
                && slices.layout.slices[slice].len() > columns.start
        };
        let summation = Summation {
            code: &self.code,
            slices: &Vec::from_iter((0..slices.origins.len()).filter(has_bytes)),
            exponents,
            columns: columns.clone(),
            slice_len: slices.layout.slice_len,
            budget: slices.settings.budget(),
        };
        let mut read = |slice, offset, buffer: &mut [u8]| slices.read(slice, offset, buffer);
        summation.run(&mut read, |batch| meter.add((batch.len() * batch[0].1.len()) as u64))
    }

    fn add_stored(
        &self,
        used: &[&RecoverySlice],
        offset: u64,
        sums: &mut Matrix,
    ) -> Result<(), Error> {
        let mut rows = sums.rows_mut().into_iter();
        let mut stored = Vec::new();
        for neighbours in used.chunk_by(|a, b| a.member == b.member) {
            let file = self.members[neighbours[0].member].open()?;
            for (slice, row) in neighbours.iter().zip(&mut rows) {
                let start = slice.offset + offset;
                file.read_range(start..start + row.len() as u64, &mut stored)?;
                row.iter_mut().zip(&stored).for_each(|(sum, byte)| *sum ^= byte);
            }
        }
        Ok(())
    }
}

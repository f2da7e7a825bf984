//! Finding and fixing errors across shards. The arguments have been checked, and
//! `ShardCodec::losses` holds the missing rows.

use alloc::vec::Vec;

use super::{PREPARED, ShardCodec};
use crate::Error;
use crate::engine::{ErrorFinder, Rows};
use crate::kernels::{Correction, NO_ROW};

/// The undo log has room for this many tiles with the most errors in every column, and for no more
/// than this many corrections, which take 6 MiB. Its pages are touched only as it fills.
const LOGGED_TILES: usize = 32;
const MAX_LOGGED: usize = 1 << 20;

/// Follows the corrections of each tile in the undo log.
const END_OF_TILE: Correction = Correction { row: NO_ROW, column: 0, value: 0 };

impl ShardCodec {
    /// Corrects every column or none, and lists in `self.corrupt` the rows that had errors.
    ///
    /// Each tile is corrected as soon as it is decoded, and its corrections are logged so that a
    /// later failure can undo them. Once the log is full, tiles are only decoded, and are corrected
    /// in a second pass when all are known to succeed.
    pub(super) fn correct_all_or_none(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        missing: &[usize],
    ) -> Result<(), Error> {
        let logged = self.correct_and_log(rows, len);
        self.corrupt.clear();
        self.corrupt.extend((0..self.flags.len()).filter(|&row| self.flags[row]));
        self.flags.fill(false);
        let Some(logged) = logged else {
            self.undo(rows, len);
            return Err(Error::Uncorrectable);
        };

        let corrupt = self.corrupt.len();
        if logged < len && corrupt + missing.len() <= self.parity {
            // All other rows are known to be right, and rebuilding is faster than decoding.
            self.corrupt.extend(missing);
            self.losses.as_mut().expect(PREPARED).set(&self.engine, &self.corrupt);
            self.corrupt.truncate(corrupt);
        } else if logged < len {
            self.correct_from(rows, len, logged);
        }
        let losses = self.losses.as_mut().expect(PREPARED);
        self.tiling
            .for_each(rows, len, 0, |rows, bytes, _| self.engine.rebuild(losses, rows, bytes));
        Ok(())
    }

    /// The first pass. It flags the rows with errors, and returns the offset of the first tile whose
    /// corrections did not fit the log (`len` if all did), or `None` if some column fails.
    fn correct_and_log(&mut self, rows: &mut dyn Rows, len: usize) -> Option<usize> {
        let losses = self.losses.as_mut().expect(PREPARED);
        let finder = self.finder.get_or_insert_with(|| ErrorFinder::new(&self.engine));
        let room = (LOGGED_TILES * finder.corrections.capacity()).min(MAX_LOGGED);
        let log = self.undo_log.get_or_insert_with(|| Vec::with_capacity(room));
        log.clear();
        let symbol_len = self.tables.symbol_len();
        let mut logged = Some(len);
        self.tiling.for_each(rows, len, 0, |rows, bytes, offset| {
            let Some(end) = logged else { return };
            let outcomes = &mut self.outcomes[..bytes.len() / symbol_len];
            self.engine.locate(finder, losses, rows, bytes.clone(), outcomes);
            if outcomes.contains(&None) {
                logged = None;
                return;
            }
            flag_rows(&finder.corrections, &mut self.flags);
            if offset < end && log.len() + finder.corrections.len() < log.capacity() {
                rows.apply(symbol_len, &finder.corrections, bytes.start / symbol_len);
                log.extend_from_slice(&finder.corrections);
                log.push(END_OF_TILE);
            } else {
                logged = Some(end.min(offset));
            }
        });
        logged
    }

    /// Takes back the logged corrections. Each is an XOR, so applying it again undoes it.
    fn undo(&mut self, rows: &mut dyn Rows, len: usize) {
        let symbol_len = self.tables.symbol_len();
        let log = self.undo_log.as_deref().unwrap_or_default();
        let mut tiles = log.split(|entry| entry.row == END_OF_TILE.row);
        self.tiling.for_each(rows, len, 0, |rows, bytes, _| {
            rows.apply(symbol_len, tiles.next().unwrap_or_default(), bytes.start / symbol_len);
        });
    }

    /// The second pass: decodes again, and corrects, the tiles from offset `start` on.
    fn correct_from(&mut self, rows: &mut dyn Rows, len: usize, start: usize) {
        let losses = self.losses.as_mut().expect(PREPARED);
        let finder = self.finder.as_mut().expect("the first pass has run");
        let symbol_len = self.tables.symbol_len();
        self.tiling.for_each(rows, len, 0, |rows, bytes, offset| {
            if offset >= start {
                let outcomes = &mut self.outcomes[..bytes.len() / symbol_len];
                self.engine.locate(finder, losses, rows, bytes.clone(), outcomes);
                rows.apply(symbol_len, &finder.corrections, bytes.start / symbol_len);
            }
        });
    }

    /// Corrects and completes the columns that can be decoded. See [`Self::correct_columns`].
    pub(super) fn correct_each_column(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        errors: &mut [Option<u16>],
        corrupt: &mut [bool],
    ) {
        let losses = self.losses.as_mut().expect(PREPARED);
        let finder = self.finder.get_or_insert_with(|| ErrorFinder::new(&self.engine));
        let symbol_len = self.tables.symbol_len();
        corrupt.fill(false);
        self.tiling.for_each(rows, len, 0, |rows, bytes, offset| {
            let outcomes = &mut self.outcomes[..bytes.len() / symbol_len];
            self.engine.locate(finder, losses, rows, bytes.clone(), outcomes);
            let errors = &mut errors[offset / symbol_len..];
            let count = errors.len().min(outcomes.len());
            errors[..count].copy_from_slice(&outcomes[..count]);
            rows.apply(symbol_len, &finder.corrections, bytes.start / symbol_len);
            flag_rows(&finder.corrections, corrupt);
            self.engine.rebuild_decoded(finder, losses, rows, bytes, outcomes);
        });
    }
}

/// Sets the flag of each row that has a correction.
fn flag_rows(corrections: &[Correction], flags: &mut [bool]) {
    // Scattered errors soon reach every row, and the rest need not be looked at.
    for batch in corrections.chunks(8 * flags.len()) {
        if !flags.contains(&false) {
            return;
        }
        batch.iter().for_each(|correction| flags[usize::from(correction.row)] = true);
    }
}

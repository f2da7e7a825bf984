//! Locating corrupt shards from all columns at once, after Metzner and Kapturowski.
//!
//! With r parities left after the missing rows, the checks on the other rows form a space of r
//! dimensions. Keep those that every column passes. If t < r rows are corrupt and their errors are
//! linearly independent, what is left are the r - t checks that do not involve those rows, and
//! every other row is involved in some. If the errors have a lower rank, fewer rows are left out
//! than dimensions were lost, and that shows.
//!
//! For speed, the checks are narrowed on a few columns first, so that the bulk meets only those
//! that are left. It meets them as a comparison of the spare rows with what the others give, or
//! where many are left, through the engine's transforms. Narrowing many checks is slow, so the rows
//! that ordinary decoding finds in the first columns are taken as corrupt from the start.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::Ring;

use super::direct::{Product, Rebuilder};
use super::foreign::Conversion;
use super::tiling::{SplitRows, Window};
use super::{PREPARED, ShardCodec};
use crate::Error;
use crate::engine::{Erasures, ErrorFinder, PackedRows, Rows, Scratch};
use crate::kernels::MAX_OUTPUTS;
use crate::simd::MAX_LANES;

/// Bytes of each row in the first tile, and in the widest. Each is a whole number of any unit.
const FIRST_TILE: usize = 2 * MAX_LANES;
const WIDEST_TILE: usize = 4096;
/// Bytes of each row that are compared at once.
const COMPARED: usize = 8 * WIDEST_TILE;

/// The checks that all columns so far have passed.
pub(super) struct JointFinder {
    /// A basis of them: for each a row of `width` bytes, with a symbol for each shard.
    basis: Vec<u8>,
    width: usize,
    count: usize,
    /// The basis on the rows that it involves.
    product: Product,
    /// The rows that are not missing, and that no check involves. None if no check is left.
    suspects: Vec<usize>,
    /// The missing rows and the suspects.
    erased: Vec<usize>,
    /// The value of each check on a tile.
    syndromes: Scratch,
    /// A few columns of every row, from the first that failed a check.
    sample: Vec<u8>,
    /// The missing rows, for decoding the first columns.
    missing: Erasures,
    comparer: Rebuilder,
}

impl JointFinder {
    pub fn new(codec: &ShardCodec) -> Self {
        let n = codec.flags.len();
        let width = (n * codec.checks.tables.symbol_len()).next_multiple_of(codec.kernels.unit());
        Self {
            basis: vec![0; codec.parity * width],
            width,
            count: 0,
            product: Product::new(&codec.kernels, codec.parity, n),
            suspects: Vec::with_capacity(n),
            erased: Vec::with_capacity(n),
            syndromes: Scratch::new(codec.parity * WIDEST_TILE),
            sample: Vec::with_capacity(n * FIRST_TILE),
            missing: Erasures::new(&codec.engine),
            comparer: Rebuilder::new(&codec.kernels, MAX_OUTPUTS, n),
        }
    }

    /// Takes the missing rows and the suspects as erased. The basis is stale until [`Self::reset`].
    fn erase(&mut self, missing: &[usize], parity: usize) {
        self.erased.clear();
        self.erased.extend(missing.iter().chain(&self.suspects));
        self.count = parity - self.erased.len();
    }

    /// Starts with all checks that involve no erased row: u_r Γ(x_r) x_r^j, for each j.
    fn reset(&mut self, codec: &ShardCodec, missing: &[usize]) {
        let checks = &codec.checks;
        let tables = &*checks.tables;
        let erased = &self.erased;
        self.basis.fill(0);
        let mut before: Option<&[u8]> = None;
        for check in self.basis.chunks_mut(self.width).take(self.count) {
            for (row, point) in checks.points.iter().enumerate() {
                let entry = match before {
                    Some(before) => tables.field.mul(&tables.symbol(before, row), point),
                    None if erased.contains(&row) => 0,
                    None => checks.factor(row, erased),
                };
                crate::tables::add_to_symbol(check, tables.symbol_len(), row, entry);
            }
            before = Some(check);
        }
        self.take_stock(codec, missing);
    }

    /// Brings the product and the lists of rows up to date with the basis.
    fn take_stock(&mut self, codec: &ShardCodec, missing: &[usize]) {
        let tables = &codec.checks.tables;
        let n = codec.flags.len();
        let checks = self.basis.chunks(self.width).take(self.count);
        self.product.clear();
        self.suspects.clear();
        for row in 0..n {
            if checks.clone().any(|check| tables.symbol(check, row) != 0) {
                self.product.inputs.push(row);
            } else if self.count > 0 && !missing.contains(&row) {
                self.suspects.push(row);
            }
        }
        self.product.outputs.extend(n..n + self.count);
        for check in checks {
            let entries = self.product.inputs.iter().map(|&row| tables.symbol(check, row));
            self.product.matrix.extend(entries);
        }
        self.erased.clear();
        self.erased.extend(missing.iter().chain(&self.suspects));
    }

    /// Whether the suspects account for every check that was lost, with one to spare.
    fn is_placed(&self, parity: usize) -> bool {
        self.count > 0 && self.erased.len() + self.count == parity
    }

    /// Drops the checks that some bytes of the rows fail. It returns the offset of a column that
    /// failed one, if there is any.
    fn narrow(
        &mut self,
        codec: &ShardCodec,
        rows: &dyn Rows,
        bytes: Range<usize>,
    ) -> Option<usize> {
        let tables = &codec.checks.tables;
        let symbol_len = tables.symbol_len();
        let width = bytes.len().next_multiple_of(codec.kernels.unit());
        let syndromes = self.syndromes.get(self.count * width);
        let outputs = PackedRows::new(syndromes, width);
        let mut window = Window { rows, n: codec.flags.len(), start: bytes.start, outputs };
        self.product.apply(&mut window, bytes.len());

        // Gaussian elimination. A check that fails is used to clear one column of those before it,
        // which keeps those after it as they are: all zero. It is then dropped.
        let mut failed = None;
        for index in (0..self.count).rev() {
            let (others, rest) = syndromes.split_at_mut(index * width);
            let pivot = &rest[..width];
            let Some(byte) = first_nonzero(&pivot[..bytes.len()]) else { continue };
            let column = byte / symbol_len;
            failed.get_or_insert(bytes.start + column * symbol_len);
            let (checks, rest) = self.basis.split_at_mut(index * self.width);
            for (other, check) in others.chunks_mut(width).zip(checks.chunks_mut(self.width)) {
                let factor = tables.div(tables.symbol(other, column), tables.symbol(pivot, column));
                codec.kernels.add_scaled(other, factor, pivot);
                codec.kernels.add_scaled(check, factor, &rest[..self.width]);
            }
            self.count -= 1;
            let last = self.count * self.width;
            self.basis.copy_within(last..last + self.width, index * self.width);
        }
        failed
    }
}

fn first_nonzero(bytes: &[u8]) -> Option<usize> {
    let is_zero = bytes.iter().fold(0, |bits, byte| bits | byte) == 0;
    if is_zero { None } else { bytes.iter().position(|&byte| byte != 0) }
}

impl ShardCodec {
    /// Whether all columns are codewords, by the matrix of checks.
    pub(super) fn passes_checks(&mut self, rows: &dyn Rows, len: usize) -> bool {
        let mut finder = self.joint.take().unwrap_or_else(|| JointFinder::new(self));
        finder.suspects.clear();
        finder.erase(&[], self.parity);
        finder.reset(self, &[]);
        let mut tiles = (0..len).step_by(WIDEST_TILE).map(|at| at..len.min(at + WIDEST_TILE));
        let is_clean = tiles.all(|bytes| finder.narrow(self, rows, bytes).is_none());
        self.joint = Some(finder);
        is_clean
    }

    /// See [`Self::correct_jointly`]. It lists in `self.corrupt` the rows that had errors.
    pub(super) fn correct_together(
        &mut self,
        finder: &mut JointFinder,
        rows: &mut dyn SplitRows,
        len: usize,
        missing: &[usize],
    ) -> Result<(), Error> {
        let first_failure = self.find_suspects(finder, rows, len, missing);
        if let Some(offset) = first_failure {
            if !finder.is_placed(self.parity) {
                return self.correct_by_columns(rows, len, missing);
            }
            // Beyond half of the parity, a few scattered errors can look like other corrupt rows.
            // If every column can be decoded alone, that is by far the likelier account.
            if 2 * finder.suspects.len() + missing.len() > self.parity
                && self.can_decode_sample(finder, rows, offset..len.min(offset + 16), missing)
                && self.correct_by_columns(rows, len, missing).is_ok()
            {
                return Ok(());
            }
        }
        self.rebuild_rows(rows, len, &finder.erased);
        self.corrupt.clear();
        self.corrupt.extend(&finder.suspects);
        Ok(())
    }

    /// Narrows the checks on all columns, and returns the offset of one that failed, if any did.
    fn find_suspects(
        &mut self,
        finder: &mut JointFinder,
        rows: &mut dyn SplitRows,
        len: usize,
        missing: &[usize],
    ) -> Option<usize> {
        self.guess_suspects(finder, rows, len, missing);
        let mut first_failure = None;
        let mut start = 0;
        if !finder.suspects.is_empty() {
            first_failure = Some(0);
            start = self.skip_codewords(finder, rows, 0..len);
        }
        if start < len {
            finder.reset(self, missing);
        }
        let mut tile = FIRST_TILE;
        while start < len && finder.count > 0 {
            if tile > FIRST_TILE && finder.is_placed(self.parity) {
                start = self.skip_codewords(finder, rows, start..len);
            }
            let end = len.min(start + tile);
            if let Some(offset) = finder.narrow(self, rows, start..end) {
                first_failure.get_or_insert(offset);
                finder.take_stock(self, missing);
            }
            // Tiles widen once the rows that were found account for the errors.
            tile = if finder.is_placed(self.parity) { WIDEST_TILE } else { 2 * tile };
            tile = tile.min(WIDEST_TILE);
            start = end;
        }
        first_failure
    }

    /// Starts the finder with the rows that have errors in the first unit, if ordinary decoding
    /// finds them, and they are no more than it could find in one column.
    fn guess_suspects(
        &mut self,
        finder: &mut JointFinder,
        rows: &dyn Rows,
        len: usize,
        missing: &[usize],
    ) {
        let unit = self.kernels.unit();
        let spare = self.parity - missing.len();
        finder.suspects.clear();
        if spare > MAX_OUTPUTS && len >= unit && matches!(self.conversion, Conversion::None) {
            let errors = self.finder.get_or_insert_with(|| ErrorFinder::new(&self.engine));
            let outcomes = &mut self.outcomes[..self.kernels.lanes()];
            finder.missing.set(&self.engine, missing);
            self.engine.locate(errors, &mut finder.missing, rows, 0..unit, outcomes);
            errors.corrections.iter().for_each(|it| self.flags[usize::from(it.row)] = true);
            finder.suspects.extend((0..self.flags.len()).filter(|&row| self.flags[row]));
            self.flags.fill(false);
            if outcomes.contains(&None) || 2 * finder.suspects.len() > spare {
                finder.suspects.clear();
            }
        }
        finder.erase(missing, self.parity);
    }

    /// Passes over the tiles that are free of errors outside the erased rows, if there is a fast
    /// way to tell, and returns the offset at which it stopped.
    fn skip_codewords(
        &mut self,
        finder: &mut JointFinder,
        rows: &mut dyn SplitRows,
        bytes: Range<usize>,
    ) -> usize {
        if Rebuilder::can_compare(self.data, finder.count) {
            let differs = |&start: &usize| {
                let tile = start..bytes.end.min(start + COMPARED);
                !finder.comparer.compare((&self.checks, self.data), &finder.erased, rows, tile)
            };
            return bytes.clone().step_by(COMPARED).find(differs).unwrap_or(bytes.end);
        }
        if finder.count <= MAX_OUTPUTS || !matches!(self.conversion, Conversion::None) {
            return bytes.start;
        }
        self.set_losses(&finder.erased);
        let losses = self.losses.as_mut().expect(PREPARED);
        let errors = self.finder.get_or_insert_with(|| ErrorFinder::new(&self.engine));
        let whole = bytes.end - bytes.len() % self.kernels.unit();
        for start in (bytes.start..whole).step_by(self.engine.tile()) {
            let tile = start..whole.min(start + self.engine.tile());
            let outcomes = &mut self.outcomes[..tile.len() / self.tables.symbol_len()];
            self.engine.locate(errors, losses, rows, tile, outcomes);
            if outcomes.iter().fold(false, |any, &outcome| any | (outcome != Some(0))) {
                return start;
            }
        }
        whole
    }

    /// Whether each column in some bytes of the rows can be decoded alone.
    fn can_decode_sample(
        &mut self,
        finder: &mut JointFinder,
        rows: &dyn Rows,
        bytes: Range<usize>,
        missing: &[usize],
    ) -> bool {
        finder.sample.clear();
        (0..self.flags.len()).for_each(|row| finder.sample.extend(&rows.row(row)[bytes.clone()]));
        let sample = &mut PackedRows::new(&mut finder.sample, bytes.len());
        self.correct_by_columns(sample, bytes.len(), missing).is_ok()
    }
}

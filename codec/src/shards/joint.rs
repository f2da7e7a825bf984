//! Locating corrupt shards from all columns at once, after Metzner and Kapturowski.
//!
//! With r parities left after the missing rows, the checks on the other rows form a space of r
//! dimensions. Keep those that every column passes. If t < r rows are corrupt and their errors are
//! linearly independent, what is left are the r - t checks that do not involve those rows, and
//! every other row is involved in some. If the errors have a lower rank, fewer rows are left out
//! than dimensions were lost, and that shows.
//!
//! For speed, the checks are narrowed on a few columns first, so that the bulk meets only those
//! that are left. Where many are left, the engine's transforms test the same thing.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::Ring;

use super::direct::Product;
use super::foreign::Conversion;
use super::tiling::{SplitRows, Window};
use super::{PREPARED, ShardCodec};
use crate::Error;
use crate::engine::{ErrorFinder, PackedRows, Rows, Scratch};
use crate::kernels::MAX_OUTPUTS;
use crate::simd::MAX_LANES;

/// Bytes of each row in the first tile, and in the widest. Each is a whole number of any unit.
const FIRST_TILE: usize = 2 * MAX_LANES;
const WIDEST_TILE: usize = 4096;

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
        }
    }

    /// Starts with all checks that involve no missing row: u_r Γ(x_r) x_r^j, for each j.
    fn reset(&mut self, codec: &ShardCodec, missing: &[usize]) {
        let checks = &codec.checks;
        let symbol_len = checks.tables.symbol_len();
        self.count = codec.parity - missing.len();
        self.basis.fill(0);
        for (row, point) in checks.points.iter().enumerate() {
            let mut entry = if missing.contains(&row) { 0 } else { checks.factor(row, missing) };
            for check in self.basis.chunks_mut(self.width).take(self.count) {
                crate::tables::add_to_symbol(check, symbol_len, row, entry);
                entry = checks.tables.field.mul(&entry, point);
            }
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
        rows: &dyn Rows,
        len: usize,
        missing: &[usize],
    ) -> Option<usize> {
        finder.reset(self, missing);
        let mut first_failure = None;
        let mut tile = FIRST_TILE;
        let mut start = 0;
        while start < len && finder.count > 0 {
            if tile > FIRST_TILE && finder.count > MAX_OUTPUTS && finder.is_placed(self.parity) {
                start = self.skip_codewords(rows, start..len, &finder.erased);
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

    /// Passes over the tiles that the engine finds free of errors outside the erased rows, and
    /// returns the offset at which it stopped.
    fn skip_codewords(&mut self, rows: &dyn Rows, bytes: Range<usize>, erased: &[usize]) -> usize {
        if !matches!(self.conversion, Conversion::None) {
            return bytes.start;
        }
        self.set_losses(erased);
        let losses = self.losses.as_mut().expect(PREPARED);
        let finder = self.finder.get_or_insert_with(|| ErrorFinder::new(&self.engine));
        let whole = bytes.end - bytes.len() % self.kernels.unit();
        for start in (bytes.start..whole).step_by(self.engine.tile()) {
            let tile = start..whole.min(start + self.engine.tile());
            let outcomes = &mut self.outcomes[..tile.len() / self.tables.symbol_len()];
            self.engine.locate(finder, losses, rows, tile, outcomes);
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

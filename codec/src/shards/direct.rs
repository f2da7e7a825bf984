//! Rows as a matrix times other rows, with no scratch space. It beats the engine's transforms for
//! a few outputs, and it serves any weights.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use super::checks::Checks;
use super::tiling::SplitRows;
use crate::kernels::{FusedKernel, MAX_INPUTS, MAX_OUTPUTS, Mode, WordKernels};

/// A matrix of several blocks is applied to this many bytes of each row at a time, so that later
/// blocks find the rows in the cache.
const TILE: usize = 4096;

/// The work of finding a matrix on as few rows as possible is the data times the parity. Past this
/// much, all rows that are not missing are read.
const MAX_SET_UP: usize = 2048;

/// A matrix of any size, applied a block at a time.
pub(super) struct Product {
    kernel: Box<dyn FusedKernel>,
    /// Whether the matrix is one block, which the kernel holds.
    is_loaded: bool,
    /// The rows that are read and those that are written, each in rising order.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    /// A row for each output, and a column for each input.
    pub matrix: Vec<u16>,
}

impl Product {
    /// An empty one, with room for so many rows.
    pub fn new(kernels: &Arc<dyn WordKernels>, outputs: usize, inputs: usize) -> Self {
        Self {
            kernel: kernels.clone().fused(),
            is_loaded: false,
            inputs: Vec::with_capacity(inputs),
            outputs: Vec::with_capacity(outputs),
            matrix: Vec::with_capacity(outputs * inputs),
        }
    }

    /// Empties it. This must come before any change to the matrix.
    pub fn clear(&mut self) {
        self.is_loaded = false;
        self.inputs.clear();
        self.outputs.clear();
        self.matrix.clear();
    }

    fn is_one_block(&self) -> bool {
        self.inputs.len() <= MAX_INPUTS && self.outputs.len() <= MAX_OUTPUTS
    }

    /// Sets the first `len` bytes of the outputs.
    pub fn apply(&mut self, rows: &mut dyn SplitRows, len: usize) {
        if self.is_one_block() && len > 0 {
            self.apply_block(rows, [0, 0], 0..len, Mode::Set);
            return;
        }
        let mut start = 0;
        while start < len {
            // The last tile takes what is left, so that none is shorter than a vector.
            let end = if len - start < 2 * TILE { len } else { start + TILE };
            for first_input in (0..self.inputs.len()).step_by(MAX_INPUTS) {
                let mode = if first_input == 0 { Mode::Set } else { Mode::Add };
                for first_output in (0..self.outputs.len()).step_by(MAX_OUTPUTS) {
                    self.apply_block(rows, [first_output, first_input], start..end, mode);
                }
            }
            start = end;
        }
    }

    /// Runs the kernel on the block that starts at an output and an input.
    #[inline]
    fn apply_block(
        &mut self,
        rows: &mut dyn SplitRows,
        [first_output, first_input]: [usize; 2],
        bytes: Range<usize>,
        mode: Mode,
    ) -> bool {
        let stride = self.inputs.len();
        let inputs = &self.inputs[first_input..stride.min(first_input + MAX_INPUTS)];
        let outputs = &self.outputs[first_output..];
        let outputs = &outputs[..outputs.len().min(MAX_OUTPUTS)];
        if !self.is_loaded {
            let block = &self.matrix[first_output * stride + first_input..];
            self.kernel.load(block, stride, outputs.len(), inputs.len());
            self.is_loaded = self.is_one_block();
        }
        let from = &mut [&[][..]; MAX_INPUTS][..inputs.len()];
        let to = &mut <[&mut [u8]; MAX_OUTPUTS]>::default()[..outputs.len()];
        rows.split(bytes, inputs, from, outputs, to);
        self.kernel.multiply(from, to, mode)
    }
}

/// Fills missing rows from the others, and keeps the matrix for as long as the same are missing.
pub(super) struct Rebuilder {
    product: Product,
    /// The missing rows, as they were given.
    missing: Vec<usize>,
    /// Those, and the rows that are not needed.
    unread: Vec<usize>,
    /// The factor of each input.
    factors: Vec<u16>,
}

impl Rebuilder {
    /// One with room for `most` missing rows of `n`.
    pub fn new(kernels: &Arc<dyn WordKernels>, most: usize, n: usize) -> Self {
        Self {
            product: Product::new(kernels, most, n),
            missing: Vec::with_capacity(most),
            unread: Vec::with_capacity(n),
            factors: Vec::with_capacity(n),
        }
    }

    /// The rows must be distinct, and no more than the parity.
    pub fn set(&mut self, checks: &Checks, parity: usize, missing: &[usize]) {
        if self.missing == missing {
            return;
        }
        let n = checks.points.len();
        let product = &mut self.product;
        self.missing.clear();
        self.missing.extend(missing);
        product.clear();
        product.outputs.extend(missing);
        product.outputs.sort_unstable();
        product.inputs.extend((0..n).filter(|row| product.outputs.binary_search(row).is_err()));
        self.unread.clone_from(&self.missing);
        if (n - parity) * parity <= MAX_SET_UP {
            self.unread.extend(product.inputs.drain(n - parity..));
        }

        self.fill_matrix(checks);
    }

    /// Whether [`Self::compare`] serves so many data rows, and so many rows beyond them.
    pub fn can_compare(data: usize, spare: usize) -> bool {
        data <= MAX_INPUTS && (1..=MAX_OUTPUTS).contains(&spare)
    }

    /// Whether some bytes of the rows that are not `erased` agree: the first `data` of them give
    /// the others. One that compares must not also rebuild.
    pub fn compare(
        &mut self,
        (checks, data): (&Checks, usize),
        erased: &[usize],
        rows: &mut dyn SplitRows,
        bytes: Range<usize>,
    ) -> bool {
        if self.missing != erased || self.product.inputs.is_empty() {
            let product = &mut self.product;
            self.missing.clear();
            self.missing.extend(erased);
            product.clear();
            product.inputs.extend((0..checks.points.len()).filter(|row| !erased.contains(row)));
            product.outputs.extend(product.inputs.drain(data..));
            self.unread.clone_from(&self.missing);
            self.unread.extend(&product.outputs);
            self.fill_matrix(checks);
        }
        self.product.apply_block(rows, [0, 0], bytes, Mode::Compare)
    }

    /// Works out the matrix, once the inputs, the outputs and the unread rows are listed.
    fn fill_matrix(&mut self, checks: &Checks) {
        let product = &mut self.product;
        self.factors.clear();
        self.factors.extend(product.inputs.iter().map(|&row| checks.factor(row, &self.unread)));
        for &row in &product.outputs {
            let erased = (row, checks.factor(row, &self.unread));
            let kept = product.inputs.iter().copied().zip(self.factors.iter().copied());
            product.matrix.extend(kept.map(|kept| checks.coefficient(erased, kept)));
        }
    }

    pub fn rebuild(&mut self, rows: &mut dyn SplitRows, len: usize) {
        if !self.missing.is_empty() {
            self.product.apply(rows, len);
        }
    }
}

/// Adds the change of one data row to the parity rows.
pub(super) struct Updater {
    kernel: Box<dyn FusedKernel>,
    /// The parity rows, and the factor of each.
    rows: Vec<usize>,
    factors: Vec<u16>,
}

impl Updater {
    pub fn new(kernels: &Arc<dyn WordKernels>, checks: &Checks, data: usize) -> Self {
        let rows = Vec::from_iter(data..checks.points.len());
        let factors = rows.iter().map(|&row| checks.factor(row, &rows)).collect();
        Self { kernel: kernels.clone().fused(), rows, factors }
    }

    /// `parity` has the parity rows alone, numbered from 0.
    pub fn update(
        &mut self,
        checks: &Checks,
        row: usize,
        old_and_new: [&[u8]; 2],
        parity: &mut dyn SplitRows,
    ) {
        let changed = (row, checks.factor(row, &self.rows));
        for first in (0..self.rows.len()).step_by(MAX_OUTPUTS) {
            let count = MAX_OUTPUTS.min(self.rows.len() - first);
            let outputs: [_; MAX_OUTPUTS] = core::array::from_fn(|i| first + i);
            let mut column = [0; MAX_OUTPUTS];
            for (entry, &i) in column.iter_mut().zip(&outputs[..count]) {
                *entry = checks.coefficient((self.rows[i], self.factors[i]), changed);
            }
            self.kernel.load(&column, 1, count, 1);
            let to = &mut <[&mut [u8]; MAX_OUTPUTS]>::default()[..count];
            parity.split(0..old_and_new[0].len(), &[], &mut [], &outputs[..count], to);
            self.kernel.multiply(&old_and_new, to, Mode::AddDifference);
        }
    }
}

//! A vector times a fixed matrix, which is how one codeword uses the lanes.

use alloc::vec::Vec;

use zech_algebra::Poly;

use super::engine::Scratch;
use super::kernels::WordKernels;
use super::tables::add_to_symbol;
use super::{Code, Textbook};

/// Rows of symbols, each padded to whole units.
pub(crate) struct Matrix {
    entries: Scratch,
    /// Bytes in a row.
    pub width: usize,
}

impl Matrix {
    /// The rows must all have `columns` entries.
    pub fn new(
        code: &Code,
        kernels: &dyn WordKernels,
        columns: usize,
        rows: impl ExactSizeIterator<Item = Vec<u16>>,
    ) -> Self {
        let symbol_len = code.symbol_len();
        let width = (columns * symbol_len).next_multiple_of(kernels.unit());
        let len = rows.len() * width;
        let mut entries = Scratch::new(len);
        for (bytes, row) in entries.get(len).chunks_exact_mut(width).zip(rows) {
            for (column, entry) in row.into_iter().enumerate() {
                add_to_symbol(bytes, symbol_len, column, entry);
            }
        }
        Self { entries, width }
    }

    /// The parity of each message symbol.
    pub fn of_parity(code: &Code, kernels: &dyn WordKernels) -> Self {
        let generator = Textbook::new(code).generator().clone();
        let m = code.parity();
        let next = |rest: &Poly<_>| rest.shift_up(1).rem(&generator).ok();
        let remainders: Vec<_> =
            core::iter::successors(Some(generator.truncate(m)), next).take(code.k()).collect();
        Self::new(code, kernels, m, remainders.iter().rev().map(|rest| rest.reverse(m).padded(m)))
    }

    /// Sets the start of `sum` to the sum of the first rows times these symbols.
    pub fn vector_times_matrix(&self, kernels: &dyn WordKernels, symbols: &[u8], sum: &mut [u8]) {
        kernels.vector_times_matrix(symbols, self.entries.as_slice(), &mut sum[..self.width]);
    }
}

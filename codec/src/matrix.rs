//! A vector times a fixed matrix, which is how one codeword uses the lanes.

use alloc::vec::Vec;

use zech_algebra::Poly;

use super::kernels::WordKernels;
use super::{Code, Textbook};

/// Rows of symbols, each padded to whole units.
pub(crate) struct Matrix {
    entries: Vec<u8>,
    /// Bytes in a row.
    pub width: usize,
}

impl Matrix {
    pub fn new(
        code: &Code,
        kernels: &dyn WordKernels,
        rows: impl Iterator<Item = Vec<u16>>,
    ) -> Self {
        let mut matrix = Self { entries: Vec::new(), width: 0 };
        for row in rows {
            matrix.width = (row.len() * code.symbol_len()).next_multiple_of(kernels.unit());
            let bytes = row
                .into_iter()
                .flat_map(|entry| entry.to_le_bytes().into_iter().take(code.symbol_len()));
            matrix.entries.extend(bytes.chain(core::iter::repeat(0)).take(matrix.width));
        }
        matrix
    }

    /// The parity of each message symbol.
    pub fn of_parity(code: &Code, kernels: &dyn WordKernels) -> Self {
        let generator = Textbook::new(code).generator().clone();
        let m = code.parity();
        let next = |rest: &Poly<_>| rest.shift_up(1).rem(&generator).ok();
        let remainders: Vec<_> =
            core::iter::successors(Some(generator.truncate(m)), next).take(code.k()).collect();
        Self::new(code, kernels, remainders.iter().rev().map(|rest| rest.reverse(m).padded(m)))
    }

    /// Sets the start of `sum` to the sum of the first rows times these symbols.
    pub fn vector_times_matrix(&self, kernels: &dyn WordKernels, symbols: &[u8], sum: &mut [u8]) {
        kernels.vector_times_matrix(symbols, &self.entries, &mut sum[..self.width]);
    }
}

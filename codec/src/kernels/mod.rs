//! The loops over vectors, written once for every backend and both widths of symbol.
//!
//! A *unit* is one symbol of as many codewords as a vector has lanes. In a caller's rows, symbols of
//! two bytes are little-endian. In scratch space a unit is *planar*: its low bytes, then its high
//! ones. Scratch space holds rows of equal width, end to end.

mod berlekamp_massey;
mod chien;
mod fft;
mod lanes;
#[cfg(test)]
mod laws;
mod linear;
mod planes;
mod products;
mod rows;
mod scalar;
mod words;

use alloc::sync::Arc;
use alloc::vec::Vec;

use lanes::Lanes;

pub(crate) use chien::Places;
use planes::Planes;
pub(crate) use rows::{RowKernels, RowSum, Term, row_kernels};

use super::Kernel;
use super::tables::Tables;
use crate::simd::{Backend, Choice, MAX_LANES, Maps, Visitor};

/// The rows that [`Kernels::add_transposed_fft`] reads at once, at most.
pub(super) const RADIX: usize = 8;

/// The locator, its derivative and the evaluator, which lie side by side.
pub(super) const POLYNOMIALS: usize = 3;

/// Adds `factor` times the `rows` rows at `from` to those at `to`. The two runs are the same, or disjoint.
#[derive(Clone, Copy)]
pub(super) struct RowOp {
    pub to: u16,
    pub from: u16,
    pub rows: u16,
    pub factor: u16,
}

/// Marks a point that has no row, or whose row is erased.
pub(super) const NO_ROW: u16 = u16::MAX;

/// For each lane, the order of its recurrence: the number of errors, if it is not too great.
pub(super) type Orders = [u16; MAX_LANES];

/// An error in a tile: adding `value` to that symbol corrects it.
#[derive(Clone, Copy, Default)]
pub(super) struct Correction {
    pub row: u16,
    pub column: u16,
    pub value: u16,
}

/// The state of the Chien search in one unit.
pub(super) struct RootSearch<'a> {
    /// A bit for each lane to search.
    pub lanes: u64,
    /// The column of lane 0 in its tile.
    pub first_column: u16,
    /// The roots found so far in each lane.
    pub counts: Orders,
    pub corrections: &'a mut Vec<Correction>,
    pub places: &'a mut Places,
}

/// The units of scratch space that [`Kernels::berlekamp_massey`] needs for so many power sums.
pub(super) fn berlekamp_massey_units(count: usize) -> usize {
    6 * (count + MAX_LANES + 1)
}

/// Where [`Kernels::mul_matrix`] finds its inputs.
#[derive(Clone, Copy)]
pub(super) enum Inputs<'a> {
    /// A caller's row for each index.
    Rows(&'a dyn Fn(usize) -> &'a [u8]),
    /// Rows in scratch space.
    Scratch(&'a [u8]),
}

/// What the engine is built from. Widths are in bytes, and are whole units.
pub(super) trait Kernels: Send + Sync {
    /// Codewords in a unit.
    fn lanes(&self) -> usize;
    /// Bytes in a unit.
    fn unit(&self) -> usize;

    /// Adds to `sums` the transposed FFT of the rows at the points from `first` on, as many as
    /// `sums` has rows: a power of two, and at least [`RADIX`]. `work` is as large.
    fn add_transposed_fft<'a>(
        &self,
        row_at: &dyn Fn(usize) -> &'a [u8],
        first: usize,
        width: usize,
        work: &mut [u8],
        sums: &mut [u8],
    );
    /// The transposed FFT in place: from the symbols of the group at `first` to their syndromes.
    fn transposed_fft(&self, data: &mut [u8], first: usize, width: usize);
    /// The inverse of that: from syndromes to the one word on the group that has them. It is also the
    /// values on the group of the polynomial with those coefficients of the Y_j, highest first.
    fn transposed_ifft(&self, data: &mut [u8], first: usize, width: usize);

    /// Sets each row of `outputs` to the sum of `count` inputs, times a row of `matrix`. The rows of
    /// the matrix are `stride` apart.
    fn mul_matrix(
        &self,
        matrix: &[u16],
        stride: usize,
        inputs: Inputs,
        count: usize,
        width: usize,
        outputs: &mut [u8],
    );
    /// Applies the operations to the rows of `data`, in order.
    fn apply_row_ops(&self, ops: &[RowOp], width: usize, data: &mut [u8]);
    /// Multiplies each row by its factor.
    fn scale(&self, factors: &[u16], width: usize, data: &mut [u8]);
    /// Writes a row of scratch space, times a factor, to a caller's row.
    fn export(&self, scratch: &[u8], factor: u16, row: &mut [u8]);

    /// Whether the first unit of each of `count` rows is zero.
    fn is_zero(&self, data: &[u8], width: usize, count: usize) -> bool;
    /// Solves the key equation in each lane, for the power sums in the first unit of `count` rows.
    fn berlekamp_massey(&self, sums: &[u8], width: usize, count: usize, work: &mut [u8]) -> Orders;
    /// After `berlekamp_massey`, writes rows of three units: the coefficients of the locator, its derivative
    /// and the evaluator. The constant terms are in the last row, and there are more than `order`.
    fn polynomials(&self, work: &[u8], count: usize, order: usize, rows: &mut [u8]);
    /// Fills `values` with rows of three units: the values of such polynomials at the points from
    /// `first` on. `coefficients` are of the Y_j, highest first, in 2^l + 1 rows for groups of 2^l
    /// points. Only the locator may have a leading term in the first row.
    fn evaluate(&self, coefficients: &[u8], first: usize, values: &mut [u8]);
    /// Adds a correction to `search` for each zero of the locator among such values. `rows` has the row
    /// at each point, or [`NO_ROW`] for a point to pass over.
    fn correct_at_roots(&self, values: &[u8], rows: &[u16], search: &mut RootSearch);
}

/// The kernels for codewords that lie end to end, which need real vectors.
pub(super) trait WordKernels: Kernels {
    /// Transposes one word for each lane, `stride` bytes apart in `words`. Symbol i of them, converted
    /// from `basis` and times weight i, becomes the first unit of row i, in a caller's layout. Rows are
    /// `width` bytes apart. It reads up to 15 bytes past the last symbol of the last word.
    fn words_to_rows(
        &self,
        words: &[u8],
        stride: usize,
        weights: &[u16],
        basis: Option<&Maps<2>>,
        rows: &mut [u8],
        width: usize,
    );
    /// Transposes back. The first unit of row i, times weight i and converted to `basis`, becomes symbol
    /// i of one word for each lane, `stride` bytes apart in `words`. Each word is written in whole
    /// vectors, so `stride` must be at least its length rounded up to a multiple of the lanes.
    fn rows_to_words(
        &self,
        rows: &[u8],
        width: usize,
        weights: &[u16],
        basis: Option<&Maps<2>>,
        words: &mut [u8],
        stride: usize,
    );
    /// Adds the whole units of `terms`, times a factor, to `sums`. Both are as in a caller's row.
    fn add_scaled(&self, sums: &mut [u8], factor: u16, terms: &[u8]);
    /// Sets `sum` to the sum of symbol i times row i of `matrix`. Its rows are as long as `sum`, and
    /// all three are in a caller's layout.
    fn vector_times_matrix(&self, symbols: &[u8], matrix: &[u8], sum: &mut [u8]);
}

/// The kernels of a backend.
pub(super) fn vector(tables: &Arc<Tables>, kernel: Kernel) -> Arc<dyn WordKernels> {
    struct Build<'a>(&'a Arc<Tables>);

    impl Visitor for Build<'_> {
        type Output = Arc<dyn WordKernels>;

        fn visit<B: Backend>(self, backend: B) -> Self::Output {
            match self.0.symbol_len() {
                1 => Arc::new(Planes::<B, 1>::new(backend, self.0)),
                _ => Arc::new(Planes::<B, 2>::new(backend, self.0)),
            }
        }
    }
    backend_for(tables, kernel.0).visit(Build(tables))
}

/// The backend to use for a field. Only fields of 8 and 16 bits contain the AES field.
fn backend_for(tables: &Tables, choice: Choice) -> Choice {
    if tables.field.degree().is_multiple_of(8) { choice } else { choice.without_aes_field() }
}

/// The portable kernels for symbols of one byte, without building those of the other backends.
#[cfg(test)]
pub(crate) fn portable(tables: &Arc<Tables>) -> Arc<dyn Kernels> {
    Arc::new(Planes::<_, 1>::new(crate::simd::Portable, tables))
}

/// The kernels for one codeword of wide symbols.
pub(super) fn scalar(tables: &Arc<Tables>, vectors: &Arc<dyn WordKernels>) -> Arc<dyn Kernels> {
    Arc::new(scalar::Scalar { tables: tables.clone(), vectors: vectors.clone() })
}

impl<L: Lanes> Kernels for L {
    fn lanes(&self) -> usize {
        L::COUNT
    }
    fn unit(&self) -> usize {
        L::UNIT
    }
    fn add_transposed_fft<'a>(
        &self,
        row_at: &dyn Fn(usize) -> &'a [u8],
        first: usize,
        width: usize,
        work: &mut [u8],
        sums: &mut [u8],
    ) {
        fft::add_transposed_fft(
            self,
            row_at,
            first,
            width / L::UNIT,
            L::units_mut(work),
            L::units_mut(sums),
        );
    }
    fn transposed_fft(&self, data: &mut [u8], first: usize, width: usize) {
        fft::transposed_fft(self, L::units_mut(data), first, width / L::UNIT);
    }
    fn transposed_ifft(&self, data: &mut [u8], first: usize, width: usize) {
        fft::transposed_ifft(self, L::units_mut(data), first, width / L::UNIT);
    }
    fn mul_matrix(
        &self,
        matrix: &[u16],
        stride: usize,
        inputs: Inputs,
        count: usize,
        width: usize,
        outputs: &mut [u8],
    ) {
        linear::mul_matrix(
            self,
            matrix,
            stride,
            inputs,
            count,
            width / L::UNIT,
            L::units_mut(outputs),
        );
    }
    fn apply_row_ops(&self, ops: &[RowOp], width: usize, data: &mut [u8]) {
        linear::apply_row_ops(self, ops, width / L::UNIT, L::units_mut(data));
    }
    fn scale(&self, factors: &[u16], width: usize, data: &mut [u8]) {
        linear::scale(self, factors, width / L::UNIT, L::units_mut(data));
    }
    fn export(&self, scratch: &[u8], factor: u16, row: &mut [u8]) {
        linear::export(self, L::units(scratch), factor, L::units_mut(row));
    }
    fn is_zero(&self, data: &[u8], width: usize, count: usize) -> bool {
        chien::is_zero(self, L::units(data), width / L::UNIT, count)
    }
    fn berlekamp_massey(&self, sums: &[u8], width: usize, count: usize, work: &mut [u8]) -> Orders {
        Lanes::berlekamp_massey(self, L::units(sums), width / L::UNIT, count, L::units_mut(work))
    }
    fn polynomials(&self, work: &[u8], count: usize, order: usize, rows: &mut [u8]) {
        chien::polynomials(
            self,
            L::units(work),
            count,
            order,
            L::units_mut(rows).as_chunks_mut().0,
        );
    }
    fn evaluate(&self, coefficients: &[u8], first: usize, values: &mut [u8]) {
        fft::evaluate(self, L::units(coefficients), first, L::units_mut(values));
    }
    fn correct_at_roots(&self, values: &[u8], rows: &[u16], search: &mut RootSearch) {
        chien::correct_at_roots(self, L::units(values).as_chunks().0, rows, search);
    }
}

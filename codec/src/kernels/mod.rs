//! The loops over vectors, written once for every backend and both widths of symbol.
//!
//! A *unit* is one symbol of as many codewords as a vector has lanes. In a caller's rows, symbols of
//! two bytes are little-endian. In scratch space a unit is *planar*: its low bytes, then its high
//! ones. Scratch space holds rows of equal width, end to end.

mod berlekamp_massey;
mod errata;
mod fft;
mod fused;
mod key_equation;
mod lanes;
#[cfg(test)]
mod laws;
mod linear;
mod narrow_search;
mod one_word;
mod planes;
mod products;
mod rows;
mod scalar;
mod small_groups;
mod wide_search;
mod word_fft;
mod words;

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;

pub(super) use errata::ErrataEquations;
pub(crate) use key_equation::KeyEquation;
use lanes::Lanes;
pub(crate) use narrow_search::{CHIEN_POINTS, ChienGroup, MAX_LAYERS, NarrowSearch};

pub(crate) use fused::{FusedKernel, MAX_INPUTS, MAX_OUTPUTS, Mode};
use planes::Planes;
pub(crate) use rows::{RowKernels, RowSum, Term, row_kernels};
pub(crate) use wide_search::{POLYNOMIALS, RootList, RootSearch, WideSearch};
use word_fft::Direction;

use super::Kernel;
use super::tables::Tables;
use crate::simd::{Backend, Choice, MAX_LANES, Maps, Visitor};

/// The most rows that a transform holds in registers, and so the smallest group of syndromes.
pub(super) const RADIX: usize = 8;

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

/// The Chien search and Forney's formula, which differ with the width of a symbol.
pub(super) enum SearchKernel<'a> {
    Narrow(&'a dyn NarrowSearch),
    Wide(&'a dyn WideSearch),
}

/// Where [`Kernels::mul_matrix`] finds its inputs.
#[derive(Clone, Copy)]
pub(super) enum Inputs<'a> {
    /// A caller's row for each index.
    Rows(&'a dyn Fn(usize) -> &'a [u8]),
    /// Rows in scratch space.
    Scratch(&'a [u8]),
}

/// The arguments of [`Kernels::syndromes`].
pub(super) struct SyndromeJob<'a> {
    /// A caller's row for each point, and zeros for a point that has none.
    pub row_at: &'a dyn Fn(usize) -> &'a [u8],
    /// For rows of one wide symbol: copies those at consecutive points, from the given one on.
    pub gather: &'a dyn Fn(usize, &mut [[u8; 2]]),
    /// The first point of each group that has a row.
    pub groups: &'a mut dyn Iterator<Item = usize>,
    pub width: usize,
    /// Gets a row for each point of a group: a power of two, and at least [`RADIX`].
    pub sums: &'a mut [u8],
    /// With the first point of a group, `sums` gets the word on that group that has the syndromes, as
    /// from [`Kernels::transposed_ifft`].
    pub word_at: Option<usize>,
    /// Scratch space, each as large as `sums`.
    pub work: &'a mut [u8],
    pub spare: &'a mut [u8],
}

/// What the engine is built from. Widths are in bytes, and are whole units.
pub(super) trait Kernels: Send + Sync {
    /// Codewords in a unit.
    fn lanes(&self) -> usize;
    /// Bytes in a unit.
    fn unit(&self) -> usize;

    /// The syndromes of a tile: the sum of the transposed FFT of each group of rows.
    fn syndromes(&self, job: SyndromeJob);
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
    /// The bytes of `work` that [`Self::berlekamp_massey`] needs for so many power sums.
    fn berlekamp_massey_len(&self, count: usize) -> usize;
    /// Solves the key equation in each lane, for the power sums in the first unit of `count` rows.
    ///
    /// It leaves in `work` the `count / 2 + 1` terms of the connection polynomial, and then those of
    /// the evaluator. These are the locator and the evaluator with the highest power first, in the
    /// form that [`Self::search`] takes, and valid up to the greatest order within `count / 2`.
    fn berlekamp_massey(&self, sums: &[u8], width: usize, count: usize, work: &mut [u8]) -> Orders;
    fn search(&self) -> SearchKernel<'_>;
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
    /// Solves the key equation in each lane, for errors and erasures together. Returns the orders.
    fn errata(&self, equations: ErrataEquations) -> Orders;
    /// Adds the whole units of `terms`, times a factor, to `sums`. Both are as in a caller's row.
    fn add_scaled(&self, sums: &mut [u8], factor: u16, terms: &[u8]);
    /// Sets `sum` to the sum of symbol i times row i of `matrix`. Its rows are as long as `sum`, and
    /// all three are in a caller's layout.
    fn vector_times_matrix(&self, symbols: &[u8], matrix: &[u8], sum: &mut [u8]);
    /// A bit for each of the bytes that is zero.
    fn zero_bytes(&self, bytes: &[u8; 256]) -> [u64; 4];
    /// Solves the key equation of one codeword, for its errors and erasures together. It returns
    /// their number, or `None` if that is past the code's capacity.
    fn solve_key_equation(&self, equation: KeyEquation) -> Option<usize>;
    /// Transforms in place the wide symbols of one codeword at the group of points at `first`. They
    /// are in a caller's layout, and fill at least two units.
    fn transform_word(&self, symbols: &mut [u8], first: usize, direction: Direction);
    /// A kernel for a small matrix on a caller's rows.
    fn fused(self: Arc<Self>) -> Box<dyn FusedKernel>;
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
pub(super) fn one_word(tables: &Arc<Tables>, vectors: &Arc<dyn WordKernels>) -> Arc<dyn Kernels> {
    let scalar = scalar::Scalar { tables: tables.clone() };
    Arc::new(one_word::OneWord { scalar, vectors: vectors.clone() })
}

impl<B: Backend, const P: usize> Kernels for Planes<B, P> {
    fn lanes(&self) -> usize {
        Self::COUNT
    }
    fn unit(&self) -> usize {
        Self::UNIT
    }
    fn syndromes(&self, job: SyndromeJob) {
        if P == 1 && job.sums.len() <= small_groups::LARGEST * job.width {
            return small_groups::syndromes(self, job);
        }
        job.sums.fill(0);
        let work = Self::units_mut(job.work);
        let sums = Self::units_mut(job.sums);
        for first in job.groups {
            fft::add_transposed_fft(self, job.row_at, first, job.width / Self::UNIT, work, sums);
        }
        if let Some(first) = job.word_at {
            self.transposed_ifft(job.sums, first, job.width);
        }
    }
    fn transposed_fft(&self, data: &mut [u8], first: usize, width: usize) {
        fft::transposed_fft(self, Self::units_mut(data), first, width / Self::UNIT);
    }
    fn transposed_ifft(&self, data: &mut [u8], first: usize, width: usize) {
        fft::transposed_ifft(self, Self::units_mut(data), first, width / Self::UNIT);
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
            width / Self::UNIT,
            Self::units_mut(outputs),
        );
    }
    fn apply_row_ops(&self, ops: &[RowOp], width: usize, data: &mut [u8]) {
        linear::apply_row_ops(self, ops, width / Self::UNIT, Self::units_mut(data));
    }
    fn scale(&self, factors: &[u16], width: usize, data: &mut [u8]) {
        linear::scale(self, factors, width / Self::UNIT, Self::units_mut(data));
    }
    fn export(&self, scratch: &[u8], factor: u16, row: &mut [u8]) {
        linear::export(self, Self::units(scratch), factor, Self::units_mut(row));
    }
    fn is_zero(&self, data: &[u8], width: usize, count: usize) -> bool {
        linear::is_zero(self, Self::units(data), width / Self::UNIT, count)
    }
    fn berlekamp_massey_len(&self, count: usize) -> usize {
        berlekamp_massey::work_units(count) * Self::UNIT
    }
    fn berlekamp_massey(&self, sums: &[u8], width: usize, count: usize, work: &mut [u8]) -> Orders {
        self.berlekamp_massey_by_lanes(
            Self::units(sums),
            width / Self::UNIT,
            count,
            Self::units_mut(work),
        )
    }
    fn search(&self) -> SearchKernel<'_> {
        // Each search exists for one number of planes, and this is how a generic `P` finds it.
        let planes: &dyn Any = self;
        match planes.downcast_ref::<Planes<B, 1>>() {
            Some(narrow) => SearchKernel::Narrow(narrow),
            None => SearchKernel::Wide(planes.downcast_ref::<Planes<B, 2>>().expect("P is 1 or 2")),
        }
    }
}

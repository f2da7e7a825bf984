//! Codewords that lie end to end.

use alloc::boxed::Box;
use alloc::sync::Arc;

use super::fused::{self, FusedKernel};
use super::lanes::Lanes;
use super::planes::{Planes, Unit};
use super::word_fft::Direction;
use super::{ErrataEquations, KeyEquation, Orders, WordKernels};
use crate::parameters::{FROM_WIRE, TO_WIRE};
use crate::simd::{Backend, Chunk, MAX_LANES, Maps, array};

impl<B: Backend, const P: usize> Planes<B, P> {
    /// `N` units, from `column` on, of the sum of symbol i times row i of a matrix `width` units wide.
    #[inline(always)]
    fn sum_of_rows<const N: usize>(
        &self,
        symbols: &[[u8; P]],
        matrix: &[Unit<B, P>],
        width: usize,
        column: usize,
    ) -> [Unit<B, P>; N] {
        let mut sums = [self.splat(0); N];
        for (symbol, row) in symbols.iter().zip(matrix.chunks_exact(width)) {
            let factor = self
                .constant(u16::from_le_bytes([symbol[0], if P == 1 { 0 } else { symbol[P - 1] }]));
            for (sum, unit) in sums.iter_mut().zip(&row[column..][..N]) {
                *sum = self.add(*sum, self.scale(&factor, self.import(unit)));
            }
        }
        array(
            #[inline(always)]
            |i| self.export(sums[i]),
        )
    }

    /// The bytes converted to or from the dual basis, if there is one.
    #[inline(always)]
    fn in_basis(&self, basis: Option<&Maps<2>>, direction: usize, bytes: B::Vector) -> B::Vector {
        match basis {
            Some(basis) => self.backend.apply(&self.backend.map(basis, direction), bytes),
            None => bytes,
        }
    }
}

impl<B: Backend, const P: usize> WordKernels for Planes<B, P> {
    fn errata(&self, equations: ErrataEquations) -> Orders {
        self.solve_errata(equations)
    }

    fn words_to_rows(
        &self,
        words: &[u8],
        stride: usize,
        weights: &[u16],
        basis: Option<&Maps<2>>,
        rows: &mut [u8],
        width: usize,
    ) {
        let rows = Self::units_mut(rows);
        let width = width / Self::UNIT;
        self.enter(
            #[inline(always)]
            move || {
                for (block, weights) in weights.chunks(16 / P).enumerate() {
                    // Byte j of every word makes a vector, so the bytes of a symbol are its planes.
                    let bytes = self.backend.transpose(&words[16 * block..], stride);
                    for ((row, &weight), planes) in
                        (16 / P * block..).zip(weights).zip(bytes.as_chunks::<P>().0)
                    {
                        let value = array(
                            #[inline(always)]
                            |plane| self.in_basis(basis, FROM_WIRE, planes[plane]),
                        );
                        rows[row * width] = self.export(self.scale(&self.constant(weight), value));
                    }
                }
            },
        );
    }

    fn rows_to_words(
        &self,
        rows: &[u8],
        width: usize,
        weights: &[u16],
        basis: Option<&Maps<2>>,
        words: &mut [u8],
        stride: usize,
    ) {
        let rows = Self::units(rows);
        let width = width / Self::UNIT;
        let backend = self.backend;
        let mut square = [0; MAX_LANES * MAX_LANES + 16];
        self.enter(
            #[inline(always)]
            move || {
                for (block, weights) in weights.chunks(B::LANES / P).enumerate() {
                    for ((row, &weight), unit) in
                        (B::LANES / P * block..).zip(weights).zip(Self::units_mut(&mut square))
                    {
                        let value =
                            self.scale(&self.constant(weight), self.import(&rows[row * width]));
                        *unit = self.store(array(
                            #[inline(always)]
                            |plane| self.in_basis(basis, TO_WIRE, value[plane]),
                        ));
                    }
                    for first in (0..B::LANES).step_by(16) {
                        for (word, bytes) in
                            (first..B::LANES).zip(backend.transpose(&square[first..], B::LANES))
                        {
                            B::Bytes::all_mut(&mut words[word * stride..])[block] =
                                backend.store(bytes);
                        }
                    }
                }
            },
        );
    }

    fn fused(self: Arc<Self>) -> Box<dyn FusedKernel> {
        fused::new(self)
    }

    fn add_scaled(&self, sums: &mut [u8], factor: u16, terms: &[u8]) {
        self.enter(
            #[inline(always)]
            move || {
                let factor = self.constant(factor);
                for (sum, term) in Self::units_mut(sums).iter_mut().zip(Self::units(terms)) {
                    let product = self.export(self.scale(&factor, self.import(term)));
                    *sum = self.store(self.add(self.load(sum), self.load(&product)));
                }
            },
        );
    }

    fn vector_times_matrix(&self, symbols: &[u8], matrix: &[u8], sum: &mut [u8]) {
        let symbols = symbols.as_chunks::<P>().0;
        let matrix = Self::units(matrix);
        let sum = Self::units_mut(sum);
        let width = sum.len();
        self.enter(
            #[inline(always)]
            move || {
                // Four units of narrow symbols share each load of a constant.
                let (fours, rest) = sum.split_at_mut(if P == 1 { width & !3 } else { 0 });
                for (index, sums) in fours.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    *sums = self.sum_of_rows(symbols, matrix, width, 4 * index);
                }
                for (column, sum) in (fours.len()..).zip(rest) {
                    [*sum] = self.sum_of_rows(symbols, matrix, width, column);
                }
            },
        );
    }

    fn zero_bytes(&self, bytes: &[u8; 256]) -> [u64; 4] {
        let backend = self.backend;
        self.enter(
            #[inline(always)]
            move || {
                let mut bits = [0; 4];
                for (first, vector) in (0..).step_by(B::LANES).zip(B::Bytes::all(bytes)) {
                    bits[first / 64] |=
                        backend.top_bits(backend.is_zero(backend.load(vector))) << (first % 64);
                }
                bits
            },
        )
    }

    fn solve_key_equation(&self, equation: KeyEquation) -> Option<usize> {
        self.solve_across_lanes(equation)
    }

    fn transform_word(&self, symbols: &mut [u8], first: usize, direction: Direction) {
        assert!(P == 2, "a word of narrow symbols is decoded by matrices");
        self.transform_across_lanes(symbols, first, direction);
    }
}

//! The engine's kernels for one codeword of wide symbols, so that a row is one symbol.
//!
//! Whatever spans whole vectors runs with the lanes along the word, and the rest on [`Scalar`].

use alloc::sync::Arc;

use zech_algebra::Ring;

use super::scalar::Scalar;
use super::word_fft::Direction;
use super::{
    Correction, Inputs, Kernels, KeyEquation, NO_ROW, Orders, POLYNOMIALS, RootSearch, RowOp,
    SearchKernel, SyndromeJob, WideSearch, WordKernels,
};
use crate::simd::MAX_LANES;
use crate::tables::add_to_symbol;

/// The bytes of a symbol.
const SYMBOL: usize = 2;

/// With fewer lanes than this, products of vectors are slower than tables of logarithms.
const FEWEST_LANES: usize = 16;

/// The fewest bytes of a row operation that are worth padding to a whole unit.
const SHORTEST_RUN: usize = 24;

pub(super) struct OneWord {
    pub scalar: Scalar,
    pub vectors: Arc<dyn WordKernels>,
}

impl OneWord {
    /// Whether a transform of so many bytes can use the lanes.
    fn fills_vectors(&self, len: usize) -> bool {
        self.vectors.lanes() >= FEWEST_LANES && len >= 2 * self.vectors.unit()
    }

    /// As [`WordKernels::add_scaled`], but of any number of symbols.
    fn add_scaled(&self, sums: &mut [u8], factor: u16, terms: &[u8]) {
        let unit = self.vectors.unit();
        let (whole, rest) = sums.split_at_mut(sums.len() & !(unit - 1));
        if !whole.is_empty() {
            self.vectors.add_scaled(whole, factor, terms);
        }
        if !rest.is_empty() {
            let [mut sums, mut padded] = [[0; SYMBOL * MAX_LANES]; 2];
            padded[..rest.len()].copy_from_slice(&terms[whole.len()..]);
            self.vectors.add_scaled(&mut sums[..unit], factor, &padded);
            rest.iter_mut().zip(sums).for_each(|(sum, product)| *sum ^= product);
        }
    }
}

fn symbols(bytes: &[u8]) -> &[[u8; SYMBOL]] {
    bytes.as_chunks().0
}

fn symbols_mut(bytes: &mut [u8]) -> &mut [[u8; SYMBOL]] {
    bytes.as_chunks_mut().0
}

impl Kernels for OneWord {
    fn lanes(&self) -> usize {
        1
    }

    fn unit(&self) -> usize {
        SYMBOL
    }

    fn syndromes(&self, job: SyndromeJob) {
        job.sums.fill(0);
        for first in job.groups {
            (job.gather)(first, symbols_mut(job.work));
            self.transposed_fft(job.work, first, SYMBOL);
            job.sums.iter_mut().zip(&*job.work).for_each(|(sum, term)| *sum ^= term);
        }
        if let Some(first) = job.word_at {
            self.transposed_ifft(job.sums, first, SYMBOL);
        }
    }

    fn transposed_fft(&self, data: &mut [u8], first: usize, _: usize) {
        if self.fills_vectors(data.len()) {
            self.vectors.transform_word(data, first, Direction::Forward);
        } else {
            super::fft::transposed_fft(&self.scalar, symbols_mut(data), first, 1);
        }
    }

    fn transposed_ifft(&self, data: &mut [u8], first: usize, _: usize) {
        if self.fills_vectors(data.len()) {
            self.vectors.transform_word(data, first, Direction::Inverse);
        } else {
            super::fft::transposed_ifft(&self.scalar, symbols_mut(data), first, 1);
        }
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
        let outputs = symbols_mut(outputs);
        super::linear::mul_matrix(
            &self.scalar,
            matrix,
            stride,
            inputs,
            count,
            width / SYMBOL,
            outputs,
        );
    }

    fn apply_row_ops(&self, ops: &[RowOp], width: usize, data: &mut [u8]) {
        let len = |op: &RowOp| usize::from(op.rows) * width;
        let has_lanes = self.vectors.lanes() >= FEWEST_LANES;
        let is_long = |op: &RowOp| has_lanes && op.to != op.from && len(op) >= SHORTEST_RUN;
        for run in ops.chunk_by(|a, b| !is_long(a) && !is_long(b)) {
            match run {
                [op] if is_long(op) => {
                    let range =
                        |row: u16| usize::from(row) * width..usize::from(row) * width + len(op);
                    let [to, from] = data
                        .get_disjoint_mut([range(op.to), range(op.from)])
                        .expect("they are disjoint");
                    self.add_scaled(to, op.factor, from);
                }
                _ => super::linear::apply_row_ops(
                    &self.scalar,
                    run,
                    width / SYMBOL,
                    symbols_mut(data),
                ),
            }
        }
    }

    fn scale(&self, factors: &[u16], width: usize, data: &mut [u8]) {
        super::linear::scale(&self.scalar, factors, width / SYMBOL, symbols_mut(data));
    }

    fn export(&self, scratch: &[u8], factor: u16, row: &mut [u8]) {
        super::linear::export(&self.scalar, symbols(scratch), factor, symbols_mut(row));
    }

    fn is_zero(&self, data: &[u8], _: usize, count: usize) -> bool {
        data[..count * SYMBOL].iter().all(|&byte| byte == 0)
    }

    fn berlekamp_massey_len(&self, count: usize) -> usize {
        ((count + 1) * SYMBOL).next_multiple_of(MAX_LANES) + KeyEquation::work_len(count, SYMBOL)
    }

    fn berlekamp_massey(&self, sums: &[u8], _: usize, count: usize, work: &mut [u8]) -> Orders {
        let (results, work) = work.split_at_mut(((count + 1) * SYMBOL).next_multiple_of(MAX_LANES));
        let (connection, evaluator) = results.split_at_mut((count / 2 + 1) * SYMBOL);
        let sums = &sums[..count * SYMBOL];
        let equation = KeyEquation { sums, erased: &[], work, connection, evaluator };
        [self.vectors.solve_key_equation(equation).unwrap_or(count) as u16; MAX_LANES]
    }

    fn search(&self) -> SearchKernel<'_> {
        SearchKernel::Wide(self)
    }
}

impl OneWord {
    /// Adds the error at a root, given the values there of the derivative and the evaluator.
    fn correct(
        &self,
        row: u16,
        slope: [u8; SYMBOL],
        evaluator: [u8; SYMBOL],
        search: &mut RootSearch,
    ) {
        // A repeated root has no slope. It counts once, so the codeword fails.
        let slope = u16::from_le_bytes(slope).max(1);
        let value = self.scalar.tables.div(u16::from_le_bytes(evaluator), slope);
        search.counts[0] += 1;
        search.corrections.push(Correction { row, column: 0, value });
    }
}

impl WideSearch for OneWord {
    fn polynomials(&self, connection: &[u8], evaluator: &[u8], degree: usize, rows: &mut [u8]) {
        let rows = symbols_mut(rows).as_chunks_mut().0;
        super::wide_search::arrange(
            symbols(connection),
            symbols(evaluator),
            degree,
            [0; SYMBOL],
            rows,
        );
    }

    /// Here `values` holds one polynomial after another.
    fn search_by_fft(
        &self,
        coefficients: &[u8],
        first: usize,
        values: &mut [u8],
        rows: &[u16],
        search: &mut RootSearch,
    ) {
        let coefficients = symbols(coefficients).as_chunks::<POLYNOMIALS>().0;
        let points = values.len() / SYMBOL / POLYNOMIALS;
        // The transforms of few errors are cheaper in small groups, unless they can use the lanes.
        let size =
            if self.fills_vectors(points * SYMBOL) { points } else { coefficients.len() - 1 };
        let (leading, terms) = coefficients.split_at(coefficients.len().saturating_sub(size));
        let evaluate = |polynomial: usize, values: &mut [u8]| {
            for (first, group) in (first..).step_by(size).zip(values.chunks_mut(size * SYMBOL)) {
                let (padding, places) = symbols_mut(group).split_at_mut(size - terms.len());
                padding.fill([0; SYMBOL]);
                places.iter_mut().zip(terms).for_each(|(place, term)| *place = term[polynomial]);
                if let [leading] = leading {
                    let tables = &self.scalar.tables;
                    let leading = u16::from_le_bytes(leading[polynomial]);
                    let constant = tables.field.mul(&leading, &tables.leading_factor(first, size));
                    add_to_symbol(group, SYMBOL, size - 1, constant);
                }
                self.transposed_ifft(group, first, SYMBOL);
            }
        };

        let (locator, others) = values.split_at_mut(points * SYMBOL);
        let (slopes, evaluator) = others.split_at_mut(points * SYMBOL);
        evaluate(0, locator);
        let mut is_evaluated = false;
        for (point, (&value, &row)) in symbols(locator).iter().zip(rows).enumerate() {
            if value == [0; SYMBOL] && row != NO_ROW {
                if !core::mem::replace(&mut is_evaluated, true) {
                    evaluate(1, slopes);
                    evaluate(2, evaluator);
                }
                self.correct(row, symbols(slopes)[point], symbols(evaluator)[point], search);
            }
        }
    }

    fn correct_at_roots(&self, values: &[u8], rows: &[u16], search: &mut RootSearch) {
        for (&[value, slope, evaluator], &row) in symbols(values).as_chunks().0.iter().zip(rows) {
            if value == [0; SYMBOL] && row != NO_ROW {
                self.correct(row, slope, evaluator, search);
            }
        }
    }
}

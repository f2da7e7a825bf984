//! A constant matrix times rows of words.
//!
//! A Hankel matrix has the entry h_(a+b) for input a and output b. Given weights w_p with
//! Σ w_p p^j = h_j, output b is Σ w_p x(p) p^b, where x is the polynomial whose coefficients are the
//! inputs. That is an FFT, a scaling and a transposed FFT, on twice as many points as x has terms.
//! Inputs and outputs are cut into blocks of equal span, of which the shorter side has only one.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::Ring;

use super::cantor::{Transforms, from_powers};
use super::{SliceCode, rows, rows_mut};
use crate::engine::Scratch;
use crate::kernels::{Inputs, RowSum, Term};

/// The bytes of one block in a tile. Four blocks stay in the second-level cache.
const BLOCK_BYTES: usize = 128 << 10;
const NARROWEST_TILE: usize = 256;
const WIDEST_TILE: usize = 2048;

/// A transform has at most as many points as the field.
const LONGEST_BLOCK: usize = 1 << 15;
const SHORTEST_BLOCK: usize = 8;

/// What one level of a block's transforms costs for each row, in the products of a dense matrix.
const LEVEL_COST: usize = 4;

/// A row or a column of a Hankel matrix, and what it is scaled by.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub position: usize,
    pub factor: u16,
}

impl Line {
    pub fn plain(position: usize) -> Self {
        Self { position, factor: 1 }
    }
}

/// Some rows and columns of a Hankel matrix. The positions of each ascend.
pub(super) struct Hankel<'a> {
    pub inputs: &'a [Line],
    pub outputs: &'a [Line],
    /// The entry for a sum of two positions.
    pub entry: &'a dyn Fn(usize) -> u16,
}

/// A matrix, ready to multiply rows by. Threads can share it.
pub struct Product {
    transforms: Arc<Transforms>,
    method: Method,
    are_outputs_reversed: bool,
}

enum Method {
    /// The entries, a row for each output.
    Dense(Vec<u16>),
    Transforms(Blocks),
}

/// Lines whose positions lie within one block's span.
struct Block {
    first_position: usize,
    lines: Range<usize>,
    terms: Vec<Term>,
}

struct Blocks {
    span: usize,
    inputs: Vec<Block>,
    outputs: Vec<Block>,
    /// Twice the span for each output block, and within it each input block.
    weights: Vec<u16>,
    /// The change of basis on coefficients that are listed from the last, and its transpose.
    from_powers: Vec<RowSum>,
    to_power_sums: Vec<RowSum>,
}

impl Product {
    /// The matrix with these entries, a row for each output.
    pub(super) fn dense(code: &SliceCode, entries: Vec<u16>) -> Self {
        Self::new(code, Method::Dense(entries))
    }

    /// By whichever method is cheaper.
    pub(super) fn hankel(code: &SliceCode, matrix: &Hankel) -> Self {
        let span = matrix.span();
        let blocks = cut(matrix.inputs, span).len() + cut(matrix.outputs, span).len();
        let cost = blocks * span * span.ilog2() as usize * LEVEL_COST;
        if cost < matrix.inputs.len() * matrix.outputs.len() {
            Self::hankel_by_transforms(code, matrix, span)
        } else {
            Self::hankel_by_entries(code, matrix)
        }
    }

    pub(super) fn hankel_by_entries(code: &SliceCode, matrix: &Hankel) -> Self {
        let field = code.field();
        let mut entries = Vec::with_capacity(matrix.inputs.len() * matrix.outputs.len());
        for output in matrix.outputs {
            entries.extend(matrix.inputs.iter().map(|input| {
                let entry = (matrix.entry)(input.position + output.position);
                field.mul(&entry, &field.mul(&input.factor, &output.factor))
            }));
        }
        Self::dense(code, entries)
    }

    /// `span` is a power of two.
    pub(super) fn hankel_by_transforms(code: &SliceCode, matrix: &Hankel, span: usize) -> Self {
        let mirror = |row: u32, rows: u32| span as u32 - row - rows;
        let mut inputs = cut(matrix.inputs, span);
        for term in inputs.iter_mut().flat_map(|block| &mut block.terms) {
            term.row = mirror(term.row, 1);
        }
        let outputs = cut(matrix.outputs, span);

        let mut weights = Vec::with_capacity(inputs.len() * outputs.len() * 2 * span);
        let double_change = from_powers(2 * span);
        for output in &outputs {
            for input in &inputs {
                let start = weights.len();
                let first = input.first_position + output.first_position;
                weights.extend((first..first + 2 * span).map(matrix.entry));
                code.transforms.weights(&double_change, &mut weights[start..]);
            }
        }

        let change = from_powers(span);
        let mirrored = |&RowSum { to, from, rows }: &RowSum| RowSum {
            to: mirror(to, rows),
            from: mirror(from, rows),
            rows,
        };
        let transposed = |step: &RowSum| RowSum { to: step.from, from: step.to, rows: step.rows };
        let from_powers = change.iter().map(mirrored).collect();
        let to_power_sums = change.iter().rev().map(transposed).collect();
        let blocks = Blocks { span, inputs, outputs, weights, from_powers, to_power_sums };
        Self::new(code, Method::Transforms(blocks))
    }

    fn new(code: &SliceCode, method: Method) -> Self {
        Self { transforms: code.transforms.clone(), method, are_outputs_reversed: false }
    }

    pub(super) fn with_outputs_reversed(self) -> Self {
        Self { are_outputs_reversed: true, ..self }
    }

    /// Adds the matrix times `inputs` to `outputs`. All rows have the same even length.
    pub fn add(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) {
        let Some(len) = inputs.first().map(|row| row.len()).filter(|_| !outputs.is_empty()) else {
            return;
        };
        if self.are_outputs_reversed {
            outputs.reverse();
        }
        let unit = self.transforms.kernels.unit();
        let whole = len - len % unit;
        self.add_units(inputs, outputs, whole);
        if whole < len {
            let mut padded = vec![0; inputs.len() * unit];
            for (copy, row) in padded.chunks_mut(unit).zip(inputs) {
                copy[..len - whole].copy_from_slice(&row[whole..]);
            }
            let mut sums = vec![0; outputs.len() * unit];
            self.add_units(&rows(&padded, unit), &mut rows_mut(&mut sums, unit), unit);
            for (row, sums) in outputs.iter_mut().zip(sums.chunks(unit)) {
                row[whole..].iter_mut().zip(sums).for_each(|(byte, sum)| *byte ^= sum);
            }
        }
        if self.are_outputs_reversed {
            outputs.reverse();
        }
    }

    /// The same for the first `len` bytes, which are whole units.
    fn add_units(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]], len: usize) {
        match &self.method {
            _ if len == 0 => {}
            Method::Dense(entries) => self.add_by_entries(entries, inputs, outputs, len),
            Method::Transforms(blocks) => self.add_by_transforms(blocks, inputs, outputs, len),
        }
    }

    fn add_by_entries(
        &self,
        entries: &[u16],
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
        len: usize,
    ) {
        const OUTPUTS: usize = BLOCK_BYTES / WIDEST_TILE;
        let kernels = &*self.transforms.kernels;
        let count = inputs.len();
        let terms: [_; OUTPUTS] = core::array::from_fn(|row| Term { row: row as u32, factor: 1 });
        let mut scratch = Scratch::new(OUTPUTS.min(outputs.len()) * WIDEST_TILE.min(len));
        for offset in (0..len).step_by(WIDEST_TILE) {
            let width = WIDEST_TILE.min(len - offset);
            let row = |index: usize| &inputs[index][offset..offset + width];
            for (outputs, entries) in
                outputs.chunks_mut(OUTPUTS).zip(entries.chunks(OUTPUTS * count))
            {
                let sums = scratch.get(outputs.len() * width);
                kernels.mul_matrix(entries, count, Inputs::Rows(&row), count, width, sums);
                kernels.add_to_rows(sums, &terms[..outputs.len()], offset, width, outputs);
            }
        }
    }

    fn add_by_transforms(
        &self,
        blocks: &Blocks,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
        len: usize,
    ) {
        let kernels = &*self.transforms.kernels;
        let span = blocks.span;
        let tile = (BLOCK_BYTES / span).clamp(NARROWEST_TILE, WIDEST_TILE).min(len);
        let mut scratch = Scratch::new(4 * span * tile);
        for offset in (0..len).step_by(tile) {
            let width = tile.min(len - offset);
            let (values, sums) = scratch.get(4 * span * width).split_at_mut(2 * span * width);
            let mut weights = blocks.weights.chunks(2 * span);
            for (index, output) in blocks.outputs.iter().enumerate() {
                let is_only_pair = blocks.inputs.len() == 1 && blocks.outputs.len() == 1;
                if !is_only_pair {
                    sums.fill(0);
                }
                for (input, weights) in blocks.inputs.iter().zip(&mut weights) {
                    if index == 0 || blocks.inputs.len() > 1 {
                        let rows = &inputs[input.lines.clone()];
                        self.evaluate(blocks, rows, &input.terms, offset, values);
                    }
                    if is_only_pair {
                        kernels.scale(weights, width, values);
                    } else {
                        kernels.add_scaled_rows(weights, values, width, sums);
                    }
                }
                let weighted = if is_only_pair { &mut *values } else { &mut *sums };
                self.power_sums(blocks, weighted);
                let rows = &mut outputs[output.lines.clone()];
                kernels.add_to_rows(weighted, &output.terms, offset, width, rows);
            }
        }
    }

    /// The values of one block's polynomial at twice its span of points.
    fn evaluate(
        &self,
        blocks: &Blocks,
        rows: &[&[u8]],
        terms: &[Term],
        offset: usize,
        values: &mut [u8],
    ) {
        let kernels = &*self.transforms.mirrored;
        let width = values.len() / (2 * blocks.span);
        let (low, high) = values.split_at_mut(blocks.span * width);
        if terms.len() < blocks.span {
            low.fill(0);
        }
        kernels.import_rows(rows, terms, offset, width, low);
        kernels.add_rows(&blocks.from_powers, width, low);
        high.copy_from_slice(low);
        kernels.transposed_ifft(low, 0, width);
        kernels.transposed_ifft(high, blocks.span, width);
    }

    /// Leaves Σ w_p p^b in row b, for each b below the span.
    fn power_sums(&self, blocks: &Blocks, weighted: &mut [u8]) {
        let kernels = &*self.transforms.kernels;
        let width = weighted.len() / (2 * blocks.span);
        let (low, high) = weighted.split_at_mut(blocks.span * width);
        kernels.transposed_fft(low, 0, width);
        kernels.transposed_fft(high, blocks.span, width);
        let span = blocks.span as u32;
        kernels.add_rows(&[RowSum { to: 0, from: span, rows: span }], width, weighted);
        kernels.add_rows(&blocks.to_power_sums, width, weighted);
    }
}

impl Hankel<'_> {
    /// The span of a block that holds the shorter side, if any can.
    fn span(&self) -> usize {
        let span = |lines: &[Line]| match lines {
            [first, .., last] => last.position - first.position + 1,
            _ => 1,
        };
        let shorter = span(self.inputs).min(span(self.outputs));
        shorter.next_power_of_two().clamp(SHORTEST_BLOCK, LONGEST_BLOCK)
    }
}

fn cut(lines: &[Line], span: usize) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut start = 0;
    while let Some(&Line { position: first_position, .. }) = lines.get(start) {
        let end = lines.partition_point(|line| line.position < first_position + span);
        let term = |line: &Line| Term {
            row: (line.position - first_position) as u32,
            factor: line.factor,
        };
        let terms = lines[start..end].iter().map(term).collect();
        blocks.push(Block { first_position, lines: start..end, terms });
        start = end;
    }
    blocks
}

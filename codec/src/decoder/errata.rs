//! Errors and erasures with a codeword in each lane, where each word has erasures of its own.
//!
//! The power sums, and the values at every position of the locator and the evaluator, are products
//! by fixed matrices. With z = 1 / x, a position is in error if the locator's even and odd parts
//! are equal at z, and its error is the evaluator over the odd part, by Forney's formula.

use alloc::sync::Arc;
use alloc::vec::Vec;

use zech_algebra::Ring;

use crate::engine::Scratch;
use crate::kernels::{self, ErrataEquations, Inputs, WordKernels};
use crate::simd::MAX_LANES;
use crate::tables::add_to_symbol;
use crate::{Code, Kernel};

/// The most entries in a matrix. A longer code is decoded a word at a time, by transforms.
const MATRIX_LIMIT: usize = 1 << 16;

/// The bytes that transposing may read past the last codeword.
const READ_PADDING: usize = 16;

pub(super) struct ErrataLanes {
    code: Code,
    kernels: Arc<dyn WordKernels>,
    points: Vec<u16>,
    weights: Vec<u16>,
    /// Row i has x^i for each position.
    to_sums: Vec<u16>,
    /// For each position a row of m + 1: all the powers of z, the even ones, and the odd ones.
    powers: [Vec<u16>; 3],
    /// The words of the unit, end to end.
    words: Vec<u8>,
    rows: Scratch,
    polynomials: Scratch,
    /// The lane and the position of each root.
    roots: Vec<(u8, u16)>,
}

impl ErrataLanes {
    pub fn suits(code: &Code) -> bool {
        code.n() * code.parity() <= MATRIX_LIMIT
    }

    pub fn new(code: &Code, kernel: Kernel) -> Self {
        let kernels = kernels::vector(&code.tables, kernel);
        let field = code.field();
        let parity = code.parity() as u64;
        let (points, weights) = code.points();
        let powers = |first: u64, step: u64| {
            let inverses = points.iter().map(|&x| code.tables.div(1, x));
            inverses
                .flat_map(|z| (0..=parity).map(move |i| field.pow(&z, first + step * i)))
                .collect()
        };
        Self {
            code: code.clone(),
            to_sums: (0..parity)
                .flat_map(|i| points.iter().map(move |x| field.pow(x, i)))
                .collect(),
            powers: [powers(0, 1), powers(0, 2), powers(1, 2)],
            points,
            weights,
            words: Vec::new(),
            rows: Scratch::new(3 * code.n() * kernels.unit()),
            polynomials: Scratch::new((7 * code.parity() + 5) * kernels.unit()),
            roots: Vec::new(),
            kernels,
        }
    }

    pub fn lanes(&self) -> usize {
        self.kernels.lanes()
    }

    /// Decodes some of `words`, one for each lane at most. `group` has the erasures of each, as
    /// offsets in `words`: from 1 to m of them. All symbols must fit the field.
    pub fn decode(&mut self, words: &mut [u8], group: &[&[usize]], outcomes: &mut [Option<u16>]) {
        let orders = self.solve(words, group);
        let code = &self.code;
        let n = code.n();
        let lanes = self.kernels.lanes();
        let unit = self.kernels.unit();
        let (evaluator, rest) = self.rows.get(3 * n * unit).split_at(n * unit);
        let (even, odd) = rest.split_at(n * unit);

        let mut found = [0; MAX_LANES];
        self.roots.clear();
        for (position, (even, odd)) in (0..).zip(even.chunks(unit).zip(odd.chunks(unit))) {
            for first in (0..group.len()).step_by(8) {
                let eight = |row: &[u8], at: usize| {
                    u64::from_le_bytes(*row[at..].first_chunk().expect("lanes come in eights"))
                };
                let last_plane = first + unit - lanes;
                let mut equal = zero_bytes(
                    (eight(even, first) ^ eight(odd, first))
                        | (eight(even, last_plane) ^ eight(odd, last_plane)),
                );
                while equal != 0 {
                    let lane = first + equal.trailing_zeros() as usize / 8;
                    equal &= equal - 1;
                    found[lane] += 1;
                    self.roots.push((lane as u8, position));
                }
            }
        }

        let mut decoded_word = [None; MAX_LANES];
        for (lane, erasures) in group.iter().enumerate() {
            let is_within_reach = 2 * usize::from(orders[lane]) <= code.parity() + erasures.len();
            let is_decoded = is_within_reach && found[lane] == orders[lane];
            decoded_word[lane] = is_decoded.then_some(erasures[0] / n);
            outcomes[erasures[0] / n] = is_decoded.then_some(0);
        }
        for &(lane, position) in &self.roots {
            let Some(word) = decoded_word[usize::from(lane)] else { continue };
            let position = usize::from(position);
            let value = |rows: &[u8]| {
                let at = position * unit + usize::from(lane);
                u16::from_le_bytes([rows[at], if unit > lanes { rows[at + lanes] } else { 0 }])
            };
            let divisor = code.field().mul(&value(odd), &self.weights[position]);
            let error = code.symbol(code.tables.div(value(evaluator), divisor));
            add_to_symbol(words, code.symbol_len(), word * n + position, error);
            outcomes[word] = outcomes[word].map(|changed| changed + u16::from(error != 0));
        }
    }

    /// Returns each lane's order. Leaves in `rows` the values at each position of the evaluator,
    /// then of the locator's even part, then of its odd part.
    fn solve(&mut self, words: &[u8], group: &[&[usize]]) -> [u16; MAX_LANES] {
        let code = &self.code;
        let kernels = &*self.kernels;
        let n = code.n();
        let parity = code.parity();
        let lanes = kernels.lanes();
        let unit = kernels.unit();
        let word_len = n * code.symbol_len();
        let rows = self.rows.get(3 * n * unit);
        let (sums, rest) =
            self.polynomials.get((7 * parity + 5) * unit).split_at_mut(parity * unit);
        let (erased_points, rest) = rest.split_at_mut(parity * unit);
        let (locator, rest) = rest.split_at_mut((parity + 2) * unit);
        let (evaluator, work) = rest.split_at_mut(parity * unit);

        self.words.clear();
        erased_points.fill(0);
        let mut erasure_counts = [0; MAX_LANES];
        for (lane, erasures) in group.iter().enumerate() {
            let word = erasures[0] / n;
            self.words.extend_from_slice(&words[word * word_len..][..word_len]);
            erasure_counts[lane] = erasures.len() as u16;
            for (row, offset) in erased_points.chunks_mut(unit).zip(*erasures) {
                let [low, high] = self.points[offset - word * n].to_le_bytes();
                row[unit - lanes + lane] = high;
                row[lane] = low;
            }
        }
        self.words.resize(lanes * word_len + READ_PADDING, 0);
        kernels.words_to_rows(&self.words, word_len, &self.weights, code.basis(), rows, unit);
        let row = |position: usize| &rows[position * unit..][..unit];
        kernels.mul_matrix(&self.to_sums, n, Inputs::Rows(&row), n, unit, sums);

        let most = group.iter().map(|erasures| erasures.len()).max().unwrap_or(0);
        let orders = kernels.errata(ErrataEquations {
            sums,
            erased_points: &erased_points[..most * unit],
            erasure_counts: &erasure_counts,
            locator,
            evaluator,
            work,
        });
        let order = orders.iter().max().map_or(0, |&order| usize::from(order));

        let (even, odd) = work.split_at_mut((order / 2 + 1) * unit);
        for (power, term) in locator.chunks(unit).take(order + 1).enumerate() {
            let part = if power % 2 == 0 { &mut *even } else { &mut *odd };
            part[power / 2 * unit..][..unit].copy_from_slice(term);
        }
        let parts = [&evaluator[..order * unit], even, &odd[..order.div_ceil(2) * unit]];
        for ((terms, powers), values) in
            parts.into_iter().zip(&self.powers).zip(rows.chunks_mut(n * unit))
        {
            kernels.mul_matrix(
                powers,
                parity + 1,
                Inputs::Scratch(terms),
                terms.len() / unit,
                unit,
                values,
            );
        }
        orders
    }
}

/// The top bit of each byte that is zero.
fn zero_bytes(bytes: u64) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    !(((bytes & LOW_BITS) + LOW_BITS) | bytes | LOW_BITS)
}

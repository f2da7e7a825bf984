//! Many codewords end to end, transposed onto the engine.

use std::sync::Arc;

use super::Code;
use super::engine::{Engine, Erasures, Locator, Packed, Scratch};
use super::kernels::WordKernels;
use super::parameters::TO_WIRE;
use super::tables::add_to_symbol;

/// The bytes of a tile of transposed codewords, so that it stays in the second-level cache.
const TILE_BYTES: usize = 64 << 10;

/// What transposing may read past a codeword.
const OVERREAD: usize = 16;

pub(crate) struct Batch {
    engine: Engine,
    encoding: Option<Erasures>,
    decoding: Option<(Erasures, Locator)>,
    tile: Transposer,
}

struct Transposer {
    code: Code,
    kernels: Arc<dyn WordKernels>,
    weights: Vec<u16>,
    inverse_weights: Vec<u16>,
    inverse_logs: Vec<usize>,
    /// The most codewords in a tile.
    capacity: usize,
    rows: Scratch,
    /// A unit of codewords, with room to spare after each.
    padded: Scratch,
}

impl Batch {
    pub fn new(code: &Code, kernels: &Arc<dyn WordKernels>) -> Self {
        let ((points, weights), lanes, unit) = (code.points(), kernels.lanes(), kernels.unit());
        let engine = Engine::new(&code.tables, kernels.clone(), points, code.parity());
        let units = (TILE_BYTES / (code.n() * unit)).clamp(1, engine.tile() / unit);
        let inverse_weights: Vec<_> =
            weights.iter().map(|&weight| code.tables.div(1, weight)).collect();
        let tile = Transposer {
            code: code.clone(),
            kernels: kernels.clone(),
            inverse_logs: inverse_weights
                .iter()
                .map(|&w| code.field().logs()[usize::from(w)].into())
                .collect(),
            inverse_weights,
            weights,
            capacity: units * lanes,
            rows: Scratch::new(code.n() * units * unit),
            padded: Scratch::new(lanes * (code.n() * code.symbol_len() + lanes) + OVERREAD),
        };
        Self { engine, encoding: None, decoding: None, tile }
    }

    pub fn encode(&mut self, words: &mut [u8]) {
        let erasures = self.encoding.get_or_insert_with(|| Erasures::of_parity(&self.engine));
        let (k, word_len) = (self.tile.code.k(), self.tile.word_len());
        for start in (0..words.len()).step_by(self.tile.capacity * word_len) {
            let mut rows = self.tile.gather(&words[start..], k);
            let width = rows.1;
            self.engine.rebuild(erasures, &mut rows, 0..width, false);
            self.tile.scatter_parity(&mut words[start..], width);
        }
    }

    /// Calls `on_fix` with the offset, in symbols, of each one that it corrects.
    pub fn decode(
        &mut self,
        words: &mut [u8],
        outcomes: &mut [Option<u16>],
        mut on_fix: impl FnMut(usize),
    ) {
        let (erasures, locator) = self
            .decoding
            .get_or_insert_with(|| (Erasures::new(&self.engine), Locator::new(&self.engine)));
        let (capacity, n, word_len) =
            (self.tile.capacity, self.tile.code.n(), self.tile.word_len());
        for (first, outcomes) in (0..).step_by(capacity).zip(outcomes.chunks_mut(capacity)) {
            let rows = self.tile.gather(&words[first * word_len..], n);
            self.engine.locate(locator, erasures, &rows, 0..rows.1, outcomes);
            let Transposer { code, inverse_logs, .. } = &self.tile;
            let (logs, powers, basis, symbol_len) =
                (code.field().logs(), code.field().powers(), code.basis(), code.symbol_len());
            for fix in &locator.fixes {
                let (row, word) = (usize::from(fix.row), first + usize::from(fix.column));
                let error = powers[usize::from(logs[usize::from(fix.value)]) + inverse_logs[row]];
                let error = basis.map_or(error, |basis| basis.image(TO_WIRE, error as u8).into());
                add_to_symbol(words, symbol_len, word * n + row, error);
                on_fix(word * n + row);
            }
        }
    }
}

impl Transposer {
    fn word_len(&self) -> usize {
        self.code.n() * self.code.symbol_len()
    }

    /// The first `symbols` of a tile of codewords, as weighted rows.
    fn gather(&mut self, words: &[u8], symbols: usize) -> Packed<'_> {
        let (word_len, lanes, unit) = (self.word_len(), self.kernels.lanes(), self.kernels.unit());
        let units = (words.len() / word_len).min(self.capacity).div_ceil(lanes);
        let (rows, span) = (self.rows.get(self.code.n() * units * unit), lanes * word_len);
        for index in 0..units {
            let mut words = &words[index * span..];
            if words.len() < span + OVERREAD {
                let padded = self.padded.get(span + OVERREAD);
                padded[..words.len()].copy_from_slice(words);
                padded[words.len()..].fill(0);
                words = padded;
            }
            let rows = &mut rows[index * unit..];
            self.kernels.gather(
                words,
                word_len,
                &self.weights[..symbols],
                self.code.basis(),
                rows,
                units * unit,
            );
        }
        Packed(rows, units * unit)
    }

    fn scatter_parity(&mut self, words: &mut [u8], width: usize) {
        let (word_len, lanes, unit) = (self.word_len(), self.kernels.lanes(), self.kernels.unit());
        let (k, parity_len) = (self.code.k(), self.code.parity() * self.code.symbol_len());
        let (rows, stride) = (
            &self.rows.get(self.code.n() * width)[k * width..],
            parity_len.next_multiple_of(lanes),
        );
        let parities = self.padded.get(lanes * stride);
        for (index, words) in words.chunks_mut(lanes * word_len).take(width / unit).enumerate() {
            self.kernels.scatter(
                &rows[index * unit..],
                width,
                &self.inverse_weights[k..],
                self.code.basis(),
                parities,
                stride,
            );
            for (word, parity) in words.chunks_mut(word_len).zip(parities.chunks(stride)) {
                word[word_len - parity_len..].copy_from_slice(&parity[..parity_len]);
            }
        }
    }
}

//! Many codewords end to end, transposed onto the engine.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Code;
use super::engine::{Engine, Erasures, ErrorFinder, PackedRows, Scratch};
use super::kernels::WordKernels;
use super::parameters::TO_WIRE;
use super::tables::add_to_symbol;

/// The bytes of a tile of transposed codewords, so that it stays in the second-level cache.
const TILE_BYTES: usize = 64 << 10;

/// The bytes that transposing may read past the last codeword.
const READ_PADDING: usize = 16;

/// Encodes and decodes codewords a tile at a time, with a codeword in each lane.
pub(crate) struct BatchCodec {
    engine: Engine,
    encoding: Option<Erasures>,
    decoding: Option<(Erasures, ErrorFinder)>,
    transposer: Transposer,
}

/// Turns codewords into the engine's rows and back. A row holds each symbol times its weight.
struct Transposer {
    code: Code,
    kernels: Arc<dyn WordKernels>,
    /// For each position: the weight of [`Code::points`], its inverse, and the logarithm of that.
    weights: Vec<u16>,
    inverse_weights: Vec<u16>,
    inverse_logs: Vec<usize>,
    /// The most codewords in a tile.
    capacity: usize,
    rows: Scratch,
    /// One unit of codewords, or of their parities, with the padding that transposing needs.
    padded: Scratch,
}

impl BatchCodec {
    pub fn new(code: &Code, kernels: &Arc<dyn WordKernels>) -> Self {
        let (points, weights) = code.points();
        let lanes = kernels.lanes();
        let unit = kernels.unit();
        let engine = Engine::new(&code.tables, kernels.clone(), points, code.parity());
        let units = (TILE_BYTES / (code.n() * unit)).clamp(1, engine.tile() / unit);
        let inverse_weights: Vec<_> =
            weights.iter().map(|&weight| code.tables.div(1, weight)).collect();
        let transposer = Transposer {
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
            padded: Scratch::new(lanes * (code.n() * code.symbol_len() + lanes) + READ_PADDING),
        };
        Self { engine, encoding: None, decoding: None, transposer }
    }

    /// Fills the parity of whole codewords.
    pub fn encode(&mut self, words: &mut [u8]) {
        let erasures = self.encoding.get_or_insert_with(|| Erasures::of_parity(&self.engine));
        let k = self.transposer.code.k();
        let word_len = self.transposer.word_len();
        for start in (0..words.len()).step_by(self.transposer.capacity * word_len) {
            let mut rows = self.transposer.words_to_rows(&words[start..], k);
            let width = rows.width;
            self.engine.rebuild(erasures, &mut rows, 0..width);
            self.transposer.write_parity(&mut words[start..], width);
        }
    }

    /// Corrects a codeword for each outcome, and sets that to its number of errors, or to `None`.
    /// Calls `on_fix` with the offset, in symbols, of each one that it corrects.
    pub fn decode(
        &mut self,
        words: &mut [u8],
        outcomes: &mut [Option<u16>],
        mut on_fix: impl FnMut(usize),
    ) {
        let (erasures, finder) = self
            .decoding
            .get_or_insert_with(|| (Erasures::new(&self.engine), ErrorFinder::new(&self.engine)));
        let capacity = self.transposer.capacity;
        let n = self.transposer.code.n();
        let word_len = self.transposer.word_len();
        for (first, outcomes) in (0..).step_by(capacity).zip(outcomes.chunks_mut(capacity)) {
            let rows = self.transposer.words_to_rows(&words[first * word_len..], n);
            self.engine.locate(finder, erasures, &rows, 0..rows.width, outcomes);
            let Transposer { code, inverse_logs, .. } = &self.transposer;
            let logs = code.field().logs();
            let powers = code.field().powers();
            let basis = code.basis();
            let symbol_len = code.symbol_len();
            for correction in &finder.corrections {
                let row = usize::from(correction.row);
                let word = first + usize::from(correction.column);
                let error =
                    powers[usize::from(logs[usize::from(correction.value)]) + inverse_logs[row]];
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
    fn words_to_rows(&mut self, words: &[u8], symbols: usize) -> PackedRows<'_> {
        let word_len = self.word_len();
        let lanes = self.kernels.lanes();
        let unit = self.kernels.unit();
        let units = (words.len() / word_len).min(self.capacity).div_ceil(lanes);
        let rows = self.rows.get(self.code.n() * units * unit);
        let span = lanes * word_len;
        for index in 0..units {
            let mut words = &words[index * span..];
            if words.len() < span + READ_PADDING {
                let padded = self.padded.get(span + READ_PADDING);
                padded[..words.len()].copy_from_slice(words);
                padded[words.len()..].fill(0);
                words = padded;
            }
            let rows = &mut rows[index * unit..];
            self.kernels.words_to_rows(
                words,
                word_len,
                &self.weights[..symbols],
                self.code.basis(),
                rows,
                units * unit,
            );
        }
        PackedRows::new(rows, units * unit)
    }

    /// Copies the parity rows, which are `width` bytes long, into a tile of codewords.
    fn write_parity(&mut self, words: &mut [u8], width: usize) {
        let word_len = self.word_len();
        let lanes = self.kernels.lanes();
        let unit = self.kernels.unit();
        let k = self.code.k();
        let parity_len = self.code.parity() * self.code.symbol_len();
        let rows = &self.rows.get(self.code.n() * width)[k * width..];
        let stride = parity_len.next_multiple_of(lanes);
        let parities = self.padded.get(lanes * stride);
        for (index, words) in words.chunks_mut(lanes * word_len).take(width / unit).enumerate() {
            self.kernels.rows_to_words(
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

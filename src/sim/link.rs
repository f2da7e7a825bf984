//! One batch of frames through the encoder, the channel and the decoder.

use std::iter::from_fn;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::Counts;
use super::channel::Impairment;
use super::gaussian::Gaussian;
use crate::Cancel;
use crate::channel::GilbertHits;
use crate::channel::random::{Hits, Stream};
use crate::code::{self, Code, Codec, Decoder, DecoderKind, Kernel};

/// The frames that a soft decoder takes between two looks at the flag that cancels it.
const SOFT_FRAMES: usize = 64;

/// Names the random streams of one batch.
#[derive(Clone, Copy)]
pub(super) struct BatchSeed {
    pub seed: u64,
    pub point: u64,
    pub batch: u64,
}

/// An encoder, a channel and a decoder, with their buffers, for one thread.
pub(super) struct Link {
    codec: Codec,
    decoder: Decoder,
    impairment: Impairment,
    /// The signal-to-noise ratio of a bit, if the decoder takes soft values.
    es_n0: Option<f64>,
    sent: Vec<u8>,
    received: Vec<u8>,
    /// With soft values, the bits that were flipped.
    flips: Vec<u8>,
    /// For each frame, `None` if the decoder gave up.
    outcomes: Vec<Option<u16>>,
    /// Offsets in the batch, in symbols and in order.
    erasures: Vec<usize>,
}

impl Link {
    /// The decoder must suit the code.
    pub fn new(
        code: &Code,
        decoder: DecoderKind,
        kernel: Kernel,
        impairment: Impairment,
        es_n0: Option<f64>,
    ) -> Self {
        Self {
            codec: Codec::with_kernel(code, kernel),
            decoder: Decoder::with_kernel(code, decoder, kernel).expect("the decoder was checked"),
            impairment,
            es_n0: es_n0.filter(|_| decoder.needs_soft_values()),
            sent: Vec::new(),
            received: Vec::new(),
            flips: Vec::new(),
            outcomes: Vec::new(),
            erasures: Vec::new(),
        }
    }

    /// `None` if it was cancelled.
    pub fn send(&mut self, frames: usize, seed: BatchSeed, cancel: &Cancel) -> Option<Counts> {
        let mut stream = Stream::new(seed.seed, &[seed.point, seed.batch]);
        // An interleaver is always full, even if only some of its frames are counted.
        self.encode(frames.next_multiple_of(self.impairment.depth()), &mut stream);
        self.impair(&mut stream);
        if self.es_n0.is_some() {
            self.flips.clear();
            self.flips.extend(self.sent.iter().zip(&self.received).map(|(a, b)| a ^ b));
        }
        let step = match self.decoder.kind() {
            DecoderKind::Hard => frames,
            DecoderKind::List(_) => 1,
            _ => SOFT_FRAMES,
        };
        self.outcomes.resize(frames, None);
        let mut decode_time = Duration::ZERO;
        for first in (0..frames).step_by(step) {
            if cancel.is_cancelled() {
                return None;
            }
            decode_time += self.decode(first..frames.min(first + step), seed);
        }
        Some(Counts { decode_time, ..self.count() })
    }

    fn word_len(&self) -> usize {
        self.codec.code().n() * self.codec.code().symbol_len()
    }

    fn encode(&mut self, frames: usize, stream: &mut Stream) {
        self.sent.resize(frames * self.word_len(), 0);
        stream.fill(&mut self.sent);
        let code = self.codec.code();
        if let bits @ 1.. = code.field().degree() % 8 {
            let top_bytes =
                self.sent[code.symbol_len() - 1..].iter_mut().step_by(code.symbol_len());
            top_bytes.for_each(|byte| *byte &= (1 << bits) - 1);
        }
        self.codec.encode_batch(&mut self.sent).expect("the messages fit the code");
        self.received.clone_from(&self.sent);
    }

    fn impair(&mut self, stream: &mut Stream) {
        let code = self.codec.code();
        let received = &mut self.received;
        let symbol_len = code.symbol_len();
        let degree = u64::from(code.field().degree());
        let symbols = (received.len() / symbol_len) as u64;
        let mut corrupt = |symbol: u64, mask: u16| {
            let bytes = &mut received[symbol as usize * symbol_len..][..symbol_len];
            bytes.iter_mut().zip(mask.to_le_bytes()).for_each(|(byte, mask)| *byte ^= mask);
        };
        self.erasures.clear();
        match self.impairment {
            Impairment::Bits(rate) => {
                let mut hits = Hits::new(rate, stream);
                while let Some(bit) = hits.next_before(symbols * degree, stream) {
                    corrupt(bit / degree, 1 << (bit % degree));
                }
            }
            Impairment::Symbols(rate) => {
                let mut hits = Hits::new(rate, stream);
                while let Some(symbol) = hits.next_before(symbols, stream) {
                    corrupt(symbol, stream.nonzero(degree as u32));
                }
            }
            Impairment::Erasures(rate) => {
                let mut hits = Hits::new(rate, stream);
                for symbol in from_fn(|| hits.next_before(symbols, stream)).map(|hit| hit as usize)
                {
                    received[symbol * symbol_len..][..symbol_len].fill(0);
                    self.erasures.push(symbol);
                }
            }
            Impairment::Clusters(noise, depth) => {
                let n = code.n() as u64;
                let depth = depth as u64;
                for block in (0..symbols).step_by((n * depth) as usize) {
                    let mut hits = GilbertHits::new(noise, stream);
                    while let Some(bit) = hits.next_before(n * depth * degree, stream) {
                        let turn = bit / degree;
                        corrupt(block + turn % depth * n + turn / depth, 1 << (bit % degree));
                    }
                }
            }
        }
    }

    /// Decodes some frames, and returns the time that took, without the drawing of soft values.
    fn decode(&mut self, frames: Range<usize>, seed: BatchSeed) -> Duration {
        let code = self.codec.code();
        let word_len = self.word_len();
        let symbols = frames.start * code.n()..frames.end * code.n();
        let erasures = self.erasures.iter().filter(|offset| symbols.contains(offset));
        let erasures: Vec<_> = erasures.map(|offset| offset - symbols.start).collect();
        let words = &mut self.received[frames.start * word_len..frames.end * word_len];
        let outcomes = &mut self.outcomes[frames.clone()];

        let mut drawing_time = Duration::ZERO;
        let start = Instant::now();
        let result = match self.es_n0 {
            None => self.decoder.decode(words, &erasures, outcomes),
            Some(es_n0) => self.decoder.decode_with_reliabilities(
                words,
                &erasures,
                outcomes,
                |index, sizes| {
                    let start = Instant::now();
                    let frame = frames.start + index;
                    let stream = Stream::new(seed.seed, &[seed.point, seed.batch, frame as u64]);
                    let flips = &self.flips[frame * word_len..][..word_len];
                    draw_sizes(code, flips, Gaussian::new(es_n0, stream), sizes);
                    drawing_time += start.elapsed();
                },
            ),
        };
        match result {
            Ok(()) | Err(code::Error::Uncorrectable) => {
                start.elapsed().saturating_sub(drawing_time)
            }
            Err(error) => unreachable!("a channel gives only words that fit the code: {error}"),
        }
    }

    fn count(&self) -> Counts {
        let code = self.codec.code();
        let word_len = self.word_len();
        let message_len = code.k() * code.symbol_len();
        let mut words = self.sent.chunks(word_len).zip(self.received.chunks(word_len));
        let mut counts = Counts { frames: self.outcomes.len() as u64, ..Counts::default() };
        for block in self.outcomes.chunks(self.impairment.depth()) {
            let before = counts.frame_errors();
            for (outcome, (sent, decoded)) in block.iter().zip(&mut words) {
                match outcome {
                    None => counts.failures += 1,
                    Some(_) if sent != decoded => counts.miscorrections += 1,
                    Some(_) => continue,
                }
                let wrong =
                    sent[..message_len].iter().zip(decoded).map(|(a, b)| (a ^ b).count_ones());
                counts.bit_errors += u64::from(wrong.sum::<u32>());
            }
            counts.blocks += 1;
            counts.squared_errors += (counts.frame_errors() - before).pow(2);
        }
        counts
    }
}

/// Fills `sizes` for each bit of a frame, most significant first, given which were flipped.
fn draw_sizes(code: &Code, flips: &[u8], mut gaussian: Gaussian, sizes: &mut [f32]) {
    let symbols = sizes.chunks_mut(code.field().degree() as usize);
    for (sizes, flips) in symbols.zip(flips.chunks(code.symbol_len())) {
        for (bit, size) in sizes.iter_mut().rev().enumerate() {
            let is_flipped = flips[bit / 8] >> (bit % 8) & 1 == 1;
            *size = if is_flipped { gaussian.wrong() } else { gaussian.right() };
        }
    }
}

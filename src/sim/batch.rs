//! One batch of frames through the encoder, the channel and the decoder.

use std::iter::from_fn;
use std::time::Instant;

use super::Counts;
use super::channel::Impairment;
use crate::channel::GilbertHits;
use crate::channel::random::{Hits, Stream};
use crate::code::{self, Code, Codec, Kernel};

/// A codec and its buffers, for one thread.
pub(super) struct Link {
    codec: Codec,
    sent: Vec<u8>,
    received: Vec<u8>,
    /// For each frame, `None` if the decoder gave up.
    outcomes: Vec<Option<u16>>,
    /// Offsets in the batch, in symbols and in order.
    erasures: Vec<usize>,
}

impl Link {
    pub fn new(code: &Code, kernel: Kernel) -> Self {
        let codec = Codec::with_kernel(code, kernel);
        Self { codec, sent: vec![], received: vec![], outcomes: vec![], erasures: vec![] }
    }

    pub fn send(&mut self, frames: usize, impairment: Impairment, mut stream: Stream) -> Counts {
        // An interleaver is always full, even if only some of its frames are counted.
        self.encode(frames.next_multiple_of(impairment.depth()), &mut stream);
        self.impair(impairment, &mut stream);
        let start = Instant::now();
        self.decode(frames);
        let decode_time = start.elapsed();
        Counts { decode_time, ..self.count(impairment.depth()) }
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

    fn impair(&mut self, impairment: Impairment, stream: &mut Stream) {
        let (code, received) = (self.codec.code(), &mut self.received);
        let (symbol_len, degree) = (code.symbol_len(), u64::from(code.field().degree()));
        let symbols = (received.len() / symbol_len) as u64;
        let mut spoil = |symbol: u64, mask: u16| {
            let bytes = &mut received[symbol as usize * symbol_len..][..symbol_len];
            bytes.iter_mut().zip(mask.to_le_bytes()).for_each(|(byte, mask)| *byte ^= mask);
        };
        self.erasures.clear();
        match impairment {
            Impairment::Bits(rate) => {
                let mut hits = Hits::new(rate, stream);
                while let Some(bit) = hits.next_before(symbols * degree, stream) {
                    spoil(bit / degree, 1 << (bit % degree));
                }
            }
            Impairment::Symbols(rate) => {
                let mut hits = Hits::new(rate, stream);
                while let Some(symbol) = hits.next_before(symbols, stream) {
                    spoil(symbol, stream.nonzero(degree as u32));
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
                let (n, depth) = (code.n() as u64, depth as u64);
                for block in (0..symbols).step_by((n * depth) as usize) {
                    let mut hits = GilbertHits::new(noise, stream);
                    while let Some(bit) = hits.next_before(n * depth * degree, stream) {
                        let turn = bit / degree;
                        spoil(block + turn % depth * n + turn / depth, 1 << (bit % degree));
                    }
                }
            }
        }
    }

    fn decode(&mut self, frames: usize) {
        let (n, word_len) = (self.codec.code().n(), self.word_len());
        self.outcomes.resize(frames, None);
        let words = &mut self.received[..frames * word_len];
        if self.erasures.is_empty() {
            is_decoded(self.codec.decode_batch(words, &mut self.outcomes, |_| {}));
            return;
        }
        let (mut offsets, mut own) = (self.erasures.iter().peekable(), Vec::new());
        for (frame, word) in words.chunks_mut(word_len).enumerate() {
            own.clear();
            own.extend(from_fn(|| offsets.next_if(|&at| at / n == frame)).map(|at| at % n));
            self.outcomes[frame] = is_decoded(self.codec.decode(word, &own)).then_some(0);
        }
    }

    fn count(&self, depth: usize) -> Counts {
        let (code, word_len) = (self.codec.code(), self.word_len());
        let message_len = code.k() * code.symbol_len();
        let mut words = self.sent.chunks(word_len).zip(self.received.chunks(word_len));
        let mut counts = Counts { frames: self.outcomes.len() as u64, ..Counts::default() };
        for block in self.outcomes.chunks(depth) {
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

fn is_decoded<T>(result: Result<T, code::Error>) -> bool {
    match result {
        Ok(_) => true,
        Err(code::Error::Uncorrectable) => false,
        Err(error) => unreachable!("a channel gives only words that fit the code: {error}"),
    }
}

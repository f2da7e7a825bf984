//! Notices frames that are marked or randomised when the format does not say so.
//!
//! The code cannot be relied on for this. A block that its marker has shifted is near a codeword,
//! and the short CCSDS sequence *is* a codeword of the CCSDS codes. So the start of the input is
//! searched for the CCSDS marker, and the first blocks are tried with each other randomiser: one is
//! likelier if it lets them decode, or makes their bytes much less even. Random data shows nothing.

use super::coder::Coder;
use super::framing::Span;
use super::input::Buffer;
use super::marker::{CCSDS_MARKER, Marker};
use super::{DecodeOptions, Format, OnLoss, Randomizer, Warning};

/// The bits that are searched for the marker. Noise holds it there once in 2,000 inputs.
const SEARCHED_BITS: u64 = 1 << 20;

/// The most frames, and the most bits of them, that are tried with other randomisers.
const SAMPLE_FRAMES: usize = 64;
const SAMPLE_BITS: usize = 1 << 20;

pub struct Diagnosis<'a> {
    format: &'a Format,
    /// `None` once it is found, or if the format has a marker.
    search: Option<Marker>,
    /// The bit of input where it was found.
    marker_start: Option<u64>,
    /// Copies of the first frames.
    sample: Buffer,
    spans: Vec<Span>,
}

impl<'a> Diagnosis<'a> {
    pub fn new(format: &'a Format) -> Self {
        let search = format.marker.is_none().then(|| Marker::new(&CCSDS_MARKER, 0));
        Self { format, search, marker_start: None, sample: Buffer::default(), spans: Vec::new() }
    }

    /// Looks at the buffer after a read, which added the bits from `first` on.
    pub fn see_input(&mut self, buffer: &Buffer, first: usize) {
        let Some(marker) = &self.search else { return };
        let end = buffer.len.min(SEARCHED_BITS.saturating_sub(buffer.start) as usize);
        let found = marker.find(&buffer.bytes, first.saturating_sub(marker.len())..end).next();
        if let Some(found) = found {
            self.marker_start = Some(buffer.start + found.start as u64);
            self.search = None;
        }
    }

    pub fn see_frame(&mut self, buffer: &Buffer, span: &Span) {
        let is_full = self.spans.len() == SAMPLE_FRAMES || self.sample.len + span.len > SAMPLE_BITS;
        if is_full || span.data_len == 0 {
            return;
        }
        self.spans.push(Span { start: self.sample.len + span.start % 8, ..*span });
        self.sample.bytes.extend_from_slice(&buffer.bytes[span.start / 8..span.end().div_ceil(8)]);
        self.sample.len = 8 * self.sample.bytes.len();
    }

    /// Clean codewords may hold the marker as data, so this counts only if something was amiss.
    pub fn marker(&self) -> Option<Warning> {
        self.marker_start.map(|bit| Warning::Marker(self.format.byte_of(bit)))
    }

    pub fn randomizer(&self) -> Option<Warning> {
        if self.spans.is_empty() || self.format.code.symbol_len() > 1 {
            return None;
        }
        let own = self.trial(self.format.randomizer)?;
        let others = Randomizer::ALL.iter().copied().map(Some).chain([None]);
        let mut others = others.filter(|&other| other != self.format.randomizer);
        let is_likelier = |other: Trial| {
            let decodes_more = other.decoded_bytes > 2 * own.decoded_bytes + 16;
            let is_less_even = other.equal_pairs > own.equal_pairs * 3 / 2 + 24;
            decodes_more || (other.decoded_bytes >= own.decoded_bytes && is_less_even)
        };
        others.find(|&other| self.trial(other).is_some_and(is_likelier)).map(Warning::Randomizer)
    }

    fn trial(&self, randomizer: Option<Randomizer>) -> Option<Trial> {
        let mut format = self.format.clone();
        format.randomizer = randomizer;
        // A code with little parity decodes much of any noise, unless corrections are few.
        let cap = (format.code.parity() / 2).saturating_sub(2);
        let options = DecodeOptions::new().on_loss(OnLoss::Salvage).max_errors(cap);
        let mut coder = Coder::new(&format);
        let mut decoded_bytes = 0;
        let mut decoded_pairs = 0;
        let mut all_pairs = 0;
        for spans in self.spans.chunks(coder.capacity()) {
            coder.decode(&self.sample, spans, &options).ok()?;
            for (block, outcome) in coder.results() {
                let pairs = equal_pairs(&block[..block.len().min(format.layout().data_len)]);
                all_pairs += pairs;
                if outcome.failed == 0 {
                    decoded_bytes += block.len();
                    decoded_pairs += pairs;
                }
            }
        }
        // A dropout within a lost block is very uneven, and must not outweigh the good blocks.
        let equal_pairs = if decoded_bytes > 0 { decoded_pairs } else { all_pairs };
        Some(Trial { decoded_bytes, equal_pairs })
    }
}

fn equal_pairs(data: &[u8]) -> u64 {
    let mut seen = [0; 256];
    let mut pairs = 0;
    for &byte in data {
        pairs += seen[usize::from(byte)];
        seen[usize::from(byte)] += 1;
    }
    pairs
}

/// How the sample looks with one randomiser.
struct Trial {
    /// The size of the blocks that decode.
    decoded_bytes: usize,
    /// Pairs of equal bytes within a block's data. Random bytes have the fewest.
    equal_pairs: u64,
}

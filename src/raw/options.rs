//! The choices that are the decoder's alone.

use std::ops::{Range, RangeInclusive};

use super::Error;
use crate::Cancel;
use crate::code::DecoderKind;

/// What to write for a block that is beyond repair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnLoss {
    /// Nothing, nor anything after it. Later blocks are still decoded for the report.
    #[default]
    Stop,
    /// The block, with the codewords that failed as they came.
    Salvage,
    /// Nothing, and go on with the next block.
    Skip,
}

/// Symbols of the input that are known to be bad.
///
/// Offsets count from 0, in symbols as wide as the input has them, with markers and gaps included.
/// Where a frame does not start on such a boundary, each symbol that overlaps a bad one is erased.
#[derive(Clone, Debug, Default)]
pub struct Erasures(Vec<RangeInclusive<u64>>);

impl Erasures {
    /// Takes ranges in any order, and refuses those that overlap.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<u64>>) -> Result<Self, Error> {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_unstable_by_key(|range| *range.start());
        match ranges.windows(2).find(|pair| pair[1].start() <= pair[0].end()) {
            Some(pair) => Err(Error::RepeatedErasure(*pair[1].start())),
            None => Ok(Self(ranges)),
        }
    }

    /// The number of symbols.
    pub fn count(&self) -> u64 {
        let len = |range: &RangeInclusive<u64>| (range.end() - range.start()).saturating_add(1);
        self.0.iter().map(len).fold(0, u64::saturating_add)
    }

    /// The indices, in order, of the bad ones among `count` symbols of `width` bits from bit `start`.
    pub(super) fn among(&self, start: u64, count: usize, width: usize) -> Vec<Range<usize>> {
        let first = start / width as u64;
        let straddles = u64::from(!start.is_multiple_of(width as u64));
        let later = &self.0[self.0.partition_point(|range| *range.end() < first)..];
        let near =
            later.iter().take_while(|range| *range.start() < first + count as u64 + straddles);
        near.map(|range| {
            let from = range.start().saturating_sub(first + straddles);
            let last = (range.end() - first).min(count as u64 - 1);
            from as usize..last as usize + 1
        })
        .collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Refuses an erasure past the end of an input of so many symbols.
    pub(super) fn check(&self, symbols: u64) -> Result<(), Error> {
        match self.0.last().map(|range| *range.end()) {
            Some(erasure) if erasure >= symbols => {
                Err(Error::ErasureOutOfRange { erasure, symbols })
            }
            _ => Ok(()),
        }
    }
}

/// How to decode a stream.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DecodeOptions {
    pub(super) decoder: DecoderKind,
    pub(super) erasures: Erasures,
    pub(super) max_errors: Option<usize>,
    pub(super) on_loss: OnLoss,
    pub(super) keeps_parity: bool,
    pub(super) input_len: Option<u64>,
    pub(super) stop: Option<Cancel>,
}

impl DecodeOptions {
    /// Hard decisions, to the code's full reach, with an output that stops at the first loss.
    pub fn new() -> Self {
        Self::default()
    }

    /// The decoder. GMD and Chase need [soft values](super::Format::soft).
    pub fn decoder(self, decoder: DecoderKind) -> Self {
        Self { decoder, ..self }
    }

    /// The symbols that are known to be bad.
    pub fn erasures(self, erasures: Erasures) -> Self {
        Self { erasures, ..self }
    }

    /// Counts a codeword as lost if it needs more corrections than this, erasures aside. A lower
    /// cap makes a wrong codeword less likely.
    pub fn max_errors(self, max_errors: usize) -> Self {
        Self { max_errors: Some(max_errors), ..self }
    }

    /// What to write for a lost block. Any choice but [`OnLoss::Stop`] also erases symbols that are
    /// too large for the field, and takes an input that is cut short as a loss and not an error.
    pub fn on_loss(self, on_loss: OnLoss) -> Self {
        Self { on_loss, ..self }
    }

    /// Writes whole corrected blocks, without marker or randomiser, and not only their data.
    pub fn keep_parity(self) -> Self {
        Self { keeps_parity: true, ..self }
    }

    /// The input's length in bytes. With it, a length or an erasure that cannot be right is refused
    /// before anything is written.
    pub fn input_len(self, bytes: u64) -> Self {
        Self { input_len: Some(bytes), ..self }
    }

    /// For an input that is still being received. If it ends after `stop` was raised, it was broken
    /// off, and an unfinished last block is left out. A read that fails with
    /// [`TimedOut`](std::io::ErrorKind::TimedOut) is a pause, and no error: a frame that waits for
    /// the next marker is judged without it.
    pub fn live(self, stop: Cancel) -> Self {
        Self { stop: Some(stop), ..self }
    }
}

//! What coding a stream found.

use std::ops::Range;

use super::Randomizer;

/// The most lost ranges in a report. The last one then grows to cover all later losses.
const LOST_RANGES_LIMIT: usize = 100_000;

/// The totals of a stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Blocks, lost ones included.
    pub blocks: u64,
    /// Their codewords.
    pub codewords: u64,
    /// The bytes that their data takes in binary.
    pub data_bytes: u64,
    /// Symbols that decoding changed.
    pub corrected_symbols: u64,
    /// Codewords beyond repair.
    pub failed_codewords: u64,
    /// Blocks that hold such a codeword.
    pub lost_blocks: u64,
    /// Where those blocks lie in the data, in bytes and in order. The 100,000th range grows to
    /// cover all later losses.
    pub lost: Vec<Range<u64>>,
    /// Frames that came with every bit inverted.
    pub inverted_frames: u64,
    /// Bits of input that belong to no frame, when there are markers.
    pub skipped_bits: u64,
    /// Reasons to doubt that the output is right and whole.
    pub warnings: Vec<Warning>,
}

impl Report {
    pub(super) fn add_loss(&mut self, bytes: Range<u64>) {
        self.lost_blocks += 1;
        let is_full = self.lost.len() == LOST_RANGES_LIMIT;
        match self.lost.last_mut() {
            Some(last) if last.end >= bytes.start || is_full => last.end = bytes.end,
            _ => self.lost.push(bytes),
        }
    }
}

/// What became of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockReport {
    /// The byte of input in which its frame starts. With hex lines, this counts the bytes that they
    /// stand for.
    pub offset: u64,
    /// The bits of that byte that come before the frame.
    pub bit: u8,
    /// Its line, from 1, with hex lines.
    pub line: Option<u64>,
    /// Symbols that decoding changed.
    pub corrected_symbols: u64,
    /// Codewords beyond repair. The block is lost if there is any.
    pub failed_codewords: u64,
    /// Wrong bits in its marker.
    pub marker_errors: u32,
    /// Whether every bit came inverted.
    pub is_inverted: bool,
}

/// A sign that the output is not what was meant. Frames that are randomised, or shifted by their
/// marker, can lie near other codewords, and so decode to wrong data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The input is not clean codewords, and holds the CCSDS marker from this byte on.
    Marker(u64),
    /// The first blocks look as if this were their randomiser, or as if they had none.
    Randomizer(Option<Randomizer>),
    /// Packed data did not end with a symbol, and will decode with this many zero bytes added.
    Padded(u64),
    /// The gaps between frames have exactly the length of this many frames, whose markers may have
    /// been hit.
    MissingFrames(u64),
    /// This hex line is the first with room for another frame after the one that was decoded.
    LongLine(u64),
    /// The frame at this byte is the first that is followed by a marker that is inverted or early,
    /// with no sign of where the receiver slipped. If right after the frame's own marker, it is wrong.
    Slip(u64),
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Marker(offset) => {
                write!(f, "the input holds the CCSDS sync marker 1ACFFC1D, first at byte {offset}")
            }
            Self::Randomizer(Some(randomizer)) => {
                write!(f, "the blocks look randomised with the {randomizer} sequence")
            }
            Self::Randomizer(None) => write!(f, "the blocks do not look randomised"),
            Self::MissingFrames(count) => write!(
                f,
                "the gaps between frames would hold exactly {count} more, which the output lacks"
            ),
            Self::LongLine(line) => write!(
                f,
                "line {line} has room for more frames, but only one is taken from each line"
            ),
            Self::Slip(offset) => write!(
                f,
                "the receiver slipped at one end of the frame at byte {offset}, which may be \
                 inverted or shifted"
            ),
            Self::Padded(bytes) => {
                write!(f, "the data was padded with zeros, and will decode {bytes} B longer")
            }
        }
    }
}

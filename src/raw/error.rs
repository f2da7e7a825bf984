//! What can go wrong with a stream of codewords.

use std::io;

use super::marker::MARKER_LIMIT;
use super::{Report, Warning};

/// What can go wrong with a stream of codewords.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Some blocks are beyond repair. The whole input was read, and the report covers it.
    #[error("{} of {} codewords are beyond repair", .0.failed_codewords, .0.codewords)]
    Lost(Box<Report>),
    /// The decoder does not suit the code or the input, or a symbol is too large for the field.
    #[error(transparent)]
    Code(#[from] crate::code::Error),
    /// A block would be empty, or too large to hold.
    #[error("the interleaving depth must be from 1 to {limit} for this code")]
    #[non_exhaustive]
    Interleave {
        /// The greatest depth.
        limit: usize,
    },
    /// The marker is empty, or too long.
    #[error("a sync marker has from 1 to {MARKER_LIMIT} bytes, not {0}")]
    MarkerLength(usize),
    /// So many wrong bits would let the marker match anywhere.
    #[error("this sync marker can be told from noise with at most {limit} wrong bits")]
    #[non_exhaustive]
    SyncErrors {
        /// The most that may be allowed.
        limit: u32,
    },
    /// Soft values were asked for in hex lines.
    #[error("soft values are binary, and cannot be hex lines; choose one of the two")]
    SoftHex,
    /// No randomiser has this name.
    #[error("there is no randomizer {0:?}; choose ccsds or ccsds-17")]
    UnknownRandomizer(String),
    /// The cap on corrections is above what the decoder can make.
    #[error("this decoder corrects at most {0} errors in a codeword; choose a cap up to that")]
    MaxErrors(usize),
    /// An erasure is listed twice.
    #[error("erasure {0} is listed twice; list each once")]
    RepeatedErasure(u64),
    /// An erasure lies past the end of the input.
    #[error(
        "erasure {erasure} is out of range: offsets count symbols from 0, and the input has \
         {symbols}"
    )]
    #[non_exhaustive]
    ErasureOutOfRange {
        /// The erasure.
        erasure: u64,
        /// Symbols in the input.
        symbols: u64,
    },
    /// The input, or a line, ends in the middle of a symbol of two bytes.
    #[error(
        "{} has an odd length, but a symbol of {degree} bits takes two bytes; is it cut short?",
        place(*.line)
    )]
    #[non_exhaustive]
    OddLength {
        /// The line, from 1, with hex lines.
        line: Option<u64>,
        /// Bits in a symbol.
        degree: usize,
    },
    /// The input, or a line, ends in a length that no encoder writes.
    #[error(
        "{} ends in {symbols} symbol{}, which cannot be codewords with {parity} of parity each; it \
         is cut short, or the code or the interleaving is not the encoder's",
        place(*.line), if *.symbols == 1 { "" } else { "s" }
    )]
    #[non_exhaustive]
    CutShort {
        /// The line, from 1, with hex lines.
        line: Option<u64>,
        /// Symbols after the last full block.
        symbols: usize,
        /// Parity symbols in a codeword.
        parity: usize,
        /// A likelier cause, if the input shows one.
        warning: Option<Warning>,
    },
    /// A line holds more than a block.
    #[error("line {line} holds more than the {limit} bytes of a block; put one block on each line")]
    #[non_exhaustive]
    LongLine {
        /// The line, from 1.
        line: u64,
        /// The most bytes.
        limit: usize,
    },
    /// A line holds something that is not hex.
    #[error("line {line}, column {column}: {found:?} is not a hex digit; is the input hex lines?")]
    #[non_exhaustive]
    NotHex {
        /// The line, from 1.
        line: u64,
        /// The character's place in it, from 1.
        column: usize,
        /// The character.
        found: char,
    },
    /// A group of hex digits does not make whole bytes.
    #[error("line {line}, column {column}: an odd hex digit is left over; write two for each byte")]
    #[non_exhaustive]
    OddHexDigit {
        /// The line, from 1.
        line: u64,
        /// The digit's place in it, from 1.
        column: usize,
    },
    /// A soft value is NaN or infinite.
    #[error(
        "soft value {index}, at byte {}, is {value}; expected finite little-endian floats of 32 \
         bits", 4 * .index
    )]
    #[non_exhaustive]
    NotFinite {
        /// Its index in the input, from 0.
        index: u64,
        /// The value.
        value: f32,
    },
    /// The input ends in the middle of a soft value.
    #[error("the input ends within the soft value at byte {0}; is it cut short, or not f32?")]
    PartialValue(u64),
    /// The whole input holds no frame.
    #[error(
        "no sync marker starts a frame between byte 0 and the end at byte {0}, at any bit or \
         polarity; check the marker, and that the input is demodulated bits"
    )]
    NoMarker(u64),
    /// The input failed.
    #[error("cannot read the input: {0}")]
    Read(#[source] io::Error),
    /// The output failed.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// The receiver of the reports on each block failed.
    #[error("cannot write the log: {0}")]
    Log(#[source] io::Error),
}

fn place(line: Option<u64>) -> String {
    line.map_or("the input".into(), |line| format!("line {line}"))
}

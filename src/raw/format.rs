//! What the encoder and the decoder of a stream must agree on.

use super::layout::{Layout, ShortBlock};
use super::marker::{MARKER_LIMIT, Marker};
use super::{Error, Randomizer};
use crate::code::{Code, Kernel};

/// The most symbols in an interleaved block, or the most soft values.
const BLOCK_LIMIT: usize = 1 << 26;

/// How a demodulator writes one value for each bit. Positive means 1, and the size is its
/// confidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoftValues {
    /// A signed byte.
    I8,
    /// A little-endian float of four bytes.
    F32,
}

impl SoftValues {
    /// Bytes in a value.
    pub(super) fn len(self) -> usize {
        match self {
            Self::I8 => 1,
            Self::F32 => 4,
        }
    }
}

/// The two sides of the codec.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Data,
    Frames,
}

/// How the codewords of a code lie in a stream.
#[derive(Clone, Debug)]
#[must_use]
pub struct Format {
    pub(super) code: Code,
    pub(super) marker: Option<Vec<u8>>,
    pub(super) randomizer: Option<Randomizer>,
    pub(super) soft: Option<SoftValues>,
    pub(super) is_hex: bool,
    pub(super) kernel: Kernel,
    depth: usize,
    short_block: ShortBlock,
    sync_errors: Option<u32>,
    is_packed: bool,
}

impl Format {
    /// Codewords end to end. A symbol takes a byte, or two little-endian bytes above 8 bits, and a
    /// short last message gives a shortened codeword.
    pub fn new(code: &Code) -> Self {
        Self {
            code: code.clone(),
            marker: None,
            randomizer: None,
            soft: None,
            is_hex: false,
            kernel: Kernel::default(),
            depth: 1,
            short_block: ShortBlock::LongFirst,
            sync_errors: None,
            is_packed: false,
        }
    }

    /// Codewords in a block. They take turns to own a symbol, as in CCSDS.
    pub fn interleave(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// In a short block the shorter codewords come first, and the parity starts at the first
    /// codeword, as in QR.
    pub fn short_first(self) -> Self {
        Self { short_block: ShortBlock::ShortFirst, ..self }
    }

    /// A marker of 1 to 15 bytes before each block. Decoding finds it at any bit and in either
    /// polarity, and skips what lies between frames.
    pub fn sync(self, marker: &[u8]) -> Self {
        Self { marker: Some(marker.to_vec()), ..self }
    }

    /// The wrong bits that a marker may have. The default is one for each of its bytes, or one
    /// fewer if it has less than three.
    pub fn sync_errors(self, bits: u32) -> Self {
        Self { sync_errors: Some(bits), ..self }
    }

    /// The sequence that is XORed onto each block, but not onto its marker.
    pub fn randomizer(self, randomizer: Randomizer) -> Self {
        Self { randomizer: Some(randomizer), ..self }
    }

    /// Data and frames are both text, with the bytes of one block in hex on each line. Any line may
    /// be a short block.
    pub fn hex(self) -> Self {
        Self { is_hex: true, ..self }
    }

    /// In data and frames alike, symbols lie end to end, most significant bit first. Zeros fill the
    /// last byte of the stream, or of a line.
    pub fn packed(self) -> Self {
        Self { is_packed: true, ..self }
    }

    /// Frames hold one value for each bit of a symbol, most significant first. Encoding writes them
    /// at full strength: 127 or 1.0, with a sign.
    pub fn soft(self, values: SoftValues) -> Self {
        Self { soft: Some(values), ..self }
    }

    /// The vector backend. It changes the speed, never the bytes.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Refuses settings that cannot work, as encoding and decoding do before they read.
    pub fn check(&self) -> Result<(), Error> {
        let values = self.soft.map_or(1, |_| self.degree());
        let limit = BLOCK_LIMIT / (self.code.n() * values);
        if !(1..=limit).contains(&self.depth) {
            return Err(Error::Interleave { limit });
        }
        if self.is_hex && self.soft.is_some() {
            return Err(Error::SoftHex);
        }
        let Some(len) = self.marker.as_ref().map(Vec::len) else { return Ok(()) };
        if !(1..=MARKER_LIMIT).contains(&len) {
            return Err(Error::MarkerLength(len));
        }
        let limit = 2 * len as u32;
        match self.sync_errors {
            Some(bits) if bits > limit => Err(Error::SyncErrors { limit }),
            _ => Ok(()),
        }
    }

    /// That of a full block.
    pub(super) fn layout(&self) -> Layout {
        Layout {
            depth: self.depth,
            data_len: self.depth * self.code.k(),
            block_len: self.depth * self.code.n(),
            symbol_len: self.code.symbol_len(),
            short_block: self.short_block,
        }
    }

    pub(super) fn degree(&self) -> usize {
        self.code.field().degree() as usize
    }

    pub(super) fn is_packed(&self, content: Content) -> bool {
        self.is_packed || (content == Content::Frames && self.soft.is_some())
    }

    /// The bits that a symbol takes in the stream.
    pub(super) fn symbol_bits(&self, content: Content) -> usize {
        if self.is_packed(content) { self.degree() } else { 8 * self.code.symbol_len() }
    }

    /// The bits that a full block, or its data, takes in the stream.
    pub(super) fn block_bits(&self, content: Content) -> usize {
        self.layout().len(content) * self.symbol_bits(content)
    }

    /// The byte of the input that holds this bit of the frames.
    pub(super) fn byte_of(&self, bit: u64) -> u64 {
        self.soft.map_or(bit / 8, |values| bit * values.len() as u64)
    }

    pub(super) fn marker_bits(&self) -> usize {
        8 * self.marker.as_ref().map_or(0, Vec::len)
    }

    /// The bits that a marker and a full block take.
    pub(super) fn frame_bits(&self) -> usize {
        self.marker_bits() + self.block_bits(Content::Frames)
    }

    /// The same frames, with a bit in place of each soft value.
    pub(super) fn with_hard_bits(&self) -> Self {
        Self { soft: None, is_packed: self.is_packed(Content::Frames), ..self.clone() }
    }

    pub(super) fn marker_search(&self) -> Option<Marker> {
        let marker = self.marker.as_ref()?;
        let default = marker.len() as u32 - u32::from(marker.len() < 3);
        Some(Marker::new(marker, self.sync_errors.unwrap_or(default)))
    }
}

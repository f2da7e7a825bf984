//! The frame header: a description, parity for the description, and the frame's checksum.

use std::ops::Range;
use std::sync::LazyLock;

use super::geometry::{Geometry, HEADER_LEN, StreamId, WindowId};
use crate::code::{Code, Codec};
use crate::stripe::Rate;

pub(crate) const MARKER: [u8; 4] = [0x8e, b'Z', b'c', 0xd1];
pub(crate) const VERSION: u8 = 1;

pub(crate) const DESCRIPTION_LEN: usize = 36;
pub(crate) const WORD_LEN: usize = DESCRIPTION_LEN + 8;
const _: () = assert!(HEADER_LEN == WORD_LEN + size_of::<u32>());

/// The description and its parity: a codeword of RS(44,36).
pub(crate) type Word = [u8; WORD_LEN];

const VERSION_AT: usize = 4;
const DEGREE: Range<usize> = 5..6;
const SIZE_AND_END: Range<usize> = 6..7;
const DATA: Range<usize> = 7..9;
const PARITY: Range<usize> = 9..11;
const REGULAR_FRAMES: Range<usize> = 11..14;
const NUMBER: Range<usize> = 14..18;
const DATA_FRAMES: Range<usize> = 18..21;
const IDENTITY: Range<usize> = 21..29;
const TAG: Range<usize> = 29..33;
pub(crate) const INDEX: Range<usize> = 33..36;

/// The fields that a window's hash covers: those that do not come from a hash or vary by frame.
pub(crate) const HASHED: Range<usize> = VERSION_AT..DATA_FRAMES.end;

const END_MARK: u64 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub window: WindowId,
    /// The frame's place in its window.
    pub index: usize,
}

/// Why a codeword with a marker is not a header that this release can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unusable {
    Newer(u8),
    Impossible,
}

impl Header {
    pub fn to_word(self) -> Word {
        let Self { window, index } = self;
        let geometry = window.stream.geometry;
        let mut word = [0; WORD_LEN];
        word[..MARKER.len()].copy_from_slice(&MARKER);
        word[VERSION_AT] = VERSION;
        let end_mark = if window.last { END_MARK } else { 0 };
        for (place, value) in [
            (DEGREE, u64::from(geometry.rate.degree)),
            (SIZE_AND_END, u64::from(geometry.frame_len.ilog2()) | end_mark),
            (DATA, geometry.rate.data as u64),
            (PARITY, geometry.rate.parity as u64),
            (REGULAR_FRAMES, geometry.data_frames as u64),
            (NUMBER, u64::from(window.number)),
            (DATA_FRAMES, window.data_frames as u64),
            (IDENTITY, window.stream.identity),
            (TAG, u64::from(window.tag)),
        ] {
            word[place.clone()].copy_from_slice(&value.to_le_bytes()[..place.len()]);
        }
        let parity = parity(&word, 0..INDEX.start);
        word[DESCRIPTION_LEN..].copy_from_slice(&parity.to_le_bytes());
        toggle_index(&mut word, index);
        word
    }

    /// Reads a codeword. Every size is bounded here, before anything relies on it.
    pub fn parse(word: &Word) -> Result<Self, Unusable> {
        match word[VERSION_AT] {
            VERSION => {}
            0 => return Err(Unusable::Impossible),
            newer => return Err(Unusable::Newer(newer)),
        }
        let size = |place| field(word, place) as usize;
        let log_len = field(word, SIZE_AND_END) & !END_MARK;
        let geometry = Geometry {
            rate: Rate { degree: size(DEGREE) as u32, data: size(DATA), parity: size(PARITY) },
            frame_len: 1usize.checked_shl(log_len as u32).unwrap_or(0),
            data_frames: size(REGULAR_FRAMES),
        };
        let window = WindowId {
            stream: StreamId { identity: field(word, IDENTITY), geometry },
            number: field(word, NUMBER) as u32,
            data_frames: size(DATA_FRAMES),
            last: field(word, SIZE_AND_END) & END_MARK != 0,
            tag: field(word, TAG) as u32,
        };
        let index = size(INDEX);
        let is_valid = window.is_valid() && index < window.frames();
        if is_valid { Ok(Self { window, index }) } else { Err(Unusable::Impossible) }
    }

    /// The header `frames` later in the same window.
    pub fn after(self, frames: u64) -> Option<Self> {
        let index = self.index.checked_add(frames.try_into().ok()?)?;
        (index < self.window.frames()).then_some(Self { index, ..self })
    }
}

/// Makes the words of headers, quickly while they are of one window.
#[derive(Default)]
pub(crate) struct WordCache(Option<(WindowId, Word)>);

impl WordCache {
    pub fn of(&mut self, Header { window, index }: Header) -> Word {
        self.0.take_if(|(known, _)| *known != window);
        let first = || (window, Header { window, index: 0 }.to_word());
        let mut word = self.0.get_or_insert_with(first).1;
        toggle_index(&mut word, index);
        word
    }
}

/// A little-endian number in a header.
pub(crate) fn field(word: &Word, place: Range<usize>) -> u64 {
    word[place].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Turns the word of a window's first frame into that of frame `index`, or back.
pub(crate) fn toggle_index(word: &mut Word, index: usize) {
    let mut change = [0; WORD_LEN];
    change[INDEX].copy_from_slice(&index.to_le_bytes()[..INDEX.len()]);
    let parity = parity(&change, INDEX);
    change[DESCRIPTION_LEN..].copy_from_slice(&parity.to_le_bytes());
    word.iter_mut().zip(change).for_each(|(byte, change)| *byte ^= change);
}

pub(crate) fn is_codeword(word: &Word) -> bool {
    parity(word, 0..DESCRIPTION_LEN) == field(word, DESCRIPTION_LEN..WORD_LEN)
}

/// The frame's checksum, from that of its payload. The payload comes first so that the writer can
/// sum it while it is in cache, before the window's hash is known.
pub(crate) fn checksum(payload_checksum: u32, word: &Word) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new_with_initial(payload_checksum);
    hasher.update(&word[..DESCRIPTION_LEN]);
    hasher.finalize().to_le_bytes()
}

pub(crate) fn codec() -> Codec {
    Codec::new(&Code::new(WORD_LEN, DESCRIPTION_LEN).expect("RS(44,36) exists"))
}

/// The share of the parity that is due to some bytes of the description.
fn parity(word: &Word, bytes: Range<usize>) -> u64 {
    /// The parity of each value at each place. The code is linear over GF(2).
    static TABLE: LazyLock<Vec<[u64; 256]>> = LazyLock::new(|| {
        let mut codec = codec();
        let row = |place: usize| {
            let mut row = [0; 256];
            for value in 1..256usize {
                let bit = 1 << value.ilog2();
                row[value] = if value == bit {
                    let mut word = [0; WORD_LEN];
                    word[place] = bit as u8;
                    codec.encode(&mut word[..]).expect("the word has the code's length");
                    field(&word, DESCRIPTION_LEN..WORD_LEN)
                } else {
                    row[bit] ^ row[value ^ bit]
                };
            }
            row
        };
        (0..DESCRIPTION_LEN).map(row).collect()
    });
    let terms = TABLE[bytes.clone()].iter().zip(&word[bytes]);
    terms.fold(0, |sum, (row, &value)| sum ^ row[usize::from(value)])
}

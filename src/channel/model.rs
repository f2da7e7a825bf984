//! The kinds of damage.

use std::ops::Range;

use super::error::check_rate;
use super::random::Stream;
use super::{Error, Gilbert};

/// One kind of damage. Offsets refer to the input, and one that is `None` is drawn from the seed.
///
/// Models that overwrite bytes act in the order given. Insertions, deletions and truncation act
/// after them all. Bits are counted from the highest of each byte.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// Flips each bit with this chance.
    BitFlips(f64),
    /// Replaces each byte, with this chance, by one of the 255 others.
    ByteErrors(f64),
    /// Zeroes aligned sectors.
    Sectors {
        /// The chance for each sector.
        rate: f64,
        /// Bytes in a sector.
        size: u64,
    },
    /// Flips bits in clusters.
    Gilbert(Gilbert),
    /// Overwrites a stretch with random bytes.
    Burst {
        /// Bytes to overwrite.
        len: u64,
        /// The first of them.
        offset: Option<u64>,
    },
    /// Inserts random bytes.
    Insert {
        /// Bytes to insert.
        len: u64,
        /// The byte that they go before; the input's length appends them.
        offset: Option<u64>,
    },
    /// Drops a stretch.
    Delete {
        /// Bytes to drop.
        len: u64,
        /// The first of them.
        offset: Option<u64>,
    },
    /// Drops this many bytes from the end of the input.
    Truncate(u64),
}

impl Model {
    /// The name of its option in `zech noise`: `ber`, `ser`, `sectors`, `gilbert`, `burst`,
    /// `insert`, `delete` or `truncate`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::BitFlips(_) => "ber",
            Self::ByteErrors(_) => "ser",
            Self::Sectors { .. } => "sectors",
            Self::Gilbert(_) => "gilbert",
            Self::Burst { .. } => "burst",
            Self::Insert { .. } => "insert",
            Self::Delete { .. } => "delete",
            Self::Truncate(_) => "truncate",
        }
    }

    /// Whether its place depends on the input's length.
    pub fn needs_len(&self) -> bool {
        self.stretch().is_some_and(|(_, offset)| offset.is_none())
    }

    /// The length of the shortest input that it fits in.
    pub fn min_len(&self) -> u64 {
        self.stretch().map_or(0, |(_, offset)| offset.unwrap_or(0).saturating_add(self.covers()))
    }

    /// The size and the offset of a model that acts in one place.
    fn stretch(&self) -> Option<(u64, Option<u64>)> {
        match *self {
            Self::Burst { len, offset }
            | Self::Insert { len, offset }
            | Self::Delete { len, offset } => Some((len, offset)),
            Self::Truncate(len) => Some((len, None)),
            _ => None,
        }
    }

    /// The bytes of input that its stretch takes up.
    fn covers(&self) -> u64 {
        match self {
            Self::Insert { .. } => 0,
            _ => self.stretch().map_or(0, |(len, _)| len),
        }
    }

    pub(super) fn check(&self, input_len: Option<u64>) -> Result<(), Error> {
        match (*self, self.stretch(), input_len) {
            (Self::Sectors { size: 0, .. }, ..) => Err(Error::EmptySector),
            (Self::BitFlips(rate) | Self::ByteErrors(rate) | Self::Sectors { rate, .. }, ..) => {
                check_rate(rate).map(drop)
            }
            (_, Some((len, offset)), Some(input_len)) if self.min_len() > input_len => {
                Err(Error::PastTheEnd { model: self.name(), len, offset, input_len })
            }
            (.., None) if self.needs_len() => Err(Error::UnknownLength(self.name())),
            _ => Ok(()),
        }
    }

    /// The part of the input that a checked model's stretch takes up.
    pub(super) fn place(&self, input_len: Option<u64>, stream: &mut Stream) -> Range<u64> {
        let last = input_len.unwrap_or(0).saturating_sub(self.covers());
        let start = match (self, self.stretch()) {
            (Self::Truncate(_), _) => last,
            (_, Some((_, Some(offset)))) => offset,
            _ => stream.below(last.saturating_add(1)),
        };
        start..start.saturating_add(self.covers())
    }

    /// The stream of the `nth` model of this name.
    pub(super) fn stream(&self, seed: u64, nth: u64) -> Stream {
        let name = self.name().bytes().fold(0, |label, byte| label << 8 | u64::from(byte));
        Stream::new(seed, &[name, nth])
    }
}

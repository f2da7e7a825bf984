//! The search for a sync marker, at any bit and in either polarity.
//!
//! The simple way counts the wrong bits at each start in turn. Here a table holds, for each byte
//! that the marker can overlap and each value of it, the wrong bits at all eight starts within the
//! first byte, in the eight bytes of a `u64`. Adding a few entries then tests eight starts at once.

use std::ops::Range;

use super::input::Buffer;

/// The attached sync marker of CCSDS.
pub const CCSDS_MARKER: [u8; 4] = [0x1a, 0xcf, 0xfc, 0x1d];

/// The most bytes in a marker, so that a count of wrong bits stays below 128.
pub const MARKER_LIMIT: usize = 15;

const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);

/// A place where the marker may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Match {
    /// The marker's first bit.
    pub start: usize,
    pub wrong_bits: u8,
    pub is_inverted: bool,
}

pub struct Marker {
    /// In bits.
    len: u8,
    tolerance: u8,
    wrong_bits: Vec<[u64; 256]>,
}

impl Marker {
    /// For up to [`MARKER_LIMIT`] bytes, of which fewer than half of the bits may be wrong.
    pub fn new(marker: &[u8], tolerance: u32) -> Self {
        let wrong_bits = |index: usize, byte: u8, shift: usize| {
            let before = index.checked_sub(1).map(|index| marker[index]);
            let pair = [before, marker.get(index).copied()];
            let shifted = |pair| (u16::from_be_bytes(pair) >> shift) as u8;
            let expected = shifted(pair.map(|byte| byte.unwrap_or(0)));
            let covered = shifted(pair.map(|byte| byte.map_or(0, |_| 0xff)));
            ((byte ^ expected) & covered).count_ones() as u8
        };
        let table = |index| {
            std::array::from_fn(|byte| {
                u64::from_le_bytes(std::array::from_fn(|shift| {
                    wrong_bits(index, byte as u8, shift)
                }))
            })
        };
        Self {
            len: 8 * marker.len() as u8,
            tolerance: tolerance as u8,
            wrong_bits: (0..=marker.len()).map(table).collect(),
        }
    }

    /// In bits.
    pub fn len(&self) -> usize {
        self.len.into()
    }

    /// The most wrong bits in a match that fits.
    pub fn tolerance(&self) -> u8 {
        self.tolerance
    }

    /// Whether a match would do anywhere.
    pub fn fits(&self, found: &Match) -> bool {
        found.wrong_bits <= self.tolerance
    }

    /// Whether it would do in the one place where a marker is expected.
    pub fn nearly_fits(&self, found: &Match) -> bool {
        found.wrong_bits <= (2 * self.tolerance).min(self.len / 4)
    }

    /// The match at this bit, however poor, unless the buffer ends within it.
    pub fn at(&self, buffer: &Buffer, start: usize) -> Option<Match> {
        let count = || self.counts(&buffer.bytes, start / 8).to_le_bytes()[start % 8];
        (start + self.len() <= buffer.len).then(|| self.in_better_polarity(start, count()))
    }

    /// The matches that fit and lie wholly within these bits of `bytes`, in order.
    pub fn find(&self, bytes: &[u8], bits: Range<usize>) -> impl Iterator<Item = Match> {
        let starts = bits.start..(bits.end + 1).saturating_sub(self.len());
        let mut next_byte = starts.start / 8;
        let end_byte = starts.end.div_ceil(8);
        let hits = std::iter::from_fn(move || {
            let (index, counts) = self.next_hit(bytes, next_byte..end_byte)?;
            next_byte = index + 1;
            Some((8 * index..).zip(counts.to_le_bytes()))
        });
        hits.flatten().filter_map(move |(start, count)| {
            let found = self.in_better_polarity(start, count);
            (self.fits(&found) && starts.contains(&start)).then_some(found)
        })
    }

    /// For a place where `count` bits differ from the marker's.
    fn in_better_polarity(&self, start: usize, count: u8) -> Match {
        let wrong_bits = count.min(self.len - count);
        Match { start, wrong_bits, is_inverted: wrong_bits < count }
    }

    /// The wrong bits at the eight starts within a byte.
    #[inline]
    fn counts(&self, bytes: &[u8], index: usize) -> u64 {
        let entries = self.wrong_bits.iter().zip(&bytes[index..]);
        entries.map(|(table, &byte)| table[usize::from(byte)]).sum()
    }

    /// The first of these bytes in which a match may start, and the wrong bits at its eight starts.
    fn next_hit(&self, bytes: &[u8], indices: Range<usize>) -> Option<(usize, u64)> {
        // Adding 128 - x to a count sets its top bit if it is x or more.
        let too_many = EACH_BYTE * u64::from(127 - self.tolerance);
        let nearly_all = EACH_BYTE * u64::from(128 - (self.len - self.tolerance));
        let count = |index: usize| (index, self.counts(bytes, index));
        let is_hit =
            |counts: u64| (!(counts + too_many) | (counts + nearly_all)) & EACH_BYTE << 7 != 0;
        indices.map(count).find(|&(_, counts)| is_hit(counts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::random::Stream;

    #[test]
    fn the_tables_find_what_counting_bits_finds() {
        let bit = |bytes: &[u8], i: usize| bytes[i / 8] >> (7 - i % 8) & 1;
        let mut bytes = [0; 600];
        Stream::new(1, &[]).fill(&mut bytes);
        for (len, tolerance) in [(1, 0), (2, 3), (4, 9), (MARKER_LIMIT, 50)] {
            let marker = &bytes[600 - len..];
            for bits in [0..4800, 13..4799, 5..9] {
                let at = |start: usize| {
                    let differs = |&i: &usize| bit(marker, i) != bit(&bytes, start + i);
                    let count = (0..8 * len).filter(differs).count();
                    let wrong_bits = count.min(8 * len - count) as u8;
                    Match { start, wrong_bits, is_inverted: count > 4 * len }
                };
                let starts = bits.clone().filter(|start| start + 8 * len <= bits.end);
                let expected = starts.map(at).filter(|found| found.wrong_bits <= tolerance);
                assert!(
                    Marker::new(marker, tolerance.into()).find(&bytes, bits.clone()).eq(expected)
                );
            }
        }
    }
}

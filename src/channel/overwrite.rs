//! Damage that leaves every byte in its place.

use std::ops::Range;

use super::GilbertHits;
use super::random::{Bytes, Hits, Stream};
use super::record::Record;

/// A model at work. It is shown the input chunk by chunk, in order.
#[derive(Debug)]
pub(super) enum Overwrite {
    Bits(Hits, Stream),
    Clusters(GilbertHits, Stream),
    Bytes(Hits, Stream),
    Sectors { hits: Hits, stream: Stream, size: u64, latest: Range<u64> },
    Burst(Range<u64>, Bytes),
}

impl Overwrite {
    /// Damages the chunk that starts at offset `start`.
    pub fn apply(&mut self, name: &'static str, chunk: &mut [u8], start: u64, record: &mut Record) {
        let end = start + chunk.len() as u64;
        let mut flip = |bit: u64| {
            let mask = 0x80 >> (bit % 8);
            chunk[(bit / 8 - start) as usize] ^= mask;
            record.tally.flipped_bits += 1;
            record.note(name, bit / 8, 1, Some(mask));
        };
        match self {
            Self::Bits(hits, stream) => {
                std::iter::from_fn(|| hits.next_before(end * 8, stream)).for_each(&mut flip)
            }
            Self::Clusters(hits, stream) => {
                std::iter::from_fn(|| hits.next_before(end * 8, stream)).for_each(&mut flip)
            }
            Self::Bytes(hits, stream) => {
                while let Some(offset) = hits.next_before(end, stream) {
                    let mask = stream.nonzero(8) as u8;
                    chunk[(offset - start) as usize] ^= mask;
                    record.tally.byte_errors += 1;
                    record.note(name, offset, 1, Some(mask));
                }
            }
            Self::Sectors { hits, stream, size, latest } => {
                overlap(chunk, start, latest).fill(0);
                while let Some(sector) = hits.next_before(end.div_ceil(*size), stream) {
                    *latest = sector * *size..(sector + 1).saturating_mul(*size);
                    overlap(chunk, start, latest).fill(0);
                    record.tally.zeroed_sectors += 1;
                    record.note(name, latest.start, *size, None);
                }
            }
            Self::Burst(range, bytes) => {
                let part = overlap(chunk, start, range);
                bytes.fill(part);
                record.tally.burst_bytes += part.len() as u64;
                if !part.is_empty() && range.start >= start {
                    record.note(name, range.start, range.end - range.start, None);
                }
            }
        }
    }
}

/// The part of a chunk, which starts at offset `start`, that lies in `range`.
fn overlap<'a>(chunk: &'a mut [u8], start: u64, range: &Range<u64>) -> &'a mut [u8] {
    let index = |offset: u64| offset.saturating_sub(start).min(chunk.len() as u64) as usize;
    let part = index(range.start)..index(range.end);
    &mut chunk[part]
}

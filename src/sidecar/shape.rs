//! The sizes of a sidecar, and where everything lies in it.
//!
//! There are two windows. The *data window* is the files end to end, cut into sectors, and then
//! their parity. The *index window* codes the checks and the manifest. Each row of the index
//! window heads a frame, and the parity sectors are shared out evenly among the frames.

use std::ops::Range;

use super::header::HEADER_LEN;
use super::sums::CHECK_LEN;
use crate::stripe::{Layout, Rate};

pub(super) const MOST_REDUNDANCY: f64 = 10.0;

const SHORTEST_ROW: usize = 64;
const USUAL_SECTOR: usize = 4096;
const LONGEST_SECTOR: usize = 128 << 10;
const USUAL_INDEX_ROW: usize = 1024;
const MOST_INDEX_PARITY: usize = 247;

/// Sectors grow once there are more than this, to keep the checks in memory.
const MANY_SECTORS: u64 = 1 << 22;

/// The most bytes in a stripe, which has to fit in memory.
const LARGEST_STRIPE: usize = 64 << 20;
const LONGEST_CODE: usize = 8191;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    pub rate: Rate,
    pub sector_len: usize,
    pub data_len: u64,
    /// The index's code has this many parity symbols in 255.
    pub index_parity: usize,
    pub index_row_len: usize,
    pub index_len: u64,
}

impl Shape {
    /// The shape for checked options.
    pub fn choose(degree: u32, redundancy: f64, data_len: u64, manifest_len: usize) -> Self {
        let with = |sector_len| Self::with(degree, redundancy, data_len, manifest_len, sector_len);
        if data_len > MANY_SECTORS * USUAL_SECTOR as u64 {
            let sector_len = data_len.div_ceil(MANY_SECTORS).next_power_of_two();
            return with(sector_len.min(LONGEST_SECTOR as u64) as usize);
        }
        let logs = (SHORTEST_ROW.ilog2()..=USUAL_SECTOR.ilog2()).rev();
        logs.map(|log| with(1 << log)).min_by_key(Self::len).expect("there are sector sizes")
    }

    fn with(degree: u32, share: f64, data_len: u64, manifest: usize, sector_len: usize) -> Self {
        let longest = ((1 << degree) - 1).min(LONGEST_CODE).min(LARGEST_STRIPE / sector_len);
        let mut shape = Self {
            rate: Rate::of_length(degree, longest, share),
            sector_len,
            data_len,
            index_parity: 0,
            index_row_len: 0,
            index_len: 0,
        };
        shape.index_len = shape.checks_len() + manifest as u64;
        let row_len = (shape.index_len / 128).next_power_of_two();
        shape.index_row_len = row_len.clamp(SHORTEST_ROW as u64, USUAL_INDEX_ROW as u64) as usize;
        // The index gets more parity while that is cheap beside the data's.
        let cheap = shape.parity_len() as f64 / 32.0 / shape.index_len as f64;
        shape.index_parity = Rate::of_length(8, 255, cheap.clamp(0.5, 1.5).max(2.0 * share)).parity;
        shape
    }

    /// Whether the other methods may be called. The index's length bounds every other size.
    pub fn is_valid(&self) -> bool {
        let is_row = |len: usize| (SHORTEST_ROW..=LONGEST_SECTOR).contains(&len);
        self.rate.is_valid()
            && is_row(self.sector_len)
            && is_row(self.index_row_len)
            && (self.rate.data + self.rate.parity) as u64 * self.sector_len as u64
                <= LARGEST_STRIPE as u64
            && (1..=MOST_INDEX_PARITY).contains(&self.index_parity)
            && self.index_len < (1 << 46).min(usize::MAX as u64 >> 8)
            && self.data_len / self.sector_len as u64 <= self.index_len / CHECK_LEN as u64
            && self.checks_len() < self.index_len
    }

    pub fn data(&self) -> Layout {
        let sectors = self.data_len.div_ceil(self.sector_len as u64).max(1);
        self.rate.layout(sectors as usize, self.sector_len)
    }

    pub fn index(&self) -> Layout {
        let rate = Rate { degree: 8, data: 255 - self.index_parity, parity: self.index_parity };
        rate.layout((self.index_len as usize).div_ceil(self.index_row_len), self.index_row_len)
    }

    pub fn checks_len(&self) -> u64 {
        self.data().rows() as u64 * CHECK_LEN as u64
    }

    pub fn parity_len(&self) -> u64 {
        self.data().parity_rows() as u64 * self.sector_len as u64
    }

    /// Bytes in the sidecar.
    pub fn len(&self) -> u64 {
        let frames = self.frames();
        frames.offset(frames.count)
    }

    pub fn frames(&self) -> Frames {
        Frames {
            count: self.index().rows(),
            head_len: HEADER_LEN + self.index_row_len,
            sectors: self.data().parity_rows(),
            sector_len: self.sector_len,
        }
    }

    /// The sectors that some bytes of the data touch.
    pub fn touched(&self, bytes: Range<u64>) -> Range<usize> {
        let len = self.sector_len as u64;
        let first = (bytes.start / len) as usize;
        first..if bytes.is_empty() { first } else { bytes.end.div_ceil(len) as usize }
    }

    /// The sectors that lie wholly within some bytes of the data.
    pub fn within(&self, bytes: Range<u64>) -> Range<usize> {
        let len = self.sector_len as u64;
        let first = bytes.start.div_ceil(len) as usize;
        first..first.max((bytes.end / len) as usize)
    }

    /// Where a sector starts in the data.
    pub fn start(&self, sector: usize) -> u64 {
        sector as u64 * self.sector_len as u64
    }
}

/// The frames of a sidecar. Parity sectors are numbered from 0 here.
#[derive(Clone, Copy)]
pub(super) struct Frames {
    pub count: usize,
    /// A header and an index row.
    pub head_len: usize,
    sectors: usize,
    sector_len: usize,
}

impl Frames {
    pub fn sectors(&self, frame: usize) -> Range<usize> {
        let first = |frame: usize| frame as u128 * self.sectors as u128 / self.count as u128;
        first(frame) as usize..first(frame + 1) as usize
    }

    pub fn offset(&self, frame: usize) -> u64 {
        self.position(frame, self.sectors(frame).start)
    }

    /// Cuts consecutive parity sectors where a frame ends: the frame, the offset and the sectors.
    pub fn runs(self, mut rest: Range<usize>) -> impl Iterator<Item = (usize, u64, Range<usize>)> {
        std::iter::from_fn(move || {
            let first = rest.next()?;
            let frame = ((first as u128 + 1) * self.count as u128 - 1) / self.sectors as u128;
            let frame = frame as usize;
            rest.start = self.sectors(frame).end.min(rest.end);
            Some((frame, self.position(frame + 1, first), first..rest.start))
        })
    }

    fn position(&self, heads: usize, sectors: usize) -> u64 {
        heads as u64 * self.head_len as u64 + sectors as u64 * self.sector_len as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_choice_is_valid_and_guards_the_index_best() {
        for data_len in [0, 1, 4096, 1 << 20, (64 << 20) + 5, 20 << 30, 1 << 44] {
            for (degree, share) in [(8, 1e-9), (8, 0.1), (8, 10.0), (16, 0.01), (16, 10.0)] {
                let shape = Shape::choose(degree, share, data_len, 40);
                assert!(shape.is_valid(), "{shape:?}");
                assert!(shape.parity_len() as f64 >= 0.99999 * share * data_len as f64);
                assert!(shape.index_parity as f64 / (255 - shape.index_parity) as f64 > share);
            }
        }
    }

    #[test]
    fn frames_and_their_sectors_tile_the_file() {
        for (data_len, manifest_len) in [(5, 30), (9 << 20, 30), (1 << 20, 500_000)] {
            let shape = Shape::choose(8, 0.1, data_len, manifest_len);
            let frames = shape.frames();
            let mut bytes = 0;
            for (frame, offset, sectors) in frames.runs(0..shape.data().parity_rows()) {
                let len = shape.start(sectors.len());
                assert_eq!(offset, frames.offset(frame) + frames.head_len as u64);
                assert_eq!(offset + len, frames.offset(frame + 1));
                bytes += len;
            }
            assert_eq!(bytes + (frames.count * frames.head_len) as u64, shape.len());
        }
    }
}

//! The sizes of a segment, and where everything lies in it.
//!
//! There are two windows. The *data window* is the files end to end, cut into sectors, and then
//! their parity. The *index window* codes the checks and the manifest. Each row of the index
//! window heads a frame, and the parity sectors are shared out evenly among the frames.

use std::ops::Range;

use super::checks::CHECK_LEN;
use crate::stripe::{Layout, Rate};

pub const HEADER_LEN: usize = 64;
pub const MOST_REDUNDANCY: f64 = 10.0;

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
pub struct Shape {
    pub rate: Rate,
    pub sector_len: usize,
    pub data_len: u64,
    pub index: IndexShape,
}

/// The sizes of an index window. A catalogue is such a window alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct IndexShape {
    /// Its code has this many parity symbols in 255.
    pub parity: usize,
    pub row_len: usize,
    pub len: u64,
}

impl IndexShape {
    /// The lengths of row that zech writes.
    pub const ROW_LENS: [usize; 5] = [SHORTEST_ROW, 128, 256, 512, USUAL_INDEX_ROW];

    pub fn choose(len: u64, parity: usize) -> Self {
        let row_len = (len / 128).next_power_of_two();
        let row_len = row_len.clamp(SHORTEST_ROW as u64, USUAL_INDEX_ROW as u64) as usize;
        Self { parity, row_len, len }
    }

    /// Whether the other methods may be called.
    pub fn is_valid(&self) -> bool {
        (SHORTEST_ROW..=LONGEST_SECTOR).contains(&self.row_len)
            && (1..=MOST_INDEX_PARITY).contains(&self.parity)
            && (1..(1 << 46).min(usize::MAX as u64 >> 8)).contains(&self.len)
    }

    pub fn layout(&self) -> Layout {
        let rate = Rate { degree: 8, data: 255 - self.parity, parity: self.parity };
        rate.layout((self.len as usize).div_ceil(self.row_len), self.row_len)
    }

    /// Its frames, without any parity sectors.
    pub fn frames(&self) -> Frames {
        let head_len = HEADER_LEN + self.row_len;
        Frames { count: self.layout().rows(), head_len, sectors: 0, sector_len: 0 }
    }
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
        let rate = Rate::of_length(degree, longest, share);
        let mut shape = Self { rate, sector_len, data_len, index: IndexShape::default() };
        let index_len = shape.checks_len() + manifest as u64;
        // The index gets more parity while that is cheap beside the data's.
        let cheap = shape.parity_len() as f64 / 32.0 / index_len as f64;
        let index_rate = Rate::of_length(8, 255, cheap.clamp(0.5, 1.5).max(2.0 * share));
        shape.index = IndexShape::choose(index_len, index_rate.parity);
        shape
    }

    /// Whether the other methods may be called. The index's length bounds every other size.
    pub fn is_valid(&self) -> bool {
        self.rate.is_valid()
            && (SHORTEST_ROW..=LONGEST_SECTOR).contains(&self.sector_len)
            && (self.rate.data + self.rate.parity) as u64 * self.sector_len as u64
                <= LARGEST_STRIPE as u64
            && self.index.is_valid()
            && self.data_len / self.sector_len as u64 <= self.index.len / CHECK_LEN as u64
            && self.checks_len() < self.index.len
    }

    /// The parity that the code has for each byte of data.
    pub fn redundancy(&self) -> f64 {
        self.rate.parity as f64 / self.rate.data as f64
    }

    /// The most consecutive bytes of the data that can be lost, if no stripe has lost more than
    /// `debt` sectors already. `None` if all of the data can.
    pub fn longest_loss(&self, debt: usize) -> Option<u64> {
        let layout = self.data();
        let sectors = layout.parity.saturating_sub(debt) * layout.stripes;
        (layout.parity_rows() < layout.data_rows).then(|| self.start(sectors.saturating_sub(1)))
    }

    pub fn data(&self) -> Layout {
        let sectors = self.data_len.div_ceil(self.sector_len as u64).max(1);
        self.rate.layout(sectors as usize, self.sector_len)
    }

    pub fn checks_len(&self) -> u64 {
        self.data().rows() as u64 * CHECK_LEN as u64
    }

    pub fn parity_len(&self) -> u64 {
        self.data().parity_rows() as u64 * self.sector_len as u64
    }

    /// Bytes in the segment.
    pub fn len(&self) -> u64 {
        self.frames().len()
    }

    pub fn frames(&self) -> Frames {
        let sectors = self.data().parity_rows();
        Frames { sectors, sector_len: self.sector_len, ..self.index.frames() }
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

/// The frames of a segment or a catalogue. Parity sectors are numbered from 0 here.
#[derive(Clone, Copy)]
pub struct Frames {
    pub count: usize,
    /// A header and an index row.
    pub head_len: usize,
    sectors: usize,
    sector_len: usize,
}

impl Frames {
    /// Bytes in them all.
    pub fn len(&self) -> u64 {
        self.offset(self.count)
    }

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
                assert!(shape.index.parity as f64 / (255 - shape.index.parity) as f64 > share);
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

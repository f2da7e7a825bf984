//! The frames of one window that were found along one stretch of the input.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;

use rayon::prelude::*;

use super::scanner::Frame;
use crate::container::format::geometry::{FULL_FRAME, WindowId};
use crate::container::format::header::{self, Header, WordCache};
use crate::container::memory::fragment_memory;
use crate::stripe::{Holes, Row};

/// Input offsets as frames project them, which may lie before the input's start.
pub(super) type Extent = Range<i64>;

/// Frames whose checksums are worth a job of their own.
const FRAMES_PER_JOB: usize = 256;

/// So much of a window is no stray block, however large the window is.
const SUBSTANTIAL: u64 = 16 << 20;

/// What is kept of a [`Frame`].
pub(super) struct StoredFrame {
    pub row: Row,
    unchecked: Option<[u8; 4]>,
    pub mapped: Holes,
    pub exact: bool,
}

impl StoredFrame {
    /// Compares its checksum, if the scanner has left that undone.
    fn check(&mut self, header: Header, words: &mut WordCache) {
        if let Some(stored) = self.unchecked.take() {
            let computed = header::checksum(crc32fast::hash(&self.row.bytes), &words.of(header));
            self.row.intact = stored == computed;
            self.exact &= self.row.intact;
        }
    }
}

pub(super) struct Fragment {
    pub id: WindowId,
    /// By index. Never empty once the first frame has been added.
    pub frames: BTreeMap<usize, StoredFrame>,
    /// Where its frames start and end in the input.
    pub first: u64,
    pub end: u64,
    /// Where the latest frame puts the start of the window.
    pub projection: i64,
    /// The furthest that any substantial fragment that it absorbed put the end of the window.
    reach: i64,
}

impl Fragment {
    pub fn new(id: WindowId, first: u64) -> Self {
        Self { id, frames: BTreeMap::new(), first, end: first, projection: 0, reach: i64::MIN }
    }

    /// Where a frame puts the start of its window.
    pub fn projection_of(frame: &Frame) -> i64 {
        frame.offset as i64 - frame.header.index as i64 * frame.header.window.frame_len() as i64
    }

    /// Adds the next frame of the input. Returns false if its place was already taken.
    pub fn add(&mut self, frame: Frame) -> bool {
        self.projection = Self::projection_of(&frame);
        self.end = self.end.max(frame.end);
        self.keep(
            frame.header.index,
            StoredFrame {
                row: frame.row,
                unchecked: frame.unchecked,
                mapped: frame.mapped,
                exact: frame.exact,
            },
        )
    }

    /// Takes over the frames of a later fragment of the same window.
    pub fn absorb(&mut self, later: Self) {
        for part in [&*self, &later].map(|part| part.is_substantial().then(|| part.window_extent()))
        {
            self.reach = part.map_or(self.reach, |extent| extent.end.max(self.reach));
        }
        self.end = self.end.max(later.end);
        for (index, frame) in later.frames {
            self.keep(index, frame);
        }
    }

    fn keep(&mut self, index: usize, mut frame: StoredFrame) -> bool {
        let quality = |stored: &StoredFrame| {
            (
                stored.row.intact,
                !stored.row.presumed,
                stored.row.holes == Holes::NONE,
                stored.mapped == Holes::NONE,
            )
        };
        match self.frames.entry(index) {
            Entry::Vacant(place) => {
                place.insert(frame);
                true
            }
            Entry::Occupied(mut place) => {
                let header = Header { window: self.id, index };
                let mut words = WordCache::default();
                frame.check(header, &mut words);
                place.get_mut().check(header, &mut words);
                if quality(&frame) > quality(place.get()) {
                    place.insert(frame);
                }
                false
            }
        }
    }

    /// Compares the checksums that are left, on the pool. Only then is it known what is intact.
    pub fn check_frames(&mut self) {
        let window = self.id;
        let mut frames: Vec<_> = self.frames.iter_mut().collect();
        frames.par_chunks_mut(FRAMES_PER_JOB).for_each(|frames| {
            let mut words = WordCache::default();
            for (index, frame) in frames {
                frame.check(Header { window, index: **index }, &mut words);
            }
        });
    }

    /// The memory that it holds.
    pub fn memory(&self) -> u64 {
        fragment_memory(&self.id, self.frames.len())
    }

    pub fn is_complete(&self) -> bool {
        self.frames.len() == self.id.frames()
    }

    pub fn has_last_frame(&self) -> bool {
        self.indices().end == self.id.frames()
    }

    /// No stripe has lost more rows than it has parity.
    pub fn has_enough(&self) -> bool {
        self.id.layout().has_enough(self.frames.keys().copied())
    }

    /// It is too much of its window to be a block that strayed from elsewhere.
    pub fn is_substantial(&self) -> bool {
        2 * self.frames.len() >= self.id.data_frames || self.memory() >= SUBSTANTIAL
    }

    /// It could be decoded, and is too long to be mere data inside another stream's frame.
    pub fn is_standalone(&self) -> bool {
        self.end - self.first > FULL_FRAME as u64 && self.has_enough()
    }

    /// Where its window would lie, with the frames that are missing at either end.
    pub fn window_extent(&self) -> Extent {
        let indices = self.indices();
        let frame_len = self.id.frame_len() as i64;
        let after = (self.id.frames() - indices.end) as i64 * frame_len;
        // A frame that the input's end cuts short still counts in full.
        let own_end = self.projection + indices.end as i64 * frame_len;
        let end = if own_end.abs_diff(self.end as i64) < frame_len as u64 {
            own_end
        } else {
            self.end as i64
        };
        self.first as i64 - indices.start as i64 * frame_len..self.reach.max(end + after)
    }

    /// Where its whole stream would lie, at least.
    pub fn stream_extent(&self) -> Extent {
        let Range { start, end } = self.window_extent();
        let after = if self.id.last { 0 } else { self.id.stream.geometry.regular_span() };
        start - self.id.container_offset() as i64..end + after as i64
    }

    /// Whether it lies inside an extent. Its middle is enough, since insertions and cuts shift the
    /// extent's ends; but a standalone fragment must fit whole.
    pub fn lies_in(&self, extent: &Extent) -> bool {
        if self.is_standalone() {
            extent.start <= self.first as i64 && self.end as i64 <= extent.end
        } else {
            self.is_centred_in(extent)
        }
    }

    pub fn is_centred_in(&self, extent: &Extent) -> bool {
        extent.contains(&(self.first.midpoint(self.end) as i64))
    }

    /// Whether a later fragment of the same window is a second copy, and not more of this one.
    pub fn is_followed_by_copy(&self, later: &Self) -> bool {
        let shift = later.window_extent().start - self.window_extent().start;
        is_new_copy(shift, self.id.span())
            && later.frames.keys().any(|index| self.frames.contains_key(index))
    }

    fn indices(&self) -> Range<usize> {
        let first = self.frames.first_key_value().map_or(0, |(&index, _)| index);
        first..self.frames.last_key_value().map_or(0, |(&index, _)| index + 1)
    }
}

/// Frames that come round again are a repeated block, unless they restart after nearly the whole
/// length: then they are a second copy, joined to one whose tail may have been cut.
pub(super) fn is_new_copy(shift: i64, len: u64) -> bool {
    shift >= (len - len / 8) as i64
}

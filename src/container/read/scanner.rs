//! Finds the frames in an input, in one pass.
//!
//! The next frame usually stands right after the last. Where it does not, the scanner searches for
//! a marker, and meanwhile keeps trying the places where frames would be had nothing moved. A frame
//! whose header is destroyed is presumed to be in its place, if the frames around it are in theirs.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use bytes::Bytes;

use super::header_finder::{
    HeaderFinder, UnknownHeaders, checksum_agrees, resembles, small_containers,
};
use super::input_buffer::{ChunkSource, InputBuffer};
use crate::container::Report;
use crate::container::format::geometry::{FULL_FRAME, HEADER_LEN, WindowId};
use crate::container::format::header::{Header, MARKER, WORD_LEN};
use crate::media::BadMap;
use crate::stripe::{Holes, Row};

/// The longest run of frames without a header that is kept. A longer one is a burst.
const MOST_PRESUMED: usize = 4;

/// A frame as it was received.
pub(super) struct Frame {
    pub header: Header,
    /// Where it starts and ends in the input.
    pub offset: u64,
    pub end: u64,
    /// Its holes are those that the input itself shows.
    pub row: Row,
    /// The checksum in its header, if that is still to be compared. Until then the row does not
    /// count as intact, and `exact` speaks of the header alone.
    pub unchecked: Option<[u8; 4]>,
    /// The parts of the row that the caller's map lists as bad.
    pub mapped: Holes,
    /// The header too is as it was written.
    pub exact: bool,
}

#[derive(Clone, Copy)]
struct Found {
    offset: u64,
    header: Header,
}

impl Found {
    /// The header of this window that would stand at a later offset, had nothing moved.
    fn predicts(self, offset: u64) -> Option<Header> {
        let distance = offset - self.offset;
        let frame_len = self.header.window.frame_len() as u64;
        distance.is_multiple_of(frame_len).then(|| self.header.after(distance / frame_len))?
    }
}

pub(super) struct Scanner<S> {
    input: InputBuffer<S>,
    finder: HeaderFinder,
    bad_map: BadMap,
    previous: Option<Found>,
    /// The next frame if it is known, and otherwise where to search from.
    upcoming: Result<Found, u64>,
    /// The furthest end of any frame.
    covered: u64,
    /// Frames to give out before the upcoming one.
    presumed: VecDeque<Frame>,
    /// Bytes of damaged frames that were searched for the start of another.
    searched_again: u64,
    /// Whole containers that lie in the place of presumed frames.
    pub bridged: Vec<Range<u64>>,
    pub ended: bool,
    /// Bytes that belong to no frame.
    pub skipped: u64,
    /// Frames that do not stand right after their predecessor.
    pub resyncs: u64,
}

impl<S: ChunkSource> Scanner<S> {
    pub fn new(source: S, bad_map: BadMap) -> Self {
        Self {
            input: InputBuffer::new(source),
            finder: HeaderFinder::new(),
            bad_map,
            previous: None,
            upcoming: Err(0),
            covered: 0,
            presumed: VecDeque::new(),
            searched_again: 0,
            bridged: Vec::new(),
            ended: false,
            skipped: 0,
            resyncs: 0,
        }
    }

    /// Bytes read so far.
    pub fn input_len(&self) -> u64 {
        self.input.len()
    }

    /// Bytes so far that failed to read.
    pub fn read_errors(&self) -> u64 {
        let failed = self.bad_map.failed_within(0..self.input.len());
        failed.iter().map(|range| range.end - range.start).sum()
    }

    /// The window of the next frame, if that stands right after the last and is its successor.
    pub fn next_in_step(&self) -> Option<WindowId> {
        let found = self.upcoming.ok().filter(|_| self.presumed.is_empty() && !self.ended)?;
        follows(self.previous, found).then_some(found.header.window)
    }

    pub fn unknown_headers(&mut self) -> &mut Option<UnknownHeaders> {
        &mut self.finder.unknown_headers
    }

    pub fn next(&mut self) -> io::Result<Option<Frame>> {
        if self.ended {
            return Ok(None);
        }
        if let Some(frame) = self.presumed.pop_front() {
            return Ok(Some(frame));
        }
        let found = match self.upcoming {
            Ok(found) => Some(found),
            Err(from) => self.search(from)?,
        };
        match found {
            Some(found) => self.read(found).map(Some),
            None => {
                self.ended = true;
                self.skipped += self.input.len() - self.covered;
                Ok(None)
            }
        }
    }

    /// The frame that stands in its place after a few that have lost their header. Those are
    /// presumed to be in theirs, unless they are blank.
    fn bridge(&mut self, from: Found) -> io::Result<Option<Found>> {
        let frame_len = from.header.window.frame_len();
        let mut gap = Vec::new();
        for offset in (from.offset..).step_by(frame_len).skip(1).take(MOST_PRESUMED + 1) {
            let bytes = self.input.get(offset, frame_len)?;
            let end = offset + frame_len as u64;
            let Some(header) = from.predicts(offset).filter(|_| bytes.len() == frame_len) else {
                break;
            };
            if bytes.first_chunk().is_some_and(|word| resembles(word, &header.to_word())) {
                self.presumed.extend(gap);
                self.note_bridged(from.offset..offset)?;
                return Ok(Some(Found { offset, header }));
            }
            let bytes = bytes.slice(HEADER_LEN..);
            let holes = self.known_holes(offset, end, end);
            if bytes.iter().any(|&byte| byte != bytes[0]) {
                let row = Row { bytes, intact: false, presumed: true, holes };
                let mapped = self.mapped_holes(offset, end);
                gap.push(Frame { header, offset, end, row, unchecked: None, mapped, exact: false });
            }
        }
        Ok(None)
    }

    /// Nothing else looks into a bridged stretch, which a small container may have overwritten.
    fn note_bridged(&mut self, stretch: Range<u64>) -> io::Result<()> {
        let bytes = self.input.get(stretch.start, (stretch.end - stretch.start) as usize)?;
        let room = Report::LISTED.saturating_sub(self.bridged.len());
        let in_input = |at: usize| stretch.start + at as u64;
        let found = small_containers(&bytes).map(|it| in_input(it.start)..in_input(it.end));
        self.bridged.extend(found.take(room));
        Ok(())
    }

    fn read(&mut self, found @ Found { offset, header }: Found) -> io::Result<Frame> {
        let frame_len = header.window.frame_len();
        self.input.forget(offset);
        let mut bytes = self.input.get(offset, frame_len)?;
        let end = offset + bytes.len() as u64;
        let next = offset + frame_len as u64;
        if end < next {
            let mut padded = bytes.to_vec();
            padded.resize(frame_len, 0);
            bytes = Bytes::from(padded);
        }
        let word = self.finder.words.of(header);

        self.skipped += offset.saturating_sub(self.covered);
        self.resyncs += u64::from(!follows(self.previous, found));
        self.covered = self.covered.max(end);
        self.previous = Some(found);

        // Bytes dropped from a damaged frame bring the next header forward into it.
        let follower = match self.examine(next)? {
            None => self.bridge(found)?,
            follower => follower,
        };
        // If the next frame is in its place, nothing here hangs on the checksum: the pool does it.
        let is_in_step = follower.is_some_and(|f| found.predicts(f.offset) == Some(f.header));
        let unchecked = bytes[WORD_LEN..].first_chunk().copied().filter(|_| is_in_step);
        let intact = !is_in_step && checksum_agrees(&bytes, &word);
        let exact = (intact || is_in_step) && end == next && bytes[..WORD_LEN] == word;
        let goes_on = follower.is_some_and(|f| f.header.window.stream == header.window.stream);
        self.upcoming = if intact || goes_on || self.searched_again > 2 * offset + (1 << 20) {
            follower.ok_or(next)
        } else {
            self.searched_again += frame_len as u64;
            Err(offset + 1)
        };

        let mut holes = Holes::NONE;
        let mut mapped = Holes::NONE;
        if !intact {
            mapped = self.mapped_holes(offset, next);
            // Something happened between this header and the next, most likely in this payload.
            let is_last = header.after(1).is_none();
            let is_torn = !is_last && !is_in_step;
            holes = if is_torn { Holes::ALL } else { self.known_holes(offset, end, next) };
        }
        let row = Row { bytes: bytes.slice(HEADER_LEN..), intact, presumed: false, holes };
        Ok(Frame { header, offset, end, row, unchecked, mapped, exact })
    }

    /// The parts of the row of the frame at `offset..next` that failed to read, or that lie past
    /// the `end` of the input.
    fn known_holes(&self, offset: u64, end: u64, next: u64) -> Holes {
        let row = offset + HEADER_LEN as u64..next;
        let failed = self.bad_map.failed_within(row.clone());
        holes_in(&row, failed.into_iter().chain(Some(end.max(row.start)..next)))
    }

    fn mapped_holes(&self, offset: u64, next: u64) -> Holes {
        let row = offset + HEADER_LEN as u64..next;
        holes_in(&row, self.bad_map.within(row.clone()))
    }

    fn search(&mut self, mut from: u64) -> io::Result<Option<Found>> {
        loop {
            self.input.forget(from);
            let view = self.input.at_least(from, WORD_LEN)?;
            let Some(starts) = (view.len() + 1).checked_sub(WORD_LEN).filter(|&n| n > 0) else {
                return Ok(None);
            };
            let mut at = 0;
            while at < starts {
                let slot = self.next_slot(from + at as u64) - from;
                let stop = slot.min(starts as u64) as usize;
                while at < starts && at as u64 <= slot {
                    at += find_marker(&view[at..stop + MARKER.len() - 1]).unwrap_or(stop - at);
                    if at == starts {
                        break;
                    }
                    if let Some(found) = self.examine_in(&view[at..], from + at as u64)? {
                        return Ok(Some(found));
                    }
                    at += 1;
                }
            }
            from += starts as u64;
        }
    }

    /// The first place, from `offset` on, where a frame would start had nothing moved.
    fn next_slot(&self, offset: u64) -> u64 {
        let Some(Found { offset: origin, header }) = self.previous else {
            return offset.next_multiple_of(FULL_FRAME as u64);
        };
        let frame_len = header.window.frame_len() as u64;
        let window_end = origin + (header.window.frames() - header.index) as u64 * frame_len;
        match offset.checked_sub(window_end) {
            None => origin + (offset - origin).next_multiple_of(frame_len),
            Some(beyond) => window_end + beyond.next_multiple_of(FULL_FRAME as u64),
        }
    }

    fn examine(&mut self, offset: u64) -> io::Result<Option<Found>> {
        let bytes = self.input.get(offset, WORD_LEN)?;
        self.examine_in(&bytes, offset)
    }

    fn examine_in(&mut self, bytes: &[u8], offset: u64) -> io::Result<Option<Found>> {
        let Some(word) = bytes.first_chunk() else { return Ok(None) };
        let expected = self.previous.and_then(|previous| previous.predicts(offset));
        let header = self.finder.header_at(&mut self.input, offset, word, expected)?;
        Ok(header.map(|header| Found { offset, header }))
    }
}

/// The holes that some `parts` of the input make in the `row` that contains them.
fn holes_in(row: &Range<u64>, parts: impl IntoIterator<Item = Range<u64>>) -> Holes {
    let place = |offset: u64| (offset - row.start) as usize;
    let holes =
        |part: Range<u64>| Holes::touching(place(part.start)..place(part.end), place(row.end));
    parts.into_iter().map(holes).fold(Holes::NONE, Holes::union)
}

/// Whether a frame is the one that a writer puts at this place.
fn follows(previous: Option<Found>, Found { offset, header }: Found) -> bool {
    let opens_stream = header.index == 0 && header.window.number == 0;
    let Some(Found { offset: before, header: previous }) = previous else {
        return offset == 0 && opens_stream;
    };
    let is_successor = match previous.after(1) {
        Some(successor) => header == successor,
        None if previous.window.last => opens_stream,
        None => {
            header.index == 0
                && header.window.stream == previous.window.stream
                && header.window.number.checked_sub(1) == Some(previous.window.number)
        }
    };
    is_successor && offset == before + previous.window.frame_len() as u64
}

/// The first place where at least three bytes of the marker stand.
fn find_marker(bytes: &[u8]) -> Option<usize> {
    const RUN: usize = 64;
    let is_near = |bytes: &[u8]| bytes.iter().zip(MARKER).filter(|(a, b)| *a == b).count() >= 3;
    let find = |from: usize, to: usize| {
        Some(from + bytes[from..to.min(bytes.len())].windows(MARKER.len()).position(is_near)?)
    };
    if let Some(soon) = find(0, 8) {
        return Some(soon);
    }
    // Without an early exit, the test of a whole run compiles to vector instructions.
    let mut from = 0;
    while let Some(run) = bytes[from..].first_chunk::<{ RUN + 3 }>() {
        let matches = |at: usize| (0..4).map(|i| u8::from(run[at + i] == MARKER[i])).sum::<u8>();
        if (0..RUN).map(matches).fold(0, u8::max) >= 3 {
            break;
        }
        from += RUN;
    }
    find(from, bytes.len())
}

//! Finding the frames in one input.
//!
//! A header is expected right after each frame, and is repaired there if need be. Where none is,
//! the search goes on by the marker, from the start of the last frame's row: bytes may have been
//! dropped from it.

use bytes::{Buf, Bytes};
use memchr::memmem;

use super::Reader;
use crate::Cancel;
use crate::shares::JoinOptions;
use crate::shares::format::{
    FULL_FRAME, HEADER_LEN, Header, HeaderCodec, MARKER, Parsed, has_right_crc,
};
use crate::stripe::{Arena, Holes, Row};

/// A frame as it was found.
pub(super) struct Frame {
    pub header: Header,
    pub row: Row,
}

pub(super) struct Scanner<'a> {
    pub reader: Reader<'a>,
    headers: HeaderCodec,
    arena: Arena,
    cancel: Cancel,
    /// Bytes in one read.
    chunk_len: usize,
    /// What has been read and not yet passed, and its offset in the input.
    buffer: Bytes,
    offset: u64,
    has_ended: bool,
    /// Before this offset, frames may be too sparse to be worth keeping their whole buffer for.
    sparse_until: u64,
    previous: Option<Header>,
    /// Whether the input so far is anything but the start of one share, as far as CRCs can tell.
    pub is_damaged: bool,
    /// The version of a header that is too new to read.
    pub newer: Option<u8>,
}

impl<'a> Scanner<'a> {
    /// One of `count` that are read side by side.
    pub fn new(reader: Reader<'a>, count: usize, arena: &Arena, options: &JoinOptions) -> Self {
        Self {
            reader,
            headers: HeaderCodec::new(options.kernel),
            arena: arena.clone(),
            cancel: options.cancel.clone(),
            chunk_len: if count <= 16 { 256 << 10 } else { 64 << 10 },
            buffer: Bytes::new(),
            offset: 0,
            has_ended: false,
            sparse_until: 0,
            previous: None,
            is_damaged: false,
            newer: None,
        }
    }

    /// The next frame, of any set. `None` at the end of the input, or once the job is cancelled.
    pub fn next(&mut self) -> Option<Frame> {
        loop {
            self.top_up();
            if let Parsed::Header(header, bytes) = self.parse(0) {
                return Some(self.take(header, &bytes));
            }
            if self.buffer.is_empty() {
                return None;
            }
            // A marker may straddle the end of the buffer.
            let unseen = self.buffer.len().saturating_sub(MARKER.len() - 1).max(1);
            self.skip(memmem::find(&self.buffer[1..], &MARKER).map_or(unseen, |at| at + 1));
        }
    }

    /// Notes as damage an input that does not end here, with the last frame of a share.
    pub fn expect_end(&mut self) {
        self.top_up();
        let is_whole = self.previous.is_some_and(|last| last.ends_window() && last.window.is_last);
        self.is_damaged |= !is_whole || !self.buffer.is_empty() || self.reader.has_holes();
    }

    /// Whether all of the input has been passed.
    pub fn is_exhausted(&self) -> bool {
        self.has_ended && self.buffer.is_empty()
    }

    /// Goes on from an offset. The input must have a length.
    pub fn seek(&mut self, offset: u64) {
        self.reader.seek(offset);
        self.buffer.clear();
        self.offset = offset;
        self.has_ended = false;
    }

    /// Makes sure of a frame and the next header in the buffer, unless the input ends before.
    fn top_up(&mut self) {
        if self.has_ended || self.buffer.len() >= FULL_FRAME + HEADER_LEN {
            return;
        }
        let kept = self.buffer.len();
        let mut buffer = self.arena.take(self.chunk_len);
        buffer[..kept].copy_from_slice(&self.buffer);
        let len =
            if self.cancel.is_cancelled() { 0 } else { self.reader.fill(&mut buffer[kept..]) };
        self.has_ended = kept + len < buffer.len();
        buffer.truncate(kept + len);
        self.buffer = buffer.freeze();
    }

    fn parse(&mut self, at: usize) -> Parsed {
        let bytes = self.buffer.get(at..).and_then(<[u8]>::first_chunk);
        let parsed = bytes.map_or(Parsed::Nothing, |bytes| self.headers.parse(*bytes));
        if let Parsed::Newer(version) = parsed {
            self.newer = Some(version);
        }
        parsed
    }

    fn advance(&mut self, len: usize) {
        self.buffer.advance(len);
        self.offset += len as u64;
    }

    fn skip(&mut self, len: usize) {
        self.advance(len);
        self.is_damaged = true;
        self.sparse_until = self.offset + self.chunk_len as u64;
    }

    /// The frame at the start of the buffer, whose header was written as `bytes`.
    fn take(&mut self, header: Header, bytes: &[u8; HEADER_LEN]) -> Frame {
        let frame_len = header.window.geometry.frame_len;
        let row_len = frame_len - HEADER_LEN;
        let present = frame_len.min(self.buffer.len());
        let mut row = self.buffer.slice(HEADER_LEN..present);
        if present < frame_len || self.offset < self.sparse_until {
            let mut copy = row.to_vec();
            copy.resize(row_len, 0);
            row = copy.into();
        }
        let intact = has_right_crc(bytes, &row);
        self.is_damaged |= !intact
            || present < frame_len
            || self.buffer[..HEADER_LEN] != *bytes
            || !header.follows(self.previous.as_ref());
        self.previous = Some(header);

        let mut holes = Holes::NONE;
        let mut is_in_step = true;
        if !intact {
            let unreadable = self.reader.holes(self.offset + HEADER_LEN as u64, row_len);
            for part in unreadable.chain(std::iter::once(present - HEADER_LEN..row_len)) {
                holes = holes.union(Holes::touching(part, row_len));
            }
            is_in_step = self.buffer.len() <= frame_len
                || matches!(self.parse(frame_len), Parsed::Header(..));
        }
        if is_in_step {
            self.advance(present);
        } else {
            self.skip(HEADER_LEN);
        }
        // A row that the next header does not follow has likely slipped, and is junk from there on.
        Frame { header, row: Row { bytes: row, intact, presumed: !is_in_step, holes } }
    }
}

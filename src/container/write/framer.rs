//! Cuts data into windows, and each window into frames.

use std::collections::VecDeque;

use bytes::{Buf, Bytes, BytesMut};

use crate::container::format::geometry::{StreamId, WindowId};
use crate::container::format::window::{self, Trailer, WindowHasher};
use crate::container::{EncodeOptions, Error, Info, memory};
use crate::stripe::{Arena, Striper};

/// A window's place in its stream.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Regular,
    Last,
}

/// Turns chunks of data into the pieces of a container.
pub(super) struct Framer {
    striper: Striper,
    stream: StreamId,
    /// The number of the next window, and the hash of the one before it.
    number: u32,
    previous: u128,
    /// The data that is in no window yet, and its length.
    chunks: VecDeque<Bytes>,
    held: u64,
    /// Has taken in the start of the next window.
    hasher: WindowHasher,
    budget: Option<u64>,
}

impl Framer {
    pub fn new(options: &EncodeOptions) -> Result<Self, Error> {
        Ok(Self {
            striper: Striper::new(options.kernel),
            stream: StreamId { identity: 0, geometry: options.geometry()? },
            number: 0,
            previous: 0,
            chunks: VecDeque::new(),
            held: 0,
            hasher: WindowHasher::default(),
            budget: options.memory,
        })
    }

    pub fn arena(&self) -> &Arena {
        self.striper.arena()
    }

    /// Takes more data. A window is given out once a whole window's worth follows it.
    pub fn push(&mut self, chunk: Bytes) -> Result<Vec<Bytes>, Error> {
        self.held += chunk.len() as u64;
        self.chunks.extend(Some(chunk).filter(|chunk| !chunk.is_empty()));
        let tiles = memory::encoding_tiles(&self.stream.geometry, self.held, self.budget)?;
        self.striper.limit_tiles(tiles);
        let len = self.stream.geometry.regular_len();
        let mut pieces = Vec::new();
        while self.held >= 2 * len {
            pieces.extend(self.frame_window(len, Place::Regular)?.0);
            self.number = self.number.checked_add(1).ok_or(Error::TooLong)?;
        }
        Ok(pieces)
    }

    /// The last window, which takes all the data that is held.
    pub fn finish(&mut self) -> Result<(Vec<Bytes>, Info), Error> {
        let len = self.held;
        if self.number == 0 {
            self.stream.geometry = self.stream.geometry.fitted_to(len);
        }
        let (pieces, id) = self.frame_window(len, Place::Last)?;
        Ok((pieces, Info::new(id, Some(len))))
    }

    /// The frames of a window of the next `len` bytes, and its id.
    fn frame_window(&mut self, len: u64, place: Place) -> Result<(Vec<Bytes>, WindowId), Error> {
        let last = place == Place::Last;
        let geometry = self.stream.geometry;
        let data_frames = geometry.frames_for(len);
        let id = WindowId { stream: self.stream, number: self.number, data_frames, last, tag: 0 };
        if !id.is_valid() {
            return Err(Error::TooLong);
        }
        self.held -= len;
        let row_len = geometry.row_len();
        let mut shares = (0..data_frames as u64)
            .map(|row| len.saturating_sub(row * row_len as u64).min(row_len as u64) as usize);
        let last_share = shares.next_back().unwrap_or(0);
        let mut rows: Vec<_> = shares.map(|share| self.next_row(share)).collect();
        let mut last_row = self.copy_row(last_share);

        let mut trailer = Trailer { len, last, previous: self.previous, hash: 0 };
        trailer.write(&mut last_row);
        let hashed = rows.iter().map(|row| &row[..]).chain([&last_row[..]]);
        trailer.hash = std::mem::take(&mut self.hasher).finish(&id, hashed);
        trailer.write(&mut last_row);
        rows.push(last_row.freeze());

        let id = window::with_hash(id, trailer.hash);
        self.stream = id.stream;
        self.previous = trailer.hash;
        if last {
            return Ok((window::frames(&self.striper, &id, rows), id));
        }
        // The next window starts with a regular window's data, whether or not it is the last.
        let hash_next = || {
            let mut left = geometry.regular_len();
            for chunk in &self.chunks {
                let part = &chunk[..left.min(chunk.len() as u64) as usize];
                self.hasher.write(part);
                left -= part.len() as u64;
            }
        };
        let ((), frames) = rayon::join(hash_next, || window::frames(&self.striper, &id, rows));
        Ok((frames, id))
    }

    /// A row of the next `len` bytes, without copying where one chunk holds it all.
    fn next_row(&mut self, len: usize) -> Bytes {
        match self.chunks.front_mut() {
            Some(chunk) if len == self.stream.geometry.row_len() && chunk.len() > len => {
                chunk.split_to(len)
            }
            _ => self.copy_row(len).freeze(),
        }
    }

    /// A row of the next `len` bytes, padded with zeros.
    fn copy_row(&mut self, len: usize) -> BytesMut {
        let mut row = self.arena().take(self.stream.geometry.row_len());
        let mut filled = 0;
        while filled < len
            && let Some(chunk) = self.chunks.front_mut()
        {
            let end = len.min(filled + chunk.len());
            chunk.copy_to_slice(&mut row[filled..end]);
            filled = end;
            if chunk.is_empty() {
                self.chunks.pop_front();
            }
        }
        row
    }
}

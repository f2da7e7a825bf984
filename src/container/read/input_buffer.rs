//! Random access to the stretch of the input that is being scanned.

use std::collections::VecDeque;
use std::io;

use bytes::Bytes;

/// The input, in pieces that are not empty.
pub(super) trait ChunkSource: Iterator<Item = io::Result<Bytes>> {}
impl<T: Iterator<Item = io::Result<Bytes>>> ChunkSource for T {}

/// Holds the chunks from the last offset given to `forget` on, and reads more on demand.
pub(super) struct InputBuffer<S> {
    source: S,
    /// Each with its offset.
    chunks: VecDeque<(u64, Bytes)>,
    len: u64,
    ended: bool,
}

impl<S: ChunkSource> InputBuffer<S> {
    pub fn new(source: S) -> Self {
        Self { source, chunks: VecDeque::new(), len: 0, ended: false }
    }

    /// Bytes read so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Gives up everything before `offset`.
    pub fn forget(&mut self, offset: u64) {
        while self.chunks.front().is_some_and(|(at, chunk)| at + chunk.len() as u64 <= offset) {
            self.chunks.pop_front();
        }
    }

    /// `len` bytes from `offset`, or fewer at the end of the input.
    pub fn get(&mut self, offset: u64, len: usize) -> io::Result<Bytes> {
        let mut bytes = self.at_least(offset, len)?;
        bytes.truncate(len);
        Ok(bytes)
    }

    /// As `get`, but with as many more bytes as come without copying.
    pub fn at_least(&mut self, offset: u64, len: usize) -> io::Result<Bytes> {
        while !self.ended && self.len < offset + len as u64 {
            match self.source.next().transpose()? {
                Some(chunk) => {
                    let at = self.len;
                    self.len += chunk.len() as u64;
                    self.chunks.push_back((at, chunk));
                }
                None => self.ended = true,
            }
        }
        let mut joined = Vec::new();
        for (at, chunk) in &self.chunks {
            let skip = offset.saturating_sub(*at).min(chunk.len() as u64) as usize;
            let rest = &chunk[skip..];
            if joined.is_empty() && rest.len() >= len {
                return Ok(chunk.slice(skip..));
            }
            joined.extend_from_slice(&rest[..rest.len().min(len - joined.len())]);
        }
        Ok(joined.into())
    }
}

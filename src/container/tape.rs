//! The input as chunks, and random access to the stretch of it being scanned.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};

use bytes::Bytes;

use crate::stripe::{Arena, PageSize};

/// The input, in pieces that are not empty.
pub(super) trait Source: Iterator<Item = io::Result<Bytes>> {}
impl<T: Iterator<Item = io::Result<Bytes>>> Source for T {}

/// Reads whole blocks, so that nothing downstream depends on the sizes of reads.
pub(super) struct Chunks<R> {
    input: R,
    arena: Arena,
    started: bool,
    ended: bool,
}

impl<R> Chunks<R> {
    pub fn new(input: R, arena: &Arena) -> Self {
        Self { input, arena: arena.clone(), started: false, ended: false }
    }
}

impl<R: Read> Iterator for Chunks<R> {
    type Item = io::Result<Bytes>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let mut block =
            self.arena.block(if self.started { PageSize::Huge } else { PageSize::Small });
        let mut filled = 0;
        self.started = true;
        while !self.ended && filled < Arena::BLOCK {
            match self.input.read(&mut block.as_mut()[filled..]) {
                Ok(0) => self.ended = true,
                Ok(len) => filled += len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.ended = true;
                    return Some(Err(error));
                }
            }
        }
        (filled > 0).then(|| Ok(block.freeze(filled)))
    }
}

pub(super) struct Tape<S> {
    source: S,
    /// Each with its offset.
    chunks: VecDeque<(u64, Bytes)>,
    len: u64,
    ended: bool,
}

impl<S: Source> Tape<S> {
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

//! Positioned reads from a file that may be failing.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use super::{At, BadMap, Rescue};

/// The unit of a pass over a file: whole chunks and sectors, and within the second-level cache.
pub const BLOCK: usize = 256 << 10;

/// Cuts a length into blocks.
pub fn blocks(len: u64) -> impl Iterator<Item = Range<u64>> {
    (0..len).step_by(BLOCK).map(move |start| start..len.min(start + BLOCK as u64))
}

/// Whether every byte is `blank`.
pub fn is_blank(bytes: &[u8], blank: u8) -> bool {
    bytes.chunks(256).all(|part| part.iter().fold(0, |any, byte| any | byte ^ blank) == 0)
}

/// The length of a file, and the parts of it that have failed to read. Clones share those parts.
#[derive(Clone, Default)]
pub struct Medium {
    /// Bytes in the file.
    pub len: u64,
    failed: BadMap,
}

impl Medium {
    /// A file of which nothing has been read yet.
    pub fn new(len: u64) -> Self {
        Self { len, failed: BadMap::new() }
    }

    /// Bytes that have failed to read.
    pub fn unreadable(&self) -> u64 {
        self.failed.within(0..self.len).iter().map(|part| part.end - part.start).sum()
    }

    /// Whether any of these bytes has failed to read.
    pub fn has_failed(&self, bytes: Range<u64>) -> bool {
        !self.failed.within(bytes).is_empty()
    }

    /// Fills `buffer` from offset `at`, with zeros for what is unreadable or outside the file, and
    /// returns those parts of the buffer. A sector that has failed is not tried again.
    pub fn read(&self, file: &File, at: i64, buffer: &mut [u8]) -> io::Result<Vec<Range<usize>>> {
        let place = |offset: u64| (offset as i64 - at).clamp(0, buffer.len() as i64) as usize;
        let inside = place(0)..place(self.len);
        let start = (at + inside.start as i64).max(0) as u64;
        let wanted = start..start + inside.len() as u64;
        let mut holes = vec![0..inside.start, inside.end..buffer.len()];
        holes.retain(|hole| !hole.is_empty());
        holes.iter().for_each(|hole| buffer[hole.clone()].fill(0));

        let buffer = &mut buffer[inside.clone()];
        if self.has_failed(wanted.clone()) || At(file, start).read_exact(buffer).is_err() {
            Rescue::new(At(file, start), self.failed.clone())?
                .avoiding_known()
                .read_exact(buffer)?;
            holes.extend(bad_parts(&self.failed, wanted, inside.start));
        }
        Ok(holes)
    }
}

/// The bad parts of some bytes, as places in a buffer that holds those bytes from `first` on.
pub fn bad_parts(
    map: &BadMap,
    bytes: Range<u64>,
    first: usize,
) -> impl Iterator<Item = Range<usize>> {
    let place = move |offset: u64| first + (offset - bytes.start) as usize;
    map.within(bytes).into_iter().map(move |part| place(part.start)..place(part.end))
}

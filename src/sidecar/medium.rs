//! Positioned reads and writes, which threads can make on one open file.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::Error;
use crate::media::{BadMap, Rescue};

/// The unit of a pass over a file: whole chunks and sectors, and within the second-level cache.
pub(super) const BLOCK: usize = 256 << 10;

/// A file with a position of its own.
pub(super) struct At<'a>(pub &'a File, pub u64);

impl Read for At<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::read_at(self.0, buffer, self.1)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_read(self.0, buffer, self.1)?;
        self.1 += len as u64;
        Ok(len)
    }
}

impl Write for At<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::write_at(self.0, bytes, self.1)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_write(self.0, bytes, self.1)?;
        self.1 += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for At<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (from, by) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::Current(by) => (self.1, by),
            SeekFrom::End(by) => (self.0.metadata()?.len(), by),
        };
        self.1 = from.checked_add_signed(by).ok_or(ErrorKind::InvalidInput)?;
        Ok(self.1)
    }
}

/// Writes into a part of a file that has never been written, and leaves zeros as holes.
pub(super) fn write_sparse(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    let is_blank = bytes.chunks(256).all(|part| part.iter().fold(0, |any, byte| any | byte) == 0);
    if is_blank { Ok(()) } else { At(file, offset).write_all(bytes) }
}

/// The length of a file that may be failing, and the parts of it that have failed to read.
#[derive(Clone, Default)]
pub(super) struct Medium {
    pub len: u64,
    failed: BadMap,
}

impl Medium {
    pub fn new(len: u64) -> Self {
        Self { len, failed: BadMap::new() }
    }

    pub fn unreadable(&self) -> u64 {
        self.failed.within(0..self.len).iter().map(|part| part.end - part.start).sum()
    }

    pub fn has_failed(&self, bytes: Range<u64>) -> bool {
        !self.failed.within(bytes).is_empty()
    }

    /// Fills `buffer`, with zeros for what is unreadable or outside the file, and returns those
    /// parts of it. A sector that has failed is not tried again.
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
            holes.extend(parts(&self.failed, wanted, inside.start));
        }
        Ok(holes)
    }
}

/// The bad parts of some bytes, as places in a buffer that holds those bytes from `first` on.
pub(super) fn parts(
    map: &BadMap,
    bytes: Range<u64>,
    first: usize,
) -> impl Iterator<Item = Range<usize>> {
    let place = move |offset: u64| first + (offset - bytes.start) as usize;
    map.within(bytes).into_iter().map(move |part| place(part.start)..place(part.end))
}

/// Cuts a length into blocks.
pub(super) fn blocks(len: u64) -> impl Iterator<Item = Range<u64>> {
    (0..len).step_by(BLOCK).map(move |start| start..len.min(start + BLOCK as u64))
}

/// Adds up the shares of a file's hash that `job` returns for its blocks. The blocks are started
/// in order, so that a disk reads ahead. `job` gets a buffer to reuse.
pub(super) fn hash_blocks(
    len: u64,
    job: impl Fn(Range<u64>, &mut Vec<u8>) -> Result<u128, Error> + Sync,
) -> Result<u128, Error> {
    if len <= BLOCK as u64 {
        return job(0..len, &mut Vec::new());
    }
    let shares = blocks(len).par_bridge().map_init(Vec::new, |buffer, block| job(block, buffer));
    shares.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))
}

//! A reader that goes on past unreadable sectors.

use std::io::{self, Read, Seek, SeekFrom};

use super::BadMap;

/// The unit in which a read error is charged.
const SECTOR: u64 = 512;

/// Reads a seekable input, giving zeros for the sectors that the medium cannot deliver and
/// noting them in a [`BadMap`]. Other errors are passed on.
///
/// Give a clone of the map to the decoder, and it treats those sectors as erasures.
#[derive(Debug)]
pub struct Rescue<R> {
    inner: R,
    map: BadMap,
    avoid_known: bool,
    position: u64,
    len: u64,
    /// Up to here, a large read has failed, so reads go sector by sector.
    careful_until: u64,
}

impl<R: Read + Seek> Rescue<R> {
    /// Wraps `inner`, at its current position. Fails if it cannot seek.
    pub fn new(mut inner: R, map: BadMap) -> io::Result<Self> {
        let position = inner.stream_position()?;
        let len = inner.seek(SeekFrom::End(0))?;
        inner.seek(SeekFrom::Start(position))?;
        Ok(Self { inner, map, avoid_known: false, position, len, careful_until: 0 })
    }

    /// Gives zeros for the ranges already in the map without trying them, to spare a failing disk.
    #[must_use]
    pub fn avoiding_known(mut self) -> Self {
        self.avoid_known = true;
        self
    }

    fn skip(&mut self, buffer: &mut [u8], end: u64) -> io::Result<usize> {
        let len = (end - self.position) as usize;
        buffer[..len].fill(0);
        self.position = self.inner.seek(SeekFrom::Start(end))?;
        Ok(len)
    }
}

impl<R: Read + Seek> Read for Rescue<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position;
        let mut end = start.saturating_add(buffer.len() as u64);
        if self.avoid_known
            && let Some(bad) = self.map.within(start..end.min(self.len)).first()
        {
            if bad.start == start {
                return self.skip(buffer, bad.end);
            }
            end = bad.start;
        }
        let sector_end = (start + 1).next_multiple_of(SECTOR);
        loop {
            if start < self.careful_until {
                end = end.min(sector_end);
            }
            match self.inner.read(&mut buffer[..(end - start) as usize]) {
                Ok(len) => {
                    self.position += len as u64;
                    return Ok(len);
                }
                Err(error) if !is_media_error(&error) || start >= self.len => return Err(error),
                Err(_) if end > sector_end => {
                    self.careful_until = end;
                    self.inner.seek(SeekFrom::Start(start))?;
                }
                Err(_) => {
                    let end = end.min(self.len);
                    self.map.insert_failed(start..end);
                    return self.skip(buffer, end);
                }
            }
        }
    }
}

impl<R: Seek> Seek for Rescue<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.inner.seek(to)?;
        self.careful_until = 0;
        Ok(self.position)
    }
}

/// Whether the medium failed to deliver these bytes, as opposed to the input as a whole failing.
pub fn is_media_error(error: &io::Error) -> bool {
    // Linux: EIO, ENODATA, and the EBADMSG and EUCLEAN of checksumming file systems.
    // Windows: ERROR_CRC, ERROR_SECTOR_NOT_FOUND and ERROR_IO_DEVICE.
    const CODES: &[i32] = if cfg!(target_os = "linux") {
        &[5, 61, 74, 117]
    } else if cfg!(windows) {
        &[23, 27, 1117]
    } else {
        &[5]
    };
    error.raw_os_error().is_some_and(|c| CODES.contains(&c))
}

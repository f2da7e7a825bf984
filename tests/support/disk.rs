//! A stand-in for a failing disk.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

/// Fails any read that touches a bad range, as a disk does.
pub struct FailingDisk {
    pub image: Cursor<Vec<u8>>,
    pub bad: Vec<Range<u64>>,
    pub error: i32,
}

impl Read for FailingDisk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.image.position();
        if self.bad.iter().any(|bad| bad.start < start + buffer.len() as u64 && start < bad.end) {
            return Err(io::Error::from_raw_os_error(self.error));
        }
        self.image.read(buffer)
    }
}

impl Seek for FailingDisk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.image.seek(to)
    }
}

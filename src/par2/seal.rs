//! Makes packets of recovery slices that have been written, a tile at a time, into their places.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use super::format::{HASHED_FROM, Hash, RECOVERY_HEAD_LEN, recovery_head};
use super::settings::Settings;
use crate::files::At;
use crate::files::Error;
use crate::sidecar::progress::Meter;

pub(super) struct Sealer<'a> {
    pub set: &'a Hash,
    pub slice_len: u64,
    pub settings: &'a Settings,
    pub meter: &'a Meter<'a>,
}

impl Sealer<'_> {
    /// Writes the head of each packet, given by its exponent and its offset.
    pub fn seal(&self, file: &File, path: &Path, packets: &[(u16, u64)]) -> Result<(), Error> {
        const HASHED_HEAD: usize = RECOVERY_HEAD_LEN - HASHED_FROM;
        let head =
            |row: usize, hash| recovery_head(self.set, self.slice_len, packets[row].0, &hash);
        let mut read = |row: usize, offset: u64, buffer: &mut [u8]| {
            let mut at = At(file, packets[row].1 + HASHED_FROM as u64 + offset);
            at.read_exact(buffer).map_err(Error::writing(path))?;
            if offset == 0 {
                buffer[..HASHED_HEAD].copy_from_slice(&head(row, [0; 16])[HASHED_FROM..]);
            }
            Ok(())
        };
        let rows = (0..packets.len()).map(|row| (row, HASHED_HEAD as u64 + self.slice_len));
        for (row, checksum) in
            self.settings.checksums(rows, self.slice_len, &mut read, self.meter)?
        {
            let written = At(file, packets[row].1).write_all(&head(row, checksum.md5));
            written.map_err(Error::writing(path))?;
        }
        Ok(())
    }
}

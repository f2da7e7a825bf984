//! A file as it was before a repair.

use std::fs::File;
use std::io::Read;
use std::ops::Range;

use super::Record;
use super::delta::{self, Origin};
use super::record::Entry;
use crate::files::{At, BLOCK, CHUNK, Changes, Content, Error, Shift, Stored};

/// The file's present bytes, with a step's deltas applied.
pub(super) struct OldContent<'a> {
    pub len: u64,
    pub new: &'a Stored,
    pub record: (&'a File, &'a Record),
    pub entry: &'a Entry,
}

impl OldContent<'_> {
    fn bytes_of(&self, block: u64) -> Range<u64> {
        let start = block.saturating_mul(BLOCK as u64).min(self.len);
        start..self.len.min(start + BLOCK as u64)
    }

    fn delta(&self, place: &Range<u64>) -> Result<Vec<u8>, Error> {
        let (file, record) = self.record;
        let mut delta = vec![0; (place.end - place.start) as usize];
        At(file, place.start).read_exact(&mut delta).map_err(Error::reading(&record.path))?;
        Ok(delta)
    }

    /// The chunks that differ, if no data has to move.
    pub fn changes(&self) -> Result<Option<Changes>, Error> {
        let mut changed = Vec::new();
        for (block, place) in &self.entry.deltas {
            let (bytes, delta) = (self.bytes_of(*block), self.delta(place)?);
            let operations = delta::operations(&delta, (bytes.end - bytes.start) as usize);
            for operation in operations.unwrap_or_default() {
                match operation.origin {
                    Origin::Copy { shift: 0 } => {}
                    Origin::Copy { .. } => return Ok(None),
                    _ => {
                        let chunks =
                            operation.place.start / CHUNK..operation.place.end.div_ceil(CHUNK);
                        let starts = chunks.map(|chunk| bytes.start + (chunk * CHUNK) as u64);
                        for start in starts {
                            if changed.last() != Some(&start) {
                                changed.push(start);
                            }
                        }
                    }
                }
            }
        }
        let shift_of =
            |chunk: Range<u64>| changed.binary_search(&chunk.start).ok().map(|_| Shift::default());
        Ok(Some(Changes::new(self.len, shift_of)))
    }
}

impl Content for OldContent<'_> {
    fn size(&self) -> u64 {
        self.len
    }

    /// The bytes lie within one block, as those of a pass and of a run of changes do.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        let number = offset / BLOCK as u64;
        let Ok(found) = self.entry.deltas.binary_search_by_key(&number, |(block, _)| *block) else {
            return self.new.read_at(offset, buffer);
        };
        let (bytes, delta) = (self.bytes_of(number), self.delta(&self.entry.deltas[found].1)?);
        let mut block = vec![0; (bytes.end - bytes.start) as usize];
        let operations = delta::operations(&delta, block.len()).unwrap_or_default();
        delta::apply(&operations, self.new, bytes.start, &mut block)?;
        buffer.copy_from_slice(&block[(offset - bytes.start) as usize..][..buffer.len()]);
        Ok(())
    }
}

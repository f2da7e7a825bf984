//! Damage that moves bytes: insertions and deletions.

use std::io::{self, Write};
use std::ops::Range;

use super::random::Bytes;
use super::record::Record;

#[derive(Debug)]
struct Cut {
    name: &'static str,
    /// Empty for an insertion.
    dropped: Range<u64>,
    inserted: Option<(u64, Bytes)>,
}

/// Writes the input, chunk by chunk, with its insertions and without its deletions.
#[derive(Debug, Default)]
pub(super) struct Splicer {
    /// Those still to come, the next one last.
    cuts: Vec<Cut>,
    /// The input before this offset has been written or dropped.
    done: u64,
}

impl Splicer {
    pub fn insert(&mut self, name: &'static str, offset: u64, len: u64, bytes: Bytes) {
        self.cuts.push(Cut { name, dropped: offset..offset, inserted: Some((len, bytes)) });
    }

    pub fn delete(&mut self, name: &'static str, dropped: Range<u64>) {
        self.cuts.push(Cut { name, dropped, inserted: None });
    }

    /// Call this once, after the last insertion or deletion is added.
    pub fn sort(&mut self) {
        self.cuts.sort_by_key(|cut| cut.dropped.start);
        self.cuts.reverse();
    }

    /// Writes the chunk that starts at offset `start`. An empty chunk ends the input.
    pub fn write(
        &mut self,
        chunk: &[u8],
        start: u64,
        output: &mut impl Write,
        record: &mut Record,
    ) -> io::Result<()> {
        let end = start + chunk.len() as u64;
        loop {
            let cut = self.cuts.pop_if(|cut| cut.dropped.start < end.max(start + 1));
            let stop = cut.as_ref().map_or(end, |cut| cut.dropped.start);
            if self.done < stop {
                output.write_all(&chunk[(self.done - start) as usize..(stop - start) as usize])?;
                record.tally.output_len += stop - self.done;
                self.done = stop;
            }
            let Some(Cut { name, dropped, inserted }) = cut else { return Ok(()) };
            record.tally.deleted_bytes += dropped.end.saturating_sub(self.done);
            self.done = self.done.max(dropped.end);
            let len = inserted.as_ref().map_or(dropped.end - dropped.start, |&(len, _)| len);
            if len > 0 {
                record.note(name, dropped.start, len, None);
            }
            if let Some((len, bytes)) = inserted {
                write_random(len, bytes, output)?;
                record.tally.inserted_bytes += len;
                record.tally.output_len += len;
            }
        }
    }
}

fn write_random(mut len: u64, mut bytes: Bytes, output: &mut impl Write) -> io::Result<()> {
    let mut buffer = vec![0; len.min(1 << 16) as usize];
    while len > 0 {
        buffer.truncate(len.min(1 << 16) as usize);
        bytes.fill(&mut buffer);
        output.write_all(&buffer)?;
        len -= buffer.len() as u64;
    }
    Ok(())
}

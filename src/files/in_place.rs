//! Writes the wrong chunks of a file where it lies.
//!
//! The right content is first read and hashed whole, which gives a checksum for each chunk to be
//! written. It is read again for the writing, and a chunk that no longer has its checksum stops that.
//!
//! Shifted data is moved as `memmove` does it: what goes towards the start is written in rising
//! order, then what goes towards the end in falling order, and last what stays where it is.
//! At every moment nearly all of the
//! data is somewhere in the file, so after a kill the next repair finds it.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use super::changes::Run;
use super::marker::{ChunkChecks, Marker, hash_tail};
use super::{At, BLOCK, CHUNK, Changes, Content, Cursor, Digest, Error, Shift, Stored, Time};
use super::{attributes, hash_chunks, set_len, sync_data};

/// The most bytes that are held in memory because their place is needed before they are moved.
const MOST_HELD: u64 = 32 << 20;

/// The right content of a file, to be written over its wrong parts.
pub struct Rewrite<'a> {
    /// The file, within its tree.
    pub path: &'a Path,
    /// What it is to hold. This may read from the file, as far as `changes` tells.
    pub content: &'a dyn Content,
    /// What `content` must hash to.
    pub target: Digest,
    /// The chunks to write.
    pub changes: &'a Changes,
    /// The modification time that it is to have.
    pub time: Time,
    /// Bytes of moving data that a kill or a power cut may cost without putting the file beyond
    /// repair.
    pub spare: u64,
    /// Is told of the bytes that were written, and may stop the work.
    pub progress: &'a (dyn Fn(u64) -> Result<(), Error> + Sync),
}

/// A rewrite whose content is known to be right.
pub(super) struct Checked<'a> {
    rewrite: &'a Rewrite<'a>,
    file: File,
    marker: Marker,
    /// The runs that are read just before they are written, in the order of writing.
    streamed: Vec<Run>,
    /// The runs that are read first and written last.
    held: Vec<Run>,
}

impl<'a> Rewrite<'a> {
    /// `None` if the content does not hash to the target. Changes nothing.
    pub(super) fn check(
        &'a self,
        cursor: &mut Cursor,
        old: &Stored,
    ) -> Result<Option<Checked<'a>>, Error> {
        let (streamed, held) = self.order();
        let at_risk: u64 = held.iter().map(|run| run.bytes.end - run.bytes.start).sum();
        if at_risk > self.spare.min(MOST_HELD) {
            return Err(Error::Reordered(old.path.clone()));
        }
        let tree = cursor.tree;
        let file = cursor.place(self.path).and_then(|(folder, name)| folder.edit(name));
        let file = file.map_err(tree.writing(self.path))?;

        let sums = |buffer: &mut Vec<u8>, run: &Run| {
            old.read_range(run.bytes.clone(), buffer)?;
            let old: Vec<_> = chunk_hashes(run.bytes.start, buffer).collect();
            self.content.read_range(run.bytes.clone(), buffer)?;
            let both = (run.bytes.start / CHUNK as u64..).zip(old);
            let pairs = both.zip(chunk_hashes(run.bytes.start, buffer));
            let checks = pairs.map(|((number, old), new)| ChunkChecks {
                number,
                old: old as u32,
                new: new as u32,
            });
            Ok((checks.collect::<Vec<_>>(), hash_chunks(run.bytes.start, buffer)))
        };
        let sums = self.changes.0.par_iter().map_init(Vec::new, sums);
        let (chunks, changed) = sums.collect::<Result<(Vec<_>, Vec<_>), Error>>()?;
        let unchanged = self.hash_unchanged(old)?;
        if changed.into_iter().fold(unchanged, u128::wrapping_add) != self.target.hash {
            return Ok(None);
        }
        let marker = Marker {
            target: self.target,
            old_len: old.size(),
            tail: hash_tail(old, self.target.len)?,
            time: self.time,
            unchanged,
            chunks: chunks.concat(),
        };
        Ok(Some(Checked { rewrite: self, file, marker, streamed, held }))
    }

    /// What the file's own bytes outside the changes add to the hash.
    fn hash_unchanged(&self, old: &Stored) -> Result<u128, Error> {
        let runs = &self.changes.0;
        old.sum_blocks(&|offset, bytes| {
            let block = offset..self.target.len.min(offset + bytes.len() as u64);
            let first = runs.partition_point(|run| run.bytes.end <= block.start);
            let changed = runs[first..].iter().take_while(|run| run.bytes.start < block.end);
            let mut sum = 0u128;
            let mut start = block.start;
            for run in
                changed.map(|run| run.bytes.clone()).chain(std::iter::once(block.end..block.end))
            {
                if start < run.start {
                    let part = &bytes[(start - offset) as usize..(run.start - offset) as usize];
                    sum = sum.wrapping_add(hash_chunks(start, part));
                }
                start = run.end;
            }
            Ok(sum)
        })
    }

    /// The runs that can be streamed, in an order that overwrites no source, and the others.
    fn order(&self) -> (Vec<Run>, Vec<Run>) {
        let all = self.changes.0.iter().cloned();
        let (staying, moving): (Vec<_>, Vec<_>) =
            all.partition(|run| run.shift == Shift::default());
        let (mut streamed, others): (Vec<_>, Vec<_>) =
            moving.into_iter().partition(|run| run.shift.least >= 0);
        let is_overwritten = |run: &Run| {
            let start = run.bytes.start.saturating_add_signed(run.shift.least);
            let end = run.bytes.end.saturating_add_signed(run.shift.greatest);
            let next = streamed.partition_point(|rising| rising.bytes.end <= start);
            run.shift.greatest > 0 || streamed.get(next).is_some_and(|it| it.bytes.start < end)
        };
        // Of a run whose source is overwritten, often just one chunk is.
        let parts = others.into_iter().flat_map(|run| {
            let step = if is_overwritten(&run) { CHUNK } else { BLOCK };
            let part = move |start: u64| Run {
                bytes: start..run.bytes.end.min(start + step as u64),
                shift: run.shift,
            };
            run.bytes.clone().step_by(step).map(part)
        });
        let (held, falling): (Vec<_>, Vec<_>) = parts.partition(is_overwritten);
        streamed.extend(falling.into_iter().rev().chain(staying));
        (streamed, held)
    }
}

impl Checked<'_> {
    /// Puts the marker beside the file, whose protected content is `protected`.
    pub fn mark(&self, cursor: &mut Cursor, protected: Digest) -> Result<(), Error> {
        self.marker.store(cursor, self.rewrite.path, protected)
    }

    /// Writes the file and reads it back. The caller removes the marker.
    pub fn write(self, cursor: &mut Cursor) -> Result<(), Error> {
        let Rewrite { path, target, time, .. } = *self.rewrite;
        let tree = cursor.tree;
        let failure = tree.writing(path);
        self.write_runs(cursor)?;
        set_len(&self.file, target.len).and_then(|()| sync_data(&self.file)).map_err(&failure)?;
        let written = Stored::open(cursor, path)?;
        if written.digest()? != target || written.medium.unreadable() > 0 {
            let cause = "it does not read back as it was written; restore it elsewhere with -o";
            return Err(failure(std::io::Error::other(cause)));
        }
        attributes::store_time(&self.file, time).map_err(&failure)
    }

    fn write_runs(&self, cursor: &Cursor) -> Result<(), Error> {
        let Rewrite { path, target, changes, spare, progress, .. } = *self.rewrite;
        let failure = cursor.tree.writing(path);
        let mut held = vec![Vec::new(); self.held.len()];
        for (run, bytes) in self.held.iter().zip(&mut held) {
            self.read(cursor, run, bytes)?;
        }
        if target.len > self.marker.old_len {
            set_len(&self.file, target.len).map_err(&failure)?;
        }
        // A disk stores unsynced writes in any order, so moving data is at risk until it is synced.
        let most_unsynced = if changes.has_shifts() { spare } else { u64::MAX };
        let mut unsynced = 0;
        let mut write = |run: &Run, bytes: &[u8]| {
            if unsynced > 0 && unsynced + bytes.len() as u64 > most_unsynced {
                sync_data(&self.file).map_err(&failure)?;
                unsynced = 0;
            }
            progress(bytes.len() as u64)?;
            unsynced += bytes.len() as u64;
            At(&self.file, run.bytes.start).write_all(bytes).map_err(&failure)
        };
        let mut buffer = Vec::new();
        for run in &self.streamed {
            self.read(cursor, run, &mut buffer)?;
            write(run, &buffer)?;
        }
        self.held.iter().zip(&held).try_for_each(|(run, bytes)| write(run, bytes))
    }

    /// Reads a run's right bytes, and fails unless they are those that were hashed.
    fn read(&self, cursor: &Cursor, run: &Run, buffer: &mut Vec<u8>) -> Result<(), Error> {
        self.rewrite.content.read_range(run.bytes.clone(), buffer)?;
        let chunks = &self.marker.chunks;
        let first = chunks.partition_point(|it| it.number < run.bytes.start / CHUNK as u64);
        let mut pairs = chunk_hashes(run.bytes.start, buffer).zip(&chunks[first..]);
        match pairs.all(|(hash, checks)| hash as u32 == checks.new) {
            true => Ok(()),
            false => Err(Error::Unstable(cursor.tree.show(self.rewrite.path))),
        }
    }
}

fn chunk_hashes(offset: u64, bytes: &[u8]) -> impl Iterator<Item = u128> {
    let offsets = (offset..).step_by(CHUNK);
    offsets.zip(bytes.chunks(CHUNK)).map(|(offset, chunk)| hash_chunks(offset, chunk))
}

//! Computes one segment's parity and checksums, in one pass over its files.

use std::io::Read;
use std::ops::Range;

use bytes::Bytes;
use rayon::prelude::*;

use super::draft::Target;
use crate::files::{self, At, CHUNK, Tree, hash_chunks};
use crate::sidecar::batch::Files;
use crate::sidecar::format::checks::{self, Check};
use crate::sidecar::format::{Entry, Packing, Shape};
use crate::sidecar::options::Resources;
use crate::sidecar::sweep::Sweep;
use crate::sidecar::{Error, Pass};
use crate::stripe::Striper;

/// Bytes of parity that are finished while those before are written.
const WRITTEN_AT_ONCE: usize = 4 << 20;

pub(super) struct Encoder<'a> {
    pub tree: &'a Tree,
    pub entries: &'a [Entry],
    /// Those of the segment, which leave no gaps.
    pub files: &'a Packing,
    pub shape: Shape,
    pub striper: &'a Striper,
    pub target: Target<'a>,
}

/// The checksums of some consecutive sectors.
struct Checksums {
    first: usize,
    checks: Vec<Check>,
    /// Entries, and what the sectors add to their hashes.
    hashes: Vec<(usize, u128)>,
}

/// The start of the chunk of a file that the last read ended in.
#[derive(Default)]
struct OpenChunk {
    bytes: Vec<u8>,
    /// Where that read ended, in the segment's data.
    end: u64,
}

impl Encoder<'_> {
    /// Writes the parity sectors and fills in the checks. Returns the hashes, by entry.
    pub fn run(&self, checks: &mut [Check], resources: &Resources) -> Result<Vec<u128>, Error> {
        let layout = self.shape.data();
        let mut hashes = vec![0u128; self.entries.len()];
        let budget = resources.working_memory(checks.len(), self.entries.len());
        let mut record = |sums: Checksums| {
            checks[sums.first..][..sums.checks.len()].copy_from_slice(&sums.checks);
            for (entry, hash) in sums.hashes {
                hashes[entry] = hashes[entry].wrapping_add(hash);
            }
        };
        let meter = resources.watcher.start(Pass::Protecting, self.shape.data_len);
        let mut sweep = Sweep::new(layout, budget, resources)?;
        let mut files = Files::new(self.tree);
        let mut open_chunk = OpenChunk::default();
        for first in (0..layout.stripes).step_by(sweep.width()) {
            let stripes = first..layout.stripes.min(first + sweep.width());
            let read = |sectors: Range<usize>, buffer: &mut [u8]| {
                meter.add(buffer.len() as u64)?;
                self.read(&mut files, &mut open_chunk, sectors, buffer)
            };
            let examine = |sectors, bytes: &[u8], before| self.checksums(sectors, bytes, before);
            sweep.gather(
                (stripes.clone(), layout.data_rows),
                |_| true,
                read,
                examine,
                &mut record,
            )?;
            self.write_parity(&sweep, stripes, &mut record)?;
        }
        Ok(hashes)
    }

    /// Also returns the bytes of the first file's chunk that lie before these sectors.
    fn read(
        &self,
        files: &mut Files,
        open_chunk: &mut OpenChunk,
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Vec<u8>, Error> {
        let start = self.shape.start(sectors.start);
        let mut before = Vec::new();
        let mut filled = 0;
        for (number, piece) in self.files.pieces(start..self.shape.start(sectors.end)) {
            let entry = &self.entries[number];
            let failure = self.tree.reading(&entry.path);
            let file = files.get(number, |cursor| cursor.read(&entry.path)).map_err(vanished)?;
            let offset = piece.start - entry.start;
            let in_chunk = (offset % CHUNK as u64) as usize;
            if in_chunk > 0 && open_chunk.end == piece.start {
                before.clone_from(&open_chunk.bytes);
            } else if in_chunk > 0 {
                before.resize(in_chunk, 0);
                At(file, offset - in_chunk as u64).read_exact(&mut before).map_err(&failure)?;
            }
            let part = &mut buffer[filled..][..(piece.end - piece.start) as usize];
            At(file, offset).read_exact(part).map_err(&failure)?;
            filled += part.len();

            let open = (in_chunk + part.len()) % CHUNK;
            open_chunk.bytes.clear();
            open_chunk.bytes.extend_from_slice(if open > part.len() { &before } else { &[] });
            open_chunk.bytes.extend_from_slice(&part[part.len().saturating_sub(open)..]);
            open_chunk.end = piece.end;
        }
        buffer[filled..].fill(0);
        Ok(before)
    }

    /// Some sectors hash the chunks that end in them. `before` starts the first of those.
    fn checksums(&self, sectors: Range<usize>, bytes: &[u8], mut before: Vec<u8>) -> Checksums {
        let start = self.shape.start(sectors.start);
        let hash = |(number, piece): (usize, Range<u64>)| {
            let entry = &self.entries[number];
            let offset = piece.start - entry.start;
            let end = piece.end - entry.start;
            let closed = if end == entry.len { end } else { end - end % CHUNK as u64 };
            let mut part =
                &bytes[(piece.start - start) as usize..][..closed.saturating_sub(offset) as usize];
            let mut first_chunk = std::mem::take(&mut before);
            let first_offset = offset - first_chunk.len() as u64;
            if part.is_empty() {
                return (number, 0);
            }
            if !first_chunk.is_empty() {
                let rest;
                (rest, part) = part.split_at(part.len().min(CHUNK - first_chunk.len()));
                first_chunk.extend_from_slice(rest);
            }
            let rest = hash_chunks(first_offset + first_chunk.len() as u64, part);
            (number, hash_chunks(first_offset, &first_chunk).wrapping_add(rest))
        };
        Checksums {
            first: sectors.start,
            hashes: self.files.pieces(start..self.shape.start(sectors.end)).map(hash).collect(),
            checks: bytes.chunks(self.shape.sector_len).map(checks::check).collect(),
        }
    }

    fn write_parity(
        &self,
        sweep: &Sweep,
        stripes: Range<usize>,
        record: &mut impl FnMut(Checksums),
    ) -> Result<(), Error> {
        let layout = self.shape.data();
        let step = (WRITTEN_AT_ONCE / (layout.parity * layout.row_len)).max(2);
        let mut unwritten = (0..0, Vec::new());
        for first in stripes.clone().step_by(step).chain([stripes.end]) {
            let next = first..stripes.end.min(first + step);
            let finish = |stripe| sweep.parity(stripe, self.striper.arena());
            // Threads that write to one file only take turns, so one writes while the rest go on.
            let (written, rows) = rayon::join(
                || self.write(unwritten.0.clone(), &unwritten.1),
                || next.clone().into_par_iter().map(finish).collect(),
            );
            written?.into_iter().for_each(&mut *record);
            unwritten = (next, rows);
        }
        Ok(())
    }

    /// Writes the parity sectors of each of some stripes.
    fn write(&self, stripes: Range<usize>, rows: &[Vec<Bytes>]) -> Result<Vec<Checksums>, Error> {
        if stripes.is_empty() {
            return Ok(Vec::new());
        }
        let layout = self.shape.data();
        let frames = self.shape.frames();
        let mut run = Vec::new();
        let write = |rank: usize| {
            let at = |stripe: usize| {
                (rank * layout.stripes + stripe).clamp(layout.data_rows, layout.rows())
            };
            let sectors = at(stripes.start)..at(stripes.end);
            run.clear();
            for sector in sectors.clone() {
                let stripe = &rows[sector % layout.stripes - stripes.start];
                run.extend_from_slice(&stripe[(sector - layout.data_rows) / layout.stripes]);
            }
            let mut rest = &run[..];
            let numbers = sectors.start - layout.data_rows..sectors.end - layout.data_rows;
            for (_, offset, part) in frames.runs(numbers) {
                let bytes;
                (bytes, rest) = rest.split_at(part.len() * layout.row_len);
                self.target.write(offset, bytes).map_err(Error::Output)?;
            }
            let checks = run.chunks(layout.row_len).map(checks::check).collect();
            Ok(Checksums { first: sectors.start, checks, hashes: Vec::new() })
        };
        // The stripes differ in length by one sector at most.
        let ranks = layout.members(stripes.start).len();
        (ranks - layout.parity - 1..ranks).map(write).collect()
    }
}

fn vanished(error: files::Error) -> Error {
    match error {
        files::Error::Read(path, _) if path.symlink_metadata().is_err() => Error::Changed(path),
        other => other.into(),
    }
}

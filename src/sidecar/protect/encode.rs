//! Computes one segment's parity and checksums, in one pass over its files.

use std::io::Read;
use std::ops::Range;

use bytes::Bytes;
use rayon::prelude::*;

use super::draft::Target;
use crate::files::{self, At, CHUNK, Tree, hash_chunks};
use crate::sidecar::batch::{Batch, Files};
use crate::sidecar::format::checks::{self, Check};
use crate::sidecar::format::{Entry, Packing, Shape};
use crate::sidecar::options::Resources;
use crate::sidecar::{Error, Pass};
use crate::stripe::Striper;

pub(super) struct Encoder<'a> {
    pub tree: &'a Tree,
    pub entries: &'a [Entry],
    /// Those of the segment, which leave no gaps.
    pub files: &'a Packing,
    pub shape: Shape,
    pub striper: &'a Striper,
    pub target: Target<'a>,
}

/// The sums of one run of sectors.
struct Sums {
    first: usize,
    checks: Vec<Check>,
    /// Entries, and what the run adds to their hashes.
    shares: Vec<(usize, u128)>,
}

impl Sums {
    fn record(self, hashes: &mut [u128], checks: &mut [Check]) {
        checks[self.first..][..self.checks.len()].copy_from_slice(&self.checks);
        for (entry, share) in self.shares {
            hashes[entry] = hashes[entry].wrapping_add(share);
        }
    }
}

/// The parity sectors of each stripe of a batch.
struct Parity {
    stripes: Range<usize>,
    rows: Vec<Vec<Bytes>>,
}

impl Encoder<'_> {
    /// Writes the parity sectors and fills in the checks. Returns the hashes, by entry.
    pub fn run(&self, checks: &mut [Check], resources: &Resources) -> Result<Vec<u128>, Error> {
        let mut hashes = vec![0; self.entries.len()];
        let layout = self.shape.data();
        let meter = resources.watcher.start(Pass::Protecting, self.shape.data_len);
        let mut batch = Batch::new(layout, resources.memory);
        let width = batch.width();
        let mut unwritten = None;
        for first in (0..layout.stripes).step_by(width) {
            let stripes = first..layout.stripes.min(first + width);
            let read = |files: &mut Files, sectors: Range<usize>, buffer: &mut [u8]| {
                meter.add(self.shape.start(sectors.len()))?;
                self.read(files, sectors, buffer)
            };
            // Threads that write to one file only take turns, so one writes while the rest go on.
            let (written, coded) = rayon::join(
                || self.write(unwritten.take()),
                || {
                    let sums = batch.load(self.tree, stripes, (layout.data_rows, CHUNK), read)?;
                    Ok::<_, Error>((sums, self.parity(&batch)))
                },
            );
            let (sums, parity) = coded?;
            unwritten = Some(parity);
            written?.into_iter().chain(sums).for_each(|run| run.record(&mut hashes, checks));
        }
        self.write(unwritten)?.into_iter().for_each(|run| run.record(&mut hashes, checks));
        Ok(hashes)
    }

    /// A run hashes the chunks that start in it, so it reads on to the end of its last one.
    fn read(
        &self,
        files: &mut Files,
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Sums, Error> {
        let bytes = self.shape.start(sectors.start)..self.shape.start(sectors.end);
        let mut shares = Vec::new();
        let mut filled = 0;
        for (number, piece) in self.files.pieces(bytes.clone()) {
            let entry = &self.entries[number];
            let chunked =
                |at: u64| (at - entry.start).next_multiple_of(CHUNK as u64).min(entry.len);
            let offset = piece.start - entry.start;
            let hashed = chunked(piece.start);
            let part = &mut buffer[filled..][..(chunked(piece.end) - offset) as usize];
            let file = files.get(number, |cursor| cursor.read(&entry.path));
            let file = file.map_err(|error| self.vanished(error))?;
            At(file, offset).read_exact(part).map_err(self.tree.reading(&entry.path))?;
            shares.push((number, hash_chunks(hashed, &part[(hashed - offset) as usize..])));
            filled += (piece.end - piece.start) as usize;
        }
        let run = &mut buffer[..(bytes.end - bytes.start) as usize];
        run[filled..].fill(0);
        let checks = run.chunks(self.shape.sector_len).map(checks::check).collect();
        Ok(Sums { first: sectors.start, checks, shares })
    }

    fn vanished(&self, error: files::Error) -> Error {
        match error {
            files::Error::Read(path, _) if path.symlink_metadata().is_err() => Error::Changed(path),
            other => other.into(),
        }
    }

    fn parity(&self, batch: &Batch) -> Parity {
        let layout = self.shape.data();
        let encode = |stripe: usize| {
            let window = batch.window(stripe);
            let members = layout.members(stripe).take(window.data_rows);
            let data: Vec<_> = members.map(|sector| batch.sector(sector)).collect();
            self.striper.encode(&window, &data)
        };
        let stripes = batch.stripes.clone();
        Parity { rows: stripes.clone().into_par_iter().map(encode).collect(), stripes }
    }

    fn write(&self, parity: Option<Parity>) -> Result<Vec<Sums>, Error> {
        let Some(Parity { stripes, rows }) = parity else { return Ok(Vec::new()) };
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
            Ok(Sums { first: sectors.start, checks, shares: Vec::new() })
        };
        // The stripes of a batch differ in length by one sector at most.
        let ranks = layout.members(stripes.start).len();
        (ranks - layout.parity - 1..ranks).map(write).collect()
    }
}

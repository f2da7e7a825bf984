//! A protected file as it should be: its slices, from wherever each was found.

use std::ops::Range;

use md5::{Digest as _, Md5};

use crate::files::{self, BLOCK, BlockVisitor, Changes, Content, Digest, Shift, hash_chunks};
use crate::par2::layout::Entry;
use crate::par2::passes::{batches, pass};
use crate::par2::verify::{Origin, Slices};
use crate::sidecar::repair::Recovered;

/// The bytes that are hashed while the next are read.
const COPIED_AT_ONCE: usize = 8 * BLOCK;

pub(super) struct Restored<'a> {
    pub slices: &'a Slices<'a>,
    pub entry: &'a Entry,
    /// The source that has the file's own name, if no slice comes from another.
    pub only_source: Option<usize>,
}

impl Content for Restored<'_> {
    fn size(&self) -> u64 {
        self.entry.len
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), files::Error> {
        self.slices.read_run(&self.entry.slices, offset, buffer)
    }
}

impl Recovered for Restored<'_> {
    fn known_digest(&self) -> Option<Digest> {
        None
    }

    fn copy_checked(&self, each: &BlockVisitor) -> Result<Option<Digest>, files::Error> {
        let len = self.entry.len;
        let mut md5 = Md5::new();
        let mut hash = 0u128;
        let mut read = |_, offset, buffer: &mut [u8]| self.read_at(offset, buffer);
        pass(batches([(0, len)].into_iter(), COPIED_AT_ONCE), &mut read, |batch| {
            let (piece, bytes) = batch[0];
            let mut blocks = (piece.bytes.start..).step_by(BLOCK).zip(bytes.chunks(BLOCK));
            let copy = || {
                hash = hash.wrapping_add(hash_chunks(piece.bytes.start, bytes));
                blocks.try_for_each(|(offset, block)| each(offset, block))
            };
            rayon::join(|| md5.update(bytes), copy).1
        })?;
        Ok((md5.finalize()[..] == self.entry.hash).then_some(Digest { len, hash }))
    }

    fn changes(&self) -> Option<Changes> {
        let source = self.only_source?;
        let Slices { layout, origins, sources, .. } = self.slices;
        let slice_at = |offset: u64| self.entry.slices.start + (offset / layout.slice_len) as usize;
        Some(Changes::new(self.entry.len, |chunk| {
            let mut shifts: Option<Shift> = None;
            let mut is_changed = sources.parts(source)[0].medium.has_failed(chunk.clone());
            let touched = slice_at(chunk.start)..=slice_at(chunk.end - 1);
            for (slice, origin) in layout.slices[touched.clone()].iter().zip(&origins[touched]) {
                let home = slice.bytes.start as i64;
                is_changed |= !matches!(origin, Origin::Source(spot) if spot.offset == home);
                if let Some(shift) = origin.spot().map(|spot| spot.offset - home) {
                    let all = shifts.get_or_insert(Shift { least: shift, greatest: shift });
                    all.least = all.least.min(shift);
                    all.greatest = all.greatest.max(shift);
                }
            }
            is_changed.then(|| shifts.unwrap_or_default())
        }))
    }

    fn lost_ranges(&self, _written: &dyn Content) -> Result<Vec<Range<u64>>, files::Error> {
        let slices = &self.slices.layout.slices[self.entry.slices.clone()];
        let slices =
            Vec::from_iter(slices.iter().zip(&self.slices.is_confirmed[self.entry.slices.clone()]));
        let runs = slices.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1);
        Ok(runs.map(|run| run[0].0.bytes.start..run[run.len() - 1].0.bytes.end).collect())
    }
}

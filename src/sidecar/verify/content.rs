//! A protected file as it should be: its remains, with the patches applied.

use std::fs::File;
use std::ops::Range;

use super::decode::Solution;
use super::source::{Origin, Place, Remains};
use super::survey::Survey;
use crate::files::{BlockVisitor, Changes, Content, Digest, Error, Shift};
use crate::sidecar::format::{Entry, Segment, checks};
use crate::sidecar::repair::Recovered;

pub struct Restored<'a> {
    entry: &'a Entry,
    segment: &'a Segment,
    solution: &'a Solution,
    remains: Remains<'a>,
    /// The source of the remains.
    file: Option<File>,
}

impl<'a> Restored<'a> {
    pub fn open(survey: &'a Survey, solution: &'a Solution, number: usize) -> Result<Self, Error> {
        let entry = &survey.sidecar.manifest.entries[number];
        let remains = survey.remains(number);
        let file = remains.source.map(|it| it.place.open(&mut survey.tree.cursor())).transpose()?;
        Ok(Self {
            entry,
            segment: &survey.sidecar.segments[entry.segment],
            solution,
            remains,
            file,
        })
    }

    pub fn is_right(&self) -> Result<bool, Error> {
        Ok(self.digest()? == self.entry.digest())
    }

    /// The sectors of the segment that some bytes of the file touch, and that have a check.
    fn sectors(&self, bytes: Range<u64>) -> impl Iterator<Item = usize> {
        let start = self.entry.start;
        self.segment
            .shape
            .touched(start + bytes.start..start + bytes.end)
            .take(self.segment.checks().len())
    }
}

impl Content for Restored<'_> {
    fn size(&self) -> u64 {
        self.entry.len
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        self.remains.read(self.file.as_ref(), offset, buffer)?;
        let Some(patches) = &self.solution.patches else { return Ok(()) };
        let start = self.entry.start + offset;
        for sector in self.sectors(offset..offset + buffer.len() as u64) {
            let sector_start = self.segment.shape.start(sector);
            let skipped = start.saturating_sub(sector_start) as usize;
            let at = sector_start.saturating_sub(start) as usize;
            patches.apply(self.segment.first_sector + sector, skipped, &mut buffer[at..])?;
        }
        Ok(())
    }
}

impl Recovered for Restored<'_> {
    fn known_digest(&self) -> Option<Digest> {
        Some(self.entry.digest())
    }

    fn copy_checked(&self, each: &BlockVisitor) -> Result<Option<Digest>, Error> {
        Ok(Some(self.copy_and_hash(each)?).filter(|&digest| digest == self.entry.digest()))
    }

    fn changes(&self) -> Option<Changes> {
        let is_own = |place: &Place| matches!(place, Place::Within(it) if *it == self.entry.path);
        let source = self.remains.source.filter(|source| is_own(&source.place))?;
        let patches = self.solution.patches.as_ref()?;
        Some(Changes::new(self.entry.len, |chunk| {
            let mut shifts: Option<Shift> = None;
            let mut is_changed = chunk.end > source.stat.len
                || self
                    .sectors(chunk.clone())
                    .any(|it| patches.has(self.segment.first_sector + it))
                || source.medium.has_failed(chunk.clone());
            for (_, origin) in self.remains.pieces(chunk) {
                is_changed |= origin != Origin::Source { shift: 0 };
                if let Origin::Source { shift } = origin {
                    let all = shifts.get_or_insert(Shift { least: shift, greatest: shift });
                    all.least = all.least.min(shift);
                    all.greatest = all.greatest.max(shift);
                }
            }
            is_changed.then(|| shifts.unwrap_or_default())
        }))
    }

    fn lost_ranges(&self, written: &dyn Content) -> Result<Vec<Range<u64>>, Error> {
        let Self { entry, segment, .. } = *self;
        if segment.index.is_none() {
            return Ok(std::iter::once(0..entry.len).collect());
        }
        let whole = segment.shape.within(entry.bytes());
        let offset =
            |sector| segment.shape.start(sector).saturating_sub(entry.start).min(entry.len);
        let mut lost: Vec<Range<u64>> = Vec::new();
        let mut buffer = Vec::new();
        for sector in self.sectors(0..entry.len) {
            let bytes = offset(sector)..offset(sector + 1);
            written.read_range(bytes.clone(), &mut buffer)?;
            let is_lost = match whole.contains(&sector) {
                true => checks::check(&buffer) != segment.checks()[sector],
                // The check covers a neighbour too, so only decoding can vouch for these bytes.
                false => {
                    self.solution.failed[segment.first_sector + sector]
                        || self.remains.source.is_some_and(|it| it.medium.has_failed(bytes.clone()))
                }
            };
            match lost.last_mut() {
                Some(last) if is_lost && last.end == bytes.start => last.end = bytes.end,
                _ => lost.extend(is_lost.then_some(bytes)),
            }
        }
        Ok(lost)
    }
}

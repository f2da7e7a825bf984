//! A protected file as it should be: its remains, with the patches applied.

use std::fs::File;
use std::ops::Range;

use super::manifest::Entry;
use super::medium::hash_blocks;
use super::patches::Patches;
use super::source::Source;
use super::survey::Survey;
use super::tree::Cursor;
use super::{Error, sums};

pub(super) struct Content<'a> {
    pub survey: &'a Survey<'a>,
    pub entry: &'a Entry,
    pub patches: Option<&'a Patches>,
    pub source: Option<(&'a Source, File)>,
}

impl<'a> Content<'a> {
    pub fn open(
        survey: &'a Survey,
        patches: Option<&'a Patches>,
        cursor: &mut Cursor,
        number: usize,
    ) -> Result<Self, Error> {
        let source = match &survey.items[number].source {
            Some(source) => Some((source, source.place.open(cursor)?)),
            None => None,
        };
        Ok(Self { survey, entry: &survey.sidecar.manifest.entries[number], patches, source })
    }

    /// Replaces the buffer's contents with some bytes of the file.
    pub fn read(&self, bytes: Range<u64>, buffer: &mut Vec<u8>) -> Result<(), Error> {
        let Survey { sidecar, tree, .. } = self.survey;
        buffer.resize((bytes.end - bytes.start) as usize, 0);
        match &self.source {
            Some((source, file)) => {
                let read = source.read(file, &sidecar.options.bad_map, bytes.start, buffer);
                read.map_err(source.place.reading(tree))?;
            }
            None => buffer.fill(0),
        }
        let Some(patches) = self.patches else { return Ok(()) };
        let (shape, start) = (&sidecar.index.shape, self.entry.start + bytes.start);
        for sector in shape.touched(start..self.entry.start + bytes.end) {
            let skipped = start.saturating_sub(shape.start(sector)) as usize;
            let at = shape.start(sector).saturating_sub(start) as usize;
            patches.apply(sector, skipped, &mut buffer[at..])?;
        }
        Ok(())
    }

    /// Shows `each` every block with its offset, in any order, and says whether the hash agrees.
    pub fn pour(
        &self,
        each: impl Fn(u64, &[u8]) -> Result<(), Error> + Sync,
    ) -> Result<bool, Error> {
        let hash = hash_blocks(self.entry.len, |block, buffer| {
            self.read(block.clone(), buffer)?;
            each(block.start, buffer)?;
            Ok(sums::share(block.start, buffer))
        })?;
        Ok(hash == self.entry.hash)
    }

    pub fn is_right(&self) -> Result<bool, Error> {
        self.pour(|_, _| Ok(()))
    }
}

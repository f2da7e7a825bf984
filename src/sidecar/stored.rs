//! Reads a sidecar's index and parity, however damaged.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use bytes::Bytes;

use super::Error;
use super::header::{self, Description, HEADER_LEN};
use super::index::Index;
use super::locate::candidates;
use super::medium::Medium;
use super::shape::Shape;
use crate::stripe::{Holes, Row, Striper};

/// The file may hold frames of several sidecars. Each one tried costs a pass.
const CANDIDATES: usize = 4;

/// An open sidecar file.
pub(super) struct Stored {
    pub path: PathBuf,
    pub file: File,
    pub medium: Medium,
    /// Frames in order, and how far each lies from its place. Others follow the one before.
    shifts: Vec<(usize, i64)>,
    /// The length, the headers and the rows of the index are all as written.
    pub is_tidy: bool,
}

impl Stored {
    pub fn open(path: &Path, striper: &Striper) -> Result<(Self, Index), Error> {
        let metadata = path.metadata().map_err(Error::reading(path))?;
        if !metadata.is_file() {
            return Err(Error::NotASidecar);
        }
        let file = File::open(path).map_err(Error::reading(path))?;
        let medium = Medium::new(metadata.len());
        let mut stored = Self { path: path.into(), file, medium, shifts: vec![], is_tidy: false };

        let mut first = [0; HEADER_LEN];
        stored.read(0, &mut first)?;
        if let Some(description) = Description::read(&first)
            && description.shape().is_ok_and(|shape| shape.len() == metadata.len())
            && let Ok(index) = stored.index(description, striper)
            && stored.is_tidy
        {
            return Ok((stored, index));
        }

        let mut failure = None;
        let found = candidates(&stored.file, &stored.medium).map_err(Error::reading(path))?;
        for (description, mut seen) in found.into_iter().take(CANDIDATES) {
            // Of two copies of a frame, the one nearer to its place is the less likely to be stray.
            seen.shifts.sort_unstable_by_key(|&(frame, shift)| (frame, shift.unsigned_abs()));
            seen.shifts.dedup_by_key(|&mut (frame, _)| frame);
            stored.shifts = seen.shifts;
            match stored.index(description, striper) {
                Ok(index) => {
                    stored.is_tidy &= stored.shifts.iter().all(|&(_, shift)| shift == 0);
                    return Ok((stored, index));
                }
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        Err(failure.unwrap_or(Error::NotASidecar))
    }

    fn read(&self, at: i64, buffer: &mut [u8]) -> Result<Vec<Range<usize>>, Error> {
        self.medium.read(&self.file, at, buffer).map_err(Error::reading(&self.path))
    }

    fn shift(&self, frame: usize) -> i64 {
        let after = self.shifts.partition_point(|&(known, _)| known <= frame);
        self.shifts.get(after.saturating_sub(1)).map_or(0, |&(_, shift)| shift)
    }

    /// Reads parity sectors, numbered from 0, and returns the parts that are not there.
    pub fn parity(
        &self,
        shape: &Shape,
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Vec<Range<usize>>, Error> {
        let mut holes = Vec::new();
        for (frame, offset, run) in shape.frames().runs(sectors.clone()) {
            let start = (run.start - sectors.start) * shape.sector_len;
            let part = &mut buffer[start..][..run.len() * shape.sector_len];
            let missed = self.read(offset as i64 + self.shift(frame), part)?;
            holes.extend(missed.into_iter().map(|hole| start + hole.start..start + hole.end));
        }
        Ok(holes)
    }

    fn index(&mut self, description: Description, striper: &Striper) -> Result<Index, Error> {
        let shape = description.shape()?;
        if shape.index_len > self.medium.len {
            return Err(Error::IndexLost);
        }
        let layout = shape.index();
        let rows = self.rows(description, &shape)?;
        for repair in striper.repairs(&layout, &rows) {
            let Some(data) = repair.data.into_iter().collect::<Option<Vec<_>>>() else { continue };
            let index = Index::new(shape, data.concat());
            // A fuzzer cannot guess the hash.
            if index.description == description || cfg!(fuzzing) {
                self.is_tidy &= repair.corrected == 0;
                return Ok(index);
            }
        }
        Err(Error::IndexLost)
    }

    fn rows(&mut self, description: Description, shape: &Shape) -> Result<Vec<Option<Row>>, Error> {
        let (frames, row_len) = (shape.frames(), shape.index_row_len);
        let mut heads = vec![0; frames.count * frames.head_len];
        let mut missed = Vec::with_capacity(frames.count);
        for (frame, head) in heads.chunks_mut(frames.head_len).enumerate() {
            let at = frames.offset(frame) as i64 + self.shift(frame);
            // Frames that the header only claims then take up no memory.
            if at >= self.medium.len as i64 {
                missed.push(Holes::ALL);
                continue;
            }
            let holes = self.read(at, head)?;
            let in_row = |at: usize| at.saturating_sub(HEADER_LEN);
            let holes =
                holes.iter().map(|h| Holes::touching(in_row(h.start)..in_row(h.end), row_len));
            missed.push(holes.fold(Holes::NONE, Holes::union));
        }

        self.is_tidy = self.medium.len == shape.len() && self.medium.unreadable() == 0;
        let heads = Bytes::from(heads);
        let row = |(frame, (head, holes)): (usize, (&[u8], Holes))| {
            let (header, row) = head.split_first_chunk()?;
            self.is_tidy &= *header == description.header(frame, row);
            let is_another = header::number(header).is_some_and(|number| {
                number != frame as u64 || Description::read(header) != Some(description)
            });
            let presumed = !description.resembles(header);
            let intact = !presumed && header::vouches_for(header, row);
            let row = Row { bytes: heads.slice_ref(row), intact, presumed, holes };
            (!is_another && (intact || holes != Holes::ALL)).then_some(row)
        };
        Ok(heads.chunks(frames.head_len).zip(missed).enumerate().map(row).collect())
    }
}

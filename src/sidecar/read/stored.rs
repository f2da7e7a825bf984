//! Reads indexes and parity from their places in a sidecar, which may have shifted.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use bytes::Bytes;

use crate::files::{self, Kind, Medium, Stat, Tree};
use crate::sidecar::Error;
use crate::sidecar::format::{Description, Frames, HEADER_LEN, Index, Placement, Role, Shape};
use crate::sidecar::format::{frame_number, vouches_for};
use crate::stripe::{Holes, Row, Striper};

/// How far the bytes of a file lie from their places.
#[derive(Clone, Default)]
pub(super) struct Drift(Vec<(u64, i64)>);

impl Drift {
    /// Takes pairs of a header's place and the offset at which it was seen.
    pub fn new(sightings: impl Iterator<Item = (u64, u64)>) -> Self {
        let shift = |(place, seen): (u64, u64)| (place, seen as i64 - place as i64);
        let mut shifts: Vec<_> = sightings.map(shift).collect();
        // Of two copies of a frame, the one nearer to its place is the less likely to be stray.
        shifts.sort_unstable_by_key(|&(place, shift)| (place, shift.unsigned_abs()));
        shifts.dedup_by_key(|&mut (place, _)| place);
        Self(shifts)
    }

    /// Where the byte of this place is: it goes with the last header before it.
    pub fn offset_of(&self, place: u64) -> i64 {
        let after = self.0.partition_point(|&(known, _)| known <= place);
        place as i64 + self.0.get(after.saturating_sub(1)).map_or(0, |&(_, shift)| shift)
    }

    pub fn is_none(&self) -> bool {
        self.0.iter().all(|&(_, shift)| shift == 0)
    }
}

/// An index, and how its frames were found.
pub(super) struct FoundIndex {
    pub index: Index,
    /// Every header and every row is as it was written.
    pub is_intact: bool,
    /// Some header of a base does not yet say that there is a catalogue.
    pub has_old_role: bool,
}

/// An open sidecar file.
pub struct SidecarFile {
    pub path: PathBuf,
    pub file: File,
    /// As it was when it was opened.
    pub stat: Stat,
    pub medium: Medium,
    pub placement: Placement,
    pub(super) drift: Drift,
}

impl SidecarFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let failure = Error::reading(path);
        // Opening a pipe would wait for a writer.
        if Stat::following(path).map_err(&failure)?.is_some_and(|stat| stat.kind != Kind::File) {
            return Err(Error::NotASidecar);
        }
        let file = files::open(path).map_err(&failure)?;
        let stat = Stat::of(&file).map_err(&failure)?;
        let medium = Medium::new(stat.len);
        let placement = Placement::packed([stat.len], 0);
        Ok(Self { path: path.into(), file, stat, medium, placement, drift: Drift::default() })
    }

    /// Keeps other repairs and updates away until the file is closed.
    pub fn lock(&self) -> Result<(), Error> {
        if files::lock(&self.file) { self.expect_unchanged() } else { Err(Error::Busy) }
    }

    /// The same file, open for writing too.
    pub fn open_for_update(&self) -> Result<File, Error> {
        let tree = Tree::following(&self.path)?;
        let file = tree.above().edit(tree.name()).map_err(Error::writing(&self.path))?;
        self.expect_unchanged().map(|()| file)
    }

    /// Fails if the path no longer leads to the bytes that were opened.
    pub fn expect_unchanged(&self) -> Result<(), Error> {
        let now = Stat::following(&self.path).map_err(Error::reading(&self.path))?;
        let is_same = |now: Stat| {
            (now.identity(), now.len, now.time)
                == (self.stat.identity(), self.stat.len, self.stat.time)
        };
        if now.is_some_and(is_same) { Ok(()) } else { Err(Error::Changed(self.path.clone())) }
    }

    /// Reads at an offset of the file, and returns the parts that are not there.
    pub(super) fn read(&self, at: i64, buffer: &mut [u8]) -> Result<Vec<Range<usize>>, Error> {
        self.medium.read(&self.file, at, buffer).map_err(Error::reading(&self.path))
    }

    /// As [`read`](Self::read), at an offset of a segment.
    pub(super) fn read_segment(
        &self,
        segment: usize,
        offset: u64,
        buffer: &mut [u8],
    ) -> Result<Vec<Range<usize>>, Error> {
        let mut holes = Vec::new();
        for (place, part) in self.placement.pieces(segment, offset, buffer.len()) {
            let missed = self.read(self.drift.offset_of(place), &mut buffer[part.clone()])?;
            holes.extend(
                missed.into_iter().map(|hole| part.start + hole.start..part.start + hole.end),
            );
        }
        Ok(holes)
    }

    /// Reads parity sectors of a segment, numbered from 0, and returns the parts that are not there.
    pub fn parity(
        &self,
        (segment, shape): (usize, &Shape),
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Vec<Range<usize>>, Error> {
        let mut holes = Vec::new();
        for (_, offset, run) in shape.frames().runs(sectors.clone()) {
            let start = (run.start - sectors.start) * shape.sector_len;
            let part = &mut buffer[start..][..run.len() * shape.sector_len];
            let missed = self.read_segment(segment, offset, part)?;
            holes.extend(missed.into_iter().map(|hole| start + hole.start..start + hole.end));
        }
        Ok(holes)
    }

    /// The index with this description, or `None` if it is beyond repair. `read_head` reads a
    /// frame's header and row, as [`read`](Self::read) does.
    pub(super) fn index(
        &self,
        description: Description,
        striper: &Striper,
        read_head: impl Fn(usize, &mut [u8]) -> Result<Vec<Range<usize>>, Error>,
    ) -> Result<Option<FoundIndex>, Error> {
        let shape = description.index_shape()?;
        if shape.len > self.medium.len {
            return Ok(None);
        }
        let layout = shape.layout();
        let heads = Heads::read(description, &shape.frames(), read_head)?;
        for repair in striper.repairs(&layout, &heads.rows) {
            let Some(data) = repair.data.into_iter().collect::<Option<Vec<_>>>() else { continue };
            let mut index = Index::new(shape, description, data.concat());
            // A fuzzer cannot guess the hash.
            if index.description == description || cfg!(fuzzing) {
                index.description = description;
                let is_intact = heads.are_intact && repair.corrected == 0;
                return Ok(Some(FoundIndex {
                    index,
                    is_intact,
                    has_old_role: heads.have_old_role,
                }));
            }
        }
        Ok(None)
    }
}

impl Drop for SidecarFile {
    fn drop(&mut self) {
        // Closing is not enough while a child that another thread has forked holds the file too.
        let _ = self.file.unlock();
    }
}

/// The rows of an index window as they were read.
struct Heads {
    rows: Vec<Option<Row>>,
    are_intact: bool,
    have_old_role: bool,
}

impl Heads {
    fn read(
        description: Description,
        frames: &Frames,
        read_head: impl Fn(usize, &mut [u8]) -> Result<Vec<Range<usize>>, Error>,
    ) -> Result<Self, Error> {
        let row_len = frames.head_len - HEADER_LEN;
        let is_base = matches!(description.role(), Ok(Role::Base));
        let mut heads = Self { rows: Vec::new(), are_intact: true, have_old_role: false };
        let mut head = vec![0; frames.head_len];
        for frame in 0..frames.count {
            let in_row = |at: usize| at.saturating_sub(HEADER_LEN);
            let missed = read_head(frame, &mut head)?.into_iter();
            let holes = missed.map(|it| Holes::touching(in_row(it.start)..in_row(it.end), row_len));
            let holes = holes.fold(Holes::NONE, Holes::union);
            let (header, row) = head.split_first_chunk().expect("a head starts with a header");

            let found = Description::read(header);
            let is_own = found.is_some_and(|found| found.identity() == description.identity());
            let written = found.filter(|_| is_own && is_base).unwrap_or(description);
            heads.are_intact &= *header == written.header(frame, row) && holes == Holes::NONE;
            heads.have_old_role |= written != description;

            let is_another = frame_number(header).is_some_and(|it| it != frame as u64 || !is_own);
            let presumed = !description.resembles(header);
            let intact = !presumed && vouches_for(header, row);
            // Frames that the header only claims take up no memory.
            let is_present = !is_another && (intact || holes != Holes::ALL);
            let row = || Row { bytes: Bytes::copy_from_slice(row), intact, presumed, holes };
            heads.rows.push(is_present.then(row));
        }
        Ok(heads)
    }
}

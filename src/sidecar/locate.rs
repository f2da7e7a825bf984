//! Finds frames wherever they lie, and tells a sidecar from a container.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::ops::ControlFlow;

use memchr::memmem;

use super::header::{self, Description, HEADER_LEN, Header, MARKER};
use super::medium::{BLOCK, Medium, blocks};
use crate::container;
use crate::stripe::majority;

/// Damaged headers kept for a vote.
const BALLOTS: usize = 255;

/// The intact headers of one sidecar.
#[derive(Default)]
pub(super) struct Sightings {
    /// Frames, and how far each lies from its place.
    pub shifts: Vec<(usize, i64)>,
    in_place: usize,
}

#[derive(Default)]
struct Census {
    sidecars: BTreeMap<Description, Sightings>,
    ballots: Vec<Header>,
}

impl Census {
    /// Reads the first `len` bytes, and shows `watch` each block once its headers are counted.
    fn take<T>(
        &mut self,
        (file, medium): (&File, &Medium),
        len: u64,
        mut watch: impl FnMut(&Self, &[u8]) -> ControlFlow<T>,
    ) -> io::Result<Option<T>> {
        let mut buffer = vec![0; BLOCK.min(len as usize) + HEADER_LEN - 1];
        for block in blocks(len) {
            medium.read(file, block.start as i64, &mut buffer)?;
            for at in memmem::find_iter(&buffer, &MARKER) {
                if let Some(header) = buffer[at..].first_chunk() {
                    self.count(block.start + at as u64, header);
                }
            }
            if let ControlFlow::Break(result) = watch(self, &buffer) {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    fn count(&mut self, offset: u64, header: &Header) {
        let Some(description) = Description::read(header) else {
            if self.ballots.len() < BALLOTS {
                self.ballots.push(*header);
            }
            return;
        };
        let sightings = self.sidecars.entry(description).or_default();
        if let (Ok(shape), Some(frame)) = (description.shape(), header::number(header))
            && let frames = shape.frames()
            && frame < frames.count as u64
        {
            let shift = offset as i64 - frames.offset(frame as usize) as i64;
            sightings.shifts.push((frame as usize, shift));
            sightings.in_place += usize::from(shift == 0);
        }
    }

    /// The description that has the majority in each bit, if its checksum agrees.
    fn elected(&self) -> Option<Description> {
        Description::read(&majority(&self.ballots))
    }
}

/// The sidecars that the file has frames of, the likeliest first. Parity can repeat the data, so
/// a protected sidecar may show in its own sidecar; but never at its own offsets.
pub(super) fn candidates(
    file: &File,
    medium: &Medium,
) -> io::Result<Vec<(Description, Sightings)>> {
    let mut census = Census::default();
    census.take((file, medium), medium.len, |_, _| ControlFlow::<()>::Continue(()))?;
    if let Some(description) = census.elected() {
        census.sidecars.entry(description).or_default();
    }
    let mut found: Vec<_> = census.sidecars.into_iter().collect();
    found.sort_by_key(|(_, seen)| std::cmp::Reverse((seen.in_place, seen.shifts.len())));
    Ok(found)
}

/// A kind of file that zech writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// See [`container`].
    Container,
    /// See [`Sidecar`](super::Sidecar).
    Sidecar,
}

/// Tells what a regular file is, though it be damaged or hold a file
/// of the other kind. Reading stops at the first evidence. `None` means that there is none, and
/// leaves open a container with very heavy noise.
pub fn recognise(file: &File) -> io::Result<Option<Format>> {
    let medium = Medium::new(file.metadata()?.len());
    let judge = |census: &Census, block: &[u8]| {
        // Within a container, each frame's header pushes a sidecar further from its place.
        if census.sidecars.values().any(|seen| 2 * seen.in_place > seen.shifts.len()) {
            ControlFlow::Break(Format::Sidecar)
        } else if memmem::find_iter(block, &container::MARKER).nth(1).is_some() {
            ControlFlow::Break(Format::Container)
        } else if census.sidecars.values().any(|seen| seen.shifts.len() > 8) {
            ControlFlow::Break(Format::Sidecar)
        } else {
            ControlFlow::Continue(())
        }
    };
    let mut census = Census::default();
    let format = census.take((file, &medium), medium.len, judge)?;
    let has_trace = || !census.sidecars.is_empty() || census.elected().is_some();
    Ok(format.or_else(|| has_trace().then_some(Format::Sidecar)))
}

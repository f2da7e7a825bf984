//! Finds frames wherever they lie, and tells a sidecar from a container.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::ops::ControlFlow;

use memchr::memmem;

use crate::container;
use crate::files::{BLOCK, Medium, Stat, blocks};
use crate::sidecar::format::{Description, HEADER_LEN, Header, MARKER, Role, frame_number};
use crate::stripe::majority;

/// Damaged headers kept for a vote.
const BALLOTS: usize = 255;

/// The intact headers that have one description.
#[derive(Default)]
pub(super) struct Sightings {
    /// Each one's frame number, and its offset in the file.
    pub frames: Vec<(usize, u64)>,
    /// The role that they give, and that of a base with a catalogue if any does.
    pub role: Option<Role>,
    /// How many lie where they would in a file that starts with their frame 0.
    in_place: usize,
}

/// The headers in a file.
#[derive(Default)]
pub(super) struct Headers {
    /// By the identity of their description.
    pub intact: BTreeMap<Description, Sightings>,
    damaged: Vec<Header>,
}

impl Headers {
    /// Reads all of a file. A description that only a vote can give has no sightings.
    pub fn find(file: &File, medium: &Medium) -> io::Result<Self> {
        let mut headers = Self::default();
        headers.scan(file, medium, |_, _| ControlFlow::<()>::Continue(()))?;
        if let Some(description) = headers.elected() {
            headers.sightings_of(description);
        }
        Ok(headers)
    }

    /// The bases that the file has frames of, the likeliest first. Parity can repeat the data, so
    /// a protected sidecar may show in its own sidecar; but never at its own offsets.
    pub fn bases(&self) -> Vec<(Description, &Sightings)> {
        let all = self.intact.iter().map(|(&description, seen)| (description, seen));
        let is_later =
            |seen: &Sightings| matches!(seen.role, Some(Role::Segment | Role::Catalogue));
        let mut bases: Vec<_> = all.filter(|(_, seen)| !is_later(seen)).collect();
        bases.sort_by_key(|(_, seen)| std::cmp::Reverse((seen.in_place, seen.frames.len())));
        bases
    }

    /// The frames that were seen with this description.
    pub fn frames_of(&self, description: Description) -> &[(usize, u64)] {
        self.intact.get(&description.identity()).map_or(&[], |seen| &seen.frames)
    }

    /// Shows `watch` each block once its headers are counted, until it breaks.
    fn scan<T>(
        &mut self,
        file: &File,
        medium: &Medium,
        mut watch: impl FnMut(&Self, &[u8]) -> ControlFlow<T>,
    ) -> io::Result<Option<T>> {
        let mut buffer = vec![0; medium.len.min(BLOCK as u64) as usize + HEADER_LEN - 1];
        for block in blocks(medium.len) {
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

    fn sightings_of(&mut self, description: Description) -> &mut Sightings {
        let sightings = self.intact.entry(description.identity()).or_default();
        if sightings.role != Some(Role::Base) {
            sightings.role = description.role().ok();
        }
        sightings
    }

    fn count(&mut self, offset: u64, header: &Header) {
        let Some(description) = Description::read(header) else {
            if self.damaged.len() < BALLOTS {
                self.damaged.push(*header);
            }
            return;
        };
        let sightings = self.sightings_of(description);
        if let (Ok(index), Some(frame)) = (description.index_shape(), frame_number(header))
            && frame < index.frames().count as u64
        {
            let frame = frame as usize;
            let place = description.shape().map(|shape| shape.frames().offset(frame));
            sightings.frames.push((frame, offset));
            sightings.in_place += usize::from(place.is_ok_and(|place| place == offset));
        }
    }

    /// The description that has the majority in each bit, if its checksum agrees.
    fn elected(&self) -> Option<Description> {
        Description::read(&majority(&self.damaged))
    }
}

/// A kind of file that zech writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// See [`container`].
    Container,
    /// See [`Sidecar`](crate::sidecar::Sidecar).
    Sidecar,
}

/// Tells what a regular file is, though it be damaged or hold a file
/// of the other kind. Reading stops at the first evidence. `None` means that there is none, and
/// leaves open a container with very heavy noise.
pub fn recognise(file: &File) -> io::Result<Option<Format>> {
    let medium = Medium::new(Stat::of(file)?.len);
    let judge = |headers: &Headers, block: &[u8]| {
        // Within a container, each frame's header pushes a sidecar further from its place.
        if headers.intact.values().any(|seen| 2 * seen.in_place > seen.frames.len()) {
            ControlFlow::Break(Format::Sidecar)
        } else if memmem::find_iter(block, &container::MARKER).nth(1).is_some() {
            ControlFlow::Break(Format::Container)
        } else if headers.intact.values().any(|seen| seen.frames.len() > 8) {
            ControlFlow::Break(Format::Sidecar)
        } else {
            ControlFlow::Continue(())
        }
    };
    let mut headers = Headers::default();
    let format = headers.scan(file, &medium, judge)?;
    let has_trace = || !headers.intact.is_empty() || headers.elected().is_some();
    Ok(format.or_else(|| has_trace().then_some(Format::Sidecar)))
}

//! Chooses the base and the newest whole catalogue, and reads the indexes.
//!
//! An undamaged sidecar starts with a header of its base and ends with its catalogue, if it has
//! one. Anything else takes a search of the whole file.

use super::locate::{Headers, Sightings};
use super::stored::{Drift, FoundIndex, SidecarFile};
use crate::sidecar::Error;
use crate::sidecar::format::{Catalogue, Description, GAPS, HEADER_LEN, Header, IndexShape};
use crate::sidecar::format::{Manifest, Placement, Role, Segment};
use crate::stripe::{Striper, majority};

/// The file may hold frames of several sidecars. Each one tried costs a pass.
const CANDIDATES: usize = 4;

/// Catalogues that are tried for a base, the newest first. An update leaves at most four.
const CATALOGUES: usize = 8;

/// The state of all but the parity sectors, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    /// All is as it was written.
    Intact,
    /// So it is, but an update was stopped. The next one tidies up.
    Unfinished,
    /// A copy of the catalogue is damaged or out of date. An update writes both anyway.
    CatalogueDamaged,
    Damaged,
}

/// What a sidecar says.
pub struct Loaded {
    pub manifest: Manifest,
    pub segments: Vec<Segment>,
    pub catalogue: Option<Catalogue>,
    pub condition: Condition,
    /// The highest generation of which any frame was seen.
    pub newest_generation: u64,
    /// Bytes after the end that no update has left there.
    pub surplus: u64,
}

/// Also sets the file's placement and drift.
pub fn load(file: &mut SidecarFile, striper: &Striper) -> Result<Loaded, Error> {
    let mut loader = Loader { file, striper, headers: Headers::default() };
    if let Some(base) = Description::read(&loader.header_at(0)?)
        && let Ok(role @ (Role::Version1 | Role::Alone | Role::Base)) = base.role()
        && base.shape().is_ok_and(|shape| role == Role::Base || shape.len() == loader.len())
        && let Ok(loaded) = loader.with_base(base)
        && loaded.condition == Condition::Intact
    {
        return Ok(loaded);
    }

    let found = Headers::find(&loader.file.file, &loader.file.medium);
    loader.headers = found.map_err(Error::reading(&loader.file.path))?;
    let with_role = |(base, seen): (Description, &Sightings)| {
        seen.role.map_or(base, |role| base.with_role(role))
    };
    let bases: Vec<_> =
        loader.headers.bases().into_iter().take(CANDIDATES).map(with_role).collect();
    let mut failure = None;
    for base in bases {
        match loader.with_base(base) {
            Ok(loaded) => return Ok(loaded),
            // Another candidate would be a sidecar that this one holds.
            Err(error @ Error::Read(..)) => return Err(error),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    if loader.file.medium.unreadable() > loader.len() / 2 {
        let cause = std::io::Error::other("most of it is unreadable; check its disk");
        return Err(Error::Read(loader.file.path.clone(), cause));
    }
    let has_frames = !loader.headers.intact.is_empty();
    Err(failure.unwrap_or(if has_frames { Error::IndexLost } else { Error::NotASidecar }))
}

struct Loader<'a> {
    file: &'a mut SidecarFile,
    striper: &'a Striper,
    /// Empty until the file has been searched.
    headers: Headers,
}

impl Loader<'_> {
    fn len(&self) -> u64 {
        self.file.medium.len
    }

    fn header_at(&self, offset: i64) -> Result<Header, Error> {
        let mut header = [0; HEADER_LEN];
        self.file.read(offset, &mut header).map(|_| header)
    }

    fn with_base(&mut self, base: Description) -> Result<Loaded, Error> {
        let alone = Placement::packed([base.shape()?.len()], 0);
        let candidates = self.catalogues(&base, &alone)?;
        let catalogue = self.newest_whole(&candidates, &base, &alone)?;
        let descriptions = match &catalogue {
            Some(catalogue) => catalogue.segments.clone(),
            None if base.role()? == Role::Base => return Err(Error::IndexLost),
            None => vec![base],
        };
        self.file.placement = catalogue.as_ref().map_or(alone, |it| it.placement.clone());
        self.file.drift = self.drift(&descriptions)?;

        let mut condition =
            if self.file.drift.is_none() { Condition::Intact } else { Condition::Damaged };
        let mut windows = Vec::new();
        for (number, &description) in descriptions.iter().enumerate() {
            let frames = description.shape()?.frames();
            let read =
                |frame, head: &mut [u8]| self.file.read_segment(number, frames.offset(frame), head);
            let found = self.file.index(description, self.striper, read)?;
            condition = condition.max(match &found {
                None if number == 0 => return Err(Error::IndexLost),
                None | Some(FoundIndex { is_intact: false, .. }) => Condition::Damaged,
                Some(FoundIndex { has_old_role: true, .. }) => Condition::Unfinished,
                Some(_) => Condition::Intact,
            });
            windows.push((description, found.map(|found| found.index)));
        }

        let end = catalogue.as_ref().map_or(self.file.placement.trailer, Catalogue::end);
        let is_leftover = |&it: &Description| self.headers.frames_of(it).iter().any(|f| f.1 >= end);
        let has_leftovers = candidates.iter().map(|(_, it)| it).any(is_leftover);
        let surplus = if has_leftovers { 0 } else { self.len().saturating_sub(end) };
        if surplus > 0 || self.len() < self.file.placement.catalogue() {
            condition = Condition::Damaged;
        } else if has_leftovers {
            condition = condition.max(Condition::Unfinished);
        }

        let index = windows[0].1.as_ref().ok_or(Error::IndexLost)?;
        let mut manifest = Manifest::in_base(index, &base.shape()?)?;
        if let Some(catalogue) = &catalogue {
            manifest = catalogue.amend(manifest)?;
            // The gaps are filled before what an update has left is cut off.
            if !has_leftovers {
                condition = condition.max(self.condition_of(catalogue)?);
            }
        }
        let segments = Segment::all(windows, &manifest.entries)?;
        let newest_generation = candidates.first().map_or(0, |&(generation, _)| generation);
        Ok(Loaded { manifest, segments, catalogue, condition, newest_generation, surplus })
    }

    /// The generations and descriptions of the catalogues that the base may have, the newest first.
    fn catalogues(
        &self,
        base: &Description,
        alone: &Placement,
    ) -> Result<Vec<(u64, Description)>, Error> {
        let mut all: Vec<_> = self.headers.intact.keys().copied().collect();
        // Noise may have left no header intact, so those at the known places are put to a vote.
        if base.role()? == Role::Base {
            let in_gaps = (0..GAPS).map(|number| alone.gap(number).start as i64).collect();
            let at_end = IndexShape::ROW_LENS.map(|row_len| {
                let from_end =
                    |frame: i64| self.len() as i64 - frame * (HEADER_LEN + row_len) as i64;
                (1..=31).map(from_end).collect::<Vec<_>>()
            });
            for offsets in at_end.into_iter().chain([in_gaps]) {
                let headers = offsets.into_iter().map(|offset| self.header_at(offset));
                all.extend(Description::read(&majority(&headers.collect::<Result<Vec<_>, _>>()?)));
            }
        }
        let mut own: Vec<_> =
            all.iter().filter_map(|it| Some((it.generation_for(base)?, *it))).collect();
        own.sort_unstable_by(|a, b| b.cmp(a));
        own.dedup();
        own.truncate(CATALOGUES);
        Ok(own)
    }

    fn newest_whole(
        &self,
        candidates: &[(u64, Description)],
        base: &Description,
        alone: &Placement,
    ) -> Result<Option<Catalogue>, Error> {
        for &(_, description) in candidates {
            let Ok(shape) = description.index_shape() else { continue };
            let frames = shape.frames();
            let start = self.len().saturating_sub(frames.len());
            let at_end = |frame| start + frames.offset(frame);
            let in_gaps = |frame| alone.spread_frame(&frames, frame);
            for place_of in [&at_end as &dyn Fn(usize) -> u64, &in_gaps] {
                let seen = self.headers.frames_of(description).iter();
                let drift = Drift::new(seen.map(|&(frame, offset)| (place_of(frame), offset)));
                let read =
                    |frame, head: &mut [u8]| self.file.read(drift.offset_of(place_of(frame)), head);
                if let Some(found) = self.file.index(description, self.striper, read)? {
                    return Catalogue::parse(&found.index, base).map(Some);
                }
            }
        }
        Ok(None)
    }

    fn drift(&self, descriptions: &[Description]) -> Result<Drift, Error> {
        let mut sightings = Vec::new();
        for (number, &description) in descriptions.iter().enumerate() {
            let frames = description.shape()?.frames();
            let place_of = |frame| self.file.placement.locate(number, frames.offset(frame)).0;
            // Until a gap is filled, it still has the headers that it displaces.
            let is_stale = |&&(frame, offset): &&(usize, u64)| {
                number == 0 && offset == frames.offset(frame) && offset != place_of(frame)
            };
            let seen = self.headers.frames_of(description).iter().filter(|seen| !is_stale(seen));
            sightings.extend(seen.map(|&(frame, offset)| (place_of(frame), offset)));
        }
        Ok(Drift::new(sightings.into_iter()))
    }

    /// Compares the catalogue's copies with what they should be.
    fn condition_of(&self, catalogue: &Catalogue) -> Result<Condition, Error> {
        let Catalogue { placement, .. } = catalogue;
        let bytes = catalogue.to_frames(self.striper);
        let is_at = |offset: u64, expected: &[u8]| {
            let mut found = vec![0; expected.len()];
            Ok::<_, Error>(
                self.file.read(offset as i64, &mut found)?.is_empty() && found == expected,
            )
        };
        if !is_at(placement.catalogue(), &bytes)? {
            return Ok(Condition::CatalogueDamaged);
        }
        if !catalogue.is_settled() {
            return Ok(Condition::Unfinished);
        }
        for (offset, expected) in catalogue.gaps(&bytes) {
            if !is_at(offset, &expected)? {
                return Ok(Condition::CatalogueDamaged);
            }
        }
        Ok(Condition::Intact)
    }
}

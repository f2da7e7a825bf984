//! The catalogue: the segments, where they lie, and how the manifest differs from the base's.
//!
//! Its size follows the changes since the base was written, and not the number of files.

use std::path::{Path, PathBuf};

use super::header::{Description, Role};
use super::index::Index;
use super::manifest::{Entry, MALFORMED, Manifest, read_excludes};
use super::placement::{GAPS, Placement};
use super::shape::{Frames, IndexShape};
use crate::files::wire::{self, Fields};
use crate::files::{LONGEST_PATH, plain_name};
use crate::sidecar::Error;
use crate::stripe::Striper;

/// The most segments in a sidecar, the base included.
const MOST_SEGMENTS: u64 = 255;
const FURTHEST: u64 = 1 << 62;

#[derive(Clone)]
pub struct Catalogue {
    /// Counts the catalogues that were written for one base.
    pub generation: u64,
    /// The base first.
    pub segments: Vec<Description>,
    pub placement: Placement,
    /// The excludes, the entries of the base that are gone, and the entries that it lacks.
    amendments: Vec<u8>,
}

impl Catalogue {
    /// Describes `manifest` by `base`, the manifest in the first segment.
    pub fn new(
        generation: u64,
        segments: Vec<Description>,
        placement: Placement,
        (base, manifest): (&Manifest, &Manifest),
    ) -> Self {
        let mut dropped = Vec::new();
        let mut added = Vec::new();
        let mut entries = manifest.entries.iter().peekable();
        for (number, old) in base.entries.iter().enumerate() {
            if entries.next_if_eq(&old).is_some() {
                continue;
            }
            added.extend(std::iter::from_fn(|| entries.next_if(|entry| entry.path < old.path)));
            if entries.next_if_eq(&old).is_none() {
                dropped.push(number as u64);
            }
        }
        added.extend(entries);

        let mut amendments = Vec::new();
        let bytes = &mut amendments;
        manifest.put_excludes(bytes);
        wire::put_number(bytes, dropped.len() as u64);
        for (before, number) in [0].iter().chain(&dropped).zip(&dropped) {
            wire::put_number(bytes, number - before);
        }
        let mut before = Path::new("");
        for entry in added {
            put_entry(bytes, before, entry);
            before = &entry.path;
        }
        Self { generation, segments, placement, amendments }
    }

    /// The sizes of its window, which do not depend on the placement. Each copy has the code of
    /// the base's index.
    pub fn shape(&self) -> IndexShape {
        let parity = self.segments[0].index_shape().expect("the base is valid").parity;
        IndexShape::choose((self.locations().len() + self.amendments.len()) as u64, parity)
    }

    pub fn frames(&self) -> Frames {
        self.shape().frames()
    }

    /// Bytes in the sidecar.
    pub fn end(&self) -> u64 {
        self.placement.catalogue() + self.frames().len()
    }

    /// Whether this is the last catalogue of an update: no space is unused, and the gaps hold it.
    pub fn is_settled(&self) -> bool {
        self.placement.is_packed() && self.placement.gap_len >= Placement::gap_for(&self.frames())
    }

    /// The same in its settled placement. `None` if the base is too short to hold it.
    pub fn settled(&self) -> Option<Self> {
        let lens = self.placement.segments.iter().map(|place| place.end - place.start);
        let gap_len = self.placement.gap_len.max(Placement::gap_for(&self.frames()));
        let placement = Placement::packed(lens, gap_len);
        (gap_len <= placement.widest_gap()).then(|| Self { placement, ..self.clone() })
    }

    /// Its frames, end to end.
    pub fn to_frames(&self, striper: &Striper) -> Vec<u8> {
        let shape = self.shape();
        let description = Description::of_catalogue(&shape, &self.segments[0], self.generation);
        let bytes = [&self.locations()[..], &self.amendments].concat();
        Index::new(shape, description, bytes).heads(striper).collect::<Vec<_>>().concat()
    }

    /// The offset and the bytes of each gap, for a settled catalogue with these frames.
    pub fn gaps<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = (u64, Vec<u8>)> + 'a {
        let frames = self.frames();
        (0..GAPS).map(move |number| {
            let held = Placement::frames_in_gap(&frames, number);
            let mut gap = bytes[held.start * frames.head_len..held.end * frames.head_len].to_vec();
            gap.resize(self.placement.gap_len as usize, 0);
            (self.placement.gap(number).start, gap)
        })
    }

    fn locations(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.extend(self.placement.gap_len.to_le_bytes());
        bytes.extend(self.placement.trailer.to_le_bytes());
        wire::put_number(&mut bytes, self.segments.len() as u64);
        for (description, place) in self.segments.iter().zip(&self.placement.segments) {
            bytes.extend(description.0);
            bytes.extend(place.start.to_le_bytes());
        }
        bytes
    }

    /// Checks all but the amendments, which need the base's manifest.
    pub fn parse(index: &Index, base: &Description) -> Result<Self, Error> {
        let read = || {
            let fields = &mut Fields(index.bytes());
            let offset = |fields: &mut Fields| {
                fields.array().map(u64::from_le_bytes).filter(|&offset| offset < FURTHEST)
            };
            let mut placement = Placement {
                segments: Vec::new(),
                gap_len: offset(fields)?,
                trailer: offset(fields)?,
            };
            let mut segments = Vec::new();
            let mut end = 0;
            for number in 0..fields.number(MOST_SEGMENTS)? {
                let description = Description::read(fields.take(size_of::<Description>())?)?;
                let start = offset(fields)?;
                let is_in_place = match description.role().ok()? {
                    Role::Base => number == 0 && start == 0,
                    Role::Segment => number > 0 && start >= end,
                    _ => false,
                };
                end = start.checked_add(description.shape().ok().filter(|_| is_in_place)?.len())?;
                segments.push(description);
                placement.segments.push(start..end);
            }
            let is_sound = segments.first()?.identity() == base.identity()
                && placement.trailer >= end
                && placement.gap_len <= placement.widest_gap();
            let generation = index.description.generation_for(base).filter(|&n| n < FURTHEST)?;
            let catalogue = Self { generation, segments, placement, amendments: fields.0.into() };
            (is_sound && catalogue.shape() == index.shape).then_some(catalogue)
        };
        read().ok_or(Error::Invalid("a malformed catalogue"))
    }

    /// Turns the base's manifest into the present one.
    pub fn amend(&self, mut manifest: Manifest) -> Result<Manifest, Error> {
        self.apply(&mut manifest).ok_or(MALFORMED)?;
        // Sorting finds the two rising runs, and merges them.
        manifest.entries.sort_by(|a, b| a.path.cmp(&b.path));
        let mut folders: Vec<&Path> = Vec::new();
        let has_place = |number: usize| {
            let entry = &manifest.entries[number];
            let depth = entry.path.iter().count();
            let is_in_folder = match entry.path.parent() {
                Some(parent) => folders.get(depth - 1) == Some(&parent),
                None => true,
            };
            folders.truncate(depth);
            folders.extend(entry.is_folder.then_some(&*entry.path));
            is_in_folder && (number == 0 || manifest.entries[number - 1].path != entry.path)
        };
        let is_tree = !manifest.entries.is_empty() && (0..manifest.entries.len()).all(has_place);
        if is_tree { Ok(manifest) } else { Err(MALFORMED) }
    }

    fn apply(&self, manifest: &mut Manifest) -> Option<()> {
        let fields = &mut Fields(&self.amendments);
        manifest.excludes = read_excludes(fields)?;
        let mut is_dropped = vec![false; manifest.entries.len()];
        let mut number = 0;
        for _ in 0..fields.number(is_dropped.len() as u64)? {
            number += fields.number(is_dropped.len() as u64)? as usize;
            *is_dropped.get_mut(number)? = true;
        }
        let mut is_dropped = is_dropped.into_iter();
        manifest.entries.retain(|_| is_dropped.next() == Some(false));
        let mut before = PathBuf::new();
        while !fields.0.is_empty() {
            let entry = self.read_entry(fields, &before)?;
            before.clone_from(&entry.path);
            manifest.entries.push(entry);
        }
        Some(())
    }

    fn read_entry(&self, fields: &mut Fields, before: &Path) -> Option<Entry> {
        let shared = fields.number(before.iter().count() as u64)?;
        let mut path: PathBuf = before.iter().take(shared as usize).collect();
        for _ in 0..fields.number(LONGEST_PATH as u64)? {
            path.push(plain_name(fields.bytes(LONGEST_PATH)?)?);
        }
        let path = Some(path).filter(|path| path.as_os_str().len() <= LONGEST_PATH)?;
        let mut entry = Entry::read_attributes(fields, path, FURTHEST)?;
        if entry.len > 0 {
            entry.segment = fields.number(self.segments.len() as u64 - 1)? as usize;
            let data_len = self.segments[entry.segment].shape().ok()?.data_len;
            entry.start = fields.number(data_len.checked_sub(entry.len)?)?;
        }
        Some(entry)
    }
}

/// The path leaves out the leading names that it shares with the one `before`.
fn put_entry(bytes: &mut Vec<u8>, before: &Path, entry: &Entry) {
    let shared = before.iter().zip(&entry.path).take_while(|(a, b)| a == b).count();
    let names = || entry.path.iter().skip(shared);
    wire::put_number(bytes, shared as u64);
    wire::put_number(bytes, names().count() as u64);
    names().for_each(|name| wire::put_bytes(bytes, name.as_encoded_bytes()));
    entry.put_attributes(bytes);
    if entry.len > 0 {
        wire::put_number(bytes, entry.segment as u64);
        wire::put_number(bytes, entry.start);
    }
}

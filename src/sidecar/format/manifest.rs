//! The list of files and folders.
//!
//! An entry holds one name and its depth, so no path can be absolute or lead upwards.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::index::Index;
use super::shape::Shape;
use crate::files::wire::{self, Fields};
use crate::files::{Digest, LONGEST_PATH, Time, plain_name};
use crate::sidecar::Error;

const FOLDER: u64 = 0o10000;
const MODE: u64 = 0o7777;

pub(super) const MALFORMED: Error = Error::Invalid("a malformed list of files");

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// Within the protected folder. Empty for the first entry: the protected file or folder itself.
    pub path: PathBuf,
    pub is_folder: bool,
    pub mode: u32,
    pub time: Time,
    /// The segment that protects the file, and where it starts in that segment's data. Both are 0
    /// for a folder or an empty file.
    pub segment: usize,
    pub start: u64,
    pub len: u64,
    pub hash: u128,
}

impl Entry {
    /// Where the file lies in its segment's data.
    pub fn bytes(&self) -> Range<u64> {
        self.start..self.start + self.len
    }

    pub fn digest(&self) -> Digest {
        Digest { len: self.len, hash: self.hash }
    }

    /// Appends the kind, the mode and the time, and a file's length and hash.
    pub(super) fn put_attributes(&self, bytes: &mut Vec<u8>) {
        wire::put_number(bytes, u64::from(self.mode) | if self.is_folder { FOLDER } else { 0 });
        wire::put_time(bytes, self.time);
        if !self.is_folder {
            wire::put_digest(bytes, self.digest());
        }
    }

    /// Reads what [`put_attributes`](Self::put_attributes) wrote.
    pub(super) fn read_attributes(
        fields: &mut Fields,
        path: PathBuf,
        longest: u64,
    ) -> Option<Self> {
        let flags = fields.number(FOLDER | MODE)?;
        let is_folder = flags & FOLDER != 0;
        let mode = (flags & MODE) as u32;
        let mut entry = Self { path, is_folder, mode, time: fields.time()?, ..Self::default() };
        if !is_folder {
            Digest { len: entry.len, hash: entry.hash } = fields.digest(longest)?;
        }
        Some(entry)
    }
}

/// Each folder comes just before its contents, which are in the order of their names' bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    /// The name of the protected file or folder.
    pub name: PathBuf,
    pub entries: Vec<Entry>,
    /// Patterns, in the syntax of gitignore, for what is not protected.
    pub excludes: Vec<Vec<u8>>,
}

impl Manifest {
    pub fn is_folder(&self) -> bool {
        self.entries[0].is_folder
    }

    /// Bytes in all the files.
    pub fn data_len(&self) -> u64 {
        self.entries.iter().map(|entry| entry.len).sum()
    }

    /// The number of the entry with this path.
    pub fn find(&self, path: &Path) -> Option<usize> {
        self.entries.binary_search_by(|entry| entry.path.as_path().cmp(path)).ok()
    }

    /// What the files that are not empty hold.
    pub fn contents(&self) -> HashSet<Digest> {
        self.entries.iter().filter(|entry| entry.len > 0).map(Entry::digest).collect()
    }

    /// Puts the files of this segment and of all later ones end to end in this one. Returns the
    /// length of its data.
    pub fn pack_from(&mut self, segment: usize) -> u64 {
        let mut len = 0;
        for entry in self.entries.iter_mut().filter(|it| it.len > 0 && it.segment >= segment) {
            entry.segment = segment;
            entry.start = len;
            len += entry.len;
        }
        len
    }

    /// As a base holds it, which has all of the files end to end.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for entry in &self.entries {
            let name = entry.path.file_name().unwrap_or(self.name.as_os_str());
            wire::put_number(&mut bytes, entry.path.components().count() as u64);
            wire::put_bytes(&mut bytes, name.as_encoded_bytes());
            entry.put_attributes(&mut bytes);
        }
        if !self.excludes.is_empty() {
            wire::put_number(&mut bytes, 0);
            self.put_excludes(&mut bytes);
        }
        bytes
    }

    /// The manifest in the index of a base with this shape.
    pub fn in_base(index: &Index, shape: &Shape) -> Result<Self, Error> {
        Self::parse(&index.bytes()[shape.checks_len() as usize..], shape.data_len)
    }

    fn parse(bytes: &[u8], data_len: u64) -> Result<Self, Error> {
        let fields = &mut Fields(bytes);
        let mut manifest = Self::default();
        // The entry before, and the folders above it: each one's number and name.
        let mut ancestry: Vec<(usize, &[u8])> = Vec::new();
        let mut start = 0;
        while !fields.0.is_empty() {
            let depth = fields.number(ancestry.len() as u64).ok_or(MALFORMED)? as usize;
            if depth == 0 && !ancestry.is_empty() {
                let excludes = read_excludes(fields).filter(|_| fields.0.is_empty());
                manifest.excludes = excludes.ok_or(MALFORMED)?;
                break;
            }
            let name = fields.bytes(LONGEST_PATH).ok_or(MALFORMED)?;
            let plain = plain_name(name).ok_or(Error::Invalid("a path that leaves its folder"))?;
            let is_in_order = ancestry.get(depth).is_none_or(|&(_, before)| before < name);
            let path = match depth.checked_sub(1).map(|up| &manifest.entries[ancestry[up].0]) {
                None => {
                    manifest.name = plain.into();
                    PathBuf::new()
                }
                Some(parent) if parent.is_folder && is_in_order => parent.path.join(plain),
                Some(_) => return Err(MALFORMED),
            };
            if path.as_os_str().len() > LONGEST_PATH {
                return Err(Error::Invalid("a path that is too long"));
            }
            ancestry.truncate(depth);
            ancestry.push((manifest.entries.len(), name));
            let entry = Entry::read_attributes(fields, path, data_len - start).ok_or(MALFORMED)?;
            let len = entry.len;
            manifest.entries.push(Entry { start: if len > 0 { start } else { 0 }, ..entry });
            start += len;
        }
        if ancestry.is_empty() || start != data_len {
            return Err(MALFORMED);
        }
        Ok(manifest)
    }

    /// Appends their number, and each of them.
    pub(super) fn put_excludes(&self, bytes: &mut Vec<u8>) {
        wire::put_number(bytes, self.excludes.len() as u64);
        self.excludes.iter().for_each(|pattern| wire::put_bytes(bytes, pattern));
    }
}

pub(super) fn read_excludes(fields: &mut Fields) -> Option<Vec<Vec<u8>>> {
    (0..fields.number(u64::MAX)?).map(|_| fields.bytes(LONGEST_PATH).map(Vec::from)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folders(entries: &[(u8, &str)]) -> Result<Manifest, Error> {
        let entry = |&(depth, name): &(u8, &str)| {
            [&[depth, name.len() as u8], name.as_bytes(), &[0x80, 0x20, 3, 5]].concat()
        };
        let bytes: Vec<u8> = entries.iter().flat_map(entry).collect();
        Manifest::parse(&bytes, 0).inspect(|manifest| assert_eq!(manifest.to_bytes(), bytes))
    }

    #[test]
    fn depths_make_paths() {
        let manifest = folders(&[(0, "top"), (1, "a"), (2, "z"), (1, "b")]).unwrap();
        let paths: Vec<_> = manifest.entries.iter().map(|entry| &entry.path).collect();
        assert_eq!(paths, ["", "a", "a/z", "b"].map(Path::new));
        let time = manifest.entries[0].time;
        assert_eq!((time, Time::new(time.to_system().unwrap())), (Time::from_parts(-2, 5), time));
    }

    #[test]
    fn no_name_leaves_the_folder() {
        for name in ["", ".", "..", "/", "/etc", "../x", "a/b", "a/", "a/.", "./a", "a\0"] {
            assert!(folders(&[(0, name)]).is_err(), "{name:?}");
            assert!(folders(&[(0, "top"), (1, name)]).is_err(), "{name:?}");
        }
    }

    #[test]
    fn twins_gaps_and_second_roots_are_refused() {
        for rest in [&[(1, "a"), (1, "a")][..], &[(1, "b"), (1, "a")], &[(2, "a")], &[(0, "z")]] {
            assert!(folders(&[&[(0, "top")], rest].concat()).is_err(), "{rest:?}");
        }
        assert!(folders(&[]).is_err());
    }
}

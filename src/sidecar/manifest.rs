//! The list of files and folders.
//!
//! An entry holds one name and its depth, so no path can be absolute or lead upwards.

use std::ffi::OsStr;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::Error;

/// The most bytes in a path within the protected folder.
pub(super) const LONGEST_PATH: usize = 4096;

const FOLDER: u64 = 0o10000;
const MODE: u64 = 0o7777;
const BILLION: u32 = 1_000_000_000;

/// Seconds since 1970, which may be negative, and nanoseconds after that second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Time(i64, u32);

impl Time {
    pub fn new(time: SystemTime) -> Self {
        let nanos = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        Self(nanos.div_euclid(BILLION.into()) as i64, nanos.rem_euclid(BILLION.into()) as u32)
    }

    /// `None` if this system cannot hold the time.
    pub fn to_system(self) -> Option<SystemTime> {
        let (epoch, seconds) = (SystemTime::UNIX_EPOCH, Duration::from_secs(self.0.unsigned_abs()));
        let whole =
            if self.0 < 0 { epoch.checked_sub(seconds) } else { epoch.checked_add(seconds) };
        whole?.checked_add(Duration::from_nanos(self.1.into()))
    }

    /// Whether this is `recorded`, or what a copy to a coarser file system makes of it.
    pub fn stands_for(self, recorded: Self) -> bool {
        let is_cut = |unit: &u32| self.1 == recorded.1 / unit * unit;
        self.0 == recorded.0 && [1, 100, 1000, BILLION].iter().any(is_cut)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// Within the protected folder. Empty for the first entry: the protected file or folder itself.
    pub path: PathBuf,
    pub is_folder: bool,
    pub mode: u32,
    pub time: Time,
    /// Where the file starts in the data.
    pub start: u64,
    pub len: u64,
    pub hash: u128,
}

impl Entry {
    pub fn bytes(&self) -> Range<u64> {
        self.start..self.start + self.len
    }
}

/// Each folder comes just before its contents, which are in the order of their names' bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Manifest {
    /// The name of the protected file or folder.
    pub name: PathBuf,
    pub entries: Vec<Entry>,
}

impl Manifest {
    pub fn is_folder(&self) -> bool {
        self.entries[0].is_folder
    }

    pub fn data_len(&self) -> u64 {
        self.entries.last().map_or(0, |last| last.bytes().end)
    }

    /// The files that hold some bytes of the data: each one's number, and its part of the bytes.
    pub fn pieces(&self, bytes: Range<u64>) -> impl Iterator<Item = (usize, Range<u64>)> {
        let first = self.entries.partition_point(|entry| entry.bytes().end <= bytes.start);
        let entries = (first..).zip(&self.entries[first..]);
        entries
            .take_while(move |(_, entry)| entry.start < bytes.end)
            .map(move |(i, e)| (i, e.start.max(bytes.start)..e.bytes().end.min(bytes.end)))
            .filter(|(_, piece)| !piece.is_empty())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for entry in &self.entries {
            let name = entry.path.file_name().unwrap_or(self.name.as_os_str()).as_encoded_bytes();
            put(&mut bytes, entry.path.components().count() as u64);
            put(&mut bytes, name.len() as u64);
            bytes.extend(name);
            put(&mut bytes, u64::from(entry.mode) | if entry.is_folder { FOLDER } else { 0 });
            let Time(seconds, nanos) = entry.time;
            put(&mut bytes, (seconds << 1 ^ seconds >> 63) as u64);
            put(&mut bytes, nanos.into());
            if !entry.is_folder {
                put(&mut bytes, entry.len);
                bytes.extend(entry.hash.to_le_bytes());
            }
        }
        bytes
    }

    pub fn parse(bytes: &[u8], data_len: u64) -> Result<Self, Error> {
        let mut input = Input(bytes);
        let mut manifest = Self { name: PathBuf::new(), entries: Vec::new() };
        // The entry before, and the folders above it: each one's number and name.
        let mut line: Vec<(usize, &[u8])> = Vec::new();
        while !input.0.is_empty() {
            let depth = input.number(line.len() as u64)? as usize;
            let name_len = input.number(LONGEST_PATH as u64)?;
            let name = input.take(name_len as usize)?;
            let plain = plain_name(name).ok_or(Error::Invalid("a path that leaves its folder"))?;
            let parent = depth.checked_sub(1).map(|above| &manifest.entries[line[above].0]);
            let path = match parent {
                None if line.is_empty() => {
                    manifest.name = plain.into();
                    PathBuf::new()
                }
                Some(parent) if parent.is_folder && line.get(depth).is_none_or(|e| e.1 < name) => {
                    parent.path.join(plain)
                }
                _ => return Err(MALFORMED),
            };
            if path.as_os_str().len() > LONGEST_PATH {
                return Err(Error::Invalid("a path that is too long"));
            }
            line.truncate(depth);
            line.push((manifest.entries.len(), name));
            manifest.entries.push(input.entry(path, manifest.data_len()..data_len)?);
        }
        if line.is_empty() || manifest.data_len() != data_len {
            return Err(MALFORMED);
        }
        Ok(manifest)
    }
}

const MALFORMED: Error = Error::Invalid("a malformed list of files");

/// The name, if this system takes it as one step down.
fn plain_name(bytes: &[u8]) -> Option<&OsStr> {
    #[cfg(unix)]
    let name: &OsStr = std::os::unix::ffi::OsStrExt::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = OsStr::new(str::from_utf8(bytes).ok().filter(|name| !name.contains(':'))?);
    let is_plain = Path::new(name).components().eq([Component::Normal(name)]);
    (is_plain && !bytes.contains(&0)).then_some(name)
}

/// LEB128.
fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..len).ok_or(MALFORMED)
    }

    fn number(&mut self, most: u64) -> Result<u64, Error> {
        let last = self.0.iter().take(10).position(|&byte| byte < 0x80).ok_or(MALFORMED)?;
        let digits = self.take(last + 1)?.iter().rev();
        let number = digits.fold(0, |number, &byte| number << 7 | u128::from(byte & 0x7f));
        u64::try_from(number).ok().filter(|&number| number <= most).ok_or(MALFORMED)
    }

    /// The fields after the name. `rest` is the data that no file has claimed yet.
    fn entry(&mut self, path: PathBuf, rest: Range<u64>) -> Result<Entry, Error> {
        let flags = self.number(FOLDER | MODE)?;
        let (is_folder, mode) = (flags & FOLDER != 0, (flags & MODE) as u32);
        let zigzag = self.number(u64::MAX)?;
        let seconds = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
        let time = Time(seconds, self.number(u64::from(BILLION) - 1)? as u32);
        let mut entry = Entry { path, is_folder, mode, time, start: rest.start, len: 0, hash: 0 };
        if !is_folder {
            entry.len = self.number(rest.end - rest.start)?;
            entry.hash = u128::from_le_bytes(self.take(16)?.try_into().map_err(|_| MALFORMED)?);
        }
        Ok(entry)
    }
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
        assert_eq!((time, Time::new(time.to_system().unwrap())), (Time(-2, 5), time));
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

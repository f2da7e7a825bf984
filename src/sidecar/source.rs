//! Reads a protected file's bytes from wherever they are now.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Error;
use super::medium::{Medium, parts};
use super::search::Shifts;
use super::tree::{Cursor, Tree, open};
use crate::media::BadMap;

/// A file on the disk.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Place {
    Within(PathBuf),
    /// Under this name, in the folder that holds a single protected file.
    Beside(PathBuf),
}

impl Place {
    pub fn path(&self) -> &Path {
        let (Self::Within(path) | Self::Beside(path)) = self;
        path
    }

    pub fn open(&self, cursor: &mut Cursor) -> Result<File, Error> {
        let tree = cursor.tree;
        let Self::Beside(name) = self else { return cursor.read(self.path()) };
        let mut options = cap_std::fs::OpenOptions::new();
        let opened = cursor.place("".as_ref());
        let opened = opened.and_then(|(folder, _)| open(folder, name.as_ref(), options.read(true)));
        opened.map_err(self.reading(tree))
    }

    pub fn reading<'a>(&'a self, tree: &'a Tree) -> impl Fn(io::Error) -> Error + 'a {
        move |error| match self {
            Self::Within(path) => tree.reading(path)(error),
            Self::Beside(name) => Error::Read(tree.show("".as_ref()).with_file_name(name), error),
        }
    }
}

/// The best remains of a protected file.
#[derive(Clone)]
pub(super) struct Source {
    pub place: Place,
    pub medium: Medium,
    /// Its hash is the protected file's.
    pub is_exact: bool,
    /// The guess in use and the other one, once the file has been searched.
    pub shifts: Option<[Shifts; 2]>,
}

impl Source {
    pub fn new(place: Place, len: u64) -> Self {
        Self { place, medium: Medium::new(len), is_exact: false, shifts: None }
    }

    pub fn shift(&self, offset: u64) -> (i64, u64) {
        self.shifts.as_ref().map_or((0, u64::MAX), |[shifts, _]| shifts.at(offset))
    }

    /// Reads what was at `offset`, and returns the parts that are absent or known to be bad.
    pub fn read(
        &self,
        file: &File,
        bad_map: &BadMap,
        offset: u64,
        buffer: &mut [u8],
    ) -> io::Result<Vec<Range<usize>>> {
        let (mut holes, mut done) = (Vec::new(), 0);
        while done < buffer.len() {
            let here = offset + done as u64;
            let (shift, end) = self.shift(here);
            let len = (end - here).min((buffer.len() - done) as u64) as usize;
            let at = here as i64 + shift;
            let missed = self.medium.read(file, at, &mut buffer[done..done + len])?;
            holes.extend(missed.into_iter().map(|hole| done + hole.start..done + hole.end));
            if let Ok(at) = u64::try_from(at) {
                holes.extend(parts(bad_map, at..at + len as u64, done));
            }
            done += len;
        }
        Ok(holes)
    }
}

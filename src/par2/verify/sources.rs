//! The files that slices are read from.

use std::collections::HashMap;
use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::files::Error;
use crate::files::{Medium, Stat, Tree};
use crate::stripe::lock;

/// The most files that are kept open.
const MOST_OPEN: usize = 32;

/// A place in a source. It may lie partly or wholly outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub source: usize,
    pub offset: i64,
}

impl Spot {
    pub fn plus(self, bytes: i64) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }
}

/// A regular file of the base folder.
pub struct Part {
    pub path: PathBuf,
    pub stat: Stat,
    pub medium: Medium,
}

/// Each source is one file, or the pieces of a split one, end to end.
pub struct Sources {
    tree: Tree,
    parts: Vec<Part>,
    sources: Vec<Range<usize>>,
    /// For each part, where it ends in its source.
    ends: Vec<u64>,
    open: Mutex<HashMap<usize, Arc<File>>>,
}

impl Sources {
    pub fn new(tree: &Tree) -> Self {
        let open = Mutex::default();
        Self { tree: tree.clone(), parts: Vec::new(), sources: Vec::new(), ends: Vec::new(), open }
    }

    /// Adds a source of at least one file, and returns its number. `None` if one cannot be opened.
    pub fn add(&mut self, files: impl IntoIterator<Item = (PathBuf, Stat)>) -> Option<usize> {
        let first = self.parts.len();
        let mut end = 0;
        for (path, stat) in files {
            end += stat.len;
            self.ends.push(end);
            self.parts.push(Part { path, stat, medium: Medium::new(stat.len) });
        }
        self.sources.push(first..self.parts.len());
        (first..self.parts.len())
            .all(|part| self.file(part).is_ok())
            .then_some(self.sources.len() - 1)
    }

    pub fn len(&self, source: usize) -> u64 {
        self.ends[self.sources[source].end - 1]
    }

    pub fn parts(&self, source: usize) -> &[Part] {
        &self.parts[self.sources[source].clone()]
    }

    /// Bytes that the disk has failed to deliver.
    pub fn unreadable(&self) -> u64 {
        self.parts.iter().map(|part| part.medium.unreadable()).sum()
    }

    /// Whether any byte of the source has failed to read.
    pub fn has_failed(&self, source: usize) -> bool {
        self.parts(source).iter().any(|part| part.medium.unreadable() > 0)
    }

    /// How many of `len` bytes lie within their source.
    pub fn present(&self, spot: Spot, len: u64) -> u64 {
        let end = (spot.offset + len as i64).min(self.len(spot.source) as i64);
        (end - spot.offset.max(0)).max(0) as u64
    }

    fn file(&self, part: usize) -> Result<Arc<File>, Error> {
        let mut open = lock(&self.open);
        if let Some(file) = open.get(&part) {
            return Ok(file.clone());
        } else if open.len() == MOST_OPEN {
            open.clear();
        }
        let file = Arc::new(self.tree.cursor().read(&self.parts[part].path)?);
        open.insert(part, file.clone());
        Ok(file)
    }

    /// Fills the buffer, with zeros for what is unreadable or outside the source.
    pub fn read(&self, spot: Spot, mut buffer: &mut [u8]) -> Result<(), Error> {
        let parts = self.sources[spot.source].clone();
        let mut at = spot.offset;
        let passed = self.ends[parts.clone()].partition_point(|&end| end as i64 <= at);
        for index in parts.skip(passed) {
            let Part { path, stat, medium } = &self.parts[index];
            let end = self.ends[index] as i64;
            let len = (end - at).min(buffer.len() as i64) as usize;
            let Some(bytes) = buffer.split_off_mut(..len).filter(|_| len > 0) else { continue };
            let within = at - (end - stat.len as i64);
            medium.read(&*self.file(index)?, within, bytes).map_err(self.tree.reading(path))?;
            at += len as i64;
        }
        buffer.fill(0);
        Ok(())
    }
}

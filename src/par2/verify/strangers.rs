//! The files of the base folder that the set does not name. One may be a protected file under
//! another name, or a piece of one.

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use crate::files::Error;
use crate::files::{Content, Found, Kind, Stored, Tree, walk};
use crate::par2::format::{Hash, PREFIX_LEN, md5};

/// The most names that are listed, in case the base folder is all of a large disk. Those directly
/// in it come first.
const MOST_NAMES: usize = 200_000;

pub(super) struct Strangers(BTreeMap<PathBuf, Found>);

impl Strangers {
    /// All but the `known` paths, and files that are empty.
    pub fn list(tree: &Tree, known: &HashSet<&Path>) -> Result<Self, Error> {
        let listed = Cell::new(0);
        let mut found = walk(tree, |_| listed.replace(listed.get() + 1) < MOST_NAMES)?.found;
        found.retain(|it| {
            it.stat.kind == Kind::File && it.stat.len > 0 && !known.contains(&*it.path)
        });
        Ok(Self(found.into_iter().map(|found| (found.path.clone(), found)).collect()))
    }

    pub fn all(&self) -> impl Iterator<Item = &Found> {
        self.0.values()
    }

    pub fn take(&mut self, path: &Path) -> Option<Found> {
        self.0.remove(path)
    }

    /// Takes `PATH.001`, `PATH.002` and so on, in the order of their numbers.
    pub fn take_pieces(&mut self, path: &Path) -> Vec<Found> {
        let later = self.0.range(path.with_added_extension("0")..path.with_added_extension(":"));
        let number = |other: &PathBuf| {
            let digits = other.extension()?.to_str().filter(|digits| digits.len() > 1)?;
            digits.parse::<u64>().ok().filter(|_| other.with_extension("") == path)
        };
        let mut pieces =
            Vec::from_iter(later.filter_map(|(it, _)| Some((number(it)?, it.clone()))));
        pieces.sort_unstable();
        pieces.iter().filter_map(|(_, piece)| self.take(piece)).collect()
    }
}

/// The hash of a file's first bytes, as a description has it. `None` if it cannot be read.
pub(super) fn prefix_hash(tree: &Tree, found: &Found) -> Option<Hash> {
    let file = Stored::open(&mut tree.cursor(), &found.path).ok()?;
    let mut bytes = Vec::new();
    file.read_range(0..file.size().min(PREFIX_LEN as u64), &mut bytes).ok()?;
    Some(md5(&bytes))
}

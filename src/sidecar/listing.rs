//! Matches what is on the disk with a list of protected paths, without reading any file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::patterns::Patterns;
use super::{Error, SkipReason, Skipped};
use crate::files::undo::subject_of_record;
use crate::files::{Found, Kind, Stat, Tree, is_kept_name, stem_for_ending, walk};

/// What a listing leaves out.
pub(crate) struct Filter {
    pub patterns: Patterns,
    /// A sidecar within the tree.
    own: Option<PathBuf>,
}

impl Filter {
    pub fn new(tree: &Tree, excludes: &[Vec<u8>], sidecar: Option<&Path>) -> Result<Self, Error> {
        let own = sidecar.and_then(|path| tree.find(path));
        Ok(Self { patterns: Patterns::new(excludes)?, own })
    }

    pub fn admits(&self, found: &Found) -> bool {
        !self.is_own(found) && !self.excludes(found)
    }

    /// Whether it is the sidecar, an older one that was kept, or an undo record of either.
    fn is_own(&self, found: &Found) -> bool {
        let is_beside = |sidecar: &&PathBuf| sidecar.parent() == found.path.parent();
        let beside =
            self.own.as_ref().filter(is_beside).filter(|_| found.stat.kind != Kind::Folder);
        beside.and_then(|it| it.file_name()).zip(found.path.file_name()).is_some_and(
            |(own, name)| {
                let name = subject_of_record(name).unwrap_or(name);
                name == own || name == stem_for_ending(own) || is_kept_name(name, own, "old")
            },
        )
    }

    fn excludes(&self, found: &Found) -> bool {
        let path = &found.path;
        match found.stat.kind {
            Kind::File | Kind::Link | Kind::Special => self.patterns.pick_file(path),
            Kind::Folder | Kind::Unreadable => self.patterns.pick_folder(path),
        }
    }
}

/// A tree, sorted by whether its names are protected.
pub(crate) struct Matched {
    /// What is at each protected path. All below a folder that cannot be listed is unreadable.
    pub found: Vec<Option<Stat>>,
    /// The other files and folders, in order.
    pub unlisted: Vec<Found>,
    /// The other names.
    pub skipped: Vec<Skipped>,
    /// What killed runs may have left.
    pub working: Vec<PathBuf>,
}

impl Matched {
    /// In `paths`, a folder comes before its contents.
    pub fn new(tree: &Tree, paths: &[&Path], filter: &Filter) -> Result<Self, Error> {
        let numbers: HashMap<&Path, usize> = paths.iter().copied().zip(0..).collect();
        // What a sidecar protects stays protected, even under a name that is now left out as its own.
        let is_wanted = |found: &Found| {
            filter.admits(found) || (numbers.contains_key(&*found.path) && !filter.excludes(found))
        };
        let listing = walk(tree, is_wanted)?;
        let mut matched = Self {
            found: vec![None; paths.len()],
            unlisted: Vec::new(),
            skipped: Vec::new(),
            working: listing.working,
        };
        for found in listing.found {
            match (numbers.get(&*found.path), skip_reason(found.stat.kind)) {
                (Some(&number), _) => matched.found[number] = Some(found.stat),
                (None, Some(reason)) => matched.skipped.push(Skipped { path: found.path, reason }),
                (None, None) => matched.unlisted.push(found),
            }
        }
        if matched.found.contains(&None) {
            matched.explain_absences(tree, paths, &numbers);
        }
        Ok(matched)
    }

    /// A path that was not listed may lie in an unreadable folder. Or the file system may ignore
    /// case, or how accents are spelled, and have listed it under another spelling.
    fn explain_absences(&mut self, tree: &Tree, paths: &[&Path], numbers: &HashMap<&Path, usize>) {
        let folded = |path: &Path| path.to_string_lossy().to_uppercase();
        let unlisted = || self.unlisted.iter().zip(0..);
        let mut by_spelling: HashMap<_, usize> =
            unlisted().map(|(it, n)| (folded(&it.path), n)).collect();
        let mut by_inode: HashMap<_, usize> =
            unlisted().filter_map(|(it, n)| Some((it.stat.identity()?, n))).collect();
        let mut is_claimed = vec![false; self.unlisted.len()];
        let mut cursor = tree.cursor();
        for (number, path) in paths.iter().enumerate() {
            let parent = path.parent().and_then(|parent| numbers.get(parent));
            match (self.found[number], parent.map(|&parent| self.found[parent].map(|it| it.kind))) {
                (None, Some(Some(Kind::Unreadable))) => self.found[number] = Some(Stat::UNREADABLE),
                (None, None | Some(Some(Kind::Folder))) if !self.unlisted.is_empty() => {
                    let Ok(Some(stat)) = cursor.stat(path) else { continue };
                    let alias = by_spelling.remove(&folded(path));
                    let alias = alias.or_else(|| by_inode.remove(&stat.identity()?));
                    if let Some(alias) = alias.filter(|&alias| !is_claimed[alias]) {
                        is_claimed[alias] = true;
                        self.found[number] = Some(stat);
                    }
                }
                _ => {}
            }
        }
        let mut is_claimed = is_claimed.into_iter();
        self.unlisted.retain(|_| is_claimed.next() == Some(false));
    }
}

/// Why a thing of this kind cannot be protected, if it cannot.
pub(crate) fn skip_reason(kind: Kind) -> Option<SkipReason> {
    match kind {
        Kind::File | Kind::Folder => None,
        Kind::Link => Some(SkipReason::Link),
        Kind::Special => Some(SkipReason::Special),
        Kind::Unreadable => Some(SkipReason::Unreadable),
    }
}

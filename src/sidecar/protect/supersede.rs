//! Keeps the sidecar that a fresh one replaces, if it can still restore what the fresh one cannot.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::files::{self, Found, Stat, Tree, unfinished_rewrite};
use crate::sidecar::clock::Clock;
use crate::sidecar::format::{Entry, Manifest, Segment};
use crate::sidecar::likeness::{Displaced, rotten_renames};
use crate::sidecar::read::{SidecarFile, load};
use crate::sidecar::{Error, SkipReason, Skipped};
use crate::stripe::Striper;

/// The file that a fresh sidecar is to replace, locked against repairs and updates.
pub(super) struct Predecessor {
    path: PathBuf,
    contents: Contents,
    _lock: Option<SidecarFile>,
}

enum Contents {
    Sidecar(Manifest, Vec<Segment>),
    /// It is no sidecar, or one that can restore nothing.
    Worthless,
    /// It cannot be read now, or by this release.
    Unknown,
}

impl Predecessor {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let Ok(mut file) = SidecarFile::open(path) else {
            return Ok(Self { path: path.into(), contents: Contents::Unknown, _lock: None });
        };
        file.lock()?;
        let contents = match load(&mut file, &Striper::new(Default::default())) {
            Ok(loaded) => Contents::Sidecar(loaded.manifest, loaded.segments),
            Err(Error::NotASidecar | Error::IndexLost) if file.medium.unreadable() == 0 => {
                Contents::Worthless
            }
            Err(_) => Contents::Unknown,
        };
        Ok(Self { path: path.into(), contents, _lock: Some(file) })
    }

    /// Gives it the second name `NAME.old` if it is needed, and returns that.
    pub fn keep_if_needed(
        &self,
        tree: &Tree,
        fresh: &Manifest,
        skipped: &[Skipped],
    ) -> Result<Option<PathBuf>, Error> {
        let is_needed = match &self.contents {
            Contents::Sidecar(old, segments) => shows_harm(tree, (old, segments), fresh, skipped),
            Contents::Worthless => false,
            Contents::Unknown => true,
        };
        let stat = Stat::following(&self.path).map_err(Error::reading(&self.path))?;
        let Some(mut stat) = stat.filter(|_| is_needed) else { return Ok(None) };
        Ok(Some(files::keep_as(&mut Tree::following(&self.path)?.cursor(), &mut stat, "old")?))
    }
}

/// Whether some file of the old manifest is damaged or unreadable, or most of them are gone.
fn shows_harm(
    tree: &Tree,
    (old, segments): (&Manifest, &[Segment]),
    fresh: &Manifest,
    skipped: &[Skipped],
) -> bool {
    fn files(manifest: &Manifest) -> impl Iterator<Item = &Entry> {
        manifest.entries.iter().filter(|entry| !entry.is_folder)
    }
    let now =
        |entry: &Entry| Some(&fresh.entries[fresh.find(&entry.path)?]).filter(|it| !it.is_folder);
    let present = || files(old).filter_map(|entry| Some((entry, now(entry)?)));
    let intact = present().filter(|(old, now)| old.digest() == now.digest());
    let clock = Clock::new(intact.map(|(old, now)| (old, now.time)), present().map(|(old, _)| old));
    let times: HashMap<_, _> = files(fresh).map(|entry| (entry.digest(), entry.time)).collect();
    let unreadable = skipped.iter().filter(|skipped| skipped.reason == SkipReason::Unreadable);
    let unreadable: HashSet<_> = unreadable.map(|skipped| &*skipped.path).collect();

    let mut cursor = tree.cursor();
    let mut gone = [0; 2];
    for entry in files(old).filter(|entry| !times.contains_key(&entry.digest())) {
        let is_harmed = match now(entry) {
            Some(now) => {
                clock.shows_no_edit(entry, now.time, now.len)
                    || !matches!(
                        unfinished_rewrite(&mut cursor, &entry.path, entry.digest()),
                        Ok(None)
                    )
            }
            None => {
                gone = [gone[0] + 1, gone[1] + entry.len];
                entry.path.ancestors().any(|path| unreadable.contains(path))
            }
        };
        if is_harmed {
            return true;
        }
    }
    let [gone_files, gone_bytes] = gone;
    if 2 * gone_files > files(old).count() as u64 || 2 * gone_bytes > old.data_len() {
        return true;
    }

    let away = files(old).filter(|entry| now(entry).is_none_or(|it| it.digest() != entry.digest()));
    let displaced = |entry| Displaced { entry, twin: times.get(&Entry::digest(entry)).copied() };
    let displaced = Vec::from_iter(away.map(displaced));
    let contents = old.contents();
    let unknown =
        files(fresh).filter(|it| !displaced.is_empty() && !contents.contains(&it.digest()));
    let found =
        |it: &Entry| Some(Found { path: it.path.clone(), stat: cursor.stat(&it.path).ok()?? });
    let unknown = Vec::from_iter(unknown.filter_map(found));
    !rotten_renames((segments, tree), &clock, &displaced, &Vec::from_iter(&unknown)).is_empty()
}

//! Finds what has changed since the sidecar was written, and drafts the new manifest.
//!
//! A file is read only if it looks changed, and then only to tell whether the sidecar already has
//! its content: it may just have been touched or renamed.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::files::{self, Cursor, Digest, Found, Kind, Medium, Queued, Stat, Stored, Tree};
use crate::files::{hash_in_order, unfinished_rewrite};
use crate::sidecar::base;
use crate::sidecar::clock::Clock;
use crate::sidecar::format::{Entry, Manifest};
use crate::sidecar::likeness::{Displaced, rotten_renames};
use crate::sidecar::listing::{Matched, skip_reason};
use crate::sidecar::patterns::Patterns;
use crate::sidecar::protect::{Audience, Draft};
use crate::sidecar::verify::has_grown;
use crate::sidecar::{Error, FileReport, Pass, Sidecar, SkipReason, Skipped, State, UpdateOptions};

pub(super) struct Comparison {
    pub draft: Draft,
    pub files: Vec<FileReport>,
    pub skipped: Vec<Skipped>,
    pub audience: Audience,
}

/// A file that is new, or whose length or time is not as recorded.
struct Candidate<'a> {
    found: Found,
    /// The entry of its path.
    entry: Option<&'a Entry>,
    /// If some recorded content that may be without a file has its length.
    digest: Option<Digest>,
}

struct Comparer<'a> {
    sidecar: &'a Sidecar,
    tree: &'a Tree,
    cursor: Cursor<'a>,
    options: &'a UpdateOptions,
    /// In no order.
    entries: Vec<(Entry, Option<Stat>)>,
    files: Vec<FileReport>,
    skipped: Vec<Skipped>,
    audience: Audience,
    /// The files that look as recorded.
    unchanged: Vec<&'a Entry>,
    candidates: Vec<Candidate<'a>>,
    /// The files whose path holds no file now.
    gone: Vec<&'a Entry>,
    /// How many files are gone although they are not reported as missing: emptied, or excluded too.
    vanished: usize,
}

pub(super) fn compare(
    sidecar: &Sidecar,
    tree: &Tree,
    options: &UpdateOptions,
) -> Result<Comparison, Error> {
    let old = &sidecar.manifest;
    let mut excludes = old.excludes.clone();
    for pattern in &options.excludes {
        // The last pattern that matches decides, so one that is given again moves to the end.
        excludes.retain(|other| other != pattern);
        excludes.push(pattern.clone());
    }
    let Matched { found, unlisted, skipped, .. } = sidecar.list(tree, &excludes)?;
    match found[0].map(|root| root.kind) {
        Some(Kind::File | Kind::Folder) => {}
        Some(_) => return Err(Error::Unsuitable(tree.root().into())),
        None => return Err(Error::Absent(tree.root().into())),
    }
    let mut comparer = Comparer {
        sidecar,
        tree,
        cursor: tree.cursor(),
        options,
        vanished: 0,
        entries: Vec::with_capacity(old.entries.len()),
        files: Vec::new(),
        skipped,
        audience: Audience::Everyone,
        unchanged: Vec::new(),
        candidates: Vec::new(),
        gone: Vec::new(),
    };
    let patterns = Patterns::new(&excludes)?;
    old.entries
        .iter()
        .zip(found)
        .for_each(|(entry, found)| comparer.look_at(entry, found, &patterns));
    unlisted.into_iter().for_each(|found| comparer.look_at_new(found));
    comparer.hash_candidates()?;
    comparer.judge_candidates()?;

    // A single file that is all new may be a stranger that just has the sidecar's name.
    let is_all_new =
        !old.is_folder() && comparer.files.iter().any(|it| it.state == State::Modified);
    if let Some(recorded) = base::find(&sidecar.file.path, old).passed_over.filter(|_| is_all_new)
        && tree.find(&recorded).is_none()
    {
        return Err(Error::Ambiguous(tree.root().into(), recorded));
    }
    let protected = old.entries.iter().filter(|entry| !entry.is_folder).count();
    let with = |state| comparer.files.iter().filter(|file| file.state == state).count();
    // A pattern that leaves nothing protected is a slip.
    let gone = if with(State::Excluded) == protected {
        protected
    } else {
        with(State::Missing) + comparer.vanished
    };
    if 2 * gone > protected && !options.allow_missing {
        return Err(Error::Vanished { path: tree.root().into(), gone, protected });
    }
    let Comparer { mut entries, mut files, mut skipped, audience, .. } = comparer;
    entries.sort_by(|a, b| a.0.path.cmp(&b.0.path));
    files.sort_by(|a, b| a.path.cmp(&b.path));
    skipped.sort_by(|a, b| a.path.cmp(&b.path));
    sidecar.name_root_in(&mut files, tree);
    let (entries, intake) = entries.into_iter().unzip();
    let draft = Draft { manifest: Manifest { name: old.name.clone(), entries, excludes }, intake };
    Ok(Comparison { draft, files, skipped, audience })
}

impl<'a> Comparer<'a> {
    fn report(&mut self, path: &Path, state: State) -> &mut FileReport {
        self.files.push_mut(FileReport::new(path, state))
    }

    /// Narrows the audience to that of a file or folder, and returns the mode to record.
    fn probe(&mut self, path: &Path, stat: &Stat) -> Result<u32, files::Error> {
        let (mode, readers) = Draft::probe(&mut self.cursor, path, stat)?;
        self.audience = self.audience.and(readers);
        Ok(mode)
    }

    /// Lets the content of `entry` stand for what is at a path.
    fn keep(&mut self, entry: &Entry, Found { path, stat }: Found) {
        // Setting an access control list shows in the time of the last change.
        let is_as_recorded = stat.mode == entry.mode && stat.changed < self.sidecar.file.stat.time;
        self.audience = self.audience.and(Audience::of(&stat));
        let mode =
            if is_as_recorded { stat.mode } else { self.probe(&path, &stat).unwrap_or(stat.mode) };
        // A folder's time changes with each name in it, zech's own too, and is worth no update.
        let keeps_time = entry.is_folder || stat.time.stands_for(entry.time);
        let time = if keeps_time && !self.options.compact { entry.time } else { stat.time };
        self.entries.push((Entry { path, mode, time, ..entry.clone() }, None));
    }

    fn look_at(&mut self, entry: &'a Entry, stat: Option<Stat>, patterns: &Patterns) {
        let found = stat.map(|stat| Found { path: entry.path.clone(), stat });
        let own_kind = if entry.is_folder { Kind::Folder } else { Kind::File };
        let is_excluded = || {
            let is_picked = if entry.is_folder {
                patterns.pick_folder(&entry.path)
            } else {
                patterns.pick_file(&entry.path)
            };
            is_picked || patterns.pick_folder_above(&entry.path)
        };
        match found {
            Some(found) if found.stat.kind == Kind::Unreadable => {
                self.leave_unreadable(entry, None)
            }
            Some(found) if found.stat.kind == own_kind => {
                let Stat { len, time, .. } = found.stat;
                if entry.is_folder || (len == entry.len && time.stands_for(entry.time)) {
                    self.unchanged.extend(Some(entry).filter(|entry| !entry.is_folder));
                    self.keep(entry, found);
                } else {
                    self.candidates.push(Candidate { found, entry: Some(entry), digest: None });
                }
            }
            None if is_excluded() => {
                let is_absent =
                    !entry.is_folder && matches!(self.cursor.stat(&entry.path), Ok(None));
                self.vanished += usize::from(is_absent);
                self.files.extend(
                    (!entry.is_folder).then(|| FileReport::new(&entry.path, State::Excluded)),
                );
            }
            other => {
                self.gone.extend(Some(entry).filter(|entry| !entry.is_folder));
                other.into_iter().for_each(|found| self.look_at_new(found));
            }
        }
    }

    fn look_at_new(&mut self, found: Found) {
        if let Some(reason) = skip_reason(found.stat.kind) {
            self.skipped.push(Skipped { path: found.path, reason });
        } else if found.stat.kind == Kind::Folder {
            let mode = self.probe(&found.path, &found.stat).unwrap_or(found.stat.mode & !0o070);
            self.entries.push((Entry { mode, ..Draft::entry(&found.path, &found.stat) }, None));
        } else {
            self.candidates.push(Candidate { found, entry: None, digest: None });
        }
    }

    /// It stays protected as it was.
    fn leave_unreadable(&mut self, entry: &Entry, error: Option<files::Error>) {
        let report = self.report(&entry.path, State::Unreadable);
        report.is_folder = entry.is_folder;
        report.error = error.map(|error| error.cause());
        self.entries.push((entry.clone(), None));
    }

    /// Also takes out the candidates that cannot be read.
    fn hash_candidates(&mut self) -> Result<(), Error> {
        let changed = self.candidates.iter().filter_map(|candidate| candidate.entry);
        let lens: HashSet<_> = changed.chain(self.gone.iter().copied()).map(|it| it.len).collect();
        let mut cursor = self.tree.cursor();
        let mut readable = Vec::new();
        for candidate in std::mem::take(&mut self.candidates) {
            match (self.probe(&candidate.found.path, &candidate.found.stat), candidate.entry) {
                (Ok(_), _) => readable.push(candidate),
                (Err(error), Some(entry)) => self.leave_unreadable(entry, Some(error)),
                (Err(_), None) => {
                    self.skipped.push(Skipped {
                        path: candidate.found.path,
                        reason: SkipReason::Unreadable,
                    });
                }
            }
        }

        let mut hashed: Vec<_> =
            readable.iter_mut().filter(|it| lens.contains(&it.found.stat.len)).collect();
        let media: Vec<_> = hashed.iter().map(|it| Medium::new(it.found.stat.len)).collect();
        let queue: Vec<_> = media.iter().map(|medium| Queued { medium, carry: 0 }).collect();
        let total = media.iter().map(|medium| medium.len).sum();
        let meter = self.sidecar.options.resources.watcher.start(Pass::Checking, total);
        let open = |number: usize| {
            let path = &hashed[number].found.path;
            Ok((cursor.read(path)?, self.tree.show(path)))
        };
        let hashes = hash_in_order(&queue, open, |block| meter.add(block.bytes.len() as u64))?;
        for (candidate, hash) in hashed.iter_mut().zip(hashes) {
            candidate.digest = Some(Digest { len: candidate.found.stat.len, hash: hash? });
        }
        self.candidates = readable;
        Ok(())
    }

    fn judge_candidates(&mut self) -> Result<(), Error> {
        let is_touched =
            |it: &Candidate| it.entry.is_some_and(|entry| Some(entry.digest()) == it.digest);
        let (touched, others): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.candidates).into_iter().partition(is_touched);
        let edited = || others.iter().filter_map(|candidate| candidate.entry);
        let intact = self.unchanged.iter().map(|&entry| (entry, entry.time));
        let intact =
            intact.chain(touched.iter().filter_map(|it| Some((it.entry?, it.found.stat.time))));
        let clock = Clock::new(
            intact,
            self.unchanged
                .iter()
                .copied()
                .chain(touched.iter().filter_map(|it| it.entry))
                .chain(edited()),
        );
        for Candidate { found, entry, .. } in touched {
            entry.into_iter().for_each(|entry| self.keep(entry, found.clone()));
        }

        // The contents that the sidecar has, and that are no longer at their paths.
        let mut orphans = HashMap::<Digest, Vec<&Entry>>::new();
        for entry in edited().chain(self.gone.iter().rev().copied()) {
            orphans.entry(entry.digest()).or_default().push(entry);
        }
        let mut gone: HashMap<&Path, &Entry> =
            self.gone.iter().map(|&it| (&*it.path, it)).collect();
        let mut displaced = Vec::new();
        let mut taken_in = Vec::new();
        for Candidate { found, entry, digest } in others {
            if let Some(entry) = entry {
                let state = if self.is_rot(entry, &found.stat, &clock)? {
                    State::Damaged
                } else {
                    State::Modified
                };
                let is_emptied = found.stat.len == 0;
                self.report(&entry.path, state).is_emptied = is_emptied;
                self.vanished += usize::from(is_emptied);
            }
            match digest.and_then(|digest| orphans.get_mut(&digest)?.pop()) {
                Some(orphan) => {
                    match gone.remove(&*orphan.path) {
                        Some(_) => {
                            self.report(&orphan.path, State::Renamed).found_at =
                                Some(found.path.clone())
                        }
                        None => self.files.extend(
                            entry.is_none().then(|| FileReport::new(&found.path, State::New)),
                        ),
                    }
                    displaced.push(Displaced { entry: orphan, twin: Some(found.stat.time) });
                    self.keep(orphan, found);
                }
                None => taken_in.push((found, entry.is_none(), digest)),
            }
        }

        displaced.extend(orphans.values().flatten().map(|entry| Displaced { entry, twin: None }));
        displaced.sort_unstable_by_key(|it| &it.entry.path);
        let files = taken_in.iter().map(|(found, _, digest)| (found, *digest));
        for entry in self.report_rotten_renames(&clock, &displaced, files) {
            gone.remove(&*entry.path);
        }
        for (Found { path, stat }, is_new, _) in taken_in {
            self.files.extend(is_new.then(|| FileReport::new(&path, State::New)));
            let mode = self.probe(&path, &stat)?;
            self.entries.push((Entry { mode, ..Draft::entry(&path, &stat) }, Some(stat)));
        }
        self.forget(gone.into_values());
        Ok(())
    }

    /// Returns the entries that some of these files seem to be, with rot.
    fn report_rotten_renames<'f>(
        &mut self,
        clock: &Clock,
        displaced: &[Displaced<'a>],
        files: impl Iterator<Item = (&'f Found, Option<Digest>)>,
    ) -> Vec<&'a Entry> {
        let contents = self.sidecar.manifest.contents();
        let unknown = files.filter(|(_, digest)| digest.is_none_or(|it| !contents.contains(&it)));
        let unknown = Vec::from_iter(unknown.map(|(found, _)| found));
        let pairs = rotten_renames((&self.sidecar.segments, self.tree), clock, displaced, &unknown);
        let report = |(entry, file): (usize, usize)| {
            let entry = displaced[entry].entry;
            self.report(&entry.path, State::Damaged).found_at = Some(unknown[file].path.clone());
            entry
        };
        pairs.into_iter().map(report).collect()
    }

    /// Drops the entries, but for those that may have moved to a file that cannot be read.
    fn forget(&mut self, gone: impl Iterator<Item = &'a Entry>) {
        let unreadable = self.skipped.iter().filter(|it| it.reason == SkipReason::Unreadable);
        let names: HashSet<_> =
            unreadable.filter_map(|it| Some(it.path.file_name()?.to_owned())).collect();
        for entry in gone {
            let mut kind = |path: &Path| self.cursor.stat(path).map(|it| it.map(|stat| stat.kind));
            let may_have_moved = entry.path.file_name().is_some_and(|name| names.contains(name));
            // An entry can stay only where its path is free, and its folder stays too.
            if may_have_moved
                && matches!(kind(&entry.path), Ok(None))
                && entry.path.parent().is_some_and(|it| matches!(kind(it), Ok(Some(Kind::Folder))))
            {
                self.leave_unreadable(entry, None);
            } else {
                self.report(&entry.path, State::Missing);
            }
        }
    }

    /// The rule of `verify`, for a file whose content has changed.
    fn is_rot(&self, entry: &Entry, now: &Stat, clock: &Clock) -> Result<bool, files::Error> {
        let cursor = &mut self.tree.cursor();
        Ok(unfinished_rewrite(cursor, &entry.path, entry.digest())?.is_some()
            || (clock.shows_no_edit(entry, now.time, now.len)
                && !has_grown(self.sidecar, entry, &Stored::open(cursor, &entry.path)?)?))
    }
}

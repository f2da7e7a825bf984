//! Takes back the steps of a record.
//!
//! Each step first looks at what is there. If that is the old state, nothing is left to do; if it
//! is neither the old nor the new one, it stays. So an undo can be killed and run again.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::journal::{free_name, move_file};
use super::old_content::OldContent;
use super::record::{self, Entry};
use super::step::Change;
use super::{Guard, Location, Record};
use crate::files::in_place::Checked;
use crate::files::marker::remove_marker;
use crate::files::{Content, Cursor, Digest, Error, Existing, Kind};
use crate::files::{Folder, Rewrite, Staged, Stat, Stored, Time, Tree, attributes, open, set_len};
use crate::files::{unfinished_rewrite, write_sparse};

/// What an undo did with one path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reverted {
    /// It is as it was before the repair.
    Done,
    /// The repair made it, and it is gone again.
    Removed,
    /// The repair made it, and it stays, since it could not be made again.
    Irreplaceable,
    /// It is as it was before the repair. The repaired version could not be made again, so it is
    /// kept at this path.
    KeptAs(PathBuf),
    /// It has changed since the repair, and was left alone.
    Changed,
    /// Its repair in place was stopped while data was moving. That must be completed first.
    Unfinished,
    /// It was left alone, for this reason.
    Failed(String),
}

impl Reverted {
    /// Whether the record has nothing more to give for this path.
    pub fn is_settled(&self) -> bool {
        !matches!(self, Self::Changed | Self::Unfinished | Self::Failed(_))
    }
}

/// What an undo did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undone {
    record: Record,
    paths: Vec<(PathBuf, Reverted)>,
}

impl Undone {
    /// The record that was used. It is removed only if the undo is complete.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Each path that the repair had changed, and what became of it.
    pub fn paths(&self) -> &[(PathBuf, Reverted)] {
        &self.paths
    }

    /// Whether all that the repair replaced, dropped or moved is back.
    pub fn is_complete(&self) -> bool {
        self.paths.iter().all(|(_, reverted)| reverted.is_settled())
    }
}

/// Takes back the last repair that has a record, of a file that holds its own parity. Gives `None` if
/// there is no record.
pub fn undo(location: &Location, trees: &[&Tree]) -> Result<Option<Undone>, Error> {
    undo_guarded(location, trees, None)
}

/// As [`undo`], for files whose repair depends on others. Content that the guard is not sure could be
/// made again is kept.
pub fn undo_guarded(
    location: &Location,
    trees: &[&Tree],
    mut guard: Option<Guard>,
) -> Result<Option<Undone>, Error> {
    for record in location.records()?.into_iter().rev() {
        let failure = Error::reading(&record.path);
        let file = open(&record.path).map_err(&failure)?;
        let contents = record::read(&file).map_err(&failure)?;
        if let Some(other) = location.other_files(&contents.context) {
            return Err(Error::OtherFiles(record.path.clone(), other));
        }
        if contents.entries.iter().any(|entry| entry.step.tree >= trees.len()) {
            return Err(failure(io::Error::other("it is the record of another kind of file")));
        }
        let verdicts = match &mut guard {
            Some(guard) => guard.judge((&file, &record), &contents, trees),
            None => vec![true; contents.entries.len()],
        };
        let mut paths = Vec::new();
        for (entry, is_granted) in contents.entries.iter().rev().zip(verdicts) {
            let tree = trees[entry.step.tree];
            let is_restorable = is_granted || entry.step.change.made().is_none_or(|it| it.len == 0);
            let mut reverter =
                Reverter { cursor: tree.cursor(), record: (&file, &record), entry, is_restorable };
            let reverted = reverter.run().unwrap_or_else(|e| Reverted::Failed(e.to_string()));
            paths.push((tree.show(&entry.step.path), reverted));
        }
        paths.reverse();
        if contents.is_damaged {
            let cause = "the record is damaged, so other changes may remain";
            paths.push((record.path.clone(), Reverted::Failed(cause.into())));
        }
        let undone = Undone { record: record.clone(), paths };
        if undone.is_complete() {
            record.remove()?;
        }
        // A repair that was killed before its first step leaves a record of nothing.
        if !undone.paths.is_empty() {
            return Ok(Some(undone));
        }
    }
    Ok(None)
}

struct Reverter<'a> {
    cursor: Cursor<'a>,
    record: (&'a File, &'a Record),
    entry: &'a Entry,
    /// Whether the content that the step made can be made again.
    is_restorable: bool,
}

impl<'a> Reverter<'a> {
    fn path(&self) -> &'a Path {
        &self.entry.step.path
    }

    fn run(&mut self) -> Result<Reverted, Error> {
        let found = self.cursor.stat(self.path())?;
        let reverted = match (&self.entry.step.change, found) {
            (
                &Change::Replace { old, new, old_time } | &Change::Rewrite { old, new, old_time },
                Some(stat @ Stat { kind: Kind::File, .. }),
            ) => self.put_back(&stat, old, new, old_time)?,
            (Change::Replace { .. } | Change::Rewrite { .. }, _) => Reverted::Changed,
            (Change::Create { .. } | Change::MakeFolder, None) => return Ok(Reverted::Done),
            (&Change::Create { new }, Some(stat)) => self.remove(&stat, Some(new))?,
            (Change::MakeFolder, Some(stat)) => self.remove(&stat, None)?,
            (Change::SetAside { new, kept_as }, _) => self.bring_back(found, *new, kept_as)?,
            (Change::Move { content, from, old_time }, _) => {
                return self.move_back(found, *content, from, *old_time);
            }
            (Change::RemoveFolder { .. }, Some(_)) => Reverted::Done,
            (&Change::RemoveFolder { mode }, None) => {
                self.change_names(|folder, name| {
                    folder.create_folder(name, mode)?;
                    attributes::set_mode(&folder.enter(name)?.as_file()?, mode)
                })?;
                Reverted::Done
            }
        };
        if reverted.is_settled() {
            self.cursor.sync_folder_of(self.path())?;
        }
        Ok(reverted)
    }

    fn change_names(
        &mut self,
        change: impl FnOnce(&Folder, &OsStr) -> io::Result<()>,
    ) -> Result<(), Error> {
        let (tree, path) = (self.cursor.tree, self.path());
        self.cursor.place(path).and_then(|(at, name)| change(at, name)).map_err(tree.writing(path))
    }

    /// Whether the path, which `stat` describes, is a file with this content.
    fn holds(&mut self, stat: &Stat, content: Digest) -> Result<bool, Error> {
        let path = self.path();
        Ok(stat.kind == Kind::File
            && stat.len == content.len
            && Stored::open(&mut self.cursor, path)?.digest()? == content)
    }

    /// Removes the file with this content, or without one, the empty folder.
    fn remove(&mut self, stat: &Stat, content: Option<Digest>) -> Result<Reverted, Error> {
        let removed = match content {
            Some(content) if self.holds(stat, content)? => {
                if !self.is_restorable {
                    return Ok(Reverted::Irreplaceable);
                }
                self.cursor.expect(self.path(), Some(stat))?;
                self.change_names(|folder, name| folder.remove(name))
            }
            None if stat.kind == Kind::Folder => {
                self.change_names(|at, name| at.remove_folder(name))
            }
            // What was there before the folder is back.
            None => return Ok(Reverted::Done),
            Some(_) => return Ok(Reverted::Changed),
        };
        match removed {
            Err(Error::Write(_, error)) if error.kind() == ErrorKind::DirectoryNotEmpty => {
                Ok(Reverted::Irreplaceable)
            }
            other => other.map(|()| Reverted::Removed),
        }
    }

    /// Gives the file the name `NAME.repaired`, or the next that is free, and returns its path.
    fn keep_repaired(&mut self) -> Result<PathBuf, Error> {
        let tree = self.cursor.tree;
        let path = self.path();
        let kept = free_name(&mut self.cursor, path, "repaired").map_err(tree.writing(path))?;
        self.change_names(|folder, name| folder.rename(name, folder, &kept))?;
        Ok(tree.show(path).with_file_name(kept))
    }

    /// Gives what was set aside its name again.
    fn bring_back(
        &mut self,
        found: Option<Stat>,
        new: Option<Digest>,
        kept_as: &Path,
    ) -> Result<Reverted, Error> {
        let kept_name = kept_as.file_name().unwrap_or_default();
        let (tree, path) = (self.cursor.tree, self.path());
        let kept = self.cursor.place(path).and_then(|(folder, _)| folder.stat(kept_name));
        let is_new = match (&found, new) {
            (Some(found), Some(new)) => self.holds(found, new)?,
            _ => false,
        };
        let kept = kept.map_err(tree.reading(path))?;
        if kept.is_some() && is_new && !self.is_restorable {
            let repaired = self.keep_repaired()?;
            self.change_names(|folder, name| folder.rename(kept_name, folder, name))?;
            return Ok(Reverted::KeptAs(repaired));
        }
        match (kept, found) {
            // What was set aside has since been moved or deleted.
            (None, None) => return Ok(Reverted::Changed),
            (None, Some(_)) if is_new => return Ok(Reverted::Changed),
            (None, Some(_)) => {}
            (Some(kept), Some(found)) if kept.is_same_file(&found) => {
                self.change_names(|folder, _| folder.remove(kept_name))?;
            }
            (Some(kept), Some(found)) if is_new && kept.kind != Kind::Folder => {
                self.cursor.expect(path, Some(&found))?;
                self.change_names(|folder, name| folder.rename_over(kept_name, name))?;
            }
            (Some(_), Some(_)) if !is_new => return Ok(Reverted::Changed),
            (Some(_), _) => {
                self.cursor.expect(path, found.as_ref())?;
                self.change_names(|at, name| {
                    at.remove(name).and_then(|()| at.rename(kept_name, at, name))
                })?;
            }
        }
        Ok(Reverted::Done)
    }

    fn move_back(
        &mut self,
        found: Option<Stat>,
        content: Digest,
        from: &Path,
        old_time: Time,
    ) -> Result<Reverted, Error> {
        let (tree, path) = (self.cursor.tree, self.path());
        let mut other = tree.cursor();
        let at_old_place = other.stat(from)?;
        let file = match (found, at_old_place) {
            (None, Some(_)) => {
                let file = Stored::open(&mut other, from)?;
                if file.digest()? != content {
                    return Ok(Reverted::Done);
                }
                file.file
            }
            (Some(found), _) if self.holds(&found, content)? => {
                let file = self.cursor.read(path)?;
                match move_file(&mut self.cursor, path, &mut other, from) {
                    Err(Error::Write(_, error)) if error.kind() == ErrorKind::AlreadyExists => {
                        return Ok(Reverted::Changed);
                    }
                    moved => moved?,
                }
                self.cursor.sync_folder_of(path)?;
                file
            }
            _ => return Ok(Reverted::Changed),
        };
        attributes::store_time(&file, old_time).map_err(tree.writing(from))?;
        other.sync_folder_of(from).map(|()| Reverted::Done)
    }

    /// Gives a file its old content and time.
    fn put_back(
        &mut self,
        stat: &Stat,
        old: Digest,
        new: Digest,
        time: Time,
    ) -> Result<Reverted, Error> {
        let (tree, path) = (self.cursor.tree, self.path());
        let file = Stored::open(&mut self.cursor, path)?;
        let now = file.digest()?;
        let was_stopped = unfinished_rewrite(&mut self.cursor, path, new)?.is_some();
        let mut reverted = Reverted::Done;
        if now == new && now != old && !self.is_restorable {
            let kept = free_name(&mut self.cursor, path, "repaired").map_err(tree.writing(path))?;
            let kept = tree.show(path).with_file_name(kept);
            crate::files::original::copy(&file, stat, &kept)?;
            reverted = Reverted::KeptAs(kept);
        }
        let content =
            OldContent { len: old.len, new: &file, record: self.record, entry: self.entry };
        let is_right = if now == old {
            if was_stopped {
                attributes::store_time(&file.file, time).map_err(tree.writing(path))?;
            }
            true
        } else if now != new && !was_stopped {
            return Ok(Reverted::Changed);
        } else if matches!(self.entry.step.change, Change::Rewrite { .. })
            && let Some(changes) = content.changes()?
        {
            let rewrite = Rewrite {
                path,
                content: &content,
                target: old,
                changes: &changes,
                time,
                spare: 0,
                progress: &|_| Ok(()),
            };
            let checked = rewrite.check(&mut self.cursor, &file)?;
            let write = |checked: Checked| {
                checked.mark(&mut self.cursor, new)?;
                self.cursor.expect(path, Some(stat))?;
                checked.write(&mut self.cursor)
            };
            checked.map(write).transpose()?.is_some()
        } else {
            self.replace(stat, &content, old, time)?
        };
        if !is_right {
            let cause = "the record does not give back the old bytes";
            return Ok(if now == new {
                Reverted::Failed(cause.into())
            } else {
                Reverted::Unfinished
            });
        }
        remove_marker(&mut self.cursor, path, new).map(|()| reverted)
    }

    /// Returns false, having changed nothing, unless the content hashes to `old`.
    fn replace(
        &mut self,
        stat: &Stat,
        content: &OldContent,
        old: Digest,
        time: Time,
    ) -> Result<bool, Error> {
        let (tree, path) = (self.cursor.tree, self.path());
        let failure = tree.writing(path);
        let mut staged = Staged::new(&mut self.cursor, path, 0o600)?;
        let file = staged.file();
        set_len(file, old.len).map_err(&failure)?;
        let write = |offset, bytes: &[u8]| {
            write_sparse(file, offset, bytes).map_err(|error| Error::Write(tree.show(path), error))
        };
        if content.copy_and_hash(&write)? != old {
            return Ok(false);
        }
        attributes::inherit(file, &content.new.file).map_err(&failure)?;
        attributes::set_time(file, time).map_err(&failure)?;
        staged.store(&mut self.cursor)?;
        self.cursor.expect(path, Some(stat))?;
        staged.rename_stored(&mut self.cursor, Existing::Replace).map(|()| true)
    }
}

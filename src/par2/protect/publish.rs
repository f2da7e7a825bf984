//! Gives a new set's files their names, and deals with a set that had them.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::files::undo::subject_of_record;
use crate::files::{self, Content, Existing, Folder, Staged, Stored, Tree, folder_of};
use crate::par2::format::SetName;
use crate::par2::{Error, Set};
use crate::sidecar::{ProtectOptions, RepairOptions, State};

/// Where a set is to lie.
pub(super) struct Place {
    pub folder: Tree,
    pub name: SetName,
    index: PathBuf,
    /// The names in the folder.
    names: Vec<OsString>,
}

impl Place {
    /// Refuses at once if the index exists and is not to be replaced.
    pub fn new(index: &Path, name: SetName, options: &ProtectOptions) -> Result<Self, Error> {
        let folder = folder_of(index);
        let names = Folder::open(folder).and_then(|folder| folder.names());
        let mut names = names.map_err(files::Error::writing(index))?;
        names.sort_unstable();
        if !options.replace && names.contains(&name.index()) {
            return Err(Error::Exists(index.into()));
        }
        Ok(Self { folder: Tree::following(folder)?, name, index: index.into(), names })
    }

    /// Whether a file of this name in the folder is the set's own, or one of its undo records.
    pub fn claims(&self, name: &OsStr) -> bool {
        self.name.owns(subject_of_record(name).unwrap_or(name))
    }

    /// The same, for an older set that was kept.
    pub fn has_kept(&self, name: &OsStr) -> bool {
        let name = subject_of_record(name).unwrap_or(name);
        let number = SetName::of(name).last_number().unwrap_or(1);
        self.kept_name(number).owns(name)
    }

    /// `NAME-old` for 1, and then `NAME-old-2` and so on.
    fn kept_name(&self, number: u64) -> SetName {
        self.name.with(&if number == 1 { "-old".into() } else { format!("-old-{number}") })
    }

    /// The index comes first in `staged`, and gets its name last. Returns a file of the old set, if
    /// that was kept.
    pub fn publish(
        &self,
        mut staged: Vec<Staged>,
        options: &ProtectOptions,
    ) -> Result<Option<PathBuf>, Error> {
        let mut cursor = self.folder.cursor();
        let mut old = Vec::from_iter(self.names.iter().filter(|name| self.name.owns(name)));
        staged.iter_mut().try_for_each(|file| file.close(&mut cursor))?;
        let mut kept_as = None;
        if !options.replace {
            // A run that was stopped leaves volumes that are just these.
            for name in &old {
                let theirs = Stored::open(&mut cursor, name.as_ref())?.digest()?;
                let ours = staged.iter().find(|file| file.path() == *name);
                if ours.map(|it| it.content(&mut cursor)?.digest()).transpose()? != Some(theirs) {
                    return Err(Error::Exists(self.index.with_file_name(name)));
                }
            }
        } else if self.is_worth_keeping(&old, options)? {
            kept_as = Some(self.set_aside(&std::mem::take(&mut old))?);
        }

        let folder = self.folder.folder("".as_ref()).map_err(files::Error::writing(&self.index))?;
        let is_stale = |name: &&&OsString| staged.iter().all(|file| file.path() != **name);
        let stale = Vec::from_iter(old.iter().filter(is_stale));
        for file in staged.into_iter().rev() {
            let is_taken = old.iter().any(|name| file.path() == *name);
            file.rename(&mut cursor, if is_taken { Existing::Replace } else { Existing::Refuse })?;
        }
        folder.sync().map_err(files::Error::writing(&self.index))?;
        for name in &stale {
            let removed = folder.remove(name).and_then(|()| folder.sync());
            removed.map_err(self.folder.writing(name.as_ref()))?;
        }
        Ok(kept_as)
    }

    /// Whether the old set shows damage or a missing file, or cannot tell, or has another set among its
    /// names. It records no times, so an edit counts as damage, and a file that seems deleted may have
    /// been renamed and have rotted.
    fn is_worth_keeping(&self, old: &[&OsString], options: &ProtectOptions) -> Result<bool, Error> {
        let Some(name) = old.first() else { return Ok(false) };
        let options =
            RepairOptions { resources: options.resources.clone(), ..RepairOptions::new() };
        let is_needed = |set: Set| {
            let in_use = set.names_in_use();
            if old.iter().any(|name| !in_use.contains(name.as_os_str())) {
                return Ok(true);
            }
            let report = set.verify()?;
            let mut files = report.files.files().iter().filter(|file| !file.is_folder());
            Ok(files.any(|it| {
                matches!(it.state(), State::Damaged | State::Missing | State::Unreadable)
            }))
        };
        match Set::open(&self.index.with_file_name(name), &options).and_then(is_needed) {
            Err(error @ Error::Files(crate::sidecar::Error::Cancelled)) => Err(error),
            is_needed => Ok(is_needed.unwrap_or(true)),
        }
    }

    /// Renames the old set to `NAME-old`, or the next such name that is free.
    fn set_aside(&self, old: &[&OsString]) -> Result<PathBuf, Error> {
        let mut names = (1..).map(|number| self.kept_name(number));
        let free = names.find(|it| !self.names.iter().any(|name| it.owns(name)));
        let free = free.expect("some name is free");
        let rename_all = || {
            let folder = self.folder.folder("".as_ref())?;
            old.iter()
                .try_for_each(|it| folder.rename(it, &folder, &self.name.move_to(it, &free)))?;
            folder.sync()
        };
        rename_all().map_err(files::Error::writing(&self.index))?;
        Ok(self.index.with_file_name(self.name.move_to(old[0], &free)))
    }
}

//! A file that is written beside its final place, and gets its name once it is safely stored.
//!
//! Where the system allows, it has no name until then, and so vanishes even after a kill. Elsewhere
//! it has a working name, which the next run clears away.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::names::working_name;
use super::{Cursor, Error, Folder, Stored, Tree, lock, sync};

/// What to do if a file's final name is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Take its place, in one step.
    Replace,
    /// Fail with `AlreadyExists`.
    Refuse,
}

/// A file on its way to a path. Dropping it discards it.
pub struct Staged {
    tree: Tree,
    path: PathBuf,
    /// `None` once it is closed.
    file: Option<File>,
    has_working_name: bool,
}

fn staged_name(name: &OsStr) -> OsString {
    working_name(name, 0, "part")
}

impl Staged {
    /// An empty file for the path that the user named, through a symbolic link if that is one. The
    /// umask applies to `mode`.
    pub fn at(path: &Path, mode: u32) -> Result<Self, Error> {
        let tree = Tree::following(path).map_err(|error| match error {
            Error::Read(path, error) => Error::Write(path, error),
            other => other,
        })?;
        Self::new(&mut tree.cursor(), Path::new(""), mode)
    }

    /// An empty file for a path of the cursor's tree. The umask applies to `mode`.
    pub fn new(cursor: &mut Cursor, path: &Path, mode: u32) -> Result<Self, Error> {
        let tree = cursor.tree;
        let failure = tree.writing(path);
        let (folder, name) = cursor.place(path).map_err(&failure)?;
        let nameless = nameless::create(folder, mode).map_err(&failure)?;
        let has_working_name = nameless.is_none();
        let named = || take_name(folder, name, |working| folder.create(working, mode));
        let file = nameless.map_or_else(named, Ok).map_err(&failure)?;
        lock(&file);
        Ok(Self { tree: tree.clone(), path: path.into(), file: Some(file), has_working_name })
    }

    /// The file, open for reading and writing.
    ///
    /// # Panics
    /// After [`close`](Self::close).
    pub fn file(&self) -> &File {
        self.file.as_ref().expect("the file is still open")
    }

    /// The path within the tree that the file is to get.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What has been written so far. It can be read after [`close`](Self::close) too.
    pub fn content(&self, cursor: &mut Cursor) -> Result<Stored, Error> {
        let file = match &self.file {
            Some(file) => file.try_clone(),
            None => cursor.place(&self.path).and_then(|(at, name)| at.read(&staged_name(name))),
        };
        Stored::new(file.map_err(self.tree.writing(&self.path))?, self.tree.show(&self.path))
    }

    /// Syncs the file and closes it under its working name, so that many can wait for their turn.
    pub fn close(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        self.store(cursor)?;
        self.file = None;
        Ok(())
    }

    /// Syncs the file, gives it its name and syncs the folder.
    pub fn commit(self, existing: Existing) -> Result<(), Error> {
        let tree = self.tree.clone();
        let path = self.path.clone();
        let mut cursor = tree.cursor();
        self.rename(&mut cursor, existing)?;
        cursor.sync_folder_of(&path)
    }

    /// As [`commit`](Self::commit), but the caller syncs the folder.
    pub fn rename(mut self, cursor: &mut Cursor, existing: Existing) -> Result<(), Error> {
        self.store(cursor)?;
        self.rename_stored(cursor, existing)
    }

    /// The last step of [`rename`](Self::rename), for a caller that checks something in between.
    pub(super) fn rename_stored(
        mut self,
        cursor: &mut Cursor,
        existing: Existing,
    ) -> Result<(), Error> {
        let renamed = cursor.place(&self.path).and_then(|(folder, name)| match existing {
            Existing::Replace => folder.rename_over(&staged_name(name), name),
            Existing::Refuse => folder.rename(&staged_name(name), folder, name),
        });
        self.has_working_name = renamed.is_err();
        renamed.map_err(self.tree.writing(&self.path))
    }

    /// Syncs the file, and gives it its working name, since only a rename replaces in one step.
    pub(super) fn store(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        let Some(file) = &self.file else { return Ok(()) };
        let failure = self.tree.writing(&self.path);
        sync(file).map_err(&failure)?;
        if !self.has_working_name {
            let (folder, name) = cursor.place(&self.path).map_err(&failure)?;
            let link = |working: &OsStr| nameless::link(file, folder, working);
            take_name(folder, name, link).map_err(&failure)?;
            self.has_working_name = true;
        }
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if self.has_working_name
            && let Ok((folder, name)) = self.tree.cursor().place(&self.path)
        {
            // The next run clears it away if this fails.
            let _ = folder.remove(&staged_name(name));
        }
    }
}

/// Calls `make` with the working name for `name`, in place of what a killed run left there.
fn take_name<T>(
    folder: &Folder,
    name: &OsStr,
    make: impl Fn(&OsStr) -> io::Result<T>,
) -> io::Result<T> {
    let working = staged_name(name);
    match make(&working) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            remove_abandoned(folder, name)?;
            make(&working)
        }
        other => other,
    }
}

/// Removes the staged file for `name`, if there is one. A run that is still at work on it holds its
/// lock, and that is an error.
pub(super) fn remove_abandoned(folder: &Folder, name: &OsStr) -> io::Result<()> {
    let working = staged_name(name);
    match folder.read(&working) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Ok(left) if !lock(&left) => {
            let cause = "another zech is writing it; wait for that to end";
            Err(io::Error::new(ErrorKind::ResourceBusy, cause))
        }
        _ => folder.remove(&working),
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, openat};

    use super::super::faults::{Call, before};
    use super::*;

    /// `None` if the system cannot make such a file here, or could not name it later.
    pub fn create(folder: &Folder, mode: u32) -> io::Result<Option<File>> {
        before(Call::Create, None)?;
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = openat(&folder.0, ".", flags, Mode::from_raw_mode(mode)).ok().map(File::from);
        // Where links work, the only objection to this one is that its name is taken.
        let can_link = |file: &File| {
            link_as(file, folder, ".".as_ref()).is_err_and(|e| e.kind() == ErrorKind::AlreadyExists)
        };
        Ok(file.filter(can_link))
    }

    pub fn link(file: &File, folder: &Folder, name: &OsStr) -> io::Result<()> {
        folder.before(Call::Create)?;
        link_as(file, folder, name)
    }

    fn link_as(file: &File, folder: &Folder, name: &OsStr) -> io::Result<()> {
        let own = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, own, &folder.0, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_: &Folder, _: u32) -> io::Result<Option<File>> {
        Ok(None)
    }

    pub fn link(_: &File, _: &Folder, _: &OsStr) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

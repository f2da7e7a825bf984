//! Files that are written beside their final place, and get its name once they are safely stored.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use cap_std::fs::{Dir, OpenOptions};
use twox_hash::XxHash3_128;

use super::Error;
use super::manifest::Entry;
use super::tree::{Cursor, Tree, as_file, open};
use super::walk::{Kind, Stat};

/// The same in every run, so that a repair clears away what a killed one left.
fn working_name(name: &OsStr, content: u128, ending: &str) -> OsString {
    let hash = XxHash3_128::oneshot(name.as_encoded_bytes()) ^ content;
    format!(".zech-{:016x}.{ending}", hash as u64).into()
}

fn staged_name(name: &OsStr) -> OsString {
    working_name(name, 0, "part")
}

/// A file of this name says that a repair in place, and not its owner, has written to `name`.
pub(super) fn marker_name(name: &OsStr, entry: &Entry) -> OsString {
    working_name(name, entry.hash, "mark")
}

pub(super) fn is_working_name(name: &OsStr) -> bool {
    let parts = name.to_str().and_then(|name| name.strip_prefix(".zech-")?.split_once('.'));
    parts.is_some_and(|(hash, ending)| {
        let is_hash = hash.len() == 16 && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
        is_hash && matches!(ending, "part" | "mark")
    })
}

/// An empty file that only its owner can open, in place of any that had the name.
pub(super) fn create(folder: &Dir, name: &OsStr) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    cap_std::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match open(folder, name, &mut options) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            folder.remove_file(name)?;
            open(folder, name, &mut options)
        }
        other => other,
    }
}

/// Not every system can sync a folder.
pub(super) fn sync(folder: &Dir) {
    let _ = as_file(folder).and_then(|folder| folder.sync_all());
}

/// Gives a file or folder its recorded mode and time.
pub(super) fn dress(file: &File, entry: &Entry) -> io::Result<()> {
    date(file, entry)?;
    #[cfg(unix)]
    let permissions = {
        // The owner is not recorded, so a program must not come back running as its owner.
        let mode = if entry.is_folder { entry.mode } else { entry.mode & !0o6000 };
        std::os::unix::fs::PermissionsExt::from_mode(mode)
    };
    #[cfg(not(unix))]
    let permissions = {
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(entry.mode & 0o200 == 0);
        permissions
    };
    unless_modeless(file.set_permissions(permissions))
}

pub(super) fn date(file: &File, entry: &Entry) -> io::Result<()> {
    entry.time.to_system().map_or(Ok(()), |time| file.set_modified(time))
}

/// Gives a file the owner and permissions of the one that it replaces.
pub(super) fn inherit(file: &File, old: &File) -> io::Result<()> {
    let old = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; anyone may keep a group that they are in.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    unless_modeless(file.set_permissions(old.permissions()))
}

/// FAT and its kin have no modes to set.
fn unless_modeless(result: io::Result<()>) -> io::Result<()> {
    match result.as_ref().map_err(io::Error::kind) {
        Err(ErrorKind::PermissionDenied | ErrorKind::Unsupported) => Ok(()),
        _ => result,
    }
}

/// Fails unless the path still holds what it held when it was examined.
pub(super) fn expect(cursor: &mut Cursor, path: &Path, before: Option<&Stat>) -> Result<(), Error> {
    match (Stat::at(cursor, path)?, before) {
        (None, None) => Ok(()),
        (Some(now), Some(before)) if now.is_unedited(before) => Ok(()),
        (Some(now), Some(before)) if (now.kind, before.kind) == (Kind::Folder, Kind::Folder) => {
            Ok(())
        }
        _ => Err(Error::Changed(cursor.tree.show(path))),
    }
}

/// Gives what is at `path` a free name beside it, and returns that. With `linger`, a file keeps
/// its old name too where the system allows, so that it is never absent.
pub(super) fn set_aside(cursor: &mut Cursor, path: &Path, linger: bool) -> io::Result<PathBuf> {
    /// Leaves room for the ending within the usual limit of 255 bytes.
    const LONGEST_STEM: usize = 230;
    let (folder, name) = cursor.place(path)?;
    let mut stem = name.to_owned();
    if stem.len() > LONGEST_STEM {
        let text = name.to_string_lossy();
        stem = text[..text.floor_char_boundary(LONGEST_STEM)].into();
    }
    let (mut kept, mut number) = (stem.clone(), 1);
    kept.push(".modified");
    while folder.symlink_metadata(&kept).is_ok() {
        number += 1;
        kept = stem.clone();
        kept.push(format!(".modified-{number}"));
    }
    if !(linger && folder.hard_link(name, folder, &kept).is_ok()) {
        folder.rename(name, folder, &kept)?;
    }
    Ok(path.with_file_name(kept))
}

/// A file that is written under a working name. Dropping it removes that name.
pub(super) struct Staged<'a> {
    tree: &'a Tree,
    path: &'a Path,
    is_committed: bool,
}

impl<'a> Staged<'a> {
    pub fn new(cursor: &mut Cursor<'a>, path: &'a Path) -> Result<(Self, File), Error> {
        let tree = cursor.tree;
        let file = cursor.place(path).and_then(|(folder, name)| create(folder, &staged_name(name)));
        let file = file.map_err(tree.writing(path))?;
        Ok((Self { tree, path, is_committed: false }, file))
    }

    /// The caller has synced the file.
    pub fn commit(mut self, cursor: &mut Cursor) -> Result<(), Error> {
        let place = cursor.place(self.path);
        let renamed = place.and_then(|(at, name)| at.rename(staged_name(name), at, name));
        self.is_committed = renamed.is_ok();
        renamed.map_err(self.tree.writing(self.path))
    }
}

impl Drop for Staged<'_> {
    fn drop(&mut self) {
        if !self.is_committed
            && let Ok((folder, name)) = self.tree.cursor().place(self.path)
        {
            let _ = folder.remove_file(staged_name(name));
        }
    }
}

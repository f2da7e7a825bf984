//! Access to the protected file or folder that follows no symbolic link.
//!
//! Each step of a path is opened from the handle of the folder above it, so swapping a folder for
//! a link, even during a repair, leads nowhere.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use cap_fs_ext::{DirExt, FollowSymlinks, OpenOptionsFollowExt, OpenOptionsSyncExt};
use cap_std::fs::{Dir, OpenOptions};

use super::Error;

/// A file or folder, which need not exist, in a folder that does.
pub(super) struct Tree {
    above: Dir,
    /// As the caller wrote it, if that ends in a name.
    path: PathBuf,
}

impl Tree {
    pub fn new(path: &Path) -> Result<Self, Error> {
        let path = match path.file_name() {
            Some(name) => path.with_file_name(name),
            None => path.canonicalize().map_err(Error::reading(path))?,
        };
        if path.file_name().is_none() {
            return Err(Error::Unsuitable(path));
        }
        if path.is_symlink() {
            return Err(Error::Link(path));
        }
        let above = Dir::open_ambient_dir(folder_of(&path), cap_std::ambient_authority());
        Ok(Self { above: above.map_err(Error::reading(&path))?, path })
    }

    pub fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    /// The whole path, for messages.
    pub fn show(&self, within: &Path) -> PathBuf {
        if within.as_os_str().is_empty() { self.path.clone() } else { self.path.join(within) }
    }

    pub fn reading<'a>(&'a self, within: &'a Path) -> impl Fn(io::Error) -> Error + 'a {
        move |error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::Changed(self.show(within)),
            _ => Error::Read(self.show(within), error),
        }
    }

    pub fn writing<'a>(&'a self, within: &'a Path) -> impl Fn(io::Error) -> Error + 'a {
        move |error| Error::Write(self.show(within), error)
    }

    /// The path of `other` within this tree, if it lies there.
    pub fn find(&self, other: &Path) -> Option<PathBuf> {
        let real = |path: &Path| {
            let beside = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
            path.canonicalize().ok().or_else(beside)
        };
        Some(real(other)?.strip_prefix(real(&self.path)?).ok()?.into())
    }

    pub fn folder(&self, within: &Path) -> io::Result<Dir> {
        let top = self.above.open_dir_nofollow(self.name())?;
        within.iter().try_fold(top, |folder, name| folder.open_dir_nofollow(name))
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { tree: self, last: None }
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Keeps the last folder open, since neighbours are used in turn.
pub(super) struct Cursor<'a> {
    pub tree: &'a Tree,
    last: Option<(PathBuf, Dir)>,
}

impl Cursor<'_> {
    /// The folder that holds a path, and the name in it.
    pub fn place<'a>(&'a mut self, within: &'a Path) -> io::Result<(&'a Dir, &'a OsStr)> {
        let (Some(parent), Some(name)) = (within.parent(), within.file_name()) else {
            return Ok((&self.tree.above, self.tree.name()));
        };
        let last = match self.last.take() {
            Some(last) if last.0.as_os_str() == parent.as_os_str() => last,
            _ => (parent.into(), self.tree.folder(parent)?),
        };
        Ok((&self.last.insert(last).1, name))
    }

    pub fn read(&mut self, within: &Path) -> Result<File, Error> {
        let tree = self.tree;
        let opened =
            self.place(within).and_then(|(at, name)| open(at, name, OpenOptions::new().read(true)));
        opened.map_err(tree.reading(within))
    }
}

/// Neither follows a link nor waits on a pipe that has taken a file's place.
pub(super) fn open(folder: &Dir, name: &OsStr, options: &mut OpenOptions) -> io::Result<File> {
    Ok(folder.open_with(name, options.follow(FollowSymlinks::No).nonblock(true))?.into_std())
}

/// The folder as a file, to be synced or given a mode and a time.
pub(super) fn as_file(folder: &Dir) -> io::Result<File> {
    use cap_fs_ext::OpenOptionsMaybeDirExt;
    open(folder, ".".as_ref(), OpenOptions::new().read(true).maybe_dir(true))
}

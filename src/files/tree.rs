//! Access to a file or folder, and all below it, that follows no symbolic link.
//!
//! Each step of a path is opened from the handle of the folder above it, so swapping a folder for
//! a link, even during a repair, leads nowhere. The empty path stands for the root of the tree.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::stat::unless_absent;
use super::{Error, Folder, Kind, Stat, folder_of, real_path};

/// A file or folder, which need not exist, in a folder that does. Clones are cheap.
#[derive(Clone)]
pub struct Tree {
    above: Arc<Folder>,
    /// As the caller wrote it, if that ends in a name.
    path: Arc<Path>,
}

impl Tree {
    /// Refuses a root that is a symbolic link.
    pub fn new(path: &Path) -> Result<Self, Error> {
        let tree = Self::at(path)?;
        if tree.path.is_symlink() { Err(Error::Link(tree.root().into())) } else { Ok(tree) }
    }

    /// Takes what a symbolic link points to as the root, as a shell's redirection does.
    pub fn following(path: &Path) -> Result<Self, Error> {
        let target = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
        Self::at(target.as_deref().unwrap_or(path))
    }

    fn at(path: &Path) -> Result<Self, Error> {
        let path = match path.file_name() {
            Some(name) => path.with_file_name(name),
            None => path.canonicalize().map_err(Error::reading(path))?,
        };
        if path.file_name().is_none() {
            return Err(Error::Unsuitable(path));
        }
        let above = Folder::open(folder_of(&path)).map_err(Error::reading(&path))?;
        Ok(Self { above: above.into(), path: path.into() })
    }

    /// The path of the root.
    pub fn root(&self) -> &Path {
        &self.path
    }

    /// The name of the root.
    pub fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    /// The folder that holds the root.
    pub fn above(&self) -> &Folder {
        &self.above
    }

    /// The whole path, for messages.
    pub fn show(&self, within: &Path) -> PathBuf {
        if within.as_os_str().is_empty() { self.root().into() } else { self.path.join(within) }
    }

    /// For `map_err`. A file that ends too soon has changed.
    pub fn reading<'a>(&'a self, within: &'a Path) -> impl Fn(io::Error) -> Error + 'a {
        move |error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::Changed(self.show(within)),
            _ => Error::Read(self.show(within), error),
        }
    }

    /// For `map_err`.
    pub fn writing<'a>(&'a self, within: &'a Path) -> impl Fn(io::Error) -> Error + 'a {
        move |error| Error::Write(self.show(within), error)
    }

    /// The path of `other` within this tree, if it lies there.
    pub fn find(&self, other: &Path) -> Option<PathBuf> {
        Some(real_path(other)?.strip_prefix(real_path(&self.path)?).ok()?.into())
    }

    /// Opens a folder of the tree.
    pub fn folder(&self, within: &Path) -> io::Result<Folder> {
        let top = self.above.enter(self.name())?;
        within.iter().try_fold(top, |folder, name| folder.enter(name))
    }

    /// A way to the tree's names, for one thread.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { tree: self, last: None }
    }
}

/// Keeps the last folder open, since neighbours are used in turn.
pub struct Cursor<'a> {
    /// The tree that paths are within.
    pub tree: &'a Tree,
    last: Option<(PathBuf, Folder)>,
}

impl Cursor<'_> {
    /// The folder that holds a path, and the name in it.
    pub fn place<'a>(&'a mut self, within: &'a Path) -> io::Result<(&'a Folder, &'a OsStr)> {
        let (Some(parent), Some(name)) = (within.parent(), within.file_name()) else {
            return Ok((&self.tree.above, self.tree.name()));
        };
        let last = match self.last.take() {
            Some(last) if last.0.as_os_str() == parent.as_os_str() => last,
            _ => (parent.into(), self.tree.folder(parent)?),
        };
        Ok((&self.last.insert(last).1, name))
    }

    /// Opens a file for reading.
    pub fn read(&mut self, within: &Path) -> Result<File, Error> {
        let tree = self.tree;
        let opened = self.place(within).and_then(|(folder, name)| folder.read(name));
        opened.map_err(tree.reading(within))
    }

    /// `None` if nothing is there.
    pub fn stat(&mut self, within: &Path) -> Result<Option<Stat>, Error> {
        let tree = self.tree;
        let stat = unless_absent(self.place(within).and_then(|(folder, name)| folder.stat(name)));
        stat.map(Option::flatten).map_err(tree.reading(within))
    }

    /// Fails with [`Error::Changed`] unless the path still holds what it held when it was examined.
    pub fn expect(&mut self, within: &Path, before: Option<&Stat>) -> Result<(), Error> {
        match (self.stat(within)?, before) {
            (None, None) => Ok(()),
            (Some(now), Some(before)) if now.is_unedited(before) => Ok(()),
            (Some(now), Some(before)) if [now.kind, before.kind] == [Kind::Folder; 2] => Ok(()),
            _ => Err(Error::Changed(self.tree.show(within))),
        }
    }

    /// Waits until the names in the folder that holds this path are on the disk.
    pub fn sync_folder_of(&mut self, within: &Path) -> Result<(), Error> {
        let tree = self.tree;
        self.place(within).and_then(|(folder, _)| folder.sync()).map_err(tree.writing(within))
    }
}

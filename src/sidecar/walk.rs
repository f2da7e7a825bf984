//! Lists what is on the disk, in the manifest's order.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use cap_std::fs::Metadata;

use super::manifest::{LONGEST_PATH, Time};
use super::stage::is_working_name;
use super::tree::{Cursor, Tree};
use super::{Error, SkipReason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    File,
    Folder,
    Skipped(SkipReason),
}

/// What the file system says of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stat {
    pub kind: Kind,
    pub len: u64,
    pub mode: u32,
    pub time: Time,
    /// The device and the inode, and the time of the last change, which no program can set back.
    identity: (u64, u64),
    changed: (i64, i64),
}

impl Stat {
    fn new(metadata: &Metadata) -> Self {
        let kind = match metadata.file_type() {
            kind if kind.is_file() => Kind::File,
            kind if kind.is_dir() => Kind::Folder,
            kind if kind.is_symlink() => Kind::Skipped(SkipReason::Link),
            _ => Kind::Skipped(SkipReason::Special),
        };
        #[cfg(unix)]
        let (mode, identity, changed) = {
            use cap_std::fs::MetadataExt;
            let changed = (metadata.ctime(), metadata.ctime_nsec());
            (metadata.mode() & 0o7777, (metadata.dev(), metadata.ino()), changed)
        };
        #[cfg(not(unix))]
        let (mode, identity, changed) = {
            let writable = if metadata.permissions().readonly() { 0 } else { 0o200 };
            (if kind == Kind::Folder { 0o755 } else { 0o444 | writable }, (0, 0), (0, 0))
        };
        let time = metadata.modified().map(|time| Time::new(time.into_std())).unwrap_or_default();
        let len = if kind == Kind::File { metadata.len() } else { 0 };
        Self { kind, len, mode, time, identity, changed }
    }

    /// `None` if nothing is there.
    pub fn at(cursor: &mut Cursor, within: &Path) -> Result<Option<Self>, Error> {
        match cursor.place(within).and_then(|(folder, name)| folder.symlink_metadata(name)) {
            Ok(metadata) => Ok(Some(Self::new(&metadata))),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(cursor.tree.reading(within)(error)),
        }
    }

    pub fn of(file: &std::fs::File) -> io::Result<Self> {
        Metadata::from_file(file).map(|metadata| Self::new(&metadata))
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        cfg!(unix) && self.identity == other.identity
    }

    /// Equal, but for what moving a file's other hard links changes.
    pub fn is_unedited(&self, before: &Self) -> bool {
        Self { changed: before.changed, ..*self } == *before
    }
}

pub(super) struct Found {
    pub path: PathBuf,
    pub stat: Stat,
}

/// Everything in the tree, or nothing if it does not exist. A folder that cannot be listed is an
/// error if it `is_needed`, and skipped otherwise.
pub(super) fn walk(tree: &Tree, is_needed: impl Fn(&Path) -> bool) -> Result<Vec<Found>, Error> {
    let top = Stat::at(&mut tree.cursor(), Path::new(""))?;
    let mut waiting: Vec<_> = top.map(|stat| Found { path: "".into(), stat }).into_iter().collect();
    let mut all = Vec::new();
    while let Some(mut found) = waiting.pop() {
        if found.stat.kind == Kind::Folder {
            let listed = tree.folder(&found.path).and_then(|folder| list(&folder));
            let listed = listed.map_err(tree.reading(&found.path)).and_then(|names| {
                let child = |Found { path, stat }| Found { path: found.path.join(path), stat };
                let children: Vec<_> = names.into_iter().rev().map(child).collect();
                let fits = children.iter().all(|c| c.path.as_os_str().len() <= LONGEST_PATH);
                if fits { Ok(children) } else { Err(Error::PathTooLong(tree.show("".as_ref()))) }
            });
            match listed {
                Ok(children) => waiting.extend(children),
                Err(error) if is_needed(&found.path) => return Err(error),
                Err(_) => found.stat.kind = Kind::Skipped(SkipReason::Unreadable),
            }
        }
        all.push(found);
    }
    Ok(all)
}

/// The names in one folder, in order.
pub(super) fn list(folder: &cap_std::fs::Dir) -> io::Result<Vec<Found>> {
    let mut found = Vec::new();
    for entry in folder.entries()? {
        let name = entry?.file_name();
        if !is_working_name(&name) {
            match folder.symlink_metadata(&name) {
                Ok(metadata) => found.push(Found { path: name.into(), stat: Stat::new(&metadata) }),
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return Err(error),
            }
        }
    }
    found.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    Ok(found)
}

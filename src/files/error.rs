//! What can go wrong on a disk. Each format turns this into its own error.

use std::io;
use std::path::{Path, PathBuf};

use super::message;

/// What can go wrong on a disk.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file or folder could not be read.
    #[error("cannot read {0:?}: {1}")]
    Read(PathBuf, #[source] io::Error),
    /// A file or folder could not be written.
    #[error("cannot write {0:?}: {1}")]
    Write(PathBuf, #[source] io::Error),
    /// A file is no longer what it was when it was examined.
    #[error(fmt = message::changed)]
    Changed(PathBuf),
    /// The root of a tree is a symbolic link.
    #[error(fmt = message::link)]
    Link(PathBuf),
    /// The root of a tree has no name.
    #[error(fmt = message::unsuitable)]
    Unsuitable(PathBuf),
    /// A path within the tree is over the limit.
    #[error(fmt = message::path_too_long)]
    PathTooLong(PathBuf),
    /// Data has moved within the file in a way that cannot be put right safely in place.
    #[error(fmt = message::reordered)]
    Reordered(PathBuf),
    /// A file gave other bytes when it was read again.
    #[error(fmt = message::unstable)]
    Unstable(PathBuf),
    /// An undo record could not be written, so the change was not made.
    #[error(fmt = message::unrecorded)]
    Unrecorded(PathBuf, #[source] io::Error),
    /// The newest undo record is of other files, at the second path.
    #[error(fmt = message::other_files)]
    OtherFiles(PathBuf, PathBuf),
    /// The caller asked to stop.
    #[error("the job was cancelled")]
    Cancelled,
}

impl Error {
    /// What went wrong, for a report that names the file already.
    pub fn cause(&self) -> String {
        match self {
            Self::Read(_, cause) => format!("cannot read it: {cause}"),
            Self::Write(_, cause) => format!("cannot write it: {cause}"),
            other => other.to_string(),
        }
    }

    /// For `map_err`.
    pub fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Read(path.into(), error)
    }

    /// For `map_err`.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Write(path.into(), error)
    }
}

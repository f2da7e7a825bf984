//! What can go wrong on a disk. Each format turns this into its own error.

use std::io;
use std::path::{Path, PathBuf};

use super::LONGEST_PATH;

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
    #[error("{0:?} changed while zech was working on it; try again when it is idle")]
    Changed(PathBuf),
    /// The root of a tree is a symbolic link.
    #[error("{0:?} is a symbolic link, and zech follows none; name what it points to")]
    Link(PathBuf),
    /// The root of a tree has no name.
    #[error("{0:?} is not a regular file or a folder with a name; give one that is")]
    Unsuitable(PathBuf),
    /// A path within the tree is over the limit.
    #[error("a path in {0:?} is over the limit of {LONGEST_PATH} bytes; protect a deeper folder")]
    PathTooLong(PathBuf),
    /// Data has moved within the file in a way that cannot be put right safely in place.
    #[error(
        "parts of {0:?} have changed places, which needs a second copy; do not repair in place"
    )]
    Reordered(PathBuf),
    /// A file gave other bytes when it was read again.
    #[error("{0:?} reads differently each time, so its disk may be failing; repair again")]
    Unstable(PathBuf),
    /// An undo record could not be written, so the change was not made.
    #[error("cannot write the undo record {0:?}: {1}; make room for it, or repair with --no-undo")]
    Unrecorded(PathBuf, #[source] io::Error),
    /// The newest undo record is of other files, at the second path.
    #[error("the last repair, in {0:?}, was of {1:?}; name that with --base to take it back")]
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

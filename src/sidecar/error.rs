//! What can go wrong with a sidecar.

use std::io;
use std::path::{Path, PathBuf};

use super::manifest::LONGEST_PATH;
use super::shape::MOST_REDUNDANCY;

/// What can go wrong with a sidecar. Lost data is not an error: see [`Verdict`](super::Verdict).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read.
    #[error("cannot read {0:?}: {1}")]
    Read(PathBuf, #[source] io::Error),
    /// A file or folder could not be written.
    #[error("cannot write {0:?}: {1}")]
    Write(PathBuf, #[source] io::Error),
    /// The output that the caller opened failed.
    #[error("cannot write the output: {0}")]
    Output(#[source] io::Error),
    /// A file changed while it was being protected or repaired.
    #[error("{0:?} changed while zech was working on it; try again when it is idle")]
    Changed(PathBuf),
    /// The path to protect or repair is itself a symbolic link.
    #[error("{0:?} is a symbolic link, and zech follows none; name what it points to")]
    Link(PathBuf),
    /// The path is a device, a pipe, a socket or the root of the file system.
    #[error("{0:?} is not a regular file or a folder with a name; give one that is")]
    Unsuitable(PathBuf),
    /// A path within the folder is over the limit.
    #[error("a path in {0:?} is over the limit of {LONGEST_PATH} bytes; protect a deeper folder")]
    PathTooLong(PathBuf),
    /// The output would overwrite, hold or lie within what it is made from.
    #[error("{0:?} overlaps the protected files or their sidecar; choose another output")]
    Overlap(PathBuf),
    /// Data has moved within the file in a way that cannot be undone safely in place.
    #[error(
        "parts of {0:?} have changed places, which needs a second copy; do not repair in place"
    )]
    Reordered(PathBuf),
    /// The job needs a sidecar of a single file.
    #[error("this sidecar protects a folder, but {0} needs a single file")]
    NeedsFile(&'static str),
    /// Another process is repairing from this sidecar.
    #[error("another repair is using this sidecar; wait for it to end")]
    Busy,
    /// No frame was found anywhere in the file.
    #[error("not a zech sidecar: it holds no frame; give a file that `zech protect` wrote")]
    NotASidecar,
    /// The frames are of a format that a later release writes.
    #[error("the sidecar has format version {0}, newer than this release reads; upgrade zech")]
    NewerVersion(u8),
    /// The list of files and checksums is beyond repair, so nothing can be checked.
    #[error(
        "the sidecar is damaged beyond repair, so the files cannot be checked; find another copy \
         of it, or protect the files again"
    )]
    IndexLost,
    /// The sidecar is undamaged, but holds what no sidecar may.
    #[error("the sidecar holds {0}; zech did not write this, so do not use it")]
    Invalid(&'static str),
    /// Sidecars use fields of 8 and 16 bits only.
    #[error("a sidecar cannot use a field of {0} bits; choose 8 or 16")]
    Field(u32),
    /// The redundancy is out of range.
    #[error(
        "the redundancy must be above 0% and at most {}%, not {}%",
        MOST_REDUNDANCY * 100.0,
        .0 * 100.0
    )]
    Redundancy(f64),
}

impl Error {
    pub(super) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Read(path.into(), error)
    }

    pub(super) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Write(path.into(), error)
    }
}

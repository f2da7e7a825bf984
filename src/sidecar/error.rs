//! What can go wrong with a sidecar.

use std::io;
use std::path::{Path, PathBuf};

use super::format::MOST_REDUNDANCY;
use crate::files::{self, message};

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
    #[error(fmt = message::changed)]
    Changed(PathBuf),
    /// The path to protect or repair is itself a symbolic link.
    #[error(fmt = message::link)]
    Link(PathBuf),
    /// The path is a device, a pipe, a socket or the root of the file system.
    #[error(fmt = message::unsuitable)]
    Unsuitable(PathBuf),
    /// A path within the folder is over the limit.
    #[error(fmt = message::path_too_long)]
    PathTooLong(PathBuf),
    /// The output would overwrite, hold or lie within what it is made from.
    #[error("{0:?} overlaps the protected files or their sidecar; choose another output")]
    Overlap(PathBuf),
    /// Data has moved within the file in a way that cannot be undone safely in place.
    #[error(fmt = message::reordered)]
    Reordered(PathBuf),
    /// The job needs a sidecar of a single file.
    #[error("this sidecar protects a folder, but {0} needs a single file")]
    NeedsFile(&'static str),
    /// Another process is repairing from, or updating, this sidecar.
    #[error("another repair or update is using this sidecar; wait for it to end")]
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
    /// A file gave other bytes when it was read again.
    #[error(fmt = message::unstable)]
    Unstable(PathBuf),
    /// An undo record could not be written, so the change was not made.
    #[error(fmt = message::unrecorded)]
    Unrecorded(PathBuf, #[source] io::Error),
    /// The newest undo record is of other files, at the second path.
    #[error(fmt = message::other_files)]
    OtherFiles(PathBuf, PathBuf),
    /// A file has the name that the sidecar was to get.
    #[error("{0:?} already exists; update it, replace it, or choose another name")]
    Exists(PathBuf),
    /// The file or folder to update from is not there.
    #[error("nothing is at {0:?}; mount its disk, or say where the data has moved")]
    Absent(PathBuf),
    /// More than half of the files are gone, as when a disk is not mounted.
    #[error(
        "{gone} of the {protected} files of {path:?} are gone or empty; mount its disk, or allow missing \
         files if they were deleted on purpose"
    )]
    #[non_exhaustive]
    Vanished {
        /// The protected folder.
        path: PathBuf,
        /// Its protected files that are neither there nor renamed.
        gone: usize,
        /// All of its protected files.
        protected: usize,
    },
    /// The sidecar is named after the first file, but may be that of the second.
    #[error(
        "it is named after {0:?}, but was made for {1:?}; name that with --base, or move it away"
    )]
    Ambiguous(PathBuf, PathBuf),
    /// A pattern is empty or too long.
    #[error("{0:?} is no pattern; give one in the syntax of gitignore, such as *.tmp or /cache/")]
    Pattern(String),
    /// The patterns for what to restore match nothing that is protected.
    #[error("no protected file matches; give its name, or its path within the folder")]
    NoMatch,
    /// The system would not give this many bytes.
    #[error("cannot get {0} bytes of memory; give a smaller budget")]
    OutOfMemory(u64),
    /// The caller raised its [`Cancel`](crate::Cancel).
    #[error("the job was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Read(path.into(), error)
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Write(path.into(), error)
    }

    /// Names the output that failed.
    pub(crate) fn writing_to(self, path: &Path) -> Self {
        match self {
            Self::Output(error) => Self::Write(path.into(), error),
            other => other,
        }
    }
}

#[doc(hidden)]
impl From<files::Error> for Error {
    fn from(error: files::Error) -> Self {
        match error {
            files::Error::Read(path, cause) => Self::Read(path, cause),
            files::Error::Write(path, cause) => Self::Write(path, cause),
            files::Error::Changed(path) => Self::Changed(path),
            files::Error::Link(path) => Self::Link(path),
            files::Error::Unsuitable(path) => Self::Unsuitable(path),
            files::Error::PathTooLong(path) => Self::PathTooLong(path),
            files::Error::Reordered(path) => Self::Reordered(path),
            files::Error::Unstable(path) => Self::Unstable(path),
            files::Error::Unrecorded(path, cause) => Self::Unrecorded(path, cause),
            files::Error::OtherFiles(record, other) => Self::OtherFiles(record, other),
            files::Error::Cancelled => Self::Cancelled,
        }
    }
}

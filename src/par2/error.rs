//! What can go wrong with a PAR2 set.

use std::path::PathBuf;

use crate::{files, sidecar};

/// What can go wrong with a PAR2 set. Lost data is not an error: see
/// [`Verdict`](crate::sidecar::Verdict).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something that can go wrong with a sidecar too, such as a failing disk.
    #[error(transparent)]
    Files(#[from] sidecar::Error),
    /// No packet was found in the file.
    #[error("{0:?} is not a PAR2 file: it holds no packet; give another file of the set")]
    NotPar2(PathBuf),
    /// No copy of the list of files is left, so nothing can be checked.
    #[error(
        "the PAR2 set's list of files is damaged beyond repair, so nothing can be checked; find \
         more of its files, or protect the data again"
    )]
    IndexLost,
    /// The set is undamaged, but holds what no set may.
    #[error("the PAR2 set has {0}, so it cannot be used; protect the data again")]
    Invalid(&'static str),
    /// The recovery slices are so scattered that solving for the lost slices would not fit in memory.
    #[error(
        "thousands of recovery slices are missing from between the others, which is more than zech \
         solves for; find more of the set's volumes"
    )]
    TooManyGaps,
    /// The base is not a folder.
    #[error("{0:?} is not a folder; give the one that the PAR2 set's names are relative to")]
    Base(PathBuf),
    /// A file of the set that was to be written exists.
    #[error("{0:?} already exists")]
    Exists(PathBuf),
    /// The name for a new set is that of another set's volume.
    #[error("{0:?} would pass for a volume of another PAR2 set; choose another name with -o")]
    VolumeName(PathBuf),
    /// There are no bytes to protect.
    #[error("{0:?} holds no data, and a PAR2 set cannot protect empty files; use a sidecar")]
    Empty(PathBuf),
    /// The number of slices is out of range.
    #[error("a PAR2 set has from 1 to 32,768 slices, not {0}")]
    Slices(usize),
    /// Each file needs a slice of its own.
    #[error(
        "there are {files} files, and each needs one of the {slices} slices; ask for more, up to \
         32,768, or use a sidecar"
    )]
    #[non_exhaustive]
    TooManyFiles {
        /// That are not empty.
        files: usize,
        /// The most that were allowed.
        slices: usize,
    },
    /// The slices would be too large.
    #[error("each slice would have more than 8 GiB; ask for more slices")]
    SliceTooLarge,
    /// The redundancy needs more exponents than there are.
    #[error("a PAR2 set has at most 65,535 recovery slices, not {0}; ask for fewer slices")]
    RecoverySlices(usize),
}

#[doc(hidden)]
impl From<files::Error> for Error {
    fn from(error: files::Error) -> Self {
        Self::Files(error.into())
    }
}

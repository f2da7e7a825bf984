//! What can go wrong with a container.

use std::io;
use std::path::PathBuf;

use super::Report;
use crate::files;

/// What can go wrong with a container.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input failed.
    #[error("cannot read the input: {0}")]
    Read(#[source] io::Error),
    /// The output failed.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// Some data is beyond repair. The report lists it.
    #[error("the damage is beyond repair, from byte {} of the data", .0.first_lost())]
    Lost(Box<Report>),
    /// No frame was found anywhere in the input.
    #[error("not a zech container: it holds no frame")]
    NotAContainer,
    /// The frames are of a format that a later release writes.
    #[error("the container has format version {0}, newer than this release reads; upgrade zech")]
    NewerVersion(u8),
    /// The frames describe sizes or a code that no container may have.
    #[error("the frame headers claim sizes that no container may have; zech did not write this")]
    ImpossibleHeader,
    /// Containers use fields of 8 and 16 bits only.
    #[error("a container cannot use a field of {0} bits; choose 8 or 16")]
    Field(u32),
    /// There is no such code over the field.
    #[error(
        "there is no code RS({n},{k}) for a container over GF(2^{degree}); N,K needs \
         0 < K < N <= {}, and N at most 255 times K{}",
        (1u32 << .degree) - 1,
        if *.degree == 8 && *.n > 255 { "; field 16 allows longer codes" } else { "" }
    )]
    #[non_exhaustive]
    Code {
        /// Symbols in a codeword.
        n: usize,
        /// Data symbols in a codeword.
        k: usize,
        /// Bits in a symbol.
        degree: u32,
    },
    /// The redundancy is out of range.
    #[error("the redundancy must be above 0% and at most 25400%, not {}%", .0 * 100.0)]
    Redundancy(f64),
    /// The burst needs a window beyond the format's limit of 4 GiB.
    #[error(
        "a burst of {asked} bytes needs a window of more than 4 GiB; with this code ask for at \
         most {limit} bytes, or raise the redundancy"
    )]
    #[non_exhaustive]
    Burst {
        /// The burst asked for, in bytes.
        asked: u64,
        /// The longest burst that the code can be sized for, in bytes.
        limit: u64,
    },
    /// The data needs more than 2^32 windows.
    #[error("the input is too long for windows this small; choose a larger burst")]
    TooLong,
    /// The container's windows do not fit in the memory budget.
    #[error(
        "windows of this size need up to {} MiB of memory, and the budget is {} MiB",
        .needed.div_ceil(1 << 20),
        .budget >> 20
    )]
    #[non_exhaustive]
    Memory {
        /// The budget, in bytes.
        budget: u64,
        /// A budget that is enough, in bytes.
        needed: u64,
    },
    /// The options' [`Cancel`](crate::Cancel) was raised.
    #[error("the job was cancelled")]
    Cancelled,
    /// Only a regular file can be repaired where it lies.
    #[error("not a regular file, so it cannot be replaced; write the repaired container elsewhere")]
    NotAFile,
    /// The file was written to during its repair, or read differently the second time.
    #[error("the file changed during the repair and was left alone; try again when it is idle")]
    Changed,
    /// The undo record could not be written, so the file was left alone.
    #[error("cannot write the undo record {0:?}: {1}")]
    Unrecorded(PathBuf, #[source] io::Error),
}

#[doc(hidden)]
impl From<files::Error> for Error {
    fn from(error: files::Error) -> Self {
        match error {
            files::Error::Read(_, error) => Self::Read(error),
            files::Error::Write(_, error) => Self::Write(error),
            files::Error::Unrecorded(path, error) => Self::Unrecorded(path, error),
            files::Error::Changed(_) | files::Error::Unstable(_) => Self::Changed,
            files::Error::Link(_) | files::Error::Unsuitable(_) => Self::NotAFile,
            files::Error::Cancelled => Self::Cancelled,
            other => Self::Write(io::Error::other(other)),
        }
    }
}

impl From<Error> for io::Error {
    /// Unwraps an I/O error, and wraps any other so that `io::Error::downcast` gives it back.
    fn from(error: Error) -> Self {
        use io::ErrorKind::{InvalidData, InvalidInput};
        match error {
            Error::Read(error) | Error::Write(error) => error,
            Error::Lost(_)
            | Error::NotAContainer
            | Error::NewerVersion(_)
            | Error::ImpossibleHeader => Self::new(InvalidData, error),
            Error::Cancelled | Error::Changed | Error::Unrecorded(..) => Self::other(error),
            _ => Self::new(InvalidInput, error),
        }
    }
}

//! What can go wrong with shares.

use std::io;

use super::Report;
use super::format::{LONGEST_NAME, MAX_SHARES};

/// What can go wrong with shares.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few shares, or they are too damaged. The report says how far they reached.
    #[error("the data cannot be restored from these shares; find more of them")]
    Lost(Box<Report>),
    /// No input holds any part of a share.
    #[error("no share was found; give the files that `zech split` or zfec wrote")]
    NoShares,
    /// The inputs hold two sets that could each be joined, and nothing tells which is meant.
    #[error("these are the shares of two files, or of two versions; give those of one")]
    #[non_exhaustive]
    TwoSets {
        /// The places, among the inputs, of the shares of each set.
        sets: [Vec<usize>; 2],
    },
    /// A later release wrote the shares.
    #[error("the shares have format {0}, which needs a newer zech")]
    Version(u8),
    /// There is no such set of shares.
    #[error(
        "cannot make {data} data and {parity} parity shares; choose at least 1 of each, and at \
         most {MAX_SHARES} in all"
    )]
    #[non_exhaustive]
    Counts {
        /// The data shares asked for.
        data: usize,
        /// The parity shares asked for.
        parity: usize,
    },
    /// The name could not be a file's.
    #[error("the name must be a file's name without a folder, of at most {LONGEST_NAME} bytes")]
    Name,
    /// The outputs do not match the shares.
    #[error("there are {shares} shares, numbered from 0; give one output for each that is written")]
    #[non_exhaustive]
    Outputs {
        /// The shares in the set.
        shares: usize,
    },
    /// The data has more windows than can be numbered.
    #[error("the data is too long for one set of shares; split it in parts")]
    TooLong,
    /// The input of [`split`](super::split), [`inspect`](super::inspect) or
    /// [`verify`](super::verify) failed.
    #[error("cannot read the input: {0}")]
    Read(#[source] io::Error),
    /// The joined data could not be written.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// The share with this index could not be written.
    #[error("cannot write the share with index {0}: {1}")]
    WriteShare(usize, #[source] io::Error),
    /// The caller asked to stop.
    #[error("the job was cancelled")]
    Cancelled,
}

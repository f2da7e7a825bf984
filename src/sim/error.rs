//! What can go wrong with a measurement.

/// What can go wrong with a measurement.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A noise model or a rate is impossible.
    #[error(transparent)]
    Noise(#[from] crate::channel::Error),
    /// A container cannot be made or read, for a reason other than its damage.
    #[error(transparent)]
    Container(#[from] crate::container::Error),
    /// Eb/N0 is not a finite number.
    #[error("Eb/N0 must be a finite number of decibels, not {0}")]
    Decibels(f64),
    /// The interleaver is empty, or too large to hold.
    #[error("the interleaving depth must be from 1 to {limit} for this code, not {depth}")]
    #[non_exhaustive]
    Interleave {
        /// The depth asked for.
        depth: usize,
        /// The greatest depth.
        limit: usize,
    },
    /// There is no such shard.
    #[error("there is no shard {0}/{1}; shards are numbered from 1 to their count")]
    Shard(u32, u32),
}

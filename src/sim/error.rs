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
    /// The decoder does not suit the code or the channel.
    #[error(transparent)]
    Decoder(#[from] crate::code::Error),
    /// No run could have given the counts of the shard with this name.
    #[error("the numbers in {0} contradict each other; run that shard again")]
    ImpossibleCounts(String),
    /// Two shards are not of one run.
    #[error(
        "{} and {} disagree on {setting}: {} and {}; merge only the shards of one run",
        .names[0], .names[1], .values[0], .values[1]
    )]
    #[non_exhaustive]
    ShardsDisagree {
        /// The two shards.
        names: [String; 2],
        /// The first setting that differs.
        setting: &'static str,
        /// Its value in each.
        values: [String; 2],
    },
    /// A shard was given twice.
    #[error("{} and {} repeat shard {number}/{count}; give each shard once", .names[0], .names[1])]
    #[non_exhaustive]
    RepeatedShard {
        /// The two copies.
        names: [String; 2],
        /// The shard, from 1.
        number: u32,
        /// Shards in the run.
        count: u32,
    },
    /// A shard did not run to its end.
    #[error("{name} was interrupted; run shard {number}/{count} again")]
    #[non_exhaustive]
    InterruptedShard {
        /// Its name.
        name: String,
        /// Its number, from 1.
        number: u32,
        /// Shards in the run.
        count: u32,
    },
    /// Some shards were not given.
    #[error(
        "missing {missing} of the {count} shards ({}{}); run those",
        .first.iter().map(u32::to_string).collect::<Vec<_>>().join(","),
        if .first.len() < *.missing as usize { ",..." } else { "" }
    )]
    #[non_exhaustive]
    MissingShards {
        /// How many.
        missing: u32,
        /// Shards in the run.
        count: u32,
        /// The numbers of the first few.
        first: Vec<u32>,
    },
}

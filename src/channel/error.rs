//! What can go wrong while making noise.

use std::io;

/// What can go wrong while making noise.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A probability is outside 0 to 1.
    #[error("a rate must be from 0 to 1, not {0}")]
    Rate(f64),
    /// The bad spells of a Gilbert-Elliott channel cannot supply so many errors.
    #[error(
        "these bad spells give a mean bit error rate of at most {limit:.4}, not {mean}; lower it, \
         or make them longer or noisier"
    )]
    #[non_exhaustive]
    MeanRate {
        /// The rate asked for.
        mean: f64,
        /// The highest possible.
        limit: f64,
    },
    /// A sector has no bytes.
    #[error("a sector must hold at least one byte")]
    EmptySector,
    /// A model needs the input's length, and none was given.
    #[error("the {0} model needs the length of the input")]
    UnknownLength(&'static str),
    /// A stretch of damage does not fit in the input.
    #[error(
        "the {model} of {len} bytes{} goes past the end of the input, which has {input_len} \
         bytes; choose a smaller size or offset",
        .offset.map_or(String::new(), |offset| format!(" at offset {offset}"))
    )]
    #[non_exhaustive]
    PastTheEnd {
        /// The model's name.
        model: &'static str,
        /// The size of the damage.
        len: u64,
        /// Its offset, if one was given.
        offset: Option<u64>,
        /// The size of the input.
        input_len: u64,
    },
    /// The input was not as long as stated.
    #[error("the input had {found} bytes, not {stated}; did it change while it was read?")]
    #[non_exhaustive]
    WrongLength {
        /// The length given to [`Noise::new`](super::Noise::new).
        stated: u64,
        /// The bytes read.
        found: u64,
    },
    /// The input failed.
    #[error("cannot read the input: {0}")]
    Read(#[source] io::Error),
    /// The output failed.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// The receiver of events failed.
    #[error("cannot write the log: {0}")]
    Log(#[source] io::Error),
}

pub(crate) fn check_rate(rate: f64) -> Result<f64, Error> {
    if (0.0..=1.0).contains(&rate) { Ok(rate) } else { Err(Error::Rate(rate)) }
}

//! The channels that codewords are sent through.

use super::Error;
use crate::channel::{Gilbert, check_rate};
use crate::code::Code;

/// The most symbols in an interleaver. Every thread holds two copies.
const INTERLEAVER_LIMIT: usize = 1 << 24;

/// A channel at one level of noise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channel {
    /// Flips each bit with this chance.
    Bsc(f64),
    /// Replaces each symbol, with this chance, by one of the others.
    Symbol(f64),
    /// Zeroes each symbol with this chance, and tells the decoder.
    Erasure(f64),
    /// BPSK in white Gaussian noise at this Eb/N0, in dB for each message bit. Soft decoders get the
    /// Gaussian values, and the others their signs.
    Awgn(f64),
    /// Flips bits in clusters.
    Gilbert {
        /// The clusters. The channel starts afresh for each block of codewords.
        noise: Gilbert,
        /// Codewords in a block. They take turns to send a symbol.
        interleave: usize,
    },
}

/// A channel as one code meets it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Impairment {
    Bits(f64),
    Symbols(f64),
    Erasures(f64),
    Clusters(Gilbert, usize),
}

impl Channel {
    pub(super) fn impairment(self, code: &Code) -> Result<Impairment, Error> {
        let limit = INTERLEAVER_LIMIT / code.n();
        Ok(match self {
            Self::Bsc(rate) => Impairment::Bits(check_rate(rate)?),
            Self::Symbol(rate) => Impairment::Symbols(check_rate(rate)?),
            Self::Erasure(rate) => Impairment::Erasures(check_rate(rate)?),
            Self::Awgn(decibels) if decibels.is_finite() => {
                Impairment::Bits(libm::erfc(es_n0(decibels, code).sqrt()) / 2.0)
            }
            Self::Awgn(decibels) => return Err(Error::Decibels(decibels)),
            Self::Gilbert { noise, interleave } if (1..=limit).contains(&interleave) => {
                Impairment::Clusters(noise, interleave)
            }
            Self::Gilbert { interleave: depth, .. } => {
                return Err(Error::Interleave { depth, limit });
            }
        })
    }

    /// The ratio of a sent bit's energy to the noise density, for a channel that has soft values.
    pub(super) fn es_n0(self, code: &Code) -> Option<f64> {
        match self {
            Self::Awgn(decibels) => Some(es_n0(decibels, code)),
            _ => None,
        }
    }

    /// Its kind, and its level of noise, in words.
    pub(super) fn describe(self) -> (&'static str, String) {
        match self {
            Self::Bsc(x) => ("bsc", x.to_string()),
            Self::Symbol(x) => ("symbol", x.to_string()),
            Self::Erasure(x) => ("erasure", x.to_string()),
            Self::Awgn(x) => ("awgn", x.to_string()),
            Self::Gilbert { noise, interleave } => {
                let rates = [noise.to_bad(), noise.to_good(), noise.ber()];
                ("gilbert", format!("the rates {rates:?}, interleaved {interleave} deep"))
            }
        }
    }

    /// Keeps the random streams of different points apart.
    pub(super) fn label(self) -> u64 {
        match self {
            Self::Bsc(x) | Self::Symbol(x) | Self::Erasure(x) | Self::Awgn(x) => x.to_bits(),
            Self::Gilbert { noise, .. } => noise.to_bad().to_bits(),
        }
    }
}

fn es_n0(decibels: f64, code: &Code) -> f64 {
    libm::pow(10.0, decibels / 10.0) * code.k() as f64 / code.n() as f64
}

impl Impairment {
    /// Frames that share their noise.
    pub fn depth(self) -> usize {
        match self {
            Self::Clusters(_, depth) => depth,
            _ => 1,
        }
    }
}

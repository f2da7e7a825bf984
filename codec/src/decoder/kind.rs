//! The choice of decoder.

use crate::list::check_radius;
use crate::{Code, Error};

/// The most bits that Chase decoding flips: 65,536 trials for a word.
pub(crate) const CHASE_LIMIT: u32 = 16;

/// How far a [`Decoder`](super::Decoder) goes. As text: `hard`, `gmd`, `chase:8` or `list:33`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecoderKind {
    /// Corrects e errors and s erasures if 2e + s <= n - k.
    #[default]
    Hard,
    /// Generalised minimum distance: also tries with ever more of the least reliable symbols
    /// erased, and takes the codeword that correlates best with the soft values. It passes over
    /// those that noise alone is likely to have given.
    Gmd,
    /// Also tries every pattern of flips of this many least reliable bits, from 1 to 16, and takes
    /// the codeword that correlates best with the soft values.
    Chase(u32),
    /// Takes the nearest codeword within this many errors, and fails on a tie. See
    /// [`ListDecoder`](crate::ListDecoder).
    List(usize),
}

impl DecoderKind {
    /// Whether it needs the reliability of each bit.
    pub fn needs_soft_values(self) -> bool {
        matches!(self, Self::Gmd | Self::Chase(_))
    }

    /// Refuses a number of bits or a radius that is out of reach for this code.
    pub fn check(self, code: &Code) -> Result<(), Error> {
        match self {
            Self::Chase(bits) if !(1..=CHASE_LIMIT).contains(&bits) => Err(Error::ChaseBits(bits)),
            Self::List(radius) => check_radius(code.n(), code.k(), radius),
            _ => Ok(()),
        }
    }
}

impl core::fmt::Display for DecoderKind {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self {
            Self::Hard => f.write_str("hard"),
            Self::Gmd => f.write_str("gmd"),
            Self::Chase(bits) => write!(f, "chase:{bits}"),
            Self::List(radius) => write!(f, "list:{radius}"),
        }
    }
}

impl core::str::FromStr for DecoderKind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.to_ascii_lowercase();
        let (name, number) = lower.split_once(':').unwrap_or((&lower, ""));
        match (name.trim(), number.trim(), number.trim().parse::<u32>()) {
            ("hard", "", _) => Ok(Self::Hard),
            ("gmd", "", _) => Ok(Self::Gmd),
            ("chase", _, Ok(bits @ 1..=CHASE_LIMIT)) => Ok(Self::Chase(bits)),
            ("chase", _, Ok(bits)) => Err(Error::ChaseBits(bits)),
            ("list", _, Ok(radius)) => Ok(Self::List(radius as usize)),
            _ => Err(Error::UnknownDecoder(text.into())),
        }
    }
}

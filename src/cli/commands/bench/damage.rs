//! The kinds of damage, each with one number for its level.

use serde::Serialize;
use zech::channel::{Error, Gilbert, Model};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Damage {
    /// Bit flips; a level is their rate
    Ber,
    /// Byte errors; a level is their rate
    Ser,
    /// Bit flips in clusters of about 64 bits; a level is their mean rate
    Gilbert,
    /// Zeroed sectors of 4 KiB; a level is their rate
    Sectors,
    /// One stretch overwritten; a level is its share of the container
    Burst,
    /// One stretch inserted, likewise
    Insert,
    /// One stretch dropped, likewise
    Delete,
    /// The end cut off, likewise
    Truncate,
}

impl Damage {
    pub fn model(self, level: f64, container_len: u64) -> Result<Model, Error> {
        let len = (level * container_len as f64).round() as u64;
        Ok(match self {
            Self::Ber => Model::BitFlips(level),
            Self::Ser => Model::ByteErrors(level),
            Self::Gilbert => Model::Gilbert(Gilbert::with_mean_ber(level, 64, 0.5)?),
            Self::Sectors => Model::Sectors { rate: level, size: 4096 },
            Self::Burst => Model::Burst { len, offset: None },
            Self::Insert => Model::Insert { len, offset: None },
            Self::Delete => Model::Delete { len, offset: None },
            Self::Truncate => Model::Truncate(len),
        })
    }

    /// Levels on both sides of what the default settings survive.
    pub fn default_levels(self) -> &'static [f64] {
        match self {
            Self::Ber => &[0.001, 0.002, 0.003, 0.004, 0.006, 0.008],
            Self::Ser => &[0.01, 0.02, 0.03, 0.04, 0.05, 0.06],
            Self::Gilbert => &[0.005, 0.01, 0.015, 0.02, 0.03, 0.04],
            Self::Insert => &[0.01, 0.5, 1.0],
            Self::Sectors => &[0.04, 0.08, 0.11, 0.14, 0.18, 0.24],
            Self::Burst | Self::Delete | Self::Truncate => &[0.06, 0.12, 0.14, 0.19, 0.22],
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Ber => "bits flipped",
            Self::Ser => "bytes replaced",
            Self::Gilbert => "bits flipped, in clusters",
            Self::Sectors => "sectors zeroed",
            Self::Burst => "overwritten in one burst",
            Self::Insert => "inserted in one place",
            Self::Delete => "deleted in one place",
            Self::Truncate => "cut from the end",
        }
    }
}

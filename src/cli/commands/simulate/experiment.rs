//! Everything that decides a run's counts. The shards of one run agree on all of it.

use serde::{Deserialize, Serialize};
use zech::channel::Gilbert;
use zech::sim::{Channel, frame_error_rate};

use crate::cli::options::code_options::Parameters;
use crate::cli::report::outcome::Failure;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Bit flips; a point is the bit error rate
    Bsc,
    /// Wrong symbols; a point is the symbol error rate
    Symbol,
    /// Symbols known to be lost; a point is the erasure rate
    Erasure,
    /// BPSK in Gaussian noise, hard decisions; a point is Eb/N0 in dB
    Awgn,
    /// Bit flips in clusters; a point is the mean bit error rate
    Gilbert,
}

impl Kind {
    /// What a point means: for a column, and for an axis.
    pub fn level_names(self) -> (&'static str, &'static str) {
        match self {
            Self::Bsc => ("flips", "channel bit error rate"),
            Self::Symbol => ("errors", "symbol error rate"),
            Self::Erasure => ("erasures", "erasure rate"),
            Self::Awgn => ("Eb/N0", "Eb/N0 (dB)"),
            Self::Gilbert => ("flips", "mean channel bit error rate"),
        }
    }
}

/// The settings of the Gilbert-Elliott channel.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Clusters {
    pub interleave: usize,
    pub spell: u64,
    pub spell_ber: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Experiment {
    pub code: Parameters,
    pub channel: Kind,
    pub gilbert: Option<Clusters>,
    /// The points asked for.
    pub sweep: Vec<f64>,
    pub seed: u64,
    pub min_errors: u64,
    pub max_frames: u64,
}

impl Experiment {
    pub fn channel_at(&self, x: f64) -> Result<Channel, Failure> {
        Ok(match (self.channel, self.gilbert) {
            (Kind::Bsc, _) => Channel::Bsc(x),
            (Kind::Symbol, _) => Channel::Symbol(x),
            (Kind::Erasure, _) => Channel::Erasure(x),
            (Kind::Awgn, _) => Channel::Awgn(x),
            (Kind::Gilbert, Some(Clusters { interleave, spell, spell_ber })) => {
                let noise = Gilbert::with_mean_ber(x, spell, spell_ber).map_err(Failure::new)?;
                Channel::Gilbert { noise, interleave }
            }
            (Kind::Gilbert, None) => return Err(Failure::new("the gilbert settings are missing")),
        })
    }

    pub fn title(&self) -> String {
        let channel = match (self.channel, self.gilbert) {
            (_, Some(Clusters { interleave, spell, .. })) => {
                &format!("bad spells of {spell} bits, interleaved {interleave} deep")
            }
            (Kind::Symbol, _) => "symbol errors",
            (Kind::Erasure, _) => "erasures",
            (Kind::Awgn, _) => "BPSK on AWGN, hard decisions",
            _ => "binary symmetric channel",
        };
        format!("{}, {channel}", self.code)
    }

    /// The exact frame error rate as a function of the point.
    pub fn theory(&self) -> Result<impl Fn(f64) -> Option<f64> + use<>, Failure> {
        let (code, experiment) = (self.code.code()?, self.clone());
        Ok(move |x| frame_error_rate(&code, experiment.channel_at(x).ok()?))
    }
}

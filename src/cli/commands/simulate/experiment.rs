//! Everything that decides a run's counts. The shards of one run agree on all of it.

use serde::{Deserialize, Serialize};
use zech::channel::Gilbert;
use zech::code::{DecoderKind, Error::NeedsSoftValues};
use zech::sim::{Channel, Error, Simulation, frame_error_rate};

use super::report::Shard;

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
    /// BPSK in Gaussian noise; a point is Eb/N0 in dB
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

/// A code and its decoder.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    pub code: Parameters,
    #[serde(default, with = "decoder_name")]
    pub decoder: DecoderKind,
}

mod decoder_name {
    use serde::{Deserialize, Deserializer, Serializer};
    use zech::code::DecoderKind;

    pub fn serialize<S: Serializer>(decoder: &DecoderKind, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(decoder)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<DecoderKind, D::Error> {
        String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Experiment {
    /// The first curve.
    #[serde(flatten)]
    pub first: Curve,
    /// All the curves, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<Curve>,
    pub channel: Kind,
    pub gilbert: Option<Clusters>,
    /// The points asked for.
    pub sweep: Vec<f64>,
    pub seed: u64,
    pub min_errors: u64,
    pub max_frames: u64,
}

impl Experiment {
    pub fn curves(&self) -> &[Curve] {
        if self.curves.is_empty() { std::slice::from_ref(&self.first) } else { &self.curves }
    }

    /// The index of the curve and the level of each point, in the order in which they run. The
    /// curves take turns, so that an interrupted run still compares them.
    pub fn points(&self) -> impl Iterator<Item = (usize, f64)> {
        self.sweep.iter().flat_map(|&x| (0..self.curves().len()).map(move |curve| (curve, x)))
    }

    /// One for each of [`Self::points`].
    pub fn simulations(&self, Shard { number, count }: Shard) -> Result<Vec<Simulation>, Failure> {
        let codes = self.curves().iter().map(|curve| curve.code.code());
        let codes = codes.collect::<Result<Vec<_>, _>>()?;
        let simulation = |(curve, x): (usize, f64)| {
            let simulation = Simulation::new(&codes[curve], self.channel_at(x)?)
                .and_then(|simulation| simulation.decoder(self.curves()[curve].decoder))
                .and_then(|simulation| simulation.shard(number, count))
                .map_err(|error| match error {
                    Error::Decoder(NeedsSoftValues(_)) => {
                        Failure::new(format!("{error}, which only --channel awgn has"))
                    }
                    _ => Failure::new(error),
                })?;
            Ok(simulation.min_errors(self.min_errors).max_frames(self.max_frames).seed(self.seed))
        };
        self.points().map(simulation).collect()
    }

    /// What tells a curve from the others: its code, its decoder or both.
    pub fn label(&self, index: usize) -> String {
        let Curve { code, decoder } = self.curves()[index];
        if self.has_one_code() {
            return decoder.to_string();
        }
        if self.has_one_decoder() { code.to_string() } else { format!("{code}, {decoder}") }
    }

    fn has_one_code(&self) -> bool {
        self.curves().iter().all(|curve| curve.code == self.first.code)
    }

    fn has_one_decoder(&self) -> bool {
        self.curves().iter().all(|curve| curve.decoder == self.first.decoder)
    }

    fn channel_at(&self, x: f64) -> Result<Channel, Failure> {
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
            (Kind::Awgn, _) => "BPSK on AWGN",
            _ => "binary symmetric channel",
        };
        let code = self.has_one_code().then(|| self.first.code.to_string());
        let decoder = match self.first.decoder {
            _ if !self.has_one_decoder() => None,
            DecoderKind::Hard => (self.channel == Kind::Awgn).then(|| "hard decisions".into()),
            decoder => Some(format!("decoder {decoder}")),
        };
        [code, Some(channel.into()), decoder].into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The exact frame error rate of a curve's code at a point, with the hard decoder.
    pub fn hard_theory(&self, curve: usize, x: f64) -> Option<f64> {
        frame_error_rate(&self.curves()[curve].code.code().ok()?, self.channel_at(x).ok()?)
    }

    /// That of the curve itself, where it is known.
    pub fn theory(&self, curve: usize, x: f64) -> Option<f64> {
        let is_hard = self.curves()[curve].decoder == DecoderKind::Hard;
        is_hard.then(|| self.hard_theory(curve, x)).flatten()
    }
}

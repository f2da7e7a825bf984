//! Noise, and simulated channels.

use std::io::Write;

use pyo3::prelude::*;
use zech::channel::{Gilbert, Model, Noise};
use zech::code::DecoderKind;
use zech::sim::{Channel, Simulation, frame_error_rate};

use crate::batch::Codec;
use crate::errors::invalid;
use crate::job;
use crate::reports::Dict;
use crate::streams::{Reader, Writer};

/// A length, and perhaps an offset.
type Stretch = (u64, Option<u64>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Damage {
    ber: Option<f64>,
    ser: Option<f64>,
    gilbert: Option<(f64, f64, f64)>,
    sectors: Option<f64>,
    sector_size: u64,
    burst: Option<Stretch>,
    insert: Option<Stretch>,
    delete: Option<Stretch>,
    truncate: Option<u64>,
    seed: u64,
    log: bool,
}

impl Damage {
    /// In the order that the command gives them, so that one seed does the same damage in both.
    fn models(&self) -> PyResult<Vec<Model>> {
        let gilbert = self.gilbert.map(|(to_bad, to_good, ber)| Gilbert::new(to_bad, to_good, ber));
        let models = [
            self.ber.map(Model::BitFlips),
            self.ser.map(Model::ByteErrors),
            gilbert.transpose().map_err(invalid)?.map(Model::Gilbert),
            self.sectors.map(|rate| Model::Sectors { rate, size: self.sector_size }),
            self.burst.map(|(len, offset)| Model::Burst { len, offset }),
            self.insert.map(|(len, offset)| Model::Insert { len, offset }),
            self.delete.map(|(len, offset)| Model::Delete { len, offset }),
            self.truncate.map(Model::Truncate),
        ];
        Ok(models.into_iter().flatten().collect())
    }
}

/// Gives the counts, and the columns of the log if one is wanted.
#[pyfunction]
pub fn noise(
    py: Python<'_>,
    read: Py<PyAny>,
    write: Py<PyAny>,
    len: u64,
    damage: Damage,
) -> PyResult<(Dict<'_>, Option<Dict<'_>>)> {
    let models = damage.models()?;
    if models.is_empty() {
        return Err(invalid("name some damage, such as ber=1e-4 or burst=4096"));
    }
    let noise = Noise::new(&models, damage.seed, Some(len)).map_err(invalid)?;
    let mut events = Vec::new();
    let tally = job::run(py, Some(1), |caller| {
        let input = Reader::new(caller, read);
        let mut output = Writer::buffered(caller, write);
        let tally = if damage.log {
            noise.copy_logged(input, &mut output, |event| {
                events.push(event);
                Ok(())
            })
        } else {
            noise.copy(input, &mut output)
        };
        output.flush()?;
        tally.map_err(invalid)
    })?;
    let counts = dict!(py, {
        flipped_bits: tally.flipped_bits,
        byte_errors: tally.byte_errors,
        zeroed_sectors: tally.zeroed_sectors,
        burst_bytes: tally.burst_bytes,
        inserted_bytes: tally.inserted_bytes,
        deleted_bytes: tally.deleted_bytes,
    });
    let log = dict!(py, {
        model: events.iter().map(|event| event.model).collect::<Vec<_>>(),
        offset: events.iter().map(|event| event.offset).collect::<Vec<_>>(),
        length: events.iter().map(|event| event.len).collect::<Vec<_>>(),
        xor: events.iter().map(|event| event.mask).collect::<Vec<_>>(),
    });
    Ok((counts, damage.log.then_some(log)))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Experiment {
    channel: String,
    decoder: String,
    seed: u64,
    min_errors: u64,
    max_frames: Option<u64>,
    shard: (u32, u32),
    interleave: usize,
    spell: u64,
    spell_ber: f64,
}

impl Experiment {
    fn channel_at(&self, x: f64) -> PyResult<Channel> {
        Ok(match self.channel.as_str() {
            "bsc" => Channel::Bsc(x),
            "symbol" => Channel::Symbol(x),
            "erasure" => Channel::Erasure(x),
            "awgn" => Channel::Awgn(x),
            "gilbert" => Channel::Gilbert {
                noise: Gilbert::with_mean_ber(x, self.spell, self.spell_ber).map_err(invalid)?,
                interleave: self.interleave,
            },
            _ => {
                return Err(invalid("choose the channel from bsc, symbol, erasure, awgn, gilbert"));
            }
        })
    }
}

/// Gives a row for each point. All the points are checked before the first is run.
#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    codec: &Codec,
    points: Vec<f64>,
    experiment: Experiment,
    threads: Option<usize>,
) -> PyResult<Vec<Dict<'py>>> {
    let code = &codec.code;
    let decoder: DecoderKind = experiment.decoder.parse().map_err(invalid)?;
    let prepare = |&x: &f64| {
        let channel = experiment.channel_at(x)?;
        let simulation = Simulation::new(code, channel)
            .and_then(|simulation| simulation.decoder(decoder))
            .and_then(|simulation| simulation.shard(experiment.shard.0, experiment.shard.1))
            .map_err(invalid)?;
        let simulation = simulation.seed(experiment.seed).min_errors(experiment.min_errors);
        Ok((x, channel, experiment.max_frames.into_iter().fold(simulation, Simulation::max_frames)))
    };
    let prepared = points.iter().map(prepare).collect::<PyResult<Vec<_>>>()?;
    let run = |(x, channel, simulation): (f64, Channel, Simulation)| {
        let counts =
            job::run(py, threads, |caller| Ok(simulation.cancel(caller.cancel.clone()).run()))?;
        let bits = counts.frames as f64 * code.k() as f64 * f64::from(code.field().degree());
        let (fer_low, fer_high) = counts.fer_interval();
        let theory = frame_error_rate(code, channel).filter(|_| decoder == DecoderKind::Hard);
        Ok(dict!(py, {
            x: x,
            frames: counts.frames,
            failures: counts.failures,
            miscorrections: counts.miscorrections,
            bit_errors: counts.bit_errors,
            fer: counts.fer().unwrap_or(f64::NAN),
            fer_low: fer_low,
            fer_high: fer_high,
            ber: counts.bit_errors as f64 / bits,
            theory: theory.unwrap_or(f64::NAN),
        }))
    };
    prepared.into_iter().map(run).collect()
}

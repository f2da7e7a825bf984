//! The results of a run: its JSON document, its CSV lines and its table.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use zech::sim::Counts;

use super::experiment::{Curve, Experiment};
use crate::cli::Global;
use crate::cli::report::live::{Table, plain};
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shard {
    pub number: u32,
    pub count: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    #[serde(flatten)]
    pub experiment: Experiment,
    pub shard: Option<Shard>,
    /// False after a signal, or a merge that lacked something.
    pub complete: bool,
    pub points: Vec<Point>,
}

/// The order of the fields is that of the CSV columns.
#[derive(Serialize, Deserialize)]
pub struct Point {
    pub x: f64,
    pub frames: u64,
    failures: u64,
    miscorrections: u64,
    bit_errors: u64,
    pub fer: Option<f64>,
    pub fer_low: f64,
    pub fer_high: f64,
    pub ber: Option<f64>,
    pub theory: Option<f64>,
    /// Message bytes, for each second that one thread spends in the decoder.
    decode_mb_per_s: Option<f64>,
    decode_seconds: f64,
    pub seconds: f64,
    blocks: u64,
    squared_errors: u64,
    /// The index of its curve, and that curve in words.
    #[serde(default)]
    pub curve: usize,
    #[serde(default)]
    code: String,
    #[serde(default)]
    decoder: String,
}

impl Point {
    pub fn new(
        (curve, x): (usize, f64),
        counts: &Counts,
        theory: Option<f64>,
        seconds: f64,
        experiment: &Experiment,
    ) -> Self {
        let Curve { code, decoder } = experiment.curves()[curve];
        let bits = counts.frames as f64 * code.message_bits() as f64;
        let decode_seconds = counts.decode_time.as_secs_f64();
        let (fer_low, fer_high) = counts.fer_interval();
        Self {
            x,
            frames: counts.frames,
            failures: counts.failures,
            miscorrections: counts.miscorrections,
            bit_errors: counts.bit_errors,
            fer: counts.fer(),
            fer_low,
            fer_high,
            ber: (bits > 0.0).then(|| counts.bit_errors as f64 / bits),
            theory,
            decode_mb_per_s: (decode_seconds > 0.0).then(|| bits / 8e6 / decode_seconds),
            decode_seconds,
            seconds,
            blocks: counts.blocks,
            squared_errors: counts.squared_errors,
            curve,
            code: code.to_string(),
            decoder: decoder.to_string(),
        }
    }

    /// `None` if its time is impossible.
    pub fn counts(&self) -> Option<Counts> {
        let mut counts = Counts::default();
        counts.frames = self.frames;
        counts.failures = self.failures;
        counts.miscorrections = self.miscorrections;
        counts.bit_errors = self.bit_errors;
        counts.blocks = self.blocks;
        counts.squared_errors = self.squared_errors;
        counts.decode_time = Duration::try_from_secs_f64(self.decode_seconds).ok()?;
        Some(counts)
    }

    pub fn cells(&self, experiment: &Experiment) -> Vec<String> {
        let rate = |rate: Option<f64>| match rate {
            None => "-".into(),
            Some(0.0) => "0".into(),
            Some(rate) => format!("{rate:.2e}"),
        };
        let interval = if self.fer_low == 0.0 {
            format!("below {:.1e}", self.fer_high)
        } else {
            format!("{:.1e} to {:.1e}", self.fer_low, self.fer_high)
        };
        let mut cells = vec![
            plain(self.x),
            self.frames.to_string(),
            self.failures.to_string(),
            self.miscorrections.to_string(),
            self.bit_errors.to_string(),
            rate(self.fer),
            interval,
            rate(self.theory),
            rate(self.ber),
            self.decode_mb_per_s.map_or("-".into(), |speed| format!("{speed:.1}")),
        ];
        if experiment.curves().len() > 1 {
            cells.insert(1, experiment.label(self.curve));
        }
        cells
    }
}

impl Report {
    pub fn start_table(&self, global: &Global) -> Result<Table, Failure> {
        let Experiment { channel, sweep, seed, max_frames, .. } = &self.experiment;
        let mut title = format!("{}, seed {seed}", self.experiment.title());
        if let Some(Shard { number, count }) = self.shard {
            title += &format!(", shard {number}/{count}");
        }
        let mut columns = vec![
            (channel.level_names().0, sweep.iter().map(|&x| plain(x).len()).max().unwrap_or(0)),
            ("frames", max_frames.to_string().len()),
            ("failures", 0),
            ("miscorr.", 0),
            ("bit errors", 0),
            ("FER", 7),
            ("95% interval", 16),
            ("theory", 8),
            ("BER", 8),
            ("MB/s", 6),
        ];
        if let count @ 2.. = self.experiment.curves().len() {
            let widths = (0..count).map(|curve| self.experiment.label(curve).len());
            columns.insert(1, ("curve", widths.max().unwrap_or(0)));
        }
        let optional = ["bit errors", "MB/s", "BER", "theory", "miscorr.", "failures", "frames"];
        Table::start_fitting(&title, &columns, &optional, global)
    }

    /// What a reader of the table might miss.
    pub fn notes(&self) -> Vec<String> {
        let Experiment { min_errors, max_frames, .. } = self.experiment;
        let is_short = |point: &&Point| {
            point.frames == max_frames && point.failures + point.miscorrections < min_errors
        };
        let mut notes = Vec::new();
        if let short @ 1.. = self.points.iter().filter(is_short).count() {
            let short = show::count(short as u64, "point");
            let limit = show::count(max_frames, "frame");
            notes.push(format!(
                "{short} had fewer than {min_errors} errors after {limit}; raise --max-frames \
                 for more"
            ));
        }
        if !self.complete {
            let done = self.points.len();
            let asked = show::count(self.experiment.points().count() as u64, "point");
            notes.push(format!(
                "the run is incomplete; these are the counts so far, for {done} of {asked}"
            ));
        }
        notes
    }
}

//! The results of the recovery benchmark: its JSON document, its CSV lines and its table.

use std::time::Duration;

use clap::ValueEnum;
use serde::Serialize;
use zech::sim::Recovery;

use super::damage::Damage;
use crate::cli::report::plot::percent;

#[derive(Serialize)]
pub struct Report {
    pub data_bytes: u64,
    pub seed: u64,
    /// False after Ctrl-C.
    pub complete: bool,
    pub settings: Vec<Setting>,
    pub results: Vec<Row>,
}

#[derive(Serialize)]
pub struct Setting {
    pub field: u32,
    /// As it was asked for.
    pub redundancy: f64,
    pub container_bytes: u64,
    pub encode_mb_per_s: f64,
}

impl Setting {
    pub fn label(&self) -> String {
        format!("field {}, {}", self.field, percent(self.redundancy))
    }
}

/// One setting at one level of one damage. The order of the fields is that of the CSV columns.
#[derive(Serialize)]
pub struct Row {
    pub damage: Damage,
    pub level: f64,
    pub field: u32,
    pub redundancy: f64,
    pub trials: u64,
    recovered: u64,
    pub recovered_share: f64,
    mean_lost_bytes: f64,
    pub wrong_successes: u64,
    decode_mb_per_s: f64,
}

/// The heads of the table's columns for each setting, as `Row::cell` fills them.
pub const CELL_HEAD: &str = "   ok   lost wrong MB/s";

impl Row {
    /// `total` holds at least one trial.
    pub fn new(damage: Damage, level: f64, setting: &Setting, total: &Recovery, len: u64) -> Self {
        let trials = total.trials as f64;
        Self {
            damage,
            level,
            field: setting.field,
            redundancy: setting.redundancy,
            trials: total.trials,
            recovered: total.recovered,
            recovered_share: total.recovered as f64 / trials,
            mean_lost_bytes: total.lost_bytes as f64 / trials,
            wrong_successes: total.wrong,
            decode_mb_per_s: speed(len, total.decode_time) * trials,
        }
    }

    pub fn cell(&self) -> String {
        let ok = format!("{}/{}", self.recovered, self.trials);
        let wrong = self.wrong_successes;
        let lost = match self.mean_lost_bytes.ceil() {
            bytes @ ..1e3 => format!("{bytes}"),
            bytes @ ..999_500.0 => format!("{:.0}kB", bytes / 1e3),
            bytes => format!("{:.1}MB", bytes / 1e6),
        };
        format!("{ok:>5} {lost:>6} {wrong:>5} {:>4.0}", self.decode_mb_per_s)
    }
}

/// The table's line for some settings at one level.
pub fn cells(damage: Damage, level: f64, rows: &[Row]) -> Vec<String> {
    let name = damage.to_possible_value().expect("no damage is hidden").get_name().to_owned();
    [name, percent(level)].into_iter().chain(rows.iter().map(Row::cell)).collect()
}

/// In MB/s.
pub fn speed(bytes: u64, time: Duration) -> f64 {
    bytes as f64 / 1e6 / time.as_secs_f64().max(1e-9)
}

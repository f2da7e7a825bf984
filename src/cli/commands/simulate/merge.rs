//! Reads the reports of shards, for `zech::sim::Merge` to add up.

use std::path::{Path, PathBuf};

use zech::media::decode_text;
use zech::sim::{Error, Merge};

use super::experiment::Experiment;
use super::report::{Point, Report};
use super::{CURVE_LIMIT, points};
use crate::cli::io::input;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// What to do if shards are missing or were interrupted.
#[derive(Clone, Copy, PartialEq)]
pub enum Gaps {
    Refuse,
    Accept,
}

/// `paths` is not empty.
pub fn merge(paths: &[PathBuf], gaps: Gaps) -> Result<Report, Failure> {
    let mut merge = Merge::new();
    let mut seconds = Vec::new();
    let experiment = add(&paths[0], &mut merge, &mut seconds)?;
    for path in &paths[1..] {
        add(path, &mut merge, &mut seconds)?;
    }
    let complete = match merge.totals() {
        Err(error) if gaps == Gaps::Refuse => {
            return Err(Failure::new(format!("{error}, or do without with --partial")));
        }
        totals => totals.is_ok(),
    };
    let totals = experiment.points().zip(merge.partial_totals()).zip(seconds);
    let points = totals.map(|(((curve, x), counts), seconds)| {
        Point::new((curve, x), counts, experiment.theory(curve, x), seconds, &experiment)
    });
    let points = points.collect();
    Ok(Report { experiment, shard: None, complete, points })
}

/// Adds one file's counts, and the seconds that each point took.
fn add(path: &Path, merge: &mut Merge, seconds: &mut Vec<f64>) -> Result<Experiment, Failure> {
    let name = show::path(path);
    let text = decode_text(&input::text_bytes(path)?);
    let Report { experiment, shard, points, .. } =
        serde_json::from_str(&text).map_err(|error| {
            Failure::new(format!(
                "{name} is not the JSON report of a shard ({}); make one with zech simulate \
             --shard I/N -o FILE",
                error.to_string().escape_debug()
            ))
        })?;
    let shard = shard.ok_or_else(|| {
        Failure::new(format!(
            "{name} is a whole run, not a shard; merge the reports of --shard I/N"
        ))
    })?;

    let fits = (1..=shard.count).contains(&shard.number)
        && experiment.sweep.len() <= points::LIMIT
        && experiment.curves().len() <= CURVE_LIMIT
        && points
            .iter()
            .map(|point| (point.curve, point.x))
            .eq(experiment.points().take(points.len()));
    let counts: Option<Vec<_>> = points.iter().map(Point::counts).collect();
    let counts = counts
        .filter(|_| fits)
        .ok_or_else(|| Failure::new(Error::ImpossibleCounts(name.clone())))?;
    merge.add(&name, &experiment.simulations(shard)?, &counts).map_err(Failure::new)?;
    seconds.resize(seconds.len().max(points.len()), 0.0);
    seconds.iter_mut().zip(&points).for_each(|(total, point)| *total += point.seconds);
    Ok(experiment)
}

//! Adds up the shards of a run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;
use zech::media::decode_text;
use zech::sim::Counts;

use super::experiment::Experiment;
use super::points;
use super::report::{Point, Report, Shard};
use crate::cli::io::input;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// One file's share of the run.
struct Part {
    name: String,
    shard: Shard,
    experiment: Experiment,
    complete: bool,
    /// With the seconds that each took.
    points: Vec<(Counts, f64)>,
}

/// `paths` is not empty.
pub fn merge(paths: &[PathBuf], partial: bool) -> Result<Report, Failure> {
    let first = read(&paths[0])?;
    let (mut names, mut totals, mut complete) = (BTreeMap::new(), Vec::new(), true);
    let mut add = |part: &Part| {
        let (name, Shard { number, count }) = (&part.name, part.shard);
        refuse_disagreement(&first, part)?;
        if let Some(other) = names.insert(number, name.clone()) {
            return Err(Failure::new(format!(
                "{other} and {name} repeat shard {number}/{count}; give each shard once"
            )));
        }
        if !part.complete && !partial {
            return Err(Failure::new(format!(
                "{name} was interrupted; run shard {number}/{count} again, or accept it with \
                 --partial"
            )));
        }
        complete &= part.complete;
        totals.resize(totals.len().max(part.points.len()), (Counts::default(), 0.0));
        for (total, &(counts, seconds)) in totals.iter_mut().zip(&part.points) {
            total.0 += counts;
            total.1 += seconds;
        }
        Ok(())
    };
    add(&first)?;
    paths[1..].iter().try_for_each(|path| add(&read(path)?))?;

    let count = first.shard.count;
    let missing: Vec<_> =
        (1..=count).filter(|number| !names.contains_key(number)).take(20).collect();
    if !missing.is_empty() && !partial {
        let lacking = count as usize - names.len();
        let listed = missing.iter().map(u32::to_string).collect::<Vec<_>>().join(",");
        let more = if lacking > missing.len() { ",..." } else { "" };
        return Err(Failure::new(format!(
            "missing {lacking} of the {count} shards ({listed}{more}); run those, or do without \
             them with --partial"
        )));
    }

    let experiment = first.experiment;
    let theory = experiment.theory()?;
    let points = experiment.sweep.iter().zip(&totals);
    let points = points
        .map(|(&x, (counts, seconds))| Point::new(x, counts, theory(x), *seconds, &experiment))
        .collect();
    Ok(Report { experiment, shard: None, complete: complete && missing.is_empty(), points })
}

fn read(path: &Path) -> Result<Part, Failure> {
    let name = show::path(path);
    let text = decode_text(&input::text_bytes(path)?);
    let Report { experiment, shard, complete, points } =
        serde_json::from_str(&text).map_err(|error| {
            let error = error.to_string();
            Failure::new(format!(
                "{name} is not the JSON report of a shard ({}); make one with zech simulate \
             --shard I/N -o FILE",
                error.escape_debug()
            ))
        })?;
    let shard = shard.ok_or_else(|| {
        Failure::new(format!(
            "{name} is a whole run, not a shard; merge the reports of --shard I/N"
        ))
    })?;

    let sweep = &experiment.sweep;
    let fits = (1..=shard.count).contains(&shard.number)
        && sweep.len() <= points::LIMIT
        && (points.len() == sweep.len() || (points.len() < sweep.len() && !complete));
    let counts = points.iter().zip(sweep).map(|(point, &x)| {
        Some((point.counts(&experiment).filter(|_| point.x == x)?, point.seconds))
    });
    let points = counts.collect::<Option<_>>().filter(|_| fits).ok_or_else(|| {
        Failure::new(format!("the numbers in {name} contradict each other; run that shard again"))
    })?;
    Ok(Part { name, shard, experiment, complete, points })
}

fn refuse_disagreement(first: &Part, other: &Part) -> Result<(), Failure> {
    let [ours, theirs] = [first, other].map(|part| {
        let mut settings = json!(part.experiment);
        settings["the number of shards"] = part.shard.count.into();
        settings
    });
    match ours.as_object().into_iter().flatten().find(|&(key, value)| theirs[key] != *value) {
        Some((key, value)) => Err(Failure::new(format!(
            "{} and {} disagree on {key}: {value} and {}; merge only the shards of one run",
            first.name, other.name, theirs[key]
        ))),
        None => Ok(()),
    }
}

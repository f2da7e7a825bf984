//! `zech simulate`

mod experiment;
mod merge;
mod plot;
mod points;
mod report;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;
use zech::code::Code;
use zech::sim::Simulation;

use crate::cli::options::code_options::{CodeOptions, Parameters};

use crate::cli::Global;
use crate::cli::io::side_files::{self, SideFile};
use crate::cli::options::units;
use crate::cli::report::live;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use experiment::{Clusters, Experiment, Kind};
use points::Points;
use report::{Point, Report, Shard};

/// Measure a code's error rates on a noisy channel
#[derive(clap::Args)]
#[command(after_help = "\
Ctrl-C ends the run and keeps the points so far.

Examples:
  zech simulate --code 255,223 --channel awgn --sweep 5:6.4:0.2 --plot curve.svg
  zech simulate --preset dvb --channel gilbert --interleave 12 --points 1e-3,2e-3 --csv
  parallel zech simulate --channel awgn --points 6.6 --frames 1e8 --shard {}/2 -o {}.json ::: 1 2
  zech simulate --merge 1.json 2.json")]
pub struct Args {
    #[command(flatten)]
    run: RunOptions,
    /// Add up the JSON reports of all the shards of a run
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["RunOptions", "CodeOptions"])]
    merge: Vec<PathBuf>,
    /// With --merge, accept that shards are missing or were interrupted
    #[arg(long, conflicts_with = "RunOptions")]
    partial: bool,
    /// Write the JSON report to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the points as CSV [default FILE: standard output]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Plot the error rates, their intervals and the theory
    #[arg(long, value_name = "FILE.svg", value_parser = side_files::svg_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    code: CodeOptions,
}

#[derive(clap::Args)]
struct RunOptions {
    /// The channel, which decides what a point means
    #[arg(long, value_name = "NAME", ignore_case = true)]
    channel: Option<Kind>,
    /// The levels of noise
    #[arg(long, value_name = "A,B", value_parser = points::list, allow_hyphen_values = true)]
    points: Option<Points>,
    /// Evenly spaced levels, in place of --points; a STEP like x2 multiplies
    #[arg(long, value_name = "FROM:TO:STEP", value_parser = points::sweep)]
    #[arg(allow_hyphen_values = true, conflicts_with = "points")]
    sweep: Option<Points>,
    /// The counts depend on the seed, and not on threads [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// End a point after this many frame errors; 0 for no such limit [default: 100]
    #[arg(long, value_name = "N", value_parser = units::count)]
    min_errors: Option<u64>,
    /// End a point after this many frames [default: 1e7, and fewer for N above 255]
    #[arg(long, value_name = "N", value_parser = units::positive_count)]
    max_frames: Option<u64>,
    /// Send exactly this many frames a point, in place of those two limits
    #[arg(long, value_name = "N", value_parser = units::positive_count)]
    #[arg(conflicts_with_all = ["min_errors", "max_frames"])]
    frames: Option<u64>,
    /// Run only part I of N, from 1, and keep its JSON report for --merge
    #[arg(long, value_name = "I/N", value_parser = points::shard)]
    shard: Option<Shard>,
    /// For gilbert: codewords that take turns to send a symbol [default: 1]
    #[arg(long, value_name = "DEPTH")]
    interleave: Option<usize>,
    /// For gilbert: the mean length of a bad spell [default: 64]
    #[arg(long, value_name = "BITS", value_parser = units::positive_count)]
    spell: Option<u64>,
    /// For gilbert: the bit error rate in a bad spell [default: 0.5]
    #[arg(long, value_name = "P", value_parser = units::rate, allow_hyphen_values = true)]
    spell_ber: Option<f64>,
}

impl RunOptions {
    fn experiment(&self, code: &Code) -> Result<Experiment, Failure> {
        let channel = self.channel.ok_or_else(|| {
            Failure::new("name a channel with --channel: bsc, symbol, erasure, awgn or gilbert")
        })?;
        let Points(sweep) = self.points.clone().or(self.sweep.clone()).ok_or_else(|| {
            Failure::new("give the levels of noise, with --points A,B or --sweep FROM:TO:STEP")
        })?;
        let gilbert = (channel == Kind::Gilbert).then(|| Clusters {
            interleave: self.interleave.unwrap_or(1),
            spell: self.spell.unwrap_or(64),
            spell_ber: self.spell_ber.unwrap_or(0.5),
        });
        let has_clusters =
            self.interleave.is_some() || self.spell.is_some() || self.spell_ber.is_some();
        if has_clusters && gilbert.is_none() {
            return Err(Failure::new(
                "--interleave, --spell and --spell-ber need --channel gilbert; the others have no \
                 memory",
            ));
        }
        let is_fixed = self.frames.is_some() || (self.shard.is_some() && self.max_frames.is_some());
        let max_frames = self.frames.or(self.max_frames);
        Ok(Experiment {
            code: Parameters::of(code),
            channel,
            gilbert,
            sweep,
            seed: self.seed.unwrap_or(0),
            min_errors: self.min_errors.unwrap_or(if is_fixed { 0 } else { 100 }),
            max_frames: max_frames.unwrap_or_else(|| Simulation::default_max_frames(code)),
        })
    }
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let paths = [&args.output, &args.csv, &args.plot].map(Option::as_deref);
    let mut files: Vec<_> = ["-o", "--csv", "--plot"].into_iter().zip(paths).collect();
    let shards = args.merge.iter().filter(|path| path.as_os_str() != "-");
    files.extend(shards.map(|path| ("--merge", Some(path.as_path()))));
    side_files::refuse_clashes(&files)?;
    let [output, csv, plot] = paths.map(|path| SideFile::open(path, None, global));
    let (output, csv, plot) = (output?, csv?, plot?);

    let report = if args.merge.is_empty() {
        let code = args.code.code()?;
        measure(&code, args.run.experiment(&code)?, args.run.shard, global)?
    } else {
        let report = merge::merge(&args.merge, args.partial)?;
        let table = report.start_table(global)?;
        report.points.iter().try_for_each(|point| table.finish_row(&point.cells()))?;
        report
    };

    let document = json!(report);
    output.write(|| Ok(format!("{document:#}\n")))?;
    plot.write(|| plot::draw(&report))?;
    csv.write(|| side_files::csv(&report.points))?;
    let mut notes = report.notes();
    if report.shard.is_some() && args.output.is_none() {
        notes.push("--merge reads the JSON report of a shard, from -o FILE or --json".into());
    }
    Ok(Outcome::new(Status::Intact, document).summary(notes.join("; ")))
}

fn measure(
    code: &Code,
    experiment: Experiment,
    shard: Option<Shard>,
    global: &Global,
) -> Result<Report, Failure> {
    let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
    let plan = |&x: &f64| {
        let simulation = Simulation::new(code, experiment.channel_at(x)?)
            .and_then(|simulation| simulation.shard(number, count))
            .map_err(Failure::new)?;
        let limited =
            simulation.min_errors(experiment.min_errors).max_frames(experiment.max_frames);
        Ok((x, limited.seed(experiment.seed).kernel(global.kernel)))
    };
    let simulations = experiment.sweep.iter().map(plan).collect::<Result<Vec<_>, Failure>>()?;

    let theory = experiment.theory()?;

    live::catch_interrupt();
    let mut report = Report { experiment, shard, complete: true, points: Vec::new() };
    let table = report.start_table(global)?;
    for (x, simulation) in simulations {
        let (theory, start) = (theory(x), Instant::now());
        let point = |counts: &_| {
            Point::new(x, counts, theory, start.elapsed().as_secs_f64(), &report.experiment)
        };
        let ended = simulation.run_watched(|counts| {
            table.update_row(|| point(counts).cells());
            if live::interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let (ControlFlow::Continue(counts) | ControlFlow::Break(counts)) = ended;
        if ended.is_continue() || counts.frames > 0 {
            let point = point(&counts);
            table.finish_row(&point.cells())?;
            report.points.push(point);
        }
        if ended.is_break() {
            report.complete = false;
            break;
        }
    }
    Ok(report)
}

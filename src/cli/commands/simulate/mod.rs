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
use zech::code::{Code, DecoderKind};
use zech::sim::Simulation;

use crate::cli::Global;
use crate::cli::io::side_files::{self, SideFile};
use crate::cli::options::code_options::{CodeOptions, Parameters};
use crate::cli::options::units;
use crate::cli::report::live;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use experiment::{Clusters, Curve, Experiment, Kind};
use merge::Gaps;
use points::Points;
use report::{Point, Report, Shard};

/// The most curves in a run.
const CURVE_LIMIT: usize = 24;

/// Measure a code's error rates on a noisy channel
#[derive(clap::Args)]
#[command(after_help = "\
Repeat --code or --preset, or list several decoders, to compare them in one table and plot. Ctrl-C,
SIGTERM and SIGHUP end the run and keep the points so far.

Examples:
  zech simulate --code 255,223 --channel awgn --sweep 5:6.4:0.2 --plot curve.svg
  zech simulate --channel awgn --decoder hard,gmd,chase:8 --sweep 5:6:0.2 --plot soft.svg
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
    /// hard, gmd, chase:BITS or list:ERRORS; gmd and chase need awgn [default: hard]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    decoder: Vec<DecoderKind>,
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
    fn experiment(&self, codes: &[Code]) -> Result<Experiment, Failure> {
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
        let default_max_frames = codes.iter().map(Simulation::default_max_frames).min();
        let curves = self.curves(codes)?;
        Ok(Experiment {
            first: curves[0],
            curves: if curves.len() > 1 { curves } else { Vec::new() },
            channel,
            gilbert,
            sweep,
            seed: self.seed.unwrap_or(0),
            min_errors: self.min_errors.unwrap_or(if is_fixed { 0 } else { 100 }),
            max_frames: max_frames.or(default_max_frames).unwrap_or(1),
        })
    }

    /// Each code with each decoder, once.
    fn curves(&self, codes: &[Code]) -> Result<Vec<Curve>, Failure> {
        let decoders =
            if self.decoder.is_empty() { &[DecoderKind::Hard][..] } else { &self.decoder };
        if codes.len() * decoders.len() > CURVE_LIMIT {
            return Err(Failure::new(format!(
                "that is more than {CURVE_LIMIT} pairs of a code and a decoder; compare fewer"
            )));
        }
        let mut curves = Vec::new();
        for code in codes.iter().map(Parameters::of) {
            // Such codes differ only in their polynomial, roots or basis.
            let is_namesake =
                |it: &Curve| it.code != code && it.code.to_string() == code.to_string();
            if curves.iter().any(is_namesake) {
                return Err(Failure::new(format!(
                    "two of the codes are {code}, and would give the same curve; --code changes \
                     every --preset, so to compare lengths give each as a --code of its own"
                )));
            }
            for curve in decoders.iter().map(|&decoder| Curve { code, decoder }) {
                if !curves.contains(&curve) {
                    curves.push(curve);
                }
            }
        }
        Ok(curves)
    }
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let paths = [&args.output, &args.csv, &args.plot].map(Option::as_deref);
    let mut files: Vec<_> = ["-o", "--csv", "--plot"].into_iter().zip(paths).collect();
    files.extend(args.merge.iter().map(|path| ("--merge", Some(side_files::source(path)))));
    side_files::refuse_clashes(&files)?;
    let [output, csv, plot] = paths.map(|path| SideFile::open(path, None, global));
    let output = output?;
    let csv = csv?;
    let plot = plot?;

    let report = if args.merge.is_empty() {
        measure(args.run.experiment(&args.code.codes()?)?, args.run.shard, global)?
    } else {
        let report =
            merge::merge(&args.merge, if args.partial { Gaps::Accept } else { Gaps::Refuse })?;
        let table = report.start_table(global)?;
        report
            .points
            .iter()
            .try_for_each(|point| table.finish_row(&point.cells(&report.experiment)))?;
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
    experiment: Experiment,
    shard: Option<Shard>,
    global: &Global,
) -> Result<Report, Failure> {
    let simulations = experiment.simulations(shard.unwrap_or(Shard { number: 1, count: 1 }))?;
    let cancel = live::catch_interrupt();
    let mut report = Report { experiment, shard, complete: true, points: Vec::new() };
    let table = report.start_table(global)?;
    let experiment = &report.experiment;
    for ((curve, x), simulation) in experiment.points().zip(simulations) {
        let theory = experiment.theory(curve, x);
        let start = Instant::now();
        let point = |counts: &_| {
            Point::new((curve, x), counts, theory, start.elapsed().as_secs_f64(), experiment)
        };
        let ended = simulation.kernel(global.kernel).cancel(cancel.clone()).run_watched(|counts| {
            table.update_row(|| point(counts).cells(experiment));
            ControlFlow::Continue(())
        });
        let (ControlFlow::Continue(counts) | ControlFlow::Break(counts)) = ended;
        if ended.is_continue() || counts.frames > 0 {
            let point = point(&counts);
            let printed = table.finish_row(&point.cells(experiment));
            printed.or_else(|failure| live::unless_hung_up(failure, &cancel))?;
            report.points.push(point);
        }
        if ended.is_break() {
            report.complete = false;
            break;
        }
    }
    Ok(report)
}

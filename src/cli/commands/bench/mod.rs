//! `zech bench`

mod damage;
mod plot;
mod report;

use std::io::Read;
use std::path::PathBuf;

use clap::ValueEnum;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;
use zech::container::EncodeOptions;
use zech::sim::{Recovery, Specimen};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::io::side_files::{self, SideFile};
use crate::cli::options::units;
use crate::cli::report::live::{self, Table};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show;
use damage::Damage;
use report::{Report, Row, Setting};

/// Every setting keeps its container, a damaged copy and the decoded data in memory.
const MEMORY_LIMIT: u64 = 4 << 30;

/// Measure what containers survive, and how fast they decode
#[derive(clap::Args)]
#[command(after_help = "\
Each field is tried with each redundancy. For each, the table gives the trials that recovered all
of the data, the bytes lost in a mean trial, the trials that passed wrong data as right, and the
speed of decoding. Nothing is written to FILE. Ctrl-C ends the run and keeps the results so far.

Examples:
  zech bench --plot recovery.svg
  zech bench photos.tar --field 8 --redundancy 5,10,20 --damage sectors --levels 1%,3%,9%")]
pub struct Args {
    /// The data to try, or - for standard input [default: random bytes]
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// How much data, or the most to take from the start of FILE
    #[arg(long, value_name = "SIZE", value_parser = units::size, default_value = "4MiB")]
    size: u64,
    /// The fields to compare
    #[arg(long, value_name = "8,16", value_delimiter = ',', default_value = "8,16")]
    field: Vec<u32>,
    /// The redundancies to compare
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "14%,25%")]
    #[arg(value_parser = units::redundancy, allow_hyphen_values = true)]
    redundancy: Vec<f64>,
    /// The kinds of damage [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',', ignore_case = true)]
    damage: Vec<Damage>,
    /// The levels of damage [default: some for each kind]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    #[arg(value_parser = units::rate, allow_hyphen_values = true)]
    levels: Vec<f64>,
    /// Trials at each level
    #[arg(long, value_name = "N", value_parser = units::positive_count, default_value_t = 3)]
    trials: u64,
    /// The seed of the data and the damage
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write the results as CSV [default FILE: standard output]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Plot the share recovered against each kind of damage
    #[arg(long, value_name = "FILE.svg", value_parser = side_files::svg_path)]
    plot: Option<PathBuf>,
}

impl Args {
    /// Each field and redundancy, with its options.
    fn settings(&self, global: &Global) -> Result<Vec<(u32, f64, EncodeOptions)>, Failure> {
        let mut settings = Vec::new();
        for redundancy in distinct(&self.redundancy) {
            for field in distinct(&self.field) {
                let options = EncodeOptions::new().field(field).redundancy(redundancy);
                options.check().map_err(Failure::new)?;
                settings.push((field, live::tidy(redundancy), options.kernel(global.kernel)));
            }
        }
        let copies: f64 = settings.iter().map(|(_, redundancy, _)| 3.0 + 2.0 * redundancy).sum();
        let most = (MEMORY_LIMIT as f64 / copies) as u64;
        if !(1..=most).contains(&self.size) {
            let most = show::size(most);
            return Err(Failure::new(format!(
                "--size must be from 1 byte to {most} with these settings, which are all held \
                 in memory"
            )));
        }
        Ok(settings)
    }

    /// Each kind of damage at each of its levels.
    fn plan(&self) -> Result<Vec<(Damage, f64)>, Failure> {
        let mut plan = Vec::new();
        let kinds = if self.damage.is_empty() { Damage::value_variants() } else { &self.damage };
        for damage in distinct(kinds) {
            let levels =
                if self.levels.is_empty() { damage.default_levels() } else { &self.levels };
            let mut levels = distinct(levels);
            levels.sort_by(f64::total_cmp);
            for level in levels {
                damage
                    .model(level, 0)
                    .map_err(|error| Failure::new(format!("gilbert: {error}")))?;
                plan.push((damage, level));
            }
        }
        Ok(plan)
    }

    /// The data, and whether the input holds more.
    fn data(&self, input: Option<&Input>) -> Result<(Vec<u8>, bool), Failure> {
        let mut data = Vec::new();
        match input {
            Some(input) => {
                let read = input.reader().take(self.size + 1).read_to_end(&mut data);
                if read.map_err(|error| input.failure(&error))? == 0 {
                    return Err(Failure::new(format!("{} is empty; give some data", input.name)));
                }
            }
            None => {
                data.resize(self.size as usize, 0);
                Xoshiro256PlusPlus::seed_from_u64(self.seed).fill_bytes(&mut data);
            }
        }
        let has_more = data.len() as u64 > self.size;
        data.truncate(self.size as usize);
        Ok((data, has_more))
    }
}

fn distinct<T: Copy + PartialEq>(items: &[T]) -> Vec<T> {
    (0..items.len()).filter(|&i| !items[..i].contains(&items[i])).map(|i| items[i]).collect()
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let settings = args.settings(global)?;
    let plan = args.plan()?;
    side_files::refuse_clashes(&[
        ("--csv", args.csv.as_deref()),
        ("--plot", args.plot.as_deref()),
    ])?;
    let input = args.input.as_deref().map(|path| Input::open_binary(Some(path))).transpose()?;
    let csv = SideFile::open(args.csv.as_deref(), input.as_ref(), global)?;
    let plot = SideFile::open(args.plot.as_deref(), input.as_ref(), global)?;
    let (data, has_more) = args.data(input.as_ref())?;

    let data_bytes = data.len() as u64;
    let mut report =
        Report { data_bytes, seed: args.seed, complete: true, settings: vec![], results: vec![] };
    let mut specimens = Vec::new();
    for (field, redundancy, options) in settings {
        let specimen = Specimen::new(&data, &options, global.kernel).map_err(Failure::new)?;
        let container_bytes = specimen.container_len();
        let encode_mb_per_s = report::speed(data_bytes, specimen.encode_time());
        report.settings.push(Setting { field, redundancy, container_bytes, encode_mb_per_s });
        specimens.push(specimen);
    }

    let size = show::size(data_bytes);
    let subject = match &input {
        Some(input) if has_more => {
            format!("The first {size} of {} (--size takes more)", input.name)
        }
        Some(input) => format!("{size} of {}", input.name),
        None => format!("{size} of random data"),
    };
    let title = format!("{subject}, {} at each level", show::count(args.trials, "trial"));
    let cancel = live::catch_interrupt();
    let table = start_table(&title, &report, global)?;
    for (damage, level) in plan {
        let first = report.results.len();
        for (specimen, setting) in specimens.iter_mut().zip(&report.settings) {
            table.update_row(|| report::cells(damage, level, &report.results[first..]));
            let model = damage.model(level, specimen.container_len()).map_err(Failure::new)?;
            let mut total = Recovery::default();
            while total.trials < args.trials && !cancel.is_cancelled() {
                specimen.trial(&[model], args.seed, &mut total).map_err(Failure::new)?;
            }
            report.complete &= total.trials == args.trials;
            if total.trials > 0 {
                report.results.push(Row::new(damage, level, setting, &total, data_bytes));
            }
        }
        if report.results.len() > first {
            let printed = table.finish_row(&report::cells(damage, level, &report.results[first..]));
            printed.or_else(|failure| live::unless_hung_up(failure, &cancel))?;
        }
    }
    drop(table);

    plot.write(|| plot::draw(&report, &format!("Trials that recovered all of {size}")))?;
    csv.write(|| side_files::csv(&report.results))?;
    Ok(conclusion(&report))
}

fn start_table(title: &str, report: &Report, global: &Global) -> Result<Table, Failure> {
    let labels: Vec<_> = report.settings.iter().map(Setting::label).collect();
    let mut columns = vec![("", 8), ("", 6)];
    columns.extend(labels.iter().map(|label| (&label[..], report::CELL_HEAD.len())));
    let table = Table::start(title, &columns, global)?;
    let row = |first: [&str; 2], cell: &dyn Fn(&Setting) -> String| {
        let cells = first.map(String::from).into_iter().chain(report.settings.iter().map(cell));
        table.finish_row(&cells.collect::<Vec<_>>())
    };
    row(["", ""], &|setting| {
        let overhead = setting.container_bytes as f64 / report.data_bytes as f64 - 1.0;
        format!("{:.1}% more space", 100.0 * overhead)
    })?;
    row(["", ""], &|setting| format!("encodes at {:.0} MB/s", setting.encode_mb_per_s))?;
    row(["damage", "level"], &|_| report::CELL_HEAD.into())?;
    Ok(table)
}

fn conclusion(report: &Report) -> Outcome {
    let trials = show::count(report.results.iter().map(|row| row.trials).sum(), "trial");
    let wrong: u64 = report.results.iter().map(|row| row.wrong_successes).sum();
    let (status, verdict) = match wrong {
        0 => (Status::Intact, format!("no wrong data passed as right, in {trials}")),
        _ => (
            Status::Lost,
            format!("wrong data passed as right in {wrong} of {trials}; that is a bug"),
        ),
    };
    let prefix = if report.complete { "" } else { "interrupted; " };
    Outcome::new(status, json!(report)).summary(format!("{prefix}{verdict}"))
}

//! The command line: the only layer that prints, parses flags or picks exit codes.

mod commands;
mod io;
mod options;
mod report;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Parser, Subcommand};
use zech::code::Kernel;

use commands::{
    algebra, bench, decode, encode, explain, info, manual, noise, protect, raw, repair, shares,
    simulate, update, verify,
};
use report::outcome::{self, Failure, Outcome};

const EXAMPLE_AND_EXIT_CODES: &str = "\
Example:
  zech encode < in.tar | zech noise --ber 1e-3 --seed 1 | zech decode | cmp - in.tar

Exit codes:
  0    the data is intact, or was recovered in full
  1    data is lost
  2    wrong usage, an I/O error, or not a file of ours
  3    damage or changes remain that `zech repair` can undo
  141  the reader of an output closed its pipe early";

/// A Reed-Solomon codec that locates and fixes errors at vector speed
#[derive(Parser)]
#[command(name = "zech", version, after_help = EXAMPLE_AND_EXIT_CODES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

#[derive(Subcommand)]
enum Command {
    Encode(encode::Args),
    Decode(decode::Args),
    Protect(protect::Args),
    Update(update::Args),
    Verify(verify::Args),
    Repair(repair::Args),
    Info(info::Args),
    Split(shares::split::Args),
    Join(shares::join::Args),
    Noise(noise::Args),
    Simulate(Box<simulate::Args>),
    Bench(bench::Args),
    Raw(raw::Args),
    Explain(explain::Args),
    Algebra(algebra::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    fn run(self, global: &Global) -> Result<Outcome, Failure> {
        match self {
            Self::Encode(args) => encode::run(args, global),
            Self::Decode(args) => decode::run(args, global),
            Self::Protect(args) => protect::run(args, global),
            Self::Update(args) => update::run(args, global),
            Self::Verify(args) => verify::run(args, global),
            Self::Repair(args) => repair::run(args, global),
            Self::Info(args) => info::run(args, global),
            Self::Split(args) => shares::split::run(args, global),
            Self::Join(args) => shares::join::run(args, global),
            Self::Noise(args) => noise::run(args, global),
            Self::Simulate(args) => simulate::run(*args, global),
            Self::Bench(args) => bench::run(args, global),
            Self::Raw(args) => raw::run(args, global),
            Self::Explain(args) => explain::run(args, global),
            Self::Algebra(args) => algebra::run(args, global),
            Self::Completions(args) => Ok(manual::completions(args)),
            Self::Man(args) => manual::man(args),
        }
    }
}

// The options that every command accepts.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Options for every command")]
struct Global {
    /// Report as one JSON document, on standard error if standard output carries data
    #[arg(long, global = true)]
    json: bool,
    /// Print no progress and no summary, only results, losses and errors
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Replace an existing output
    #[arg(short, long, global = true)]
    force: bool,
    /// Threads that code [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The most memory that work on files may take, on any number of threads
    #[arg(long, global = true, value_name = "SIZE", value_parser = options::units::size, allow_hyphen_values = true)]
    memory: Option<u64>,
    /// Vector backend, such as portable or avx2; it never changes the bytes
    #[arg(long, global = true, value_name = "NAME", default_value = "auto")]
    kernel: Kernel,
    #[arg(skip)]
    stdout_has_data: AtomicBool,
}

impl Global {
    /// Keeps reports, and errors too, off standard output.
    fn reserve_stdout(&self) {
        self.stdout_has_data.store(true, Ordering::Relaxed);
    }

    fn stdout_is_reserved(&self) -> bool {
        self.stdout_has_data.load(Ordering::Relaxed)
    }

    fn start_threads(&self) -> Result<(), Failure> {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|error| {
            Failure::new(format!("cannot start {threads} threads: {error}; ask for fewer"))
        })
    }
}

pub fn main() -> ExitCode {
    let mut words: Vec<_> = std::env::args_os().collect();
    algebra::shield_operands(&mut words);
    match Cli::try_parse_from(&words) {
        Ok(Cli { command, global }) => {
            let result = global.start_threads().and_then(|()| command.run(&global));
            outcome::conclude(result, &global)
        }
        Err(error) if error.use_stderr() && words.iter().any(|word| word == "--json") => {
            let global = Global { json: true, ..Global::default() };
            if seems_to_stream(&words) {
                global.reserve_stdout();
            }
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
            outcome::conclude(Err(Failure::new(cause)), &global)
        }
        Err(error) if error.use_stderr() => error.exit(),
        Err(help) => match help.print() {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                let failure = Failure::io("write", "standard output", &error);
                outcome::conclude(Err(failure), &Global::default())
            }
        },
    }
}

/// Whether a command line that does not parse would have sent data to standard output.
fn seems_to_stream(words: &[OsString]) -> bool {
    let has =
        |choices: &[&str]| words.iter().any(|word| choices.iter().any(|choice| word == choice));
    let names_a_file =
        has(&["-o", "--output"]) || words[1..].iter().any(|w| Path::new(w).is_file());
    let is_filter = has(&["encode", "decode", "noise"]);
    ((is_filter || has(&["join"])) && has(&["-"])) || (is_filter && !names_a_file)
}

//! `zech algebra`: reads the operands, calls the algebra crate and prints.

mod bivariate;
mod calculator;
mod diophantine;
mod fields;
mod finite;
mod limits;
mod matrices;
mod numbers;
mod operand;
mod operation;
mod over;

use std::ffi::OsString;
use std::rc::Rc;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::cli::Global;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use operand::Operands;
use operation::Operation;
use over::Over;

const EXAMPLES: &str = "\
Examples:
  zech algebra expand '(x - 1/2)^3'
  zech algebra --over 'GF(2^8)' factor 'x^3 + a^3'
  zech algebra solve 'x^2 + y^2 = 25' 'x - y = 1'

Type expressions as you write them, in quotes, or give @FILE (@- is standard input).
In GF(p^d) the generator is a. In GF(2^d), 0x53 is the element with those bits.";

/// Calculate exactly with polynomials, matrices and finite fields
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, subcommand_value_name = "OPERATION")]
#[command(subcommand_help_heading = "Operations", arg_required_else_help = true)]
pub struct Args {
    /// Where the coefficients lie: Q, Z, Z/15, GF(7), GF(2^8), GF(3^5) and so on
    #[arg(long, global = true, value_name = "RING", default_value = "Q")]
    over: String,
    /// The modulus of GF(p^d), as 'a^2 + 1' or 0x11b [default: a primitive one]
    #[arg(long, global = true, value_name = "F")]
    poly: Option<String>,
    #[command(subcommand)]
    operation: Operation,
}

/// What an operation found.
#[derive(Default)]
struct Answer {
    /// One result a line.
    lines: Vec<String>,
    /// For standard error: what the lines leave unsaid.
    note: String,
    /// More for the JSON report.
    details: Vec<(&'static str, Value)>,
}

impl Answer {
    fn new(lines: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { lines: lines.into_iter().map(|line| line.to_string()).collect(), ..Self::default() }
    }

    fn note_if(self, applies: bool, note: impl Into<String>) -> Self {
        if applies { Self { note: note.into(), ..self } } else { self }
    }

    fn detail(mut self, key: &'static str, value: impl Into<Value>) -> Self {
        self.details.push((key, value.into()));
        self
    }
}

type Result<T, E = Failure> = std::result::Result<T, E>;

impl From<zech_algebra::Error> for Failure {
    fn from(error: zech_algebra::Error) -> Self {
        Self::new(error)
    }
}

/// Seeded, so that a job takes the same course on every run.
fn generator() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(0)
}

/// For the points of `equal` alone: if they were known, an input could be made to fool it.
fn unpredictable() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::from_rng(&mut rand::rng())
}

pub fn run(args: Args, _: &Global) -> Result<Outcome> {
    let (over, name) = Over::parse(&args.over, args.poly.as_deref())?;
    let operation = &args.operation;
    let operands = &Rc::new(Operands::new(over.reader()));
    let answer = match over {
        Over::Rationals => numbers::rationals(operation, operands),
        Over::Integers => numbers::integers(operation, operands),
        Over::Residues(ring) => numbers::residues(ring, operation, operands),
        Over::Prime(field) => finite::run(field, &name, operation, operands),
        Over::BigPrime(field) => finite::run(field, &name, operation, operands),
        Over::Binary(field) => finite::run(field, &name, operation, operands),
        Over::Extension(field) => finite::run(field, &name, operation, operands),
    };
    // A surprising reading may be the very cause of a failure.
    let mut notes = operands.notes();
    let Answer { lines, note, details } = answer.map_err(|failure| match failure {
        Failure::Message(cause) => Failure::new([&[cause], &notes[..]].concat().join("\n")),
        other => other,
    })?;
    notes.extend((!note.is_empty()).then_some(note));
    let note = notes.join("\n");
    let result = lines.join("\n");
    let mut report = json!({ "ring": name, "results": lines });
    details.into_iter().for_each(|(key, value)| report[key] = value);
    if !note.is_empty() {
        report["note"] = note.as_str().into();
    }
    Ok(Outcome::new(Status::Intact, report).result(result).summary(note))
}

/// Keeps `-x^2 + 1` from being taken for an option, by giving it a typographic minus. Letting
/// operands start with a hyphen instead would make a list of them swallow the options after it.
pub fn shield_operands(words: &mut [OsString]) {
    let is_option = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    let is_command = |&i: &usize| {
        !is_option(&words[i]) && words[i - 1] != "--threads" && words[i - 1] != "--kernel"
    };
    let command = (1..words.len()).find(is_command).filter(|&i| words[i] == "algebra");
    for word in command.map_or(&mut [][..], |i| &mut words[i..]) {
        if let Some(rest) = word.to_str().and_then(|word| word.strip_prefix('-'))
            && !rest.starts_with('-')
            && !rest.chars().all(|flag| "fhq".contains(flag))
        {
            *word = format!("−{rest}").into();
        }
    }
}

//! `zech explain`

mod list;
mod notation;
mod text;
mod trace;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use zech::code::{Code, CodeBuilder, DecoderKind};
use zech_algebra::Poly;

use crate::cli::Global;
use crate::cli::options::code_options::CodeOptions;
use crate::cli::report::outcome::{Failure, Outcome};
use notation::{Notation, Style, Word};
use trace::{Form, Start, Trace};

/// The question that is answered when none is asked, on RS(8,4) over GF(16).
const EXAMPLE_MESSAGE: &str = "a^12, a^14, a^8, a^6";
const EXAMPLE_ERRORS: [&str; 2] = ["2:a^1", "5:a^1"];

/// Show every step of encoding and decoding one codeword
#[derive(clap::Args)]
#[command(after_help = "\
With no code named, it is RS(8,4) over GF(2^4). A position is a power of x, so the last symbol on
the wire is position 0. A symbol is written 12, 0xc or a^6.

Examples:
  zech explain
  zech explain --field 4 --code 15,9 --message 1,2,3,4,5,6,7,8,9 --errors 3:a^7,11 --erasures 0,1
  zech explain --field 4 --code 15,3 --errors 0,2,3,5,8,11,12,14 --decoder list:8
  zech explain --code 7,3 --hex --received '61 ff 63 59 17 3d 00'")]
pub struct Args {
    /// K symbols, highest power first [default: drawn from the seed]
    #[arg(long, value_name = "SYMBOLS")]
    message: Option<String>,
    /// What the channel adds; a missing VALUE is drawn, and 0:0 adds nothing [default: two errors]
    #[arg(long, value_name = "POSITION[:VALUE]", value_delimiter = ',')]
    errors: Vec<String>,
    /// Symbols that the channel zeroes, and tells the decoder of
    #[arg(long, value_name = "POSITIONS", value_delimiter = ',', value_parser = position)]
    erasures: Vec<usize>,
    /// Decode these N symbols, in place of a message and its errors
    #[arg(long, value_name = "SYMBOLS", conflicts_with_all = ["message", "errors"])]
    received: Option<String>,
    /// How a message becomes a codeword [default: systematic, or product if no code is named]
    #[arg(long, ignore_case = true)]
    form: Option<Form>,
    /// hard, or list:ERRORS to go past half the distance
    #[arg(long, value_name = "NAME", default_value = "hard")]
    decoder: DecoderKind,
    /// Write elements in hex, not as powers of a, and read bare digits as hex
    #[arg(long)]
    hex: bool,
    /// The seed of whatever is drawn
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    code: CodeOptions,
}

fn position(text: &str) -> Result<usize, String> {
    text.trim()
        .parse()
        .map_err(|_| format!("{text:?} is not a position; expected a power of x, from 0"))
}

pub fn run(args: Args, _: &Global) -> Result<Outcome, Failure> {
    let is_example = args.code.is_empty();
    let code = match is_example {
        true => CodeBuilder::new().field(4).lengths(8, 4).build().map_err(Failure::new)?,
        false => args.code.code()?,
    };
    let notation = Notation::new(&code, if args.hex { Style::Hex } else { Style::Powers });
    let form = args.form.unwrap_or(if is_example { Form::Product } else { Form::Systematic });
    let start = match &args.received {
        Some(text) => Start::Received(notation.read_word(text, code.n(), "--received")?),
        None => args.sending(&notation)?,
    };
    let radius = match args.decoder {
        DecoderKind::Hard => None,
        DecoderKind::List(radius) => Some(radius),
        other => {
            return Err(Failure::new(format!(
                "explain has no soft values for {other}; choose hard or list:ERRORS"
            )));
        }
    };
    let trace = Trace::new(&code, form, start, args.erasures, radius).map_err(Failure::new)?;
    Ok(Outcome::new(trace.status(), trace.json()).result(text::render(&trace, &notation)))
}

impl Args {
    fn sending(&self, notation: &Notation) -> Result<Start, Failure> {
        let code = notation.code;
        let is_example = self.code.is_empty();
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut draw = |bound: usize| (generator.next_u64() % bound as u64) as usize;
        let size = code.field().period() + 1;
        let message = match self.message.as_deref().or(is_example.then_some(EXAMPLE_MESSAGE)) {
            Some(text) => notation.read_word(text, code.k(), "--message")?,
            None => Poly::new(code.field(), (0..code.k()).map(|_| draw(size) as u16)),
        };
        let errors = match &self.errors[..] {
            [] if !self.erasures.is_empty() => Vec::new(),
            [] if is_example => EXAMPLE_ERRORS.map(String::from).into(),
            [] => default_positions(code, &mut draw).map(|at| at.to_string()).collect(),
            given => given.to_vec(),
        };
        let error = read_error(&errors, notation, || 1 + draw(size - 1) as u16)?;
        Ok(Start::Message { message, error })
    }
}

/// Two different ones, or as many as the code corrects.
fn default_positions(
    code: &Code,
    draw: &mut impl FnMut(usize) -> usize,
) -> impl Iterator<Item = usize> {
    let first = draw(code.n());
    [first, (first + 1 + draw(code.n() - 1)) % code.n()].into_iter().take(code.parity() / 2)
}

fn read_error(
    terms: &[String],
    notation: &Notation,
    mut draw: impl FnMut() -> u16,
) -> Result<Word, Failure> {
    let mut values = vec![None; notation.code.n()];
    for term in terms {
        let (place, value) =
            term.split_once(':').map_or((&term[..], None), |(at, value)| (at, Some(value)));
        let place = position(place).map_err(Failure::new)?;
        let last = values.len() - 1;
        let slot = values.get_mut(place).ok_or_else(|| {
            Failure::new(format!("error {place} is out of range; positions run from 0 to {last}"))
        })?;
        if slot
            .replace(value.map_or_else(|| Ok(draw()), |text| notation.read_element(text))?)
            .is_some()
        {
            return Err(Failure::new(format!("error {place} is listed twice; list each once")));
        }
    }
    Ok(Poly::new(notation.code.field(), values.into_iter().map(|value| value.unwrap_or(0))))
}

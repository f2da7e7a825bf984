//! The options that name a code, for `raw`, `simulate` and `explain`.

use serde::{Deserialize, Serialize};
use zech::code::{Code, CodeBuilder, Error, Preset};

use super::units;
use crate::cli::report::outcome::Failure;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "The code")]
pub struct CodeOptions {
    #[arg(long, value_name = "NAME", help = preset_help())]
    preset: Vec<Preset>,
    /// Symbols in a codeword, and in its message [default: 255,223]
    #[arg(long, value_name = "N,K", value_parser = units::code)]
    code: Vec<(usize, usize)>,
    /// Bits in a symbol, from 2 to 16 [default: 8, or the degree of --poly]
    #[arg(long, value_name = "D")]
    field: Option<u32>,
    /// The field's polynomial, as bits [default: 0x11d, or a standard one for D]
    #[arg(long, value_name = "BITS", value_parser = polynomial)]
    poly: Option<u32>,
    /// The field's primitive element a, as bits; with it, --poly need only be irreducible [default: 2]
    #[arg(long, value_name = "A", value_parser = element)]
    generator: Option<u16>,
    /// The code's roots are a^(S(F+i)), for i below N-K [default: 0]
    #[arg(long, value_name = "F")]
    first_root: Option<u32>,
    /// The step between the exponents of those roots [default: 1]
    #[arg(long, value_name = "S")]
    root_step: Option<u32>,
}

fn preset_help() -> String {
    let names: Vec<_> = Preset::ALL.iter().map(Preset::to_string).collect();
    format!("A standard's code, which the other options override: {}", names.join(", "))
}

fn polynomial(text: &str) -> Result<u32, String> {
    let bits =
        units::integer(text)?.try_into().ok().filter(|bits| (1 << 2..1 << 17).contains(bits));
    bits.ok_or_else(|| {
        "expected a polynomial of degree 2 to 16 with its leading bit, as 0x11d".into()
    })
}

fn element(text: &str) -> Result<u16, String> {
    units::integer(text)?
        .try_into()
        .map_err(|_| "expected an element of the field, such as 3".into())
}

impl CodeOptions {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The code, for a command that takes only one.
    pub fn code(&self) -> Result<Code, Failure> {
        match (&self.preset[..], &self.code[..]) {
            ([] | [_], [] | [_]) => self.build(self.preset.first(), self.code.first()),
            _ => Err(Failure::new("give --preset and --code once; only simulate compares codes")),
        }
    }

    /// Each preset at each length.
    pub fn codes(&self) -> Result<Vec<Code>, Failure> {
        fn or_default<T>(given: &[T]) -> impl Iterator<Item = Option<&T>> {
            given.iter().map(Some).chain(given.is_empty().then_some(None))
        }
        let of_preset = |preset| or_default(&self.code).map(move |code| self.build(preset, code));
        or_default(&self.preset).flat_map(of_preset).collect()
    }

    fn build(
        &self,
        preset: Option<&Preset>,
        lengths: Option<&(usize, usize)>,
    ) -> Result<Code, Failure> {
        let mut builder = preset.map_or_else(CodeBuilder::new, |preset| preset.builder());
        if let Some(degree) = self.field {
            builder = builder.field(degree);
        }
        if let Some(bits) = self.poly {
            builder = builder.polynomial(bits);
        }
        if let Some(generator) = self.generator {
            builder = builder.generator(generator);
        }
        if let Some(&(n, k)) = lengths {
            builder = builder.lengths(n, k);
        }
        if let Some(first_root) = self.first_root {
            builder = builder.first_root(first_root);
        }
        if let Some(root_step) = self.root_step {
            builder = builder.root_step(root_step);
        }
        builder.build().map_err(|error| match error {
            Error::NoLength => Failure::new(format!("{error}, with --code")),
            Error::TooLong { .. } => Failure::new(format!("{error}, with --code N,K or --field D")),
            Error::NotPrimitive { .. } if self.generator.is_none() => {
                Failure::new(format!("{error}, and an irreducible one works with --generator"))
            }
            _ => Failure::new(error),
        })
    }
}

/// A code, as reports state it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    n: usize,
    k: usize,
    field: u32,
    poly: u32,
    #[serde(default = "class_of_x")]
    generator: u16,
    first_root: u32,
    root_step: u32,
    dual_basis: bool,
}

/// The generator of a report that names none.
fn class_of_x() -> u16 {
    2
}

impl Parameters {
    pub fn of(code: &Code) -> Self {
        Self {
            n: code.n(),
            k: code.k(),
            field: code.field().degree(),
            poly: code.field().modulus(),
            generator: code.generator(),
            first_root: code.first_root(),
            root_step: code.root_step(),
            dual_basis: code.is_dual_basis(),
        }
    }

    pub fn code(&self) -> Result<Code, Failure> {
        let builder = CodeBuilder::new().field(self.field).polynomial(self.poly);
        let builder = builder.generator(self.generator);
        let builder = builder.first_root(self.first_root).root_step(self.root_step);
        builder.lengths(self.n, self.k).dual_basis(self.dual_basis).build().map_err(Failure::new)
    }

    pub fn message_bits(&self) -> u64 {
        (self.k as u64).saturating_mul(self.field.into())
    }
}

impl std::fmt::Display for Parameters {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "RS({},{}) over GF(2^{})", self.n, self.k, self.field)
    }
}

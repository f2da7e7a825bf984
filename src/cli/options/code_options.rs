//! The options that name a code, for `raw`, `simulate` and `explain`.

use serde::{Deserialize, Serialize};
use zech::code::{Code, CodeBuilder, Error, Preset};

use super::units;
use crate::cli::report::outcome::Failure;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "The code")]
pub struct CodeOptions {
    #[arg(long, value_name = "NAME", help = preset_help())]
    preset: Option<Preset>,
    /// Symbols in a codeword, and in its message [default: 255,223]
    #[arg(long, value_name = "N,K", value_parser = units::code)]
    code: Option<(usize, usize)>,
    /// Bits in a symbol, from 2 to 16 [default: 8, or the degree of --poly]
    #[arg(long, value_name = "D")]
    field: Option<u32>,
    /// The field's primitive polynomial, as bits [default: 0x11d, or a standard one for D]
    #[arg(long, value_name = "BITS", value_parser = polynomial)]
    poly: Option<u32>,
    /// The generator's roots are a^(S(F+i)), for i below N-K [default: 0]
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

impl CodeOptions {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn code(&self) -> Result<Code, Failure> {
        let mut builder = self.preset.map_or_else(CodeBuilder::new, Preset::builder);
        if let Some(degree) = self.field {
            builder = builder.field(degree);
        }
        if let Some(bits) = self.poly {
            builder = builder.polynomial(bits);
        }
        if let Some((n, k)) = self.code {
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
            _ => Failure::new(error),
        })
    }
}

/// A code, as reports state it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Parameters {
    n: usize,
    k: usize,
    field: u32,
    poly: u32,
    first_root: u32,
    root_step: u32,
    dual_basis: bool,
}

impl Parameters {
    pub fn of(code: &Code) -> Self {
        Self {
            n: code.n(),
            k: code.k(),
            field: code.field().degree(),
            poly: code.field().modulus(),
            first_root: code.first_root(),
            root_step: code.root_step(),
            dual_basis: code.is_dual_basis(),
        }
    }

    pub fn code(&self) -> Result<Code, Failure> {
        let builder = CodeBuilder::new().field(self.field).polynomial(self.poly);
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

//! The flags of `zech raw`.

use std::path::PathBuf;

use zech::code::{Code, DecoderKind};
use zech::raw::{DecodeOptions, Format, OnLoss, Randomizer, SoftValues};

use crate::cli::Global;
use crate::cli::options::code_options::CodeOptions;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Soft {
    /// Signed bytes
    I8,
    /// Little-endian floats
    F32,
}

#[derive(Clone)]
struct Marker(Vec<u8>);

// What both directions take.
#[derive(clap::Args)]
pub struct Common {
    /// The file to read [default: standard input]
    #[arg(value_name = "IN")]
    pub input: Option<PathBuf>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub code: CodeOptions,
    #[command(flatten)]
    pub framing: Framing,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The frames")]
pub struct Framing {
    /// Codewords that take turns to own a symbol, as in CCSDS: the data stays in order
    #[arg(long, value_name = "DEPTH", default_value_t = 1)]
    pub interleave: usize,
    /// In a short block the shorter codewords come first, as in QR
    #[arg(long)]
    short_first: bool,
    /// A marker before each block, such as 1ACFFC1D; it is found at any bit, in either polarity
    #[arg(long, value_name = "HEX", value_parser = marker)]
    sync: Option<Marker>,
    /// XOR each block with a sequence of CCSDS: ccsds (255 bits) or ccsds-17 (131,071 bits)
    #[arg(long, alias = "randomiser", value_name = "NAME")]
    randomizer: Option<Randomizer>,
    /// Read and write text, with a block in hex on each line
    #[arg(long)]
    pub hex: bool,
    /// Symbols lie end to end, most significant bit first, and not in whole bytes
    #[arg(long)]
    packed: bool,
    /// The frames hold one value for each bit, and positive means 1
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    soft: Option<Soft>,
}

impl Framing {
    pub fn has_marker(&self) -> bool {
        self.sync.is_some()
    }

    pub fn format(&self, code: &Code, global: &Global) -> Format {
        let mut format = Format::new(code).interleave(self.interleave).kernel(global.kernel);
        if self.short_first {
            format = format.short_first();
        }
        if let Some(Marker(bytes)) = &self.sync {
            format = format.sync(bytes);
        }
        if let Some(randomizer) = self.randomizer {
            format = format.randomizer(randomizer);
        }
        if self.hex {
            format = format.hex();
        }
        if self.packed {
            format = format.packed();
        }
        match self.soft {
            Some(Soft::I8) => format.soft(SoftValues::I8),
            Some(Soft::F32) => format.soft(SoftValues::F32),
            None => format,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Decoding")]
pub struct Decoding {
    /// hard; gmd or chase:BITS, which need --soft; or list:ERRORS
    #[arg(long, value_name = "NAME", default_value = "hard")]
    pub decoder: DecoderKind,
    /// Offsets of symbols in IN that are known to be bad, from 0, or ranges such as 10-19
    #[arg(long, value_name = "FILE")]
    pub erasures: Option<PathBuf>,
    /// Correct no more than this in a codeword, erasures aside, to detect more
    #[arg(long, value_name = "T")]
    max_errors: Option<usize>,
    /// Wrong bits that a marker may have [default: 4 of 32]
    #[arg(long, value_name = "BITS", requires = "sync")]
    pub sync_errors: Option<u32>,
    /// Write blocks beyond repair as they came, and erase symbols too large for the field
    #[arg(long)]
    salvage: bool,
    /// As --salvage, but leave those blocks out
    #[arg(long, conflicts_with = "salvage")]
    skip_lost: bool,
    /// Write whole corrected codewords, and not only their data
    #[arg(long)]
    keep_parity: bool,
    /// List each block in this file, as CSV
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
}

impl Decoding {
    pub fn on_loss(&self) -> OnLoss {
        match (self.salvage, self.skip_lost) {
            (true, _) => OnLoss::Salvage,
            (_, true) => OnLoss::Skip,
            _ => OnLoss::Stop,
        }
    }

    /// All but the erasures.
    pub fn options(&self) -> DecodeOptions {
        let mut options = DecodeOptions::new().decoder(self.decoder).on_loss(self.on_loss());
        if let Some(cap) = self.max_errors {
            options = options.max_errors(cap);
        }
        if self.keep_parity { options.keep_parity() } else { options }
    }
}

/// `1ACFFC1D`, `0x1acffc1d` or `1a cf fc 1d`.
fn marker(text: &str) -> Result<Marker, String> {
    let text = text.to_ascii_lowercase().replace("0x", "");
    let digits = text.chars().filter(|&c| !c.is_whitespace() && !",:_".contains(c));
    let digits: Option<Vec<_>> = digits.map(|c| c.to_digit(16)).collect();
    match digits.as_ref().map(|digits| digits.as_chunks()) {
        Some((pairs, [])) => {
            Ok(Marker(pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect()))
        }
        _ => Err("expected two hex digits for each byte, as in 1ACFFC1D".into()),
    }
}

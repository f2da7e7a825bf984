//! The list that `--erasures` names.

use std::path::Path;

use zech::media::decode_text;

use crate::cli::io::input;
use crate::cli::options::units;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// Symbol offsets in the input, each once and in order.
#[derive(Default)]
pub struct Erasures(Vec<u64>);

impl Erasures {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let text = decode_text(&input::text_bytes(path)?);
        Self::parse(&text).map_err(|error| Failure::new(format!("{}: {error}", show::path(path))))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut offsets = Vec::new();
        for (line, number) in text.lines().zip(1u64..) {
            // A spreadsheet may quote its one column, and add empty ones.
            let cell = line.split('#').next().unwrap_or_default();
            let cell = cell.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c));
            if !cell.is_empty() {
                offsets.push(cell.parse().or_else(|_| units::integer(cell)).map_err(|_| {
                    let start: String = cell.chars().take(40).collect();
                    format!("line {number} is {start:?}; expected one symbol offset a line, from 0")
                })?);
            }
        }
        offsets.sort_unstable();
        match offsets.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(format!("erasure {} is listed twice; list each once", pair[0])),
            None => Ok(Self(offsets)),
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Those among `len` symbols from `start`, counted from there.
    pub fn within(&self, start: u64, len: usize) -> Vec<usize> {
        let later = &self.0[self.0.partition_point(|&offset| offset < start)..];
        let moved = later.iter().map(|offset| offset - start);
        moved.take_while(|&offset| offset < len as u64).map(|offset| offset as usize).collect()
    }

    pub fn check(&self, symbols: u64) -> Result<(), Failure> {
        match self.0.last() {
            Some(last) if *last >= symbols => Err(Failure::new(format!(
                "erasure {last} is out of range: the input has {}, and offsets count symbols from 0",
                show::count(symbols, "symbol")
            ))),
            _ => Ok(()),
        }
    }
}

//! The list that `--erasures` names.

use std::ops::RangeInclusive;
use std::path::Path;

use zech::media::decode_text;
use zech::raw::Erasures;

use crate::cli::io::input;
use crate::cli::options::units;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// What may stand between offsets, beside white space.
const SEPARATORS: &str = ",;\"'[]";

pub fn read(path: &Path) -> Result<Erasures, Failure> {
    let text = decode_text(&input::text_bytes(path)?);
    let failure = |cause: String| Failure::new(format!("{}: {cause}", show::path(path)));
    let mut ranges = Vec::new();
    for (line, number) in text.lines().zip(1u64..) {
        let line = line.split('#').next().unwrap_or_default();
        parse_line(line, &mut ranges).map_err(|cause| failure(format!("line {number} {cause}")))?;
    }
    Erasures::new(ranges).map_err(|error| failure(error.to_string()))
}

fn parse_line(line: &str, ranges: &mut Vec<RangeInclusive<u64>>) -> Result<(), String> {
    if let Some(number) = grouped_number(line) {
        return Err(format!(
            "has {number:?}, which could be one offset or several; write one without commas, or \
             put a space after each comma"
        ));
    }
    // Spaces may stand around the dash of a range, and a word processor may have lengthened it.
    let parts: Vec<_> = line.split(['-', '\u{2013}']).map(str::trim).collect();
    let joined = parts.join("-");
    let words = joined.split(|c: char| c.is_whitespace() || SEPARATORS.contains(c));
    for word in words.filter(|word| !word.is_empty()) {
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        match (offset(first), offset(last)) {
            (Some(first), Some(last)) if first <= last => ranges.push(first..=last),
            (Some(_), Some(_)) => {
                return Err(format!("has {word}, which runs backwards; swap its ends"));
            }
            _ => {
                let start: String = word.chars().take(40).collect();
                return Err(format!(
                    "has {start:?}; expected symbol offsets from 0, or ranges such as 10-19"
                ));
            }
        }
    }
    Ok(())
}

/// `12`, `0xc`, or `12.0` and `1.2e+01` as numerical tools write it. `12.000` could be thousands.
fn offset(text: &str) -> Option<u64> {
    let is_ambiguous = text.split_once('.').is_some_and(|(_, decimals)| decimals == "000");
    let float = || units::count(text).ok().filter(|_| !is_ambiguous);
    text.parse().ok().or_else(|| units::integer(text).ok()).or_else(float)
}

/// A cell such as `1,024`, or a quoted `"1,234"`, as a spreadsheet writes thousands.
fn grouped_number(line: &str) -> Option<&str> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    line.split('"').enumerate().find_map(|(index, cell)| {
        let cell = cell.trim();
        let (first, rest) = cell.split_once(',')?;
        let is_grouped = (1..=3).contains(&first.len())
            && is_digits(first)
            && rest.split(',').all(|group| group.len() == 3 && is_digits(group));
        let is_quoted = index % 2 == 1;
        let has_lone_zero = !first.starts_with('0') && cell.contains(",0");
        (is_grouped && (is_quoted || has_lone_zero)).then_some(cell)
    })
}

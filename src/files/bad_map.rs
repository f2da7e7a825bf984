//! The byte ranges of an input that could not be read.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::media::decode_text;

/// The byte ranges of an input that could not be read.
///
/// Clones share one set, so that a decoder learns of the ranges that a [`Rescue`](super::Rescue)
/// finds while it reads.
#[derive(Clone, Debug, Default)]
pub struct BadMap {
    all: RangeSet,
    /// Those that failed to read in this process, as opposed to being listed by someone.
    failed: RangeSet,
}

/// The end of each range by its start. No two touch.
#[derive(Clone, Debug, Default)]
struct RangeSet(Arc<Mutex<BTreeMap<u64, u64>>>);

/// Why a text is not a GNU ddrescue mapfile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// A line is neither a comment, the status line nor a block.
    #[error(
        "line {line}: expected a position, a size and one of ? * / - +, \
         as in `0x1000 0x200 -`, but found {found:?}"
    )]
    #[non_exhaustive]
    Syntax {
        /// The line's number, from 1.
        line: usize,
        /// The start of its text.
        found: String,
    },
    /// There is neither a status line nor a block.
    #[error("it lists no blocks; give the mapfile that GNU ddrescue wrote")]
    Empty,
}

impl BadMap {
    /// An empty map.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a GNU ddrescue mapfile. Every block that is not marked finished (`+`) is bad.
    ///
    /// ```
    /// let map = zech::media::BadMap::parse(b"0x0 + 1\n0x0 0x1000 +\n0x1000 0x200 -\n")?;
    /// assert_eq!(map.within(0..u64::MAX), [0x1000..0x1200]);
    /// # Ok::<(), zech::media::MapError>(())
    /// ```
    pub fn parse(mapfile: &[u8]) -> Result<Self, MapError> {
        let map = Self::new();
        let mut is_first = true;
        for (line, content) in (1..).zip(decode_text(mapfile).lines()) {
            let content = content.split('#').next().unwrap_or_default();
            let words: Vec<_> = content.split_whitespace().collect();
            if words.is_empty() {
                continue;
            }
            match block(&words) {
                Some((_, "+")) => {}
                Some((range, _)) => map.insert(range),
                None if is_first && is_status_line(&words) => {}
                None => {
                    let found = content.trim().chars().take(60).collect();
                    return Err(MapError::Syntax { line, found });
                }
            }
            is_first = false;
        }
        if is_first { Err(MapError::Empty) } else { Ok(map) }
    }

    /// Marks a range as bad.
    pub fn insert(&self, range: Range<u64>) {
        self.all.insert(range);
    }

    /// The bad parts of a range, in order.
    pub fn within(&self, range: Range<u64>) -> Vec<Range<u64>> {
        self.all.within(range)
    }

    /// Marks a range that has just failed to read.
    pub(super) fn insert_failed(&self, range: Range<u64>) {
        self.failed.insert(range.clone());
        self.all.insert(range);
    }

    /// As [`within`](Self::within), for the parts that a `Rescue` failed to read. Those are
    /// certain, whereas a mapfile may be of something else.
    pub(crate) fn failed_within(&self, range: Range<u64>) -> Vec<Range<u64>> {
        self.failed.within(range)
    }
}

impl RangeSet {
    fn insert(&self, Range { mut start, mut end }: Range<u64>) {
        if start >= end {
            return;
        }
        let mut ranges = self.ranges();
        while let Some((&other, &other_end)) = ranges.range(..=end).next_back()
            && other_end >= start
        {
            ranges.remove(&other);
            (start, end) = (start.min(other), end.max(other_end));
        }
        ranges.insert(start, end);
    }

    fn within(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let ranges = self.ranges();
        let before_end = ranges.range(..range.end).rev();
        let clipped = before_end.map(|(&start, &end)| start.max(range.start)..end.min(range.end));
        let mut parts: Vec<_> = clipped.take_while(|part| !part.is_empty()).collect();
        parts.reverse();
        parts
    }

    /// The end of each range, by its start.
    fn ranges(&self) -> MutexGuard<'_, BTreeMap<u64, u64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn block<'a>(words: &[&'a str]) -> Option<(Range<u64>, &'a str)> {
    let &[position, size, status @ ("?" | "*" | "/" | "-" | "+")] = words else { return None };
    let start = number(position)?;
    Some((start..start.checked_add(number(size)?)?, status))
}

/// Where ddrescue was, what it was doing and, since version 1.22, in which pass.
fn is_status_line(words: &[&str]) -> bool {
    let [position, "?" | "*" | "/" | "-" | "+" | "F" | "f" | "G" | "g", pass @ ..] = words else {
        return false;
    };
    number(position).is_some() && pass.len() <= 1 && pass.iter().all(|pass| number(pass).is_some())
}

/// Hexadecimal, octal or decimal, written as in C.
fn number(word: &str) -> Option<u64> {
    match word.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&word[2..], 16).ok(),
        [b'0', ..] => u64::from_str_radix(word, 8).ok(),
        _ => word.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unfinished_blocks_are_bad_and_neighbours_merge() {
        let text = "# Mapfile\n0x00120000 ? 1\n\n0x0 0x200 +\n0X200 512 - # bad\n\
                    0x400 0x200 *\n0x600 0x200 +\n04000 0x100 /\n";
        let map = BadMap::parse(text.as_bytes()).unwrap();
        assert_eq!(map.within(0..u64::MAX), [0x200..0x600, 0x800..0x900]);
        assert_eq!(map.within(0x500..0x801), [0x500..0x600, 0x800..0x801]);
        assert_eq!(map.within(0x600..0x800), []);
    }

    #[test]
    fn mistakes_are_named_by_line() {
        for bad in ["0x10 0x10 x", "0x10 -", "1 0xffffffffffffffff -", "1 -2 -"] {
            let error = BadMap::parse(format!("0 +\n{bad}\n").as_bytes()).unwrap_err();
            assert_eq!(error, MapError::Syntax { line: 2, found: bad.into() });
        }
        assert_eq!(BadMap::parse(b"# nothing\n").unwrap_err(), MapError::Empty);
    }
}

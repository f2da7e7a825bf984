//! Lines of hex, in any encoding, read a piece at a time.

use std::ops::Range;

use super::Error;
use crate::media::decode_text;

/// What may stand between bytes, beside white space.
const SEPARATORS: &str = ",;:-\"'[]{}";

/// The most bytes of text for each byte of a line: `"0xff", ` twice over, in UTF-32.
const TEXT_PER_BYTE: usize = 64;

/// The text that any line may take, comments included.
const TEXT_ALLOWANCE: usize = 1 << 20;

/// A line that is not blank.
pub struct Line {
    /// From 1.
    pub number: u64,
    /// Where its bytes were put.
    pub bytes: Range<usize>,
}

pub struct HexLines {
    /// Text that has no line end yet.
    pending: Vec<u8>,
    /// How much of it was searched for one.
    searched: usize,
    /// A line feed in the text's encoding, once that is known.
    line_feed: Option<&'static [u8]>,
    lines_read: u64,
    /// The most bytes that a line is expected to hold.
    line_limit: usize,
}

impl HexLines {
    pub fn new(line_limit: usize) -> Self {
        Self { pending: Vec::new(), searched: 0, line_feed: None, lines_read: 0, line_limit }
    }

    /// Takes more text, or none at the end. Appends the bytes of the lines that it completes.
    pub fn take(&mut self, text: &[u8], bytes: &mut Vec<u8>) -> Result<Vec<Line>, Error> {
        self.pending.extend_from_slice(text);
        let is_end = text.is_empty();
        if self.line_feed.is_none() && self.pending.len() < 4 && !is_end {
            return Ok(Vec::new());
        }
        let line_feed = *self.line_feed.get_or_insert_with(|| line_feed_of(&self.pending));
        let is_too_long = |len| len > TEXT_PER_BYTE * self.line_limit + TEXT_ALLOWANCE;
        let whole = if is_end { self.pending.len() } else { self.whole_lines(line_feed) };
        let is_overrun = is_too_long(self.pending.len() - whole);
        let len = if is_overrun { self.pending.len() } else { whole };

        // The line feed in front shows the encoding of every piece, and is then skipped.
        let text = decode_text(&[line_feed, &self.pending[..len]].concat());
        self.pending.drain(..len);
        self.searched = (self.pending.len() / line_feed.len()).saturating_sub(1) * line_feed.len();
        let mut lines = Vec::new();
        for line in text.lines().skip(1) {
            self.lines_read += 1;
            let start = bytes.len();
            parse(line, self.lines_read, bytes)?;
            if bytes.len() > start {
                lines.push(Line { number: self.lines_read, bytes: start..bytes.len() });
            }
        }
        if is_overrun {
            return Err(Error::LongLine { line: self.lines_read, limit: self.line_limit });
        }
        Ok(lines)
    }

    /// The length of the pending text up to its last line end. A carriage return at the very end
    /// does not count, since a line feed may follow.
    fn whole_lines(&self, line_feed: &[u8]) -> usize {
        let carriage_return: Vec<_> =
            line_feed.iter().map(|&byte| if byte == 0 { 0 } else { b'\r' }).collect();
        let mut units = self.pending[self.searched..].chunks_exact(line_feed.len()).enumerate();
        let count = units.len();
        let last = units.rfind(|&(index, unit)| {
            unit == line_feed || (unit == carriage_return && index + 1 < count)
        });
        last.map_or(0, |(index, _)| self.searched + (index + 1) * line_feed.len())
    }
}

/// A line feed in the encoding of a text that starts with a byte-order mark or with ASCII.
fn line_feed_of(start: &[u8]) -> &'static [u8] {
    match start {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => b"\n\0\0\0",
        [0, 0, ..] => b"\0\0\0\n",
        [0xff, 0xfe, ..] | [_, 0, ..] => b"\n\0",
        [0xfe, 0xff, ..] | [0, ..] => b"\0\n",
        _ => b"\n",
    }
}

/// Appends the bytes of a line. Digits come in pairs, but for a lone one after `0x`.
fn parse(text: &str, line: u64, bytes: &mut Vec<u8>) -> Result<(), Error> {
    let text = text.split('#').next().unwrap_or_default();
    let mut characters = text.chars().chain([' ']).zip(1..).peekable();
    let mut high_digit = None;
    let mut digits_after_prefix = None;
    while let Some((found, column)) = characters.next() {
        let is_prefix = "0\\".contains(found)
            && high_digit.is_none()
            && characters.next_if(|&(next, _)| next == 'x' || next == 'X').is_some();
        if is_prefix {
            digits_after_prefix = Some(0);
        } else if let Some(digit) = found.to_digit(16) {
            digits_after_prefix = digits_after_prefix.map(|count: usize| count + 1);
            match high_digit.take() {
                Some(high) => bytes.push(high << 4 | digit as u8),
                None => high_digit = Some(digit as u8),
            }
        } else if found.is_whitespace() || SEPARATORS.contains(found) {
            match (high_digit.take(), digits_after_prefix.take()) {
                (None, Some(0)) => {
                    return Err(Error::NotHex { line, column: column - 1, found: 'x' });
                }
                (None, _) => {}
                (Some(digit), Some(1)) => bytes.push(digit),
                (Some(_), _) => return Err(Error::OddHexDigit { line, column: column - 1 }),
            }
        } else {
            return Err(Error::NotHex { line, column, found });
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_the_same_in_pieces_of_any_size() {
        for text in ["0A0d # é\r\n\r\n[0x1, 0XFF]\r\"\\x10:20\"", "\u{feff}0a 0d\n\n01ff\n1020\n"]
        {
            let forms: [Vec<u8>; 5] = [
                text.into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for (form, piece) in forms.iter().flat_map(|form| [1, 3, 999].map(|len| (form, len))) {
                let mut reader = HexLines::new(2);
                let mut bytes = Vec::new();
                let pieces = form.chunks(piece).chain([&[][..]]);
                let lines = pieces.flat_map(|piece| reader.take(piece, &mut bytes).unwrap());
                let lines: Vec<_> = lines.map(|line| (line.number, line.bytes)).collect();
                assert_eq!(lines, [(1, 0..2), (3, 2..4), (4, 4..6)]);
                assert_eq!(bytes, [0x0a, 0x0d, 0x01, 0xff, 0x10, 0x20]);
            }
        }
    }
}

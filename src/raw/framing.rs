//! Cuts the input into blocks: end to end, or one on each line.

use super::bits::{BitString, copy_from_bit, unpack};
use super::format::Content;
use super::hex::Line;
use super::input::Buffer;
use super::marker::{Marker, Match};
use super::{Error, Format};

/// Where a block, or its data, lies in a [`Buffer`].
#[derive(Clone, Copy, Default)]
pub struct Span {
    /// Its first bit, which follows the marker.
    pub start: usize,
    /// The bits that the input has of it.
    pub len: usize,
    /// Symbols of data. 0 if it is cut short to a length that no block has.
    pub data_len: usize,
    /// Its line from 1, or 0 without hex lines.
    pub line: u64,
    pub marker_errors: u8,
    pub is_inverted: bool,
}

impl Span {
    pub fn end(&self) -> usize {
        self.start + self.len
    }

    pub fn line(&self) -> Option<u64> {
        (self.line > 0).then_some(self.line)
    }

    /// The block that follows a marker, of which the input holds no more than the bits before `end`.
    pub fn after(found: Match, end: usize, format: &Format) -> Self {
        let start = found.start + format.marker_bits();
        let len = (end - start).min(format.block_bits(Content::Frames));
        let symbols = len / format.symbol_bits(Content::Frames);
        let data_len = format.layout().for_block(symbols).map_or(0, |layout| layout.data_len);
        let Match { wrong_bits: marker_errors, is_inverted, .. } = found;
        Self { start, len, data_len, line: 0, marker_errors, is_inverted }
    }

    /// Fills `symbols` with its first ones, as they were before they were randomised and sent.
    /// `packed` is scratch space.
    pub fn extract(
        &self,
        buffer: &Buffer,
        format: &Format,
        content: Content,
        packed: &mut Vec<u8>,
        symbols: &mut [u8],
    ) {
        let restore = |bytes: &mut [u8]| {
            copy_from_bit(&buffer.bytes[..self.end().div_ceil(8)], self.start, bytes);
            if self.is_inverted {
                bytes.iter_mut().for_each(|byte| *byte = !*byte);
            }
            if let (Some(randomizer), Content::Frames) = (format.randomizer, content) {
                randomizer.apply(bytes);
            }
        };
        if !format.is_packed(content) || format.degree() == 8 {
            return restore(symbols);
        }
        packed.resize(self.len.div_ceil(8), 0);
        restore(packed);
        unpack(packed, format.degree(), symbols);
    }
}

/// Sets `sent` to the bits that follow the marker of a block. [`Span::extract`] undoes it.
pub fn as_sent(block: &[u8], format: &Format, sent: &mut BitString) {
    sent.clear();
    sent.extend_packed(block, if format.is_packed(Content::Frames) { format.degree() } else { 8 });
    if let Some(randomizer) = format.randomizer {
        randomizer.apply(sent.bytes_mut());
    }
}

/// Adds the full blocks that lie end to end from bit `start`, and returns the bit after them.
pub fn full_blocks(
    buffer: &Buffer,
    start: usize,
    format: &Format,
    content: Content,
    spans: &mut Vec<Span>,
) -> usize {
    let len = format.block_bits(content);
    let count = (buffer.len - start) / len;
    let full = Span { len, data_len: format.layout().data_len, ..Span::default() };
    spans.extend((0..count).map(|index| Span { start: start + index * len, ..full }));
    start + count * len
}

/// The bits from `start` to the end of the input, which are less than a full block, unless they are
/// only what fills the last byte. Their `data_len` is not set.
pub fn remainder(buffer: &Buffer, start: usize, format: &Format, content: Content) -> Option<Span> {
    let len = buffer.len - start;
    let is_zero = || buffer.bytes[start / 8] << (start % 8) == 0;
    let is_padding = match (len, content) {
        (0, _) => true,
        (8.., _) => false,
        (_, Content::Data) => is_zero(),
        // Noise may have hit the padding, but a tiny code's short block can fit there too.
        (_, Content::Frames) => {
            format.soft.is_none() && is_zero()
                || len / format.symbol_bits(content) <= format.code.parity()
        }
    };
    (!is_padding).then_some(Span { start, len, ..Span::default() })
}

/// The bits of a line, without those that only fill the last byte of a full block. Their
/// `data_len` is not set.
pub fn whole_line(line: &Line, format: &Format, content: Content) -> Result<Span, Error> {
    let full = format.block_bits(content);
    if line.bytes.len() > full.div_ceil(8) {
        return Err(Error::LongLine { line: line.number, limit: full.div_ceil(8) });
    }
    let len = full.min(8 * line.bytes.len());
    Ok(Span { start: 8 * line.bytes.start, len, line: line.number, ..Span::default() })
}

/// The block that follows the best marker of a line, if it has one.
pub fn marked_line(buffer: &Buffer, line: &Line, marker: &Marker, format: &Format) -> Option<Span> {
    let bits = 8 * line.bytes.start..8 * line.bytes.end;
    // A marker that leaves room for a full block comes before any that the data may hold.
    let is_late = |found: &Match| {
        found.start > bits.start
            && found.start + marker.len() + format.block_bits(Content::Frames) > bits.end
    };
    let matches = marker.find(&buffer.bytes, bits.clone());
    let best = matches.min_by_key(|found| (is_late(found), found.wrong_bits))?;
    Some(Span { line: line.number, ..Span::after(best, bits.end, format) })
}

/// The whole symbols in a span. Half of a symbol of two bytes is an error.
pub fn symbols(span: &Span, format: &Format, content: Content) -> Result<usize, Error> {
    let width = format.symbol_bits(content);
    if !format.is_packed(content) && !span.len.is_multiple_of(width) {
        return Err(Error::OddLength { line: span.line(), degree: format.degree() });
    }
    Ok(span.len / width)
}

/// The symbols of data in a block that may be short.
pub fn data_len(span: &Span, format: &Format) -> Result<usize, Error> {
    let symbols = symbols(span, format, Content::Frames)?;
    let layout = format.layout().for_block(symbols).ok_or_else(|| Error::CutShort {
        line: span.line(),
        symbols,
        parity: format.code.parity(),
        warning: None,
    })?;
    Ok(layout.data_len)
}

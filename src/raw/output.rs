//! Writes blocks as bytes, soft values or hex lines.

use std::io::Write;

use super::bits::BitString;
use super::format::Content;
use super::{Error, Format, SoftValues, framing};

pub struct Output<'a> {
    writer: &'a mut dyn Write,
    format: &'a Format,
    content: Content,
    /// The bits that are not yet written.
    bits: BitString,
    /// The same as text or soft values, where the format has those.
    converted: Vec<u8>,
    randomized: BitString,
}

impl<'a> Output<'a> {
    pub fn new(writer: &'a mut dyn Write, format: &'a Format, content: Content) -> Self {
        let bits = BitString::default();
        let randomized = BitString::default();
        Self { writer, format, content, bits, converted: Vec::new(), randomized }
    }

    /// Adds the symbols of one block, or of its data. Frames get their marker and randomiser.
    pub fn push(&mut self, symbols: &[u8]) {
        let format = self.format;
        let width = if format.is_packed(self.content) { format.degree() } else { 8 };
        let is_frame = self.content == Content::Frames;
        if let Some(marker) = format.marker.as_ref().filter(|_| is_frame) {
            self.bits.extend(marker, 8 * marker.len());
        }
        if is_frame && format.randomizer.is_some() {
            framing::as_sent(symbols, format, &mut self.randomized);
            self.bits.extend(self.randomized.bytes(), self.randomized.len());
        } else {
            self.bits.extend_packed(symbols, width);
        }
        if format.is_hex {
            let digits = self.bits.bytes().iter().flat_map(|byte| [byte >> 4, byte & 15]);
            self.converted.extend(digits.map(|digit| b"0123456789abcdef"[usize::from(digit)]));
            self.converted.push(b'\n');
            self.bits.clear();
        } else if let Some(values) = format.soft.filter(|_| is_frame) {
            for bit in 0..self.bits.len() {
                let sign: i8 = if self.bits.bytes()[bit / 8] << (bit % 8) < 0x80 { -1 } else { 1 };
                match values {
                    SoftValues::I8 => self.converted.push((127 * sign) as u8),
                    SoftValues::F32 => self.converted.extend(f32::from(sign).to_le_bytes()),
                }
            }
            self.bits.clear();
        }
    }

    /// Writes all that was added, but for an unfinished byte.
    pub fn write(&mut self) -> Result<(), Error> {
        let whole_bytes = &self.bits.bytes()[..self.bits.len() / 8];
        self.writer.write_all(whole_bytes).map_err(Error::Write)?;
        self.writer.write_all(&self.converted).map_err(Error::Write)?;
        self.bits.drop_whole_bytes();
        self.converted.clear();
        Ok(())
    }

    /// Writes the rest, with zeros to fill the last byte.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.write()?;
        self.writer.write_all(self.bits.bytes()).map_err(Error::Write)?;
        self.writer.flush().map_err(Error::Write)
    }
}

//! Reads bytes, soft values or hex lines, and holds the latest of them as bits.

use std::io::{ErrorKind, Read};

use super::format::Content;
use super::hex::{HexLines, Line};
use super::{Error, Format, SoftValues};
use crate::Cancel;

/// The stretch of the input that is in memory.
#[derive(Default)]
pub struct Buffer {
    /// The bits, or the hard decisions on soft values. What follows `len` means nothing.
    pub bytes: Vec<u8>,
    /// In bits.
    pub len: usize,
    /// The bits of input that came before, a multiple of 8.
    pub start: u64,
    /// With soft values, the size of each.
    pub reliabilities: Vec<f32>,
    /// With hex lines, those that the last read completed.
    pub lines: Vec<Line>,
}

impl Buffer {
    /// The bits of input so far.
    pub fn end(&self) -> u64 {
        self.start + self.len as u64
    }

    /// Forgets the whole bytes before a bit, and returns where that bit now is.
    pub fn discard_before(&mut self, bit: usize) -> usize {
        let bytes = bit / 8;
        self.bytes.copy_within(bytes..self.len.div_ceil(8), 0);
        self.reliabilities.drain(..self.reliabilities.len().min(8 * bytes));
        self.len -= 8 * bytes;
        self.start += 8 * bytes as u64;
        bit % 8
    }

    fn push_soft(&mut self, values: impl Iterator<Item = f32>) {
        let first = self.reliabilities.len();
        self.reliabilities.extend(values);
        self.len = self.reliabilities.len();
        self.bytes.truncate(first.div_ceil(8));
        self.bytes.resize(self.len.div_ceil(8), 0);
        for (value, bit) in self.reliabilities[first..].iter_mut().zip(first..) {
            self.bytes[bit / 8] |= u8::from(*value > 0.0) << (7 - bit % 8);
            *value = value.abs();
        }
    }
}

enum Encoding {
    Binary,
    Soft(SoftValues),
    Hex(HexLines),
}

pub struct Input<'a> {
    reader: &'a mut dyn Read,
    encoding: Encoding,
    /// The most bytes to read at once.
    read_len: usize,
    /// Room for what needs converting, and the bytes of a soft value that it still holds.
    unconverted: Vec<u8>,
    partial_len: usize,
    pub buffer: Buffer,
    pub is_ended: bool,
    /// Only a live input has one.
    stop: Option<Cancel>,
    /// Whether a live input was broken off, so that its end is not that of a block.
    pub is_stopped: bool,
    /// Whether a live input had nothing for the last read.
    pub is_paused: bool,
}

impl<'a> Input<'a> {
    pub fn new(
        reader: &'a mut dyn Read,
        format: &Format,
        content: Content,
        read_len: usize,
    ) -> Self {
        let encoding = match (format.soft, content) {
            _ if format.is_hex => {
                Encoding::Hex(HexLines::new(format.block_bits(content).div_ceil(8)))
            }
            (Some(values), Content::Frames) => Encoding::Soft(values),
            _ => Encoding::Binary,
        };
        Self {
            reader,
            encoding,
            read_len,
            unconverted: Vec::new(),
            partial_len: 0,
            buffer: Buffer::default(),
            is_ended: false,
            stop: None,
            is_stopped: false,
            is_paused: false,
        }
    }

    /// With a flag, the input is [live](super::DecodeOptions::live).
    pub fn live(self, stop: Option<Cancel>) -> Self {
        Self { stop, ..self }
    }

    /// Adds what one read gives to the buffer, so that it never waits for more than is there.
    pub fn read(&mut self) -> Result<(), Error> {
        let buffer = &mut self.buffer;
        let held = buffer.len / 8;
        let (room, from) = match self.encoding {
            Encoding::Binary => (&mut buffer.bytes, held),
            _ => (&mut self.unconverted, self.partial_len),
        };
        room.resize(room.len().max(from + self.read_len), 0);
        let len = loop {
            match self.reader.read(&mut room[from..from + self.read_len]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::TimedOut && self.stop.is_some() => {
                    break None;
                }
                result => break Some(result.map_err(Error::Read)?),
            }
        };
        self.is_paused = len.is_none();
        self.is_ended = len == Some(0);
        self.is_stopped = self.is_ended && self.stop.as_ref().is_some_and(Cancel::is_cancelled);
        let Some(len) = len.filter(|_| !self.is_stopped) else {
            buffer.lines.clear();
            return Ok(());
        };
        match &mut self.encoding {
            Encoding::Binary => buffer.len += 8 * len,
            Encoding::Hex(lines) => {
                buffer.bytes.truncate(held);
                buffer.lines = lines.take(&self.unconverted[..len], &mut buffer.bytes)?;
                buffer.len = 8 * buffer.bytes.len();
            }
            Encoding::Soft(SoftValues::I8) => {
                buffer.push_soft(self.unconverted[..len].iter().map(|&byte| f32::from(byte as i8)));
            }
            Encoding::Soft(SoftValues::F32) => {
                let (values, partial) = self.unconverted[..from + len].as_chunks();
                let values = values.iter().map(|&bytes| f32::from_le_bytes(bytes));
                let mut numbered = values.clone().zip(buffer.end()..);
                if let Some((value, index)) = numbered.find(|(value, _)| !value.is_finite()) {
                    return Err(Error::NotFinite { index, value });
                }
                buffer.push_soft(values);
                self.partial_len = partial.len();
                self.unconverted.copy_within(from + len - self.partial_len..from + len, 0);
            }
        }
        Ok(())
    }

    /// Whether the bytes so far end within a soft value.
    pub fn has_partial_value(&self) -> bool {
        self.partial_len > 0 && !self.is_stopped
    }
}

//! Cuts data into windows and writes them.

use std::collections::VecDeque;
use std::io::{self, Write};

use bytes::{Buf, Bytes, BytesMut};

use super::pipeline::write_pieces;
use super::shape::{StreamId, WindowId};
use super::window::{self, Trailer};
use super::{EncodeOptions, Error, Info};
use crate::stripe::{Arena, Block, PageSize, Striper};

/// Writes a container of all that is written to it.
///
/// **Call [`finish`](Self::finish).** Up to two windows of data are held back, since the last
/// window absorbs the remainder. Dropping the encoder discards them, and leaves a container that
/// decodes as cut short: an abandoned job must not pass for a whole one.
///
/// ```
/// use std::io::{Read, Write};
/// use zech::container::{Decoder, Encoder};
///
/// let mut encoder = Encoder::new(Vec::new());
/// encoder.write_all(b"hello")?;
/// let stored = encoder.finish()?;
///
/// let mut text = String::new();
/// Decoder::new(&stored[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the container is incomplete until `finish` is called"]
pub struct Encoder<W> {
    output: W,
    sealer: Sealer,
    block: Block,
    filled: usize,
    /// Part of a window may have been written, so nothing more may follow it.
    failed: bool,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, &EncodeOptions::new()).expect("the default options are valid")
    }

    /// An encoder with these options, if they are possible.
    pub fn with_options(output: W, options: &EncodeOptions) -> Result<Self, Error> {
        let sealer = Sealer::new(options)?;
        Ok(Self {
            output,
            block: sealer.arena().block(PageSize::Small),
            sealer,
            filled: 0,
            failed: false,
        })
    }

    /// Writes the last window, flushes, and returns the output.
    pub fn finish(mut self) -> Result<W, Error> {
        self.seal_block()?;
        let (pieces, _) = self.sealer.finish()?;
        write_pieces(&mut self.output, pieces).map_err(Error::Write)?;
        self.output.flush().map_err(Error::Write)?;
        Ok(self.output)
    }

    fn seal_block(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Write(io::Error::other("an earlier write to it failed")));
        }
        let block = std::mem::replace(&mut self.block, self.sealer.arena().block(PageSize::Huge));
        let pieces = self.sealer.push(block.freeze(self.filled))?;
        write_pieces(&mut self.output, pieces).map_err(Error::Write)?;
        (self.filled, self.failed) = (0, false);
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        if self.failed || self.filled == Arena::BLOCK {
            self.seal_block()?;
        }
        let len = (&mut self.block.as_mut()[self.filled..]).write(data)?;
        self.filled += len;
        Ok(len)
    }

    /// Flushes the windows written so far. The data held back stays held back.
    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl<W> std::fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Turns chunks of data into the pieces of a container.
pub(super) struct Sealer {
    striper: Striper,
    stream: StreamId,
    number: u32,
    previous: u128,
    chunks: VecDeque<Bytes>,
    held: u64,
}

impl Sealer {
    pub fn new(options: &EncodeOptions) -> Result<Self, Error> {
        Ok(Self {
            striper: Striper::new(options.kernel),
            stream: StreamId { identity: 0, shape: options.shape()? },
            number: 0,
            previous: 0,
            chunks: VecDeque::new(),
            held: 0,
        })
    }

    pub fn arena(&self) -> &Arena {
        self.striper.arena()
    }

    /// Takes more data. A window is sealed once a whole window's worth follows it.
    pub fn push(&mut self, chunk: Bytes) -> Result<Vec<Bytes>, Error> {
        self.held += chunk.len() as u64;
        self.chunks.extend(Some(chunk).filter(|chunk| !chunk.is_empty()));
        let len = self.stream.shape.regular_len();
        let mut pieces = Vec::new();
        while self.held >= 2 * len {
            pieces.extend(self.seal(len, false)?.0);
            self.number = self.number.checked_add(1).ok_or(Error::TooLong)?;
        }
        Ok(pieces)
    }

    pub fn finish(&mut self) -> Result<(Vec<Bytes>, Info), Error> {
        let len = self.held;
        if self.number == 0 {
            self.stream.shape = self.stream.shape.fitted_to(len);
        }
        let (pieces, id) = self.seal(len, true)?;
        Ok((pieces, Info::new(id, Some(len))))
    }

    fn seal(&mut self, len: u64, last: bool) -> Result<(Vec<Bytes>, WindowId), Error> {
        let shape = self.stream.shape;
        let data_frames = shape.frames_for(len);
        let id = WindowId { stream: self.stream, number: self.number, data_frames, last, tag: 0 };
        if !id.is_valid() {
            return Err(Error::TooLong);
        }
        self.held -= len;
        let row_len = shape.row_len();
        let mut shares = (0..data_frames as u64)
            .map(|row| len.saturating_sub(row * row_len as u64).min(row_len as u64) as usize);
        let last_share = shares.next_back().unwrap_or(0);
        let mut rows: Vec<_> = shares.map(|share| self.next_row(share)).collect();
        let mut last_row = self.copy_row(last_share);

        let mut trailer = Trailer { len, last, previous: self.previous, hash: 0 };
        trailer.write(&mut last_row);
        let mut checksums = Vec::with_capacity(id.frames());
        let summed = rows.iter().inspect(|row| checksums.push(crc32fast::hash(row)));
        trailer.hash = window::hash(&id, summed.map(|row| &row[..]).chain([&last_row[..]]));
        trailer.write(&mut last_row);
        rows.push(last_row.freeze());

        let id = window::named_by(id, trailer.hash);
        (self.stream, self.previous) = (id.stream, trailer.hash);
        Ok((window::frames(&self.striper, &id, rows, checksums), id))
    }

    /// A row of the next `len` bytes, without copying where one chunk holds it all.
    fn next_row(&mut self, len: usize) -> Bytes {
        match self.chunks.front_mut() {
            Some(chunk) if len == self.stream.shape.row_len() && chunk.len() > len => {
                chunk.split_to(len)
            }
            _ => self.copy_row(len).freeze(),
        }
    }

    /// A row of the next `len` bytes, padded with zeros.
    fn copy_row(&mut self, len: usize) -> BytesMut {
        let mut row = self.arena().take(self.stream.shape.row_len());
        let mut filled = 0;
        while filled < len
            && let Some(chunk) = self.chunks.front_mut()
        {
            let end = len.min(filled + chunk.len());
            chunk.copy_to_slice(&mut row[filled..end]);
            filled = end;
            if chunk.is_empty() {
                self.chunks.pop_front();
            }
        }
        row
    }
}

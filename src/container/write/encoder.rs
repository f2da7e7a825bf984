//! The `Write` adapter.

use std::io::{self, Write};

use super::framer::Framer;
use crate::container::pipeline::write_pieces;
use crate::container::{EncodeOptions, Error};
use crate::stripe::{Arena, Block, PageSize};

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
    framer: Framer,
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
        let framer = Framer::new(options)?;
        Ok(Self {
            output,
            block: framer.arena().block(PageSize::Small),
            framer,
            filled: 0,
            failed: false,
        })
    }

    /// Writes the last window, flushes, and returns the output.
    pub fn finish(mut self) -> Result<W, Error> {
        self.push_block()?;
        let (pieces, _) = self.framer.finish()?;
        write_pieces(&mut self.output, pieces).map_err(Error::Write)?;
        self.output.flush().map_err(Error::Write)?;
        Ok(self.output)
    }

    fn push_block(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Write(io::Error::other("an earlier write to it failed")));
        }
        let block = std::mem::replace(&mut self.block, self.framer.arena().block(PageSize::Huge));
        let pieces = self.framer.push(block.freeze(self.filled))?;
        write_pieces(&mut self.output, pieces).map_err(Error::Write)?;
        self.filled = 0;
        self.failed = false;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        if self.failed || self.filled == Arena::BLOCK {
            self.push_block()?;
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

//! The `Read` adapter.

use std::io::{self, BufRead, Read};

use bytes::{Buf, Bytes};

use super::assembler::{Assembler, Output};
use crate::container::pipeline::Chunks;
use crate::container::{DecodeOptions, Error, Report};
use crate::stripe::{ParityCheck, Striper};

/// Reads the data of a container, or of several joined end to end, and repairs it on the way.
///
/// No byte is given out before its window's hash agrees, and the end of the data is reported only
/// if all of it was recovered. Otherwise reading fails with an `io::Error` of kind `InvalidData`
/// that wraps an [`Error`]; to list every lost range, it first reads the rest of the input.
/// After any error the decoder keeps failing.
pub struct Decoder<R> {
    assembler: Assembler<Chunks<R>>,
    current: Bytes,
    waiting: std::vec::IntoIter<Bytes>,
    failed: bool,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &DecodeOptions::new())
    }

    /// A decoder with these options.
    pub fn with_options(input: R, options: &DecodeOptions) -> Self {
        let striper = Striper::new(options.kernel);
        let chunks = Chunks::new(input, striper.arena());
        let assembler =
            Assembler::new(chunks, striper, options, Output::Data, ParityCheck::DamagedStripes);
        Self { assembler, current: Bytes::new(), waiting: Vec::new().into_iter(), failed: false }
    }

    /// Checks whatever has not been read yet, and reports on the whole input.
    pub fn finish(mut self) -> Result<Report, Error> {
        self.refuse_after_failure()?;
        self.assembler.finish()
    }

    fn refuse_after_failure(&self) -> Result<(), Error> {
        let earlier = || Error::Read(io::Error::other("an earlier read of the container failed"));
        if self.failed { Err(earlier()) } else { Ok(()) }
    }

    /// Fetches more pieces. Returns false at the end of the data.
    fn advance(&mut self) -> Result<bool, Error> {
        self.refuse_after_failure()?;
        if !self.assembler.has_stopped()
            && let Some(pieces) = self.assembler.next()?
        {
            self.waiting = pieces.into_iter();
            return Ok(true);
        }
        self.assembler.finish().map(|_| false)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.current.is_empty() {
            if let Some(piece) = self.waiting.next() {
                self.current = piece;
                continue;
            }
            match self.advance() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    // A loss is reported afresh, with its ranges, each time.
                    self.failed |= !matches!(error, Error::Lost(_));
                    return Err(error.into());
                }
            }
        }
        Ok(&self.current)
    }

    fn consume(&mut self, len: usize) {
        self.current.advance(len.min(self.current.len()));
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        while len < buffer.len() && self.waiting.len() > 0 {
            let more = self.fill_buf()?.read(&mut buffer[len..])?;
            self.consume(more);
            len += more;
        }
        Ok(len)
    }
}

impl<R> std::fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}

//! From shares, of either format, back to the data or to other shares.

use std::fmt;
use std::io::{Read, Seek, Write};

use super::read::{Reader, WindowReader};
use super::split::ShareOutput;
use super::zfec::{self, ZfecReader};
use super::{Error, Info, JoinOptions, Report};

/// Restores the data from its shares. See [`Joiner`].
pub fn join<R: Read + Seek + Send>(
    inputs: impl IntoIterator<Item = R>,
    output: impl Write + Send,
    options: &JoinOptions,
) -> Result<Report, Error> {
    Joiner::open(inputs, options)?.join(output)
}

/// A set of shares that is open for one pass.
///
/// The inputs come in any order. Those that fail, that are no shares, or that are shares of another
/// file or version, are left out and reported. If they hold several sets, the one with the most
/// shares is taken. An input whose `seek` fails, such as a pipe, is read all the same, but ends at
/// its first read error and cannot be zfec's.
///
/// Output is flushed but not synced. After an error it holds a right start of what was to be written.
pub struct Joiner<'a> {
    info: Info,
    reader: AnyReader<'a>,
}

enum AnyReader<'a> {
    Zech(Box<WindowReader<'a>>),
    Zfec(Box<ZfecReader<'a>>),
}

impl<'a> Joiner<'a> {
    /// Reads the first few megabytes, to learn what the set is. Too few shares give
    /// [`Error::Lost`] already here.
    pub fn open<R: Read + Seek + Send + 'a>(
        inputs: impl IntoIterator<Item = R>,
        options: &JoinOptions,
    ) -> Result<Self, Error> {
        Self::of_readers(inputs.into_iter().map(Reader::new).collect(), options)
    }

    fn of_readers(mut readers: Vec<Reader<'a>>, options: &JoinOptions) -> Result<Self, Error> {
        if let Some(set) = zfec::recognise(&mut readers, options)? {
            let reader = ZfecReader::open(readers, set, options)?;
            return Ok(Self { info: reader.info(), reader: AnyReader::Zfec(Box::new(reader)) });
        }
        let (reader, info) = WindowReader::open(readers, options)?;
        Ok(Self { info, reader: AnyReader::Zech(Box::new(reader)) })
    }

    /// The set.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Writes the data. Each part is written only once a hash has confirmed it; for zfec's shares,
    /// see [`Report::is_checked`].
    pub fn join(self, mut output: impl Write + Send) -> Result<Report, Error> {
        match self.reader {
            AnyReader::Zech(reader) => reader.join(&mut output),
            AnyReader::Zfec(reader) => reader.join(&mut output),
        }
    }

    /// Restores the data without writing it, and compares every share with what it should be.
    pub fn verify(self) -> Result<Report, Error> {
        self.rebuild_into(Vec::new())
    }

    /// As [`verify`](Self::verify), and writes the share of each index, byte for byte as it was.
    pub fn rebuild(self, outputs: &mut [(usize, impl Write + Send)]) -> Result<Report, Error> {
        self.rebuild_into(outputs.iter_mut().map(|(index, output)| (*index, output as _)).collect())
    }

    fn rebuild_into(self, outputs: Vec<ShareOutput>) -> Result<Report, Error> {
        let shares = self.info.shares();
        if outputs.iter().any(|(index, _)| *index >= shares) {
            return Err(Error::Outputs { shares });
        }
        match self.reader {
            AnyReader::Zech(reader) => reader.rebuild(outputs),
            AnyReader::Zfec(reader) => reader.rebuild(outputs),
        }
    }
}

impl fmt::Debug for Joiner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Joiner").field("info", &self.info).finish_non_exhaustive()
    }
}

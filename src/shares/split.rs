//! From a stream to its shares.

use std::io::{self, ErrorKind, Read, Write};

use bytes::Bytes;
use rayon::prelude::*;

use super::format::{Geometry, HeaderCodec, WindowId};
use super::{Error, SplitOptions};
use crate::code::Kernel;
use crate::stripe::{Arena, Striper};

/// Rows in one read.
const ROWS_AT_ONCE: usize = 64;

/// Writes the shares of `input`, one to each of the outputs, and returns the length of the data.
///
/// The same data and options give the same bytes. The outputs are flushed, but not synced.
pub fn split(
    input: impl Read + Send,
    outputs: &mut [impl Write + Send],
    options: &SplitOptions,
) -> Result<u64, Error> {
    let shares = options.check()?.shares();
    if outputs.len() != shares {
        return Err(Error::Outputs { shares });
    }
    let outputs = outputs.iter_mut().map(|output| output as &mut (dyn Write + Send));
    let writer = ShareWriter::new(outputs.enumerate(), options.kernel);
    split_named(&mut options.name_bytes().chain(input), writer, options)
}

/// `input` gives the name, and then the data.
fn split_named(
    input: &mut (dyn Read + Send),
    mut writer: ShareWriter,
    options: &SplitOptions,
) -> Result<u64, Error> {
    let regular = options.geometry();
    let striper = Striper::new(options.kernel);
    let mut reader = RowReader { input, geometry: regular, has_ended: false };
    let mut window = WindowId {
        number: 0,
        geometry: regular,
        is_last: false,
        name_len: options.name_bytes().len(),
        end: 0,
        hash: 0,
    };
    let mut write = |window: &mut WindowId, payload: Payload| {
        if options.cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let mut rows = payload.rows;
        window.end += (payload.len - window.name_len) as u64;
        let (hash, parity) = rayon::join(
            || window.hash_of(&rows, window.hash),
            || striper.encode(&window.geometry.layout(), &rows),
        );
        window.hash = hash;
        rows.extend(parity);
        writer.write(window, &rows)
    };

    // A window is regular only if a whole one follows, so the last is never the weakest.
    let mut current = reader.read(striper.arena())?;
    let mut next = reader.read(striper.arena())?;
    while next.len == regular.capacity() {
        let (written, after) =
            rayon::join(|| write(&mut window, current), || reader.read(striper.arena()));
        written?;
        current = std::mem::replace(&mut next, after?);
        window.number = window.number.checked_add(1).ok_or(Error::TooLong)?;
        window.name_len = 0;
    }
    current.rows.append(&mut next.rows);
    current.len += next.len;
    window.is_last = true;
    window.geometry = regular.last(current.len);
    let payload = current.fitted_to(&window.geometry);
    write(&mut window, payload)?;
    writer.flush()?;
    Ok(window.end)
}

/// The data rows of a window, and how many of their bytes are not padding.
struct Payload {
    rows: Vec<Bytes>,
    len: usize,
}

impl Payload {
    /// The same bytes in the rows of another geometry, padded with zeros.
    fn fitted_to(mut self, geometry: &Geometry) -> Self {
        let row_len = geometry.row_len();
        if self.rows.first().is_some_and(|row| row.len() != row_len) {
            let mut all = self.rows.concat();
            all.resize(self.len.next_multiple_of(row_len), 0);
            self.rows = cut(all.into(), row_len).collect();
        }
        self.rows.resize(geometry.layout().data_rows, vec![0; row_len].into());
        self
    }
}

fn cut(bytes: Bytes, row_len: usize) -> impl Iterator<Item = Bytes> {
    (0..bytes.len()).step_by(row_len).map(move |start| bytes.slice(start..start + row_len))
}

struct RowReader<'a> {
    input: &'a mut (dyn Read + Send),
    geometry: Geometry,
    has_ended: bool,
}

impl RowReader<'_> {
    /// The rows of a regular window, or as many as the input has left.
    fn read(&mut self, arena: &Arena) -> Result<Payload, Error> {
        let row_len = self.geometry.row_len();
        let mut payload = Payload { rows: Vec::new(), len: 0 };
        while !self.has_ended && payload.len < self.geometry.capacity() {
            let wanted = (ROWS_AT_ONCE * row_len).min(self.geometry.capacity() - payload.len);
            let mut buffer = arena.take(wanted);
            let (len, result) = fill(self.input, &mut buffer);
            result.map_err(Error::Read)?;
            self.has_ended = len < wanted;
            payload.len += len;
            buffer.truncate(len.next_multiple_of(row_len));
            payload.rows.extend(cut(buffer.freeze(), row_len));
        }
        Ok(payload)
    }
}

/// Reads until the buffer is full, the input ends or it fails. Returns how much was read, even then.
pub(super) fn fill(input: &mut dyn Read, buffer: &mut [u8]) -> (usize, io::Result<()>) {
    let mut len = 0;
    while len < buffer.len() {
        match input.read(&mut buffer[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return (len, Err(error)),
        }
    }
    (len, Ok(()))
}

/// The output of a share, with its index.
pub(super) type ShareOutput<'a> = (usize, &'a mut (dyn Write + Send));

/// Writes some shares side by side.
pub(super) struct ShareWriter<'a>(Vec<(ShareOutput<'a>, HeaderCodec)>);

impl<'a> ShareWriter<'a> {
    pub fn new(outputs: impl IntoIterator<Item = ShareOutput<'a>>, kernel: Kernel) -> Self {
        Self(outputs.into_iter().map(|output| (output, HeaderCodec::new(kernel))).collect())
    }

    /// `rows` has the window's data and parity.
    pub fn write(&mut self, window: &WindowId, rows: &[Bytes]) -> Result<(), Error> {
        self.0.par_iter_mut().try_for_each(|((index, output), headers)| {
            let written = headers.write_frames(window, *index, rows, *output);
            written.map_err(|error| Error::WriteShare(*index, error))
        })
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.0.iter_mut().try_for_each(|((index, output), _)| {
            output.flush().map_err(|error| Error::WriteShare(*index, error))
        })
    }
}

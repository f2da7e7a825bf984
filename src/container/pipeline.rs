//! Whole jobs, with a thread that reads ahead and one that writes behind.

use std::io::{self, ErrorKind, IoSlice, Read, Write};
use std::sync::mpsc::{self, IntoIter, SyncSender};
use std::thread;

use bytes::Bytes;

use super::encoder::Sealer;
use super::recovery::{Product, Recovery};
use super::tape::Chunks;
use super::{DecodeOptions, EncodeOptions, Error, Info, Report};
use crate::stripe::{Arena, Striper};

/// Slices in one vectored write: the most that Linux and macOS take.
const SLICES: usize = 1024;

/// Writes a container of all of `input`, and describes it.
pub fn encode(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &EncodeOptions,
) -> Result<Info, Error> {
    let mut sealer = Sealer::new(options)?;
    overlap(input, output, &sealer.arena().clone(), |chunks, sink| {
        for chunk in chunks {
            let pieces = sealer.push(chunk.map_err(Error::Read)?)?;
            if !pieces.is_empty() {
                sink.send(pieces)?;
            }
        }
        let (pieces, info) = sealer.finish()?;
        sink.send(pieces)?;
        Ok(info)
    })
}

/// Writes the data of a container, or of several joined end to end.
///
/// If data is beyond repair the result is [`Error::Lost`]. The output then holds only the verified
/// windows before the loss, unless [`DecodeOptions::salvage`] asks for everything.
pub fn decode(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &DecodeOptions,
) -> Result<Report, Error> {
    recover(input, output, options, Product::Data, false)
}

/// Checks the data, and that the parity agrees with it. [`Report::is_intact`] tells whether there
/// is anything for [`repair`] to do.
pub fn verify(input: impl Read + Send, options: &DecodeOptions) -> Result<Report, Error> {
    recover(input, io::sink(), options, Product::Nothing, true)
}

/// Writes the container again, byte for byte as it was first written. After an error, discard the
/// output.
pub fn repair(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &DecodeOptions,
) -> Result<Report, Error> {
    recover(input, output, options, Product::Frames, true)
}

fn recover(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &DecodeOptions,
    product: Product,
    thorough: bool,
) -> Result<Report, Error> {
    let striper = Striper::new(options.kernel);
    overlap(input, output, &striper.arena().clone(), |chunks, sink| {
        let mut recovery = Recovery::new(chunks, striper, options, product, thorough);
        while let Some(pieces) = recovery.next()? {
            sink.send(pieces)?;
        }
        recovery.finish()
    })
}

/// Hands pieces to the writing thread, once it has written and freed the ones before.
struct Sink(SyncSender<Vec<Bytes>>);

impl Sink {
    fn send(&self, pieces: Vec<Bytes>) -> Result<(), Error> {
        // The writer's own error takes the place of this one.
        self.0.send(pieces).map_err(|_| Error::Write(ErrorKind::BrokenPipe.into()))
    }
}

/// Runs `code` on the calling thread, between a reading and a writing thread.
fn overlap<T>(
    input: impl Read + Send,
    mut output: impl Write + Send,
    arena: &Arena,
    code: impl FnOnce(IntoIter<io::Result<Bytes>>, Sink) -> Result<T, Error>,
) -> Result<T, Error> {
    let (chunk_sender, chunks) = mpsc::sync_channel(1);
    let (piece_sender, pieces) = mpsc::sync_channel(0);
    let read = move || Chunks::new(input, arena).try_for_each(|chunk| chunk_sender.send(chunk));
    let write = move || {
        pieces.into_iter().try_for_each(|pieces| write_pieces(&mut output, pieces))?;
        output.flush()
    };
    thread::scope(|scope| {
        let named = |name: &str| thread::Builder::new().name(name.into());
        let writer = named("zech-write").spawn_scoped(scope, write).map_err(Error::Write)?;
        let coded = match named("zech-read").spawn_scoped(scope, read) {
            Ok(_) => code(chunks.into_iter(), Sink(piece_sender)),
            Err(error) => {
                drop(piece_sender);
                Err(Error::Read(error))
            }
        };
        writer
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            .map_err(Error::Write)?;
        coded
    })
}

/// Writes the pieces, and frees each soon after, so that its block can be used again.
pub(super) fn write_pieces(output: &mut dyn Write, pieces: Vec<Bytes>) -> io::Result<()> {
    let mut pieces = pieces.into_iter();
    while pieces.len() > 0 {
        let batch: Vec<_> = pieces.by_ref().take(SLICES).collect();
        let mut slices: Vec<_> = batch.iter().map(|piece| IoSlice::new(piece)).collect();
        let mut rest = &mut slices[..];
        while !rest.is_empty() {
            match output.write_vectored(rest) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => IoSlice::advance_slices(&mut rest, len),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
    Ok(())
}

//! Input and output in large pieces, with a thread that reads ahead and one that writes behind.

use std::io::{self, ErrorKind, IoSlice, Read, Write};
use std::sync::mpsc::{self, IntoIter, SyncSender};
use std::thread;

use bytes::Bytes;

use super::Error;
use crate::stripe::{Arena, PageSize};

/// Slices in one vectored write: the most that Linux and macOS take.
const SLICES: usize = 1024;

/// Reads whole blocks, so that nothing downstream depends on the sizes of reads.
pub(super) struct Chunks<R> {
    input: R,
    arena: Arena,
    started: bool,
    ended: bool,
}

impl<R> Chunks<R> {
    pub fn new(input: R, arena: &Arena) -> Self {
        Self { input, arena: arena.clone(), started: false, ended: false }
    }
}

impl<R: Read> Iterator for Chunks<R> {
    type Item = io::Result<Bytes>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let mut block =
            self.arena.block(if self.started { PageSize::Huge } else { PageSize::Small });
        let mut filled = 0;
        self.started = true;
        while !self.ended && filled < Arena::BLOCK {
            match self.input.read(&mut block.as_mut()[filled..]) {
                Ok(0) => self.ended = true,
                Ok(len) => filled += len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.ended = true;
                    return Some(Err(error));
                }
            }
        }
        (filled > 0).then(|| Ok(block.freeze(filled)))
    }
}

/// Hands pieces to the writing thread, once it has written and freed the ones before.
pub(super) struct Sink(SyncSender<Vec<Bytes>>);

impl Sink {
    pub fn send(&self, pieces: Vec<Bytes>) -> Result<(), Error> {
        // The writer's own error takes the place of this one.
        self.0.send(pieces).map_err(|_| Error::Write(ErrorKind::BrokenPipe.into()))
    }
}

/// Runs `code` on the calling thread, between a reading and a writing thread.
pub(super) fn overlap<T>(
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

//! Reads a pipe or a device so that a signal ends it, and a pause in it is noticed.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use zech::Cancel;
use zech::files::Stream;

/// The most bytes in one read: all that a pipe holds.
const CHUNK_LEN: usize = 1 << 20;

/// How often a read that waits looks for a signal.
const POLL: Duration = Duration::from_millis(50);

/// After so long without input, the decoder stops waiting for the marker that follows a frame.
const PAUSE: Duration = Duration::from_secs(1);

/// The reads after a signal, which take what had already been sent.
const LAST_READS: usize = 4;

/// A reader as `DecodeOptions::live` expects it. A signal cannot end a read that blocks, so another
/// thread makes those.
pub struct LiveInput {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    stop: Cancel,
    reads_left: usize,
    opened: Instant,
}

impl LiveInput {
    pub fn new(file: &File, stop: Cancel) -> io::Result<Self> {
        let file = file.try_clone()?;
        let (sender, chunks) = mpsc::sync_channel(1);
        thread::Builder::new().spawn(move || {
            let mut room = vec![0; CHUNK_LEN];
            loop {
                let chunk = match Stream(&file).read(&mut room) {
                    Ok(0) => break,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    // The decoder would take it for a pause.
                    Err(error) if error.kind() == ErrorKind::TimedOut => {
                        Err(io::Error::other(error))
                    }
                    read => read.map(|len| room[..len].to_vec()),
                };
                let has_failed = chunk.is_err();
                if sender.send(chunk).is_err() || has_failed {
                    break;
                }
            }
        })?;
        let opened = Instant::now();
        Ok(Self { chunks, chunk: Cursor::default(), stop, reads_left: LAST_READS, opened })
    }

    /// Empty at the end.
    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let start = Instant::now();
        while self.reads_left > 0 {
            self.reads_left -= usize::from(self.stop.is_cancelled());
            match self.chunks.recv_timeout(POLL) {
                Ok(chunk) => return chunk,
                Err(RecvTimeoutError::Timeout) if start.elapsed() < PAUSE => {}
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::TimedOut.into()),
                Err(RecvTimeoutError::Disconnected) => {
                    // Ctrl-C ends the writer too, and its end can get here before the signal does.
                    // A run too short to be interrupted by hand is spared the wait.
                    if self.opened.elapsed() >= PAUSE / 4 {
                        thread::sleep(POLL);
                    }
                    break;
                }
            }
        }
        Ok(Vec::new())
    }
}

impl Read for LiveInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = Cursor::new(self.next_chunk()?);
        }
        self.chunk.read(buffer)
    }
}

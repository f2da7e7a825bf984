//! Reads many files from start to end, one after the other, while several threads work on them.
//!
//! The threads take turns to read, so a spinning disk sees one stream whatever their number.

use std::fs::File;
use std::sync::Mutex;

use rayon::prelude::*;

use super::{BLOCK, Error, MOST_THREADS, Medium, hash_chunks, take_turn};

/// One block of one file.
pub struct Block<'a> {
    /// The file's number.
    pub file: usize,
    /// Where the block starts in the file.
    pub offset: u64,
    /// How many bytes from before `offset` come first in `bytes`.
    pub carried: usize,
    /// Unreadable sectors are zeros.
    pub bytes: &'a [u8],
}

/// A file to be read.
pub struct Queued<'a> {
    /// Its length, and where its failures are noted.
    pub medium: &'a Medium,
    /// How many bytes of each block the visitor wants to see again before the next.
    pub carry: usize,
}

/// Shows `visit` every block of the files, and gives each file's hash or why it could not be read.
/// `open` gives a file and its path for messages. Only an error of `visit` stops the work.
pub fn hash_in_order(
    files: &[Queued],
    open: impl FnMut(usize) -> Result<(File, std::path::PathBuf), Error> + Send,
    visit: impl Fn(Block) -> Result<(), Error> + Sync,
) -> Result<Vec<Result<u128, Error>>, Error> {
    let hashes = files.iter().map(|_| Ok(0)).collect();
    let reader =
        Mutex::new(Reader { files, open, next: 0, current: None, tail: Vec::new(), hashes });
    let locked = || take_turn(&reader);
    let work = |_| {
        let mut buffer = Vec::new();
        let mut done: Option<(usize, u128)> = None;
        loop {
            let mut reader = locked();
            if let Some((file, part)) = done.take()
                && let Ok(hash) = &mut reader.hashes[file]
            {
                *hash = hash.wrapping_add(part);
            }
            let Some(block) = reader.read_next(&mut buffer) else { return Ok(()) };
            drop(reader);
            done = Some((block.file, hash_chunks(block.offset, &block.bytes[block.carried..])));
            visit(block)?;
        }
    };
    (0..rayon::current_num_threads().min(MOST_THREADS)).into_par_iter().try_for_each(work)?;
    Ok(std::mem::take(&mut locked().hashes))
}

struct Reader<'a, Open> {
    files: &'a [Queued<'a>],
    open: Open,
    /// The number of the file that is open, or is to be opened.
    next: usize,
    /// The open file, its path, and how much of it has been read.
    current: Option<(File, std::path::PathBuf, u64)>,
    /// The bytes to carry into its next block.
    tail: Vec<u8>,
    hashes: Vec<Result<u128, Error>>,
}

impl<Open: FnMut(usize) -> Result<(File, std::path::PathBuf), Error>> Reader<'_, Open> {
    fn read_next<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Option<Block<'b>> {
        while self.next < self.files.len() {
            let file = self.next;
            match self.read_block(buffer) {
                Ok((offset, carried)) => {
                    return Some(Block { file, offset, carried, bytes: buffer });
                }
                Err(error) => {
                    self.hashes[file] = Err(error);
                    self.next += 1;
                }
            }
        }
        None
    }

    /// Gives the block's offset, and the bytes carried. After an error, no file is open.
    fn read_block(&mut self, buffer: &mut Vec<u8>) -> Result<(u64, usize), Error> {
        let Queued { medium, carry } = self.files[self.next];
        let (file, path, offset) = match self.current.take() {
            Some(current) => current,
            None => {
                self.tail.clear();
                (self.open)(self.next).map(|(file, path)| (file, path, 0))?
            }
        };
        let carried = self.tail.len();
        let len = (medium.len - offset).min(BLOCK as u64);
        buffer.resize(carried + len as usize, 0);
        buffer[..carried].copy_from_slice(&self.tail);
        medium.read(&file, offset as i64, &mut buffer[carried..]).map_err(Error::reading(&path))?;
        if offset + len < medium.len {
            self.tail.clear();
            self.tail.extend_from_slice(&buffer[buffer.len().saturating_sub(carry)..]);
            self.current = Some((file, path, offset + len));
        } else {
            self.next += 1;
        }
        Ok((offset, carried))
    }
}

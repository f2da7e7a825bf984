//! The bytes of a file, wherever they come from, and their hash.
//!
//! A file's hash is the sum of the hashes of its numbered chunks. So threads can add it up in any
//! order, and changing a few chunks changes it at the cost of those chunks.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;

use rayon::prelude::*;
use twox_hash::XxHash3_128;

use super::{BLOCK, Cursor, Error, MOST_THREADS, Medium, Stat, blocks, take_turn};

/// Bytes in a chunk. Only a file's last chunk may be shorter.
pub const CHUNK: usize = 4096;

/// What the chunks that start at `offset` add to their file's hash.
pub fn hash_chunks(offset: u64, chunks: &[u8]) -> u128 {
    debug_assert!(chunks.is_empty() || offset.is_multiple_of(CHUNK as u64));
    let numbered = (offset / CHUNK as u64..).zip(chunks.chunks(CHUNK));
    let hashes = numbered.map(|(number, chunk)| XxHash3_128::oneshot_with_seed(number, chunk));
    hashes.fold(0, u128::wrapping_add)
}

/// Adds up the parts of a file's hash that `job` returns for its blocks. The blocks are started
/// in order, so that a disk reads ahead. `job` gets a buffer to reuse.
pub fn hash_blocks<E: Send>(
    len: u64,
    job: impl Fn(Range<u64>, &mut Vec<u8>) -> Result<u128, E> + Sync,
) -> Result<u128, E> {
    if len <= BLOCK as u64 {
        return job(0..len, &mut Vec::new());
    }
    let parts = blocks(len).par_bridge().map_init(Vec::new, |buffer, block| job(block, buffer));
    parts.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))
}

/// Stands for the bytes of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest {
    /// Bytes in the file.
    pub len: u64,
    /// The sum of [`hash_chunks`] over it.
    pub hash: u128,
}

/// Bytes that can be read at any offset, from any thread.
pub trait Content: Sync {
    /// How many there are.
    fn size(&self) -> u64;

    /// Fills `buffer` from `offset` on. All of it lies within the content.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error>;

    /// Replaces what `buffer` holds with some of the bytes.
    fn read_range(&self, bytes: Range<u64>, buffer: &mut Vec<u8>) -> Result<(), Error> {
        buffer.resize((bytes.end - bytes.start) as usize, 0);
        self.read_at(bytes.start, buffer)
    }

    /// Adds up what `job` returns for each block and its offset. The threads take turns to read the
    /// blocks in order, so that a disk sees one stream.
    fn sum_blocks(&self, job: &BlockSum) -> Result<u128, Error> {
        let unread = Mutex::new(blocks(self.size()));
        let work = |_| {
            let mut buffer = Vec::new();
            let mut sum = 0u128;
            loop {
                let mut turn = take_turn(&unread);
                let Some(block) = turn.next() else { return Ok(sum) };
                self.read_range(block.clone(), &mut buffer)?;
                drop(turn);
                sum = sum.wrapping_add(job(block.start, &buffer)?);
            }
        };
        let threads = self.size().div_ceil(BLOCK as u64).min(MOST_THREADS as u64);
        let sums = (0..threads.min(rayon::current_num_threads() as u64)).into_par_iter().map(work);
        sums.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))
    }

    /// Shows `each` every block with its offset, in any order, and hashes just what it showed.
    fn copy_and_hash(&self, each: &BlockVisitor) -> Result<Digest, Error> {
        let job = |offset, bytes: &[u8]| each(offset, bytes).map(|()| hash_chunks(offset, bytes));
        Ok(Digest { len: self.size(), hash: self.sum_blocks(&job)? })
    }

    /// Reads and hashes everything.
    fn digest(&self) -> Result<Digest, Error> {
        self.copy_and_hash(&|_, _| Ok(()))
    }
}

type BlockSum<'a> = dyn Fn(u64, &[u8]) -> Result<u128, Error> + Sync + 'a;

/// Is shown a block and its offset.
pub type BlockVisitor<'a> = dyn Fn(u64, &[u8]) -> Result<(), Error> + Sync + 'a;

/// A file as it lies on the disk. Its unreadable sectors, and all past its end, read as zeros.
pub struct Stored {
    /// Open for reading.
    pub file: File,
    /// Its length, and what has failed to read.
    pub medium: Medium,
    /// For messages.
    pub path: PathBuf,
}

impl Stored {
    /// Opens a file of the cursor's tree.
    pub fn open(cursor: &mut Cursor, within: &std::path::Path) -> Result<Self, Error> {
        Self::new(cursor.read(within)?, cursor.tree.show(within))
    }

    /// Takes the file at its present length.
    pub fn new(file: File, path: PathBuf) -> Result<Self, Error> {
        let len = Stat::of(&file).map_err(Error::reading(&path))?.len;
        Ok(Self { file, medium: Medium::new(len), path })
    }
}

impl Content for Stored {
    fn size(&self) -> u64 {
        self.medium.len
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        match self.medium.read(&self.file, offset as i64, buffer) {
            Ok(_) => Ok(()),
            Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                Err(Error::Changed(self.path.clone()))
            }
            Err(error) => Err(Error::Read(self.path.clone(), error)),
        }
    }
}

#[cfg(test)]
impl Content for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        buffer.copy_from_slice(&self[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hashes_of_chunks_add_up_and_depend_on_their_place() {
        let bytes: Vec<u8> = (0..10_000u32).map(|i| (i / 7) as u8).collect();
        let (head, tail) = bytes.split_at(CHUNK);
        let sum = hash_chunks(4096, tail).wrapping_add(hash_chunks(0, head));
        assert_eq!(hash_chunks(0, &bytes), sum);
        assert_ne!(hash_chunks(0, head), hash_chunks(4096, head));
    }
}

//! Passes over many rows of bytes, such as slices. One thread reads, in order, while others work.

use std::alloc::{Layout, handle_alloc_error};
use std::ops::{Deref, DerefMut, Range};

use md5::{Digest, Md5};
use memmap2::MmapMut;
use rayon::prelude::*;

use super::format::Checksum;
use crate::code::Kernel;
use crate::code::par2::Md5Lanes;
use crate::files::Error;

/// Rows start on cache lines.
pub(super) const ALIGNMENT: usize = 64;

/// With fewer equal rows than this, one after another is faster than side by side.
const FEWEST_LANES: usize = 4;

/// Fills a buffer from a row, given by its number, at an offset in it.
pub(super) type Read<'a> = dyn FnMut(usize, u64, &mut [u8]) -> Result<(), Error> + Send + 'a;

/// Zeroed memory that takes up room only where it is touched.
pub(super) struct Buffer(MmapMut);

impl Buffer {
    pub fn new(len: usize) -> Self {
        let failed =
            |_| handle_alloc_error(Layout::array::<u8>(len).unwrap_or(Layout::new::<u8>()));
        let memory = MmapMut::map_anon(len).unwrap_or_else(failed);
        // Only a hint, which spares most of the page faults.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Self(memory)
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

/// Some bytes of a row.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub row: usize,
    pub bytes: Range<u64>,
    /// Of the whole row.
    pub row_len: u64,
}

impl Piece {
    fn len(&self) -> usize {
        (self.bytes.end - self.bytes.start) as usize
    }

    fn room(&self) -> usize {
        self.len().next_multiple_of(ALIGNMENT)
    }
}

/// Pieces that have been read.
pub(super) type Batch<'a> = [(&'a Piece, &'a [u8])];

/// Cuts rows, given by number and length, into batches of about `limit` bytes. A longer row is cut
/// into pieces, each in a batch of its own.
pub(super) fn batches(
    rows: impl Iterator<Item = (usize, u64)> + Send,
    limit: usize,
) -> impl Iterator<Item = Vec<Piece>> + Send {
    let pieces = rows.flat_map(move |(row, row_len)| {
        let piece =
            move |start| Piece { row, bytes: start..row_len.min(start + limit as u64), row_len };
        (0..row_len.max(1)).step_by(limit).map(piece)
    });
    let mut pieces = pieces.peekable();
    std::iter::from_fn(move || {
        let mut batch = vec![pieces.next()?];
        let mut room = batch[0].room();
        while let Some(piece) = pieces.next_if(|piece| room + piece.room() <= limit) {
            room += piece.room();
            batch.push(piece);
        }
        Some(batch)
    })
}

/// Lets `work` see each batch in turn, while the next is read.
pub(super) fn pass(
    mut batches: impl Iterator<Item = Vec<Piece>> + Send,
    read: &mut Read,
    mut work: impl FnMut(&Batch) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let mut load = |buffer: &mut Buffer| -> Result<Vec<Piece>, Error> {
        let pieces = batches.next().unwrap_or_default();
        let room = pieces.iter().map(Piece::room).sum();
        if room > buffer.len() {
            *buffer = Buffer::new(room);
        }
        let mut start = 0;
        for piece in &pieces {
            read(piece.row, piece.bytes.start, &mut buffer[start..start + piece.len()])?;
            start += piece.room();
        }
        Ok(pieces)
    };
    let mut current = Buffer::new(0);
    let mut next = Buffer::new(0);
    let mut pieces = load(&mut current)?;
    while !pieces.is_empty() {
        let starts =
            pieces.iter().scan(0, |end, piece| Some(std::mem::replace(end, *end + piece.room())));
        let batch = pieces
            .iter()
            .zip(starts)
            .map(|(piece, start)| (piece, &current[start..][..piece.len()]));
        let batch = Vec::from_iter(batch);
        let (worked, loaded) = rayon::join(|| work(&batch), || load(&mut next));
        worked?;
        pieces = loaded?;
        std::mem::swap(&mut current, &mut next);
    }
    Ok(())
}

/// Computes the checksums of rows from the batches of a pass.
pub(super) struct Hasher {
    kernel: Kernel,
    /// Of a row that comes in several pieces.
    md5: Md5,
    crc: crc32fast::Hasher,
}

impl Hasher {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, md5: Md5::new(), crc: crc32fast::Hasher::new() }
    }

    /// The rows that end in this batch, in order, with their checksums.
    pub fn add(&mut self, batch: &Batch) -> Vec<(usize, Checksum)> {
        let mut done = Vec::new();
        let is_whole = |piece: &Piece| piece.len() as u64 == piece.row_len;
        let (parts, whole) = batch.split_at(batch.partition_point(|(piece, _)| !is_whole(piece)));
        for (piece, bytes) in parts {
            self.md5.update(bytes);
            self.crc.update(bytes);
            if piece.bytes.end == piece.row_len {
                let md5 = self.md5.finalize_reset().into();
                done.push((
                    piece.row,
                    Checksum { md5, crc: std::mem::take(&mut self.crc).finalize() },
                ));
            }
        }
        let equals = whole.chunk_by(|a, b| a.1.len() == b.1.len());
        let groups = Vec::from_iter(equals.flat_map(|rows| rows.chunks(Md5Lanes::LANES)));
        done.par_extend(
            groups.into_par_iter().flat_map_iter(|rows| hash_equal_rows(self.kernel, rows)),
        );
        done
    }
}

fn hash_equal_rows(kernel: Kernel, rows: &Batch) -> Vec<(usize, Checksum)> {
    let mut lanes = Md5Lanes::new(kernel);
    let hashes = (rows.len() >= FEWEST_LANES).then(|| {
        lanes.update(&Vec::from_iter(rows.iter().map(|(_, bytes)| *bytes)));
        lanes.finish()
    });
    let checksum = |(lane, (piece, bytes)): (usize, &(&Piece, &[u8]))| {
        let md5 = hashes.map_or_else(|| super::format::md5(bytes), |hashes| hashes[lane]);
        (piece.row, Checksum { md5, crc: crc32fast::hash(bytes) })
    };
    rows.iter().enumerate().map(checksum).collect()
}

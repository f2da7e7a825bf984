//! The marker beside a file that is being rewritten in place.
//!
//! Writing changes a file's time, so after a kill it would pass for edited. The marker holds a
//! checksum of the old and of the new bytes of each chunk that is to change. A file is *mid-rewrite*
//! only while each chunk is one of the two, so a marker that is left behind dooms no later edit.

use std::ffi::{OsStr, OsString};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use twox_hash::XxHash3_128;

use super::names::working_name;
use super::staged::remove_abandoned;
use super::wire::{self, Fields};
use super::{At, CHUNK, Content, Cursor, Digest, Error, Existing, Staged, Stored, Time};
use super::{blocks, hash_blocks, hash_chunks};

const MAGIC: &[u8; 5] = b"\x8eZm\xd4\x01";

/// The name of the marker for the file `name`, whose protected content is `target`.
fn marker_name(name: &OsStr, target: Digest) -> OsString {
    working_name(name, target.hash, "mark")
}

/// The checksums of one chunk that is to change, over as many bytes as the target has there.
#[derive(Clone, Copy)]
pub(super) struct ChunkChecks {
    pub number: u64,
    pub old: u32,
    pub new: u32,
}

pub(super) struct Marker {
    /// What the file is to hold: its protected content, or in an undo what it held before.
    pub target: Digest,
    pub old_len: u64,
    /// The hash of the old bytes past the target's end.
    pub tail: u128,
    /// The time that the file is to have in the end.
    pub time: Time,
    /// What the chunks that stay add to the hash.
    pub unchanged: u128,
    /// In rising order.
    pub chunks: Vec<ChunkChecks>,
}

impl Marker {
    /// Puts the marker on the disk, beside the file at `path`, whose protected content is `target`.
    pub fn store(&self, cursor: &mut Cursor, path: &Path, target: Digest) -> Result<(), Error> {
        let mut bytes = MAGIC.to_vec();
        wire::put_digest(&mut bytes, self.target);
        wire::put_digest(&mut bytes, Digest { len: self.old_len, hash: self.tail });
        wire::put_time(&mut bytes, self.time);
        bytes.extend(self.unchanged.to_le_bytes());
        let mut next = 0;
        for chunk in &self.chunks {
            wire::put_number(&mut bytes, chunk.number - next);
            bytes.extend([chunk.old, chunk.new].map(u32::to_le_bytes).as_flattened());
            next = chunk.number + 1;
        }
        bytes.extend(XxHash3_128::oneshot(&bytes).to_le_bytes());

        let tree = cursor.tree;
        let name = marker_name(path.file_name().unwrap_or(tree.name()), target);
        let staged = match path.parent() {
            Some(folder) => Staged::new(cursor, &folder.join(name), 0o600)?,
            None => Staged::at(&tree.root().with_file_name(name), 0o600)?,
        };
        At(staged.file(), 0).write_all(&bytes).map_err(tree.writing(path))?;
        staged.commit(Existing::Replace)
    }

    /// `None` if there is no marker, or if it is not whole.
    fn load(cursor: &mut Cursor, path: &Path, target: Digest) -> Result<Option<Self>, Error> {
        let tree = cursor.tree;
        let mut read = || {
            let (folder, own) = cursor.place(path)?;
            let name = marker_name(own, target);
            // The 16 MiB are for an undo, whose target may be gigabytes longer.
            let longest = (16 << 20) + 18 * target.len.div_ceil(CHUNK as u64);
            let Some(stat) = folder.stat(&name)?.filter(|stat| (1..longest).contains(&stat.len))
            else {
                return Ok(Vec::new());
            };
            let mut bytes = vec![0; stat.len as usize];
            At(&folder.read(&name)?, 0).read_exact(&mut bytes).map(|()| bytes)
        };
        Ok(Self::parse(&read().map_err(tree.reading(path))?))
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (body, hash) = bytes.split_last_chunk()?;
        let body = Some(body).filter(|body| XxHash3_128::oneshot(body).to_le_bytes() == *hash)?;
        let mut fields = Fields(body.strip_prefix(MAGIC)?);
        let target = fields.digest(i64::MAX as u64)?;
        let Digest { len: old_len, hash: tail } = fields.digest(i64::MAX as u64)?;
        let time = fields.time()?;
        let unchanged = u128::from_le_bytes(fields.array()?);
        let mut chunks = Vec::new();
        let mut next = 0u64;
        while !fields.0.is_empty() {
            let number = next.checked_add(fields.number(u64::MAX)?)?;
            let old = u32::from_le_bytes(fields.array()?);
            chunks.push(ChunkChecks { number, old, new: u32::from_le_bytes(fields.array()?) });
            next = number.checked_add(1)?;
        }
        Some(Self { target, old_len, tail, time, unchanged, chunks })
    }

    /// Whether each chunk of the file is the old or the new one.
    fn describes(&self, file: &Stored) -> Result<bool, Error> {
        let target = self.target;
        let is_old_length = file.size() == self.old_len;
        if !is_old_length && file.size() != target.len {
            return Ok(false);
        }
        let has_other = AtomicBool::new(false);
        let unchanged = hash_blocks(target.len, |block, buffer| {
            file.read_range(block.clone(), buffer)?;
            let mut sum = 0u128;
            for (number, bytes) in (block.start / CHUNK as u64..).zip(buffer.chunks(CHUNK)) {
                let hash = hash_chunks(number * CHUNK as u64, bytes);
                match self.chunks.binary_search_by_key(&number, |chunk| chunk.number) {
                    Ok(at)
                        if [self.chunks[at].old, self.chunks[at].new].contains(&(hash as u32)) => {}
                    Ok(_) => has_other.store(true, Relaxed),
                    Err(_) => sum = sum.wrapping_add(hash),
                }
            }
            Ok::<_, Error>(sum)
        })?;
        Ok(unchanged == self.unchanged
            && !has_other.into_inner()
            && (!is_old_length || hash_tail(file, target.len)? == self.tail))
    }
}

/// The hash of the file's bytes from `start` on.
pub(super) fn hash_tail(file: &Stored, start: u64) -> Result<u128, Error> {
    let mut buffer = Vec::new();
    blocks(file.size().saturating_sub(start)).try_fold(0u128, |sum, block| {
        file.read_range(start + block.start..start + block.end, &mut buffer)?;
        Ok(sum.wrapping_add(hash_chunks(block.start, &buffer)))
    })
}

/// If a repair or its undo has started to rewrite the file whose protected content is `protected`,
/// and has not ended, and nothing else has written to the file since: the time that it was to have.
pub fn unfinished_rewrite(
    cursor: &mut Cursor,
    path: &Path,
    protected: Digest,
) -> Result<Option<Time>, Error> {
    Ok(valid_marker(cursor, path, protected)?.map(|marker| marker.time))
}

/// As [`unfinished_rewrite`], for a repair alone.
pub(super) fn is_mid_repair(
    cursor: &mut Cursor,
    path: &Path,
    protected: Digest,
) -> Result<bool, Error> {
    Ok(valid_marker(cursor, path, protected)?.is_some_and(|marker| marker.target == protected))
}

fn valid_marker(
    cursor: &mut Cursor,
    path: &Path,
    protected: Digest,
) -> Result<Option<Marker>, Error> {
    let Some(marker) = Marker::load(cursor, path, protected)? else { return Ok(None) };
    Ok(marker.describes(&Stored::open(cursor, path)?)?.then_some(marker))
}

/// Removes the marker, if there is one. The caller syncs the folder.
pub(super) fn remove_marker(cursor: &mut Cursor, path: &Path, target: Digest) -> Result<(), Error> {
    let tree = cursor.tree;
    let removed = cursor.place(path).and_then(|(folder, name)| {
        let name = marker_name(name, target);
        folder.stat(&name)?.map_or(Ok(()), |_| folder.remove(&name))
    });
    removed.map_err(tree.writing(path))
}

/// Removes what a killed repair may have left beside a file that needs no more repair.
pub fn clear_leftovers(cursor: &mut Cursor, path: &Path, target: Digest) -> Result<(), Error> {
    remove_marker(cursor, path, target)?;
    let tree = cursor.tree;
    cursor
        .place(path)
        .and_then(|(folder, name)| remove_abandoned(folder, name))
        .map_err(tree.writing(path))
}

//! Describes a file's old content by its new content, in space that follows the damage.
//!
//! Each old chunk is compared with the new bytes at the current shift. If few agree, data may have
//! moved: short windows of the chunk are then looked up among *anchors*, which are windows of the
//! new content at a fixed stride. The time is linear and the memory bounded.

use std::collections::HashMap;
use std::ops::Range;

use super::delta::Delta;
use super::journal::Hint;
use crate::files::{BLOCK, CHUNK, Content, Digest, Error, blocks, hash_chunks, is_blank};

const WINDOW: usize = 16;
const SHORTEST_STRIDE: u64 = 256;
const MOST_ANCHORS: u64 = 1 << 19;

/// A search that has failed for long tries only one in so many offsets, which keeps junk cheap.
const SPARSENESS: u64 = 16;

/// What [`diff`] found.
pub(super) struct Difference {
    pub old: Digest,
    pub new: Digest,
    /// Old bytes that the new content lacks.
    pub replaced: u64,
}

/// Gives `emit` the number and the delta of each old block that the new content does not have in
/// the same place. The old digest is of just the bytes that those deltas give back.
pub(super) fn diff(
    old: &dyn Content,
    new: &dyn Content,
    hint: Option<Hint>,
    mut emit: impl FnMut(u64, &[u8]) -> Result<(), Error>,
) -> Result<Difference, Error> {
    let changed = changed_ranges(old.size(), new.size(), hint);
    let anchors = Anchors::new(new, &changed)?;
    let new_hash = hint.map_or(anchors.hash, |hint| hint.new.hash);
    let mut old_hash = new_hash.wrapping_sub(anchors.hash);
    let mut matcher = Matcher { new: Buffered::new(new), anchors, shift: 0, unmatched: 0 };
    let mut replaced = 0;
    let mut buffer = Vec::new();
    let in_old = clipped(&changed, old.size());
    for parts in in_old.chunk_by(|a, b| a.start / BLOCK as u64 == b.start / BLOCK as u64) {
        let number = parts[0].start / BLOCK as u64;
        let mut done = number * BLOCK as u64;
        let end = old.size().min(done + BLOCK as u64);
        let mut delta = Delta::default();
        for part in parts {
            if done < part.start {
                delta.copy(0, (part.start - done) as usize);
            }
            old.read_range(part.clone(), &mut buffer)?;
            old_hash = old_hash.wrapping_add(hash_chunks(part.start, &buffer));
            for (offset, chunk) in (part.start..).step_by(CHUNK).zip(buffer.chunks(CHUNK)) {
                matcher.describe(offset, chunk, &mut delta)?;
            }
            done = part.end;
        }
        if done < end {
            delta.copy(0, (end - done) as usize);
        }
        delta.finish();
        replaced += delta.replaced;
        if delta.is_needed {
            emit(number, &delta.bytes)?;
        }
    }
    let old = Digest { len: old.size(), hash: old_hash };
    Ok(Difference { old, new: Digest { len: new.size(), hash: new_hash }, replaced })
}

/// Whole chunks, in order and each range within a block, outside which the two contents agree.
fn changed_ranges(old_len: u64, new_len: u64, hint: Option<Hint>) -> Vec<Range<u64>> {
    let longer = old_len.max(new_len);
    let Some(hint) = hint else { return blocks(longer).collect() };
    let common = match old_len == new_len {
        true => longer,
        false => old_len.min(new_len) / CHUNK as u64 * CHUNK as u64,
    };
    let runs: Vec<_> = hint.changes.0.iter().map(|run| run.bytes.clone()).collect();
    let tail = blocks(longer).map(|block| block.start.max(common)..block.end);
    clipped(&runs, common).into_iter().chain(tail.filter(|part| !part.is_empty())).collect()
}

fn clipped(ranges: &[Range<u64>], len: u64) -> Vec<Range<u64>> {
    ranges.iter().map(|part| part.start..part.end.min(len)).filter(|it| !it.is_empty()).collect()
}

/// Windows of the changed parts of the new content, by a hash of their bytes.
struct Anchors {
    stride: u64,
    offsets: HashMap<u64, u64>,
    /// A bit for each window's hash, to reject most look-ups without leaving the cache.
    filter: Vec<u64>,
    /// What those parts add to the new content's hash.
    hash: u128,
}

impl Anchors {
    fn new(new: &dyn Content, changed: &[Range<u64>]) -> Result<Self, Error> {
        let parts = clipped(changed, new.size());
        let total: u64 = parts.iter().map(|part| part.end - part.start).sum();
        let wanted = (total / MOST_ANCHORS).max(total.isqrt() / 4);
        let stride = wanted.next_power_of_two().max(SHORTEST_STRIDE);
        let filter = vec![0; (total / stride / 2).next_power_of_two() as usize];
        let mut anchors = Self { stride, offsets: HashMap::new(), filter, hash: 0 };
        let mut buffer = Vec::new();
        for part in parts {
            new.read_range(part.clone(), &mut buffer)?;
            anchors.hash = anchors.hash.wrapping_add(hash_chunks(part.start, &buffer));
            for offset in (part.start.next_multiple_of(stride)..part.end).step_by(stride as usize) {
                if let Some(key) = key(&buffer[(offset - part.start) as usize..]) {
                    let (word, bit) = anchors.place(key);
                    anchors.filter[word] |= bit;
                    anchors.offsets.entry(key).or_insert(offset);
                }
            }
        }
        Ok(anchors)
    }

    fn place(&self, key: u64) -> (usize, u64) {
        ((key >> 32) as usize & (self.filter.len() - 1), 1 << (key >> 58))
    }

    /// Where the new content probably has the window that `bytes` starts with.
    fn find(&self, bytes: &[u8]) -> Option<u64> {
        let key = key(bytes)?;
        let (word, bit) = self.place(key);
        (self.filter[word] & bit != 0).then(|| self.offsets.get(&key).copied())?
    }
}

fn key(bytes: &[u8]) -> Option<u64> {
    const MIX: u64 = 0x9e37_79b9_7f4a_7c15;
    let window = u128::from_le_bytes(*bytes.first_chunk::<WINDOW>()?);
    let low = (window as u64).wrapping_mul(MIX).rotate_left(29);
    Some((low ^ (window >> 64) as u64).wrapping_mul(MIX))
}

struct Matcher<'a> {
    new: Buffered<'a>,
    anchors: Anchors,
    shift: i64,
    /// Bytes since the last chunk that matched.
    unmatched: u64,
}

impl Matcher<'_> {
    /// Shifts that are tried for one chunk.
    const TRIES: usize = 4;

    /// Adds the old chunk at `offset` to the delta.
    fn describe(&mut self, offset: u64, chunk: &[u8], delta: &mut Delta) -> Result<(), Error> {
        let mut agreeing = self.agreeing(offset, chunk, self.shift)?;
        if 2 * agreeing < chunk.len() && !is_blank(chunk, chunk[0]) {
            for shift in self.candidates(offset, chunk) {
                let count = self.agreeing(offset, chunk, shift)?;
                if count > agreeing.max(chunk.len() / 8) {
                    agreeing = count;
                    self.shift = shift;
                }
            }
        }
        // One byte in 256 agrees by chance.
        if agreeing <= chunk.len() / 64 {
            self.unmatched += chunk.len() as u64;
            delta.insert(chunk);
        } else {
            self.unmatched = 0;
            let (skipped, new) = self.new.get(offset as i64 + self.shift, chunk.len())?;
            delta.insert(&chunk[..skipped]);
            delta.compare(self.shift, &chunk[skipped..], new);
        }
        Ok(())
    }

    fn agreeing(&mut self, offset: u64, chunk: &[u8], shift: i64) -> Result<usize, Error> {
        let (skipped, new) = self.new.get(offset as i64 + shift, chunk.len())?;
        let count = |(old, new): (&[u8], &[u8])| {
            usize::from(old.iter().zip(new).map(|(a, b)| u8::from(a == b)).sum::<u8>())
        };
        Ok(chunk[skipped..].chunks(128).zip(new.chunks(128)).map(count).sum())
    }

    /// Other shifts at which the chunk may match. A sparse search tries another part of each
    /// stride in turn, so that it meets an anchor within [`SPARSENESS`] strides of matching data.
    fn candidates(&self, offset: u64, chunk: &[u8]) -> Vec<i64> {
        let stride = self.anchors.stride;
        let is_sparse = self.unmatched > 2 * stride.max(CHUNK as u64);
        let step = (stride / SPARSENESS).min(CHUNK as u64) as usize;
        let is_tried = |start: &usize| {
            let at = offset + *start as u64;
            !is_sparse || at % stride / (stride / SPARSENESS) == at / stride % SPARSENESS
        };
        let starts = (0..chunk.len()).step_by(step).filter(is_tried);
        let tried = starts.flat_map(|start| start..chunk.len().min(start + step));
        let found = tried.filter_map(|at| {
            Some(self.anchors.find(&chunk[at..])? as i64 - (offset + at as u64) as i64)
        });
        let mut shifts = vec![0];
        for shift in found {
            if shifts.len() == Self::TRIES {
                break;
            } else if !shifts.contains(&shift) {
                shifts.push(shift);
            }
        }
        shifts.retain(|&shift| shift != self.shift);
        shifts
    }
}

/// The new content, read in longer pieces for as long as it is read in order.
struct Buffered<'a> {
    content: &'a dyn Content,
    start: u64,
    bytes: Vec<u8>,
}

impl<'a> Buffered<'a> {
    fn new(content: &'a dyn Content) -> Self {
        Self { content, start: 0, bytes: Vec::new() }
    }

    /// Of `len` bytes from `at` on: how many lie before the content, and those that lie within it.
    fn get(&mut self, at: i64, len: usize) -> Result<(usize, &[u8]), Error> {
        let size = self.content.size();
        let [start, end] = [at, at + len as i64].map(|at| at.clamp(0, size as i64) as u64);
        let skipped = at.saturating_neg().clamp(0, len as i64) as usize;
        if start == end {
            return Ok((skipped, &[]));
        }
        let held = self.start..self.start + self.bytes.len() as u64;
        if start < held.start || end > held.end {
            let follows = (held.start..=held.end).contains(&start);
            let ahead = if follows { (2 * self.bytes.len()).min(BLOCK) } else { 0 };
            self.start = start;
            self.content
                .read_range(start..size.min(end.max(start + ahead as u64)), &mut self.bytes)?;
        }
        Ok((skipped, &self.bytes[(start - self.start) as usize..(end - self.start) as usize]))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::super::delta::{apply, operations};
    use super::*;
    use crate::files::{Changes, Shift};

    /// Checks that the deltas give the old bytes back, with and without a hint; returns their size.
    fn round_trip(old: &Vec<u8>, new: &Vec<u8>) -> usize {
        let differs = |chunk: Range<u64>| {
            let chunk = chunk.start as usize..chunk.end as usize;
            (old.get(chunk.clone()) != new.get(chunk)).then(Shift::default)
        };
        let changes = Changes::new(new.size(), differs);
        let sizes =
            [None, Some(Hint { new: new.digest().unwrap(), changes: &changes })].map(|hint| {
                let mut rebuilt = new.clone();
                rebuilt.resize(old.len(), 0);
                let mut size = 0;
                let emit = |number: u64, delta: &[u8]| {
                    size += delta.len();
                    let block = rebuilt.chunks_mut(BLOCK).nth(number as usize).unwrap();
                    apply(
                        &operations(delta, block.len()).unwrap(),
                        new,
                        number * BLOCK as u64,
                        block,
                    )
                };
                let difference = diff(old, new, hint, emit).unwrap();
                assert!(rebuilt == *old);
                assert_eq!(difference.old, old.digest().unwrap());
                assert_eq!(difference.new, new.digest().unwrap());
                size
            });
        sizes[0].max(sizes[1])
    }

    #[test]
    fn the_size_follows_the_damage() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut new = vec![0; (2 << 20) + 77];
        rng.fill_bytes(&mut new);
        assert_eq!(round_trip(&new, &new), 0);

        let mut old = new.clone();
        old[100_000..900_000].fill(0);
        assert!(round_trip(&old, &new) < 4000);

        let mut old = new.clone();
        old.drain(..5);
        old.splice(500_000..500_000, [7; 3]);
        old[1_000_000..1_300_000].rotate_left(100_001);
        old.truncate(2_000_000);
        assert!(round_trip(&old, &new) < 30_000);

        rng.fill_bytes(&mut old[600_000..800_000]);
        old.drain(700_000..700_123);
        (0..2000).for_each(|_| old[rng.random_range(0..1_900_000)] ^= 4);
        assert!(round_trip(&old, &new) < 260_000);
    }

    #[test]
    fn any_two_contents_round_trip() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        let lens = [0, 1, 15, CHUNK - 1, CHUNK, CHUNK + 1, BLOCK + 5];
        for (old_len, new_len) in lens.iter().flat_map(|&a| lens.map(|b| (a, b))) {
            let new: Vec<u8> = (0..new_len).map(|_| rng.random_range(0..3)).collect();
            let mut old = [&[9, 9, 9], &new[..]].concat();
            old.resize(old_len, 1);
            round_trip(&old, &new);
        }
    }
}

//! What decoding changed in each sector, kept until the files are written.
//!
//! Only the words that differ are stored, so the space is in proportion to the damage, even when
//! every sector has some.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use crate::files::{self, At, Error};

const WORD: usize = 8;

/// The patch that flips the bits which are set in `errors`. It is runs of words: the number of a
/// run's first word and its count, two bytes each, and then the words.
pub(super) fn patch_of(errors: &[u8]) -> Vec<u8> {
    let words = errors.as_chunks::<WORD>().0;
    let is_clean = |word: usize| words[word] == [0; WORD];
    let mut patch = Vec::new();
    let mut at = 0;
    while let Some(start) = (at..words.len()).find(|&word| !is_clean(word)) {
        at = (start..words.len()).find(|&word| is_clean(word)).unwrap_or(words.len());
        patch.extend([start, at - start].map(|n| (n as u16).to_le_bytes()).as_flattened());
        patch.extend_from_slice(words[start..at].as_flattened());
    }
    patch
}

/// The bits in which two sectors differ.
pub(super) fn difference(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

pub struct Patches {
    /// By sector: where its patch starts, and its length.
    starts: Vec<u64>,
    lens: Vec<u32>,
    memory: Vec<u8>,
    most_in_memory: usize,
    /// The folder for the rest, and the file that holds it.
    folder: PathBuf,
    spilled: Option<File>,
    len: u64,
}

impl Patches {
    pub fn new(sectors: usize, most_in_memory: usize, folder: PathBuf) -> Self {
        let starts = vec![0; sectors];
        let lens = vec![0; sectors];
        Self { starts, lens, memory: Vec::new(), most_in_memory, folder, spilled: None, len: 0 }
    }

    pub fn has(&self, sector: usize) -> bool {
        self.lens[sector] > 0
    }

    pub fn insert(&mut self, sector: usize, patch: &[u8]) -> Result<(), Error> {
        self.starts[sector] = self.len;
        self.lens[sector] = patch.len() as u32;
        if self.memory.len() < self.most_in_memory {
            self.memory.extend_from_slice(patch);
        } else {
            self.spill(patch).map_err(Error::writing(&self.folder))?;
        }
        self.len += patch.len() as u64;
        Ok(())
    }

    fn spill(&mut self, patch: &[u8]) -> io::Result<()> {
        let file = self.spilled.take().map_or_else(|| files::temporary(&self.folder), Ok)?;
        At(self.spilled.insert(file), self.len - self.memory.len() as u64).write_all(patch)
    }

    /// Corrects `part`, which holds a sector's bytes from `skipped` on.
    pub fn apply(&self, sector: usize, skipped: usize, part: &mut [u8]) -> Result<(), Error> {
        if !self.has(sector) {
            return Ok(());
        }
        let start = self.starts[sector];
        let len = self.lens[sector] as usize;
        let mut fetched;
        let mut patch = match (&self.spilled, start.checked_sub(self.memory.len() as u64)) {
            (Some(file), Some(offset)) => {
                fetched = vec![0; len];
                At(file, offset).read_exact(&mut fetched).map_err(Error::reading(&self.folder))?;
                &fetched[..]
            }
            _ => &self.memory[start as usize..][..len],
        };
        while let Some((&[a, b, c, d], rest)) = patch.split_first_chunk() {
            let [at, len] = [[a, b], [c, d]].map(|n| usize::from(u16::from_le_bytes(n)) * WORD);
            let from = at.max(skipped);
            let to = (at + len).min(skipped + part.len());
            if from < to {
                let bytes = part[from - skipped..to - skipped].iter_mut();
                bytes.zip(&rest[from - at..]).for_each(|(byte, error)| *byte ^= error);
            }
            patch = &rest[len..];
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_apply_to_parts_of_sectors_from_memory_and_from_the_file() {
        const LEN: usize = 128 << 10;
        let right = |sector: usize| [vec![0; 20], vec![sector as u8 | 1; LEN - 20]].concat();
        let sectors = 5;
        let mut patches = Patches::new(sectors, 2 * LEN, std::env::temp_dir());
        for sector in 0..sectors {
            patches.insert(sector, &patch_of(&difference(&[9; LEN], &right(sector)))).unwrap();
        }
        assert!(patches.spilled.is_some());
        for sector in 0..sectors {
            let mut part = [9; 30];
            patches.apply(sector, 3, &mut part).unwrap();
            assert_eq!(part, right(sector)[3..33]);
        }
    }
}

//! The wrong words that decoding found in some columns, kept in the store.
//!
//! They are sorted by slice. A table of 4 bytes for each slice, and one more, says where each
//! slice's words start. A word is its column in 4 bytes, and what to add to it in 2.

use std::ops::Range;

use super::store::Store;
use crate::code::par2::WordError;
use crate::files::{Content, Error};

const WORD_LEN: usize = 6;

pub struct Patches {
    /// The bytes of each slice that they lie in. Columns count from the first of these.
    pub bytes: Range<u64>,
    table: u64,
    words: u64,
}

impl Patches {
    pub fn new(
        store: &Store,
        slices: usize,
        bytes: Range<u64>,
        errors: &mut [WordError],
    ) -> Result<Self, Error> {
        errors.sort_unstable_by_key(|error| error.slice);
        let start = |slice| errors.partition_point(|error| usize::from(error.slice) < slice) as u32;
        let mut stored = Vec::from_iter((0..=slices).flat_map(|slice| start(slice).to_le_bytes()));
        let table_len = stored.len() as u64;
        for error in &*errors {
            stored.extend(error.column.to_le_bytes());
            stored.extend(error.value.to_le_bytes());
        }
        let table = store.reserve(stored.len() as u64);
        store.write(table, &stored)?;
        Ok(Self { bytes, table, words: table + table_len })
    }

    /// Corrects some bytes of a slice, which start at `offset`. Returns how many words it has here.
    pub fn apply(
        &self,
        store: &Store,
        slice: usize,
        offset: u64,
        buffer: &mut [u8],
    ) -> Result<u64, Error> {
        let mut bounds = [[0; 4]; 2];
        store.read_at(self.table + 4 * slice as u64, bounds.as_flattened_mut())?;
        let [start, end] = bounds.map(|bytes| u32::from_le_bytes(bytes) as usize);
        let mut words = vec![[0; WORD_LEN]; end - start];
        store.read_at(self.words + (start * WORD_LEN) as u64, words.as_flattened_mut())?;
        for &[a, b, c, d, low, high] in &words {
            let first = self.bytes.start + 2 * u64::from(u32::from_le_bytes([a, b, c, d]));
            for (place, change) in [(first, low), (first + 1, high)] {
                let index = place.checked_sub(offset).filter(|&index| index < buffer.len() as u64);
                index.into_iter().for_each(|index| buffer[index as usize] ^= change);
            }
        }
        Ok(words.len() as u64)
    }
}

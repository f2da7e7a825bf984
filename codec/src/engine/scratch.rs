//! Working memory that starts on a cache line.

use alloc::vec;
use alloc::vec::Vec;

const LINE: usize = 64;

pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    pub fn new(capacity: usize) -> Self {
        Self(vec![0; capacity + LINE])
    }

    /// The first `len` bytes, as they were left.
    pub fn get(&mut self, len: usize) -> &mut [u8] {
        let start = self.0.as_ptr().addr().wrapping_neg() % LINE;
        &mut self.0[start..][..len]
    }
}

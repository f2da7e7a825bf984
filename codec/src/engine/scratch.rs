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
        let start = self.start();
        &mut self.0[start..][..len]
    }

    /// All the bytes that were asked for.
    pub fn as_slice(&self) -> &[u8] {
        &self.0[self.start()..][..self.0.len() - LINE]
    }

    fn start(&self) -> usize {
        self.0.as_ptr().addr().wrapping_neg() % LINE
    }
}

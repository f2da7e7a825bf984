//! Working memory that starts on a cache line.

const LINE: usize = 64;

/// A buffer that is allocated, at its full size, when it is first used.
pub(in crate::code) struct Scratch {
    bytes: Vec<u8>,
    capacity: usize,
}

impl Scratch {
    pub fn new(capacity: usize) -> Self {
        Self { bytes: Vec::new(), capacity }
    }

    /// The first `len` bytes, as they were left.
    pub fn get(&mut self, len: usize) -> &mut [u8] {
        if self.bytes.is_empty() {
            self.bytes = vec![0; self.capacity + LINE];
        }
        let start = self.bytes.as_ptr().addr().wrapping_neg() % LINE;
        &mut self.bytes[start..][..len]
    }
}

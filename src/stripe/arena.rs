//! Buffers that are reused once every slice of them has been dropped.
//!
//! A window is tens of megabytes. The system allocator returns that much to the kernel, and
//! faulting it in again costs more than coding it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use bytes::{Bytes, BytesMut};

use super::lock;

/// A shared source of buffers.
#[derive(Clone, Default)]
pub(crate) struct Arena(Arc<Mutex<Blocks>>);

#[derive(Default)]
struct Blocks {
    /// What is left of the block being cut into small buffers.
    current: BytesMut,
    /// An empty handle on each block that was cut up, oldest first.
    cut: VecDeque<BytesMut>,
    /// Each block that was shared whole, oldest first. These are reused without being cleared.
    whole: VecDeque<Bytes>,
}

impl Arena {
    /// The largest buffer, small enough to stay in the second-level cache.
    pub const BLOCK: usize = 256 << 10;

    /// A whole block with arbitrary contents, to be filled and then shared.
    pub fn scratch(&self) -> BytesMut {
        let free = lock(&self.0).reclaim();
        let mut block = free.unwrap_or_else(|| BytesMut::with_capacity(Self::BLOCK));
        block.resize(Self::BLOCK, 0);
        block
    }

    /// The first `len` bytes of a block from [`Self::scratch`].
    pub fn share(&self, block: BytesMut, len: usize) -> Bytes {
        let block = block.freeze();
        let filled = block.slice(..len);
        lock(&self.0).whole.push_back(block);
        filled
    }

    /// A zeroed buffer of `len` bytes, at most [`Self::BLOCK`], which shares its block with others.
    pub fn take(&self, len: usize) -> BytesMut {
        let mut blocks = lock(&self.0);
        if blocks.current.capacity() < len {
            let mut fresh =
                blocks.reclaim().unwrap_or_else(|| BytesMut::with_capacity(Self::BLOCK));
            fresh.clear();
            blocks.cut.push_back(fresh.split());
            blocks.current = fresh;
        }
        let rest = blocks.current.split_off(len);
        let mut buffer = std::mem::replace(&mut blocks.current, rest);
        drop(blocks);
        buffer.resize(len, 0);
        buffer
    }
}

impl Blocks {
    fn reclaim(&mut self) -> Option<BytesMut> {
        if let Some(free) = self.whole.iter().position(Bytes::is_unique) {
            return self.whole.remove(free)?.try_into_mut().ok();
        }
        let free = self.cut.iter_mut().position(|handle| handle.try_reclaim(Arena::BLOCK))?;
        self.cut.remove(free)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_reused_only_after_its_last_slice_is_dropped() {
        let arena = Arena::default();
        let mut first = arena.scratch();
        first.fill(7);
        let slice = arena.share(first, 10);
        let address = slice.as_ptr();
        assert_ne!(arena.scratch().as_ptr(), address);
        drop(slice);
        let small = arena.take(100);
        assert_eq!((small.as_ptr(), &small[..]), (address, &[0; 100][..]));
    }

    #[test]
    fn small_buffers_recycle_their_blocks() {
        let arena = Arena::default();
        for _ in 0..1000 {
            assert_eq!(arena.take(4096).len(), 4096);
        }
        assert!(lock(&arena.0).cut.len() <= 2);
    }
}

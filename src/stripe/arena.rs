//! Buffers that are reused once every slice of them has been dropped.
//!
//! A window is tens of megabytes. The system allocator returns that much to the kernel, and
//! faulting it in again costs more than coding it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use bytes::BytesMut;

use super::lock;

/// A shared source of zeroed buffers.
#[derive(Clone, Default)]
pub(crate) struct Arena(Arc<Mutex<Blocks>>);

#[derive(Default)]
struct Blocks {
    /// What is left of the block being cut into small buffers.
    current: BytesMut,
    /// An empty handle on each block given out, oldest first.
    lent: VecDeque<BytesMut>,
}

impl Arena {
    /// The largest buffer, small enough to stay in the second-level cache.
    pub const BLOCK: usize = 256 << 10;

    /// A whole block.
    pub fn block(&self) -> BytesMut {
        let reclaimed = lock(&self.0).reclaim();
        let mut block = zeroed(reclaimed);
        lock(&self.0).lent.push_back(block.split_off(Self::BLOCK));
        block
    }

    /// A buffer of `len` bytes, at most [`Self::BLOCK`], which shares its block with others.
    pub fn take(&self, len: usize) -> BytesMut {
        let mut blocks = lock(&self.0);
        if blocks.current.len() < len {
            let fresh = zeroed(blocks.reclaim());
            let spent = std::mem::replace(&mut blocks.current, fresh);
            if spent.capacity() > 0 {
                blocks.lent.push_back(spent);
            }
        }
        blocks.current.split_to(len)
    }
}

impl Blocks {
    fn reclaim(&mut self) -> Option<BytesMut> {
        let free = self.lent.iter_mut().position(|handle| {
            handle.clear();
            handle.try_reclaim(Arena::BLOCK)
        })?;
        self.lent.remove(free)
    }
}

/// The spare byte of capacity keeps the leftover handle attached to its block.
fn zeroed(reclaimed: Option<BytesMut>) -> BytesMut {
    let mut block = reclaimed.unwrap_or_else(|| BytesMut::with_capacity(Arena::BLOCK + 1));
    block.resize(Arena::BLOCK, 0);
    block
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_reused_only_after_its_last_slice_is_dropped() {
        let arena = Arena::default();
        let mut first = arena.block();
        first.fill(7);
        let address = first.as_ptr();
        let slice = first.freeze().slice(..10);
        let second = arena.block();
        assert_ne!(second.as_ptr(), address);
        drop(slice);
        let third = arena.block();
        assert_eq!(third.as_ptr(), address);
        assert!(third.iter().all(|&byte| byte == 0));
    }

    #[test]
    fn small_buffers_recycle_their_blocks() {
        let arena = Arena::default();
        for _ in 0..1000 {
            assert_eq!(arena.take(4096).len(), 4096);
        }
        assert!(lock(&arena.0).lent.len() <= 2);
    }
}

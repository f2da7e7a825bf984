//! Buffers that are reused once every slice of them has been dropped.
//!
//! A window is tens of megabytes. The system allocator returns that much to the kernel, and
//! faulting it in again costs more than coding it.

use std::alloc::{Layout, handle_alloc_error};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use bytes::{Bytes, BytesMut};
use memmap2::MmapMut;

use super::lock;

/// What small buffers are cut from.
const SLAB: usize = 256 << 10;

/// A shared source of buffers.
#[derive(Clone, Default)]
pub(crate) struct Arena(Arc<Pools>);

#[derive(Default)]
struct Pools {
    idle: Mutex<Vec<MmapMut>>,
    /// What is left of the slab being cut, and an empty handle on each slab, oldest first.
    slabs: Mutex<(BytesMut, VecDeque<BytesMut>)>,
}

/// [`Arena::BLOCK`] bytes with arbitrary contents, which go back to their arena when dropped.
pub(crate) struct Block {
    /// `None` only while it is dropped.
    memory: Option<MmapMut>,
    arena: Arena,
}

/// The pages that back a [`Block`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PageSize {
    /// For input that may be short: only the pages that are touched take up memory.
    Small,
    /// For a block that will be filled: one huge page spares five hundred page faults.
    Huge,
}

impl Arena {
    /// One huge page.
    pub const BLOCK: usize = 2 << 20;

    /// A block for input.
    pub fn block(&self, pages: PageSize) -> Block {
        let idle = lock(&self.0.idle).pop();
        let memory = idle.unwrap_or_else(|| {
            let failed = |_| handle_alloc_error(Layout::new::<[u8; Self::BLOCK]>());
            MmapMut::map_anon(Self::BLOCK).unwrap_or_else(failed)
        });
        if pages == PageSize::Huge {
            // Only a hint.
            #[cfg(target_os = "linux")]
            let _ = memory.advise(memmap2::Advice::HugePage);
        }
        Block { memory: Some(memory), arena: self.clone() }
    }

    /// A zeroed buffer for a row, which shares its slab with others.
    pub fn take(&self, len: usize) -> BytesMut {
        let mut buffer = {
            let (current, handles) = &mut *lock(&self.0.slabs);
            if current.capacity() < len {
                let free = handles.iter_mut().position(|handle| handle.try_reclaim(SLAB.max(len)));
                *current = free.and_then(|index| handles.remove(index)).unwrap_or_else(|| {
                    // The peak should not be the sum of the two pools' peaks.
                    lock(&self.0.idle).pop();
                    BytesMut::with_capacity(SLAB.max(len))
                });
                handles.push_back(current.split());
            }
            let rest = current.split_off(len);
            std::mem::replace(current, rest)
        };
        buffer.resize(len, 0);
        buffer
    }
}

impl Block {
    /// The first `len` bytes, to be shared.
    pub fn freeze(self, len: usize) -> Bytes {
        Bytes::from_owner(self).slice(..len)
    }
}

impl AsRef<[u8]> for Block {
    fn as_ref(&self) -> &[u8] {
        self.memory.as_deref().unwrap_or_default()
    }
}

impl AsMut<[u8]> for Block {
    fn as_mut(&mut self) -> &mut [u8] {
        self.memory.as_deref_mut().unwrap_or_default()
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        lock(&self.arena.0.idle).extend(self.memory.take());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_reused_only_after_its_last_slice_is_dropped() {
        let arena = Arena::default();
        let slice = arena.block(PageSize::Huge).freeze(10).slice(5..);
        let address = slice.as_ptr().wrapping_sub(5);
        let other = arena.block(PageSize::Small);
        assert_ne!(other.as_ref().as_ptr(), address);
        drop(slice);
        assert_eq!(arena.block(PageSize::Small).as_ref().as_ptr(), address);
    }

    #[test]
    fn small_buffers_are_zeroed_and_recycle_their_slabs() {
        let arena = Arena::default();
        for _ in 0..1000 {
            let mut buffer = arena.take(4096);
            assert_eq!(buffer[..], [0; 4096]);
            buffer.fill(7);
        }
        assert!(lock(&arena.0.slabs).1.len() <= 2);
    }
}

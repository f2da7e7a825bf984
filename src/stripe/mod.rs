//! Many codewords at once: their layout, checksums as hints, and the order of repair attempts.
//!
//! A *window* is a list of equal rows, the data first and then the parity. Row `i` belongs to
//! stripe `i % stripes`, so that a run of lost rows is shared evenly. Within a stripe, codeword `j`
//! takes symbol `(j + r) % length` from its `r`-th row, so that damage at one offset of every row
//! is shared too. The kernels want straight columns: each job copies a *tile* of codewords out of
//! the rows, works on it in cache, and copies the result back.

mod accumulator;
mod arena;
mod attempt;
mod encode;
mod layout;
mod new_rows;
mod repair;
mod row;
mod tile;
mod tile_pool;
mod vote;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use accumulator::Accumulator;
pub(crate) use arena::{Arena, Block, PageSize};
pub(crate) use layout::{Layout, Rate};
pub(crate) use repair::{ParityCheck, Repair};
pub(crate) use row::{Holes, Row};
pub(crate) use vote::majority;

use crate::code::Kernel;
use tile_pool::TilePool;

/// Encodes and repairs windows on rayon's threads, reusing its codecs and buffers.
pub(crate) struct Striper {
    arena: Arena,
    tiles: TilePool,
}

impl Striper {
    pub fn new(kernel: Kernel) -> Self {
        Self { arena: Arena::default(), tiles: TilePool::new(kernel) }
    }

    /// The source of the rows that this striper returns. Callers share it to keep the peak low.
    pub fn arena(&self) -> &Arena {
        &self.arena
    }

    /// Lets at most so many threads code at once, since each needs a tile and its codecs.
    pub fn limit_tiles(&self, most: usize) {
        self.tiles.set_limit(most);
    }
}

/// A poisoned lock means that another thread's panic is already on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

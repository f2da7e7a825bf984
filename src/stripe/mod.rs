//! Many codewords at once: their layout, checksums as hints, and the order of repair attempts.
//!
//! A *window* is a list of equal rows, the data first and then the parity. Row `i` belongs to
//! stripe `i % stripes`, so that a run of lost rows is shared evenly. Within a stripe, codeword `j`
//! takes symbol `(j + r) % length` from its `r`-th row, so that damage at one offset of every row
//! is shared too. The kernels want straight columns: each job copies a *tile* of codewords out of
//! the rows, works on it in cache, and copies the result back.

mod arena;
mod attempt;
mod encode;
mod layout;
mod repair;
mod row;
mod tile;
mod vote;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use arena::{Arena, Block, PageSize};
pub(crate) use layout::{Layout, Rate};
pub(crate) use repair::{ParityCheck, Repair};
pub(crate) use row::{Holes, Row};
pub(crate) use vote::majority;

use crate::code::Kernel;
use tile::Tile;

/// Encodes and repairs windows on rayon's threads, reusing its codecs and buffers.
pub(crate) struct Striper {
    kernel: Kernel,
    arena: Arena,
    idle: Mutex<Vec<Tile>>,
}

impl Striper {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, arena: Arena::default(), idle: Mutex::default() }
    }

    /// The source of the rows that this striper returns. Callers share it to keep the peak low.
    pub fn arena(&self) -> &Arena {
        &self.arena
    }

    fn with_tile<T>(&self, job: impl FnOnce(&mut Tile) -> T) -> T {
        let idle = lock(&self.idle).pop();
        let mut tile = idle.unwrap_or_else(|| Tile::new(self.kernel));
        let result = job(&mut tile);
        lock(&self.idle).push(tile);
        result
    }
}

/// A poisoned lock means that another thread's panic is already on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

//! Lends tiles to jobs, and so bounds their memory for any number of threads.

use std::sync::{Condvar, Mutex, PoisonError};

use super::lock;
use super::tile::Tile;
use crate::code::Kernel;

pub(super) struct TilePool {
    kernel: Kernel,
    state: Mutex<State>,
    returned: Condvar,
}

struct State {
    idle: Vec<Tile>,
    lent: usize,
    limit: usize,
}

/// Gives its tile back when it is dropped, in a panic too.
struct Loan<'a> {
    pool: &'a TilePool,
    tile: Option<Tile>,
}

impl TilePool {
    /// A pool without a limit.
    pub fn new(kernel: Kernel) -> Self {
        let state = Mutex::new(State { idle: Vec::new(), lent: 0, limit: usize::MAX });
        Self { kernel, state, returned: Condvar::new() }
    }

    pub fn set_limit(&self, limit: usize) {
        let mut state = lock(&self.state);
        state.limit = limit.max(1);
        state.idle.truncate(limit.max(1));
        self.returned.notify_all();
    }

    /// Runs `job` once a tile is free. It must not use rayon, whose threads may be waiting here.
    pub fn lend<T>(&self, job: impl FnOnce(&mut Tile) -> T) -> T {
        let waited = self.returned.wait_while(lock(&self.state), |it| it.lent >= it.limit);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        state.lent += 1;
        let mut loan = Loan { pool: self, tile: state.idle.pop() };
        drop(state);
        job(loan.tile.get_or_insert_with(|| Tile::new(self.kernel)))
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.pool.state);
        state.lent -= 1;
        state.idle.extend(self.tile.take());
        self.pool.returned.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_more_tiles_are_made_than_the_limit() {
        let pool = TilePool::new(Kernel::default());
        pool.set_limit(3);
        std::thread::scope(|scope| {
            for _ in 0..16 {
                scope.spawn(|| (0..20).for_each(|_| pool.lend(|_| std::thread::yield_now())));
            }
        });
        assert!((1..=3).contains(&lock(&pool.state).idle.len()));
    }
}

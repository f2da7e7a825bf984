//! Lets threads take turns to read, so that a spinning disk sees one stream.

use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

/// Threads beyond this many would only wait for their turn.
pub const MOST_THREADS: usize = 8;

/// Longer than reading a block from memory takes, and far shorter than a seek.
const SHORT_WAIT: Duration = Duration::from_micros(400);

/// Locks the reader. A short wait is spent awake: going to sleep for each block halves the speed
/// of data that is in memory.
pub fn take_turn<T>(reader: &Mutex<T>) -> MutexGuard<'_, T> {
    let mut start = None;
    loop {
        match reader.try_lock() {
            Ok(turn) => return turn,
            Err(TryLockError::WouldBlock)
                if start.get_or_insert_with(Instant::now).elapsed() < SHORT_WAIT =>
            {
                std::thread::yield_now();
            }
            // A poisoned lock means that another thread's panic is already on its way.
            Err(_) => return reader.lock().unwrap_or_else(PoisonError::into_inner),
        }
    }
}

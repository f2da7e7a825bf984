//! Keeps codecs between calls.

use std::sync::{Mutex, PoisonError};

use pyo3::PyResult;

/// Enough for the lengths that one `RSCodec` meets, or for the threads that share a codec.
const CAPACITY: usize = 32;

/// The codecs that were used last. A call takes one off while it works, so threads never wait for
/// each other's work, and no lock is held while Python code runs.
pub struct Shelf<K, T>(Mutex<Vec<(K, Box<T>)>>);

impl<K: PartialEq, T> Shelf<K, T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// Runs `job` on an idle codec with this key, or else on one from `build`.
    pub fn with<R>(
        &self,
        key: K,
        build: impl FnOnce() -> PyResult<T>,
        job: impl FnOnce(&mut T) -> PyResult<R>,
    ) -> PyResult<R> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = {
            let mut idle = lock();
            idle.iter().rposition(|(other, _)| *other == key).map(|index| idle.remove(index).1)
        };
        let mut codec = found.map_or_else(|| build().map(Box::new), Ok)?;
        let result = job(&mut codec);
        let mut idle = lock();
        if idle.len() == CAPACITY {
            idle.remove(0);
        }
        idle.push((key, codec));
        result
    }
}

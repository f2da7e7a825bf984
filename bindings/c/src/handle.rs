//! What a C program holds: a codec that several threads may use at once.

use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use zech_codec::{Code, Codec};

use crate::status::{Failure, guarded};

/// Codecs that are not in use. A codec has working memory, so each call borrows one of its own, and
/// there come to be as many as there were calls at once.
pub struct Pool<T>(Mutex<Vec<Box<T>>>);

impl<T> Pool<T> {
    pub fn new(first: T) -> Self {
        Self(Mutex::new(vec![Box::new(first)]))
    }

    /// Runs `job` on an idle codec, or else on one from `build`.
    pub fn with<R>(
        &self,
        build: impl FnOnce() -> Result<T, Failure>,
        job: impl FnOnce(&mut T) -> Result<R, Failure>,
    ) -> Result<R, Failure> {
        let idle = self.idle().pop();
        let mut codec = idle.map_or_else(|| build().map(Box::new), Ok)?;
        let result = job(&mut codec);
        self.idle().push(codec);
        result
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Box<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What `init_rs_char`, `init_rs_int` and `zech_init_preset` return.
pub struct Handle {
    pub code: Code,
    workers: Pool<Worker>,
}

/// A codec, and room for one word as it lays that out.
struct Worker {
    codec: Codec,
    word: Vec<u8>,
}

impl Worker {
    fn new(code: &Code) -> Self {
        Self { codec: Codec::new(code), word: vec![0; code.n() * code.symbol_len()] }
    }
}

impl Handle {
    pub fn new(code: Code) -> Self {
        Self { workers: Pool::new(Worker::new(&code)), code }
    }

    /// Runs `job` with a codec and room for a word, which holds anything.
    pub fn with<R>(
        &self,
        job: impl FnOnce(&mut Codec, &mut [u8]) -> Result<R, Failure>,
    ) -> Result<R, Failure> {
        let build = || Ok(Worker::new(&self.code));
        self.workers.with(build, |worker| job(&mut worker.codec, &mut worker.word))
    }
}

/// Hands what `build` makes to C, or null if that fails.
pub fn create<T: Send + Sync>(build: impl FnOnce() -> Result<T, Failure>) -> *mut T {
    guarded(build).map_or(ptr::null_mut(), |handle| Box::into_raw(Box::new(handle)))
}

/// # Safety
/// `handle` is null, or came from [`create`] and is not used again.
pub unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: `create` made it from a box, and the caller gives it up.
        drop(unsafe { Box::from_raw(handle) });
    }
}

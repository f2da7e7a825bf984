//! Telling the caller how far a job is, and letting it stop the job.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Cancel, files};

/// A pass over the data, as told to a progress callback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// Computing parity.
    Protecting,
    /// Comparing the files with their checksums.
    Checking,
    /// Looking for data that has moved within a file, or into another.
    Searching,
    /// Decoding the stripes that have damage.
    Decoding,
    /// Writing repaired files.
    Writing,
}

type Callback = dyn Fn(Pass, u64, u64) + Send + Sync;

/// The caller's view of a job.
#[derive(Clone, Default)]
pub(crate) struct Watcher {
    pub callback: Option<Arc<Callback>>,
    pub cancel: Cancel,
}

/// Counts the bytes of one pass.
pub(crate) struct Meter<'a> {
    watcher: &'a Watcher,
    pass: Pass,
    done: AtomicU64,
    total: u64,
}

impl Watcher {
    /// Fails if the job is cancelled.
    pub fn check(&self) -> Result<(), files::Error> {
        if self.cancel.is_cancelled() { Err(files::Error::Cancelled) } else { Ok(()) }
    }

    pub fn start(&self, pass: Pass, total: u64) -> Meter<'_> {
        Meter { watcher: self, pass, done: AtomicU64::new(0), total }
    }
}

impl Meter<'_> {
    /// Fails if the job is cancelled.
    pub fn add(&self, bytes: u64) -> Result<(), files::Error> {
        if let Some(tell) = &self.watcher.callback {
            let done = self.done.fetch_add(bytes, Ordering::Relaxed) + bytes;
            tell(self.pass, done.min(self.total), self.total);
        }
        self.watcher.check()
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}

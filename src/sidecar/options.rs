//! Settings for writing and reading.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Error;
use super::shape::MOST_REDUNDANCY;
use crate::code::Kernel;
use crate::media::BadMap;
use crate::stripe::Rate;

/// A pass over the data, as told to a progress callback.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// Computing parity.
    Protecting,
    /// Comparing the files with their checksums.
    Checking,
    /// Looking for data that has moved within a file.
    Searching,
    /// Decoding the stripes that have damage.
    Decoding,
    /// Writing repaired files.
    Writing,
}

type Progress = dyn Fn(Pass, u64, u64) + Send + Sync;

#[derive(Clone, Default)]
pub(super) struct Watcher(Option<Arc<Progress>>);

/// Counts the bytes of one pass.
pub(super) struct Meter<'a> {
    watcher: &'a Watcher,
    pass: Pass,
    done: AtomicU64,
    total: u64,
}

impl Watcher {
    pub fn start(&self, pass: Pass, total: u64) -> Meter<'_> {
        Meter { watcher: self, pass, done: AtomicU64::new(0), total }
    }
}

impl Meter<'_> {
    pub fn add(&self, bytes: u64) {
        if let Some(tell) = &self.watcher.0 {
            let done = self.done.fetch_add(bytes, Ordering::Relaxed) + bytes;
            tell(self.pass, done.min(self.total), self.total);
        }
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}

/// How to write a sidecar. The same files, names, modes, times and options give the same bytes.
#[derive(Clone, Debug)]
pub struct ProtectOptions {
    pub(super) degree: u32,
    pub(super) redundancy: f64,
    pub(super) excluded: Vec<PathBuf>,
    pub(super) kernel: Kernel,
    pub(super) watcher: Watcher,
}

impl Default for ProtectOptions {
    fn default() -> Self {
        let (kernel, watcher) = Default::default();
        Self { degree: 8, redundancy: 0.1, excluded: Vec::new(), kernel, watcher }
    }
}

impl ProtectOptions {
    /// 10% of parity, over GF(2^8).
    pub fn new() -> Self {
        Self::default()
    }

    /// At least this much parity for each byte of data: 0.1 is 10%, and 10 is the most.
    #[must_use]
    pub fn redundancy(self, parity_per_data: f64) -> Self {
        Self { redundancy: parity_per_data, ..self }
    }

    /// Bits in a symbol: 8, or 16 for longer codes that survive more scattered losses.
    #[must_use]
    pub fn field(self, degree: u32) -> Self {
        Self { degree, ..self }
    }

    /// Leaves out a file, such as an older sidecar that lies within the folder.
    #[must_use]
    pub fn exclude(mut self, file: impl Into<PathBuf>) -> Self {
        self.excluded.push(file.into());
        self
    }

    /// The vector backend. It changes the speed, never the bytes.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Calls `tell` from any thread with the pass, its bytes done and its bytes in all.
    #[must_use]
    pub fn progress(self, tell: impl Fn(Pass, u64, u64) + Send + Sync + 'static) -> Self {
        Self { watcher: Watcher(Some(Arc::new(tell))), ..self }
    }

    /// Refuses impossible settings, as protecting would, without starting any work.
    pub fn check(&self) -> Result<(), Error> {
        Rate::longest(self.degree).ok_or(Error::Field(self.degree))?;
        let is_possible = self.redundancy > 0.0 && self.redundancy <= MOST_REDUNDANCY;
        if is_possible { Ok(()) } else { Err(Error::Redundancy(self.redundancy)) }
    }
}

/// How to check and repair. Nothing given to [`protect`](super::protect) is needed here.
#[derive(Clone, Debug, Default)]
pub struct RepairOptions {
    pub(super) base: Option<PathBuf>,
    pub(super) bad_map: BadMap,
    pub(super) in_place: bool,
    pub(super) restore_modified: bool,
    pub(super) kernel: Kernel,
    pub(super) watcher: Watcher,
}

impl RepairOptions {
    /// Look beside the sidecar, replace damaged files whole, and leave modified ones alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// The protected file or folder, when it is not beside its sidecar.
    #[must_use]
    pub fn base(self, path: impl Into<PathBuf>) -> Self {
        Self { base: Some(path.into()), ..self }
    }

    /// Treats these ranges of a single protected file as erasures, which cost half as much parity
    /// as errors.
    #[must_use]
    pub fn bad_map(self, bad_map: BadMap) -> Self {
        Self { bad_map, ..self }
    }

    /// Writes only the wrong sectors of a damaged file, without a second copy of it. If the repair
    /// is killed, the next one completes it.
    #[must_use]
    pub fn in_place(self, in_place: bool) -> Self {
        Self { in_place, ..self }
    }

    /// Rolls modified files back, and keeps each under another name.
    #[must_use]
    pub fn restore_modified(self, restore_modified: bool) -> Self {
        Self { restore_modified, ..self }
    }

    /// The vector backend. It changes the speed, never the bytes.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Calls `tell` from any thread with the pass, its bytes done and its bytes in all.
    #[must_use]
    pub fn progress(self, tell: impl Fn(Pass, u64, u64) + Send + Sync + 'static) -> Self {
        Self { watcher: Watcher(Some(Arc::new(tell))), ..self }
    }
}

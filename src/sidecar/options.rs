//! Settings for writing and reading.

use std::path::PathBuf;
use std::sync::Arc;

use super::format::MOST_REDUNDANCY;
use super::patterns::Patterns;
use super::progress::Watcher;
use super::{Error, Pass};
use crate::Cancel;
use crate::code::Kernel;
use crate::files::undo::Recording;
use crate::media::BadMap;
use crate::stripe::Rate;

/// What every job takes. None of it changes the bytes.
#[derive(Clone, Debug)]
pub(crate) struct Resources {
    pub kernel: Kernel,
    pub memory: u64,
    pub watcher: Watcher,
}

impl Default for Resources {
    fn default() -> Self {
        Self { kernel: Kernel::default(), memory: 256 << 20, watcher: Watcher::default() }
    }
}

impl Resources {
    /// What the budget leaves for buffers, beside the tables for so many sectors and files. Those
    /// tables are needed whatever the budget.
    pub fn working_memory(&self, sectors: usize, entries: usize) -> u64 {
        /// The program itself, its threads' scratch space, and parity on its way to the disk.
        const FIXED: u64 = 40 << 20;
        const LEAST: u64 = 4 << 20;
        let tables = 8 * sectors as u64 + 400 * entries as u64;
        self.memory.saturating_sub(FIXED + tables).max(LEAST)
    }
}

/// The methods that set an options type's `resources`.
macro_rules! resource_setters {
    () => {
        /// The vector backend. It changes the speed, never the bytes.
        #[must_use]
        pub fn kernel(mut self, kernel: Kernel) -> Self {
            self.resources.kernel = kernel;
            self
        }

        /// The bytes of memory to stay within, on any number of threads. More than the default
        /// 256 MiB makes longer reads, which a spinning disk serves faster.
        #[must_use]
        pub fn memory(mut self, bytes: u64) -> Self {
            self.resources.memory = bytes;
            self
        }

        /// Calls `tell` from any thread with the pass, its bytes done and its bytes in all.
        #[must_use]
        pub fn progress(mut self, tell: impl Fn(Pass, u64, u64) + Send + Sync + 'static) -> Self {
            self.resources.watcher.callback = Some(Arc::new(tell));
            self
        }

        /// Ends the job with [`Error::Cancelled`] soon after this flag is raised.
        #[must_use]
        pub fn cancel(mut self, cancel: Cancel) -> Self {
            self.resources.watcher.cancel = cancel;
            self
        }
    };
}

/// How to write a sidecar. The same files, names, modes, times and options give the same bytes.
#[derive(Clone, Debug)]
pub struct ProtectOptions {
    pub(crate) degree: u32,
    pub(crate) redundancy: f64,
    pub(crate) left_out: Vec<PathBuf>,
    pub(crate) excludes: Vec<Vec<u8>>,
    pub(crate) replace: bool,
    pub(crate) resources: Resources,
}

impl Default for ProtectOptions {
    fn default() -> Self {
        Self {
            degree: 8,
            redundancy: 0.1,
            left_out: Vec::new(),
            excludes: Vec::new(),
            replace: false,
            resources: Resources::default(),
        }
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

    /// Leaves out a file this once, such as an older sidecar that lies within the folder.
    #[must_use]
    pub fn exclude(mut self, file: impl Into<PathBuf>) -> Self {
        self.left_out.push(file.into());
        self
    }

    /// Leaves out what matches a pattern in the syntax of gitignore. The sidecar records it.
    #[must_use]
    pub fn exclude_pattern(mut self, pattern: &str) -> Self {
        self.excludes.push(pattern.into());
        self
    }

    /// Lets [`create`](super::create) take the place of an existing file.
    #[must_use]
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    resource_setters!();

    /// Refuses impossible settings, as protecting would, without starting any work.
    pub fn check(&self) -> Result<(), Error> {
        Rate::longest(self.degree).ok_or(Error::Field(self.degree))?;
        Patterns::new(&self.excludes)?;
        let is_possible = self.redundancy > 0.0 && self.redundancy <= MOST_REDUNDANCY;
        if is_possible { Ok(()) } else { Err(Error::Redundancy(self.redundancy)) }
    }
}

/// How to bring a sidecar up to date. The redundancy, the field and the excludes are its own.
#[derive(Clone, Debug, Default)]
pub struct UpdateOptions {
    pub(super) base: Option<PathBuf>,
    pub(super) excludes: Vec<Vec<u8>>,
    pub(super) compact: bool,
    pub(super) allow_missing: bool,
    pub(super) dry_run: bool,
    pub(super) resources: Resources,
}

impl UpdateOptions {
    /// Look beside the sidecar, and write as little as keeps its promise.
    pub fn new() -> Self {
        Self::default()
    }

    /// The protected file or folder, when it is not beside its sidecar.
    #[must_use]
    pub fn base(self, path: impl Into<PathBuf>) -> Self {
        Self { base: Some(path.into()), ..self }
    }

    /// Adds a pattern, in the syntax of gitignore, to those that the sidecar records.
    #[must_use]
    pub fn exclude_pattern(mut self, pattern: &str) -> Self {
        self.excludes.push(pattern.into());
        self
    }

    /// Reads and checks every file, and leaves one pool of parity, as a fresh sidecar has.
    #[must_use]
    pub fn compact(self, compact: bool) -> Self {
        Self { compact, ..self }
    }

    /// Goes on although more than half of the files are gone.
    #[must_use]
    pub fn allow_missing(self, allow_missing: bool) -> Self {
        Self { allow_missing, ..self }
    }

    /// Finds the changes, and writes nothing.
    #[must_use]
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    resource_setters!();
}

/// How to check and repair. Nothing given to [`protect`](super::protect) is needed here.
#[derive(Clone, Debug, Default)]
pub struct RepairOptions {
    pub(crate) base: Option<PathBuf>,
    pub(crate) bad_map: BadMap,
    pub(crate) in_place: bool,
    pub(crate) restore_modified: bool,
    pub(crate) damaged_only: bool,
    pub(crate) only: Vec<Vec<u8>>,
    pub(crate) salvage: bool,
    pub(crate) deep: bool,
    pub(crate) recording: Recording,
    pub(crate) resources: Resources,
}

impl RepairOptions {
    /// Look beside the sidecar, replace damaged files whole, leave modified ones alone, and keep
    /// an undo record.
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

    /// Rolls modified and unreadable files back, and keeps each under another name.
    #[must_use]
    pub fn restore_modified(self, restore_modified: bool) -> Self {
        Self { restore_modified, ..self }
    }

    /// Restores damaged files alone: missing ones stay away, and renamed ones where they are.
    #[must_use]
    pub fn damaged_only(self, damaged_only: bool) -> Self {
        Self { damaged_only, ..self }
    }

    /// Restores only what matches one of the patterns given here, in the syntax of gitignore.
    #[must_use]
    pub fn only(mut self, pattern: &str) -> Self {
        self.only.push(pattern.into());
        self
    }

    /// Makes [`repair_into`](super::Sidecar::repair_into) also write the best version of each file
    /// that cannot be restored. See [`lost_ranges`](super::FileReport::lost_ranges).
    #[must_use]
    pub fn salvage(self, salvage: bool) -> Self {
        Self { salvage, ..self }
    }

    /// Computes all of the parity again, which finds any that was wrong when it was written.
    #[must_use]
    pub fn deep(self, deep: bool) -> Self {
        Self { deep, ..self }
    }

    /// Keeps no record for [`undo`](super::Sidecar::undo). What the repair replaces or drops is then
    /// gone for good.
    #[must_use]
    pub fn without_undo(self) -> Self {
        Self { recording: Recording::Off, ..self }
    }

    resource_setters!();
}

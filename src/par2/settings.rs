//! What every step of a job takes.

use super::format::Checksum;
use super::passes::{ALIGNMENT, Hasher, Read, batches, pass};
use super::sums::Budget;
use crate::code::Kernel;
use crate::code::par2::Md5Lanes;
use crate::files::Error;
use crate::sidecar::options::Resources;
use crate::sidecar::progress::{Meter, Pass};

/// The fewest bytes that are hashed at once, if the budget allows.
const SMALLEST_BATCH: u64 = 4 << 20;

#[derive(Default)]
pub(super) struct Settings(pub Resources);

impl Settings {
    pub fn kernel(&self) -> Kernel {
        self.0.kernel
    }

    pub fn budget(&self) -> Budget {
        Budget::new(self.0.memory)
    }

    pub fn start(&self, pass: Pass, total: u64) -> Meter<'_> {
        self.0.watcher.start(pass, total)
    }

    /// Fails if the job is cancelled.
    pub fn go_on(&self) -> Result<(), Error> {
        let is_cancelled = self.0.watcher.cancel.is_cancelled();
        if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// The checksums of some rows, given by number and length, in order. Most have about `usual_len`
    /// bytes.
    pub fn checksums(
        &self,
        rows: impl Iterator<Item = (usize, u64)> + Send,
        usual_len: u64,
        read: &mut Read,
        meter: &Meter,
    ) -> Result<Vec<(usize, Checksum)>, Error> {
        let full_lanes = 2 * Md5Lanes::LANES as u64 * (usual_len + 2 * ALIGNMENT as u64);
        let limit = full_lanes.max(SMALLEST_BATCH).min(self.budget().batch() as u64);
        let mut hasher = Hasher::new(self.kernel());
        let mut checksums = Vec::new();
        pass(batches(rows, limit as usize), read, |batch| {
            checksums.extend(hasher.add(batch));
            meter.add(batch.iter().map(|(_, bytes)| bytes.len() as u64).sum())
        })?;
        Ok(checksums)
    }
}

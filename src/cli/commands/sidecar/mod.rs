//! `zech verify`, `zech repair` and `zech info` on a sidecar.

mod info;
mod repair;

pub use info::{Listing, info};
pub use repair::{OutputKind, copy, refuse_taken, repair, undo};
use zech::sidecar::RepairOptions;

use crate::cli::Global;
use crate::cli::io::target::Protection;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::sidecar_report::{Job, Subject};

pub fn verify(
    found: &Protection,
    options: RepairOptions,
    global: &Global,
) -> Result<Outcome, Failure> {
    found.with(options, |sidecar| {
        let report = sidecar.verify().map_err(|error| found.failure(error))?;
        Ok(Subject::new(&sidecar, &found.sidecar).outcome(&report, Job::Verify, global))
    })
}

pub fn verify_parity(
    found: &Protection,
    options: RepairOptions,
    global: &Global,
) -> Result<Outcome, Failure> {
    found.with(options, |sidecar| {
        let report = sidecar.verify_parity().map_err(|error| found.failure(error))?;
        Ok(Subject::new(&sidecar, &found.sidecar).outcome(&report, Job::VerifyParity, global))
    })
}

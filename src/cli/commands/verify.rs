//! `zech verify`

use std::path::PathBuf;

use zech::sidecar::RepairOptions;

use super::container;
use crate::cli::Global;
use crate::cli::io::target;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::sidecar_report::{Job, Subject};

/// Check a container or a sidecar's files, and say how much margin is left; writes nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech verify photos.tar.zech
  zech verify photos
  zech verify /backup/photos.zpar --base ~/photos")]
pub struct Args {
    /// A container, a sidecar, or what a sidecar protects; - is a container on standard input
    target: PathBuf,
    /// The protected file or folder, when it is no longer beside its sidecar
    #[arg(long, value_name = "PATH")]
    base: Option<PathBuf>,
    /// A GNU ddrescue mapfile that tells which bytes of the container, or of a single protected
    /// file, were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    if let Some(found) = target::protection(&args.target, args.base.as_deref())? {
        return found.with(RepairOptions::new(), args.bad_map.as_deref(), global, |sidecar| {
            let report = sidecar.verify().map_err(|error| found.failure(error))?;
            Ok(Subject::new(&sidecar, &found.sidecar).outcome(&report, Job::Verify, global))
        });
    }
    container::verify::run(&args.target, args.bad_map.as_deref(), global)
}

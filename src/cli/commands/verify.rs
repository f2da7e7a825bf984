//! `zech verify`

use std::path::{Path, PathBuf};

use zech::sidecar::RepairOptions;

use super::{container, par2, shares, sidecar};
use crate::cli::Global;
use crate::cli::io::target::{self, Subject};
use crate::cli::report::outcome::{self, Failure, Outcome};
use crate::cli::report::sidecar_report::Job;

/// Check a container, a share, or the files of a sidecar or a PAR2 set, and say how much margin is left; writes nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech verify photos.tar.zech
  zech verify photos films
  zech verify film.par2
  zech verify /backup/photos.zpar --base ~/photos")]
pub struct Args {
    /// A container, a share, a sidecar, any file of a PAR2 set, or what those protect; - is a container on
    /// standard input
    #[arg(required = true, value_name = "TARGET")]
    targets: Vec<PathBuf>,
    /// The protected file or folder, when it is no longer beside its sidecar; for a PAR2 set, the
    /// folder that its names are relative to
    #[arg(long, value_name = "PATH")]
    base: Option<PathBuf>,
    /// A GNU ddrescue mapfile that tells which bytes of the container, or of a single protected
    /// file, were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
    /// Also compute a sidecar's parity again, to find any that was wrong when it was written
    #[arg(long)]
    deep: bool,
    /// Check a sidecar alone, without the files that it protects
    #[arg(long, conflicts_with_all = ["deep", "base", "bad_map"])]
    parity_only: bool,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let flags = [("--base", args.base.is_some()), ("--bad-map", args.bad_map.is_some())];
    target::refuse_for_several(&flags, &args.targets)?;
    outcome::for_each(&args.targets, global, |path| verify(path, &args, global))
}

fn verify(path: &Path, args: &Args, global: &Global) -> Result<Outcome, Failure> {
    let bad_map = args.bad_map.as_deref();
    let options = || target::complete(RepairOptions::new().deep(args.deep), bad_map, global);
    match target::identify(path, args.base.as_deref())? {
        Subject::Sidecar(found) if args.parity_only => {
            sidecar::verify_parity(&found, options()?, global)
        }
        Subject::Sidecar(found) => sidecar::verify(&found, options()?, global),
        Subject::Par2(found) => {
            par2::refuse_flags(&[("--bad-map", bad_map.is_some()), ("--deep", args.deep)])?;
            found.run(
                if args.parity_only { Job::VerifyParity } else { Job::Verify },
                options()?,
                global,
            )
        }
        Subject::Share if bad_map.is_some() => {
            Err(Failure::new("--bad-map is of no use in checking one share; leave it out"))
        }
        Subject::Share => {
            let flags = [("--parity-only", args.parity_only), ("--deep", args.deep)];
            target::refuse_flags(&flags, path)?;
            shares::single::verify(path, global)
        }
        // A container's parity is always computed again, so `--deep` asks for nothing more.
        Subject::Container => {
            target::refuse_flags(&[("--parity-only", args.parity_only)], path)?;
            container::verify::run(path, bad_map, global)
        }
    }
}

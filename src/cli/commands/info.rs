//! `zech info`

use std::path::PathBuf;

use zech::sidecar::RepairOptions;

use super::{container, shares, sidecar};
use crate::cli::Global;
use crate::cli::io::target::{self, Subject};
use crate::cli::report::outcome::{self, Failure, Outcome};

/// Show the parameters of a container, a share, a sidecar or a PAR2 set, and what damage it survives; checks no data
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  zech info photos.tar.zech\n  zech info photos.zpar --files")]
pub struct Args {
    /// A container, a share, a sidecar, any file of a PAR2 set, or what those protect; - is a container on
    /// standard input
    #[arg(required = true, value_name = "TARGET")]
    targets: Vec<PathBuf>,
    /// List the files that a sidecar or a PAR2 set protects
    #[arg(long, visible_alias = "list")]
    files: bool,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let listing = if args.files { sidecar::Listing::Files } else { sidecar::Listing::None };
    outcome::for_each(&args.targets, global, |path| match target::identify(path, None)? {
        Subject::Sidecar(found) => sidecar::info(&found, listing, global),
        Subject::Par2(found) => {
            found.info(listing, target::complete(RepairOptions::new(), None, global)?)
        }
        Subject::Share => {
            target::refuse_flags(&[("--files", args.files)], path)?;
            shares::single::info(path, global)
        }
        Subject::Container => {
            target::refuse_flags(&[("--files", args.files)], path)?;
            container::info::run(path, global)
        }
    })
}

//! `zech repair`

use std::path::{Path, PathBuf};

use zech::files::undo::Recording;
use zech::sidecar::RepairOptions;

use super::{container, par2, sidecar};
use crate::cli::Global;
use crate::cli::io::input;
use crate::cli::io::output::Destination;
use crate::cli::io::side_files::{refuse_clashes, source};
use crate::cli::io::target::{self, Subject};
use crate::cli::report::outcome::{self, Failure, Outcome};
use crate::cli::report::sidecar_report::Job;

/// Restore a container, or files and their sidecar or PAR2 set, byte for byte; what is beyond repair stays as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech repair photos.tar.zech
  zech repair /media/disc/photos.tar.zech -o photos.tar.zech
  zech repair photos
  zech repair photos --undo
  zech repair film.par2
  zech repair photos --only '2019/*.jpg'
  zech repair disk.img.zpar --in-place --bad-map disk.map
  zech repair /media/disc/photos.zpar --salvage -o photos")]
pub struct Args {
    /// A container, a sidecar, any file of a PAR2 set, or what those protect; - is a container on
    /// standard input
    #[arg(required = true, value_name = "TARGET")]
    targets: Vec<PathBuf>,
    /// The protected file or folder, when it is no longer beside its sidecar; for a PAR2 set, the
    /// folder that its names are relative to
    #[arg(long, value_name = "PATH")]
    base: Option<PathBuf>,
    /// Write the restored container, file or folder here, and leave the original as it is; - is
    /// standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write only the wrong sectors of a sidecar's files, with no second copy; if this is killed,
    /// run it again
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
    /// Roll back a sidecar's files that were edited or cannot be read, and keep each as
    /// NAME.modified
    #[arg(long)]
    restore_modified: bool,
    /// Restore only damaged files: missing ones stay away, and renamed ones where they are
    #[arg(long, conflicts_with = "restore_modified")]
    damaged_only: bool,
    /// Restore only the files that match, in the syntax of gitignore; may be given again
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// With -o, also write the best version of each file that is beyond repair, and list its lost
    /// ranges
    #[arg(long, requires = "output")]
    salvage: bool,
    /// Also compute a sidecar's parity again, and replace any that was wrong when it was written
    #[arg(long)]
    deep: bool,
    /// A GNU ddrescue mapfile that tells which bytes of the container, or of a single protected
    /// file, were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
    /// Put back what the last repair replaced, dropped or moved; again for the one before
    #[arg(long, conflicts_with_all = [
        "output", "in_place", "restore_modified", "damaged_only", "only", "deep", "bad_map"
    ])]
    undo: bool,
    /// Keep no undo record: what the repair replaces or drops is gone for good
    #[arg(long, conflicts_with = "undo")]
    no_undo: bool,
}

impl Args {
    fn options(&self, global: &Global) -> Result<RepairOptions, Failure> {
        let options = RepairOptions::new()
            .in_place(self.in_place)
            .restore_modified(self.restore_modified)
            .damaged_only(self.damaged_only)
            .salvage(self.salvage)
            .deep(self.deep);
        let options = self.only.iter().fold(options, |options, pattern| options.only(pattern));
        let options = if self.no_undo { options.without_undo() } else { options };
        target::complete(options, self.bad_map.as_deref(), global)
    }
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let flags = [
        ("-o", args.output.is_some()),
        ("--base", args.base.is_some()),
        ("--bad-map", args.bad_map.is_some()),
        ("standard input", args.targets.iter().any(|path| input::named(Some(path)).is_none())),
    ];
    target::refuse_for_several(&flags, &args.targets)?;
    outcome::for_each(&args.targets, global, |path| repair(path, &args, global))
}

fn repair(path: &Path, args: &Args, global: &Global) -> Result<Outcome, Failure> {
    let is_copy = args.output.is_some() || input::named(Some(path)).is_none();
    let destination = is_copy.then(|| Destination::new(args.output.as_deref(), global));
    let map = args.bad_map.as_deref().map(source);
    refuse_clashes(&[
        ("--bad-map", map),
        ("the output", destination.as_ref().map(Destination::path)),
    ])?;
    match target::identify(path, args.base.as_deref())? {
        Subject::Sidecar(found) => match args.output.as_deref().zip(destination) {
            _ if args.undo => sidecar::undo(&found, path, args.options(global)?),
            Some(output) => sidecar::copy(
                &found,
                output,
                args.salvage.then_some("--salvage"),
                args.options(global)?,
                global,
            ),
            None => sidecar::repair(&found, path, args.options(global)?, global),
        },
        Subject::Share => Err(super::shares::single::refusal(path)),
        Subject::Par2(found) => {
            par2::refuse_flags(&[("--bad-map", args.bad_map.is_some()), ("--deep", args.deep)])?;
            let options = args.options(global)?;
            match &args.output {
                _ if args.undo => found.undo(path, options),
                Some(output) => found.copy(output, options, global),
                None => found.run(Job::Repair(path), options, global),
            }
        }
        Subject::Container => repair_container(path, destination, args, global),
    }
}

fn repair_container(
    path: &Path,
    destination: Option<Destination>,
    args: &Args,
    global: &Global,
) -> Result<Outcome, Failure> {
    let flags = [
        ("--in-place", args.in_place),
        ("--restore-modified", args.restore_modified),
        ("--damaged-only", args.damaged_only),
        ("--only", !args.only.is_empty()),
    ];
    target::refuse_flags(&flags, path)?;
    if args.salvage {
        return Err(Failure::new("to salvage a container, use `zech decode --salvage`"));
    }
    let bad_map = args.bad_map.as_deref();
    let recording = if args.no_undo { Recording::Off } else { Recording::On };
    match destination {
        _ if args.undo => container::repair::undo(path),
        Some(destination) => container::repair::copy(path, destination, bad_map, global),
        None => container::repair::replace(path, recording, bad_map, global),
    }
}

//! `zech repair`

use std::fs;
use std::path::{Path, PathBuf};

use zech::files::undo::Recording;
use zech::sidecar::{RepairOptions, Sidecar};

use super::container;
use crate::cli::Global;
use crate::cli::io::input::{self, Input};
use crate::cli::io::output::Destination;
use crate::cli::io::target::{self, Protection};
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::show;
use crate::cli::report::sidecar_report::{self, Job, Subject};

/// The most bytes that a repair drops as padding without keeping the file as it was.
const MOST_PADDING: u64 = 256 << 10;

/// Restore a container, or files and their sidecar, byte for byte; what is beyond repair stays as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech repair photos.tar.zech
  zech repair /media/disc/photos.tar.zech -o photos.tar.zech
  zech repair photos.tar.zech --undo
  zech repair photos
  zech repair disk.img.zpar --in-place --bad-map disk.map
  zech repair /media/disc/photos.zpar -o photos")]
pub struct Args {
    /// A container, a sidecar, or what a sidecar protects; - is a container on standard input
    target: PathBuf,
    /// The protected file or folder, when it is no longer beside its sidecar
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
    /// Roll back a sidecar's files that were edited, and keep each edit as NAME.modified
    #[arg(long)]
    restore_modified: bool,
    /// A GNU ddrescue mapfile that tells which bytes of the container, or of a single protected
    /// file, were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
    /// Put back what the last repair replaced, dropped or moved; again for the one before
    #[arg(long, conflicts_with_all = ["output", "in_place", "restore_modified", "bad_map"])]
    undo: bool,
    /// Keep no undo record: what the repair replaces or drops is gone for good
    #[arg(long, conflicts_with = "undo")]
    no_undo: bool,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let target = args.target.as_path();
    let is_copy = args.output.is_some() || input::named(Some(target)).is_none();
    let destination = is_copy.then(|| Destination::new(args.output.as_deref(), global));
    if let Some(found) = target::protection(target, args.base.as_deref())? {
        if args.undo {
            return Err(Failure::new("the repair of a sidecar's files has no undo record"));
        }
        let options =
            RepairOptions::new().in_place(args.in_place).restore_modified(args.restore_modified);
        let output = args.output.as_deref().zip(destination);
        let job = |sidecar| repair_files(sidecar, &found, output, global);
        return found.with(options, args.bad_map.as_deref(), global, job);
    }
    target::refuse_flag(args.in_place, "--in-place", target)?;
    target::refuse_flag(args.restore_modified, "--restore-modified", target)?;
    let bad_map = args.bad_map.as_deref();
    let recording = if args.no_undo { Recording::Off } else { Recording::On };
    match destination {
        _ if args.undo => container::repair::undo(target),
        Some(destination) => container::repair::copy(target, destination, bad_map, global),
        None => container::repair::replace(target, recording, bad_map, global),
    }
}

fn repair_files(
    sidecar: Sidecar,
    found: &Protection,
    output: Option<(&Path, Destination)>,
    global: &Global,
) -> Result<Outcome, Failure> {
    let subject = Subject::new(&sidecar, &found.sidecar);
    let Some((path, destination)) = output else {
        let kept = keep_surplus(&found.sidecar, sidecar.info().sidecar_len())?;
        let report = sidecar.repair().map_err(|error| found.failure(error))?;
        return Ok(noting(subject.outcome(&report, Job::Repair, global), kept));
    };
    let existing = path.metadata().ok();
    if global.stdout_is_reserved() || existing.as_ref().is_some_and(|m| !m.is_file() && !m.is_dir())
    {
        let base = Input::open(Some(sidecar.base())).ok();
        let output = destination.open(base.as_ref(), global)?;
        let failure = |error| sidecar_report::failure(error, &found.sidecar, Some(&output));
        let report = sidecar.repair_to(&output.file).map_err(failure)?;
        return Ok(subject.outcome(&report, Job::Copy(&output.name), global));
    }

    let (name, is_folder) = (show::path(path), sidecar.info().folders() > 0);
    match existing {
        Some(existing) if existing.is_dir() != is_folder => {
            let (is, wanted) = if is_folder { ("file", "folder") } else { ("folder", "file") };
            return Err(Failure::new(format!("{name} is a {is}; give a {wanted} name to -o")));
        }
        Some(_) if !global.force && !path.read_dir().is_ok_and(|mut all| all.next().is_none()) => {
            return Err(Failure::new(format!(
                "{name} already exists; write over it with --force, or choose another name"
            )));
        }
        _ => {}
    }
    let report = sidecar.repair_into(path).map_err(|error| found.failure(error))?;
    Ok(subject.outcome(&report, Job::Copy(&name), global))
}

/// A file that is much longer than its restored form may be an archive or an image with one of ours
/// inside. What looks like padding is then someone's data, so the file is kept under a second name.
fn keep_surplus(path: &Path, restored_len: u64) -> Result<Option<PathBuf>, Failure> {
    let failure = |error| Failure::io("read", show::path(path), &error);
    let surplus = path.metadata().map_err(failure)?.len().saturating_sub(restored_len);
    if surplus <= (restored_len / 16).min(MOST_PADDING) {
        return Ok(None);
    }
    let endings = (1..)
        .map(|number| if number == 1 { "original".into() } else { format!("original-{number}") });
    let kept = endings
        .map(|ending| path.with_added_extension(ending))
        .find(|name| name.symlink_metadata().is_err());
    let kept = kept.expect("some name is free");
    let linked = fs::hard_link(path.canonicalize().map_err(failure)?, &kept);
    linked
        .or_else(|_| fs::copy(path, &kept).map(drop))
        .map_err(|error| Failure::io("write", show::path(&kept), &error))?;
    Ok(Some(kept))
}

fn noting(outcome: Outcome, kept: Option<PathBuf>) -> Outcome {
    let Some(kept) = kept else { return outcome };
    let note =
        format!("the file held more than its frames, so it is kept as {}", show::path(&kept));
    outcome.note("original_kept_as", kept.to_string_lossy().into(), &note)
}

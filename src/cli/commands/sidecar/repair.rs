//! `zech repair` on a sidecar.

use std::path::Path;

use zech::sidecar::{RepairOptions, Verdict};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::io::output::Destination;
use crate::cli::io::target::Protection;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::sidecar_report::{self, Job, Subject};
use crate::cli::report::{show, undo_report};

/// Restores the files where they lie. `target` is what the user named.
pub fn repair(
    found: &Protection,
    target: &Path,
    options: RepairOptions,
    global: &Global,
) -> Result<Outcome, Failure> {
    found.with(options, |sidecar| {
        let subject = Subject::new(&sidecar, &found.sidecar);
        let report = sidecar.repair().map_err(|error| found.failure(error))?;
        Ok(subject.outcome(&report, Job::Repair(target), global))
    })
}

pub fn undo(found: &Protection, target: &Path, options: RepairOptions) -> Result<Outcome, Failure> {
    found.with(options, |sidecar| {
        let undone = sidecar.undo().map_err(|error| found.failure(error))?;
        undo_report::undone(undone, target, "sidecar")
    })
}

/// Writes the protected version to an output. `file_flag` is a flag that rules out a stream.
pub fn copy(
    found: &Protection,
    (path, destination): (&Path, Destination),
    file_flag: Option<&str>,
    options: RepairOptions,
    global: &Global,
) -> Result<Outcome, Failure> {
    found.with(options, |sidecar| {
        let subject = Subject::new(&sidecar, &found.sidecar);
        let existing = path.metadata().ok();
        if global.stdout_is_reserved()
            || existing.as_ref().is_some_and(|it| !it.is_file() && !it.is_dir())
        {
            if let Some(flag) = file_flag {
                return Err(Failure::new(format!("{flag} writes files; give a file name to -o")));
            }
            let base = Input::open(Some(sidecar.base())).ok();
            let output = destination.open(base.as_ref(), global)?;
            let failure = |error| sidecar_report::failure(error, &found.sidecar, Some(&output));
            let report = sidecar.repair_to(output.writer()).map_err(failure)?;
            let outcome = subject.outcome(&report, Job::Copy(&output.name), global);
            return if report.verdict() == Verdict::Lost {
                Ok(outcome)
            } else {
                output.commit().map(|()| outcome)
            };
        }
        let kind = if sidecar.info().folders() > 0 { OutputKind::Folder } else { OutputKind::File };
        refuse_taken(path, kind, global)?;
        let report = sidecar.repair_into(path).map_err(|error| found.failure(error))?;
        Ok(subject.outcome(&report, Job::Copy(&show::path(path)), global))
    })
}

/// What a repair is to write at `-o`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputKind {
    File,
    Folder,
}

/// Refuses an output of the wrong kind, and without `--force` any but an empty folder.
pub fn refuse_taken(path: &Path, kind: OutputKind, global: &Global) -> Result<(), Failure> {
    let Ok(existing) = path.metadata() else { return Ok(()) };
    let name = show::path(path);
    match (kind, existing.is_dir()) {
        (OutputKind::Folder, false) => {
            Err(Failure::new(format!("{name} is a file; give a folder name to -o")))
        }
        (OutputKind::File, true) => {
            Err(Failure::new(format!("{name} is a folder; give a file name to -o")))
        }
        _ if global.force || path.read_dir().is_ok_and(|mut all| all.next().is_none()) => Ok(()),
        _ => Err(Failure::new(format!(
            "{name} already exists; write over it with --force, or choose another name"
        ))),
    }
}

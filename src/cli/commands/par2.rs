//! `zech protect`, `zech verify`, `zech repair` and `zech info` on a PAR2 set.

use std::path::{Path, PathBuf};

use zech::par2::{self, Error, Set};
use zech::sidecar::{ProtectOptions, RepairOptions};

use super::sidecar::{Listing, OutputKind, refuse_taken};
use crate::cli::Global;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::par2_report::{self, Subject, failure};
use crate::cli::report::sidecar_report::Job;
use crate::cli::report::{show, undo_report};

/// A file of a set, and the folder that its names are relative to if the user named one.
pub struct Found {
    pub file: PathBuf,
    pub base: Option<PathBuf>,
}

impl Found {
    /// Opens the set for `job`, unless its list of files is beyond repair.
    fn with(
        &self,
        options: RepairOptions,
        job: impl FnOnce(Set) -> Result<Outcome, Failure>,
    ) -> Result<Outcome, Failure> {
        match Set::open(&self.file, &self.base.iter().fold(options, RepairOptions::base)) {
            Ok(set) => job(set),
            Err(Error::IndexLost) => Ok(par2_report::index_lost(&self.file)),
            Err(error) => Err(self.failure(error)),
        }
    }

    fn failure(&self, error: Error) -> Failure {
        failure(error, &self.file)
    }

    /// Does a job, of those that give a report.
    pub fn run(
        &self,
        job: Job,
        options: RepairOptions,
        global: &Global,
    ) -> Result<Outcome, Failure> {
        self.with(options, |set| {
            let subject = Subject::new(&set, &self.file);
            let report = match job {
                Job::VerifyParity => set.verify_parity(),
                Job::Repair(_) => set.repair(),
                _ => set.verify(),
            };
            Ok(subject.outcome(&report.map_err(|error| self.failure(error))?, job, global))
        })
    }

    pub fn copy(
        &self,
        output: &Path,
        options: RepairOptions,
        global: &Global,
    ) -> Result<Outcome, Failure> {
        if global.stdout_is_reserved() || is_special(output) {
            return Err(Failure::new("a PAR2 set is restored to files; give a name to -o"));
        }
        self.with(options, |set| {
            let kind =
                if set.writes_folder(output) { OutputKind::Folder } else { OutputKind::File };
            refuse_taken(output, kind, global)?;
            let subject = Subject::new(&set, &self.file);
            let report = set.repair_into(output).map_err(|error| self.failure(error))?;
            Ok(subject.outcome(&report, Job::Copy(&show::path(output)), global))
        })
    }

    /// `target` is what the user named.
    pub fn undo(&self, target: &Path, options: RepairOptions) -> Result<Outcome, Failure> {
        self.with(options, |set| {
            undo_report::undone(set.undo().map_err(|error| self.failure(error))?, target, "par2")
        })
    }

    pub fn info(&self, listing: Listing, options: RepairOptions) -> Result<Outcome, Failure> {
        self.with(options, |set| {
            let files = (listing == Listing::Files).then(|| set.files().collect::<Vec<_>>());
            let records = set.undo_records().map_err(|error| self.failure(error))?;
            let outcome = par2_report::info(&set.info(), &self.file, files.as_deref());
            Ok(undo_report::with_records(outcome, &records, None))
        })
    }
}

/// Refuses the flags, of those that are given, that a PAR2 set has no use for.
pub fn refuse_flags(flags: &[(&str, bool)]) -> Result<(), Failure> {
    match flags.iter().find(|(_, is_given)| *is_given) {
        Some((flag, _)) => {
            Err(Failure::new(format!("{flag} is not for PAR2 sets; leave the flag out")))
        }
        None => Ok(()),
    }
}

pub fn protect(
    path: &Path,
    index: &Path,
    slices: Option<usize>,
    options: &ProtectOptions,
    global: &Global,
) -> Result<Outcome, Failure> {
    if global.stdout_is_reserved() || is_special(index) || index.is_dir() {
        return Err(Failure::new(
            "a PAR2 set is several files; give a name such as set.par2 to -o",
        ));
    }
    let created = par2::create(path, index, slices, options).map_err(|it| failure(it, path))?;
    Ok(par2_report::created(&created))
}

fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

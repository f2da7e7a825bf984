//! What the commands say about a sidecar and its files.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use zech::sidecar::{Error, FileReport, Info, Report, Sidecar, State, Verdict};

use super::file_report::{self, skipped_json, skipped_lines};
use super::outcome::{Failure, Outcome, Status};
use super::show::{self, count, put_path, size};
use super::undo_report;
use crate::cli::Global;
use crate::cli::io::output::Output;

/// The failure for an error in the work on `subject`.
pub fn failure(error: Error, subject: &Path, output: Option<&Output>) -> Failure {
    match (error, output) {
        (Error::Read(path, error), _) => Failure::io("read", show::path(&path), &error),
        (Error::Write(path, error), _) => Failure::io("write", show::path(&path), &error),
        (Error::Output(error), Some(output)) => output.failure(&error),
        (Error::Link(path), _) => Failure::new(format!(
            "{} is a symbolic link, and zech follows none; name what it points to",
            show::path(&path)
        )),
        (Error::Changed(path), _) => Failure::new(format!(
            "{} changed while zech was working on it; try again when it is idle",
            show::path(&path)
        )),
        (Error::Absent(path), _) => Failure::new(format!(
            "nothing is at {}; mount its disk, or say where the data has moved with --base",
            show::path(&path)
        )),
        (Error::Vanished { path, gone, protected, .. }, _) => Failure::new(format!(
            "{gone} of the {} of {} are gone or empty, so the sidecar was left as it is; mount their disk, \
             or give --allow-missing if they were deleted on purpose",
            count(protected as u64, "file"),
            show::path(&path)
        )),
        (error, _) => Failure::new(format!("{}: {error}", show::path(subject))),
    }
}

pub fn index_lost(sidecar: &Path) -> Outcome {
    let report = json!({ "kind": "sidecar", "sidecar": "lost", "files": [] });
    Outcome::new(Status::Lost, report).summary(format!(
        "{}: {}",
        show::path(sidecar),
        Error::IndexLost
    ))
}

pub fn info_json(info: &Info) -> Value {
    let ((n, k), (short_n, short_k)) = (info.code(), info.shortened_code());
    let mut report = json!({
        "kind": "sidecar",
        "format_version": info.format_version(),
        "field": info.field(),
        "code": { "n": n, "k": k },
        "shortened_code": { "n": short_n, "k": short_k },
        "sector_bytes": info.sector_len(),
        "file_count": info.files(),
        "folder_count": info.folders(),
        "data_bytes": info.data_len(),
        "parity_bytes": info.parity_len(),
        "sidecar_bytes": info.sidecar_len(),
        "overhead": overhead(info),
        "burst_bytes": info.burst(),
        "segment_count": info.segments(),
        "excludes": info.excludes(),
        "index_tolerance": info.index_tolerance(),
    });
    put_path(&mut report, "name", info.name());
    report
}

pub fn overhead(info: &Info) -> Option<f64> {
    (info.data_len() > 0).then(|| info.sidecar_len() as f64 / info.data_len() as f64)
}

/// What was asked of a sidecar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job<'a> {
    Verify,
    VerifyParity,
    /// Of the target that the user named.
    Repair(&'a Path),
    /// To the output of this name.
    Copy(&'a str),
}

/// The status that a report comes to.
pub fn status(report: &Report) -> Status {
    match report.verdict() {
        Verdict::Intact => Status::Intact,
        Verdict::Repaired => Status::Repaired,
        Verdict::Repairable if report.has_failures() => Status::Failed,
        Verdict::Repairable => Status::Repairable,
        _ => Status::Lost,
    }
}

/// Adds what a repair has recorded and kept, and the records of earlier ones.
pub fn with_records(mut outcome: Outcome, report: &Report, job: Job) -> Outcome {
    if let Some(kept) = report.sidecar_kept_as() {
        let note =
            format!("the file held more than its frames, so it is kept as {}", show::path(kept));
        outcome = outcome.note("original_kept_as", kept.to_string_lossy().into(), &note);
    }
    if let Job::Repair(target) = job {
        outcome = undo_report::with_recorded(outcome, report.recorded(), target);
        if report.sidecar_is_restored() || report.files().iter().any(FileReport::is_restored) {
            outcome = outcome.even_if_quiet();
        }
    }
    undo_report::with_records(outcome, report.undo_records(), report.recorded())
}

/// What a report is about.
pub struct Subject {
    info: Info,
    base: PathBuf,
    passed_over: Option<PathBuf>,
    sidecar: String,
}

impl Subject {
    pub fn new(sidecar: &Sidecar, path: &Path) -> Self {
        Self {
            info: sidecar.info(),
            base: sidecar.base().into(),
            passed_over: sidecar.passed_over().map(Path::to_owned),
            sidecar: show::path(path),
        }
    }

    pub fn outcome(&self, report: &Report, job: Job, global: &Global) -> Outcome {
        let status = status(report);
        let json = if global.json { self.json(report, job) } else { json!({}) };
        let mut lines = vec![self.headline(report, status, job)];
        lines.extend(file_report::lines(report, job));
        if report.sidecar_is_damaged() && job != Job::VerifyParity {
            let cause = if report.has_wrong_parity() {
                ", some of whose parity was wrong from the start"
            } else {
                ""
            };
            let end = match (report.sidecar_error(), report.sidecar_is_restored(), job) {
                (Some(error), ..) => &format!(": not restored: {error}"),
                (_, true, Job::Copy(_)) => ": restored beside the copy",
                (_, true, _) => ": restored",
                _ => "",
            };
            lines.push(format!("  damaged   the sidecar {}{cause}{end}", self.sidecar));
        }
        lines.extend(skipped_lines(report.skipped()));
        lines.extend(self.advice(report, job).into_iter().map(String::from));
        let mut outcome = Outcome::new(status, json).summary(lines.join("\n"));
        if let Some(other) = self.passed_over.as_ref().filter(|_| job != Job::VerifyParity) {
            let name = show::path(other);
            let note = format!(
                "{name} has the recorded name, and was not checked; `--base {}` checks it",
                show::argument(other)
            );
            outcome =
                outcome.note("not_checked", other.to_string_lossy().into(), &note).even_if_quiet();
        }
        with_records(outcome, report, job)
    }

    /// Whether more than half of the files are missing, as when their disk is not mounted.
    fn is_mostly_absent(&self, report: &Report) -> bool {
        2 * self.missing(report) > self.info.files()
    }

    fn missing(&self, report: &Report) -> u64 {
        let missing =
            report.files().iter().filter(|it| it.state() == State::Missing && !it.is_folder());
        missing.count() as u64
    }

    fn headline(&self, report: &Report, status: Status, job: Job) -> String {
        let name = show::path(&self.base);
        let files = count(self.info.files(), "file");
        let parity = count(report.parity() as u64, "parity symbol");
        let margin = report.spare().map_or(String::new(), |spare| {
            format!("; the worst codeword has {spare} of its {parity} to spare")
        });
        // A renamed file, for one, is restored without decoding.
        let sectors = |lead: &str| match report.damaged_sectors() {
            0 => String::new(),
            damaged => format!("{lead} {}", count(damaged, "damaged sector")),
        };
        let corrected = sectors("; corrected");
        let lost = report.files().iter().filter(|file| file.is_lost()).count();
        let is_worn = |file: &FileReport| {
            matches!(file.state(), State::Damaged | State::Unreadable)
                || (file.state() != State::Renamed && file.found_at().is_some())
        };
        let has_damage = report.sidecar_is_damaged() || report.files().iter().any(is_worn);
        match (status, job) {
            (Status::Intact, Job::VerifyParity) => {
                format!("the sidecar {} is intact; its files were not checked", self.sidecar)
            }
            (_, Job::VerifyParity) => format!(
                "the sidecar {} is damaged{}; `zech repair` restores it, with its files at hand",
                self.sidecar,
                sectors(", with")
            ),
            (Status::Lost, _) if self.base.symlink_metadata().is_err() => {
                format!(
                    "{name} is not there, and the sidecar alone cannot restore {lost} of its {files}"
                )
            }
            (Status::Lost, _) if self.is_mostly_absent(report) => format!(
                "{} of the {files} of {name} are not there, and {lost} cannot be restored without them",
                self.missing(report)
            ),
            (Status::Lost, _) => format!(
                "{name} has more {} than its {} of parity can undo: {lost} of {files} cannot be restored",
                if has_damage { "damage or changes" } else { "changes" },
                size(self.info.parity_len())
            ),
            (Status::Failed, Job::Copy(output)) => {
                format!("could not copy all of {name} to {output}")
            }
            (Status::Failed, _) => format!("could not restore all of {name}"),
            (Status::Intact, Job::Copy(output)) => {
                format!("{name} is intact; copied it to {output}")
            }
            (_, Job::Copy(output)) => format!("restored {name} to {output}{corrected}"),
            (Status::Intact, Job::Repair(_)) => format!("{name} is intact; nothing to repair"),
            (Status::Intact, _) => format!("{name} is intact ({files}){margin}"),
            (Status::Repaired, _) => format!("restored {name}{corrected}"),
            (_, Job::Repair(_)) => format!("{name} has changes that were left alone"),
            _ if has_damage => format!("{name} can be repaired{}{margin}", sectors(":")),
            _ => format!("{name} has changes, but no damage{margin}"),
        }
    }

    fn advice(&self, report: &Report, job: Job) -> Vec<&'static str> {
        let left = || report.files().iter().filter(|file| !file.is_restored());
        let has = |states: &[State]| left().any(|it| !it.is_lost() && states.contains(&it.state()));
        let is_lost = report.verdict() == Verdict::Lost;
        let is_absent = is_lost && self.is_mostly_absent(report);
        let is_changed = left().any(|file| {
            !matches!(file.state(), State::Intact | State::Damaged | State::Unreadable)
        });
        let has_lost_rot = left().any(|file| file.is_lost() && file.state() == State::Damaged);
        let is_copy = matches!(job, Job::Copy(_));
        let is_salvaged = left().any(|file| !file.lost_ranges().is_empty());
        let is_verify = job == Job::Verify;
        let has_repairable_sidecar =
            report.sidecar_is_damaged() && !report.has_wrong_parity() && !is_lost;
        [
            (is_absent, "Mount the disk, or if the data has moved, say where with --base."),
            (
                is_lost && !is_absent && !is_salvaged,
                "Those files stay as they are. Put back any that you have elsewhere, and the rest may be \
                 repairable; `zech repair --salvage -o OUT` writes what is left of them.",
            ),
            (
                is_verify && !is_absent
                    && (has(&[State::Damaged, State::Missing, State::Renamed]) || has_repairable_sidecar),
                "`zech repair` restores what is damaged, missing or renamed; with --damaged-only, just the first.",
            ),
            (is_verify && report.has_wrong_parity(), "`zech repair --deep` computes the parity again."),
            (
                has(&[State::Unreadable]) && !is_copy,
                "Check the permissions of what is unreadable. `zech repair -o OUT` restores a copy of it.",
            ),
            (
                has(&[State::Modified]),
                "If you did not edit a modified file, it may be rot in a copy with a new time: `zech repair \
                 --restore-modified` rolls it back and keeps the edit.",
            ),
            (is_changed && !is_copy && !is_absent && !has_lost_rot, "`zech update` takes in the changes that you made."),
            (is_copy && has(&[State::New]), "New files are not protected, and were not copied."),
        ]
        .into_iter()
        .filter_map(|(applies, advice)| applies.then_some(advice))
        .collect()
    }

    fn json(&self, report: &Report, job: Job) -> Value {
        let sidecar = if report.sidecar_is_damaged() { "damaged" } else { "intact" };
        let mut json = json!({
            "kind": "sidecar",
            "sidecar": sidecar,
            "sidecar_restored": report.sidecar_is_restored(),
            "data_bytes": self.info.data_len(),
            "damaged_sectors": report.damaged_sectors(),
            "corrected_symbols": report.corrected_symbols(),
            "unreadable_bytes": report.unreadable_bytes(),
            "margin": report.spare().map(|spare| json!({ "spare": spare, "parity": report.parity() })),
        });
        json["files"] = report.files().iter().map(file_report::json).collect();
        json["skipped"] = skipped_json(report.skipped());
        put_path(&mut json, "base", &self.base);
        if job == Job::VerifyParity {
            json["parity_only"] = true.into();
        }
        if report.has_wrong_parity() {
            json["wrong_parity"] = true.into();
        }
        if let Some(error) = report.sidecar_error().or(report
            .files()
            .iter()
            .find(|it| it.has_failed())
            .and_then(FileReport::error))
        {
            json["error"] = error.into();
        }
        json
    }
}

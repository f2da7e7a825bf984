//! What the commands say about a PAR2 set and its files.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use zech::par2::{Created, Error, Info, Report, Set};
use zech::sidecar::{FileReport, SkipReason, State};

use super::file_report::{self, skipped_json, skipped_lines};
use super::outcome::{Failure, Outcome, Status};
use super::show::{self, count, exact_size, listed, put_path, size};
use super::sidecar_report::{self, Job};
use crate::cli::Global;

/// The failure for an error in the work on `subject`.
pub fn failure(error: Error, subject: &Path) -> Failure {
    Failure::new(match error {
        Error::Files(error) => return sidecar_report::failure(error, subject, None),
        Error::Exists(path) => format!(
            "{} already exists; replace its set with --force, or choose another name with -o",
            show::path(&path)
        ),
        Error::NotPar2(_) | Error::Base(_) | Error::Empty(_) | Error::VolumeName(_) => {
            error.to_string()
        }
        _ => format!("{}: {error}", show::path(subject)),
    })
}

pub fn index_lost(file: &Path) -> Outcome {
    let report = json!({ "kind": "par2", "set": "lost", "files": [] });
    Outcome::new(Status::Lost, report).summary(format!(
        "{}: {}",
        show::path(file),
        Error::IndexLost
    ))
}

fn paths_json<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Value {
    let one = |path: &PathBuf| {
        let mut object = json!({});
        put_path(&mut object, "path", path);
        object
    };
    paths.into_iter().map(one).collect()
}

fn info_json(info: &Info) -> Value {
    json!({
        "kind": "par2",
        "set_id": format!("{:032x}", u128::from_be_bytes(info.id())),
        "creator": info.creator(),
        "file_count": info.files(),
        "data_bytes": info.data_len(),
        "slice_bytes": info.slice_len(),
        "slices": info.slices(),
        "recovery_slices": info.recovery_slices(),
        "correctable_words": info.correctable_words(),
        "set_bytes": info.members_len(),
        "set_files": paths_json(info.members()),
    })
}

/// `files` are the paths and lengths to list.
pub fn info(info: &Info, file: &Path, files: Option<&[(&Path, u64)]>) -> Outcome {
    let mut text = format!(
        "{}: PAR2 set, written by {}
  protects   {}
  data       {}, in {} of {}
  set        {} in {}, with {}
  survives   the loss of any {}, or {} at each position of a slice,
             or a mix of the two; other PAR2 programs do only the first
",
        show::path(file),
        info.creator().map_or("an unknown program".into(), |name| show::path(name.as_ref())),
        count(info.files() as u64, "file"),
        exact_size(info.data_len()),
        count(info.slices() as u64, "slice"),
        size(info.slice_len()),
        exact_size(info.members_len()),
        count(info.members().len() as u64, "file"),
        count(info.recovery_slices() as u64, "recovery slice"),
        count(info.recovery_slices().min(info.slices()) as u64, "slice"),
        count(info.correctable_words() as u64, "wrong word"),
    );
    let mut report = info_json(info);
    report["checked"] = false.into();
    if let Some(files) = files {
        let one = |&(path, len): &(&Path, u64)| {
            text += &format!("{len:>14}  {}\n", show::path(path));
            let mut file = json!({ "bytes": len });
            put_path(&mut file, "path", path);
            file
        };
        report["files"] = files.iter().map(one).collect();
    }
    Outcome::new(Status::Intact, report).result(text)
}

pub fn created(created: &Created) -> Outcome {
    let info = created.info();
    let mut lines = vec![format!(
        "protected {} in {} with {} in {} and {}; any {} of its {} of {} can be lost",
        size(info.data_len()),
        count(info.files() as u64, "file"),
        size(info.members_len()),
        show::path(&info.members()[0]),
        count(info.members().len() as u64 - 1, "volume"),
        info.recovery_slices().min(info.slices()),
        count(info.slices() as u64, "slice"),
        size(info.slice_len()),
    )];
    lines.extend(skipped_lines(created.skipped()));
    lines.extend(listed(created.empty_files(), "empty", |path| {
        format!("  skipped   {}: an empty file", show::path(path))
    }));
    let mut report = info_json(info);
    report["skipped"] = skipped_json(created.skipped());
    report["empty_files"] = paths_json(created.empty_files());
    let mut outcome = Outcome::new(Status::Intact, report).summary(lines.join("\n"));
    if created.skipped().iter().any(|skipped| skipped.reason() == SkipReason::Unreadable) {
        outcome = outcome.even_if_quiet();
    }
    if let Some(base) = created.base() {
        let note = format!(
            "the data lies outside the set's folder, so check it with --base {}",
            show::argument(base)
        );
        outcome = outcome.note("base", base.to_string_lossy().into(), &note);
    }
    let Some(kept) = created.kept_as() else { return outcome };
    let warning = format!(
        "warning: the old set shows damage, edits or missing files, or could not be read, and \
         the new one protects the files as they are now. The old one is kept: see `zech verify {}`",
        show::argument(kept)
    );
    outcome.note("old_set_kept_as", kept.to_string_lossy().into(), &warning).even_if_quiet()
}

/// What a report is about.
pub struct Subject {
    info: Info,
    base: PathBuf,
    name: String,
}

impl Subject {
    pub fn new(set: &Set, file: &Path) -> Self {
        Self { info: set.info(), base: set.base().into(), name: show::path(file) }
    }

    pub fn outcome(&self, report: &Report, job: Job, global: &Global) -> Outcome {
        let files = report.summary();
        let status = sidecar_report::status(files);
        let json = if global.json { self.json(report, job) } else { json!({}) };
        let mut lines = vec![self.headline(report, status, job)];
        lines.extend(file_report::lines(files, job));
        let end = match files.sidecar_error() {
            Some(error) => &format!(": not restored: {error}"),
            None if files.sidecar_is_restored() => ": restored",
            None => "",
        };
        lines.extend(listed(report.damaged_members(), "damaged PAR2", |path| {
            format!("  damaged   the PAR2 file {}{end}", show::path(path))
        }));
        if report.is_beyond_par2() {
            lines.push(format!(
                "This is beyond par2's reach: it would need {} intact recovery slices that suit, and the set has {}.",
                report.damaged_slices(),
                report.intact_recovery_slices()
            ));
        }
        lines.extend(self.advice(report, status, job).into_iter().map(String::from));
        sidecar_report::with_records(
            Outcome::new(status, json).summary(lines.join("\n")),
            files,
            job,
        )
    }

    fn is_mostly_absent(&self, report: &Report) -> bool {
        let is_missing = |file: &&FileReport| file.state() == State::Missing && !file.is_folder();
        2 * report.summary().files().iter().filter(is_missing).count() > self.info.files()
    }

    fn headline(&self, report: &Report, status: Status, job: Job) -> String {
        let name = &self.name;
        let files = count(self.info.files() as u64, "file");
        let recovery = count(report.intact_recovery_slices() as u64, "intact recovery slice");
        let margin = report
            .summary()
            .spare()
            .map_or(String::new(), |spare| format!("; {spare} of its {recovery} to spare"));
        let slices = |lead: &str| match report.damaged_slices() {
            0 => String::new(),
            damaged => format!("{lead} {}", count(damaged as u64, "damaged or missing slice")),
        };
        let lost = report.summary().files().iter().filter(|file| file.is_lost()).count();
        match (status, job) {
            (Status::Intact, Job::VerifyParity) => {
                format!("the set {name} is intact, with {recovery}; its files were not checked")
            }
            (_, Job::VerifyParity) => format!(
                "the set {name} is damaged, and has {recovery}; `zech repair` restores it, with its files at hand"
            ),
            (Status::Lost, _) if self.is_mostly_absent(report) => {
                format!(
                    "most of the files of {name} are not there, and {lost} of {files} cannot be restored"
                )
            }
            (Status::Lost, _) => format!(
                "{name} has {recovery}{}: {lost} of {files} cannot be restored",
                slices(" for")
            ),
            (Status::Failed, _) => format!("could not restore all the files of {name}"),
            (Status::Intact, Job::Copy(output)) => {
                format!("the files of {name} are intact; copied them to {output}")
            }
            (_, Job::Copy(output)) => {
                format!("restored the files of {name} to {output}{}", slices("; corrected"))
            }
            (Status::Intact, Job::Repair(_)) => {
                format!("the files of {name} are intact; nothing to repair")
            }
            (Status::Intact, _) => format!("the files of {name} are intact ({files}){margin}"),
            (Status::Repaired, _) => {
                format!("restored the files of {name}{}", slices("; corrected"))
            }
            (_, Job::Repair(_)) => format!("the files of {name} have changes that were left alone"),
            _ => format!("the files of {name} can be repaired{}{margin}", slices(":")),
        }
    }

    fn advice(&self, report: &Report, status: Status, job: Job) -> Vec<&'static str> {
        let left =
            || report.summary().files().iter().filter(|it| !it.is_restored() && !it.is_lost());
        let has = |state: State| left().any(|file| file.state() == state);
        let is_absent = status == Status::Lost && self.is_mostly_absent(report);
        let is_copy = matches!(job, Job::Copy(_));
        [
            (is_absent, "Mount the disk, or say with --base which folder the names are relative to."),
            (
                status == Status::Lost && !is_absent && !is_copy,
                "Those files stay as they are. Put more volumes beside the set if you have any; `zech \
                 repair --salvage -o OUT` writes what is left of the files.",
            ),
            (
                job == Job::Verify && has(State::Damaged),
                "PAR2 records no times, so an edit looks like damage. `zech repair` can be taken back with --undo.",
            ),
            (
                has(State::Unreadable) && !is_copy,
                "Check the permissions of what is unreadable. `zech repair -o OUT` restores a copy of it.",
            ),
            (has(State::Modified), "`zech repair --restore-modified` rolls a modified file back and keeps the edit."),
        ]
        .into_iter()
        .filter_map(|(applies, advice)| applies.then_some(advice))
        .collect()
    }

    fn json(&self, report: &Report, job: Job) -> Value {
        let files = report.summary();
        let mut json = json!({
            "kind": "par2",
            "set": if files.sidecar_is_damaged() { "damaged" } else { "intact" },
            "set_restored": files.sidecar_is_restored(),
            "damaged_set_files": paths_json(report.damaged_members()),
            "data_bytes": self.info.data_len(),
            "slices": self.info.slices(),
            "damaged_slices": report.damaged_slices(),
            "recovery_slices": report.intact_recovery_slices(),
            "damaged_recovery_slices": report.damaged_recovery_slices(),
            "corrected_symbols": files.corrected_symbols(),
            "unreadable_bytes": files.unreadable_bytes(),
            "beyond_par2": report.is_beyond_par2(),
            "margin": files.spare().map(|spare| json!({ "spare": spare, "parity": files.parity() })),
        });
        json["files"] = files.files().iter().map(file_report::json).collect();
        put_path(&mut json, "base", &self.base);
        if job == Job::VerifyParity {
            json["parity_only"] = true.into();
        }
        let failed = files.files().iter().find(|file| file.has_failed());
        if let Some(error) = files.sidecar_error().or(failed.and_then(FileReport::error)) {
            json["error"] = error.into();
        }
        json
    }
}

//! What the commands say about a sidecar and its files.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use zech::sidecar::{
    Error, FileReport, Info, Report, Sidecar, SkipReason, Skipped, State, Verdict,
};

use super::outcome::{Failure, Outcome, Status};
use super::show::{self, count, listed, put_path, size};
use crate::cli::Global;
use crate::cli::io::output::Output;

const STATES: [(State, &str); 6] = [
    (State::Intact, "intact"),
    (State::Damaged, "damaged"),
    (State::Modified, "modified"),
    (State::Missing, "missing"),
    (State::Renamed, "renamed"),
    (State::New, "new"),
];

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
        "index_tolerance": info.index_tolerance(),
    });
    put_path(&mut report, "name", info.name());
    report
}

pub fn overhead(info: &Info) -> Option<f64> {
    (info.data_len() > 0).then(|| info.sidecar_len() as f64 / info.data_len() as f64)
}

/// The reason's name in JSON, and its words.
fn reason(skipped: &Skipped) -> (&'static str, &'static str) {
    match skipped.reason() {
        SkipReason::Link => ("link", "a symbolic link"),
        SkipReason::Unreadable => ("unreadable", "a folder that cannot be listed"),
        _ => ("special", "not a regular file"),
    }
}

pub fn skipped_json(skipped: &[Skipped]) -> Value {
    let one = |skipped: &Skipped| {
        let mut object = json!({ "reason": reason(skipped).0 });
        put_path(&mut object, "path", skipped.path());
        object
    };
    skipped.iter().map(one).collect()
}

pub fn skipped_lines(skipped: &[Skipped]) -> Vec<String> {
    listed(skipped, "skipped", |one| {
        format!("  skipped   {}: {}", show::path(one.path()), reason(one).1)
    })
}

/// What was asked of a sidecar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job<'a> {
    Verify,
    Repair,
    /// To the output of this name.
    Copy(&'a str),
}

/// What a report is about.
pub struct Subject {
    info: Info,
    base: PathBuf,
    sidecar: String,
}

impl Subject {
    pub fn new(sidecar: &Sidecar, path: &Path) -> Self {
        Self { info: sidecar.info(), base: sidecar.base().into(), sidecar: show::path(path) }
    }

    pub fn outcome(&self, report: &Report, job: Job, global: &Global) -> Outcome {
        let status = match report.verdict() {
            Verdict::Intact => Status::Intact,
            Verdict::Repaired => Status::Repaired,
            Verdict::Repairable => Status::Repairable,
            _ => Status::Lost,
        };
        let json = if global.json { self.json(report) } else { json!({}) };
        let mut lines = vec![self.headline(report, status, job)];
        let lost: Vec<_> = report.files().iter().filter(|file| file.is_lost()).collect();
        lines.extend(listed(&lost, "lost", |file| line(file, job)));
        for (state, name) in &STATES[1..] {
            let files = report.files().iter().filter(|f| f.state() == *state && !f.is_lost());
            lines.extend(listed(&files.collect::<Vec<_>>(), name, |file| line(file, job)));
        }
        if report.sidecar_is_damaged() {
            let end = match (report.sidecar_is_restored(), job) {
                (true, Job::Copy(_)) => ": restored beside the copy",
                (true, _) => ": restored",
                (false, _) => "",
            };
            lines.push(format!("  damaged   the sidecar {}{end}", self.sidecar));
        }
        lines.extend(skipped_lines(report.skipped()));
        lines.extend(self.advice(report, job).into_iter().map(String::from));
        Outcome::new(status, json).summary(lines.join("\n"))
    }

    fn parity(&self) -> usize {
        let (n, k) = self.info.shortened_code();
        n - k
    }

    fn headline(&self, report: &Report, status: Status, job: Job) -> String {
        let (name, files) = (show::path(&self.base), count(self.info.files(), "file"));
        let parity = count(self.parity() as u64, "parity symbol");
        let margin = report.spare().map_or(String::new(), |spare| {
            format!("; the worst codeword has {spare} of its {parity} to spare")
        });
        // A renamed file, for one, is restored without decoding.
        let sectors = |lead: &str| match report.damaged_sectors() {
            0 => String::new(),
            damaged => format!("{lead} {}", count(damaged, "damaged sector")),
        };
        let corrected = sectors("; corrected");
        match (status, job) {
            (Status::Lost, _) => {
                let lost = report.files().iter().filter(|file| file.is_lost()).count();
                format!(
                    "{name} has more damage or changes than its {} of parity can undo: \
                     {lost} of {files} cannot be restored",
                    size(self.info.parity_len())
                )
            }
            (Status::Intact, Job::Copy(output)) => {
                format!("{name} is intact; copied it to {output}")
            }
            (_, Job::Copy(output)) => format!("restored {name} to {output}{corrected}"),
            (Status::Intact, Job::Repair) => format!("{name} is intact; nothing to repair"),
            (Status::Intact, _) => format!("{name} is intact ({files}){margin}"),
            (Status::Repaired, _) => format!("restored {name}{corrected}"),
            (_, Job::Repair) => format!("{name} has changes that were left alone"),
            _ => format!("{name} can be repaired{}{margin}", sectors(":")),
        }
    }

    fn advice(&self, report: &Report, job: Job) -> Vec<&'static str> {
        let left = || report.files().iter().filter(|file| !file.is_lost() && !file.is_restored());
        let is_rot =
            |f: &FileReport| matches!(f.state(), State::Damaged | State::Missing | State::Renamed);
        let mut advice = Vec::new();
        if report.verdict() == Verdict::Lost {
            advice.push(match self.base.symlink_metadata() {
                Err(_) => "Nothing is at that path; if the data has moved, say where with --base.",
                Ok(_) => "Those files stay as they are. Put back any that you have elsewhere, and the rest may be repairable.",
            });
        }
        if job == Job::Verify
            && (left().any(is_rot) || (report.sidecar_is_damaged() && advice.is_empty()))
        {
            advice.push("`zech repair` restores what is damaged, missing or renamed.");
        }
        if left().any(|file| file.state() == State::Modified) {
            advice.push("`zech repair --restore-modified` rolls a modified file back and keeps a copy of the edit.");
        }
        if report
            .files()
            .iter()
            .any(|file| matches!(file.state(), State::New | State::Modified) && !file.is_restored())
        {
            advice.push(match job {
                Job::Copy(_) => "New files are not protected, and were not copied.",
                _ => {
                    "Once nothing is damaged, `zech protect --force` takes in new files and edits."
                }
            });
        }
        advice
    }

    fn json(&self, report: &Report) -> Value {
        let sidecar = if report.sidecar_is_damaged() { "damaged" } else { "intact" };
        let mut json = json!({
            "kind": "sidecar",
            "sidecar": sidecar,
            "sidecar_restored": report.sidecar_is_restored(),
            "data_bytes": self.info.data_len(),
            "damaged_sectors": report.damaged_sectors(),
            "corrected_symbols": report.corrected_symbols(),
            "unreadable_bytes": report.unreadable_bytes(),
            "margin": report.spare().map(|spare| json!({ "spare": spare, "parity": self.parity() })),
        });
        json["files"] = report.files().iter().map(file_json).collect();
        json["skipped"] = skipped_json(report.skipped());
        put_path(&mut json, "base", &self.base);
        json
    }
}

fn state_name(file: &FileReport) -> &'static str {
    STATES.iter().find(|(state, _)| *state == file.state()).map_or("changed", |(_, name)| name)
}

fn line(file: &FileReport, job: Job) -> String {
    let mut line = format!("  {:9} {}", state_name(file), show::path(file.path()));
    if file.is_folder() {
        line += ", a folder";
    }
    if let Some(path) = file.found_at() {
        line += &format!(", found as {}", show::path(path));
    }
    line += match (file.is_lost(), file.is_restored(), file.state(), job) {
        (true, ..) => ": cannot be restored",
        (_, true, State::Modified, Job::Copy(_)) => ": the copy has the version before the edit",
        (_, true, ..) => ": restored",
        (_, _, State::Modified | State::Missing, Job::Repair) => ": left alone",
        _ => "",
    };
    if let Some(path) = file.kept_as() {
        line += &format!(", and the edit is kept as {}", show::path(path));
    }
    line
}

fn file_json(file: &FileReport) -> Value {
    let mut json = json!({ "state": state_name(file) });
    let flags =
        [("folder", file.is_folder()), ("lost", file.is_lost()), ("restored", file.is_restored())];
    for (key, _) in flags.into_iter().filter(|&(_, is_set)| is_set) {
        json[key] = true.into();
    }
    let paths =
        [("path", Some(file.path())), ("found_at", file.found_at()), ("kept_as", file.kept_as())];
    for (key, path) in paths {
        path.into_iter().for_each(|path| put_path(&mut json, key, path));
    }
    json
}

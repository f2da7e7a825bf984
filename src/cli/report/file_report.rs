//! What the commands say about single protected files.

use serde_json::{Value, json};
use zech::sidecar::{FileReport, Report, SkipReason, Skipped, State};

use super::show::{self, count, listed, put_path, size};
use super::sidecar_report::Job;

pub const STATES: [(State, &str); 8] = [
    (State::Intact, "intact"),
    (State::Damaged, "damaged"),
    (State::Unreadable, "unreadable"),
    (State::Modified, "modified"),
    (State::Missing, "missing"),
    (State::Renamed, "renamed"),
    (State::Excluded, "excluded"),
    (State::New, "new"),
];

fn state_name(file: &FileReport) -> &'static str {
    STATES.iter().find(|(state, _)| *state == file.state()).map_or("changed", |(_, name)| name)
}

/// The lines for the files that are not intact: the failed first, then the lost, then by state.
pub fn lines(report: &Report, job: Job) -> Vec<String> {
    let group = |file: &FileReport| match (file.has_failed(), file.is_lost()) {
        (true, _) => "failed",
        (_, true) => "lost",
        _ => state_name(file),
    };
    let groups = ["failed", "lost"].into_iter().chain(STATES[1..].iter().map(|&(_, name)| name));
    let lines = groups.flat_map(|name| {
        let files: Vec<_> = report.files().iter().filter(|file| group(file) == name).collect();
        listed(&files, name, |file| line(file, job))
    });
    lines.collect()
}

/// The state and the name.
pub fn heading(file: &FileReport) -> String {
    let mut line = format!("  {:9} {}", state_name(file), show::path(file.path()));
    if file.is_folder() {
        line += ", a folder";
    }
    if let Some(path) = file.found_at() {
        let how = match file.state() {
            State::Missing | State::Modified => "found damaged",
            _ => "found",
        };
        line += &format!(", {how} as {}", show::path(path));
    }
    if let Some(error) = file.error().filter(|_| !file.has_failed()) {
        line += &format!(" ({error})");
    }
    line
}

fn line(file: &FileReport, job: Job) -> String {
    let mut line = heading(file);
    if let Some(error) = file.error().filter(|_| file.has_failed()) {
        return format!("{line}: not restored: {error}");
    }
    line += match (file.is_lost(), file.is_restored(), file.state(), job) {
        (true, ..) => ": cannot be restored",
        (_, true, State::Modified, Job::Copy(_)) => ": the copy has the version before the edit",
        (_, true, ..) => ": restored",
        (_, _, State::New, _) => "",
        (_, _, _, Job::Repair(_)) => ": left alone",
        _ => "",
    };
    if let Some(first) = file.lost_ranges().first() {
        let bytes = file.lost_ranges().iter().map(|range| range.end - range.start).sum();
        let ranges = count(file.lost_ranges().len() as u64, "range");
        line += &format!("; {} lost in {ranges}, from offset {}", size(bytes), first.start);
    }
    if let Some(path) = file.kept_as() {
        let what = if file.state() == State::Modified { "edit" } else { "old file" };
        line += &format!(", and the {what} is kept as {}", show::path(path));
    }
    if file.other_links() > 0 {
        let links = count(file.other_links(), "other hard link");
        line += &format!(
            "; the damaged bytes remain under {links}, which --in-place would have mended too"
        );
    }
    line
}

pub fn json(file: &FileReport) -> Value {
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
    if let Some(error) = file.error() {
        json["error"] = error.into();
    }
    if file.other_links() > 0 {
        json["other_links"] = file.other_links().into();
    }
    if !file.lost_ranges().is_empty() {
        let ranges = file.lost_ranges().iter();
        json["lost_ranges"] =
            ranges.map(|it| json!({ "offset": it.start, "length": it.end - it.start })).collect();
    }
    json
}

/// The reason's name in JSON, and its words.
fn reason(skipped: &Skipped) -> (&'static str, &'static str) {
    match skipped.reason() {
        SkipReason::Link => ("link", "a symbolic link"),
        SkipReason::Unreadable => ("unreadable", "it cannot be read, and is not protected"),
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

//! What the commands say about undo records.

use std::path::Path;

use serde_json::{Value, json};
use zech::undo::{Record, Recorded, Reverted, Undone};

use super::outcome::{Failure, Outcome, Status};
use super::show::{self, count, listed, put_path, size};

/// Adds the record that a repair of `target` has just written, if it wrote one.
pub fn with_recorded(outcome: Outcome, recorded: Option<&Recorded>, target: &Path) -> Outcome {
    let Some(recorded) = recorded else { return outcome };
    let mut json = record_json(recorded.record());
    json["replaced_bytes"] = recorded.replaced_bytes().into();
    let line = format!(
        "replaced or dropped {}; `zech repair {} --undo` takes this repair back, from {}",
        count(recorded.replaced_bytes(), "byte"),
        show::argument(target),
        show::path(recorded.record().path())
    );
    outcome.note("undo", json, &line).even_if_quiet()
}

/// Adds the records that lie about, so that they do not pile up unseen. `newest` has been told of.
pub fn with_records(outcome: Outcome, records: &[Record], newest: Option<&Recorded>) -> Outcome {
    let is_older = |record: &&Record| newest.is_none_or(|new| new.record().path() != record.path());
    let older: Vec<_> = records.iter().filter(is_older).collect();
    let (Some(first), Some(last)) = (older.first(), older.last()) else { return outcome };
    let names = match older.len() {
        1 => show::path(first.path()),
        _ => format!("{} to {}", show::path(first.path()), show::path(last.path())),
    };
    let line = format!(
        "earlier repairs left {} of {}: {names}; delete a record once you trust its repair",
        count(older.len() as u64, "undo record"),
        size(older.iter().map(|record| record.size()).sum())
    );
    outcome.note("undo_records", older.into_iter().map(record_json).collect(), &line)
}

fn record_json(record: &Record) -> Value {
    let mut json = json!({ "bytes": record.size() });
    put_path(&mut json, "path", record.path());
    json
}

/// The end of `repair --undo`, for a target of this `kind`.
pub fn undone(undone: Option<Undone>, target: &Path, kind: &str) -> Result<Outcome, Failure> {
    let name = show::path(target);
    let undone = undone.ok_or_else(|| {
        Failure::new(format!("{name} has no undo record, so there is no repair to take back"))
    })?;
    let record = show::path(undone.record().path());
    let mut lines = vec![match undone.is_complete() {
        true => format!("took back the last repair of {name}, and removed its record {record}"),
        false => format!("could not take back all of the last repair of {name}"),
    }];
    let (done, left): (Vec<_>, Vec<_>) =
        undone.paths().iter().partition(|(_, reverted)| reverted.is_settled());
    for (group, adjective) in [(left, "left alone"), (done, "put back")] {
        lines.extend(listed(&group, adjective, |(path, reverted)| {
            let line = format!("  {}: {}", show::path(path), describe(reverted).1);
            match reverted {
                Reverted::KeptAs(kept) => format!("{line} {}", show::path(kept)),
                _ => line,
            }
        }));
    }
    if !undone.is_complete() {
        lines.push(format!(
            "{record} is kept. Mend that and undo again, or move it away to reach an earlier repair."
        ));
    }
    let file = |(path, reverted): &(std::path::PathBuf, Reverted)| {
        let mut json = json!({ "state": describe(reverted).0 });
        put_path(&mut json, "path", path);
        match reverted {
            Reverted::Failed(cause) => json["error"] = cause.as_str().into(),
            Reverted::KeptAs(kept) => put_path(&mut json, "kept_as", kept),
            _ => {}
        }
        json
    };
    let json = json!({
        "kind": kind,
        "undone": record_json(undone.record()),
        "files": undone.paths().iter().map(file).collect::<Value>(),
    });
    let has_failed = undone.paths().iter().any(|(_, it)| matches!(it, Reverted::Failed(_)));
    let status = match (undone.is_complete(), has_failed) {
        (true, _) => Status::Undone,
        (_, true) => Status::Failed,
        _ => Status::Repairable,
    };
    Ok(Outcome::new(status, json).summary(lines.join("\n")).even_if_quiet())
}

/// Its name in JSON, and its words.
fn describe(reverted: &Reverted) -> (&'static str, &str) {
    match reverted {
        Reverted::Done => ("undone", "put back"),
        Reverted::Removed => ("removed", "removed, since the repair made it"),
        Reverted::Irreplaceable => {
            ("kept", "the repair made it, but it stays, since it could not be made again")
        }
        Reverted::KeptAs(_) => {
            ("undone", "put back; the repaired version could not be made again, so it is kept as")
        }
        Reverted::Unfinished => ("unfinished", "its repair was stopped; complete that first"),
        Reverted::Failed(cause) => ("failed", cause),
        _ => ("changed", "it has changed since, so it was left alone"),
    }
}

//! `zech repair` on a container.

use std::path::Path;

use zech::container::{self, Error, RepairOptions, Repaired};
use zech::files::undo::Recording;

use super::{decode_options, with_undo_records};
use crate::cli::Global;
use crate::cli::io::input::{self, Input};
use crate::cli::io::output::Destination;
use crate::cli::report::container_report::{Findings, failure};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show, undo_report};

/// Puts the restored container in the place of `target`.
pub fn replace(
    target: &Path,
    recording: Recording,
    bad_map: Option<&Path>,
    global: &Global,
) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(target))?;
    if !input.metadata.is_file() {
        return Err(failure(Error::NotAFile, &input, None));
    }
    let map = input::bad_map(bad_map)?;
    let bar = progress::bytes(global, "repairing", input.remaining());
    let mut options = RepairOptions::new()
        .decoding(decode_options(&map, global))
        .progress(move |done, _| bar.set_position(done));
    if recording == Recording::Off {
        options = options.without_undo();
    }
    let repaired = match container::repair_file(target, &options) {
        Ok(repaired) => repaired,
        Err(error) => return Ok(lost(&Findings::new(Err(error), &map, &input, None)?, &input)),
    };
    let findings = Findings::new(Ok(repaired.report().clone()), &map, &input, None)?;
    let outcome = match findings.status(Status::Repaired) {
        Status::Intact => {
            findings.outcome(Status::Intact, format!("{} is intact; nothing to repair", input.name))
        }
        _ => replaced(&findings, &repaired, target),
    };
    Ok(with_undo_records(outcome, &input, repaired.recorded()))
}

/// Writes the restored container to `destination`, and leaves `target` as it is.
pub fn copy(
    target: &Path,
    destination: Destination,
    bad_map: Option<&Path>,
    global: &Global,
) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(target))?;
    let map = input::bad_map(bad_map)?;
    let output = destination.open(Some(&input), global)?;
    let options = decode_options(&map, global);
    let bar = progress::bytes(global, "repairing", input.remaining());
    let reader = bar.wrap_read(input.rescued(&map));
    let result = output.syncing_early(|| container::repair(reader, output.writer(), &options))?;
    let findings = Findings::new(result, &map, &input, Some(&output))?;
    let status = findings.status(Status::Repaired);
    let summary = match status {
        Status::Lost => return Ok(lost(&findings, &input)),
        Status::Intact => format!("{} is intact; copied it to {}", input.name, output.name),
        _ => format!("restored {}; corrected {}", output.name, findings.damage()),
    };
    output.commit()?;
    Ok(findings.outcome(status, summary))
}

/// Takes back the last repair of `target`.
pub fn undo(target: &Path) -> Result<Outcome, Failure> {
    if input::named(Some(target)).is_none() {
        return Err(Failure::new("standard input has no undo record; name the repaired file"));
    }
    let undone = container::undo_repair(target).map_err(|error| {
        Failure::new(format!("cannot undo the repair of {}: {error}", show::path(target)))
    })?;
    undo_report::undone(undone, target, "container")
}

fn lost(findings: &Findings, input: &Input) -> Outcome {
    let consequence = "it was left as it is, and `zech decode --salvage` writes the rest";
    findings.outcome(Status::Lost, findings.losses(input, consequence))
}

fn replaced(findings: &Findings, repaired: &Repaired, target: &Path) -> Outcome {
    let summary = format!("restored {}; corrected {}", show::path(target), findings.damage());
    let outcome = findings.outcome(Status::Repaired, summary).even_if_quiet();
    let mut outcome = undo_report::with_recorded(outcome, repaired.recorded(), target);
    if let dropped @ 1.. = findings.surplus() {
        let line = format!("it is {} shorter than it was", show::count(dropped, "byte"));
        outcome = outcome.note("dropped_bytes", dropped.into(), &line);
    }
    if let Some(kept) = repaired.original() {
        let line =
            format!("the file held more than its frames, so it is kept as {}", show::path(kept));
        outcome = outcome.note("original_kept_as", kept.to_string_lossy().into(), &line);
    }
    if let links @ 1.. = repaired.other_links() {
        let line = format!(
            "the damaged bytes remain under {}; link again to mend that",
            show::count(links, "other hard link")
        );
        outcome = outcome.note("other_links", links.into(), &line);
    }
    outcome
}

//! `zech repair` on a container.

use std::io::Seek;
use std::path::Path;

use zech::container::{self, DecodeOptions};

use crate::cli::Global;
use crate::cli::commands::repair::{keep_surplus, noting};
use crate::cli::io::input::{self, Input};
use crate::cli::io::output::{Destination, Output};
use crate::cli::report::container_report::Findings;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::progress;

/// Writes the restored container to `destination`, or with none in the place of `target`.
pub fn run(
    target: &Path,
    destination: Option<Destination>,
    bad_map: Option<&Path>,
    global: &Global,
) -> Result<Outcome, Failure> {
    let is_copy = destination.is_some();
    let input = Input::open_binary(Some(target))?;
    let map = input::bad_map(bad_map)?;
    let options = DecodeOptions::new().bad_map(map.clone()).kernel(global.kernel);
    let pass = |verb, output: Option<&Output>| {
        let bar = progress::bytes(global, verb, input.remaining());
        let reader = bar.wrap_read(input.rescued(&map));
        let result = match output {
            Some(output) => container::repair(reader, output.writer(), &options),
            None => container::verify(reader, &options),
        };
        Findings::new(result, &map, &input, output)
    };

    let output = match destination {
        Some(destination) => destination.open(Some(&input), global)?,
        None => {
            refuse_special(&input)?;
            // Looking first spares an intact or a hopeless file the space and the writing.
            let findings = pass("verifying", None)?;
            if findings.status(Status::Repairable) != Status::Repairable {
                return Ok(outcome(&findings, &input, None));
            }
            (&input.file).rewind().map_err(|error| input.failure(&error))?;
            Output::replacing(target, &input)?
        }
    };
    let findings = pass("repairing", Some(&output))?;
    let mut outcome = outcome(&findings, &input, Some(&output));
    if is_copy && !findings.is_lost() {
        output.commit()?;
    } else if !findings.is_lost() {
        refuse_changed(target, &input)?;
        let restored = output.file.metadata().map_err(|error| output.failure(&error))?;
        outcome = noting(outcome, keep_surplus(target, restored.len())?);
        output.commit_like(&input)?;
        outcome = outcome.even_if_quiet();
    }
    Ok(outcome)
}

fn outcome(findings: &Findings, input: &Input, output: Option<&Output>) -> Outcome {
    let status = findings.status(Status::Repaired);
    let summary = match (status, output) {
        (Status::Lost, _) => findings
            .losses(input, "it was left as it is, and `zech decode --salvage` writes the rest"),
        (_, None) => format!("{} is intact; nothing to repair", input.name),
        (Status::Intact, Some(output)) => {
            format!("{} is intact; copied it to {}", input.name, output.name)
        }
        (_, Some(output)) => format!("restored {}; corrected {}", output.name, findings.damage()),
    };
    Outcome::new(status, findings.json()).summary(summary)
}

fn refuse_special(input: &Input) -> Result<(), Failure> {
    if input.metadata.is_file() {
        return Ok(());
    }
    Err(Failure::new(format!("{} is not a regular file, so name an output with -o", input.name)))
}

/// Replacing a file that something else is writing would lose what it wrote.
fn refuse_changed(path: &Path, input: &Input) -> Result<(), Failure> {
    let now = path.metadata().map_err(|error| input.failure(&error))?;
    if (now.len(), now.modified().ok()) == (input.metadata.len(), input.metadata.modified().ok()) {
        return Ok(());
    }
    let name = &input.name;
    Err(Failure::new(format!(
        "{name} changed during the repair and was left alone; try again when it is idle"
    )))
}

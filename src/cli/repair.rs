//! `zech repair`

use std::io::Seek;
use std::path::{Path, PathBuf};

use zech::container::{self, DecodeOptions};

use super::container_report::Findings;
use super::input::{self, Input};
use super::outcome::{Failure, Outcome, Status};
use super::output::{Destination, Output};
use super::{Global, progress};

/// Restore a container byte for byte; a failed or killed repair changes nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech repair photos.tar.zech
  zech repair /media/disc/photos.tar.zech -o photos.tar.zech")]
pub struct Args {
    /// The container, or - for standard input
    target: PathBuf,
    /// Write the restored container here, and leave TARGET as it is
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// A GNU ddrescue mapfile that tells which bytes were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let target = args.target.as_path();
    let is_copy = args.output.is_some() || input::named(Some(target)).is_none();
    let destination = is_copy.then(|| Destination::new(args.output.as_deref(), global));
    let input = Input::open_binary(Some(target))?;
    let map = input::bad_map(args.bad_map.as_deref())?;
    let options = DecodeOptions::new().bad_map(map.clone()).kernel(global.kernel);
    let pass = |verb, output: Option<&Output>| {
        let bar = progress::bytes(global, verb, input.remaining());
        let reader = bar.wrap_read(input.rescued(&map));
        let result = match output {
            Some(output) => container::repair(reader, &output.file, &options),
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
            Output::replacing(target, &input.metadata)?
        }
    };
    let findings = pass("repairing", Some(&output))?;
    let outcome = outcome(&findings, &input, Some(&output));
    if is_copy && !findings.is_lost() {
        output.commit()?;
    } else if !findings.is_lost() {
        refuse_changed(target, &input)?;
        output.commit_like(&input.metadata)?;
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

//! `zech verify`

use std::path::PathBuf;

use zech::container::{self, DecodeOptions};

use super::container_report::Findings;
use super::input::{self, Input};
use super::outcome::{Failure, Outcome, Status};
use super::{Global, progress};

/// Check a container, and say how much margin is left; writes nothing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zech verify photos.tar.zech")]
pub struct Args {
    /// The container, or - for standard input
    target: PathBuf,
    /// A GNU ddrescue mapfile that tells which bytes were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(&args.target))?;
    let map = input::bad_map(args.bad_map.as_deref())?;
    let options = DecodeOptions::new().bad_map(map.clone()).kernel(global.kernel);
    let bar = progress::bytes(global, "verifying", input.remaining());
    let result = container::verify(bar.wrap_read(input.rescued(&map)), &options);
    let findings = Findings::new(result, &map, &input, None)?;

    let (status, name, margin) =
        (findings.status(Status::Repairable), &input.name, findings.margin());
    let summary = match status {
        Status::Intact => format!("{name} is intact; {margin}"),
        Status::Lost => findings.losses(&input, "`zech decode --salvage` writes the rest"),
        _ => format!("{name} has {}; {margin}; `zech repair` restores it", findings.damage()),
    };
    Ok(Outcome::new(status, findings.json()).summary(summary))
}

//! `zech decode`

use std::path::{Path, PathBuf};

use zech::container;

use super::container::decode_options;
use crate::cli::Global;
use crate::cli::io::input::{self, Input};
use crate::cli::io::output::Destination;
use crate::cli::io::side_files::{refuse_clashes, source};
use crate::cli::report::container_report::Findings;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show};

/// Recover the data of a container
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech decode photos.tar.zech
  zech decode disk.img --bad-map disk.map --salvage -o photos.tar")]
pub struct Args {
    /// The container [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Where to write [default: IN without .zech, or standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// If data is lost, write all the rest at its right offset, and list what is not vouched for
    #[arg(long)]
    salvage: bool,
    /// A GNU ddrescue mapfile that tells which bytes of IN were unreadable
    #[arg(long, value_name = "FILE")]
    bad_map: Option<PathBuf>,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let path = args.input.as_deref();
    let destination = Destination::or_named_after(args.output.as_deref(), path, global, data_name);
    // That the input is missing matters more than what the output would be called.
    let input = Input::open_binary(path)?;
    let map = input::bad_map(args.bad_map.as_deref())?;
    let destination = destination?;
    let map_path = args.bad_map.as_deref().map(source);
    refuse_clashes(&[("--bad-map", map_path), ("the output", Some(destination.path()))])?;
    let output = destination.open(Some(&input), global)?;

    let options = decode_options(&map, global).salvage(args.salvage);
    let bar = progress::bytes(global, "decoding", input.remaining());
    let reader = bar.wrap_read(input.rescued(&map));
    let result = output.syncing_early(|| container::decode(reader, output.writer(), &options))?;
    let findings = Findings::new(result, &map, &input, Some(&output))?;

    let status = findings.status(Status::Repaired);
    let joined = match findings.report.containers() {
        ..=1 => String::new(),
        count => format!(" from {count} joined containers"),
    };
    let decoded =
        format!("decoded {}{joined} to {}", show::size(findings.report.data_len()), output.name);
    let summary = match status {
        Status::Intact => format!("{decoded}; no damage found"),
        Status::Lost if args.salvage => {
            findings.losses(&input, &format!("the rest is in {}", output.name))
        }
        Status::Lost if output.is_direct() => {
            findings.losses(&input, "the output stops before it, but --salvage goes on")
        }
        Status::Lost => {
            findings.losses(&input, "nothing was written, but --salvage writes the rest")
        }
        _ => format!("{decoded}; corrected {}", findings.damage()),
    };
    if args.salvage || !findings.is_lost() {
        output.commit()?;
    }
    Ok(findings.outcome(status, summary))
}

fn data_name(container: &Path) -> Result<PathBuf, Failure> {
    if container.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zech")) {
        return Ok(container.with_extension(""));
    }
    let name = show::path(container);
    Err(Failure::new(format!("{name} does not end in .zech, so name the output with -o")))
}

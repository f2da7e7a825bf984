//! `zech info`

use std::path::PathBuf;

use zech::sidecar::{self, RepairOptions};

use super::container;
use crate::cli::Global;
use crate::cli::io::target;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show::{count, exact_size, shortening, size};
use crate::cli::report::{show, sidecar_report};

/// Show the parameters of a container or a sidecar, and what damage it survives
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  zech info photos.tar.zech\n  zech info photos.zpar")]
pub struct Args {
    /// A container, a sidecar, or what a sidecar protects; - is a container on standard input
    target: PathBuf,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    if let Some(found) = target::protection(&args.target, None)? {
        return found.with(RepairOptions::new(), None, global, |sidecar| {
            let (info, name) = (sidecar.info(), show::path(&found.sidecar));
            let version = info.format_version();
            let text =
                format!("{name}: zech sidecar, format {version}\n{}", describe_sidecar(&info));
            Ok(Outcome::new(Status::Intact, sidecar_report::info_json(&info)).result(text))
        });
    }
    container::info::run(&args.target, global)
}

fn describe_sidecar(info: &sidecar::Info) -> String {
    let name = show::path(info.name());
    let what = match info.folders() {
        0 => format!("the file {name}"),
        all => {
            let (files, folders) = (count(info.files(), "file"), count(all - 1, "folder"));
            format!("the folder {name}, with {files} and {folders} in it")
        }
    };
    let growth = sidecar_report::overhead(info)
        .map_or(String::new(), |share| format!(", {:.1}% of the data", 100.0 * share));
    let (code @ (n, k), short @ (short_n, short_k)) = (info.code(), info.shortened_code());
    let parity = short_n - short_k;
    format!(
        "  protects   {what}
  data       {}
  sidecar    {}{growth}
  code       RS({n},{k}) over GF(2^{}){}
  layout     {} of parity, in sectors of {}
  survives   the loss of any one stretch of {}, deleted files included,
             or {} or {parity} missing ones in each codeword of {short_n},
             or a mix of the two; renamed files and shifted data cost next to nothing
  index      the names and checksums survive the loss of {:.0}% of the sidecar
",
        exact_size(info.data_len()),
        exact_size(info.sidecar_len()),
        info.field(),
        shortening(code, short),
        size(info.parity_len()),
        size(info.sector_len() as u64),
        size(info.burst()),
        count(parity as u64 / 2, "wrong symbol"),
        (100.0 * info.index_tolerance()).floor(),
    )
}

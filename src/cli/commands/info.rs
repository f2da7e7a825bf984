//! `zech info`

use std::path::PathBuf;

use zech::container::{self, DecodeOptions, Info};
use zech::media::BadMap;
use zech::sidecar::{self, RepairOptions};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::io::target;
use crate::cli::report::container_report::{failure, info_json, overhead};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show::{count, size};
use crate::cli::report::{progress, show, sidecar_report};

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
    let input = Input::open_binary(Some(&args.target))?;
    let map = BadMap::new();
    let options = DecodeOptions::new().bad_map(map.clone()).kernel(global.kernel);
    let bar = progress::bytes(global, "reading", input.remaining());
    let infos = container::inspect(bar.wrap_read(input.rescued(&map)), &options)
        .map_err(|error| failure(error, &input, None))?;

    let mut report = info_json(&infos[0]);
    report["joined"] = infos[1..].iter().map(info_json).collect();
    let blocks = (1..).zip(&infos).map(|(number, info)| {
        let which =
            if infos.len() > 1 { format!(" {number} of {}", infos.len()) } else { String::new() };
        format!(
            "{}: zech container{which}, format {}\n{}",
            input.name,
            info.format_version(),
            describe(info)
        )
    });
    let is_cut = infos.iter().any(|info| info.data_len().is_none());
    let outcome = Outcome::new(if is_cut { Status::Lost } else { Status::Intact }, report);
    Ok(outcome.result(blocks.collect::<Vec<_>>().join("\n")))
}

fn exact(len: u64) -> String {
    if len < 1024 { size(len) } else { format!("{} ({})", size(len), count(len, "byte")) }
}

fn shortening(code: (usize, usize), short @ (n, k): (usize, usize)) -> String {
    if short == code { String::new() } else { format!(", shortened to RS({n},{k})") }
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
        exact(info.data_len()),
        exact(info.sidecar_len()),
        info.field(),
        shortening(code, short),
        size(info.parity_len()),
        size(info.sector_len() as u64),
        size(info.burst()),
        count(parity as u64 / 2, "wrong symbol"),
        (100.0 * info.index_tolerance()).floor(),
    )
}

fn describe(info: &Info) -> String {
    let exact =
        |len: Option<u64>| len.map_or("unknown, since the container's end is lost".into(), exact);
    let growth =
        overhead(info).map_or(String::new(), |share| format!(", {:.1}% overhead", 100.0 * share));
    let ((n, k), short @ (short_n, short_k)) = (info.code(), info.shortened_code());
    let shortened = shortening((n, k), short);
    let windows = info.windows().map_or("windows".into(), |windows| count(windows, "window"));
    let remainder = if info.windows() == Some(1) { "" } else { " (the last up to twice that)" };
    let parity = short_n - short_k;
    format!(
        "  data       {}
  container  {}{growth}
  code       RS({n},{k}) over GF(2^{}){shortened}
  layout     {windows} of {}{remainder}, in frames of {}
  survives   in each window, the loss of any one stretch of {} ({:.1}% of it),
             or {} or {parity} missing ones in each codeword of {short_n},
             or a mix of the two
  memory     up to {} to decode
",
        exact(info.data_len()),
        exact(info.container_len()),
        info.field(),
        size(info.window_len()),
        size(info.frame_len() as u64),
        size(info.burst()),
        (1000.0 * info.burst() as f64 / info.window_len() as f64).floor() / 10.0,
        count(parity as u64 / 2, "wrong symbol"),
        size(info.decode_memory()),
    )
}

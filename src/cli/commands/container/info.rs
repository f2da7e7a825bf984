//! `zech info` on a container.

use std::path::Path;

use zech::container::{self, Info};
use zech::media::BadMap;

use super::{decode_options, with_undo_records};
use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::report::container_report::{failure, info_json, overhead};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::progress;
use crate::cli::report::show::{count, exact_size, shortening, size};

pub fn run(target: &Path, global: &Global) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(target))?;
    let map = BadMap::new();
    let options = decode_options(&map, global);
    let bar = progress::bytes(global, "reading", input.remaining());
    let infos = container::inspect(bar.wrap_read(input.rescued(&map)), &options)
        .map_err(|error| failure(error, &input, None))?;

    let mut report = info_json(&infos[0]);
    report["joined"] = infos[1..].iter().map(info_json).collect();
    report["checked"] = false.into();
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
    let text = blocks.collect::<Vec<_>>().join("\n");
    let outcome = outcome.result(text + "  checked    nothing; `zech verify` checks the data\n");
    Ok(with_undo_records(outcome, &input, None))
}

fn describe(info: &Info) -> String {
    let exact = |len: Option<u64>| {
        len.map_or("unknown, since the container's end is lost".into(), exact_size)
    };
    let growth =
        overhead(info).map_or(String::new(), |share| format!(", {:.1}% overhead", 100.0 * share));
    let (n, k) = info.code();
    let short @ (short_n, short_k) = info.shortened_code();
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

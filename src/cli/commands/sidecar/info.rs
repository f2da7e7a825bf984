//! `zech info` on a sidecar.

use serde_json::json;
use zech::sidecar::{Info, RepairOptions};

use crate::cli::Global;
use crate::cli::io::target::{self, Protection};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show::{self, count, exact_size, put_path, shortening, size};
use crate::cli::report::{sidecar_report, undo_report};

/// What to list after the parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    None,
    Files,
}

pub fn info(found: &Protection, listing: Listing, global: &Global) -> Result<Outcome, Failure> {
    found.with(target::complete(RepairOptions::new(), None, global)?, |sidecar| {
        let info = sidecar.info();
        let name = show::path(&found.sidecar);
        let mut text =
            format!("{name}: zech sidecar, format {}\n{}", info.format_version(), describe(&info));
        let mut report = sidecar_report::info_json(&info);
        report["checked"] = false.into();
        if listing == Listing::Files && global.json {
            let file = |(path, len)| {
                let mut file = json!({ "bytes": len });
                put_path(&mut file, "path", path);
                file
            };
            report["files"] = sidecar.files().map(file).collect();
        } else if listing == Listing::Files {
            text.extend(
                sidecar.files().map(|(path, len)| format!("{len:>14}  {}\n", show::path(path))),
            );
        }
        let records = sidecar.undo_records().map_err(|error| found.failure(error))?;
        Ok(undo_report::with_records(
            Outcome::new(Status::Intact, report).result(text),
            &records,
            None,
        ))
    })
}

fn describe(info: &Info) -> String {
    let name = show::path(info.name());
    let mut what = match info.folders() {
        0 => format!("the file {name}"),
        all => format!(
            "the folder {name}, with {} and {} in it",
            count(info.files(), "file"),
            count(all - 1, "folder")
        ),
    };
    if !info.excludes().is_empty() {
        let patterns: Vec<_> = info.excludes().iter().map(|it| show::path(it.as_ref())).collect();
        what += &format!("\n  excludes   {}", patterns.join(" "));
    }
    let growth = sidecar_report::overhead(info)
        .map_or(String::new(), |share| format!(", {:.1}% of the data", 100.0 * share));
    let code @ (n, k) = info.code();
    let short @ (short_n, _) = info.shortened_code();
    let (left, parity) = info.margin();
    let errors = count(left as u64 / 2, "wrong symbol");
    let burst = size(info.burst());
    let (pools, survives) = match info.is_amended() {
        false => (
            String::new(),
            format!(
                "the loss of any one stretch of {burst}, deleted files included,
             or {errors} or {left} missing ones in each codeword of {short_n},"
            ),
        ),
        true => (
            format!(", in {}", count(info.segments() as u64, "segment")),
            format!(
                "the loss of any one file of up to {burst}, or of such a stretch in one,
             or {errors} or {left} missing ones in the codewords that have least to
             spare, where deleted and edited files take {} of the {parity} parity symbols,",
                parity - left
            ),
        ),
    };
    format!(
        "  protects   {what}
  data       {}
  sidecar    {}{growth}
  code       RS({n},{k}) over GF(2^{}){}
  layout     {} of parity{pools}, in sectors of {}
  survives   {survives}
             or a mix of the two; renamed files and shifted data cost next to nothing
  index      the names and checksums survive the loss of {:.0}% of the sidecar
",
        exact_size(info.data_len()),
        exact_size(info.sidecar_len()),
        info.field(),
        shortening(code, short),
        size(info.parity_len()),
        size(info.sector_len() as u64),
        (100.0 * info.index_tolerance()).floor(),
    )
}

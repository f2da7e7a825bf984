//! `zech verify` on a container.

use std::path::Path;

use zech::container;

use super::{decode_options, with_undo_records};
use crate::cli::Global;
use crate::cli::io::input::{self, Input};
use crate::cli::report::container_report::Findings;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show};

pub fn run(target: &Path, bad_map: Option<&Path>, global: &Global) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(target))?;
    let map = input::bad_map(bad_map)?;
    let options = decode_options(&map, global);
    let bar = progress::bytes(global, "verifying", input.remaining());
    let result = container::verify(bar.wrap_read(input.rescued(&map)), &options);
    let findings = Findings::new(result, &map, &input, None)?;

    let status = findings.status(Status::Repairable);
    let name = &input.name;
    let margin = findings.margin();
    let summary = match status {
        Status::Intact => format!("{name} is intact; {margin}"),
        Status::Lost => findings.losses(&input, "`zech decode --salvage` writes the rest"),
        _ => {
            let advice = match findings.surplus() {
                0 => "restores it".into(),
                surplus => format!("restores it, and drops {}", show::count(surplus, "other byte")),
            };
            format!("{name} has {}; {margin}; `zech repair` {advice}", findings.damage())
        }
    };
    Ok(with_undo_records(findings.outcome(status, summary), &input, None))
}

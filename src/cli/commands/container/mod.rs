//! What `verify`, `repair` and `info` do when their target is a container.

pub(super) mod info;
pub(super) mod repair;
pub(super) mod verify;

use zech::container::{self, DecodeOptions};
use zech::media::BadMap;
use zech::undo::Recorded;

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::report::outcome::Outcome;
use crate::cli::report::undo_report;

/// What the global flags and a map of bad sectors ask of every pass over a container.
pub fn decode_options(map: &BadMap, global: &Global) -> DecodeOptions {
    let options = DecodeOptions::new().bad_map(map.clone()).kernel(global.kernel);
    match global.memory {
        Some(bytes) => options.memory(bytes),
        None => options,
    }
}

/// Adds the undo records beside the input, other than the `newest`.
fn with_undo_records(outcome: Outcome, input: &Input, newest: Option<&Recorded>) -> Outcome {
    // The job is done whether or not its folder can be listed.
    let records = input.path.as_ref().and_then(|path| container::undo_records(path).ok());
    undo_report::with_records(outcome, &records.unwrap_or_default(), newest)
}

//! `zech info` and `zech verify` on one share.

use std::path::Path;

use serde_json::{Value, json};
use zech::shares::{self, Error, JoinOptions, ShareInfo};

use super::given::has_zfec_ending;
use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show};

/// For a command that cannot work on a share.
pub fn refusal(target: &Path) -> Failure {
    Failure::new(format!(
        "{} is one share of a set, which is mended as a whole; give all its shares to `zech join \
         --rebuild DIR`",
        show::path(target)
    ))
}

pub fn info(target: &Path, global: &Global) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(target))?;
    let share = shares::inspect(input.reader(), &JoinOptions::new().kernel(global.kernel));
    let share = share.map_err(|error| failure(error, target, &input))?;
    let unknown = || "unknown, since the share's end is lost".into();
    let text = format!(
        "{}: zech {}, format {}
  data       {}
  set        {}
  survives   the loss of any {}: any {} restore the data,
             and those beyond that mend damage in the others
",
        input.name,
        which(&share),
        share.format_version(),
        share.data_len().map_or_else(unknown, show::exact_size),
        set(&share).unwrap_or_else(unknown),
        show::count(share.parity_shares() as u64, "share"),
        share.data_shares(),
    );
    let status = if share.data_len().is_some() { Status::Intact } else { Status::Repairable };
    Ok(Outcome::new(status, share_json(&share)).result(text))
}

pub fn verify(target: &Path, global: &Global) -> Result<Outcome, Failure> {
    let input = Input::open_binary(Some(target))?;
    let bar = progress::bytes(global, "verifying", input.remaining());
    let options = JoinOptions::new().kernel(global.kernel);
    let share = shares::verify(bar.wrap_read(input.reader()), &options);
    let share = share.map_err(|error| failure(error, target, &input))?;
    let (status, verdict) = match share.is_intact() {
        Some(true) => (Status::Intact, "is intact; `zech join --check` checks the whole set"),
        _ => (
            Status::Repairable,
            "is damaged; give all shares to `zech join --check` to learn if the others can mend \
             it, and to `zech join --rebuild DIR` to do so",
        ),
    };
    let text = format!("{}, {}, {verdict}", input.name, which(&share));
    Ok(Outcome::new(status, share_json(&share)).result(text))
}

fn which(share: &ShareInfo) -> String {
    format!("share {} of {}", share.index() + 1, share.data_shares() + share.parity_shares())
}

/// What all shares of one set have in common.
fn set(share: &ShareInfo) -> Option<String> {
    share.fingerprint().map(|hash| format!("{hash:032x}"))
}

fn share_json(share: &ShareInfo) -> Value {
    json!({
        "kind": "share",
        "format_version": share.format_version(),
        "share": share.index() + 1,
        "data_shares": share.data_shares(),
        "parity_shares": share.parity_shares(),
        "data_bytes": share.data_len(),
        "set": set(share),
        "checked": share.is_intact().is_some(),
    })
}

fn failure(error: Error, target: &Path, input: &Input) -> Failure {
    match error {
        Error::Read(error) => input.failure(&error),
        Error::NoShares if has_zfec_ending(target) => Failure::new(format!(
            "{} is named as zfec's shares are, and one alone has nothing to check; give all of \
             them to `zech join --check`",
            input.name
        )),
        other => Failure::new(format!("{}: {other}", input.name)),
    }
}

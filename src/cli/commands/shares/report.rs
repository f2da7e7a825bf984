//! What the commands on shares say. People count shares from 1, as the file names do; zfec's count
//! from 0.

use std::path::PathBuf;

use serde_json::{Value, json};
use zech::shares::{Error, Format, Info, Report, State};

use super::given::Given;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show;

pub fn info_json(info: &Info) -> Value {
    let mut json = json!({
        "kind": if info.format() == Format::Zfec { "zfec shares" } else { "shares" },
        "data_shares": info.data_shares(),
        "parity_shares": info.parity_shares(),
        "name": null,
    });
    if let Some(name) = info.name() {
        show::put_path(&mut json, "name", name.as_ref());
    }
    json
}

pub fn paths_json(paths: &[PathBuf]) -> Value {
    let entry = |path: &PathBuf| {
        let mut entry = json!({});
        show::put_path(&mut entry, "path", path);
        entry
    };
    paths.iter().map(entry).collect()
}

/// Tells of the files that were renamed to make way for new shares.
pub fn noting_kept(outcome: Outcome, kept: &[PathBuf]) -> Outcome {
    if kept.is_empty() {
        return outcome;
    }
    let line = |path: &PathBuf| format!("  the earlier file is now {}", show::path(path));
    let lines = show::listed(kept, "earlier files", line).join("\n");
    outcome.note("kept", paths_json(kept), &lines).even_if_quiet()
}

/// The end of a pass that did not get through. `consequence` says what became of the output.
pub fn stopped(error: Error, given: &Given, consequence: &str) -> Result<Outcome, Failure> {
    let report = match error {
        Error::Lost(report) => report,
        Error::TwoSets { ref sets, .. } => {
            let [one, other] = [0, 1].map(|set| show::path(&given.paths[sets[set][0]]));
            return Err(Failure::new(format!("{error}, either {one}'s or {other}'s")));
        }
        other => {
            let unopened = given.inputs.iter().filter_map(|input| input.as_ref().err());
            let lines = unopened.fold(other.to_string(), |lines, line| lines + "\n  " + line);
            return Err(Failure::new(lines));
        }
    };
    let info = report.info();
    let found = info.shares() - report.missing().len();
    let needed = info.data_shares();
    let cause = if found < needed {
        format!(
            "too few shares: it takes {needed} of the {}, and {found} were found",
            info.shares()
        )
    } else if info.format() == Format::Zfec {
        "the shares disagree, and too few are spare to tell which are right".into()
    } else {
        "the shares are too damaged".into()
    };
    let extent = match report.data_len() {
        0 => String::new(),
        len => format!(" past the first {} of the data", show::size(len)),
    };
    let headline = format!("{cause}{extent}; {consequence}");
    Ok(Findings::new(&report, given).outcome(Status::Lost, &headline, None))
}

/// A report, with the names of the files.
pub struct Findings<'a> {
    report: &'a Report,
    given: &'a Given<'a>,
}

impl<'a> Findings<'a> {
    pub fn new(report: &'a Report, given: &'a Given) -> Self {
        Self { report, given }
    }

    pub fn has_damage(&self) -> bool {
        self.report.inputs().iter().any(|input| input.state() == State::Damaged)
    }

    pub fn advice(&self) -> Option<&'static str> {
        if self.report.missing_or_damaged().is_empty() {
            let advice =
                "each damaged share has an intact copy among the others; move that in its place";
            self.has_damage().then_some(advice)
        } else {
            Some("`zech join --rebuild DIR` writes missing and damaged shares again")
        }
    }

    pub fn outcome(&self, status: Status, headline: &str, advice: Option<&str>) -> Outcome {
        let report = self.report;
        let places = 0..report.inputs().len();
        let remarks = Vec::from_iter(places.clone().filter_map(|place| self.remark(place)));
        let mut lines = vec![headline.to_owned()];
        lines.extend(show::listed(&remarks, "files", |remark| format!("  {remark}")));
        let missing = Vec::from_iter(report.missing().into_iter().map(|index| self.number(index)));
        if !missing.is_empty() {
            let numbers = Vec::from_iter(missing.iter().map(usize::to_string)).join(", ");
            let shares = if missing.len() == 1 { "share" } else { "shares" };
            lines.push(format!("  missing: {shares} {numbers} of {}", report.info().shares()));
        }
        let is_unchecked = !report.is_checked() && status != Status::Lost;
        if is_unchecked {
            let cause = "no spare share was left to check with, and zfec keeps no checksum";
            lines.push(format!("{cause}: a corrupt share would have gone unnoticed"));
        }
        lines.extend(advice.map(Into::into));

        let mut json = info_json(report.info());
        json["data_bytes"] = report.data_len().into();
        json["checked"] = report.is_checked().into();
        json["shares"] = places.map(|place| self.entry(place)).collect();
        json["missing"] = missing.into();
        let outcome = Outcome::new(status, json).summary(lines.join("\n"));
        if is_unchecked || !remarks.is_empty() { outcome.even_if_quiet() } else { outcome }
    }

    fn number(&self, index: usize) -> usize {
        index + usize::from(self.report.info().format() != Format::Zfec)
    }

    /// Why a file could not be opened, or read to its end.
    fn error(&self, place: usize) -> Option<String> {
        let name = show::path(&self.given.paths[place]);
        let failed = self.report.inputs()[place].error();
        let unopened = self.given.inputs[place].as_ref().err().cloned();
        unopened.or(failed.map(|error| format!("cannot read all of {name}: {error}")))
    }

    fn remark(&self, place: usize) -> Option<String> {
        let is_zfec = self.report.info().format() == Format::Zfec;
        let what = match self.report.inputs()[place].state() {
            State::Intact => return None,
            State::Damaged if is_zfec => "is corrupt",
            State::Damaged => "is damaged",
            State::Foreign => "is a share of another file or version, and was left out",
            State::Unreadable => "is unreadable",
            _ => "holds no share, and was left out",
        };
        self.error(place).or(Some(format!("{} {what}", show::path(&self.given.paths[place]))))
    }

    fn entry(&self, place: usize) -> Value {
        let input = &self.report.inputs()[place];
        let state = match input.state() {
            _ if self.given.inputs[place].is_err() => "unreadable",
            State::Intact => "intact",
            State::Damaged => "damaged",
            State::Foreign => "foreign",
            State::Unreadable => "unreadable",
            _ => "unrecognised",
        };
        let share = input.index().map(|index| self.number(index));
        let mut entry = json!({ "state": state, "share": share, "error": self.error(place) });
        show::put_path(&mut entry, "path", &self.given.paths[place]);
        entry
    }
}

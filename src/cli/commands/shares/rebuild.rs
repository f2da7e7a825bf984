//! `zech join --rebuild`: one pass finds the shares that are missing or damaged, and another writes
//! them.

use std::path::Path;

use zech::files::{self, Folder};
use zech::shares::{Error, Report, State};

use super::given::Given;
use super::join::data_name;
use super::outputs::{self, ShareFile, Taken};
use super::report::{self, Findings};
use crate::cli::Global;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show;

const NOTHING_WRITTEN: &str = "nothing was written";

pub fn run(given: &Given, folder: &Path, global: &Global) -> Result<Outcome, Failure> {
    outputs::expect_folder(folder)?;
    given.rewind()?;
    let report = match given.start("checking", global).and_then(|joiner| joiner.verify()) {
        Ok(report) => report,
        Err(error) => return report::stopped(error, given, NOTHING_WRITTEN),
    };
    let findings = Findings::new(&report, given);
    let name = data_name(report.info(), given).unwrap_or("data".as_ref());
    let open = |index: usize| {
        let path = folder.join(report.info().file_name(name, index));
        let taken = what_becomes_of(&path, index, &report, given, global);
        let model = given.model(Some(&path));
        Ok((index, ShareFile::open(path, taken, model)?))
    };
    let mut files =
        report.missing_or_damaged().into_iter().map(open).collect::<Result<Vec<_>, Failure>>()?;
    if files.is_empty() {
        // All may look right because of a run that was stopped before its last sync.
        Folder::open(folder).and_then(|it| it.sync()).map_err(files::Error::writing(folder))?;
        let outcome =
            findings.outcome(Status::Intact, "no share needs rebuilding", findings.advice());
        return Ok(outcome.note("written", report::paths_json(&[]), NOTHING_WRITTEN));
    }

    given.rewind()?;
    match given.start("rebuilding", global).and_then(|joiner| joiner.rebuild(&mut files)) {
        Ok(again) if again.fingerprint() == report.fingerprint() => {}
        Err(Error::WriteShare(index, error)) => {
            let (_, file) = files.iter().find(|file| file.0 == index).expect("it was an output");
            return Err(file.failure(&error));
        }
        _ => {
            let cause = "the shares read differently the second time";
            return Err(Failure::new(format!("{cause}, and {NOTHING_WRITTEN}; try again")));
        }
    }
    let paths = Vec::from_iter(files.iter().map(|(_, file)| file.path.clone()));
    let kept = outputs::commit(files.into_iter().map(|(_, file)| file).collect())?;

    let headline = format!("rebuilt {}", show::count(paths.len() as u64, "share"));
    let lines = show::listed(&paths, "written", |path| format!("  wrote {}", show::path(path)));
    let advice =
        (paths.len() > 1).then_some("these now lie on one disk; give each a disk of its own");
    let outcome = findings.outcome(Status::Repaired, &headline, advice);
    let outcome = outcome.note("written", report::paths_json(&paths), &lines.join("\n"));
    Ok(report::noting_kept(outcome, &kept))
}

/// A given file that has a share's name is kept, since it may hold what no other does. Only with
/// `--force` is a damaged copy of that very share dropped.
fn what_becomes_of(
    path: &Path,
    index: usize,
    report: &Report,
    given: &Given,
    global: &Global,
) -> Taken {
    match given.find(path).map(|place| &report.inputs()[place]) {
        None => Taken::by_flag(global),
        Some(input)
            if global.force && input.state() == State::Damaged && input.index() == Some(index) =>
        {
            Taken::Replace
        }
        Some(_) => Taken::SetAside,
    }
}

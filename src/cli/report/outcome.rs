//! How a command ends: its report, its message and its exit code.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Value, json};
use zech::files;

use super::show;
use crate::cli::Global;

/// What a shell reports for a command that SIGPIPE ended.
const CLOSED_PIPE: u8 = 141;

/// The state of the data when a command has done its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Intact,
    Repaired,
    Lost,
    Repairable,
    /// A repair was taken back.
    Undone,
    /// An error kept a part of the work from being done.
    Failed,
}

impl Status {
    fn name_and_code(self) -> (&'static str, u8) {
        match self {
            Self::Intact => ("intact", 0),
            Self::Repaired => ("repaired", 0),
            Self::Lost => ("lost", 1),
            Self::Repairable => ("repairable", 3),
            Self::Undone => ("undone", 0),
            Self::Failed => ("error", 2),
        }
    }
}

/// What a command has to say. `--json` prints the report in place of the result and the summary.
pub struct Outcome {
    status: Status,
    report: Value,
    result: String,
    summary: String,
    is_summary_essential: bool,
}

impl Outcome {
    /// `report` is a JSON object; `status` is added to it.
    pub fn new(status: Status, report: Value) -> Self {
        Self {
            status,
            report,
            result: String::new(),
            summary: String::new(),
            is_summary_essential: false,
        }
    }

    /// Text for standard output: what the user asked to see.
    pub fn result(self, result: impl Into<String>) -> Self {
        Self { result: result.into(), ..self }
    }

    /// Adds a key to the report, and a line to the summary.
    pub fn note(mut self, key: &str, value: Value, line: &str) -> Self {
        self.report[key] = value;
        self.summary = [&self.summary, line].join("\n").trim_start().into();
        self
    }

    /// Text for standard error. `--quiet` drops it when the exit code is 0.
    pub fn summary(self, summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), ..self }
    }

    /// Prints the summary under `--quiet` too: it tells of a change to the user's files, or warns.
    pub fn even_if_quiet(self) -> Self {
        Self { is_summary_essential: true, ..self }
    }
}

/// Why a command could not do its work.
#[derive(Debug)]
pub enum Failure {
    /// The cause, and the way out.
    Message(String),
    /// The reader of an output left before all of it was written. The job is not done.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// "cannot `action` `name`: `error`", and the way out where one is known.
    pub fn io(action: &str, name: impl Display, error: &io::Error) -> Self {
        let advice = match error.kind() {
            ErrorKind::BrokenPipe => return Self::ClosedPipe,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                "; the disk is full, so free some space or write elsewhere"
            }
            ErrorKind::ReadOnlyFilesystem | ErrorKind::FileTooLarge => "; write elsewhere with -o",
            ErrorKind::NotFound | ErrorKind::NotADirectory => "; check the path",
            ErrorKind::PermissionDenied => "; check its permissions",
            _ => "",
        };
        Self::new(format!("cannot {action} {name}: {error}{advice}"))
    }

    /// Something else wrote to a file that was about to be replaced.
    pub fn changed(name: impl Display) -> Self {
        Self::new(format!("{name} changed meanwhile and was left alone; try again when it is idle"))
    }
}

impl From<files::Error> for Failure {
    fn from(error: files::Error) -> Self {
        match error {
            files::Error::Read(path, error) => Self::io("read", show::path(&path), &error),
            files::Error::Write(path, error) => Self::io("write", show::path(&path), &error),
            files::Error::Changed(path) => Self::changed(show::path(&path)),
            other => Self::new(other),
        }
    }
}

/// Runs `job` on each path, whatever became of those before. The status is the worst, and JSON has
/// each path's usual report under `targets`. One path gives just its own.
pub fn for_each(
    paths: &[PathBuf],
    global: &Global,
    job: impl Fn(&Path) -> Result<Outcome, Failure>,
) -> Result<Outcome, Failure> {
    const BEST_FIRST: [Status; 6] = [
        Status::Intact,
        Status::Undone,
        Status::Repaired,
        Status::Repairable,
        Status::Failed,
        Status::Lost,
    ];
    if let [path] = paths {
        return job(path);
    }
    let mut worst = 0;
    let mut targets = Vec::new();
    for path in paths {
        let mut outcome = match job(path) {
            Err(Failure::Message(message)) => {
                Outcome::new(Status::Failed, json!({ "error": message })).summary(message)
            }
            other => other?,
        };
        worst = worst.max(BEST_FIRST.iter().position(|&it| it == outcome.status).unwrap_or(0));
        if global.json {
            outcome.report["status"] = outcome.status.name_and_code().0.into();
            show::put_path(&mut outcome.report, "target", path);
            targets.push(outcome.report);
        } else {
            announce(outcome, global)?;
        }
    }
    Ok(Outcome::new(BEST_FIRST[worst], json!({ "targets": targets })))
}

/// Prints what there is to say, and picks the exit code.
pub fn conclude(result: Result<Outcome, Failure>, global: &Global) -> ExitCode {
    let failure = match result.and_then(|outcome| announce(outcome, global)) {
        Ok(code) => return code.into(),
        Err(Failure::ClosedPipe) => return CLOSED_PIPE.into(),
        Err(Failure::Message(message)) => message,
    };
    // With nowhere left to complain, the exit code has to do.
    if global.json {
        let _ = print_json(&json!({ "status": "error", "error": failure }), global);
    }
    if !(global.json && global.stdout_is_reserved()) {
        let _ = print(io::stderr(), &format!("zech: {failure}"));
    }
    2.into()
}

fn announce(outcome: Outcome, global: &Global) -> Result<u8, Failure> {
    let Outcome { status, mut report, result, summary, is_summary_essential } = outcome;
    let (name, code) = status.name_and_code();
    let printed = if global.json {
        report["status"] = name.into();
        print_json(&report, global)
    } else {
        let printed = print(io::stdout(), &result);
        if !summary.is_empty() && (!global.quiet || code != 0 || is_summary_essential) {
            let _ = print(io::stderr(), &format!("zech: {summary}"));
        }
        printed
    };
    match printed.map_err(|error| Failure::io("write", "the report", &error)) {
        Ok(()) => Ok(code),
        // Bad news about the data matters more than a reader that left early.
        Err(Failure::ClosedPipe) if code != 0 => Ok(code),
        Err(failure) => Err(failure),
    }
}

fn print_json(report: &Value, global: &Global) -> io::Result<()> {
    let text = format!("{report:#}");
    if global.stdout_is_reserved() {
        print(io::stderr(), &text)
    } else {
        print(io::stdout(), &text)
    }
}

/// In one write, so that the commands of a pipeline do not mix their lines.
fn print(mut stream: impl Write, text: &str) -> io::Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    stream.write_all(format!("{}\n", text.trim_end_matches('\n')).as_bytes())?;
    stream.flush()
}

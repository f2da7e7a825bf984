//! Logs, tables and plots: what a command writes beside its main output.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use zech::files::real_path;

use super::input::Input;
use super::output::{Destination, Output};
use crate::cli::Global;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// A text that was asked for, or not. Open it before the work, so that a bad name costs none.
pub enum SideFile {
    Unwanted,
    Stdout,
    File(Output),
}

impl SideFile {
    pub fn open(
        path: Option<&Path>,
        input: Option<&Input>,
        global: &Global,
    ) -> Result<Self, Failure> {
        let Some(path) = path else { return Ok(Self::Unwanted) };
        let destination = Destination::new(Some(path), global);
        if resolved(path) == Path::new("-") {
            return Ok(Self::Stdout);
        }
        destination.open(input, global).map(Self::File)
    }

    /// Calls `text` only if it is wanted.
    pub fn write(self, text: impl FnOnce() -> Result<String, Failure>) -> Result<(), Failure> {
        match self {
            Self::Unwanted => Ok(()),
            Self::Stdout => print(&text()?),
            Self::File(output) => {
                output
                    .writer()
                    .write_all(text()?.as_bytes())
                    .map_err(|error| output.failure(&error))?;
                output.commit()
            }
        }
    }
}

/// Writes to standard output now.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout();
    let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    written.map_err(|error| Failure::io("write", "standard output", &error))
}

/// A header from the names of the fields, and a line for each row.
pub fn csv(rows: &[impl Serialize]) -> Result<String, Failure> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.serialize(row)).map_err(Failure::new)?;
    String::from_utf8(writer.into_inner().map_err(Failure::new)?).map_err(Failure::new)
}

/// The name of a plot, which must not promise another format.
pub fn svg_path(text: &str) -> Result<PathBuf, String> {
    let is_other = |end: &&str| text.to_ascii_lowercase().ends_with(end);
    if [".png", ".jpg", ".jpeg", ".gif", ".pdf", ".eps"].iter().any(is_other) {
        return Err("plots are SVG; give a name that ends in .svg".into());
    }
    Ok(text.into())
}

/// Refuses to let one of these files replace another. Each comes with its role, for the message.
pub fn refuse_clashes(files: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let mut seen = std::collections::HashMap::new();
    for (role, path) in files.iter().filter_map(|&(role, path)| Some((role, path?))) {
        if let Some(other) = seen.insert(resolved(path), role).filter(|&other| other != role) {
            let path = show::path(path);
            return Err(Failure::new(format!(
                "{other} and {role} cannot share {path}; give each a file of its own"
            )));
        }
    }
    Ok(())
}

/// One spelling for each place, whether or not a file is there yet.
fn resolved(path: &Path) -> PathBuf {
    if ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|stdout| path == Path::new(stdout)) {
        return "-".into();
    }
    real_path(path).unwrap_or_else(|| path.to_owned())
}

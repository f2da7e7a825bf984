//! Logs, tables and plots: what a command writes beside its main output.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use zech::files::{Kind, Stat, real_path};

use super::input::{Input, named, unbuffered};
use super::output::{Destination, Output};
use crate::cli::Global;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

const STDIN: &str = "/dev/stdin";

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
        if is_stdout(path) {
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
/// `-` is standard output; pass what is read through [`source`].
pub fn refuse_clashes(files: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let mut seen = std::collections::HashMap::new();
    for (role, path) in files.iter().filter_map(|&(role, path)| Some((role, path?))) {
        for place in Place::all_of(path) {
            if let Some(other) = seen.insert(place, role).filter(|&other| other != role) {
                let path = show::path(path);
                return Err(Failure::new(format!(
                    "{other} and {role} cannot share {path}; give each a file of its own"
                )));
            }
        }
    }
    Ok(())
}

/// A path that is read, for [`refuse_clashes`], where `-` is standard input.
pub fn source(path: &Path) -> &Path {
    named(Some(path)).unwrap_or(Path::new(STDIN))
}

fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|stdout| path == Path::new(stdout))
}

/// Something that two paths can have in common.
#[derive(PartialEq, Eq, Hash)]
enum Place {
    Stdin,
    Stdout,
    /// Whether or not a file is there yet.
    Path(PathBuf),
    /// The device and the inode of a regular file, which a stream may be redirected to.
    File((u64, u64)),
}

impl Place {
    fn all_of(path: &Path) -> impl Iterator<Item = Self> {
        let of_stream = |file: io::Result<File>| Stat::of(&file.ok()?).ok();
        let (name, stat) = if path == Path::new(STDIN) {
            (Self::Stdin, of_stream(unbuffered(&io::stdin())))
        } else if is_stdout(path) {
            (Self::Stdout, of_stream(unbuffered(&io::stdout())))
        } else {
            let real = real_path(path).unwrap_or_else(|| path.to_owned());
            (Self::Path(real), Stat::following(path).ok().flatten())
        };
        let file = stat.filter(|stat| stat.kind == Kind::File).and_then(|stat| stat.identity());
        [name].into_iter().chain(file.map(Self::File))
    }
}

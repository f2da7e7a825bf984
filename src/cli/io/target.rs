//! What the TARGET of `verify`, `repair`, `update` and `info` is.

use std::path::{Path, PathBuf};

use zech::sidecar::{Error, RepairOptions, Sidecar};
use zech::target::{self, Target};

use super::input::{self, named};
use crate::cli::Global;
use crate::cli::commands::par2;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::{progress, show, sidecar_report};

/// What a command is to work on.
pub enum Subject {
    Container,
    Share,
    Sidecar(Protection),
    Par2(par2::Found),
}

/// A sidecar, and the protected path if the user named it.
pub struct Protection {
    pub sidecar: PathBuf,
    pub base: Option<PathBuf>,
}

/// Tells what `path` is, and refuses what no command can work on. `base` is that of `--base`.
pub fn identify(path: &Path, base: Option<&Path>) -> Result<Subject, Failure> {
    let found = match named(Some(path)) {
        Some(path) => {
            target::identify(path).map_err(|error| sidecar_report::failure(error, path, None))?
        }
        None => Target::Container,
    };
    let name = show::path(path);
    match found {
        Target::Sidecar { sidecar, base: named, .. } => {
            Ok(Subject::Sidecar(Protection { sidecar, base: base.map(target::followed).or(named) }))
        }
        Target::Par2 { file, .. } => {
            Ok(Subject::Par2(par2::Found { file, base: base.map(PathBuf::from) }))
        }
        // A file may yet be a container under heavy noise, and reading it as one tells.
        Target::Member { folder, within, .. } if !path.is_file() => {
            let argument = show::argument(&folder);
            let folder = show::path(&folder);
            Err(Failure::new(format!(
                "{name} has no sidecar of its own, but lies in the protected folder {folder}; name \
                 that, as in `zech verify {argument}` or `zech repair {argument} --only {}`",
                show::pattern(&within)
            )))
        }
        Target::Unprotected => Err(Failure::new(format!(
            "{name} is a folder, and there is no sidecar {}; name its sidecar, or make one with `zech protect`",
            show::path(&target::sidecar_beside(&target::followed(path)))
        ))),
        Target::Share => refuse_flags(&[("--base", base.is_some())], path).map(|()| Subject::Share),
        _ => refuse_flags(&[("--base", base.is_some())], path).map(|()| Subject::Container),
    }
}

/// Refuses the flags, of those that are given, that only a sidecar has a use for.
pub fn refuse_flags(flags: &[(&str, bool)], target: &Path) -> Result<(), Failure> {
    let Some((flag, _)) = flags.iter().find(|(_, is_given)| *is_given) else { return Ok(()) };
    let name = show::path(target);
    if named(Some(target)).is_some() {
        target.metadata().map_err(|error| Failure::io("read", &name, &error))?;
    }
    Err(Failure::new(format!("{flag} is for sidecars, and {name} is not one; leave the flag out")))
}

/// Refuses the flags, of those that are given, that make sense for one path only.
pub fn refuse_for_several(flags: &[(&str, bool)], paths: &[PathBuf]) -> Result<(), Failure> {
    match flags.iter().find(|(_, is_given)| *is_given && paths.len() > 1) {
        Some((flag, _)) => {
            Err(Failure::new(format!("{flag} is for one path; run the command for each")))
        }
        None => Ok(()),
    }
}

/// Adds what every command's options say, and a `--bad-map`.
pub fn complete(
    options: RepairOptions,
    bad_map: Option<&Path>,
    global: &Global,
) -> Result<RepairOptions, Failure> {
    let options = options.bad_map(input::bad_map(bad_map)?).kernel(global.kernel);
    let options = options.progress(progress::passes(global));
    Ok(global.memory.into_iter().fold(options, RepairOptions::memory))
}

impl Protection {
    /// Opens the sidecar for `job`, unless it is itself beyond repair.
    pub fn with(
        &self,
        options: RepairOptions,
        job: impl FnOnce(Sidecar) -> Result<Outcome, Failure>,
    ) -> Result<Outcome, Failure> {
        let options = self.base.iter().fold(options, RepairOptions::base);
        match Sidecar::open(&self.sidecar, &options) {
            Ok(sidecar) => job(sidecar),
            Err(Error::IndexLost) => Ok(sidecar_report::index_lost(&self.sidecar)),
            Err(error) => Err(self.failure(error)),
        }
    }

    pub fn failure(&self, error: Error) -> Failure {
        sidecar_report::failure(error, &self.sidecar, None)
    }
}

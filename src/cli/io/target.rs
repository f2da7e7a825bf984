//! What the TARGET of `verify`, `repair` and `info` is.

use std::fs::File;
use std::path::{Path, PathBuf};

use zech::sidecar::{self, Error, Format, RepairOptions, Sidecar};

use super::input::{self, named};
use crate::cli::Global;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::{progress, show, sidecar_report};

/// A sidecar, and the protected path if the user named it.
pub struct Protection {
    pub sidecar: PathBuf,
    base: Option<PathBuf>,
}

pub fn has_sidecar_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zpar"))
}

/// `photos.zpar`, for `photos`, `photos/` and, from within it, `.`
pub fn sidecar_beside(path: &Path) -> PathBuf {
    let named = match path.file_name() {
        Some(name) => path.with_file_name(name),
        None => path.canonicalize().unwrap_or_else(|_| path.into()),
    };
    named.with_added_extension("zpar")
}

/// The sidecar that `target` has beside it, or else is. `None` leaves it to be read as a container.
/// A protected file may hold anything, frames of ours included.
pub fn protection(target: &Path, base: Option<&Path>) -> Result<Option<Protection>, Failure> {
    let beside = sidecar_beside(target);
    let has_sidecar = named(Some(target)).is_some() && beside.is_file();
    let mut format = None;
    if named(Some(target)).is_some() && target.is_file() && !has_sidecar {
        let found = File::open(target).and_then(|file| sidecar::recognise(&file));
        format = found.map_err(|error| Failure::io("read", show::path(target), &error))?;
    }
    // A link that the user names is followed. Those that zech comes upon are not.
    let real = |path: &Path| match path.is_symlink() {
        true => path.canonicalize().unwrap_or_else(|_| path.into()),
        false => path.into(),
    };
    let is_named_so =
        format.is_none() && !has_sidecar && target.is_file() && has_sidecar_ending(target);
    match format {
        _ if is_named_so || format == Some(Format::Sidecar) => {
            Ok(Some(Protection { sidecar: target.into(), base: base.map(real) }))
        }
        None if has_sidecar => {
            let base = base.map_or_else(|| target.into(), real);
            Ok(Some(Protection { sidecar: beside, base: Some(base) }))
        }
        _ if target.is_dir() => Err(Failure::new(format!(
            "{} is a folder, and there is no sidecar {}; name its sidecar, or make one with `zech protect`",
            show::path(target),
            show::path(&beside)
        ))),
        _ => refuse_flag(base.is_some(), "--base", target).map(|()| None),
    }
}

/// Refuses a flag that a container has no use for.
pub fn refuse_flag(is_given: bool, flag: &str, target: &Path) -> Result<(), Failure> {
    if !is_given {
        return Ok(());
    }
    let name = show::path(target);
    if named(Some(target)).is_some() {
        target.metadata().map_err(|error| Failure::io("read", &name, &error))?;
    }
    Err(Failure::new(format!("{flag} is for sidecars, and {name} is not one; leave the flag out")))
}

impl Protection {
    /// Opens the sidecar for `job`, unless it is itself beyond repair.
    pub fn with(
        &self,
        options: RepairOptions,
        bad_map: Option<&Path>,
        global: &Global,
        job: impl FnOnce(Sidecar) -> Result<Outcome, Failure>,
    ) -> Result<Outcome, Failure> {
        let mut options = options.bad_map(input::bad_map(bad_map)?).kernel(global.kernel);
        if let Some(base) = &self.base {
            options = options.base(base);
        }
        match Sidecar::open(&self.sidecar, &options.progress(progress::passes(global))) {
            Ok(sidecar) => job(sidecar),
            Err(Error::IndexLost) => Ok(sidecar_report::index_lost(&self.sidecar)),
            Err(error) => Err(self.failure(error)),
        }
    }

    pub fn failure(&self, error: Error) -> Failure {
        sidecar_report::failure(error, &self.sidecar, None)
    }
}

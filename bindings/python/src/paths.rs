//! The jobs on paths. Their safeguards are the library's, and so the same as the command's.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use zech::container::{self, DecodeOptions};
use zech::media::{BadMap, Rescue};
use zech::par2::Set;
use zech::sidecar::{self, ProtectOptions, RepairOptions, Sidecar, UpdateOptions};
use zech::target::{self, Target};
use zech::{Cancel, files};

use crate::errors::{self, Error, invalid};
use crate::reports::{self, Dict};
use crate::{job, streams};

/// What a job is to work on.
enum Subject {
    Container,
    Sidecar { sidecar: PathBuf, base: Option<PathBuf> },
    Par2 { file: PathBuf, base: Option<PathBuf> },
}

fn identify(path: &Path, base: Option<&Path>) -> PyResult<Subject> {
    let base = base.map(target::followed);
    match target::identify(path).map_err(errors::of_sidecar)? {
        Target::Sidecar { sidecar, base: named, .. } => {
            Ok(Subject::Sidecar { sidecar, base: base.or(named) })
        }
        Target::Par2 { file, .. } => Ok(Subject::Par2 { file, base }),
        // A file may yet be a container under heavy noise, and reading it as one tells.
        Target::Member { folder, .. } if !path.is_file() => Err(lies_in(path, &folder)),
        Target::Share => {
            Err(Error::new_err(format!("{path:?} is a share, which needs the zech command")))
        }
        Target::Unprotected => {
            Err(Error::new_err(format!("{path:?} has no sidecar; name one, or call protect")))
        }
        _ => match path.metadata() {
            Err(error) => Err(errors::of_file(path, error)),
            Ok(_) if base.is_some() => Err(invalid(format!("{path:?} is no sidecar; drop base"))),
            Ok(_) => Ok(Subject::Container),
        },
    }
}

fn lies_in(path: &Path, folder: &Path) -> PyErr {
    Error::new_err(format!("{path:?} has no sidecar of its own; name its folder {folder:?}"))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Protecting {
    output: Option<PathBuf>,
    redundancy: f64,
    field: u32,
    exclude: Vec<String>,
    force: bool,
}

#[pyfunction]
pub fn protect(
    py: Python<'_>,
    path: PathBuf,
    settings: Protecting,
    threads: Option<usize>,
) -> PyResult<Dict<'_>> {
    let path = target::followed(&path);
    let place = settings.output.unwrap_or_else(|| target::sidecar_beside(&path));
    let options = ProtectOptions::new().redundancy(settings.redundancy).field(settings.field);
    let options = settings.exclude.iter().fold(options, |options, it| options.exclude_pattern(it));
    let protected = job::run(py, threads, |caller| {
        let options = options.replace(settings.force).cancel(caller.cancel.clone());
        sidecar::create(&path, &place, &options).map_err(errors::of_sidecar)
    })?;
    let report = reports::of_protection(py, protected.info(), protected.skipped())?;
    report.set_item("sidecar", place)?;
    report.set_item("old_sidecar_kept_as", protected.old_sidecar_kept_as())?;
    Ok(report)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Updating {
    base: Option<PathBuf>,
    exclude: Vec<String>,
    compact: bool,
    allow_missing: bool,
    dry_run: bool,
}

/// Also tells whether it met damage.
#[pyfunction]
pub fn update(
    py: Python<'_>,
    path: PathBuf,
    settings: Updating,
    threads: Option<usize>,
) -> PyResult<(Dict<'_>, bool)> {
    let options = UpdateOptions::new().compact(settings.compact).dry_run(settings.dry_run);
    let options = options.allow_missing(settings.allow_missing);
    let options = settings.exclude.iter().fold(options, |options, it| options.exclude_pattern(it));
    let (sidecar, updated) = job::run(py, threads, |caller| {
        let (sidecar, base) = match identify(&path, settings.base.as_deref())? {
            Subject::Sidecar { sidecar, base } => (sidecar, base),
            Subject::Par2 { file, .. } => {
                return Err(Error::new_err(format!("{file:?} is PAR2, which cannot be updated")));
            }
            Subject::Container => {
                return Err(Error::new_err(format!("{path:?} has no sidecar; call protect first")));
            }
        };
        let options = base.iter().fold(options, UpdateOptions::base).cancel(caller.cancel.clone());
        let updated = sidecar::update(&sidecar, &options).map_err(errors::of_sidecar)?;
        Ok((sidecar, updated))
    })?;
    let report = reports::of_update(py, &updated)?;
    report.set_item("sidecar", sidecar)?;
    Ok((report, updated.has_damage()))
}

/// Without `repairing`, the job is to verify.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Examining {
    base: Option<PathBuf>,
    deep: bool,
    repairing: Option<Repairing>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Repairing {
    in_place: bool,
    restore_modified: bool,
    damaged_only: bool,
    only: Vec<String>,
    keep_undo: bool,
}

impl Examining {
    fn options(&self, base: Option<PathBuf>, cancel: &Cancel) -> RepairOptions {
        let options = RepairOptions::new().deep(self.deep).cancel(cancel.clone());
        let options = base.into_iter().fold(options, RepairOptions::base);
        let Some(repairing) = &self.repairing else { return options };
        let options = options
            .in_place(repairing.in_place)
            .restore_modified(repairing.restore_modified)
            .damaged_only(repairing.damaged_only);
        let options = repairing.only.iter().fold(options, |options, it| options.only(it));
        if repairing.keep_undo { options } else { options.without_undo() }
    }
}

enum Found {
    Container(container::Report),
    Repaired(container::Repaired),
    Files(sidecar::Report, &'static str),
}

/// Verifies or repairs. Lost data is told by the report, unless the list of files is lost.
#[pyfunction]
pub fn examine(
    py: Python<'_>,
    path: PathBuf,
    settings: Examining,
    threads: Option<usize>,
) -> PyResult<Dict<'_>> {
    let is_repair = settings.repairing.is_some();
    let found = job::run(py, threads, |caller| match identify(&path, settings.base.as_deref())? {
        Subject::Container => examine_container(&path, settings.repairing.as_ref(), &caller.cancel),
        Subject::Sidecar { sidecar, base } => {
            Sidecar::open(&sidecar, &settings.options(base, &caller.cancel))
                .and_then(|sidecar| if is_repair { sidecar.repair() } else { sidecar.verify() })
                .map(|report| Found::Files(report, "sidecar"))
                .map_err(errors::of_sidecar)
        }
        Subject::Par2 { .. } if settings.deep => Err(invalid("deep is not for PAR2 sets")),
        Subject::Par2 { file, base } => Set::open(&file, &settings.options(base, &caller.cancel))
            .and_then(|set| if is_repair { set.repair() } else { set.verify() })
            .map(|report| Found::Files(report.summary().clone(), "par2"))
            .map_err(errors::of_par2),
    })?;
    match found {
        Found::Container(report) => reports::of_container(py, &report, "repairable"),
        Found::Repaired(repaired) => reports::of_repaired(py, &repaired),
        Found::Files(report, kind) => reports::of_files(py, &report, kind),
    }
}

fn examine_container(
    path: &Path,
    repairing: Option<&Repairing>,
    cancel: &Cancel,
) -> PyResult<Found> {
    let map = BadMap::new();
    let decoding = DecodeOptions::new().bad_map(map.clone()).cancel(cancel.clone());
    let result = match repairing {
        None => files::open(path)
            .and_then(|file| Rescue::new(file, map))
            .map_err(container::Error::Read)
            .and_then(|input| container::verify(input, &decoding)),
        Some(it)
            if it.in_place || it.restore_modified || it.damaged_only || !it.only.is_empty() =>
        {
            return Err(invalid(format!(
                "in_place, restore_modified, damaged_only and only are for sidecars, and {path:?} \
                 is none"
            )));
        }
        Some(repairing) => {
            let options = container::RepairOptions::new().decoding(decoding);
            let options = if repairing.keep_undo { options } else { options.without_undo() };
            match container::repair_file(path, &options) {
                Ok(repaired) => return Ok(Found::Repaired(repaired)),
                Err(error) => Err(error),
            }
        }
    };
    if let Err(container::Error::NotAContainer) = result
        && let Ok(Target::Member { folder, .. }) = target::identify(path)
    {
        return Err(lies_in(path, &folder));
    }
    let report = streams::with_losses(result);
    report.map(Found::Container).map_err(|error| errors::of_container(error, Some(path)))
}

#[pyfunction]
pub fn undo(py: Python, path: PathBuf, base: Option<PathBuf>) -> PyResult<Vec<PathBuf>> {
    let undone = job::run(py, None, |caller| {
        let options = RepairOptions::new().cancel(caller.cancel.clone());
        let within = |base: Option<PathBuf>| base.into_iter().fold(options, RepairOptions::base);
        match identify(&path, base.as_deref())? {
            Subject::Container => {
                container::undo_repair(&path).map_err(|it| errors::of_container(it, Some(&path)))
            }
            Subject::Sidecar { sidecar, base } => Sidecar::open(&sidecar, &within(base))
                .and_then(|sidecar| sidecar.undo())
                .map_err(errors::of_sidecar),
            Subject::Par2 { file, base } => {
                Set::open(&file, &within(base)).and_then(Set::undo).map_err(errors::of_par2)
            }
        }
    })?;
    reports::of_undo(undone).map_err(Error::new_err)
}

//! The library's reports, as the arguments of the classes in `zech/_reports.py`.

use std::fmt::Debug;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use zech::container::{self, Repaired};
use zech::sidecar::{self, FileReport, Info, Skipped, Updated, Verdict};
use zech::undo::{Reverted, Undone};

pub type Dict<'py> = Bound<'py, PyDict>;

/// The name of a variant that has no fields, in lower case.
fn name(variant: impl Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

/// `mended` is the status for damage that parity covers.
pub fn of_container<'py>(
    py: Python<'py>,
    report: &container::Report,
    mended: &str,
) -> PyResult<Dict<'py>> {
    let lost: Vec<_> = report.lost().iter().map(|it| (it.offset(), it.length())).collect();
    let foreign = report.foreign_containers().iter().map(|it| (it.start, it.end - it.start));
    let status = match (report.is_intact(), lost.is_empty()) {
        (true, _) => "intact",
        (false, true) => mended,
        (false, false) => "lost",
    };
    Ok(dict!(py, {
        kind: "container",
        status: status,
        corrected_symbols: report.corrected_symbols(),
        spare: report.margin().filter(|_| lost.is_empty()).map(|margin| margin.spare()),
        lost_ranges: lost,
        foreign_containers: foreign.collect::<Vec<_>>(),
    }))
}

pub fn of_repaired<'py>(py: Python<'py>, repaired: &Repaired) -> PyResult<Dict<'py>> {
    let report = of_container(py, repaired.report(), "repaired")?;
    report.set_item("undo_record", repaired.recorded().map(|it| it.record().path()))?;
    report.set_item("kept_as", repaired.original())?;
    Ok(report)
}

/// `kind` is `sidecar` or `par2`.
pub fn of_files<'py>(py: Python<'py>, report: &sidecar::Report, kind: &str) -> PyResult<Dict<'py>> {
    let has_failed = report.verdict() == Verdict::Repairable && report.has_failures();
    Ok(dict!(py, {
        kind: kind,
        status: if has_failed { "error".into() } else { name(report.verdict()) },
        corrected_symbols: report.corrected_symbols(),
        spare: report.spare().filter(|_| kind == "sidecar"),
        files: files(py, report.files())?,
        parity_damaged: report.sidecar_is_damaged(),
        parity_error: report.sidecar_error(),
        undo_record: report.recorded().map(|it| it.record().path()),
        kept_as: report.sidecar_kept_as(),
    }))
}

fn files<'py>(py: Python<'py>, files: &[FileReport]) -> PyResult<Vec<Dict<'py>>> {
    let one = |file: &FileReport| {
        Ok(dict!(py, {
            path: file.path(),
            state: name(file.state()),
            lost: file.is_lost(),
            restored: file.is_restored(),
            found_at: file.found_at(),
            kept_as: file.kept_as(),
            error: file.error(),
        }))
    };
    files.iter().map(one).collect()
}

pub fn of_protection<'py>(
    py: Python<'py>,
    info: &Info,
    skipped: &[Skipped],
) -> PyResult<Dict<'py>> {
    Ok(dict!(py, {
        file_count: info.files(),
        data_bytes: info.data_len(),
        sidecar_bytes: info.sidecar_len(),
        burst_bytes: info.burst(),
        skipped: skipped.iter().map(|it| (it.path(), name(it.reason()))).collect::<Vec<_>>(),
    }))
}

pub fn of_update<'py>(py: Python<'py>, updated: &Updated) -> PyResult<Dict<'py>> {
    let report = of_protection(py, updated.info(), updated.skipped())?;
    report.set_item("written", updated.is_written())?;
    report.set_item("changes", files(py, updated.files())?)?;
    Ok(report)
}

/// Gives the paths that were put back, or an error if any was not.
pub fn of_undo(undone: Option<Undone>) -> Result<Vec<std::path::PathBuf>, String> {
    let undone = undone.ok_or("there is no undo record, so no repair can be taken back")?;
    if undone.is_complete() {
        return Ok(undone.paths().iter().map(|(path, _)| path.clone()).collect());
    }
    let left = undone.paths().iter().filter_map(|(path, reverted)| match reverted {
        Reverted::Done => None,
        Reverted::Changed => Some(format!("{path:?} has changed since the repair")),
        Reverted::Failed(cause) => Some(format!("{path:?}: {cause}")),
        _ => Some(format!("the repair of {path:?} must be completed first")),
    });
    Err(format!("some files were left alone: {}", left.collect::<Vec<_>>().join("; ")))
}

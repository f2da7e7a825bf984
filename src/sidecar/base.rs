//! Where the protected file or folder is, when the caller does not say.

use std::path::{Path, PathBuf};

use super::format::Manifest;
use crate::files::folder_of;

/// Files that are looked for, to tell whether a folder is the protected one.
const SAMPLE: usize = 64;

/// Where a sidecar's data is taken to be.
pub(super) struct Base {
    pub path: PathBuf,
    /// What has the recorded name beside the sidecar, if that is something else.
    pub passed_over: Option<PathBuf>,
}

/// `x.zpar` protects `x`, even if both were renamed. Failing that, it protects what has the
/// recorded name beside it, or a folder that it lies in and that has that name or those files.
pub(super) fn find(sidecar: &Path, manifest: &Manifest) -> Base {
    let is_there = |path: &PathBuf| path != sidecar && path.symlink_metadata().is_ok();
    let recorded = sidecar.with_file_name(&manifest.name);
    let namesake = has_sidecar_ending(sidecar).then(|| sidecar.with_extension(""));
    let beside = [namesake, Some(recorded.clone())].into_iter().flatten().find(is_there);
    // Within `photos`, a folder `photos` may be just one of the protected things.
    let is_protected_within = |path: &PathBuf| {
        path.file_name().is_some_and(|name| manifest.find(name.as_ref()).is_some())
            && !holds_the_files(path, manifest)
    };
    let around = match &beside {
        Some(beside) if !is_protected_within(beside) => None,
        _ => folder_around(sidecar, manifest),
    };
    match (around, beside) {
        (Some(path), _) => Base { path, passed_over: None },
        (None, Some(path)) => {
            let is_other = |other: &PathBuf| other.canonicalize().ok() != path.canonicalize().ok();
            Base { passed_over: Some(recorded).filter(is_there).filter(is_other), path }
        }
        // A sidecar that has taken the recorded name must not be mistaken for its own data.
        (None, None) if recorded == sidecar => {
            Base { path: recorded.with_added_extension("data"), passed_over: None }
        }
        (None, None) => Base { path: recorded, passed_over: None },
    }
}

/// Whether the name ends in `.zpar`, in any case.
pub(crate) fn has_sidecar_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zpar"))
}

/// A disk's folder changes its name with each mount, so its files count as much as its name.
fn folder_around(sidecar: &Path, manifest: &Manifest) -> Option<PathBuf> {
    let own = folder_of(sidecar).canonicalize().ok().filter(|_| manifest.is_folder())?;
    let by_files = own.ancestors().find(|folder| holds_the_files(folder, manifest));
    by_files.or(own.ends_with(&manifest.name).then_some(&own)).map(Path::to_owned)
}

/// Whether most of a sample of the files are there, at their lengths.
fn holds_the_files(folder: &Path, manifest: &Manifest) -> bool {
    let files = || manifest.entries.iter().filter(|entry| !entry.is_folder);
    let sample: Vec<_> = files().step_by(files().count().div_ceil(SAMPLE).max(1)).collect();
    let present = sample.iter().filter(|entry| {
        folder.join(&entry.path).symlink_metadata().is_ok_and(|found| found.len() == entry.len)
    });
    2 * present.count() > sample.len()
}

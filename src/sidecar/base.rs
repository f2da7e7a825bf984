//! Where the protected file or folder is, when the caller does not say.

use std::path::{Path, PathBuf};

use super::manifest::{Manifest, Time};
use super::tree::folder_of;

/// Entries of a folder that are looked for, to tell whether it is the protected one.
const SAMPLE: usize = 64;

/// `x.zpar` protects `x`, even if both were renamed. Failing that, it protects what has the
/// recorded name beside it, or the folder of that name that it lies in.
pub(super) fn beside(sidecar: &Path, manifest: &Manifest) -> PathBuf {
    let recorded = sidecar.with_file_name(&manifest.name);
    let has_ending = sidecar.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zpar"));
    let namesake = has_ending.then(|| sidecar.with_extension(""));
    let around = folder_of(sidecar).canonicalize().ok();
    let around = around.filter(|folder| manifest.is_folder() && folder.ends_with(&manifest.name));

    let all = [namesake.as_ref(), Some(&recorded), around.as_ref()];
    let present =
        || all.iter().flatten().filter(|p| **p != sidecar && p.symlink_metadata().is_ok());
    let best = present().find(|path| resembles(path, manifest)).or(present().next());
    // A sidecar that has taken the recorded name must not be mistaken for its own data.
    let absent =
        if recorded == sidecar { recorded.with_added_extension("data") } else { recorded.clone() };
    best.map_or(absent, |&path| path.clone())
}

fn resembles(path: &Path, manifest: &Manifest) -> bool {
    let top = &manifest.entries[0];
    if top.is_folder {
        let mut sample = manifest.entries[1..].iter().take(SAMPLE);
        return sample.any(|entry| path.join(&entry.path).symlink_metadata().is_ok());
    }
    path.symlink_metadata().is_ok_and(|found| {
        let is_dated = found.modified().is_ok_and(|time| Time::new(time).stands_for(top.time));
        found.is_file() && (found.len() == top.len || is_dated)
    })
}

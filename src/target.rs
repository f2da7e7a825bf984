//! Tells what a path is that a user has named for checking or repair.

use std::path::{Path, PathBuf};

use crate::files::{self, At, folder_of};
use crate::sidecar::{self, Error, Format, RepairOptions, Sidecar, has_sidecar_ending};
use crate::{par2, shares};

/// What a path is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A container, or a file that shows nothing else: heavy noise can hide a container.
    Container,
    /// A sidecar, or what a sidecar protects.
    #[non_exhaustive]
    Sidecar {
        /// The sidecar.
        sidecar: PathBuf,
        /// The protected file or folder, if that is what was named.
        base: Option<PathBuf>,
    },
    /// A file of a PAR2 set, or what `PATH.par2` lies beside.
    #[non_exhaustive]
    Par2 {
        /// The file of the set.
        file: PathBuf,
    },
    /// A file or folder within a protected folder, with no sidecar of its own.
    #[non_exhaustive]
    Member {
        /// The protected folder.
        folder: PathBuf,
        /// The path within it.
        within: PathBuf,
    },
    /// One share of a set: zech's, or by its name zfec's.
    Share,
    /// A folder that has no sidecar.
    Unprotected,
}

/// Tells what `path` is. A file that has a sidecar beside it is protected data, whatever it holds.
/// A symbolic link is followed, since the user named it.
pub fn identify(path: &Path) -> Result<Target, Error> {
    if let Some(sidecar) = sidecar_of(path) {
        return Ok(Target::Sidecar { sidecar, base: Some(followed(path)) });
    }
    let has_ending = |ending| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
    let mut format = None;
    if path.is_file() {
        let failure = |error| Error::Read(path.into(), error);
        let file = files::open(path).map_err(failure)?;
        // A recovery slice can hold a copy of the protected bytes, and so of any other format.
        if par2::recognise(&file).map_err(failure)? {
            return Ok(Target::Par2 { file: path.into() });
        }
        // This comes next, since the data in a share may be a container.
        if has_ending("zshare") || (!has_ending("zech") && shares::recognise(At(&file, 0))) {
            return Ok(Target::Share);
        }
        format = sidecar::recognise(&file).map_err(failure)?;
    }
    Ok(match format {
        Some(Format::Sidecar) => Target::Sidecar { sidecar: path.into(), base: None },
        None if path.is_file() && has_sidecar_ending(path) => {
            Target::Sidecar { sidecar: path.into(), base: None }
        }
        None if path.is_file() && has_ending("par2") => Target::Par2 { file: path.into() },
        None if path.is_dir() => {
            par2_beside(path).or_else(|| member(path)).unwrap_or(Target::Unprotected)
        }
        None if path.is_file() && has_ending("fec") => Target::Share,
        None if !has_ending("zech") => {
            let by_content =
                || par2::holds_packet(path).then(|| Target::Par2 { file: path.into() });
            par2_beside(path)
                .or_else(|| member(path))
                .or_else(by_content)
                .unwrap_or(Target::Container)
        }
        _ => Target::Container,
    })
}

/// Where the sidecar of a file or folder goes by default: `photos.zpar` for `photos`, `photos/`
/// and, from within it, `.`
pub fn sidecar_beside(path: &Path) -> PathBuf {
    let named = match path.file_name() {
        Some(name) => path.with_file_name(name),
        None => path.canonicalize().unwrap_or_else(|_| path.into()),
    };
    named.with_added_extension("zpar")
}

/// What `path` points to if it is a symbolic link, and otherwise `path`.
#[doc(hidden)]
pub fn followed(path: &Path) -> PathBuf {
    let named = path.file_name().map_or_else(|| path.into(), |name| path.with_file_name(name));
    named.is_symlink().then(|| path.canonicalize().ok()).flatten().unwrap_or_else(|| path.into())
}

/// The sidecar that lies beside `path`, or in it as on a removable disk.
fn sidecar_of(path: &Path) -> Option<PathBuf> {
    let mut beside = [sidecar_beside(path), sidecar_beside(&followed(path))].into_iter();
    beside.find(|sidecar| sidecar.is_file()).or_else(|| {
        let real = path.canonicalize().ok()?;
        let all = path.read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.path()));
        // One that has a file of its name beside it protects that, and need not be opened.
        let is_candidate =
            |it: &PathBuf| has_sidecar_ending(it) && !it.with_extension("").is_file();
        let mut candidates: Vec<_> = all.filter(is_candidate).collect();
        candidates.sort();
        candidates.into_iter().find(|candidate| {
            let opened = Sidecar::open(candidate, &RepairOptions::new());
            opened.is_ok_and(|sidecar| sidecar.base().canonicalize().is_ok_and(|base| base == real))
        })
    })
}

fn par2_beside(path: &Path) -> Option<Target> {
    let file = sidecar_beside(path).with_extension("par2");
    file.is_file().then_some(Target::Par2 { file })
}

fn member(path: &Path) -> Option<Target> {
    let real = files::real_path(path)?;
    let folder = folder_of(&real).ancestors().find(|folder| sidecar_of(folder).is_some())?;
    Some(Target::Member { folder: folder.into(), within: real.strip_prefix(folder).ok()?.into() })
}

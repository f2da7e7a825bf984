//! Where undo records lie, and what they are called.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use super::Inputs;
use super::record::Context;
use crate::files::names::{folded, stem_for_ending, working_name};
use crate::files::{Error, Folder, Kind, folder_of, real_path};

/// An undo record on the disk. It holds what one repair replaced, dropped or moved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub(super) path: PathBuf,
    pub(super) size: u64,
    number: u64,
}

impl Record {
    /// Where it lies. Deleting that file costs nothing but the means to undo the repair.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Bytes in it.
    pub fn size(&self) -> u64 {
        self.size
    }
}

/// The places for the records of one sidecar or container, the preferred one first.
#[derive(Clone, Debug)]
pub struct Location {
    /// A folder, and how the names in it start. A number follows, counting from 1.
    places: Vec<(PathBuf, OsString)>,
    subject: OsString,
    pub(super) context: Context,
}

impl Location {
    /// Records are called `SUBJECT.undo-1` and so on.
    pub fn beside(subject: &Path) -> Self {
        // A symbolic link's records go by its own name.
        let listed = real_path(subject).filter(|_| subject.is_file() && !subject.is_symlink());
        let name = listed.as_deref().unwrap_or(subject).file_name().unwrap_or_default();
        let mut prefix = stem_for_ending(name);
        prefix.push(".undo-");
        Self {
            places: vec![(folder_of(subject).into(), prefix)],
            subject: name.into(),
            context: Context::default(),
        }
    }

    /// Where the subject's folder cannot be written, records go into this one under working names.
    #[must_use]
    pub fn or_in(mut self, folder: &Path) -> Self {
        self.places.push((folder.into(), working_name(&self.subject, 0, "undo-")));
        self
    }

    /// The files are those at `root`. One subject may serve several copies of them, and a record
    /// must not be applied to the wrong one.
    #[must_use]
    pub fn of_files_at(mut self, root: &Path) -> Self {
        if let (Some(from), Some(to)) = (real_path(&self.places[0].0), real_path(root)) {
            let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
            let up = from.components().skip(shared).map(|_| Component::ParentDir);
            let way: PathBuf = [Component::CurDir]
                .into_iter()
                .chain(up)
                .chain(to.components().skip(shared))
                .collect();
            self.context.root = way.into_os_string().into_encoded_bytes();
        }
        self
    }

    /// The repair works from these, and from nothing else. Without them, an undo takes away only what
    /// the parity can make up for as erasures.
    #[must_use]
    pub fn with_inputs(mut self, inputs: Option<&Inputs>) -> Self {
        self.context.inputs = inputs.map_or(0, Inputs::fingerprint);
        self
    }

    /// The files that a record is of, if they are still there and are not those at this location.
    pub(super) fn other_files(&self, recorded: &Context) -> Option<PathBuf> {
        let resolved = |root: &[u8]| {
            #[cfg(unix)]
            let root: &OsStr = std::os::unix::ffi::OsStrExt::from_bytes(root);
            #[cfg(not(unix))]
            let root = str::from_utf8(root).ok()?;
            real_path(&self.places[0].0.join(root)).filter(|path| path.exists())
        };
        let theirs = resolved(&recorded.root).filter(|_| !recorded.root.is_empty())?;
        (resolved(&self.context.root).as_ref() != Some(&theirs)).then_some(theirs)
    }

    /// The records that there are, the oldest first.
    pub fn records(&self) -> Result<Vec<Record>, Error> {
        let mut records = Vec::new();
        for (path, prefix) in &self.places {
            match records_in(path, prefix) {
                Ok(found) => records.extend(found),
                // No record can have been made where there is no folder, or none that is ours.
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::NotFound
                            | ErrorKind::NotADirectory
                            | ErrorKind::PermissionDenied
                    ) => {}
                Err(error) => return Err(Error::Read(path.clone(), error)),
            }
        }
        records.sort_by_key(|record| record.number);
        Ok(records)
    }

    /// Makes the next record, empty and with its name on the disk.
    pub(super) fn create(&self) -> Result<(Record, File), Error> {
        let number = self.records()?.last().map_or(1, |last| last.number.saturating_add(1));
        let mut first_failure = None;
        for (folder, prefix) in &self.places {
            let mut name = prefix.clone();
            name.push(number.to_string());
            let path = shown(folder, &name);
            let created = Folder::open(folder).and_then(|at| Ok((at.create(&name, 0o600)?, at)));
            match created {
                Ok((file, folder)) => {
                    folder.sync().map_err(Error::writing(&path))?;
                    return Ok((Record { path, size: 0, number }, file));
                }
                Err(error) => {
                    first_failure = first_failure.or(Some(Error::Unrecorded(path, error)))
                }
            }
        }
        Err(first_failure.expect("there is a place"))
    }
}

impl Record {
    /// Removes the record for good.
    pub(super) fn remove(&self) -> Result<(), Error> {
        let name = self.path.file_name().unwrap_or_default();
        let removed = Folder::open(folder_of(&self.path))
            .and_then(|folder| folder.remove(name).and_then(|()| folder.sync()));
        removed.map_err(Error::writing(&self.path))
    }
}

/// `SUBJECT`, of `SUBJECT.undo-1` and so on.
pub(crate) fn subject_of_record(name: &OsStr) -> Option<&OsStr> {
    let name = Path::new(name);
    name.extension()?.to_str()?.strip_prefix("undo-")?.parse::<u64>().ok()?;
    name.file_stem()
}

fn records_in(path: &Path, prefix: &OsStr) -> io::Result<Vec<Record>> {
    let folder = Folder::open(path)?;
    let mut records = Vec::new();
    for (number, name) in record_names(&folder.names()?, prefix) {
        if let Some(stat) = folder.stat(&name)?.filter(|stat| stat.kind == Kind::File) {
            records.push(Record { path: shown(path, &name), size: stat.len, number });
        }
    }
    Ok(records)
}

/// The number and the name of each record that a listing suggests. One that is listed in another
/// case is given as `prefix` spells it, and so exists only where the file system ignores case.
fn record_names(listed: &[OsString], prefix: &OsStr) -> BTreeSet<(u64, OsString)> {
    let folded_prefix = folded(prefix);
    let record = |name: &OsString| {
        let folded_name = folded(name);
        let digits = folded_name.strip_prefix(&folded_prefix)?;
        let mut name = prefix.to_owned();
        name.push(digits);
        Some((digits.parse().ok()?, name))
    };
    listed.iter().filter_map(record).collect()
}

/// The path as a user would type it.
fn shown(folder: &Path, name: &OsStr) -> PathBuf {
    if folder == Path::new(".") { name.into() } else { folder.join(name) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_in_any_case_are_asked_for_once_in_the_case_of_the_subject() {
        let listed = ["f.zech.undo-1", "F.ZECH.undo-1", "f.Zech.UNDO-2", "g.zech.undo-3", "f.zech"];
        let names = record_names(&listed.map(OsString::from), "F.ZECH.undo-".as_ref());
        assert_eq!(names, [(1, "F.ZECH.undo-1".into()), (2, "F.ZECH.undo-2".into())].into());
    }
}

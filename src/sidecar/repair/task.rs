//! What a format tells of its files so that they can be written, and the steps that all ways of
//! writing them share.

use std::ops::Range;
use std::path::Path;

use crate::files::{
    BlockVisitor, Changes, Content, Cursor, Digest, Error, Staged, Stat, Time, Tree,
};
use crate::files::{attributes, set_len, sync, write_sparse};
use crate::sidecar::progress::Meter;
use crate::sidecar::{self, FileReport, State};

/// One protected file or folder.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    /// Within the tree.
    pub path: &'a Path,
    pub len: u64,
    /// Equal for two files only if their protected contents are.
    pub content_id: u128,
    /// What is at the path.
    pub found: Option<Stat>,
    /// The mode and the time for a thing that is made anew, if the format records them.
    pub recorded: Option<(u32, Time)>,
    /// The time that a damaged file is to have.
    pub kept_time: Option<Time>,
    pub origin: Origin<'a>,
}

/// Which of the tree's files some content is read from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// The one at its own path, or only such as no repair changes.
    Own,
    /// Another one, which the repair may move or replace.
    Other,
    /// This one, which is whole and need only be moved back.
    Moved(&'a Path, Stat),
}

/// The protected files of a sidecar or a PAR2 set, numbered as in its report. A folder comes before
/// its contents.
pub(crate) trait Recovery: Sync {
    fn count(&self) -> usize;
    fn task(&self, number: usize) -> Task<'_>;
    /// Each file that is read from another path of the tree, by its number, with that path.
    fn loans(&self) -> Vec<(usize, &Path)>;
    /// The whole path of the original, for messages.
    fn show(&self, number: usize) -> std::path::PathBuf;
    fn open(&self, number: usize) -> Result<Box<dyn Recovered + '_>, Error>;
}

/// A protected file's content, as decoding gave it.
pub(crate) trait Recovered: Content {
    /// The digest of the right content, if the format records it.
    fn known_digest(&self) -> Option<Digest>;

    /// Shows `each` every block. Gives the digest of what it showed, if the format's hash agrees.
    fn copy_checked(&self, each: &BlockVisitor) -> Result<Option<Digest>, Error>;

    /// How it differs from the file at its own path. `None` if it is not read from that file.
    fn changes(&self) -> Option<Changes>;

    /// The parts of a copy of it that no checksum vouches for.
    fn lost_ranges(&self, written: &dyn Content) -> Result<Vec<Range<u64>>, Error>;
}

/// The errors that single files met. They do not stop the work on the others.
#[derive(Default)]
pub(crate) struct Failures(Vec<Error>);

impl Failures {
    /// Puts what came of one file into its report.
    pub fn record(&mut self, report: &mut FileReport, result: Result<(), Error>) {
        match result {
            Ok(()) => report.is_restored = report.state != State::Intact && !report.is_lost,
            Err(error) => {
                report.is_restored = false;
                report.error = Some(error.cause());
                report.has_failed = true;
                self.0.push(error);
            }
        }
    }

    /// Fails if the job was cancelled, or if a single error is all that came of it.
    pub fn conclude(mut self, reports: &[FileReport]) -> Result<(), sidecar::Error> {
        if self.0.iter().any(|error| matches!(error, Error::Cancelled)) {
            return Err(sidecar::Error::Cancelled);
        }
        let has_done_some = reports.iter().any(|file| file.is_restored);
        match self.0.pop() {
            Some(error) if self.0.is_empty() && !has_done_some => Err(error.into()),
            _ => Ok(()),
        }
    }
}

/// A file of the task's length, for its owner alone if a mode is to follow.
pub(super) fn stage(cursor: &mut Cursor, task: &Task) -> Result<Staged, Error> {
    let has_mode = task.recorded.is_some() || task.found.is_some();
    let staged = Staged::new(cursor, task.path, if has_mode { 0o600 } else { 0o666 })?;
    set_len(staged.file(), task.len).map_err(cursor.tree.writing(task.path))?;
    Ok(staged)
}

/// Writes the content into a fresh file. Gives its digest, if the format's hash agrees.
pub(super) fn fill(
    (tree, staged): (&Tree, &Staged),
    content: &dyn Recovered,
    meter: &Meter,
) -> Result<Option<Digest>, Error> {
    content.copy_checked(&|offset, bytes| {
        meter.add(bytes.len() as u64)?;
        write_sparse(staged.file(), offset, bytes).map_err(tree.writing(staged.path()))
    })
}

/// Gives a file that is made anew its recorded mode and time.
pub(super) fn set_metadata(tree: &Tree, staged: &Staged, task: &Task) -> Result<(), Error> {
    let Some((mode, time)) = task.recorded else { return Ok(()) };
    // The owner is not recorded, so a program must not come back running as its owner.
    let set = attributes::set_time(staged.file(), time)
        .and_then(|()| attributes::set_mode(staged.file(), mode & !0o6000));
    set.map_err(tree.writing(task.path))
}

/// The mode to make a folder with. It stays writable until its files are in it.
pub(super) fn working_mode(task: &Task) -> u32 {
    task.recorded.map_or(0o777, |(mode, _)| mode | 0o700)
}

/// Lifts the umask from a folder that was just made, so that a kill leaves its mode nearly right.
pub(super) fn open_up_folder(tree: &Tree, task: &Task) -> Result<(), Error> {
    let set = || attributes::set_mode(&tree.folder(task.path)?.as_file()?, working_mode(task));
    task.recorded.map_or(Ok(()), |_| set().map_err(tree.writing(task.path)))
}

/// Gives a folder that was made its recorded mode and time, once its files are in it.
pub(super) fn finish_folder(tree: &Tree, task: &Task) -> Result<(), Error> {
    let Some((mode, time)) = task.recorded else { return Ok(()) };
    let finish = || {
        let folder = tree.folder(task.path)?.as_file()?;
        // The mode is set even if the time cannot be.
        attributes::set_time(&folder, time).and(attributes::set_mode(&folder, mode))?;
        sync(&folder)
    };
    finish().map_err(tree.writing(task.path))
}

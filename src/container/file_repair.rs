//! Repairs a container where it lies, so that the repair can be taken back.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{DecodeOptions, Error, Report};
use crate::files::undo::{self, Journal, Location, Record, Recorded, Recording, Undone};
use crate::files::{self, At, Cursor, Kind, Rescue, Staged, Stat, Stream, Tree, attributes};

/// The path of a tree's root within that tree.
const ROOT: &str = "";

/// How to repair a container file.
#[derive(Clone, Default)]
pub struct RepairOptions {
    decoding: DecodeOptions,
    recording: Recording,
    progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
}

impl RepairOptions {
    /// Keeps an undo record.
    pub fn new() -> Self {
        Self::default()
    }

    /// How to read the file: its bad map, the memory and the means to cancel.
    #[must_use]
    pub fn decoding(self, decoding: DecodeOptions) -> Self {
        Self { decoding, ..self }
    }

    /// Keeps no undo record. What the repair replaces or drops is then gone for good.
    #[must_use]
    pub fn without_undo(self) -> Self {
        Self { recording: Recording::Off, ..self }
    }

    /// Calls `tell` from any thread with the bytes read in this pass, and the file's length. One
    /// pass checks the file, and a second writes it if it is damaged.
    #[must_use]
    pub fn progress(self, tell: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(tell)), ..self }
    }
}

impl std::fmt::Debug for RepairOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("RepairOptions");
        fields.field("decoding", &self.decoding).field("recording", &self.recording);
        fields.finish_non_exhaustive()
    }
}

/// What [`repair_file`] found and did. The file was replaced unless the report is intact.
#[derive(Clone, Debug)]
pub struct Repaired {
    report: Report,
    recorded: Option<Recorded>,
    original: Option<PathBuf>,
    other_links: u64,
}

impl Repaired {
    /// The damage that was found.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The undo record, if one was written.
    pub fn recorded(&self) -> Option<&Recorded> {
        self.recorded.as_ref()
    }

    /// Where the old file is kept whole, if it held much else or a foreign container.
    pub fn original(&self) -> Option<&Path> {
        self.original.as_deref()
    }

    /// Other hard links to the old file. They keep its damage.
    pub fn other_links(&self) -> u64 {
        self.other_links
    }
}

/// Restores the container at `path` byte for byte, following a symbolic link.
///
/// A second copy is written beside the file, and takes its place with its owner, permissions,
/// extended attributes and time. What that replaces or drops is first synced to an undo record,
/// `NAME.undo-1` or the next number. After an error or a kill the file is the old or the new one;
/// after success all is on the disk. An intact file is left alone, and so is one that gives
/// [`Error::Lost`].
pub fn repair_file(path: impl AsRef<Path>, options: &RepairOptions) -> Result<Repaired, Error> {
    let tree = Tree::following(path.as_ref())?;
    let mut cursor = tree.cursor();
    let (old, mut before) = open(&mut cursor)?;
    let reader = || Metered::new(&old, before.len, options);
    let found = super::verify(reader()?, &options.decoding)?;
    if found.is_intact() {
        return Ok(Repaired { report: found, recorded: None, original: None, other_links: 0 });
    }

    let staged = Staged::new(&mut cursor, ROOT.as_ref(), 0o600)?;
    let report = super::repair(reader()?, Stream(staged.file()), &options.decoding)?;
    // A small joined container that fails to read this time would leave no other trace.
    if report.container_len() != found.container_len() {
        return Err(Error::Changed);
    }
    attributes::set_time(staged.file(), before.time)
        .and_then(|()| attributes::inherit(staged.file(), &old))
        .map_err(Error::Write)?;
    if options.decoding.cancel.is_cancelled() {
        return Err(Error::Cancelled);
    }

    let holds_more = files::holds_much_more(before.len, report.container_len())
        || !report.foreign_containers().is_empty();
    let original =
        holds_more.then(|| files::keep_as(&mut cursor, &mut before, "original")).transpose()?;
    let journal = Journal::new(Location::beside(tree.root()), &[&tree], options.recording);
    let replaced = journal.replace(&mut cursor, staged, &before, None);
    let finished = journal.finish();
    let recorded = replaced.and(finished)?;
    let other_links = before.links.saturating_sub(1 + u64::from(original.is_some()));
    Ok(Repaired { report, recorded, original, other_links })
}

/// Takes back the last [`repair_file`] of `path` that has a record, and removes the record. A file
/// that has changed since is left alone. Gives `None` if there is no record.
pub fn undo_repair(path: impl AsRef<Path>) -> Result<Option<Undone>, Error> {
    let tree = Tree::following(path.as_ref())?;
    Ok(undo::undo(&Location::beside(tree.root()), &[&tree])?)
}

/// The undo records that repairs of `path` have left, the oldest first.
pub fn undo_records(path: impl AsRef<Path>) -> Result<Vec<Record>, Error> {
    let tree = Tree::following(path.as_ref())?;
    Ok(Location::beside(tree.root()).records()?)
}

fn open(cursor: &mut Cursor) -> Result<(File, Stat), Error> {
    if cursor.stat(ROOT.as_ref())?.is_some_and(|stat| stat.kind != Kind::File) {
        return Err(Error::NotAFile);
    }
    let file = cursor.read(ROOT.as_ref())?;
    let stat = Stat::of(&file).map_err(Error::Read)?;
    Ok((file, stat))
}

/// Reads a file from its start, past bad sectors, and tells of the progress.
struct Metered<'a> {
    file: Rescue<At<'a>>,
    done: u64,
    len: u64,
    options: &'a RepairOptions,
}

impl<'a> Metered<'a> {
    fn new(file: &'a File, len: u64, options: &'a RepairOptions) -> Result<Self, Error> {
        let file = Rescue::new(At(file, 0), options.decoding.bad_map.clone());
        Ok(Self { file: file.map_err(Error::Read)?, done: 0, len, options })
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(buffer)?;
        self.done += len as u64;
        if let Some(tell) = &self.options.progress {
            tell(self.done, self.len);
        }
        Ok(len)
    }
}

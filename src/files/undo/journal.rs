//! Makes changes to files, each after recording how to take it back.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::diff::diff;
use super::record::Writer;
use super::step::{Change, Step};
use super::{Location, Record};
use crate::files::marker::{is_mid_repair, remove_marker};
use crate::files::names::kept_name;
use crate::files::{Changes, Content, Cursor, Digest, Error, Existing, Kind, Rewrite, Staged};
use crate::files::{Stat, Stored, Time, Tree, attributes};

/// Whether a repair keeps an undo record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recording {
    /// It can be undone.
    #[default]
    On,
    /// It needs no space for a record.
    Off,
}

/// What the caller knows of a file's new content, to spare reading all of both versions.
#[derive(Clone, Copy)]
pub struct Hint<'a> {
    /// Of the new content.
    pub new: Digest,
    /// Outside these, the new content was copied from the same place in the old file.
    pub changes: &'a Changes,
}

/// The undo record that a repair wrote, and what is in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recorded {
    record: Record,
    replaced: u64,
}

impl Recorded {
    /// The file.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Bytes that the repair replaced or dropped, and that only the record still has.
    pub fn replaced_bytes(&self) -> u64 {
        self.replaced
    }
}

/// Changes files for one repair. Threads may share it. End with [`finish`](Self::finish).
///
/// Each method takes a cursor of one of the journal's trees, and fails with [`Error::Changed`] if
/// the path no longer holds what the caller saw there.
pub struct Journal {
    /// `None` keeps no record.
    location: Option<Location>,
    trees: Vec<Tree>,
    /// Made for the first step.
    open: Mutex<Option<(Recorded, Writer)>>,
    /// For each folder whose names have changed, by its tree's number and its path: one of them.
    unsynced: Mutex<BTreeMap<(usize, Option<PathBuf>), PathBuf>>,
}

impl Journal {
    /// [`undo`](super::undo) must be given the same trees, in the same order.
    pub fn new(location: Location, trees: &[&Tree], recording: Recording) -> Self {
        Self {
            location: (recording == Recording::On).then_some(location),
            trees: trees.iter().map(|&tree| tree.clone()).collect(),
            open: Mutex::default(),
            unsynced: Mutex::default(),
        }
    }

    /// Puts `staged` in the place of the regular file that `before` describes. The caller has given
    /// it its attributes.
    pub fn replace(
        &self,
        cursor: &mut Cursor,
        mut staged: Staged,
        before: &Stat,
        hint: Option<Hint>,
    ) -> Result<(), Error> {
        let path = staged.path().to_owned();
        cursor.expect(&path, Some(before))?;
        let is_resumed = match hint {
            Some(hint) => is_mid_repair(cursor, &path, hint.new)?,
            None => false,
        };
        if self.location.is_some() && !is_resumed {
            let old = Stored::open(cursor, &path)?;
            let new = staged.content(cursor)?;
            let change = |old, new| Change::Replace { old, new, old_time: before.time };
            self.record_difference(cursor, &path, (&old, &new), hint, change)?;
        }
        staged.store(cursor)?;
        cursor.expect(&path, Some(before))?;
        self.touch(cursor, &path);
        staged.rename_stored(cursor, Existing::Replace)?;
        hint.map_or(Ok(()), |hint| remove_marker(cursor, &path, hint.new))
    }

    /// Writes into the regular file that `before` describes. Returns false, having changed nothing,
    /// if the content does not hash to its target.
    pub fn rewrite(
        &self,
        cursor: &mut Cursor,
        rewrite: &Rewrite,
        before: &Stat,
    ) -> Result<bool, Error> {
        let Rewrite { path, target, changes, content, .. } = *rewrite;
        let old = Stored::open(cursor, path)?;
        let Some(checked) = rewrite.check(cursor, &old)? else { return Ok(false) };
        // The run that was stopped has recorded the old bytes, and its marker still holds.
        if !is_mid_repair(cursor, path, target)? {
            let change = |old, new| Change::Rewrite { old, new, old_time: before.time };
            let hint = Some(Hint { new: target, changes });
            self.record_difference(cursor, path, (&old, content), hint, change)?;
            checked.mark(cursor, target)?;
        }
        cursor.expect(path, Some(before))?;
        self.touch(cursor, path);
        checked.write(cursor)?;
        remove_marker(cursor, path, target).map(|()| true)
    }

    /// Gives `staged`, whose content is `new`, a path where nothing is.
    pub fn create(&self, cursor: &mut Cursor, staged: Staged, new: Digest) -> Result<(), Error> {
        let path = staged.path().to_owned();
        cursor.expect(&path, None)?;
        // This destroys nothing, so the record need not be synced first.
        self.record(cursor, &path, Change::Create { new })?;
        self.touch(cursor, &path);
        staged.rename(cursor, Existing::Refuse)
    }

    /// Gives what is at `path` the name `NAME.modified`, or the next that is free, and returns that.
    /// `successor` and its digest take the path; without one, it is left free for a folder.
    pub fn set_aside(
        &self,
        cursor: &mut Cursor,
        path: &Path,
        before: &Stat,
        successor: Option<(Staged, Digest)>,
    ) -> Result<PathBuf, Error> {
        let tree = cursor.tree;
        let failure = tree.writing(path);
        let (staged, new) = successor.unzip();
        let kept = free_name(cursor, path, "modified").map_err(&failure)?;
        let kept_as = path.with_file_name(&kept);
        self.record(cursor, path, Change::SetAside { new, kept_as: kept_as.clone() })?;
        self.sync_record()?;
        let staged = staged.map(|mut it| it.store(cursor).map(|()| it)).transpose()?;
        cursor.expect(path, Some(before))?;
        self.touch(cursor, path);
        let (folder, name) = cursor.place(path).map_err(&failure)?;
        // With a second name, a file is never absent.
        let may_link = before.kind == Kind::File && staged.is_some();
        let existing = match may_link && folder.link(name, &kept).is_ok() {
            true => folder.sync().map(|()| Existing::Replace),
            false => folder.rename(name, folder, &kept).map(|()| Existing::Refuse),
        };
        let existing = existing.map_err(&failure)?;
        staged.map_or(Ok(()), |staged| staged.rename_stored(cursor, existing))?;
        Ok(kept_as)
    }

    /// Moves the file that `before` describes to a free path, and gives it a time if there is one.
    pub fn rename(
        &self,
        cursor: &mut Cursor,
        (from, before): (&Path, &Stat),
        to: &Path,
        content: Digest,
        time: Option<Time>,
    ) -> Result<(), Error> {
        let tree = cursor.tree;
        let change = Change::Move { content, from: from.into(), old_time: before.time };
        self.record(cursor, to, change)?;
        self.sync_record()?;
        let mut other = tree.cursor();
        let file = other.read(from)?;
        other.expect(from, Some(before))?;
        self.touch(cursor, from);
        self.touch(cursor, to);
        move_file(&mut other, from, cursor, to)?;
        // An edit that came in between must keep its time, or it would pass for rot.
        let now = Stat::of(&file).map_err(tree.reading(to))?;
        match time.filter(|&time| time != now.time && now.time == before.time) {
            Some(time) => attributes::store_time(&file, time).map_err(tree.writing(to)),
            None => Ok(()),
        }
    }

    /// Makes a folder. The umask applies to `mode`.
    pub fn make_folder(&self, cursor: &mut Cursor, path: &Path, mode: u32) -> Result<(), Error> {
        self.record(cursor, path, Change::MakeFolder)?;
        self.touch(cursor, path);
        let tree = cursor.tree;
        let made = cursor.place(path).and_then(|(folder, name)| folder.create_folder(name, mode));
        made.map_err(tree.writing(path))
    }

    /// Removes a folder if it is empty, and says whether it was.
    pub fn remove_folder(&self, cursor: &mut Cursor, path: &Path) -> Result<bool, Error> {
        let tree = cursor.tree;
        let Some(stat) = cursor.stat(path)? else { return Ok(true) };
        let folder = tree.folder(path).map_err(tree.reading(path))?;
        if !folder.names().map_err(tree.reading(path))?.is_empty() {
            return Ok(false);
        }
        self.record(cursor, path, Change::RemoveFolder { mode: stat.mode })?;
        self.touch(cursor, path);
        let removed = cursor.place(path).and_then(|(folder, name)| folder.remove_folder(name));
        removed.map(|()| true).map_err(tree.writing(path))
    }

    /// Waits until all changes are on the disk. Gives `None` if nothing was recorded.
    pub fn finish(self) -> Result<Option<Recorded>, Error> {
        let sealed = self.with_open_record(Writer::seal);
        let synced = self.sync_record().and(sealed);
        // A file may look right because of a run that was stopped before its last sync.
        for tree in &self.trees {
            let root = Path::new("");
            let synced = tree.folder(root).as_ref().unwrap_or(tree.above()).sync_file_system();
            synced.map_err(tree.writing(root))?;
        }
        for ((number, _), path) in locked(&self.unsynced).iter() {
            match self.trees[*number].cursor().sync_folder_of(path) {
                Err(Error::Write(_, error)) if error.kind() == ErrorKind::NotFound => {}
                other => other?,
            }
        }
        synced?;
        let Some((mut recorded, writer)) = locked(&self.open).take() else { return Ok(None) };
        if writer.len == 0 {
            return recorded.record.remove().map(|()| None);
        }
        recorded.record.size = writer.len;
        Ok(Some(recorded))
    }

    fn number_of(&self, cursor: &Cursor) -> usize {
        let found = self.trees.iter().position(|tree| tree.root() == cursor.tree.root());
        found.expect("the cursor is of one of the journal's trees")
    }

    fn touch(&self, cursor: &Cursor, path: &Path) {
        let folder = (self.number_of(cursor), path.parent().map(Path::to_owned));
        locked(&self.unsynced).entry(folder).or_insert_with(|| path.into());
    }

    fn record(&self, cursor: &Cursor, path: &Path, change: Change) -> Result<(), Error> {
        let step = Step { tree: self.number_of(cursor), path: path.into(), change };
        self.append(|recorded, writer| writer.step(&step).map_err(unrecorded(recorded)))
    }

    /// Records and syncs how to make the old content from the new.
    fn record_difference(
        &self,
        cursor: &Cursor,
        path: &Path,
        (old, new): (&Stored, &dyn Content),
        hint: Option<Hint>,
        change: impl FnOnce(Digest, Digest) -> Change,
    ) -> Result<(), Error> {
        self.append(|recorded, writer| {
            let emit =
                |block, delta: &[u8]| writer.delta(block, delta).map_err(unrecorded(recorded));
            let difference = diff(old, new, hint, emit)?;
            let change = change(difference.old, difference.new);
            let step = Step { tree: self.number_of(cursor), path: path.into(), change };
            writer.step(&step).map_err(unrecorded(recorded))?;
            recorded.replaced += difference.replaced;
            Ok(())
        })?;
        self.sync_record()
    }

    /// Lets `write` add one step, if a record is kept. It must not use the thread pool, whose other
    /// jobs may be waiting for their turn here.
    fn append(
        &self,
        write: impl FnOnce(&mut Recorded, &mut Writer) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(location) = &self.location else { return Ok(()) };
        let mut open = locked(&self.open);
        let (recorded, writer) = match &mut *open {
            Some(open) => open,
            closed => {
                let (record, file) = location.create()?;
                closed.insert((
                    Recorded { record, replaced: 0 },
                    Writer::new(file, location.context.clone()),
                ))
            }
        };
        writer.rewind().map_err(unrecorded(recorded))?;
        write(recorded, writer)
    }

    fn sync_record(&self) -> Result<(), Error> {
        self.with_open_record(|writer| writer.rewind().and_then(|()| writer.sync()))
    }

    /// Does nothing if no record has been made.
    fn with_open_record(
        &self,
        job: impl FnOnce(&mut Writer) -> io::Result<()>,
    ) -> Result<(), Error> {
        let mut open = locked(&self.open);
        let Some((recorded, writer)) = &mut *open else { return Ok(()) };
        job(writer).map_err(unrecorded(recorded))
    }
}

/// Renames a file to a free path.
pub(super) fn move_file(
    source: &mut Cursor,
    from: &Path,
    target: &mut Cursor,
    to: &Path,
) -> Result<(), Error> {
    let failure = target.tree.writing(to);
    let (old_folder, old_name) = source.place(from).map_err(&failure)?;
    let (folder, name) = target.place(to).map_err(&failure)?;
    old_folder.rename(old_name, folder, name).map_err(&failure)
}

/// `NAME.ENDING` beside `path`, or the next such name that is free.
pub(super) fn free_name(cursor: &mut Cursor, path: &Path, ending: &str) -> io::Result<OsString> {
    let (folder, name) = cursor.place(path)?;
    for number in 1.. {
        let kept = kept_name(name, ending, number);
        if folder.stat(&kept)?.is_none() {
            return Ok(kept);
        }
    }
    unreachable!("some name is free")
}

fn unrecorded(recorded: &Recorded) -> impl Fn(io::Error) -> Error {
    |error| Error::Unrecorded(recorded.record.path.clone(), error)
}

/// A poisoned lock means that another thread's panic is already on its way to the caller.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

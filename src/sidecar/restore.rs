//! Writes the files that can be recovered, in an order that never loses a source.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use cap_std::fs::DirBuilder;
use rayon::prelude::*;

use super::content::Content;
use super::in_place::rewrite;
use super::manifest::Entry;
use super::medium::write_sparse;
use super::options::Meter;
use super::patches::Patches;
use super::source::{Place, Source};
use super::stage::{self, Staged, expect, set_aside};
use super::survey::Survey;
use super::tree::{Cursor, Tree, as_file};
use super::walk::{Kind, Stat};
use super::{Error, FileReport, Pass, State};

pub(super) struct Restorer<'a> {
    pub survey: &'a Survey<'a>,
    pub patches: Option<&'a Patches>,
    /// The protected tree itself, or the place for a copy of it.
    pub target: &'a Tree,
    pub is_copy: bool,
    /// Bytes that can still be lost in one stretch.
    pub spare: u64,
}

/// What came of one file.
enum Written<'a> {
    Staged(Staged<'a>),
    /// With the path at which the modified version was kept.
    Done(Option<PathBuf>),
    /// The hash disagrees, so nothing was changed.
    Wrong,
}

impl<'a> Restorer<'a> {
    /// `reports` has one report for each entry.
    pub fn run(&self, reports: &mut [FileReport]) -> Result<(), Error> {
        let (entries, options) = (self.entries(), &self.survey.sidecar.options);
        let (made, mut files) = self.make_folders(reports)?;
        let total = files.iter().map(|&number| entries[number].len).sum();
        let meter = options.watcher.start(Pass::Writing, total);
        let touched: BTreeSet<_> =
            files.iter().chain(&made).map(|&i| entries[i].path.parent()).collect();

        // A file that is made from another is written before any other is moved or replaced.
        let is_borrower = |&mut number: &mut usize| self.borrowed(number).is_some();
        let mut borrowers: Vec<_> = files.extract_if(.., is_borrower).collect();
        let moved: Vec<_> =
            borrowers.extract_if(.., |&mut i| self.moved_from(i).is_some()).collect();
        let stage = |cursor: &mut Cursor<'a>, &number: &usize| self.stage(cursor, number, &meter);
        let staged = borrowers.par_iter().map_init(|| self.target.cursor(), stage);
        let staged: Vec<_> = staged.collect::<Result<_, _>>()?;

        let mut cursor = self.target.cursor();
        for number in moved {
            let written = match self.move_back(&mut cursor, number)? {
                true => Written::Done(None),
                false => self.stage(&mut cursor, number, &meter)?,
            };
            self.commit(&mut cursor, number, written)?.record(&mut reports[number]);
        }
        for (number, written) in borrowers.into_iter().zip(staged) {
            self.commit(&mut cursor, number, written)?.record(&mut reports[number]);
        }

        let in_place = |&mut i: &mut usize| {
            options.in_place && !self.is_copy && self.survey.items[i].state == State::Damaged
        };
        // One at a time, since two names may lead to one file.
        for number in files.extract_if(.., in_place).collect::<Vec<_>>() {
            self.rewrite(&mut cursor, number, &meter)?.record(&mut reports[number]);
        }
        let replace = |cursor: &mut Cursor<'a>, &number: &usize| {
            let written = self.stage(cursor, number, &meter)?;
            self.commit(cursor, number, written)
        };
        let written = files.par_iter().map_init(|| self.target.cursor(), replace);
        for (written, number) in written.collect::<Result<Vec<_>, _>>()?.into_iter().zip(files) {
            written.record(&mut reports[number]);
        }

        for entry in made.iter().rev().map(|&number| &entries[number]) {
            let folder = self.target.folder(&entry.path).and_then(|folder| as_file(&folder));
            let dressed = folder.and_then(|folder| stage::dress(&folder, entry));
            dressed.map_err(self.target.writing(&entry.path))?;
        }
        for folder in touched {
            let child = folder.map_or_else(PathBuf::new, |folder| folder.join("any"));
            let _ = cursor.place(&child).map(|(folder, _)| stage::sync(folder));
        }
        Ok(())
    }

    fn entries(&self) -> &'a [Entry] {
        &self.survey.sidecar.manifest.entries
    }

    /// Returns the folders that were made, and the files to write.
    fn make_folders(&self, reports: &mut [FileReport]) -> Result<(Vec<usize>, Vec<usize>), Error> {
        let (mut made, mut files) = (Vec::new(), Vec::new());
        let mut cursor = self.target.cursor();
        let may_roll_back = self.is_copy || self.survey.sidecar.options.restore_modified;
        let mut blocked: Option<&Path> = None;
        for (number, (entry, report)) in self.entries().iter().zip(reports).enumerate() {
            if report.is_lost
                || (report.state == State::Intact && !self.is_copy)
                || blocked.is_some_and(|folder| entry.path.starts_with(folder))
            {
                continue;
            }
            if report.state == State::Modified && !may_roll_back {
                blocked = Some(&entry.path);
            } else if entry.is_folder {
                let failure = self.target.writing(&entry.path);
                let found = Stat::at(&mut cursor, &entry.path)?.map(|stat| stat.kind);
                let kept = match found.filter(|&kind| kind != Kind::Folder) {
                    Some(_) => Some(set_aside(&mut cursor, &entry.path, false).map_err(&failure)?),
                    None => None,
                };
                if found != Some(Kind::Folder) {
                    make_folder(&mut cursor, entry).map_err(&failure)?;
                    made.push(number);
                }
                Written::Done(kept).record(report);
            } else {
                files.push(number);
            }
        }
        Ok((made, files))
    }

    /// The other file that an entry's content comes from.
    fn borrowed(&self, number: usize) -> Option<&'a Place> {
        let place = &self.survey.items[number].source.as_ref()?.place;
        let is_own = matches!(place, Place::Within(path) if *path == self.entries()[number].path);
        (!is_own && !self.is_copy).then_some(place)
    }

    /// A file beside a single protected file is not ours to move.
    fn moved_from(&self, number: usize) -> Option<&'a Path> {
        match (self.survey.items[number].state, self.borrowed(number)?) {
            (State::Renamed, Place::Within(path)) => Some(path),
            _ => None,
        }
    }

    /// Returns false if the file has to be copied.
    fn move_back(&self, cursor: &mut Cursor, number: usize) -> Result<bool, Error> {
        let (entry, mut other) = (&self.entries()[number], self.target.cursor());
        let Some(from) = self.moved_from(number) else { return Ok(false) };
        expect(cursor, &entry.path, None)?;
        let (Ok((old, old_name)), Ok((new, name))) = (other.place(from), cursor.place(&entry.path))
        else {
            return Ok(false);
        };
        if old.rename(old_name, new, name).is_err() {
            return Ok(false);
        }
        // Without its time, later rot would pass for an edit. The file may not be ours to date.
        let _ = stage::date(&cursor.read(&entry.path)?, entry);
        for folder in from.ancestors().skip(1) {
            let is_listed =
                self.entries().binary_search_by(|e| e.path.as_path().cmp(folder)).is_ok();
            if is_listed || other.place(folder).and_then(|(at, name)| at.remove_dir(name)).is_err()
            {
                break;
            }
        }
        Ok(true)
    }

    fn stage(
        &self,
        cursor: &mut Cursor<'a>,
        number: usize,
        meter: &Meter,
    ) -> Result<Written<'a>, Error> {
        let (entry, item) = (&self.entries()[number], &self.survey.items[number]);
        let content =
            Content::open(self.survey, self.patches, &mut self.survey.tree.cursor(), number)?;
        let failure = self.target.writing(&entry.path);
        let (staged, file) = Staged::new(cursor, &entry.path)?;
        file.set_len(entry.len).map_err(&failure)?;
        let write = |offset, bytes: &[u8]| {
            meter.add(bytes.len() as u64);
            write_sparse(&file, offset, bytes).map_err(&failure)
        };
        if !content.pour(write)? {
            return Ok(Written::Wrong);
        }
        if !self.is_copy && item.found.is_some_and(|stat| stat.kind == Kind::File) {
            stage::inherit(&file, &cursor.read(&entry.path)?).map_err(&failure)?;
        }
        let is_rot = !self.is_copy && item.state == State::Damaged;
        let dressed = if is_rot { stage::date(&file, entry) } else { stage::dress(&file, entry) };
        dressed.and_then(|()| file.sync_all()).map_err(&failure)?;
        Ok(Written::Staged(staged))
    }

    fn commit(
        &self,
        cursor: &mut Cursor,
        number: usize,
        written: Written<'a>,
    ) -> Result<Written<'a>, Error> {
        let Written::Staged(staged) = written else { return Ok(written) };
        let (entry, item) = (&self.entries()[number], &self.survey.items[number]);
        let mut kept = None;
        if !self.is_copy {
            expect(cursor, &entry.path, item.found.as_ref())?;
            if let (State::Modified, Some(stat)) = (item.state, item.found) {
                let aside = set_aside(cursor, &entry.path, stat.kind == Kind::File);
                kept = Some(aside.map_err(self.target.writing(&entry.path))?);
            }
        }
        staged.commit(cursor)?;
        if let (State::Damaged, Ok((folder, name))) = (item.state, cursor.place(&entry.path)) {
            let _ = folder.remove_file(stage::marker_name(name, entry));
        }
        Ok(Written::Done(kept))
    }

    fn rewrite(
        &self,
        cursor: &mut Cursor,
        number: usize,
        meter: &Meter,
    ) -> Result<Written<'a>, Error> {
        let (entry, item) = (&self.entries()[number], &self.survey.items[number]);
        let content = Content::open(self.survey, self.patches, cursor, number)?;
        let Some((source, _)) = &content.source else { return Ok(Written::Wrong) };
        let now = Stat::at(cursor, &entry.path)?;
        if now != item.found {
            // Repairing another hard link to the file has repaired this one.
            let plain = Source::new(source.place.clone(), entry.len);
            let source = Some((&plain, cursor.read(&entry.path)?));
            let as_it_is = Content { survey: self.survey, entry, patches: None, source };
            if now.is_some_and(|now| now.len == entry.len) && as_it_is.is_right()? {
                return Ok(Written::Done(None));
            }
            expect(cursor, &entry.path, item.found.as_ref())?;
        }
        if !content.is_right()? {
            return Ok(Written::Wrong);
        }
        rewrite(&content, source, cursor, self.spare, meter)?;
        Ok(Written::Done(None))
    }
}

impl Written<'_> {
    fn record(self, report: &mut FileReport) {
        match self {
            Self::Done(kept) => {
                (report.is_restored, report.kept_as) = (report.state != State::Intact, kept);
            }
            _ => report.is_lost = true,
        }
    }
}

/// The folder stays writable until its files are in it.
fn make_folder(cursor: &mut Cursor, entry: &Entry) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    builder.recursive(false);
    #[cfg(unix)]
    cap_std::fs::DirBuilderExt::mode(&mut builder, entry.mode & 0o777 | 0o700);
    let (folder, name) = cursor.place(&entry.path)?;
    folder.create_dir_with(name, &builder)
}

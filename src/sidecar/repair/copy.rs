//! Writes recovered files into another tree, and changes nothing of the original.

use std::collections::{HashMap, HashSet};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use rayon::prelude::*;

use super::task::{self, Failures, Recovery, Task};
use crate::files::{Cursor, Error, Existing, Kind, Staged, Tree, walk};
use crate::sidecar::progress::Meter;
use crate::sidecar::{FileReport, Pass, RepairOptions};
use crate::stripe::lock;

type LostRanges = Vec<Range<u64>>;

pub(crate) struct Copier<'a> {
    pub recovery: &'a dyn Recovery,
    pub target: &'a Tree,
    pub options: &'a RepairOptions,
}

impl Copier<'_> {
    /// `reports` starts with one report for each of the recovery's files. Only a file that the
    /// target had under exactly the same path is replaced.
    pub fn run(&self, reports: &mut [FileReport]) -> Result<Failures, Error> {
        let listing = walk(self.target, |_| true)?;
        let existing: HashMap<_, _> =
            listing.found.iter().map(|it| (&*it.path, it.stat.kind)).collect();
        let mut failures = Failures::default();
        let mut made = Vec::new();
        let mut files = Vec::new();
        let mut blocked: HashSet<&Path> = HashSet::new();
        let mut cursor = self.target.cursor();
        for (number, report) in reports[..self.recovery.count()].iter_mut().enumerate() {
            if report.is_left_out || (report.is_lost && !self.options.salvage) {
                continue;
            }
            let task = Task { found: None, ..self.recovery.task(number) };
            if task.path.ancestors().any(|folder| blocked.contains(folder)) {
                let cause = io::Error::other("its folder could not be made");
                failures.record(report, Err(self.target.writing(task.path)(cause)));
            } else if report.is_lost && existing.contains_key(task.path) {
                report.error = Some("the output has a version already, which may be better".into());
            } else if !report.is_folder {
                files.push((number, task));
            } else if existing.get(task.path) == Some(&Kind::Folder) {
                failures.record(report, Ok(()));
            } else {
                let result = self.make_folder(&mut cursor, &task);
                match result {
                    Ok(()) => made.push((number, task)),
                    Err(_) => drop(blocked.insert(task.path)),
                }
                failures.record(report, result);
            }
        }

        let total = files.iter().map(|(_, task)| task.len).sum();
        let meter = self.options.resources.watcher.start(Pass::Writing, total);
        // Where a rename cannot refuse a taken name by itself, two must not race for one.
        let naming = Mutex::new(());
        let write = |cursor: &mut Cursor, &(number, task): &(usize, Task)| {
            let Some((mut staged, lost)) = self.stage(cursor, number, &task, &meter)? else {
                return Ok(std::iter::once(0..task.len).collect());
            };
            let may_replace = existing.contains_key(task.path) && lost.is_empty();
            staged.close(cursor)?;
            let _turn = lock(&naming);
            let existing = if may_replace { Existing::Replace } else { Existing::Refuse };
            staged.rename(cursor, existing).map_err(explain_clash).map(|()| lost)
        };
        let results: Vec<_> = files.par_iter().map_init(|| self.target.cursor(), write).collect();
        let mut synced = HashSet::new();
        for ((number, task), result) in files.iter().zip(results) {
            let report = &mut reports[*number];
            let result = result.and_then(|lost| {
                report.is_lost = !lost.is_empty();
                report.lost_ranges = lost;
                if synced.insert(task.path.parent()) {
                    cursor.sync_folder_of(task.path)
                } else {
                    Ok(())
                }
            });
            failures.record(report, result);
        }
        for (number, task) in made.iter().rev() {
            let finished = task::finish_folder(self.target, task);
            let result = finished.and_then(|()| cursor.sync_folder_of(task.path));
            failures.record(&mut reports[*number], result);
        }
        Ok(failures)
    }

    fn make_folder(&self, cursor: &mut Cursor, task: &Task) -> Result<(), Error> {
        let mode = task::working_mode(task);
        let made = cursor.place(task.path).and_then(|(at, name)| at.create_folder(name, mode));
        made.map_err(self.target.writing(task.path)).map_err(explain_clash)?;
        // If this fails, finishing the folder tries again and tells.
        let _ = task::open_up_folder(self.target, task);
        Ok(())
    }

    /// The file, and the parts of it that are lost. `None` if all of it is, and it has no remains.
    fn stage(
        &self,
        cursor: &mut Cursor,
        number: usize,
        task: &Task,
        meter: &Meter,
    ) -> Result<Option<(Staged, LostRanges)>, Error> {
        let content = self.recovery.open(number)?;
        let staged = task::stage(cursor, task)?;
        let mut lost = Vec::new();
        if task::fill((self.target, &staged), &*content, meter)?.is_none() {
            if self.options.salvage {
                lost = content.lost_ranges(&staged.content(cursor)?)?;
            }
            if lost.is_empty() {
                return Err(Error::Unstable(self.recovery.show(number)));
            }
            if lost[0] == (0..task.len) && self.recovery.task(number).found.is_none() {
                return Ok(None);
            }
        }
        task::set_metadata(self.target, &staged, task)?;
        Ok(Some((staged, lost)))
    }
}

fn explain_clash(error: Error) -> Error {
    match error {
        Error::Write(path, cause) if cause.kind() == ErrorKind::AlreadyExists => {
            let cause =
                "its name is taken, perhaps by one that differs only in case; write elsewhere";
            Error::Write(path, io::Error::new(ErrorKind::AlreadyExists, cause))
        }
        other => other,
    }
}

//! Puts recovered files in the place of the originals, in an order that never loses a source.

use std::collections::{HashMap, HashSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::lenders::{Lenders, possible_remains};
use super::task::{self, Failures, Origin, Recovery, Task};
use crate::files::attributes;
use crate::files::undo::{Hint, Journal};
use crate::files::{Changes, Content, Cursor, Digest, Error, Kind, Rewrite, Staged, Stored, Tree};
use crate::sidecar::progress::Meter;
use crate::sidecar::{FileReport, Pass, RepairOptions, State};

pub(crate) struct Restorer<'a> {
    pub recovery: &'a dyn Recovery,
    pub tree: &'a Tree,
    pub journal: &'a Journal,
    pub options: &'a RepairOptions,
    /// Bytes of a file that can still be lost in one stretch.
    pub spare: u64,
}

/// A file's right content, checked and beside its place.
struct Ready {
    staged: Staged,
    digest: Digest,
    changes: Option<Changes>,
}

/// One file to restore.
#[derive(Clone, Copy)]
struct Job<'a> {
    number: usize,
    state: State,
    task: Task<'a>,
}

/// The path at which the modified version was kept, if there was one.
type KeptAs = Option<PathBuf>;

impl<'a> Restorer<'a> {
    /// `reports` starts with one report for each of the recovery's files.
    pub fn run(&self, reports: &mut [FileReport]) -> Failures {
        let mut failures = Failures::default();
        let (made, mut files) = self.make_folders(reports, &mut failures);
        let total = files.iter().map(|job| job.task.len).sum();
        let meter = self.options.resources.watcher.start(Pass::Writing, total);
        let mut results: Vec<(Job, Result<KeptAs, Error>)> = Vec::new();

        // A file that is made from another is written before any other is moved or replaced.
        let mut borrowers: Vec<_> =
            files.extract_if(.., |it| matches!(it.task.origin, Origin::Other)).collect();
        let stage_and_close = |cursor: &mut Cursor, job: &Job| {
            let mut ready = self.stage(cursor, job, &meter)?;
            ready.staged.close(cursor).map(|()| ready)
        };
        let staged: Vec<_> =
            borrowers.par_iter().map_init(|| self.tree.cursor(), stage_and_close).collect();
        let ready = borrowers.iter().zip(&staged).filter(|(_, staged)| staged.is_ok());
        let ready = ready.map(|(job, _)| job.number).collect();
        let lenders = Lenders::to_keep(self.recovery, ready, self.options.recording);
        let remains = possible_remains(self.recovery, reports);
        let is_kept = |job: &&mut Job| lenders.has(job.task.path) || remains.contains(&job.number);
        // A modified file is set aside.
        for job in borrowers.iter_mut().chain(&mut files).filter(is_kept) {
            job.state = if job.state == State::Damaged { State::Modified } else { job.state };
        }
        let mut cursor = self.tree.cursor();
        let mut vacated = HashSet::new();
        for job in files.extract_if(.., |job| matches!(job.task.origin, Origin::Moved(..))) {
            results.push((job, self.move_back(&mut cursor, &job, &meter, &mut vacated)));
        }
        for (job, ready) in borrowers.into_iter().zip(staged) {
            results.push((job, ready.and_then(|ready| self.commit(&mut cursor, &job, ready))));
        }

        // One at a time, since two names may lead to one file.
        let shared = self.inodes_of_differing_files();
        let is_in_place = |job: &mut Job| {
            let inode = job.task.found.and_then(|stat| stat.identity());
            self.options.in_place
                && job.state == State::Damaged
                && inode.is_none_or(|inode| !shared.contains(&inode))
        };
        for job in files.extract_if(.., is_in_place) {
            failures.record(&mut reports[job.number], self.rewrite(&mut cursor, &job, &meter));
        }
        let replace = |cursor: &mut Cursor, job: Job<'a>| {
            (
                job,
                self.stage(cursor, &job, &meter).and_then(|ready| self.commit(cursor, &job, ready)),
            )
        };
        results.par_extend(files.into_par_iter().map_init(|| self.tree.cursor(), replace));

        note_other_links(&results, reports);
        for (job, result) in results {
            let report = &mut reports[job.number];
            let result = result.map(|kept_as| report.kept_as = kept_as);
            failures.record(report, result);
        }
        lenders.release(&mut cursor, reports);
        self.remove_emptied_folders(vacated);
        for job in made.iter().rev() {
            failures.record(&mut reports[job.number], task::finish_folder(self.tree, &job.task));
        }
        failures
    }

    /// Returns the folders that were made, and the files to write.
    fn make_folders(
        &self,
        reports: &mut [FileReport],
        failures: &mut Failures,
    ) -> (Vec<Job<'a>>, Vec<Job<'a>>) {
        let mut made = Vec::new();
        let mut files = Vec::new();
        let mut cursor = self.tree.cursor();
        let mut blocked: HashSet<&Path> = HashSet::new();
        for (number, report) in reports[..self.recovery.count()].iter_mut().enumerate() {
            if report.is_lost || report.is_left_out || report.state == State::Intact {
                continue;
            }
            let job = Job { number, state: report.state, task: self.recovery.task(number) };
            let path = job.task.path;
            let may_replace = match job.state {
                State::Modified => self.options.restore_modified,
                // Setting a whole folder aside would take the files that it hides along.
                State::Unreadable => self.options.restore_modified && !report.is_folder,
                _ => true,
            };
            if !may_replace || path.ancestors().any(|folder| blocked.contains(folder)) {
                blocked.insert(path);
            } else if report.is_folder {
                let result = self.make_folder(&mut cursor, &job.task);
                match result {
                    Ok(_) => made.push(job),
                    Err(_) => drop(blocked.insert(path)),
                }
                let result = result.map(|kept_as| report.kept_as = kept_as);
                failures.record(report, result);
            } else {
                files.push(job);
            }
        }
        (made, files)
    }

    fn make_folder(&self, cursor: &mut Cursor, task: &Task) -> Result<KeptAs, Error> {
        let aside = |found| self.journal.set_aside(cursor, task.path, &found, None);
        let kept_as = task.found.map(aside).transpose()?;
        self.journal.make_folder(cursor, task.path, task::working_mode(task))?;
        // If this fails, finishing the folder tries again and tells.
        let _ = task::open_up_folder(self.tree, task);
        Ok(kept_as)
    }

    /// Writing into one of these would ruin a protected file under another of its names.
    fn inodes_of_differing_files(&self) -> HashSet<(u64, u64)> {
        let mut contents = HashMap::new();
        let differs = |task: Task| {
            let inode =
                task.found.filter(|it| it.links > 1 && it.kind == Kind::File)?.identity()?;
            let content = (task.len, task.content_id);
            (*contents.entry(inode).or_insert(content) != content).then_some(inode)
        };
        (0..self.recovery.count())
            .map(|number| self.recovery.task(number))
            .filter_map(differs)
            .collect()
    }

    fn move_back(
        &self,
        cursor: &mut Cursor,
        job: &Job<'a>,
        meter: &Meter,
        vacated: &mut HashSet<&'a Path>,
    ) -> Result<KeptAs, Error> {
        let Origin::Moved(from, stat) = job.task.origin else {
            unreachable!("only a moved file moves back")
        };
        let digest = self.digest(job)?;
        // Without its time, later rot would pass for an edit.
        let time = job.task.recorded.map(|(_, time)| time);
        meter.add(job.task.len)?;
        match self.journal.rename(cursor, (from, &stat), job.task.path, digest, time) {
            Err(Error::Write(_, error))
                if matches!(
                    error.kind(),
                    ErrorKind::CrossesDevices | ErrorKind::PermissionDenied
                ) =>
            {
                self.stage(cursor, job, meter).and_then(|ready| self.commit(cursor, job, ready))
            }
            moved => moved.map(|()| vacated.extend(from.ancestors().skip(1))).map(|()| None),
        }
    }

    /// Removes the new folders that moving files back has emptied.
    fn remove_emptied_folders(&self, mut vacated: HashSet<&Path>) {
        for number in (0..self.recovery.count()).filter(|_| !vacated.is_empty()).collect::<Vec<_>>()
        {
            vacated.remove(self.recovery.task(number).path);
        }
        let mut folders: Vec<_> =
            vacated.into_iter().filter(|it| it.file_name().is_some()).collect();
        folders.sort_unstable();
        for folder in folders.into_iter().rev() {
            // An empty folder that stays harms nothing.
            let _ = self.journal.remove_folder(&mut self.tree.cursor(), folder);
        }
    }

    fn digest(&self, job: &Job) -> Result<Digest, Error> {
        let content = self.recovery.open(job.number)?;
        let digest = match content.known_digest() {
            None => content.copy_checked(&|_, _| Ok(()))?,
            known => known,
        };
        digest.ok_or_else(|| self.unstable(job))
    }

    /// Decoding vouched for every sector, so a hash that disagrees means that a read has changed.
    fn unstable(&self, job: &Job) -> Error {
        Error::Unstable(self.tree.show(job.task.path))
    }

    fn stage(&self, cursor: &mut Cursor, job: &Job, meter: &Meter) -> Result<Ready, Error> {
        let task = &job.task;
        let failure = self.tree.writing(task.path);
        let content = self.recovery.open(job.number)?;
        let staged = task::stage(cursor, task)?;
        let digest = task::fill((self.tree, &staged), &*content, meter)?;
        let digest = digest.ok_or_else(|| self.unstable(job))?;
        if job.state != State::Unreadable && task.found.is_some_and(|it| it.kind == Kind::File) {
            attributes::inherit(staged.file(), &cursor.read(task.path)?).map_err(&failure)?;
        }
        match task.kept_time.filter(|_| job.state == State::Damaged) {
            Some(time) => attributes::set_time(staged.file(), time).map_err(&failure)?,
            None => task::set_metadata(self.tree, &staged, task)?,
        }
        Ok(Ready { staged, digest, changes: content.changes() })
    }

    fn commit(&self, cursor: &mut Cursor, job: &Job, ready: Ready) -> Result<KeptAs, Error> {
        let Ready { staged, digest, changes } = ready;
        match job.task.found {
            None => self.journal.create(cursor, staged, digest).map(|()| None),
            Some(found) if job.state == State::Damaged => {
                let changes = changes.unwrap_or_else(|| Changes::all(digest.len));
                let hint = Hint { new: digest, changes: &changes };
                self.journal.replace(cursor, staged, &found, Some(hint)).map(|()| None)
            }
            Some(found) => self
                .journal
                .set_aside(cursor, job.task.path, &found, Some((staged, digest)))
                .map(Some),
        }
    }

    fn rewrite(&self, cursor: &mut Cursor, job: &Job, meter: &Meter) -> Result<(), Error> {
        let path = job.task.path;
        let content = self.recovery.open(job.number)?;
        let (Some(found), Some(changes)) = (job.task.found, content.changes()) else {
            return self
                .stage(cursor, job, meter)
                .and_then(|it| self.commit(cursor, job, it))
                .map(drop);
        };
        let target = self.digest(job)?;
        if found.links > 1 && cursor.stat(path)? != Some(found) {
            // Repairing another hard link to the file may have repaired this one.
            if Stored::open(cursor, path)?.digest()? == target {
                return Ok(());
            }
        }
        cursor.expect(path, Some(&found))?;
        let rewrite = Rewrite {
            path,
            content: &*content,
            target,
            changes: &changes,
            time: job.task.kept_time.unwrap_or(found.time),
            spare: self.spare,
            progress: &|bytes| meter.add(bytes),
        };
        if self.journal.rewrite(cursor, &rewrite, &found)? {
            Ok(())
        } else {
            Err(self.unstable(job))
        }
    }
}

/// Counts, for each file that was replaced, its hard links that still lead to the damaged bytes.
fn note_other_links(results: &[(Job, Result<KeptAs, Error>)], reports: &mut [FileReport]) {
    let replaced = || {
        let done =
            results.iter().filter(|(job, result)| job.state == State::Damaged && result.is_ok());
        done.filter_map(|(job, _)| Some((job.number, job.task.found.filter(|it| it.links > 1)?)))
    };
    let mut counts = HashMap::<_, u64>::new();
    replaced().for_each(|(_, stat)| *counts.entry(stat.identity()).or_default() += 1);
    for (number, stat) in replaced() {
        reports[number].other_links = stat.links.saturating_sub(counts[&stat.identity()]);
    }
}

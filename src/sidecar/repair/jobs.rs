//! The jobs of a sidecar that write.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::decoded::Decoded;
use super::{Copier, Failures, Restorer, select};
use crate::files::undo::{self, Guard, Journal, Recording, Reverted, Undone};
use crate::files::{self, Content, Existing, Stat, Tree, blocks, folder_of, hash_chunks};
use crate::sidecar::verify::{self, Restored, SectorAllowance, Survey, solve};
use crate::sidecar::{Error, Pass, Report, Sidecar, State};

impl Sidecar {
    /// Restores the files and then the sidecar. Each file is checked against its hash before it
    /// replaces anything, and one that cannot be recovered stays as it is. What is replaced,
    /// dropped or moved goes into an undo record first.
    ///
    /// An error with one file does not stop the others, and is told in its
    /// [`FileReport`](crate::sidecar::FileReport). It is returned only if nothing else came of the job.
    pub fn repair(self) -> Result<Report, Error> {
        self.file.lock()?;
        let tree = self.tree()?;
        let own = Tree::following(&self.file.path)?;
        let spool =
            if self.options.in_place { std::env::temp_dir() } else { self.folder_of_files() };
        let mut survey = Survey::new(&self, &tree)?;
        let solution = solve(&mut survey, Some(&spool))?;
        let mut report = verify::report(&survey, &solution)?;
        select(&mut report.files[..survey.items.len()], &self.options)?;

        let decoded = Decoded { survey: &survey, solution: &solution };
        let knows_inputs = self.options.recording == Recording::On && !survey.has_lenders();
        let inputs = knows_inputs.then(|| survey.inputs(&own)).transpose()?;
        let location = self.undo_location().with_inputs(inputs.as_ref());
        let journal = Journal::new(location, &[&tree, &own], self.options.recording);
        let mut failures = Failures::default();
        if !decoded.is_hopeless(&report) {
            let options = &self.options;
            let spare = decoded.spare();
            let restorer =
                Restorer { recovery: &decoded, tree: &tree, journal: &journal, options, spare };
            failures = restorer.run(&mut report.files);
            decoded.clear_leftovers(&report);
        }
        let mut rebuilt = Ok(());
        if report.sidecar_is_damaged {
            rebuilt = decoded.replace_sidecar(&own, &journal, &mut report);
        }
        report.recorded = journal.finish()?;
        failures.conclude(&report.files)?;
        self.conclude(report, rebuilt)
    }

    /// Writes the protected version of the file or folder at `output`, in place of any files that
    /// have the same paths, and changes nothing else. A damaged sidecar is restored beside the
    /// output, as `output.zpar`, if that name is free.
    pub fn repair_into(&self, output: &Path) -> Result<Report, Error> {
        let tree = self.tree()?;
        let target = Tree::new(output)?;
        let holds = |path| target.find(path).is_some();
        if tree.find(output).is_some() || holds(self.base()) || holds(&self.file.path) {
            return Err(Error::Overlap(output.into()));
        }
        let mut survey = Survey::new(self, &tree)?;
        let solution = solve(&mut survey, Some(folder_of(target.root())))?;
        // A copy has the protected names, wherever a damaged file lies now.
        let damaged = survey.items.iter_mut().filter(|item| item.state == State::Damaged);
        damaged.for_each(|item| item.rotten_rename = None);
        let mut report = Report { is_copy: true, ..verify::report(&survey, &solution)? };
        select(&mut report.files[..survey.items.len()], &self.options)?;
        let decoded = Decoded { survey: &survey, solution: &solution };
        if decoded.is_hopeless(&report) {
            return self.conclude(report, Ok(()));
        }
        let copier = Copier { recovery: &decoded, target: &target, options: &self.options };
        copier.run(&mut report.files)?.conclude(&report.files)?;

        let beside = target.root().with_added_extension("zpar");
        let mut rebuilt = Ok(());
        if report.sidecar_is_damaged && beside.symlink_metadata().is_err() {
            rebuilt =
                decoded.stage_sidecar(&Tree::new(&beside)?, &target, &report).and_then(|staged| {
                    let committed =
                        staged.map(|staged| staged.commit(Existing::Refuse)).transpose()?;
                    report.sidecar_is_restored = committed.is_some();
                    Ok(())
                });
        }
        self.conclude(report, rebuilt)
    }

    /// Writes the protected version of a single file to a stream, once its hash is known to agree.
    /// Writes nothing if it is lost.
    pub fn repair_to(&self, mut output: impl Write) -> Result<Report, Error> {
        if self.manifest.is_folder() {
            return Err(Error::NeedsFile("writing to a stream"));
        }
        let tree = self.tree()?;
        let mut survey = Survey::new(self, &tree)?;
        let solution = solve(&mut survey, Some(&std::env::temp_dir()))?;
        let mut report = Report { is_copy: true, ..verify::report(&survey, &solution)? };
        let file = &mut report.files[0];
        if !file.is_lost {
            let unstable = || Error::from(files::Error::Unstable(self.base().into()));
            let content = Restored::open(&survey, &solution, 0)?;
            // A stream cannot be taken back, so each block must be the one that was hashed.
            let hashes = block_hashes(&content)?;
            if hashes.iter().fold(0, |sum, &hash| hash.wrapping_add(sum))
                != self.manifest.entries[0].hash
            {
                return Err(unstable());
            }
            let meter = self.options.resources.watcher.start(Pass::Writing, content.size());
            let mut buffer = Vec::new();
            for (block, hash) in blocks(content.size()).zip(hashes) {
                content.read_range(block.clone(), &mut buffer)?;
                if hash_chunks(block.start, &buffer) != hash {
                    return Err(unstable());
                }
                output.write_all(&buffer).map_err(Error::Output)?;
                meter.add(buffer.len() as u64)?;
            }
            output.flush().map_err(Error::Output)?;
            file.is_restored = file.state != State::Intact;
        }
        self.conclude(report, Ok(()))
    }

    /// Takes back the last repair that left an undo record; call it again for the one before. A
    /// file that has changed since is left alone, and content that the sidecar could not restore
    /// again is kept. Gives `None` if there is no record.
    pub fn undo(self) -> Result<Option<Undone>, Error> {
        self.file.lock()?;
        let tree = self.tree()?;
        let own = Tree::following(&self.file.path)?;
        if self.undo_records()?.is_empty() {
            return Ok(None);
        }
        let undo = || -> Result<_, Error> {
            let survey = Survey::new(&self, &tree)?;
            let allowance = &mut SectorAllowance::new(&survey);
            let guard = Guard { inputs: survey.inputs(&own)?, allowance };
            Ok(undo::undo_guarded(&self.undo_location(), &[&tree, &own], Some(guard))?)
        };
        let undone = undo()?;
        if !undone.iter().flat_map(Undone::paths).any(|(_, it)| *it == Reverted::Unfinished) {
            return Ok(undone);
        }
        // A record makes the old bytes from the new ones, so those must first be put in order.
        let mut survey = Survey::new(&self, &tree)?;
        let solution = solve(&mut survey, Some(&std::env::temp_dir()))?;
        let mut report = verify::report(&survey, &solution)?;
        for (file, item) in report.files.iter_mut().zip(&survey.items) {
            file.is_left_out = item.unfinished.is_none();
        }
        let journal = Journal::new(self.undo_location(), &[&tree], Recording::Off);
        let decoded = Decoded { survey: &survey, solution: &solution };
        let options = &self.options.clone().in_place(true);
        let spare = decoded.spare();
        let restorer =
            Restorer { recovery: &decoded, tree: &tree, journal: &journal, options, spare };
        let failures = restorer.run(&mut report.files);
        journal.finish()?;
        failures.conclude(&report.files)?;
        undo()
    }

    /// Keeps the sidecar's file under a second name if it holds much besides the sidecar, as an
    /// archive would. `own` is its tree, and `stat` is brought up to date.
    pub(in crate::sidecar) fn drop_surplus(
        &self,
        stat: &mut Stat,
        own: &Tree,
    ) -> Result<Option<PathBuf>, Error> {
        let len = self.info().sidecar_len();
        let holds_more = files::holds_much_more(len + self.surplus, len);
        Ok(holds_more.then(|| files::keep_as(&mut own.cursor(), stat, "original")).transpose()?)
    }

    /// Finishes a report. An error in rebuilding the sidecar must not hide what was restored.
    fn conclude(&self, mut report: Report, rebuilt: Result<(), Error>) -> Result<Report, Error> {
        match rebuilt {
            Err(error)
                if matches!(error, Error::Cancelled)
                    || !report.files.iter().any(|it| it.is_restored) =>
            {
                return Err(error);
            }
            rebuilt => report.sidecar_error = rebuilt.err().map(|error| error.to_string()),
        }
        Ok(self.finished(report))
    }
}

fn block_hashes(content: &dyn Content) -> Result<Vec<u128>, files::Error> {
    let mut buffer = Vec::new();
    let hash = |block: std::ops::Range<u64>| {
        content.read_range(block.clone(), &mut buffer).map(|()| hash_chunks(block.start, &buffer))
    };
    blocks(content.size()).map(hash).collect()
}

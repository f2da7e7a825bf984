//! An open sidecar, and the jobs that it can do.

use std::fs::TryLockError;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::content::Content;
use super::index::Index;
use super::manifest::Manifest;
use super::medium::blocks;
use super::rebuild::rebuild;
use super::restore::Restorer;
use super::solve::{Solution, solve};
use super::stored::Stored;
use super::survey::Survey;
use super::tree::{Tree, folder_of};
use super::{Error, FileReport, Info, Pass, RepairOptions, Report, State, base, sums};
use crate::stripe::Striper;

/// A sidecar whose list of files and checksums has been read, and repaired in memory if need be.
///
/// No job follows a symbolic link within the protected folder, or writes outside it, its sidecar,
/// the output and a nameless temporary file.
pub struct Sidecar {
    pub(super) stored: Stored,
    pub(super) index: Index,
    pub(super) manifest: Manifest,
    pub(super) striper: Striper,
    pub(super) options: RepairOptions,
    base: PathBuf,
}

impl Sidecar {
    /// Reads a sidecar. The protected files need not be there.
    pub fn open(path: &Path, options: &RepairOptions) -> Result<Self, Error> {
        let (stored, index) = Stored::open(path, &Striper::new(options.kernel))?;
        let manifest = Manifest::parse(index.manifest(), index.shape.data_len)?;
        if manifest.is_folder() && !options.bad_map.within(0..u64::MAX).is_empty() {
            return Err(Error::NeedsFile("a map of bad sectors"));
        }
        let base = options.base.clone().unwrap_or_else(|| base::beside(path, &manifest));
        let (striper, options) = (Striper::new(options.kernel), options.clone());
        Ok(Self { stored, index, manifest, striper, options, base })
    }

    /// The sidecar's parameters.
    pub fn info(&self) -> Info {
        Info::new(self.index.shape, &self.manifest)
    }

    /// Where the protected file or folder is taken to be.
    pub fn base(&self) -> &Path {
        &self.base
    }

    /// Checks the files and the sidecar, and decodes any damage to see whether it can be repaired.
    /// Writes nothing.
    pub fn verify(&self) -> Result<Report, Error> {
        let tree = self.tree()?;
        let mut survey = Survey::new(self, &tree)?;
        let solution = solve(&mut survey, None)?;
        self.report(&survey, &solution).map(tidied)
    }

    /// Restores the files and then the sidecar. Each file is checked against its hash before it
    /// replaces anything, and one that cannot be recovered stays as it is.
    pub fn repair(self) -> Result<Report, Error> {
        // A file system without locks is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = self.stored.file.try_lock() {
            return Err(Error::Busy);
        }
        let tree = self.tree()?;
        let own = self.stored.path.canonicalize().map_err(Error::reading(&self.stored.path))?;
        let spool = match self.options.in_place {
            true => std::env::temp_dir(),
            false if self.base.is_dir() => self.base.clone(),
            false => folder_of(&self.base).into(),
        };
        self.restore(&tree, None, Some(&own), &spool)
    }

    /// Writes the protected version of the file or folder at `output`, in place of any files that
    /// have the same paths, and changes nothing else. A damaged sidecar is restored beside the
    /// output, as `output.zpar`, if that name is free.
    pub fn repair_into(&self, output: &Path) -> Result<Report, Error> {
        let (tree, target) = (self.tree()?, Tree::new(output)?);
        let holds = |path| target.find(path).is_some();
        if tree.find(output).is_some() || holds(&self.base) || holds(&self.stored.path) {
            return Err(Error::Overlap(output.into()));
        }
        let output = target.show("".as_ref());
        let beside = Some(output.with_added_extension("zpar"));
        let beside = beside.filter(|path| path.symlink_metadata().is_err());
        self.restore(&tree, Some(&target), beside.as_deref(), folder_of(&output))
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
        let mut report = Report { is_copy: true, ..self.report(&survey, &solution)? };
        let content = Content::open(&survey, solution.patches.as_ref(), &mut tree.cursor(), 0)?;
        let file = &mut report.files[0];
        file.is_lost = file.is_lost || !(survey.items[0].is_exact() || content.is_right()?);
        if !file.is_lost {
            let meter = self.options.watcher.start(Pass::Writing, content.entry.len);
            let (mut buffer, mut hash) = (Vec::new(), 0u128);
            for block in blocks(content.entry.len) {
                content.read(block.clone(), &mut buffer)?;
                hash = hash.wrapping_add(sums::share(block.start, &buffer));
                output.write_all(&buffer).map_err(Error::Output)?;
                meter.add(buffer.len() as u64);
            }
            output.flush().map_err(Error::Output)?;
            if hash != content.entry.hash {
                return Err(Error::Changed(self.base.clone()));
            }
            file.is_restored = file.state != State::Intact;
        }
        Ok(tidied(report))
    }

    fn tree(&self) -> Result<Tree, Error> {
        let tree = Tree::new(&self.base)?;
        if tree.find(&self.stored.path).is_some_and(|path| path.as_os_str().is_empty()) {
            return Err(Error::Overlap(self.base.clone()));
        }
        Ok(tree)
    }

    fn restore(
        &self,
        tree: &Tree,
        copy: Option<&Tree>,
        sidecar: Option<&Path>,
        spool: &Path,
    ) -> Result<Report, Error> {
        let mut survey = Survey::new(self, tree)?;
        let solution = solve(&mut survey, Some(spool))?;
        let is_copy = copy.is_some();
        let mut report = Report { is_copy, ..self.report(&survey, &solution)? };
        let (layout, patches) = (self.index.shape.data(), solution.patches.as_ref());
        // Most likely the wrong place was named, and a skeleton of folders there would help nobody.
        let is_hopeless = survey.items[0].found.is_none()
            && report.files.iter().any(|file| file.is_lost)
            && self
                .manifest
                .entries
                .iter()
                .zip(&report.files)
                .all(|(e, f)| f.is_lost || e.len == 0);
        if !is_hopeless {
            let spare = self.index.shape.start(solution.spare.unwrap_or(0) * layout.stripes) / 2;
            let target = copy.unwrap_or(tree);
            Restorer { survey: &survey, patches, target, is_copy, spare }.run(&mut report.files)?;
        }
        if let Some(path) = sidecar.filter(|_| report.sidecar_is_damaged)
            && !solution.failed[layout.data_rows..].contains(&true)
        {
            rebuild(self, patches, &Tree::new(path)?)?;
            report.sidecar_is_restored = true;
        }
        Ok(tidied(report))
    }

    /// The report before any repair, with one file for each entry and then the new ones.
    fn report(&self, survey: &Survey, solution: &Solution) -> Result<Report, Error> {
        let shape = &self.index.shape;
        let plain = |path: &Path, state| FileReport {
            path: path.into(),
            state,
            is_folder: false,
            is_lost: false,
            is_restored: false,
            found_at: None,
            kept_as: None,
        };
        let mut cursor = survey.tree.cursor();
        let mut files = Vec::with_capacity(survey.items.len() + survey.new.len());
        for (number, (entry, item)) in self.manifest.entries.iter().zip(&survey.items).enumerate() {
            let has_failed = |sectors: Range<usize>| solution.failed[sectors].contains(&true);
            let mut is_lost = !item.is_exact() && has_failed(shape.touched(entry.bytes()));
            // A sector that is shared with a lost neighbour may be right in this file's part.
            if is_lost && item.source.is_some() && !has_failed(shape.within(entry.bytes())) {
                let patches = solution.patches.as_ref();
                is_lost = !Content::open(survey, patches, &mut cursor, number)?.is_right()?;
            }
            let moved = item.source.as_ref().filter(|_| item.state == State::Renamed);
            let found_at = moved.map(|source| source.place.path().into());
            let is_folder = entry.is_folder;
            files.push(FileReport {
                is_folder,
                is_lost,
                found_at,
                ..plain(&entry.path, item.state)
            });
        }
        files[0].path =
            if self.manifest.is_folder() { ".".into() } else { survey.tree.name().into() };
        files.extend(survey.new.iter().map(|found| plain(&found.path, State::New)));

        let sources = survey.items.iter().filter_map(|item| item.source.as_ref());
        let failed: u64 = sources.map(|source| source.medium.unreadable()).sum();
        let mapped = self.options.bad_map.within(0..shape.data_len);
        let mapped: u64 = mapped.iter().map(|part| part.end - part.start).sum();
        Ok(Report {
            files,
            skipped: survey.skipped.clone(),
            sidecar_is_damaged: survey.sidecar_is_damaged(),
            sidecar_is_restored: false,
            is_copy: false,
            damaged_sectors: solution.damaged,
            corrected: solution.corrected,
            unreadable: failed.max(mapped) + self.stored.medium.unreadable(),
            spare: solution.spare,
        })
    }
}

fn tidied(mut report: Report) -> Report {
    report.files.retain(|file| !(file.is_folder && file.state == State::Intact));
    report
}

impl std::fmt::Debug for Sidecar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sidecar").field("base", &self.base).finish_non_exhaustive()
    }
}

//! An open sidecar, and the jobs on it that write nothing.

use std::path::{Path, PathBuf};

use super::base::{self, Base};
use super::format::{Catalogue, Manifest, Segment};
use super::listing::{Filter, Matched};
use super::read::{Condition, Loaded, SidecarFile, load};
use super::sweep::MOST_THREADS;
use super::verify::{self, Survey, check_parity, solve};
use super::{Error, FileReport, Info, Pass, RepairOptions, Report, State};
use crate::files::undo::{Location, Record};
use crate::files::{Tree, folder_of};
use crate::stripe::Striper;

/// A sidecar whose list of files and checksums has been read, and repaired in memory if need be.
///
/// No job follows a symbolic link within the protected folder, or writes outside it, its sidecar,
/// its undo records, the output and a nameless temporary file.
pub struct Sidecar {
    pub(super) file: SidecarFile,
    pub(super) manifest: Manifest,
    pub(super) segments: Vec<Segment>,
    pub(super) catalogue: Option<Catalogue>,
    pub(super) condition: Condition,
    pub(super) newest_generation: u64,
    pub(super) surplus: u64,
    pub(super) striper: Striper,
    pub(super) options: RepairOptions,
    info: Info,
    base: Base,
}

impl Sidecar {
    /// Reads a sidecar. The protected files need not be there.
    pub fn open(path: &Path, options: &RepairOptions) -> Result<Self, Error> {
        let striper = Striper::new(options.resources.kernel);
        striper.limit_tiles(MOST_THREADS);
        let mut file = SidecarFile::open(path)?;
        let Loaded { manifest, segments, catalogue, condition, newest_generation, surplus } =
            load(&mut file, &striper)?;
        if manifest.is_folder() && !options.bad_map.within(0..u64::MAX).is_empty() {
            return Err(Error::NeedsFile("a map of bad sectors"));
        }
        let base = match &options.base {
            Some(path) => Base { path: path.clone(), passed_over: None },
            None => base::find(path, &manifest),
        };
        let shapes: Vec<_> =
            segments.iter().map(|it| it.index.as_ref().map(|_| it.shape)).collect();
        Ok(Self {
            info: Info::new(&manifest, &shapes, catalogue.as_ref()),
            options: options.clone(),
            file,
            manifest,
            segments,
            catalogue,
            condition,
            newest_generation,
            surplus,
            striper,
            base,
        })
    }

    /// The sidecar's parameters.
    pub fn info(&self) -> Info {
        self.info.clone()
    }

    /// Each protected file's path within the folder, or a single file's name, and its length.
    pub fn files(&self) -> impl Iterator<Item = (&Path, u64)> {
        let files = self.manifest.entries.iter().filter(|entry| !entry.is_folder);
        files.map(|entry| {
            (if self.manifest.is_folder() { &*entry.path } else { &*self.manifest.name }, entry.len)
        })
    }

    /// Where the protected file or folder is taken to be.
    pub fn base(&self) -> &Path {
        &self.base.path
    }

    /// What has the recorded name beside the sidecar, if the sidecar's own name led elsewhere. No
    /// job looks at it.
    #[doc(hidden)]
    pub fn passed_over(&self) -> Option<&Path> {
        self.base.passed_over.as_deref()
    }

    /// The undo records of this sidecar's repairs, the oldest first.
    pub fn undo_records(&self) -> Result<Vec<Record>, Error> {
        Ok(self.undo_location().records()?)
    }

    /// Checks the files and the sidecar, and decodes any damage to see whether it can be repaired.
    /// Writes nothing.
    pub fn verify(&self) -> Result<Report, Error> {
        let tree = self.tree()?;
        let mut survey = Survey::new(self, &tree)?;
        let solution = solve(&mut survey, None)?;
        let report = verify::report(&survey, &solution)?;
        self.file.expect_unchanged()?;
        Ok(self.finished(report))
    }

    /// Checks the sidecar alone, whose files need not be there. The report lists none.
    pub fn verify_parity(&self) -> Result<Report, Error> {
        let meter = self.options.resources.watcher.start(Pass::Checking, self.parity_len());
        let wrong = check_parity(self, None, &meter)?;
        self.file.expect_unchanged()?;
        let unreadable = self.file.medium.unreadable();
        Ok(self.finished(Report {
            sidecar_is_damaged: wrong > 0
                || unreadable > 0
                || self.condition > Condition::Unfinished,
            damaged_sectors: wrong,
            unreadable,
            ..Report::empty()
        }))
    }

    /// Leaves out the folders that are as they should be, and adds the undo records.
    pub(super) fn finished(&self, mut report: Report) -> Report {
        report
            .files
            .retain(|file| !file.is_folder || file.state != State::Intact || file.has_failed);
        // Failing to list them is no reason to withhold the rest.
        report.records = self.undo_records().unwrap_or_default();
        report
    }

    pub(super) fn tree(&self) -> Result<Tree, Error> {
        let tree = Tree::new(self.base())?;
        if tree.find(&self.file.path).is_some_and(|path| path.as_os_str().is_empty()) {
            return Err(Error::Overlap(self.base().into()));
        }
        Ok(tree)
    }

    /// Lists the tree, and matches it with the manifest.
    pub(super) fn list(&self, tree: &Tree, excludes: &[Vec<u8>]) -> Result<Matched, Error> {
        let paths: Vec<_> = self.manifest.entries.iter().map(|entry| &*entry.path).collect();
        Matched::new(tree, &paths, &Filter::new(tree, excludes, Some(&self.file.path))?)
    }

    /// The protected folder, or the one that holds the protected file.
    pub(super) fn folder_of_files(&self) -> PathBuf {
        if self.base().is_dir() { self.base().into() } else { folder_of(self.base()).into() }
    }

    pub(super) fn undo_location(&self) -> Location {
        Location::beside(&self.file.path).or_in(&self.folder_of_files()).of_files_at(self.base())
    }

    /// Stands for the parity and the debts, and changes with every update.
    pub(super) fn parity_id(&self) -> u128 {
        let generation = self.catalogue.as_ref().map_or(0, |catalogue| catalogue.generation);
        self.segments
            .iter()
            .fold(generation.into(), |id, it| id.rotate_left(1) ^ it.description.hash())
    }

    /// What a report calls the first entry.
    pub(super) fn name_of_root(&self, tree: &Tree) -> PathBuf {
        if self.manifest.is_folder() { ".".into() } else { tree.name().into() }
    }

    /// Gives that name to the reports of the first entry.
    pub(super) fn name_root_in(&self, files: &mut [FileReport], tree: &Tree) {
        let roots = files.iter_mut().filter(|file| file.path.as_os_str().is_empty());
        roots.for_each(|file| file.path = self.name_of_root(tree));
    }

    /// The manifest as the base holds it, before any update.
    pub(super) fn base_manifest(&self) -> Result<Manifest, Error> {
        let base = &self.segments[0];
        Manifest::in_base(base.index.as_ref().ok_or(Error::IndexLost)?, &base.shape)
    }

    /// The sectors of all segments, data and parity.
    pub(super) fn sector_count(&self) -> usize {
        self.segments.last().map_or(0, |last| last.sectors().end)
    }

    pub(super) fn parity_len(&self) -> u64 {
        self.info.parity_len()
    }
}

impl std::fmt::Debug for Sidecar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sidecar").field("base", &self.base.path).finish_non_exhaustive()
    }
}

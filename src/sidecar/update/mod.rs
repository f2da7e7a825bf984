//! Takes new, edited, renamed and deleted files into a sidecar, at a cost that follows the change.
//!
//! `compare` finds the changes, reading only files that look changed. `plan` chooses which segments
//! stay as they are. `commit` then changes the sidecar where it lies, in steps that each leave it
//! whole; or, if no segment stays, a new sidecar replaces it.

mod commit;
mod compare;
mod plan;

use std::path::Path;

pub(super) use plan::Plan;

use super::read::Condition;
use super::{Error, FileReport, Info, RepairOptions, Sidecar, Skipped, State, UpdateOptions};
use crate::files::{Existing, Staged, Tree, attributes};
use compare::Comparison;

/// What [`update`] found, and did.
#[derive(Clone, Debug)]
pub struct Updated {
    info: Info,
    base: std::path::PathBuf,
    files: Vec<FileReport>,
    skipped: Vec<Skipped>,
    is_written: bool,
    sidecar_was_damaged: bool,
}

impl Updated {
    /// The sidecar's parameters, after the update.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Where the protected file or folder was taken to be.
    pub fn base(&self) -> &Path {
        &self.base
    }

    /// The files that are new, modified, renamed, missing or excluded; those that are unreadable,
    /// and stay protected as they were; and those that are damaged.
    pub fn files(&self) -> &[FileReport] {
        &self.files
    }

    /// What the folder holds that is not protected.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// Whether it met damage, and so changed nothing. Repair the files first.
    pub fn has_damage(&self) -> bool {
        self.files.iter().any(|file| file.state == State::Damaged)
    }

    /// Whether the sidecar was changed.
    pub fn is_written(&self) -> bool {
        self.is_written
    }

    /// Whether the sidecar's own list of files or checksums had damage. An update then encodes all
    /// files again.
    pub fn sidecar_was_damaged(&self) -> bool {
        self.sidecar_was_damaged
    }
}

/// Brings the sidecar at `path` up to date with its files, and keeps its settings.
///
/// A file whose length and modification time are as recorded is not read, unless its parity has to
/// be computed again; and then it is checked against its hash. So rot is never taken in. After an
/// error or a kill, the sidecar protects either the old files or the new ones.
pub fn update(path: &Path, options: &UpdateOptions) -> Result<Updated, Error> {
    let reading = RepairOptions {
        base: options.base.clone(),
        resources: options.resources.clone(),
        ..Default::default()
    };
    let sidecar = Sidecar::open(path, &reading)?;
    sidecar.file.lock()?;
    let tree = sidecar.tree()?;
    let Comparison { draft, files, skipped, audience } =
        compare::compare(&sidecar, &tree, options)?;
    let base = sidecar.base().into();
    let sidecar_was_damaged = sidecar.condition == Condition::Damaged;
    let info = sidecar.info();
    let mut updated =
        Updated { info, base, files, skipped, is_written: false, sidecar_was_damaged };
    let is_current = draft.manifest == sidecar.manifest && sidecar.condition == Condition::Intact;
    if updated.has_damage() || options.dry_run {
        return Ok(updated);
    }
    if is_current && !options.compact {
        // The run before may have failed at its very last sync.
        crate::files::sync(&sidecar.file.file).map_err(Error::writing(path))?;
        Tree::following(path)?.cursor().sync_folder_of(Path::new(""))?;
        return Ok(updated);
    }

    // A damaged sidecar has no parity that can be trusted to stay.
    let is_afresh = options.compact || sidecar_was_damaged;
    let mut plan = Plan::new(&sidecar, draft, if is_afresh { 0 } else { usize::MAX })?;
    // Writing into a file with other hard links would change a backup of it too.
    let is_in_place = plan.kept > 0 && sidecar.file.stat.links == 1;
    let written = if is_in_place {
        commit::in_place(&sidecar, &tree, &mut plan, audience)
    } else {
        let staged = Staged::at(path, 0o600)?;
        let file = staged.file();
        let prepared =
            attributes::inherit(file, &sidecar.file.file).and_then(|()| audience.restrict(file));
        prepared.map_err(Error::writing(path))?;
        plan.write_whole(&sidecar, &tree, None, file).and_then(|written| {
            if matches!(written, Outcome::Done(_)) {
                sidecar.drop_surplus(&mut sidecar.file.stat.clone(), &Tree::following(path)?)?;
                staged.commit(Existing::Replace)?;
            }
            Ok(written)
        })
    };
    match written.map_err(|error| error.writing_to(path))? {
        Outcome::Done(info) => {
            updated.info = info;
            updated.is_written = true;
        }
        Outcome::Damaged(numbers) => {
            let entries = &plan.draft.manifest.entries;
            let damaged = |number: usize| FileReport::new(&entries[number].path, State::Damaged);
            updated.files.extend(numbers.into_iter().map(damaged));
        }
    }
    sidecar.name_root_in(&mut updated.files, &tree);
    Ok(updated)
}

/// What came of carrying out a plan.
pub(super) enum Outcome {
    Done(Info),
    /// These entries of the draft no longer have their hashes, and the sidecar is as it was.
    Damaged(Vec<usize>),
}

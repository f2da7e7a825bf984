//! Damaged files that hold another protected file's bytes, as when two names were swapped.
//!
//! Such a *lender* may be the only source of its borrower. So it is set aside, and not replaced, unless
//! the borrower is ready to be written and an undo record is kept in case that fails. A file that is
//! lost may lie, unrecognised, in a damaged one too.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::task::{Origin, Recovery};
use crate::files::Cursor;
use crate::files::undo::Recording;
use crate::sidecar::{FileReport, State};

/// For each lender's path, the numbers of its borrowers.
pub(super) struct Lenders<'a>(HashMap<&'a Path, Vec<usize>>);

impl<'a> Lenders<'a> {
    /// Those that must be set aside. `ready` are the borrowers that lie whole beside their places.
    pub fn to_keep(
        recovery: &'a dyn Recovery,
        ready: HashSet<usize>,
        recording: Recording,
    ) -> Self {
        let mut lenders = HashMap::<_, Vec<_>>::new();
        for (borrower, lender) in recovery.loans() {
            if recording == Recording::Off || !ready.contains(&borrower) {
                lenders.entry(lender).or_default().push(borrower);
            }
        }
        Self(lenders)
    }

    pub fn has(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    /// Removes what was set aside of each lender whose borrowers are all restored.
    pub fn release(&self, cursor: &mut Cursor, reports: &mut [FileReport]) {
        for number in 0..reports.len() {
            let FileReport { path, state: State::Damaged, kept_as: Some(kept), .. } =
                &reports[number]
            else {
                continue;
            };
            let Some(borrowers) = self.0.get(&**path) else { continue };
            let is_stored = |&it: &usize| {
                reports[it].is_restored && cursor.sync_folder_of(&reports[it].path).is_ok()
            };
            // A file that stays harms nothing, and the report names it.
            if borrowers.iter().all(is_stored)
                && cursor.place(kept).and_then(|(folder, name)| folder.remove(name)).is_ok()
            {
                reports[number].kept_as = None;
            }
        }
    }
}

/// The numbers of the damaged files that may be what is left of a lost one: nothing is taken from
/// them, or they have its length and are mostly wrong.
pub(super) fn possible_remains(recovery: &dyn Recovery, reports: &[FileReport]) -> HashSet<usize> {
    let numbers = || 0..recovery.count();
    let lost = numbers().filter(|&number| reports[number].is_lost);
    let lost_lens = HashSet::<_>::from_iter(lost.map(|number| recovery.task(number).len));
    if lost_lens.is_empty() {
        return HashSet::new();
    }
    let is_possible = |&number: &usize| {
        let task = recovery.task(number);
        let is_mostly_wrong = || {
            let changes = recovery.open(number).ok().and_then(|content| content.changes());
            changes.is_none_or(|changes| 2 * changes.size() > task.len)
        };
        matches!(task.origin, Origin::Other)
            || (task.found.is_some_and(|it| lost_lens.contains(&it.len)) && is_mostly_wrong())
    };
    let is_mended = |&it: &usize| reports[it].state == State::Damaged && !reports[it].is_lost;
    numbers().filter(is_mended).filter(is_possible).collect()
}

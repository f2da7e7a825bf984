//! Damaged files that hold another protected file's bytes, as when two names were swapped.
//!
//! Such a *lender* may be the only source of its borrower. So it is set aside, and not replaced, unless
//! the borrower is ready to be written and an undo record is kept in case that fails.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::task::Recovery;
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

//! Which files that have a missing file's content are not the set's to move.
//!
//! Such a file may be the missing one under a new name. It may also be a backup, or a twin that other
//! parity protects, and then it must stay where it is.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use crate::files::{Folder, Tree, folder_of};
use crate::par2::Set;
use crate::par2::format::{SetName, has_ending};
use crate::par2::layout::Layout;
use crate::par2::read::Member;
use crate::sidecar::{RepairOptions, Sidecar, has_sidecar_ending};

/// Those of the `found` paths of the base that lie in a folder which the set has nothing to do with, or
/// that another set or a sidecar protects. That is sought beside the set, and in the folders above each.
pub fn claimed<'a>(
    found: &[&'a Path],
    base: &Tree,
    layout: &Layout,
    members: &[Member],
) -> HashSet<&'a Path> {
    let is_within_reach = |path: &Path| {
        let top = path.parent().and_then(|folder| folder.iter().next());
        top.is_none_or(|top| layout.folders.contains(Path::new(top)))
    };
    let (near, far): (Vec<&Path>, Vec<&Path>) = found.iter().partition(|it| is_within_reach(it));
    let above = near.iter().flat_map(|path| path.ancestors().skip(1)).map(|it| base.show(it));
    let home = near.first().map(|_| folder_of(&members[0].path).to_owned());
    let folders = BTreeSet::from_iter(above.chain(home).filter_map(|it| it.canonicalize().ok()));
    let own = HashSet::from_iter(members.iter().filter_map(|it| it.path.canonicalize().ok()));

    let mut protected = HashSet::new();
    for parity in folders.iter().flat_map(|folder| other_parity(folder, &own)) {
        protected.extend(protected_by(&parity).into_iter().flatten());
    }
    let root = base.root().canonicalize().unwrap_or_default();
    near.into_iter().filter(|path| protected.contains(&root.join(path))).chain(far).collect()
}

/// The sidecars in a folder, and one file of each set there, but for the `own` files.
fn other_parity(folder: &Path, own: &HashSet<PathBuf>) -> Vec<PathBuf> {
    let mut names = Folder::open(folder).and_then(|it| it.names()).unwrap_or_default();
    names.sort_unstable();
    let mut sets = HashSet::new();
    names.retain(|name| match has_ending(name) {
        true => {
            folder.join(name).canonicalize().is_ok_and(|path| !own.contains(&path))
                && sets.insert(SetName::of(name).index())
        }
        false => has_sidecar_ending(name.as_ref()),
    });
    names.into_iter().map(|name| folder.join(name)).collect()
}

/// The whole paths of the files that a set or a sidecar protects. `None` if it cannot be read.
fn protected_by(parity: &Path) -> Option<Vec<PathBuf>> {
    let options = RepairOptions::new();
    if has_sidecar_ending(parity) {
        let sidecar = Sidecar::open(parity, &options).ok()?;
        let base = sidecar.base().canonicalize().ok()?;
        return Some(match base.is_dir() {
            true => sidecar.files().map(|(path, _)| base.join(path)).collect(),
            false => vec![base],
        });
    }
    let set = Set::open(parity, &options).ok()?;
    Some(set.files().map(|(path, _)| parity.with_file_name(path)).collect())
}

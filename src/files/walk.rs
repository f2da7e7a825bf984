//! Lists a tree: each folder just before its contents, which are in the order of their names' bytes.

use std::path::{Path, PathBuf};

use super::{Error, Kind, LONGEST_PATH, Stat, Tree, is_working_name};

/// One name.
#[derive(Clone, Debug)]
pub struct Found {
    /// Within the tree or the folder that was listed.
    pub path: PathBuf,
    /// What it is.
    pub stat: Stat,
}

/// All that a tree holds.
#[derive(Default)]
pub struct Listing {
    /// The user's names, the root first. Empty if there is no root.
    pub found: Vec<Found>,
    /// The paths of zech's own working files.
    pub working: Vec<PathBuf>,
}

/// Lists the tree, but for the names that `is_wanted` refuses and all below them.
///
/// What cannot be examined or listed is given as [`Kind::Unreadable`], and the rest goes on. Only
/// for the root is that an error.
pub fn walk(tree: &Tree, is_wanted: impl Fn(&Found) -> bool) -> Result<Listing, Error> {
    let root = Path::new("");
    let top = tree.cursor().stat(root)?.map(|stat| Found { path: root.into(), stat });
    let mut waiting: Vec<_> = top.into_iter().collect();
    let mut listing = Listing::default();
    while let Some(mut found) = waiting.pop() {
        if found.stat.kind == Kind::Folder {
            let children = match tree.folder(&found.path).and_then(|folder| folder.list()) {
                Ok(children) => children,
                Err(error) if found.path == root => return Err(tree.reading(root)(error)),
                Err(_) => {
                    found.stat.kind = Kind::Unreadable;
                    Vec::new()
                }
            };
            for Found { path: name, stat } in children.into_iter().rev() {
                let child = Found { path: found.path.join(&name), stat };
                if is_working_name(name.as_os_str()) {
                    listing.working.push(child.path);
                } else if is_wanted(&child) {
                    if child.path.as_os_str().len() > LONGEST_PATH {
                        return Err(Error::PathTooLong(tree.root().into()));
                    }
                    waiting.push(child);
                }
            }
        }
        listing.found.push(found);
    }
    Ok(listing)
}

//! Keeps a file under a second name, before a repair cuts it down to the frames in it.
//!
//! Such a file may be an archive or a disk image with a container or a sidecar inside. What looks
//! like padding is then someone's data, which must outlive the undo record.

use std::path::{Path, PathBuf};

use super::names::kept_name;
use super::{Content, Cursor, Error, Existing, Staged, Stat, Stored, attributes};
use super::{set_len, write_sparse};

/// The most bytes that pass for padding.
const MOST_PADDING: u64 = 256 << 10;

/// Whether a file of `len` bytes holds much more than its repaired form of `repaired_len`.
pub fn holds_much_more(len: u64, repaired_len: u64) -> bool {
    len.saturating_sub(repaired_len) > (repaired_len / 16).min(MOST_PADDING)
}

/// Keeps the root of the cursor's tree, a regular file, as `NAME.ENDING` or the next such name
/// that is free, and syncs that. `before` describes the file, and is brought up to date.
pub fn keep_as(cursor: &mut Cursor, before: &mut Stat, ending: &str) -> Result<PathBuf, Error> {
    let tree = cursor.tree;
    let folder = tree.above();
    let root = Path::new("");
    cursor.expect(root, Some(before))?;
    for number in 1.. {
        let name = kept_name(tree.name(), ending, number);
        let path = tree.root().with_file_name(&name);
        match folder.stat(&name).map_err(Error::reading(&path))? {
            // A run that was stopped has made it.
            Some(kept) if kept.is_same_file(before) => {}
            Some(_) => continue,
            None if folder.link(tree.name(), &name).is_ok() => before.links += 1,
            None => copy(&Stored::open(cursor, root)?, before, &path)?,
        }
        folder.sync().map_err(Error::writing(&path))?;
        return Ok(path);
    }
    unreachable!("some name is free")
}

/// Copies a file, with its attributes and time, to a free path.
pub(super) fn copy(old: &Stored, stat: &Stat, path: &Path) -> Result<(), Error> {
    let staged = Staged::at(path, 0o600)?;
    let file = staged.file();
    set_len(file, old.size()).map_err(Error::writing(path))?;
    let write = |offset, block: &[u8]| write_sparse(file, offset, block);
    old.copy_and_hash(&|offset, block| write(offset, block).map_err(Error::writing(path)))?;
    attributes::set_time(file, stat.time)
        .and_then(|()| attributes::inherit(file, &old.file))
        .map_err(Error::writing(path))?;
    staged.commit(Existing::Refuse)
}

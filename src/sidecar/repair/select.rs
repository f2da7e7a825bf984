//! Which files a repair is asked to restore.

use std::collections::HashSet;
use std::path::Path;

use crate::sidecar::patterns::Patterns;
use crate::sidecar::{Error, FileReport, RepairOptions, State};

/// Marks the protected files and folders that the options leave out. A folder is wanted if anything
/// in it is.
pub(crate) fn select(files: &mut [FileReport], options: &RepairOptions) -> Result<(), Error> {
    if options.only.is_empty() && !options.damaged_only {
        return Ok(());
    }
    let patterns = Patterns::new(&options.only)?;
    let is_named = |file: &FileReport| {
        let is_picked = match file.is_folder {
            true => patterns.pick_folder(&file.path),
            false => patterns.pick_file(&file.path),
        };
        options.only.is_empty() || is_picked || patterns.pick_folder_above(&file.path)
    };
    if !files.iter().any(is_named) {
        return Err(Error::NoMatch);
    }
    let is_wanted = |file: &FileReport| {
        is_named(file) && (!options.damaged_only || file.state == State::Damaged)
    };
    let wanted = files.iter().filter(|file| is_wanted(file));
    // A damaged file that has moved is mended where it is, and needs none of its old folders.
    let depth = |file: &FileReport| match (file.state, &file.found_at) {
        (State::Damaged, Some(_)) => 1,
        _ => usize::MAX,
    };
    let needed: HashSet<&Path> =
        wanted.flat_map(|file| file.path.ancestors().take(depth(file))).collect();
    let is_left_out = |file: &FileReport| {
        !needed.contains(if file.path == Path::new(".") { Path::new("") } else { &file.path })
    };
    let left_out: Vec<_> = files.iter().map(is_left_out).collect();
    files.iter_mut().zip(left_out).for_each(|(file, is_left_out)| file.is_left_out = is_left_out);
    Ok(())
}

//! The words of the errors that [`Error`](super::Error) shares with the formats' own error types.

use std::fmt::{Formatter, Result};
use std::io;
use std::path::Path;

use super::LONGEST_PATH;

pub fn changed(path: &Path, f: &mut Formatter) -> Result {
    write!(f, "{path:?} changed while zech was working on it; try again when it is idle")
}

pub fn link(path: &Path, f: &mut Formatter) -> Result {
    write!(f, "{path:?} is a symbolic link, and zech follows none; name what it points to")
}

pub fn unsuitable(path: &Path, f: &mut Formatter) -> Result {
    write!(f, "{path:?} is not a regular file or a folder with a name; give one that is")
}

pub fn path_too_long(path: &Path, f: &mut Formatter) -> Result {
    write!(
        f,
        "a path in {path:?} is over the limit of {LONGEST_PATH} bytes; protect a deeper folder"
    )
}

pub fn reordered(path: &Path, f: &mut Formatter) -> Result {
    write!(
        f,
        "parts of {path:?} have changed places, which needs a second copy; do not repair in place"
    )
}

pub fn unstable(path: &Path, f: &mut Formatter) -> Result {
    write!(f, "{path:?} reads differently each time, so its disk may be failing; repair again")
}

pub fn unrecorded(path: &Path, cause: &io::Error, f: &mut Formatter) -> Result {
    write!(
        f,
        "cannot write the undo record {path:?}: {cause}; make room for it, or repair with --no-undo, \
         which with --in-place needs only a few KiB"
    )
}

pub fn other_files(path: &Path, other: &Path, f: &mut Formatter) -> Result {
    write!(
        f,
        "the last repair, in {path:?}, was of {other:?}; name that with --base to take it back"
    )
}

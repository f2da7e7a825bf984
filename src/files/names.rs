//! Paths, and the names that zech keeps for its own working files.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use twox_hash::XxHash3_128;

/// The most bytes in a path within a tree.
pub const LONGEST_PATH: usize = 4096;

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling for each place, whether or not a file is there yet. Its folder must exist.
pub fn real_path(path: &Path) -> Option<PathBuf> {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder)
}

/// The name with these bytes, if this system takes it as one step down.
pub fn plain_name(bytes: &[u8]) -> Option<&OsStr> {
    #[cfg(unix)]
    let name: &OsStr = std::os::unix::ffi::OsStrExt::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = OsStr::new(str::from_utf8(bytes).ok().filter(|name| !name.contains(':'))?);
    let is_plain = Path::new(name).components().eq([Component::Normal(name)]);
    (is_plain && !bytes.contains(&0)).then_some(name)
}

/// `.zech-X.ending`. It is the same in every run, so that a run finds what a killed one left.
pub(super) fn working_name(name: &OsStr, salt: u128, ending: &str) -> OsString {
    let hash = XxHash3_128::oneshot(name.as_encoded_bytes()) ^ salt;
    format!(".zech-{:016x}.{ending}", hash as u64).into()
}

/// Whether the name is one of zech's own: a file being written, the marker of a rewrite in place,
/// or an undo record. Such files are never protected.
pub fn is_working_name(name: &OsStr) -> bool {
    let parts = name.to_str().and_then(|name| name.strip_prefix(".zech-")?.split_once('.'));
    parts.is_some_and(|(hash, ending)| {
        let is_hash = hash.len() == 16 && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
        let is_record = ending.strip_prefix("undo-").is_some_and(|n| n.parse::<u64>().is_ok());
        is_hash && (is_record || matches!(ending, "part" | "mark"))
    })
}

/// `name`, cut so that an ending still fits within the usual limit of 255 bytes.
pub(super) fn stem_for_ending(name: &OsStr) -> OsString {
    const LONGEST_STEM: usize = 230;
    if name.len() <= LONGEST_STEM {
        return name.into();
    }
    let text = name.to_string_lossy();
    text[..text.floor_char_boundary(LONGEST_STEM)].into()
}

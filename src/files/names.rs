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
    let mut real = PathBuf::new();
    for name in &path.canonicalize().ok().or_else(in_folder)? {
        real.push(listed_spelling(&real, name).as_deref().unwrap_or(name));
    }
    Some(real)
}

/// The name that a folder lists for `name`, where a file system that ignores case has another.
/// Through FUSE, each spelling has an inode of its own, so only the listing tells.
fn listed_spelling(folder: &Path, name: &OsStr) -> Option<OsString> {
    let text = name.to_str()?;
    let other_case =
        [text.to_uppercase(), text.to_lowercase()].into_iter().find(|it| it != text)?;
    folder.join(other_case).symlink_metadata().ok()?;
    folder.join(name).symlink_metadata().ok()?;
    let listed = folder.read_dir().ok()?.filter_map(|entry| Some(entry.ok()?.file_name()));
    let mut alike = Vec::from_iter(listed.filter(|it| folded(it) == folded(name)));
    if alike.iter().any(|it| it == name) { None } else { alike.pop() }
}

/// Equal for names that differ only in case.
pub(super) fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_uppercase()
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
pub(crate) fn stem_for_ending(name: &OsStr) -> OsString {
    const LONGEST_STEM: usize = 230;
    if name.len() <= LONGEST_STEM {
        return name.into();
    }
    let text = name.to_string_lossy();
    text[..text.floor_char_boundary(LONGEST_STEM)].into()
}

/// `NAME.ENDING` for 1, and then `NAME.ENDING-2` and so on: the names under which a file is kept.
pub(super) fn kept_name(name: &OsStr, ending: &str, number: u64) -> OsString {
    let mut kept = stem_for_ending(name);
    kept.push(if number == 1 { format!(".{ending}") } else { format!(".{ending}-{number}") });
    kept
}

/// Whether `other` is one of the names under which the file `name` is kept with this ending.
pub(crate) fn is_kept_name(other: &OsStr, name: &OsStr, ending: &str) -> bool {
    let number = other.to_string_lossy().rsplit('-').next().and_then(|last| last.parse().ok());
    other == kept_name(name, ending, number.unwrap_or(1))
}

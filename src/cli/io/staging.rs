//! Files that are written beside their final place before they get its name.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use tempfile::{Builder, TempPath};

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".zech-").suffix(".tmp");
    builder
}

/// A file with no name where the system allows it, and otherwise with a temporary one.
pub fn create_in(folder: &Path, like: Option<&Metadata>) -> io::Result<(File, Option<TempPath>)> {
    let mut options = File::options();
    options.read(true).write(true);
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
        options.mode(like.map_or(0o666, |like| like.mode() & 0o666 | 0o600));
        #[cfg(target_os = "linux")]
        if Path::new("/proc/self/fd").is_dir()
            && let Ok(file) =
                options.clone().custom_flags(rustix::fs::OFlags::TMPFILE.bits() as i32).open(folder)
        {
            return Ok((file, None));
        }
    }
    #[cfg(not(unix))]
    let _ = like;
    let (file, path) =
        temporary_names().make_in(folder, |path| options.create_new(true).open(path))?.into_parts();
    Ok((file, Some(path)))
}

/// Gives a nameless file a temporary name, since only a rename can replace a file atomically.
#[cfg(target_os = "linux")]
pub fn link_in(folder: &Path, file: &File) -> io::Result<TempPath> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let own = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    let link = |path: &Path| Ok(linkat(CWD, &own, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
    Ok(temporary_names().make_in(folder, link)?.into_temp_path())
}

#[cfg(not(target_os = "linux"))]
pub fn link_in(_: &Path, _: &File) -> io::Result<TempPath> {
    Err(io::ErrorKind::Unsupported.into())
}

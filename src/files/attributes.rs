//! Owners, modes, times and extended attributes. A file system that lacks one of them, as FAT lacks
//! modes, is no error.

use std::fs::{File, FileTimes};
use std::io::{self, ErrorKind};
use std::time::SystemTime;

use super::Time;
use super::faults::{Call, before};

/// Sets the modification time, unless this system cannot hold it.
pub fn set_time(file: &File, time: Time) -> io::Result<()> {
    before(Call::SetAttribute, Some(file))?;
    let Some(time) = time.to_system() else { return Ok(()) };
    // FUSE file systems ignore a call that sets only one of the two times.
    file.set_times(FileTimes::new().set_accessed(SystemTime::now()).set_modified(time))
}

/// Sets the time of a file that may be another user's, and syncs the file. Only its owner may set
/// a time, and the bytes matter more, so that refusal is no error.
pub fn store_time(file: &File, time: Time) -> io::Result<()> {
    unless_lacking(set_time(file, time)).and_then(|()| super::sync(file))
}

/// Sets the POSIX permission bits. Other systems take only whether the owner may write.
pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    before(Call::SetAttribute, Some(file))?;
    #[cfg(unix)]
    let permissions = std::os::unix::fs::PermissionsExt::from_mode(mode);
    #[cfg(not(unix))]
    let permissions = {
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(mode & 0o200 == 0);
        permissions
    };
    unless_lacking(file.set_permissions(permissions))
}

/// Gives `file` the owner, extended attributes, access control list and mode of `old`, which it is
/// to replace. Where the owner or the group cannot be kept, nobody gains access by that.
pub fn inherit(file: &File, old: &File) -> io::Result<()> {
    let mode = super::Stat::of(old)?.mode;
    #[cfg(unix)]
    let mode = {
        let kept = unix::copy_owner(file, old, mode)?;
        unix::copy_extended(file, old)?;
        kept
    };
    set_mode(file, mode)
}

/// Whether an access control list, and not the mode alone, says who may open the file.
pub fn has_acl(file: &File) -> bool {
    #[cfg(unix)]
    return xattr::FileExt::get_xattr(file, unix::ACL).is_ok_and(|list| list.is_some());
    #[cfg(not(unix))]
    {
        let _ = file;
        false
    }
}

fn unless_lacking(result: io::Result<()>) -> io::Result<()> {
    match result.as_ref().map_err(io::Error::kind) {
        Err(ErrorKind::PermissionDenied | ErrorKind::Unsupported) => Ok(()),
        _ => result,
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    use super::*;

    pub const ACL: &str = "system.posix_acl_access";

    /// Returns the part of `mode` that is safe with the owner and group that `file` now has.
    pub fn copy_owner(file: &File, old: &File, mut mode: u32) -> io::Result<u32> {
        before(Call::SetAttribute, Some(file))?;
        let old = old.metadata()?;
        // Only root may give a file away; anyone may keep a group that they are in.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
        let now = file.metadata()?;
        if now.uid() != old.uid() {
            mode &= !0o4000;
        }
        if now.gid() != old.gid() {
            mode &= !0o2070 | (mode & 0o007) << 3;
        }
        Ok(mode)
    }

    pub fn copy_extended(file: &File, old: &File) -> io::Result<()> {
        before(Call::SetAttribute, Some(file))?;
        let names: Vec<_> = match old.list_xattr() {
            Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(()),
            names => names?.collect(),
        };
        // A new file takes its folder's default list, which the old one may not have had.
        if has_acl(file) {
            file.remove_xattr(ACL)?;
        }
        // The list comes last, since it may take away the right to set the others.
        let (lists, others): (Vec<_>, Vec<_>) = names.iter().partition(|&name| name == ACL);
        for name in others.into_iter().chain(lists) {
            let Some(value) = old.get_xattr(name)? else { continue };
            let copied = file.set_xattr(name, &value);
            // Labels and capabilities are for the system to grant.
            let is_privileged = name.as_encoded_bytes().starts_with(b"security.");
            if is_privileged { unless_lacking(copied)? } else { copied? }
        }
        Ok(())
    }
}

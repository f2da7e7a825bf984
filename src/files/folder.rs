//! Calls on the names in one open folder. None follows a symbolic link.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use cap_fs_ext::{
    DirExt, FollowSymlinks, OpenOptionsFollowExt, OpenOptionsMaybeDirExt, OpenOptionsSyncExt,
};
use cap_std::fs::{Dir, DirBuilder, OpenOptions};

use super::faults::{Call, before};
use super::stat::unless_absent;
use super::{Found, Stat};

/// An open folder.
pub struct Folder(pub(super) Dir);

impl Folder {
    /// Opens the folder that the user named, following symbolic links on the way to it.
    pub fn open(path: &Path) -> io::Result<Self> {
        before(Call::Open, None)?;
        Dir::open_ambient_dir(path, cap_std::ambient_authority()).map(Self)
    }

    /// Opens a folder in this one.
    pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
        before(Call::Open, None)?;
        self.0.open_dir_nofollow(name).map(Self)
    }

    /// `None` if nothing has the name.
    pub fn stat(&self, name: &OsStr) -> io::Result<Option<Stat>> {
        before(Call::Examine, None)?;
        unless_absent(self.0.symlink_metadata(name).map(|metadata| Stat::new(&metadata)))
    }

    /// The names, in no order.
    pub fn names(&self) -> io::Result<Vec<std::ffi::OsString>> {
        before(Call::Examine, None)?;
        self.0.entries()?.map(|entry| Ok(entry?.file_name())).collect()
    }

    /// What the folder holds, in the order of the names' bytes.
    pub fn list(&self) -> io::Result<Vec<Found>> {
        let mut names = self.names()?;
        names.sort_unstable();
        let examine = |name: std::ffi::OsString| {
            let stat = self.stat(&name).unwrap_or(Some(Stat::UNREADABLE))?;
            Some(Found { path: name.into(), stat })
        };
        Ok(names.into_iter().filter_map(examine).collect())
    }

    /// Opens a file for reading.
    pub fn read(&self, name: &OsStr) -> io::Result<File> {
        before(Call::Open, None)?;
        self.open_with(name, OpenOptions::new().read(true))
    }

    /// Opens an existing file for reading and writing.
    pub fn edit(&self, name: &OsStr) -> io::Result<File> {
        before(Call::Open, None)?;
        self.open_with(name, OpenOptions::new().read(true).write(true))
    }

    /// Makes an empty file under a free name. The umask applies to `mode`.
    pub fn create(&self, name: &OsStr, mode: u32) -> io::Result<File> {
        self.before(Call::Create)?;
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        cap_std::fs::OpenOptionsExt::mode(&mut options, mode);
        #[cfg(not(unix))]
        let _ = mode;
        self.open_with(name, options.read(true).write(true).create_new(true))
    }

    /// Makes an empty folder under a free name. The umask applies to `mode`.
    pub fn create_folder(&self, name: &OsStr, mode: u32) -> io::Result<()> {
        self.before(Call::Create)?;
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        cap_std::fs::DirBuilderExt::mode(&mut builder, mode);
        #[cfg(not(unix))]
        let _ = mode;
        self.0.create_dir_with(name, builder.recursive(false))
    }

    /// Gives a file a second name, which must be free.
    pub fn link(&self, name: &OsStr, second: &OsStr) -> io::Result<()> {
        self.before(Call::Create)?;
        self.0.hard_link(name, &self.0, second)
    }

    /// Renames in one step, in place of any file that has the new name.
    pub fn rename_over(&self, name: &OsStr, new_name: &OsStr) -> io::Result<()> {
        self.before(Call::Rename)?;
        self.0.rename(name, &self.0, new_name)
    }

    /// Renames, and fails with `AlreadyExists` if the new name is taken.
    pub fn rename(&self, name: &OsStr, to: &Self, new_name: &OsStr) -> io::Result<()> {
        to.before(Call::Rename)?;
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{RenameFlags, renameat_with};
            use rustix::io::Errno;
            match renameat_with(&self.0, name, &to.0, new_name, RenameFlags::NOREPLACE) {
                // FUSE, NFS and old kernels lack the flag.
                Err(Errno::INVAL | Errno::NOSYS | Errno::OPNOTSUPP) => {}
                other => return Ok(other?),
            }
        }
        if to.stat(new_name)?.is_some() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.0.rename(name, &to.0, new_name)
    }

    /// Removes a file's name. That there is none is no error.
    pub fn remove(&self, name: &OsStr) -> io::Result<()> {
        self.before(Call::Remove)?;
        unless_absent(self.0.remove_file(name)).map(drop)
    }

    /// Removes an empty folder.
    pub fn remove_folder(&self, name: &OsStr) -> io::Result<()> {
        self.before(Call::Remove)?;
        self.0.remove_dir(name)
    }

    /// The folder as a file, to be given a mode and a time.
    pub fn as_file(&self) -> io::Result<File> {
        self.open_with(".".as_ref(), OpenOptions::new().read(true).maybe_dir(true))
    }

    /// Waits until the names are on the disk.
    pub fn sync(&self) -> io::Result<()> {
        match self.as_file() {
            // Windows cannot sync a folder, and writes its names through.
            _ if cfg!(windows) => Ok(()),
            // A drop box may be written but not opened.
            #[cfg(target_os = "linux")]
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                rustix::fs::sync();
                Ok(())
            }
            folder => super::sync(&folder?),
        }
    }

    /// Waits until all that any program has written to its file system is on the disk, where the
    /// system has a call for that.
    pub fn sync_file_system(&self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        if let Ok(folder) = self.as_file() {
            before(Call::Sync, Some(&folder))?;
            rustix::fs::syncfs(&folder)?;
        }
        Ok(())
    }

    /// Does not wait on a pipe that has taken a file's place.
    fn open_with(&self, name: &OsStr, options: &mut OpenOptions) -> io::Result<File> {
        Ok(self.0.open_with(name, options.follow(FollowSymlinks::No).nonblock(true))?.into_std())
    }

    pub(super) fn before(&self, call: Call) -> io::Result<()> {
        let subject = cfg!(debug_assertions).then(|| self.0.try_clone().ok()).flatten();
        before(call, subject.map(Dir::into_std_file).as_ref())
    }
}

//! Calls on one open file.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::faults::{Call, before};
use super::is_blank;

/// Opens for reading what the user named, following symbolic links.
pub fn open(path: &Path) -> io::Result<File> {
    before(Call::Open, None)?;
    File::open(path)
}

/// Opens what the user named and already exists, such as a device, for writing over it.
pub fn open_for_writing(path: &Path) -> io::Result<File> {
    before(Call::Open, None)?;
    File::options().write(true).open(path)
}

/// A file without a name, which vanishes when it is closed.
pub fn temporary(folder: &Path) -> io::Result<File> {
    before(Call::Create, None)?;
    tempfile::tempfile_in(folder)
}

/// Takes the file's advisory lock until it is closed. Returns false if another process holds it.
/// A file system without locks is no reason to refuse, and gives true.
pub fn lock(file: &File) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

/// Cuts the file short, or extends it with zeros.
pub fn set_len(file: &File, len: u64) -> io::Result<()> {
    before(Call::Write, Some(file))?;
    file.set_len(len)
}

/// Waits until the bytes and the metadata are on the disk. What cannot be synced at all, such as a
/// pipe, or a folder on some file systems, counts as synced.
pub fn sync(file: &File) -> io::Result<()> {
    before(Call::Sync, Some(file))?;
    unless_unsupported(file.sync_all()).inspect_err(|_| forget_cached(file))
}

/// As [`sync`], for the bytes alone.
pub fn sync_data(file: &File) -> io::Result<()> {
    before(Call::Sync, Some(file))?;
    unless_unsupported(file.sync_data()).inspect_err(|_| forget_cached(file))
}

/// After a failed sync, Linux keeps the new bytes in its cache as if they were stored. The next run
/// must see what the disk has.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn forget_cached(file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
}

fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    match synced.as_ref().map_err(io::Error::kind) {
        Err(ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        _ => synced,
    }
}

/// Writes into a part of a file that has never been written, and leaves zeros as holes.
pub fn write_sparse(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    if is_blank(bytes, 0) { Ok(()) } else { At(file, offset).write_all(bytes) }
}

/// A file with a position of its own, so that threads can share the file.
pub struct At<'a>(pub &'a File, pub u64);

impl Read for At<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        before(Call::Read, Some(self.0))?;
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::read_at(self.0, buffer, self.1)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_read(self.0, buffer, self.1)?;
        self.1 += len as u64;
        Ok(len)
    }
}

impl Write for At<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        before(Call::Write, Some(self.0))?;
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::write_at(self.0, bytes, self.1)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_write(self.0, bytes, self.1)?;
        self.1 += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for At<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (from, by) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::Current(by) => (self.1, by),
            SeekFrom::End(by) => (self.0.metadata()?.len(), by),
        };
        self.1 = from.checked_add_signed(by).ok_or(ErrorKind::InvalidInput)?;
        Ok(self.1)
    }
}

/// A file, pipe or device at the system's position.
#[derive(Clone, Copy)]
pub struct Stream<'a>(pub &'a File);

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        before(Call::Read, Some(self.0))?;
        self.0.read(buffer)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        before(Call::Write, Some(self.0))?;
        self.0.write(bytes)
    }

    fn write_vectored(&mut self, parts: &[io::IoSlice<'_>]) -> io::Result<usize> {
        before(Call::Write, Some(self.0))?;
        self.0.write_vectored(parts)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Stream<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

//! Room for what decoding gives: in memory at first, and then in a file without a name.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{OnceLock, PoisonError, RwLock};

use crate::files::Error;
use crate::files::{self, At, Content};
use crate::par2::passes::Buffer;

pub struct Store {
    memory: RwLock<Buffer>,
    memory_len: u64,
    /// Where the file may go, the best first.
    folders: Vec<PathBuf>,
    file: OnceLock<(File, PathBuf)>,
    end: AtomicU64,
}

impl Store {
    /// The system's temporary folder serves if there is no other, or it cannot be written.
    pub fn new(memory_len: usize, folder: Option<PathBuf>) -> Self {
        Self {
            memory: RwLock::new(Buffer::new(memory_len)),
            memory_len: memory_len as u64,
            folders: folder.into_iter().chain([std::env::temp_dir()]).collect(),
            file: OnceLock::new(),
            end: AtomicU64::new(0),
        }
    }

    /// The offset of so many bytes. They must be written before they are read.
    pub fn reserve(&self, len: u64) -> u64 {
        self.end.fetch_add(len, Ordering::Relaxed)
    }

    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        let (near, far) = bytes.split_at(self.in_memory(offset, bytes.len()));
        if !near.is_empty() {
            let mut memory = self.memory.write().unwrap_or_else(PoisonError::into_inner);
            memory[offset as usize..][..near.len()].copy_from_slice(near);
        }
        self.in_file(offset, far.len(), |mut at| at.write_all(far))
    }

    fn in_memory(&self, offset: u64, len: usize) -> usize {
        self.memory_len.saturating_sub(offset).min(len as u64) as usize
    }

    /// Lets `access` at the `len` bytes that lie in the file, of some that start at `offset`.
    fn in_file(
        &self,
        offset: u64,
        len: usize,
        access: impl FnOnce(At) -> io::Result<()>,
    ) -> Result<(), Error> {
        if len == 0 {
            return Ok(());
        }
        let (file, folder) = self.file()?;
        let accessed = access(At(file, offset.saturating_sub(self.memory_len)));
        accessed.map_err(Error::writing(folder))
    }

    fn file(&self) -> Result<&(File, PathBuf), Error> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let make = |folder: &PathBuf| match files::temporary(folder) {
            Ok(file) => Ok((file, folder.clone())),
            Err(error) => Err(Error::Write(folder.clone(), error)),
        };
        let made = self.folders[1..]
            .iter()
            .fold(make(&self.folders[0]), |made, other| made.or_else(|_| make(other)))?;
        Ok(self.file.get_or_init(|| made))
    }
}

impl Content for Store {
    fn size(&self) -> u64 {
        self.end.load(Ordering::Relaxed)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        let (near, far) = buffer.split_at_mut(self.in_memory(offset, buffer.len()));
        if !near.is_empty() {
            let memory = self.memory.read().unwrap_or_else(PoisonError::into_inner);
            near.copy_from_slice(&memory[offset as usize..][..near.len()]);
        }
        self.in_file(offset, far.len(), |mut at| at.read_exact(far))
    }
}

//! Writing what a command makes, so that a failure or a kill leaves no partial file.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use same_file::Handle;
use tempfile::TempPath;

use super::input::{Input, named, unbuffered};
use super::staging::{create_in, folder_of, link_in};
use crate::cli::Global;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

const SYNC_PAUSE: Duration = Duration::from_millis(10);

/// Where output is to go. Choose it first, so that even early errors stay out of a data stream.
pub struct Destination(Option<PathBuf>);

impl Destination {
    /// A file; standard output for no path or `-`.
    pub fn new(path: Option<&Path>, global: &Global) -> Self {
        let path = named(path)
            .filter(|path| !["/dev/stdout", "/dev/fd/1"].iter().any(|own| *path == Path::new(own)));
        if path.is_none() {
            global.reserve_stdout();
        }
        Self(path.map(Path::to_owned))
    }

    /// What `-o` says; failing that, a name made from the input's, or standard output after
    /// standard input.
    pub fn or_named_after(
        output: Option<&Path>,
        input: Option<&Path>,
        global: &Global,
        name: impl FnOnce(&Path) -> Result<PathBuf, Failure>,
    ) -> Result<Self, Failure> {
        match (output, named(input)) {
            (None, Some(input)) => Ok(Self(Some(name(input)?))),
            _ => Ok(Self::new(output, global)),
        }
    }

    /// Opens the output. It may not be the input, nor an existing file without `--force`. A new
    /// file is no more open to others than the input is.
    pub fn open(self, input: Option<&Input>, global: &Global) -> Result<Output, Failure> {
        let Some(path) = self.0 else {
            let name = "standard output";
            let file =
                unbuffered(&io::stdout()).map_err(|error| Failure::io("write", name, &error))?;
            return Output::direct(file, name.into(), input, global);
        };
        let name = show::path(&path);
        let failure = |error| Failure::io("write", &name, &error);
        match fs::metadata(&path) {
            Ok(existing) if existing.is_dir() => {
                return Err(Failure::new(format!("{name} is a folder; give a file name to -o")));
            }
            Ok(existing) if is_stream(&existing) || (global.force && !existing.is_file()) => {
                let file = File::options().write(true).open(&path).map_err(failure)?;
                return Output::direct(file, name, input, global);
            }
            Ok(_) => refuse_own_input(Handle::from_path(&path), &name, input)?,
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(failure(error)),
            Err(_) => {}
        }
        if !global.force && path.symlink_metadata().is_ok() {
            return Err(exists(&name));
        }
        let like = input.map(|input| &input.metadata).filter(|metadata| metadata.is_file());
        Output::staged(&path, like, global.force)
    }
}

/// An open output. Dropping it without `commit` discards a file.
pub struct Output {
    pub file: File,
    /// For messages.
    pub name: String,
    staged: Option<Staged>,
}

struct Staged {
    path: PathBuf,
    /// `None` while the file has no name at all, and so vanishes even after a kill.
    temporary: Option<TempPath>,
    replace: bool,
}

impl Output {
    /// A new version of an existing file, to be finished with `commit_like`.
    pub fn replacing(path: &Path, old: &Metadata) -> Result<Self, Failure> {
        Self::staged(path, Some(old), true)
    }

    fn direct(
        file: File,
        name: String,
        input: Option<&Input>,
        global: &Global,
    ) -> Result<Self, Failure> {
        if file.is_terminal() && !global.force {
            let advice = "name a file with -o, redirect it, or insist with --force";
            return Err(Failure::new(format!(
                "{name} is a terminal, and the data is binary; {advice}"
            )));
        }
        if file.metadata().is_ok_and(|metadata| !is_stream(&metadata)) {
            refuse_own_input(file.try_clone().and_then(Handle::from_file), &name, input)?;
        }
        Ok(Self { file, name, staged: None })
    }

    fn staged(path: &Path, like: Option<&Metadata>, replace: bool) -> Result<Self, Failure> {
        let name = show::path(path);
        // Through a symbolic link, as a shell's redirection goes.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (file, temporary) = create_in(folder_of(&path), like)
            .map_err(|error| Failure::io("write", &name, &error))?;
        Ok(Self { file, name, staged: Some(Staged { path, temporary, replace }) })
    }

    /// Whether what is written stays written, as in a pipe.
    pub fn is_direct(&self) -> bool {
        self.staged.is_none()
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::io("write", &self.name, error)
    }

    /// Keeps the disk busy while `write` runs, so that the sync before the rename has little left to do.
    pub fn syncing_early<T>(&self, write: impl FnOnce() -> T) -> Result<T, Failure> {
        if self.is_direct() {
            return Ok(write());
        }
        let (writing, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let syncer = scope.spawn(move || {
                while ended.recv_timeout(SYNC_PAUSE) == Err(RecvTimeoutError::Timeout) {
                    self.file.sync_data()?;
                }
                Ok(())
            });
            let written = write();
            drop(writing);
            // The system reports a failed write to one sync only, so this error must not be dropped.
            let synced = syncer.join().expect("syncing does not panic");
            synced.map(|()| written).map_err(|error| self.failure(&error))
        })
    }

    /// As `commit`, with the owner, permissions and modification time of the file replaced.
    pub fn commit_like(self, old: &Metadata) -> Result<(), Failure> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away; anyone may keep a group that they are in.
            let _ = fchown(&self.file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&self.file, None, Some(old.gid())));
        }
        let timed = old.modified().and_then(|time| self.file.set_modified(time));
        timed
            .and_then(|()| self.file.set_permissions(old.permissions()))
            .map_err(|e| self.failure(&e))?;
        self.commit()
    }

    /// Syncs a file and gives it its name.
    pub fn commit(mut self) -> Result<(), Failure> {
        let Some(Staged { path, temporary, replace }) = self.staged.take() else { return Ok(()) };
        let commit = || {
            self.file.sync_all()?;
            let temporary = temporary.map_or_else(|| link_in(folder_of(&path), &self.file), Ok)?;
            if replace { temporary.persist(&path) } else { temporary.persist_noclobber(&path) }?;
            // Not every system can sync a folder, and the data is safe without it.
            let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
            Ok(())
        };
        commit().map_err(|error: io::Error| match error.kind() {
            ErrorKind::AlreadyExists => exists(&self.name),
            _ => self.failure(&error),
        })
    }
}

fn exists(name: &str) -> Failure {
    Failure::new(format!("{name} already exists; replace it with --force, or choose another name"))
}

fn refuse_own_input(
    output: io::Result<Handle>,
    name: &str,
    input: Option<&Input>,
) -> Result<(), Failure> {
    let input = input.and_then(|input| input.file.try_clone().and_then(Handle::from_file).ok());
    if input.is_some() && input == output.ok() {
        return Err(Failure::new(format!("{name} is also the input; choose another output")));
    }
    Ok(())
}

/// A pipe, socket, terminal or device like `/dev/null`: writing to it replaces nothing.
fn is_stream(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type()) {
        return false;
    }
    !metadata.is_file()
}

//! Writing what a command makes, so that a failure or a kill leaves no partial file.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use same_file::Handle;
use zech::files::{self, Existing, Staged, Stat, Stream, attributes};

use super::input::{Input, named, unbuffered};
use crate::cli::Global;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

const SYNC_PAUSE: Duration = Duration::from_millis(10);

/// Where output is to go. Choose it first, so that even early errors stay out of a data stream.
pub struct Destination {
    path: Option<PathBuf>,
    is_text: bool,
}

impl Destination {
    /// A file; standard output for no path or `-`.
    pub fn new(path: Option<&Path>, global: &Global) -> Self {
        let path = named(path)
            .filter(|path| !["/dev/stdout", "/dev/fd/1"].iter().any(|own| *path == Path::new(own)));
        if path.is_none() {
            global.reserve_stdout();
        }
        Self { path: path.map(Path::to_owned), is_text: false }
    }

    /// `-` for standard output.
    pub fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("-"))
    }

    /// Allows a terminal, which binary data may not go to.
    pub fn for_text(self) -> Self {
        Self { is_text: true, ..self }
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
            (None, Some(input)) => Ok(Self { path: Some(name(input)?), is_text: false }),
            _ => Ok(Self::new(output, global)),
        }
    }

    /// Opens the output. It may not be the input, nor an existing file without `--force`. A new
    /// file is no more open to others than the input is, or than a file that it replaces.
    pub fn open(self, input: Option<&Input>, global: &Global) -> Result<Output, Failure> {
        let direct = |file: File, name: String| {
            if file.is_terminal() && !self.is_text && !global.force {
                let advice = "name a file with -o, redirect it, or insist with --force";
                return Err(Failure::new(format!(
                    "{name} is a terminal, and the data is binary; {advice}"
                )));
            }
            Output::direct(file, name, input)
        };
        let Some(path) = self.path else {
            let name = "standard output";
            let file =
                unbuffered(&io::stdout()).map_err(|error| Failure::io("write", name, &error))?;
            return direct(file, name.into());
        };
        let name = show::path(&path);
        let failure = |error| Failure::io("write", &name, &error);
        let mut models = Vec::new();
        match fs::metadata(&path) {
            Ok(existing) if existing.is_dir() => {
                return Err(Failure::new(format!("{name} is a folder; give a file name to -o")));
            }
            Ok(existing) if is_stream(&existing) || (global.force && !existing.is_file()) => {
                let file = files::open_for_writing(&path).map_err(failure)?;
                return direct(file, name);
            }
            Ok(_) => {
                refuse_own_input(Handle::from_path(&path), &name, input)?;
                let own = input.and_then(|input| input.path.as_deref());
                if own.is_some_and(|own| files::real_path(own) == files::real_path(&path)) {
                    return Err(also_the_input(&name));
                }
                models.extend(Stat::following(&path).map_err(failure)?);
            }
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(failure(error)),
            Err(_) => {}
        }
        if !global.force && path.symlink_metadata().is_ok() {
            return Err(exists(&name));
        }
        if let Some(input) = input.filter(|input| input.metadata.is_file()) {
            let mut stat = Stat::of(&input.file).map_err(|error| input.failure(&error))?;
            // Beside an access control list, the mode does not say who may read.
            if attributes::has_acl(&input.file) {
                stat.mode = 0o600;
            }
            models.push(stat);
        }
        let existing = if global.force { Existing::Replace } else { Existing::Refuse };
        Output::staged(&path, &models, existing)
    }
}

/// An open output. Dropping it without `commit` discards a file.
pub struct Output {
    /// Write to it through `writer`.
    pub file: File,
    /// For messages.
    pub name: String,
    staged: Option<(Staged, Existing)>,
}

impl Output {
    /// A new version of the regular file `old` at `path`, to be finished with `commit_like`.
    pub fn replacing(path: &Path, old: &Input) -> Result<Self, Failure> {
        let mut private = Stat::of(&old.file).map_err(|error| old.failure(&error))?;
        private.mode = 0o600;
        Self::staged(path, &[private], Existing::Replace)
    }

    fn direct(file: File, name: String, input: Option<&Input>) -> Result<Self, Failure> {
        if let Some(metadata) = file.metadata().ok().filter(|metadata| !is_stream(metadata)) {
            refuse_own_input(file.try_clone().and_then(Handle::from_file), &name, input)?;
            if input.is_some_and(|input| is_device_of(&metadata, &input.metadata)) {
                return Err(Failure::new(format!("{name} holds the input; choose another output")));
            }
        }
        Ok(Self { file, name, staged: None })
    }

    /// A file that nobody else may use who may not use all of the `models`.
    fn staged(path: &Path, models: &[Stat], existing: Existing) -> Result<Self, Failure> {
        let name = show::path(path);
        let failure = |error| Failure::io("write", &name, &error);
        let mode = models.iter().fold(0o666, |mode, model| mode & model.mode) | 0o600;
        let staged = Staged::at(path, mode)?;
        let file = staged.file().try_clone().map_err(failure)?;
        let own = Stat::of(&file).map_err(failure)?;
        // To a model of another group, the members of this file's group are just others.
        let others = models.iter().filter(|model| model.group != own.group);
        let safe = others.fold(own.mode, |mode, model| mode & (!0o070 | (model.mode & 0o7) << 3));
        if safe != own.mode {
            attributes::set_mode(&file, safe).map_err(failure)?;
        }
        Ok(Self { file, name, staged: Some((staged, existing)) })
    }

    pub fn writer(&self) -> Stream<'_> {
        Stream(&self.file)
    }

    /// Whether what is written stays written, as in a pipe.
    pub fn is_direct(&self) -> bool {
        self.staged.is_none()
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::io("write", &self.name, error)
    }

    /// Keeps the disk busy while `write` runs, so that the sync in `commit` has little left to do.
    pub fn syncing_early<T>(&self, write: impl FnOnce() -> T) -> Result<T, Failure> {
        if !self.is_stored() {
            return Ok(write());
        }
        let (writing, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let syncer = scope.spawn(move || {
                while ended.recv_timeout(SYNC_PAUSE) == Err(RecvTimeoutError::Timeout) {
                    files::sync_data(&self.file)?;
                }
                Ok(())
            });
            let written = write();
            drop(writing);
            // The system reports a failed write to one sync only, so this error must be kept.
            let synced = syncer.join().expect("syncing does not panic");
            synced.map(|()| written).map_err(|error| self.failure(&error))
        })
    }

    /// As `commit`, with the owner, permissions, extended attributes and modification time of the
    /// file replaced. It refuses if that file was written to meanwhile.
    pub fn commit_like(self, old: &Input) -> Result<(), Failure> {
        let stat = Stat::of(&old.file).map_err(|error| old.failure(&error))?;
        attributes::set_time(&self.file, stat.time)
            .and_then(|()| attributes::inherit(&self.file, &old.file))
            .map_err(|error| self.failure(&error))?;
        if old.has_changed() {
            return Err(Failure::changed(&old.name));
        }
        self.commit()
    }

    /// Waits until the output is on its disk, if it has one, and gives a new file its name.
    pub fn commit(mut self) -> Result<(), Failure> {
        match self.staged.take() {
            Some((staged, existing)) => staged.commit(existing).map_err(|error| match error {
                files::Error::Write(_, cause) if cause.kind() == ErrorKind::AlreadyExists => {
                    exists(&self.name)
                }
                other => other.into(),
            }),
            None if self.is_stored() => files::sync(&self.file).map_err(|e| self.failure(&e)),
            None => Ok(()),
        }
    }

    /// Whether it is a regular file or a block device, even as standard output.
    fn is_stored(&self) -> bool {
        !self.file.metadata().is_ok_and(|metadata| is_stream(&metadata))
    }
}

fn exists(name: &str) -> Failure {
    Failure::new(format!("{name} already exists; replace it with --force, or choose another name"))
}

fn also_the_input(name: &str) -> Failure {
    Failure::new(format!("{name} is also the input; choose another output"))
}

fn refuse_own_input(
    output: io::Result<Handle>,
    name: &str,
    input: Option<&Input>,
) -> Result<(), Failure> {
    let input = input.and_then(|input| input.file.try_clone().and_then(Handle::from_file).ok());
    if input.is_some() && input == output.ok() {
        return Err(also_the_input(name));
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

/// Whether `output` is a block device that `input` is, or lies on.
fn is_device_of(output: &Metadata, input: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        let device = if input.file_type().is_block_device() { input.rdev() } else { input.dev() };
        output.file_type().is_block_device() && output.rdev() == device
    }
    #[cfg(not(unix))]
    {
        let _ = (output, input);
        false
    }
}

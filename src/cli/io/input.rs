//! Opening what a command reads.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use zech::files::{self, Stream};
use zech::media::{BadMap, Rescue};

use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// The most that a list, a map or an expression may take up.
const TEXT_LIMIT: u64 = 256 << 20;

/// A file or standard input.
pub struct Input {
    /// Read it through `reader`.
    pub file: File,
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub metadata: Metadata,
}

/// Anything that can be read and that may seek.
pub trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

/// The path, unless it is absent or `-` and so means a standard stream.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Self, Failure> {
        let (opened, name) = match named(path) {
            Some(path) => (files::open(path), show::path(path)),
            None => (unbuffered(&io::stdin()), "standard input".into()),
        };
        let failure = |error| Failure::io("read", &name, &error);
        let file = opened.map_err(failure)?;
        let metadata = file.metadata().map_err(failure)?;
        if metadata.is_dir() {
            let advice = "give a file, or pipe the folder through tar";
            return Err(Failure::new(format!("{name} is a folder; {advice}")));
        }
        Ok(Self { file, name, path: named(path).map(Path::to_owned), metadata })
    }

    /// As `open`, for binary data that nobody would type.
    pub fn open_binary(path: Option<&Path>) -> Result<Self, Failure> {
        let input = Self::open(path)?;
        if input.file.is_terminal() {
            return Err(Failure::new(format!(
                "{} is a terminal; name a file or use a pipe",
                input.name
            )));
        }
        Ok(input)
    }

    pub fn reader(&self) -> Stream<'_> {
        Stream(&self.file)
    }

    /// Whether a regular file has been written to since it was opened.
    pub fn has_changed(&self) -> bool {
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        self.metadata.is_file()
            && self.file.metadata().is_ok_and(|now| state(&now) != state(&self.metadata))
    }

    /// Bytes left to read, where that is known.
    pub fn remaining(&self) -> Option<u64> {
        let mut file = self.reader();
        let position = file.stream_position().ok()?;
        let end = file.seek(SeekFrom::End(0)).ok()?;
        file.seek(SeekFrom::Start(position)).ok()?;
        // Files under /proc, and devices without an end, claim to be empty.
        end.checked_sub(position).filter(|&len| len > 0)
    }

    /// A reader that, on a seekable input, notes unreadable sectors in `map` and goes on. It tries
    /// the sectors that `map` already lists too, since the map may be of something else.
    pub fn rescued(&self, map: &BadMap) -> Box<dyn ReadSeek + '_> {
        match Rescue::new(self.reader(), map.clone()) {
            Ok(rescue) => Box::new(rescue),
            Err(_) => Box::new(self.reader()),
        }
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::io("read", &self.name, error)
    }
}

/// All of a file that holds text. `zech::media::decode_text` makes a string of it.
pub fn text_bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    let input = Input::open(Some(path))?;
    let mut bytes = Vec::new();
    if input.metadata.len() <= TEXT_LIMIT {
        input
            .reader()
            .take(TEXT_LIMIT + 1)
            .read_to_end(&mut bytes)
            .map_err(|e| input.failure(&e))?;
    }
    if input.metadata.len().max(bytes.len() as u64) > TEXT_LIMIT {
        let name = input.name;
        let limit = show::size(TEXT_LIMIT);
        return Err(Failure::new(format!(
            "{name} is over the limit of {limit} for text; is it the right file?"
        )));
    }
    Ok(bytes)
}

/// The map that `--bad-map` names, or an empty one.
pub fn bad_map(path: Option<&Path>) -> Result<BadMap, Failure> {
    let Some(path) = path else { return Ok(BadMap::new()) };
    BadMap::parse(&text_bytes(path)?).map_err(|error| {
        Failure::new(format!("{} is not a ddrescue mapfile: {error}", show::path(path)))
    })
}

/// A standard stream as a file, past the standard library's lock and buffer.
#[cfg(unix)]
pub fn unbuffered(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    let file = File::from(stream.as_fd().try_clone_to_owned()?);
    // The default 64 KiB makes the commands of a pipeline take turns. Not a pipe: no matter.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&file, 1 << 20);
    Ok(file)
}

/// A standard stream as a file, past the standard library's lock and buffer.
#[cfg(windows)]
pub fn unbuffered(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

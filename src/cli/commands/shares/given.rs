//! The files that the user gave to `zech join`.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use same_file::Handle;
use zech::files::Stream;
use zech::shares::{Error, Format, JoinOptions, Joiner};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::report::outcome::Failure;
use crate::cli::report::{progress, show};

/// A share that cannot be opened is one that is lost, and no reason to stop.
pub struct Given<'a> {
    pub paths: &'a [PathBuf],
    /// For each path, the file or why it could not be opened.
    pub inputs: Vec<Result<Input, String>>,
}

impl<'a> Given<'a> {
    /// Fails only if no path can be opened.
    pub fn open(paths: &'a [PathBuf]) -> Result<Self, Failure> {
        let open = |path: &PathBuf| {
            Input::open_binary(Some(path)).map_err(|failure| match failure {
                _ if path.is_dir() => {
                    format!("{} is a folder; name the shares in it", show::path(path))
                }
                Failure::Message(message) => message,
                _ => format!("cannot read {}", show::path(path)),
            })
        };
        let inputs = Vec::from_iter(paths.iter().map(open));
        match &inputs[0] {
            Err(cause) if inputs.iter().all(Result::is_err) => Err(Failure::new(cause)),
            _ => Ok(Self { paths, inputs }),
        }
    }

    /// Starts a pass over the files, from where they stand. Its inputs are in the order of `paths`.
    pub fn start(&self, verb: &'static str, global: &Global) -> Result<Joiner<'_>, Error> {
        let mut options = JoinOptions::new().kernel(global.kernel);
        if self.paths.iter().any(|path| has_zfec_ending(path)) {
            options = options.expecting(Format::Zfec);
        }
        let total = self.inputs.iter().flatten().map(Input::remaining).sum();
        let bar = progress::bytes(global, verb, total);
        let files = self.inputs.iter().map(|input| input.as_ref().ok().map(|input| &input.file));
        Joiner::open(files.map(|file| Source(file, bar.clone())), &options)
    }

    /// Makes ready for another pass.
    pub fn rewind(&self) -> Result<(), Failure> {
        self.inputs.iter().flatten().try_for_each(|input| {
            input.reader().rewind().map_err(|_| {
                Failure::new(format!("{} cannot be read twice; copy it to a file", input.name))
            })
        })
    }

    /// The place, among the paths, of the file that `path` names.
    pub fn find(&self, path: &Path) -> Option<usize> {
        self.place_of(&path.is_file().then(|| Handle::from_path(path).ok())??)
    }

    /// The place, among the paths, of an open file.
    pub fn find_open(&self, file: &File) -> Option<usize> {
        self.place_of(&handle(file)?)
    }

    fn place_of(&self, wanted: &Handle) -> Option<usize> {
        self.inputs.iter().position(|input| {
            input.as_ref().is_ok_and(|input| handle(&input.file).as_ref() == Some(wanted))
        })
    }

    /// The file that is the least open to others, of those that are not at `path`.
    pub fn model(&self, path: Option<&Path>) -> Option<&Input> {
        let own =
            path.and_then(|path| self.find(path)).and_then(|at| self.inputs[at].as_ref().ok());
        let own = own.and_then(|input| handle(&input.file));
        let others = self.inputs.iter().flatten().filter(|input| handle(&input.file) != own);
        others.filter(|input| input.metadata.is_file()).min_by_key(|input| openness(input))
    }
}

fn handle(file: &File) -> Option<Handle> {
    file.try_clone().and_then(Handle::from_file).ok()
}

fn openness(input: &Input) -> u32 {
    zech::files::Stat::of(&input.file).map_or(0, |stat| (stat.mode & 0o066).count_ones())
}

pub fn has_zfec_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("fec"))
}

/// A given file, which moves the progress bar. One that could not be opened is empty.
struct Source<'a>(Option<&'a File>, ProgressBar);

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.map_or(Ok(0), |file| Stream(file).read(buffer))?;
        self.1.inc(len as u64);
        Ok(len)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.map_or(Ok(0), |file| Stream(file).seek(to))
    }
}

//! Writing several share files as one step.
//!
//! No file system renames several files at once, and a set that is half old and half new may restore
//! neither version. So all new shares are synced first, and each old file is renamed, not replaced,
//! until the last new one has its name.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, IoSlice, Read, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use zech::files::{self, Kind, Stat, Stream, Tree};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Destination, Output};
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// What becomes of a file that has the share's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taken {
    /// It must be that very share, as an interrupted run leaves it.
    Compare,
    /// It is removed at the end.
    Replace,
    /// It stays, under another name.
    SetAside,
}

impl Taken {
    pub fn by_flag(global: &Global) -> Self {
        if global.force { Self::Replace } else { Self::Compare }
    }
}

/// A share on its way to a path.
pub struct ShareFile {
    pub path: PathBuf,
    target: Target,
    /// `None` if the name is free.
    taken: Option<Taken>,
}

enum Target {
    New(Output),
    Existing(File),
}

impl ShareFile {
    /// The new file is no more open to others than `model`, and may not be that file.
    pub fn open(path: PathBuf, taken: Taken, model: Option<&Input>) -> Result<Self, Failure> {
        let name = show::path(&path);
        let failure = |error| Failure::io("write", &name, &error);
        let stat = Stat::following(&path).map_err(failure)?;
        if stat.as_ref().is_some_and(|stat| stat.kind != Kind::File) {
            return Err(Failure::new(format!("{name} is in the way, and is no file; move it")));
        }
        let taken = stat.map(|_| taken);
        let target = if taken == Some(Taken::Compare) {
            Target::Existing(files::open(&path).map_err(failure)?)
        } else {
            let global = Global { force: taken.is_some(), ..Global::default() };
            Target::New(Destination::new(Some(&path), &global).open(model, &global)?)
        };
        Ok(Self { path, target, taken })
    }

    pub fn exists(&self) -> bool {
        self.taken.is_some()
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        let name = show::path(&self.path);
        if error.kind() != ErrorKind::AlreadyExists {
            return Failure::io("write", name, error);
        }
        Failure::new(format!("{name} already exists; replace it with --force, or write elsewhere"))
    }

    fn sync(&self) -> Result<(), Failure> {
        let (Target::New(Output { file, .. }) | Target::Existing(file)) = &self.target;
        files::sync(file).map_err(|error| self.failure(&error))
    }
}

impl Write for ShareFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        let file = match &self.target {
            Target::New(output) => return output.writer().write_vectored(parts),
            Target::Existing(file) => file,
        };
        let expected = Vec::from_iter(parts.iter().map(|part| &part[..])).concat();
        let mut found = Vec::with_capacity(expected.len());
        Stream(file).take(expected.len() as u64).read_to_end(&mut found)?;
        if found == expected { Ok(found.len()) } else { Err(ErrorKind::AlreadyExists.into()) }
    }

    /// Ends the share.
    fn flush(&mut self) -> io::Result<()> {
        match &self.target {
            Target::Existing(file) if Stream(file).read(&mut [0])? > 0 => {
                Err(ErrorKind::AlreadyExists.into())
            }
            _ => Ok(()),
        }
    }
}

/// Stores the shares and gives them their names. Returns the new paths of the files set aside.
pub fn commit(mut shares: Vec<ShareFile>) -> Result<Vec<PathBuf>, Failure> {
    shares.par_iter().try_for_each(ShareFile::sync)?;
    // Shares that were missing come first, so that there are never fewer than before.
    shares.sort_by_key(ShareFile::exists);
    let mut moved = Vec::new();
    let named = shares.into_iter().try_for_each(|share| {
        let tree = Tree::following(&share.path)?;
        let Target::New(output) = share.target else {
            return Ok(tree.above().sync().map_err(files::Error::writing(&share.path))?);
        };
        if let Some(taken) = share.taken {
            let name = move_aside(&tree).map_err(files::Error::writing(&share.path))?;
            moved.push((tree, name, taken));
        }
        output.commit()
    });
    if let (Err(Failure::Message(cause)), [(tree, name, _), ..]) = (&named, &moved[..]) {
        let example = show::path(&beside(tree, name));
        return Err(Failure::new(format!("{cause}; earlier files are kept, such as {example}")));
    }
    named?;

    let mut kept = Vec::new();
    for (tree, name, taken) in moved {
        if taken == Taken::SetAside || tree.above().remove(&name).is_err() {
            kept.push(beside(&tree, &name));
        }
    }
    Ok(kept)
}

/// Renames the root to the first free one of `NAME.old`, `NAME.old2` and so on.
fn move_aside(tree: &Tree) -> io::Result<OsString> {
    let mut number = 1;
    loop {
        let mut name = tree.name().to_owned();
        name.push(if number == 1 { ".old".into() } else { format!(".old{number}") });
        match tree.above().rename(tree.name(), tree.above(), &name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            result => return result.map(|()| name),
        }
    }
}

fn beside(tree: &Tree, name: &OsString) -> PathBuf {
    tree.root().with_file_name(name)
}

/// Refuses a folder that is not there. It is never created: it may be a disk that is not mounted.
pub fn expect_folder(path: &Path) -> Result<(), Failure> {
    let name = show::path(path);
    match Stat::following(path).map_err(|error| Failure::io("write to", &name, &error))? {
        Some(stat) if stat.kind == Kind::Folder => Ok(()),
        Some(_) => Err(Failure::new(format!("{name} is not a folder; name one for the shares"))),
        None => Err(Failure::new(format!("there is no folder {name}; make it, or mount its disk"))),
    }
}

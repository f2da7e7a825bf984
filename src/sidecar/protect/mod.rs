//! Writes a fresh sidecar, and the segments that updates add.
//!
//! `draft` lists what is to be protected, and `encode` computes one segment in a pass over its
//! files. `privacy` keeps the parity as closed as they are. `supersede` guards an older sidecar.

mod draft;
mod encode;
mod privacy;
mod supersede;

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub(super) use draft::{Draft, Target, Written};
pub(crate) use privacy::Audience;

use super::base::has_sidecar_ending;
use super::format::Shape;
use super::{Error, Format, Info, ProtectOptions, Skipped, recognise};
use crate::files::{self, Existing, Kind, Staged, Stat, Tree};

/// What [`protect`] or [`create`] did.
#[derive(Clone, Debug)]
pub struct Protected {
    info: Info,
    skipped: Vec<Skipped>,
    kept: Option<PathBuf>,
}

impl Protected {
    /// The sidecar's parameters.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// What the folder holds that is not protected.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// Where [`create`] kept the sidecar that it replaced, since that one showed damage or most of
    /// its files gone. The new one protects the files as they are now, and cannot undo that.
    pub fn old_sidecar_kept_as(&self) -> Option<&Path> {
        self.kept.as_deref()
    }
}

/// Writes the sidecar of a file or folder over all of `output`, which must be a regular file that
/// is not open for appending. After an error, discard the output. [`create`] is the safer way.
///
/// What cannot be opened within a folder is skipped. A file that fails later, or that changes
/// meanwhile, is an error. Since parity gives data away, `output` is closed to the group or to
/// others unless they may read everything.
pub fn protect(path: &Path, output: &File, options: &ProtectOptions) -> Result<Protected, Error> {
    write(&Tree::new(path)?, output, None, options).map(|(protected, _)| protected)
}

/// Protects a file or folder with a sidecar at `sidecar`, which appears once it is whole and on the
/// disk. It takes the place of an existing file only if the options say so, and never of one that
/// it was asked to protect.
pub fn create(path: &Path, sidecar: &Path, options: &ProtectOptions) -> Result<Protected, Error> {
    options.check()?;
    let tree = Tree::new(path)?;
    let old = Stat::following(sidecar).map_err(Error::writing(sidecar))?;
    let root = Stat::following(path).map_err(Error::reading(path))?;
    if let Some(old) = &old {
        let is_sidecar = || {
            let format = files::open(sidecar).and_then(|file| recognise(&file));
            has_sidecar_ending(sidecar) || matches!(format, Ok(Some(Format::Sidecar)))
        };
        let is_root = root.is_some_and(|root| root.is_same_file(old));
        if old.kind != Kind::File {
            return Err(Error::Unsuitable(sidecar.into()));
        } else if is_root || (options.replace && tree.find(sidecar).is_some() && !is_sidecar()) {
            return Err(Error::Overlap(sidecar.into()));
        }
    }
    if !options.replace && sidecar.symlink_metadata().is_ok() {
        return Err(Error::Exists(sidecar.into()));
    }

    let models = old.iter().chain(root.iter().filter(|root| root.kind == Kind::File));
    let staged = Staged::at(sidecar, models.fold(0o666, |mode, model| mode & model.mode) | 0o600)?;
    let predecessor = old.map(|_| supersede::Predecessor::open(sidecar)).transpose()?;
    let written = write(&tree, staged.file(), Some(sidecar), options);
    let (mut protected, draft) = written.map_err(|error| error.writing_to(sidecar))?;
    if let Some(predecessor) = &predecessor {
        protected.kept = predecessor.keep_if_needed(&tree, &draft.manifest, &protected.skipped)?;
    }
    match staged.commit(if options.replace { Existing::Replace } else { Existing::Refuse }) {
        Err(files::Error::Write(_, cause)) if cause.kind() == ErrorKind::AlreadyExists => {
            Err(Error::Exists(sidecar.into()))
        }
        committed => Ok(committed.map(|()| protected)?),
    }
}

/// `place` is where the sidecar will lie, if that is known.
fn write(
    tree: &Tree,
    output: &File,
    place: Option<&Path>,
    options: &ProtectOptions,
) -> Result<(Protected, Draft), Error> {
    options.check()?;
    let (mut draft, skipped, audience) = Draft::gather(tree, output, place, options)?;
    let data_len = draft.manifest.pack_from(0);
    let manifest_len = draft.manifest.to_bytes().len();
    let shape = Shape::choose(options.degree, options.redundancy, data_len, manifest_len);
    let cleared = files::set_len(output, 0).and_then(|()| files::set_len(output, shape.len()));
    cleared.and_then(|()| audience.restrict(output)).map_err(Error::Output)?;
    let target = Target { file: output, offset: 0, is_blank: true };
    draft.write_segment(tree, (0, &shape), 0, target, &options.resources)?;
    let info = Info::new(&draft.manifest, &[Some(shape)], None);
    Ok((Protected { info, skipped, kept: None }, draft))
}

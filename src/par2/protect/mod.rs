//! Writes a set: `plan` lists the files and cuts them into slices, `encode` fills the volumes, and
//! `publish` gives those their names.

mod encode;
mod plan;
mod publish;

use std::path::{Path, PathBuf};

use super::format::SetName;
use super::settings::Settings;
use super::{Error, Info};
use crate::files::{Tree, folder_of};
use crate::sidecar::{ProtectOptions, Skipped};
use plan::Plan;
use publish::Place;

/// What the packets call the program that wrote them.
const CREATOR: &str = concat!("zech ", env!("CARGO_PKG_VERSION"));

/// A set that was written.
#[derive(Clone, Debug)]
pub struct Created {
    info: Info,
    skipped: Vec<Skipped>,
    empty: Vec<PathBuf>,
    base: Option<PathBuf>,
    kept_as: Option<PathBuf>,
}

impl Created {
    /// Its parameters. Its first member is the index.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// What the folder holds that is no regular file, or may not be read.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// The empty files, which are left out because some programs take them for damaged ones.
    pub fn empty_files(&self) -> &[PathBuf] {
        &self.empty
    }

    /// The folder that the names are relative to, if that is not the set's own.
    pub fn base(&self) -> Option<&Path> {
        self.base.as_deref()
    }

    /// Where the set that had these names went, if it may still be needed and so was kept.
    pub fn kept_as(&self) -> Option<&Path> {
        self.kept_as.as_deref()
    }
}

/// Protects a file or folder with the set `index`, which is `NAME.par2`, and its volumes.
///
/// The data is cut into at most `slices` slices: by default 2,000, or more for many files. Names are
/// relative to the set's folder, or, if the data lies outside that, to the folder that holds `path`.
/// The options' field has no say. The same files and options give the same bytes.
pub fn create(
    path: &Path,
    index: &Path,
    slices: Option<usize>,
    options: &ProtectOptions,
) -> Result<Created, Error> {
    options.check()?;
    let settings = Settings(options.resources.clone());
    let tree = Tree::new(path)?;
    let given = index.file_name().unwrap_or_default();
    let name = SetName::of(given);
    if SetName::is_of_volume(given) || SetName::is_of_volume(&name.index()) {
        return Err(Error::VolumeName(index.into()));
    }
    let index = index.with_file_name(name.index());
    let place = Place::new(&index, name, options)?;
    let within = place.folder.find(tree.root());
    let base = within.is_none().then(|| folder_of(tree.root()).into());
    let prefix = within.unwrap_or_else(|| tree.name().into());

    let plan = Plan::new(&tree, &prefix, &place, slices, options)?;
    let volumes = encode::volumes(&plan, &tree, &place, &settings)?;
    let info = Info {
        id: plan.id,
        creator: Some(CREATOR.into()),
        files: plan.inputs.len(),
        data_len: plan.inputs.iter().map(|input| input.stat.len).sum(),
        slice_len: plan.main.slice_len,
        slices: plan.slices.len(),
        recovery_slices: plan.recovery_slices,
        consecutive: plan.recovery_slices,
        members: volumes.iter().map(|it| index.with_file_name(it.staged.path())).collect(),
        members_len: volumes.iter().map(|volume| volume.len).sum(),
    };
    let kept_as = place.publish(volumes.into_iter().map(|it| it.staged).collect(), options)?;
    Ok(Created { info, skipped: plan.skipped, empty: plan.empty, base, kept_as })
}

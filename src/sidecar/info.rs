//! A sidecar's parameters, and what they promise.

use std::path::{Path, PathBuf};

use super::header::VERSION;
use super::manifest::Manifest;
use super::shape::Shape;

/// A sidecar's parameters and sizes, and what they promise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Info {
    shape: Shape,
    name: PathBuf,
    files: u64,
    folders: u64,
}

impl Info {
    pub(super) fn new(shape: Shape, manifest: &Manifest) -> Self {
        let folders = manifest.entries.iter().filter(|entry| entry.is_folder).count() as u64;
        let files = manifest.entries.len() as u64 - folders;
        Self { shape, name: manifest.name.clone(), files, folders }
    }

    /// The version of the format.
    pub fn format_version(&self) -> u8 {
        VERSION
    }

    /// The name that the file or folder had when it was protected.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The number of protected files.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// The number of folders, the protected one included. It is 0 for a single file.
    pub fn folders(&self) -> u64 {
        self.folders
    }

    /// Bytes in all the files.
    pub fn data_len(&self) -> u64 {
        self.shape.data_len
    }

    /// Bytes of parity for the data.
    pub fn parity_len(&self) -> u64 {
        self.shape.parity_len()
    }

    /// Bytes in the sidecar as it was written.
    pub fn sidecar_len(&self) -> u64 {
        self.shape.len()
    }

    /// Bits in a symbol.
    pub fn field(&self) -> u32 {
        self.shape.rate.degree
    }

    /// The code (n, k) at its full length.
    pub fn code(&self) -> (usize, usize) {
        (self.shape.rate.data + self.shape.rate.parity, self.shape.rate.data)
    }

    /// That code (n, k) as it is shortened to fit the data.
    pub fn shortened_code(&self) -> (usize, usize) {
        let layout = self.shape.data();
        let n = layout.members(0).len();
        (n, n - layout.parity)
    }

    /// Bytes in a sector: the unit that has a checksum.
    pub fn sector_len(&self) -> usize {
        self.shape.sector_len
    }

    /// The most consecutive bytes of the files that can be lost, anywhere, if nothing else is.
    pub fn burst(&self) -> u64 {
        let layout = self.shape.data();
        if layout.parity_rows() >= layout.data_rows {
            return self.data_len();
        }
        self.shape.start(layout.parity_rows() - 1)
    }

    /// The share of the sidecar's frames that can be lost in one stretch, with its list of files
    /// and checksums still readable.
    pub fn index_tolerance(&self) -> f64 {
        let layout = self.shape.index();
        (layout.parity_rows() - 1) as f64 / layout.rows() as f64
    }
}

//! A sidecar's parameters, and what they promise.

use std::path::{Path, PathBuf};

use super::format::{Catalogue, Manifest, Packing, Shape};

/// A sidecar's parameters and sizes, and what they promise.
///
/// An updated sidecar has several segments, each with a code of its own. The code, the field and
/// the sector given here are those of the first, which holds the settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Info {
    base: Shape,
    version: u8,
    name: PathBuf,
    excludes: Vec<String>,
    files: u64,
    folders: u64,
    segments: usize,
    data_len: u64,
    parity_len: u64,
    sidecar_len: u64,
    burst: u64,
    /// The parity of a codeword that debts leave, and all of it, where that share is least.
    margin: (usize, usize),
}

impl Info {
    /// `shapes` has one for each segment, and `None` for a segment that is lost.
    pub(super) fn new(
        manifest: &Manifest,
        shapes: &[Option<Shape>],
        catalogue: Option<&Catalogue>,
    ) -> Self {
        let base = shapes[0].expect("the base is not lost");
        let data_len = manifest.data_len();
        let mut burst = data_len;
        let mut margin = (base.data().parity, base.data().parity);
        for (number, shape) in shapes.iter().enumerate() {
            let files = Packing::new(&manifest.entries, number);
            let debt = shape.map_or(0, |shape| files.worst_debt(&shape));
            let limit = shape.map_or(Some(0), |shape| shape.longest_loss(debt));
            // A later segment whose every file can be lost whole sets no limit.
            let limit = limit.filter(|&limit| number == 0 || files.lens().any(|len| len > limit));
            burst = burst.min(limit.unwrap_or(u64::MAX));
            let parity = shape.unwrap_or(base).data().parity;
            let left = shape.map_or(0, |_| parity.saturating_sub(debt));
            if left * margin.1 < margin.0 * parity {
                margin = (left, parity);
            }
        }
        let folders = manifest.entries.iter().filter(|entry| entry.is_folder).count() as u64;
        let as_text = |pattern: &Vec<u8>| String::from_utf8_lossy(pattern).into_owned();
        Self {
            base,
            version: if catalogue.is_none() && manifest.excludes.is_empty() { 1 } else { 2 },
            name: manifest.name.clone(),
            excludes: manifest.excludes.iter().map(as_text).collect(),
            files: manifest.entries.len() as u64 - folders,
            folders,
            segments: shapes.len(),
            data_len,
            parity_len: shapes.iter().flatten().map(Shape::parity_len).sum(),
            sidecar_len: catalogue.map_or(base.len(), Catalogue::end),
            burst,
            margin,
        }
    }

    /// The version of the format: 1, or 2 for a sidecar with updates or excludes.
    pub fn format_version(&self) -> u8 {
        self.version
    }

    /// The name that the file or folder had when it was protected.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The recorded patterns for what is not protected.
    pub fn excludes(&self) -> &[String] {
        &self.excludes
    }

    /// The number of protected files.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// The number of folders, the protected one included. It is 0 for a single file.
    pub fn folders(&self) -> u64 {
        self.folders
    }

    /// The number of pools of parity. A fresh sidecar has one, and updates add more.
    pub fn segments(&self) -> usize {
        self.segments
    }

    /// Bytes in all the files.
    pub fn data_len(&self) -> u64 {
        self.data_len
    }

    /// Bytes of parity for the data.
    pub fn parity_len(&self) -> u64 {
        self.parity_len
    }

    /// Bytes in the sidecar as it was written.
    pub fn sidecar_len(&self) -> u64 {
        self.sidecar_len
    }

    /// Bits in a symbol.
    pub fn field(&self) -> u32 {
        self.base.rate.degree
    }

    /// The code (n, k) at its full length.
    pub fn code(&self) -> (usize, usize) {
        (self.base.rate.data + self.base.rate.parity, self.base.rate.data)
    }

    /// That code (n, k) as it is shortened to fit the data.
    pub fn shortened_code(&self) -> (usize, usize) {
        let layout = self.base.data();
        let n = layout.members(0).len();
        (n, n - layout.parity)
    }

    /// The parity symbols of a codeword that deleted and edited files have left for damage, and
    /// all of its parity symbols, in the codeword where that share is least.
    pub fn margin(&self) -> (usize, usize) {
        self.margin
    }

    /// Bytes in a sector: the unit that has a checksum.
    pub fn sector_len(&self) -> usize {
        self.base.sector_len
    }

    /// The most consecutive bytes that can be lost, if nothing else is: anywhere in the files of a
    /// fresh sidecar, and within any one file after an update.
    pub fn burst(&self) -> u64 {
        self.burst
    }

    /// Whether an update has amended the sidecar since all of it was last written.
    #[doc(hidden)]
    pub fn is_amended(&self) -> bool {
        self.sidecar_len != self.base.len()
    }

    /// The share of the sidecar's frames that can be lost in one stretch, with its list of files
    /// still readable.
    pub fn index_tolerance(&self) -> f64 {
        let layout = self.base.index.layout();
        let of_base = (layout.parity_rows() - 1) as f64 / layout.rows() as f64;
        // Each of the catalogue's gaps holds several frames, so it is lost in coarser steps.
        let step = if self.is_amended() { 2.0 / super::format::GAPS as f64 } else { 0.0 };
        (of_base - step) * (self.base.len() as f64 / self.sidecar_len as f64)
    }
}

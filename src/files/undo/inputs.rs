//! What a repair had to work from.
//!
//! A record keeps a fingerprint of that. If an undo would lead back to the same fingerprint, the same
//! repair would succeed again, however heavy the damage was.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use twox_hash::XxHash3_128;

use crate::files::{Digest, wire};

/// The parity, and each file that a repair reads other than the protected ones that are intact.
#[derive(Clone)]
pub struct Inputs {
    parity: u128,
    /// By the tree's number and the path in it.
    files: BTreeMap<(usize, PathBuf), Option<Digest>>,
}

impl Inputs {
    /// `parity` stands for the parity and for what it protects, as they were written.
    pub fn new(parity: u128) -> Self {
        Self { parity, files: BTreeMap::new() }
    }

    /// Notes what a path holds: `None` if that is no file that can be read.
    pub fn set(&mut self, tree: usize, path: &Path, content: Option<Digest>) {
        self.files.insert((tree, path.into()), content);
    }

    /// Never 0, which in a record stands for unknown inputs.
    pub(super) fn fingerprint(&self) -> u128 {
        let mut bytes = self.parity.to_le_bytes().to_vec();
        for ((tree, path), content) in &self.files {
            wire::put_number(&mut bytes, *tree as u64);
            super::step::put_path(&mut bytes, path);
            bytes.push(content.is_some().into());
            content.iter().for_each(|&content| wire::put_digest(&mut bytes, content));
        }
        XxHash3_128::oneshot(&bytes).max(1)
    }
}

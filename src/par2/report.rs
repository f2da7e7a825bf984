//! What a set is, and what a check or a repair of it found.

use std::path::PathBuf;

use crate::sidecar;

/// The parameters of a set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Info {
    pub(super) id: [u8; 16],
    pub(super) creator: Option<String>,
    pub(super) files: usize,
    pub(super) data_len: u64,
    pub(super) slice_len: u64,
    pub(super) slices: usize,
    pub(super) recovery_slices: usize,
    pub(super) consecutive: usize,
    pub(super) members: Vec<PathBuf>,
    pub(super) members_len: u64,
}

impl Info {
    /// The set's ID.
    pub fn id(&self) -> [u8; 16] {
        self.id
    }

    /// What the program that wrote the set calls itself.
    pub fn creator(&self) -> Option<&str> {
        self.creator.as_deref()
    }

    /// The protected files.
    pub fn files(&self) -> usize {
        self.files
    }

    /// Bytes in them.
    pub fn data_len(&self) -> u64 {
        self.data_len
    }

    /// Bytes in a slice.
    pub fn slice_len(&self) -> u64 {
        self.slice_len
    }

    /// The slices of the protected files.
    pub fn slices(&self) -> usize {
        self.slices
    }

    /// The different recovery slices that were found. Their hashes have not been checked.
    pub fn recovery_slices(&self) -> usize {
        self.recovery_slices
    }

    /// The wrong words that can be corrected at each position of a slice, if no slice is lost.
    pub fn correctable_words(&self) -> usize {
        self.consecutive / 2
    }

    /// The set's own files.
    pub fn members(&self) -> &[PathBuf] {
        &self.members
    }

    /// Bytes in them.
    pub fn members_len(&self) -> u64 {
        self.members_len
    }
}

/// What a check or a repair found, and did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) files: sidecar::Report,
    pub(super) damaged_slices: usize,
    pub(super) intact_recovery: usize,
    pub(super) damaged_recovery: usize,
    pub(super) is_beyond_par2: bool,
    pub(super) damaged_members: Vec<PathBuf>,
}

impl Report {
    /// The verdict, and the state of each file. What it says of a sidecar is of the set's own files.
    pub fn summary(&self) -> &sidecar::Report {
        &self.files
    }

    /// The slices that no file held unharmed.
    pub fn damaged_slices(&self) -> usize {
        self.damaged_slices
    }

    /// The recovery slices that passed their hash. Other programs use only these.
    pub fn intact_recovery_slices(&self) -> usize {
        self.intact_recovery
    }

    /// The recovery slices that failed it, and of which no other copy passed.
    pub fn damaged_recovery_slices(&self) -> usize {
        self.damaged_recovery
    }

    /// Whether zech recovered slices although the intact recovery slices do not determine them as
    /// whole slices, which is all that other PAR2 programs try.
    pub fn is_beyond_par2(&self) -> bool {
        self.is_beyond_par2
    }

    /// The set's own files that were found damaged.
    pub fn damaged_members(&self) -> &[PathBuf] {
        &self.damaged_members
    }
}

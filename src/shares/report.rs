//! What a set of shares is, and what a join found in it.

use std::ffi::{OsStr, OsString};
use std::io;

/// Whose share files they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Those of [`split`](super::split).
    Zech,
    /// Those of the `zfec` command, which have no checksum and record no name.
    Zfec,
}

/// A set of shares. They have indices from 0, and those of the data come first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Info {
    pub(super) format: Format,
    pub(super) data: usize,
    pub(super) parity: usize,
    pub(super) name: Option<OsString>,
}

impl Info {
    /// Whose share files they are.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How many shares it takes to restore the data.
    pub fn data_shares(&self) -> usize {
        self.data
    }

    /// How many more were made.
    pub fn parity_shares(&self) -> usize {
        self.parity
    }

    /// How many were made in all.
    pub fn shares(&self) -> usize {
        self.data + self.parity
    }

    /// The recorded name of the data, if it is known and this system takes it as a file's name.
    pub fn name(&self) -> Option<&OsStr> {
        self.name.as_deref()
    }

    /// The usual file name of a share of data called `name`: `name.3-of-6.zshare` for the index 2,
    /// or zfec's `name.2_6.fec`.
    pub fn file_name(&self, name: &OsStr, index: usize) -> OsString {
        let shares = self.shares();
        let width = shares.to_string().len();
        let mut file_name = name.to_owned();
        file_name.push(match self.format {
            Format::Zech => format!(".{:0width$}-of-{shares}.zshare", index + 1),
            Format::Zfec => format!(".{index:0width$}_{shares}.fec"),
        });
        file_name
    }
}

/// What an input of a join turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// A share of the set, in which nothing was found wrong.
    Intact,
    /// A share of the set with wrong, lost, added or unreadable bytes.
    Damaged,
    /// A share of another file, or of another version. It was left out.
    Foreign,
    /// No part of any share was found in it.
    Unrecognised,
    /// Reading it failed before any part of a share was found.
    Unreadable,
}

/// One input of a join.
#[derive(Debug)]
pub struct Input {
    pub(super) state: State,
    pub(super) index: Option<usize>,
    pub(super) error: Option<io::Error>,
}

impl Input {
    /// What it turned out to be.
    pub fn state(&self) -> State {
        self.state
    }

    /// Which share of the set it is, if it is one and that can be told.
    pub fn index(&self) -> Option<usize> {
        self.index
    }

    /// The error that ended the reading of it. The join went on without the rest.
    pub fn error(&self) -> Option<&io::Error> {
        self.error.as_ref()
    }
}

/// What a join found. After a loss, it covers the data up to there.
#[derive(Debug)]
pub struct Report {
    pub(super) info: Info,
    pub(super) inputs: Vec<Input>,
    pub(super) data_len: u64,
    pub(super) fingerprint: u128,
    pub(super) is_checked: bool,
}

impl Report {
    /// The set.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Each input, in the order given.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The bytes of data that were restored.
    pub fn data_len(&self) -> u64 {
        self.data_len
    }

    /// A hash that tells this set from those of other data, names or counts.
    pub fn fingerprint(&self) -> u128 {
        self.fingerprint
    }

    /// Whether something confirmed all of the data. Only zfec's shares can lack that, when no spare
    /// share is left to check with.
    pub fn is_checked(&self) -> bool {
        self.is_checked
    }

    /// The indices of the shares that were not among the inputs.
    pub fn missing(&self) -> Vec<usize> {
        self.without(|_| true)
    }

    /// The indices of the shares of which no input is an intact copy.
    pub fn missing_or_damaged(&self) -> Vec<usize> {
        self.without(|input| input.state == State::Intact)
    }

    fn without(&self, counts: impl Fn(&Input) -> bool) -> Vec<usize> {
        let has =
            |index| self.inputs.iter().any(|input| input.index == Some(index) && counts(input));
        (0..self.info.shares()).filter(|&index| !has(index)).collect()
    }
}

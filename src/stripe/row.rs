//! A row as it was received, with the hints that came with it.

use std::ops::Range;

use bytes::Bytes;

/// A received row. A row that is absent is `None` in the window's list.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub bytes: Bytes,
    /// Its checksum agrees.
    pub intact: bool,
    /// Only its place suggests that it is this row. It counts as missing until that fails.
    pub presumed: bool,
    /// The parts known to be bad.
    pub holes: Holes,
}

/// A set of sixty-fourths of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holes(u64);

impl Holes {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    /// The parts of a row of `row_len` bytes that `bytes` touches.
    pub fn touching(bytes: Range<usize>, row_len: usize) -> Self {
        if bytes.is_empty() {
            return Self::NONE;
        }
        let first = bytes.start * 64 / row_len;
        let last = (bytes.end - 1) * 64 / row_len;
        Self((u64::MAX << first) & (u64::MAX >> (63 - last)))
    }

    /// The parts that look as a blank sector does: long runs of one byte.
    pub(super) fn runs(row: &[u8], blank: u8) -> Self {
        const SHORTEST: usize = 128;
        let mut holes = Self::NONE;
        let mut start = 0;
        for run in row.chunk_by(|a, b| a == b) {
            if run.len() >= SHORTEST && run[0] == blank {
                holes = holes.union(Self::touching(start..start + run.len(), row.len()));
            }
            start += run.len();
        }
        holes
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

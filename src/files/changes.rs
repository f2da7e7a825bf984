//! Where the right content of a file differs from the file, and where its bytes come from.

use std::ops::Range;

use super::{BLOCK, CHUNK};

/// How much further on in the file some right bytes lie now: the least and the greatest distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shift {
    /// Negative if some of the bytes lie before their place.
    pub least: i64,
    /// Positive if some of the bytes lie after their place.
    pub greatest: i64,
}

/// Neighbouring chunks, of at most a block, that have one shift.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub bytes: Range<u64>,
    pub shift: Shift,
}

/// The chunks of a file's right content that may differ from what the file has at the same place.
#[derive(Clone, Debug)]
pub struct Changes(pub(super) Vec<Run>);

impl Changes {
    /// Asks `shift_of` about each chunk of the right content, which has `len` bytes. It gives
    /// `None` only if the file has just those bytes there. For bytes that do not come from the
    /// file at all, it gives a shift of 0.
    pub fn new(len: u64, mut shift_of: impl FnMut(Range<u64>) -> Option<Shift>) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        for start in (0..len).step_by(CHUNK) {
            let bytes = start..len.min(start + CHUNK as u64);
            let Some(shift) = shift_of(bytes.clone()) else { continue };
            match runs.last_mut() {
                Some(last)
                    if last.bytes.end == start
                        && last.shift == shift
                        && !start.is_multiple_of(BLOCK as u64) =>
                {
                    last.bytes.end = bytes.end;
                }
                _ => runs.push(Run { bytes, shift }),
            }
        }
        Self(runs)
    }

    /// Every chunk, of content that does not come from the file.
    pub fn all(len: u64) -> Self {
        Self::new(len, |_| Some(Shift::default()))
    }

    /// Bytes in those chunks.
    pub fn size(&self) -> u64 {
        self.0.iter().map(|run| run.bytes.end - run.bytes.start).sum()
    }

    /// Whether any bytes have to move.
    pub fn has_shifts(&self) -> bool {
        self.0.iter().any(|run| run.shift != Shift::default())
    }
}

//! How to make one block of a file's old content from its new content.
//!
//! A delta is a list of operations that tile the block. Each starts with the number
//! `4 * length + kind`. The *shift* says how much further on a copied byte lies in the new content;
//! it is 0 at the start of each block.

use crate::files::wire::{self, Fields};
use crate::files::{Content, Error, is_blank};

const COPY: u64 = 0;
/// The bytes follow.
const LITERAL: u64 = 1;
/// One byte follows, to be repeated.
const FILL: u64 = 2;
/// The length is 0, and a new shift follows.
const SHIFT: u64 = 3;

/// Equal bytes are copied only from this many in a row, since a copy ends a literal.
const SHORTEST_COPY: usize = 4;

/// A delta that is being written.
#[derive(Default)]
pub(super) struct Delta {
    pub bytes: Vec<u8>,
    /// Old bytes that the new content lacks.
    pub replaced: u64,
    /// Whether it does more than copy at shift 0.
    pub is_needed: bool,
    shift: i64,
    /// The length of a copy that may still grow.
    copied: usize,
}

impl Delta {
    /// Adds `len` bytes that the new content has at `shift`.
    pub fn copy(&mut self, shift: i64, len: usize) {
        if shift != self.shift {
            self.start(SHIFT, 0);
            wire::put_signed(&mut self.bytes, shift);
            self.shift = shift;
        }
        self.copied += len;
    }

    /// Adds bytes that the new content lacks.
    pub fn insert(&mut self, old: &[u8]) {
        let Some(&first) = old.first() else { return };
        self.replaced += old.len() as u64;
        let is_fill = is_blank(old, first);
        self.start(if is_fill { FILL } else { LITERAL }, old.len());
        self.bytes.extend_from_slice(if is_fill { &old[..1] } else { old });
    }

    /// Adds `old`, of which `new` is what the new content has at `shift`, and is no longer.
    pub fn compare(&mut self, shift: i64, old: &[u8], new: &[u8]) {
        let mut literal = 0;
        let mut at = 0;
        while at < new.len() {
            let same = common_prefix(&old[at..], &new[at..]);
            if same >= SHORTEST_COPY || (same > 0 && at + same == old.len()) {
                self.insert(&old[literal..at]);
                self.copy(shift, same);
                literal = at + same;
            }
            at += same + 1;
        }
        self.insert(&old[literal..]);
    }

    /// Ends the last copy.
    pub fn finish(&mut self) {
        if self.copied > 0 {
            wire::put_number(&mut self.bytes, 4 * std::mem::take(&mut self.copied) as u64 + COPY);
        }
    }

    fn start(&mut self, kind: u64, len: usize) {
        self.finish();
        self.is_needed = true;
        wire::put_number(&mut self.bytes, 4 * len as u64 + kind);
    }
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let same = 8 * words.take_while(|(a, b)| a == b).count();
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}

/// One operation: where it lies in the block, and where its bytes come from.
pub(super) struct Operation<'a> {
    pub place: std::ops::Range<usize>,
    pub origin: Origin<'a>,
}

pub(super) enum Origin<'a> {
    Copy { shift: i64 },
    Literal(&'a [u8]),
    Fill(u8),
}

/// `None` unless the operations tile exactly `len` bytes.
pub(super) fn operations(delta: &[u8], len: usize) -> Option<Vec<Operation<'_>>> {
    let mut fields = Fields(delta);
    let mut all = Vec::new();
    let mut shift = 0;
    let mut done = 0;
    while !fields.0.is_empty() {
        let number = fields.number(4 * (len - done) as u64 + 3)?;
        let place = done..done + (number / 4) as usize;
        let origin = match number % 4 {
            COPY => Origin::Copy { shift },
            LITERAL => Origin::Literal(fields.take(place.len())?),
            FILL => Origin::Fill(fields.take(1)?[0]),
            _ => {
                shift = fields.signed().filter(|_| place.is_empty())?;
                continue;
            }
        };
        done = place.end;
        all.push(Operation { place, origin });
    }
    (done == len).then_some(all)
}

/// Fills `block`, which starts at `offset` of the old content. What a copy asks for outside the new
/// content stays as it is, and the hash will tell.
pub(super) fn apply(
    operations: &[Operation],
    new: &dyn Content,
    offset: u64,
    block: &mut [u8],
) -> Result<(), Error> {
    let shift_of = |operation: &Operation| match operation.origin {
        Origin::Copy { shift } => Some(shift),
        _ => None,
    };
    // Noise cuts a copy into thousands, so all that share a shift are read at once.
    let copies: Vec<_> = operations.iter().filter_map(|it| Some((shift_of(it)?, it))).collect();
    for group in copies.chunk_by(|a, b| a.0 == b.0) {
        let place = group[0].1.place.start..group[group.len() - 1].1.place.end;
        let start = (offset + place.start as u64).checked_add_signed(group[0].0);
        if let Some(start) = start.filter(|at| at.saturating_add(place.len() as u64) <= new.size())
        {
            new.read_at(start, &mut block[place])?;
        }
    }
    for Operation { place, origin } in operations {
        match *origin {
            Origin::Copy { .. } => {}
            Origin::Literal(bytes) => block[place.clone()].copy_from_slice(bytes),
            Origin::Fill(byte) => block[place.clone()].fill(byte),
        }
    }
    Ok(())
}

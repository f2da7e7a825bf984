//! Some neighbouring stripes, held whole in memory for the decoding that a sweep cannot do.
//!
//! The sectors of one rank in those stripes lie together, so a batch is read as one run for each rank.

use std::fs::File;
use std::ops::Range;

use bytes::Bytes;

use super::Error;
use crate::files::{self, Cursor, Tree};
use crate::stripe::Layout;

/// Keeps the last entry's file open, since a large file spans many runs.
pub(super) struct Files<'a> {
    cursor: Cursor<'a>,
    last: Option<(usize, File)>,
}

impl<'a> Files<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self { cursor: tree.cursor(), last: None }
    }

    pub fn get(
        &mut self,
        entry: usize,
        open: impl FnOnce(&mut Cursor) -> Result<File, files::Error>,
    ) -> Result<&File, files::Error> {
        let last = match self.last.take().filter(|last| last.0 == entry) {
            Some(last) => last,
            None => (entry, open(&mut self.cursor)?),
        };
        Ok(&self.last.insert(last).1)
    }
}

pub(super) struct Batch {
    layout: Layout,
    pub stripes: Range<usize>,
    runs: Vec<Bytes>,
}

impl Batch {
    /// The most stripes in a batch of `budget` bytes.
    pub fn width(layout: &Layout, budget: u64) -> usize {
        (budget / (layout.members(0).len() * layout.row_len) as u64).max(1) as usize
    }

    /// `read` gets each run's sectors and a buffer for them, in order. Its results come back by rank.
    pub fn load<T>(
        layout: Layout,
        stripes: Range<usize>,
        mut read: impl FnMut(Range<usize>, &mut [u8]) -> Result<T, Error>,
    ) -> Result<(Self, Vec<T>), Error> {
        let load = |start: usize| {
            let sectors = start..layout.rows().min(start + stripes.len());
            let mut run = vec![0; sectors.len() * layout.row_len];
            let result = read(sectors, &mut run)?;
            Ok((Bytes::from(run), result))
        };
        let (runs, results) =
            layout.members(stripes.start).map(load).collect::<Result<_, Error>>()?;
        Ok((Self { layout, stripes, runs }, results))
    }

    pub fn sector(&self, sector: usize) -> Bytes {
        let Layout { stripes: step, row_len, .. } = self.layout;
        let start = (sector % step - self.stripes.start) * row_len;
        self.runs[sector / step].slice(start..start + row_len)
    }
}

//! Some neighbouring stripes, held in memory.
//!
//! A stripe's sectors lie far apart, but those of one rank in neighbouring stripes lie together.
//! So a batch is read as one long run for each rank.

use std::fs::File;
use std::ops::Range;

use bytes::{Bytes, BytesMut};
use rayon::prelude::*;

use super::Error;
use crate::files::{self, Cursor, Tree};
use crate::stripe::Layout;

/// A batch takes this share of the data, within bounds: a small one stays in the processor's cache,
/// and a large one saves a disk's seeks.
const SHARE: usize = 64;
const SMALLEST: usize = 16 << 20;

/// Keeps the last entry's file open, since a large file spans many runs.
pub(super) struct Files<'a> {
    cursor: Cursor<'a>,
    last: Option<(usize, File)>,
}

impl Files<'_> {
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
    /// The budget of the whole job.
    memory: u64,
}

impl Batch {
    pub fn new(layout: Layout, memory: u64) -> Self {
        Self { layout, memory, stripes: 0..0, runs: Vec::new() }
    }

    /// The most stripes in a batch.
    pub fn width(&self) -> usize {
        let layout = &self.layout;
        let bytes = (layout.rows() / SHARE).saturating_mul(layout.row_len).max(SMALLEST);
        let bytes = (bytes as u64).min(self.memory / 4) as usize;
        (bytes / (layout.members(0).len() * layout.row_len)).max(1)
    }

    /// Loads the sectors before `end`. `read` gets each run's sectors and a buffer for them, with
    /// `spare` bytes more at its end. Its results come back by rank.
    pub fn load<T: Send>(
        &mut self,
        tree: &Tree,
        stripes: Range<usize>,
        (end, spare): (usize, usize),
        read: impl Fn(&mut Files, Range<usize>, &mut [u8]) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let Layout { stripes: step, row_len, .. } = self.layout;
        self.runs.resize((end - stripes.start).div_ceil(step), Bytes::new());
        self.stripes = stripes.clone();
        let load = |files: &mut Files, (rank, run): (usize, &mut Bytes)| {
            let sectors = rank * step + stripes.start..end.min(rank * step + stripes.end);
            let mut buffer = BytesMut::from(std::mem::take(run));
            buffer.resize(sectors.len() * row_len + spare, 0);
            let result = read(files, sectors, &mut buffer);
            *run = buffer.freeze();
            result
        };
        let files = || Files { cursor: tree.cursor(), last: None };
        self.runs.par_iter_mut().enumerate().map_init(files, load).collect()
    }

    pub fn sector(&self, sector: usize) -> Bytes {
        let Layout { stripes: step, row_len, .. } = self.layout;
        let start = (sector % step - self.stripes.start) * row_len;
        self.runs[sector / step].slice(start..start + row_len)
    }

    /// One stripe as a window of its own.
    pub fn window(&self, stripe: usize) -> Layout {
        let data_rows = self.layout.members(stripe).len() - self.layout.parity;
        Layout { data_rows, stripes: 1, ..self.layout }
    }
}

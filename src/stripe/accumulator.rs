//! The parity of a stripe, gathered a few rows at a time. See [`PartialEncoder`].

use std::ops::Range;
use std::sync::Mutex;

use bytes::Bytes;
use rayon::prelude::*;
use zech_codec::PartialEncoder;

use super::tile::tiles;
use super::{Arena, Layout, lock};
use crate::code::Kernel;

const GRAIN: usize = PartialEncoder::GRAIN;

/// Adds rows to the *sums* of stripes, and turns those into parity. Each stripe is given as a
/// window of its own. Threads may share it.
pub(crate) struct Accumulator {
    kernel: Kernel,
    idle: Mutex<Vec<Worker>>,
}

/// One thread's encoder and scratch space.
struct Worker {
    /// The layout that the encoder is for.
    window: Layout,
    encoder: PartialEncoder,
    lines: Vec<u8>,
}

impl Accumulator {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, idle: Mutex::default() }
    }

    /// Bytes in the sums of one stripe, which start as zeros.
    pub fn sums_len(layout: &Layout) -> usize {
        layout.parity * layout.row_len.next_multiple_of(GRAIN)
    }

    /// Adds the rows from rank `first` on, be they data or parity.
    pub fn add(&self, window: &Layout, first: usize, rows: &[&[u8]], sums: &mut [u8]) {
        let mut rest = sums;
        let with_sums = |columns: Range<usize>| {
            let sums = rest.split_off_mut(..window.parity * padded_len(window, &columns));
            (columns, sums.expect("the sums have their length"))
        };
        let parts: Vec<_> = parts(window).into_iter().map(with_sums).collect();
        let half = parts.len().div_ceil(2).max(2);
        parts.into_par_iter().with_min_len(half).for_each(|(columns, sums)| {
            self.with_worker(window, |worker| worker.add(&columns, first, rows, sums));
        });
    }

    /// The parity rows that, with zeros for data, have these sums. If all of the data and nothing
    /// else was added, they are its parity.
    pub fn finish(&self, window: &Layout, mut sums: &[u8], arena: &Arena) -> Vec<Bytes> {
        let mut rows: Vec<_> = (0..window.parity).map(|_| arena.take(window.row_len)).collect();
        self.with_worker(window, |Worker { encoder, lines, .. }| {
            for columns in parts(window) {
                let len = padded_len(window, &columns);
                let own =
                    sums.split_off(..window.parity * len).expect("the sums have their length");
                lines.resize(lines.len().max(own.len()), 0);
                encoder.finish(own, &mut lines[..own.len()].chunks_mut(len).collect::<Vec<_>>());
                for ((rank, row), line) in
                    (window.data_rows..).zip(&mut rows).zip(lines.chunks(len))
                {
                    let [head, wrapped] = window.diagonal(rank, &columns);
                    row[head.clone()].copy_from_slice(&line[..head.len()]);
                    row[wrapped.clone()].copy_from_slice(&line[head.len()..][..wrapped.len()]);
                }
            }
        });
        rows.into_iter().map(Into::into).collect()
    }

    fn with_worker(&self, window: &Layout, job: impl FnOnce(&mut Worker)) {
        let idle = {
            let mut idle = lock(&self.idle);
            let found = idle.iter().rposition(|worker| worker.window == *window);
            found.map(|number| idle.remove(number))
        };
        let mut worker = idle.unwrap_or_else(|| {
            let encoder =
                PartialEncoder::new(window.degree, window.data_rows, window.parity, self.kernel);
            Worker {
                window: *window,
                encoder: encoder.expect("a layout is valid"),
                lines: Vec::new(),
            }
        });
        job(&mut worker);
        let mut idle = lock(&self.idle);
        // An encoder for a long code takes megabytes, so those of many threads are not all kept.
        if idle.len() == 8 {
            idle.remove(0);
        }
        idle.push(worker);
    }
}

impl Worker {
    fn add<'r>(
        &mut self,
        columns: &Range<usize>,
        first: usize,
        rows: &[&'r [u8]],
        sums: &mut [u8],
    ) {
        let len = padded_len(&self.window, columns);
        let diagonals =
            || (first..first + rows.len()).map(|rank| self.window.diagonal(rank, columns));
        // Diagonals that do not wrap, and need no padding, need no copy to be straight.
        let is_straight = |[head, _]: &[Range<usize>; 2]| head.len() == len;
        let copies = diagonals().filter(|diagonal| !is_straight(diagonal)).count();
        self.lines.resize(self.lines.len().max(copies * len), 0);
        let mut lines = self.lines.chunks_mut(len);
        let straighten = |(&row, diagonal): (&&'r [u8], [Range<usize>; 2])| {
            let is_straight = is_straight(&diagonal);
            let [head, wrapped] = diagonal;
            if is_straight {
                return &row[head];
            }
            let line = lines.next().expect("the copies were counted");
            let (start, rest) = line.split_at_mut(head.len());
            start.copy_from_slice(&row[head]);
            let (end, padding) = rest.split_at_mut(wrapped.len());
            end.copy_from_slice(&row[wrapped]);
            padding.fill(0);
            &*line
        };
        let shards: Vec<_> = rows.iter().zip(diagonals()).map(straighten).collect();
        self.encoder.add(first, &shards, sums);
    }
}

/// The codewords in parts: the diagonals of the first parts never wrap, and only the last is padded.
fn parts(window: &Layout) -> Vec<Range<usize>> {
    let wrap = window.columns().saturating_sub(window.rows()) / GRAIN * GRAIN;
    [tiles(window, 0..wrap), tiles(window, wrap..window.columns())].concat()
}

fn padded_len(window: &Layout, columns: &Range<usize>) -> usize {
    (columns.len() * window.symbol_len()).next_multiple_of(GRAIN)
}

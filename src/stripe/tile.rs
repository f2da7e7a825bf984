//! A scratch copy of some codewords of a stripe, with their diagonals made straight.

use std::ops::Range;

use super::Layout;
use crate::code::{Kernel, ShardCodec};

/// Rows start on a cache line and hold whole pairs of vectors. The zeros that pad them are
/// codewords, so the kernels need not know.
const ALIGN: usize = 64;
const GRAIN: usize = 128;

/// A tile holds a whole stripe of the short code. A long code's rows are cut, but not so short that
/// they no longer stream.
const TILE_BYTES: usize = 1 << 20;
const SHORTEST_ROW: usize = 256;

/// Codecs kept for reuse. The stripes of a window have at most two lengths.
const KEPT_CODECS: usize = 4;

const VALID: &str = "a layout describes a valid code, and a tile has its shape";

/// Splits some codewords of a stripe into tiles.
pub(super) fn tiles(layout: &Layout, columns: Range<usize>) -> Vec<Range<usize>> {
    let bytes = (TILE_BYTES / layout.members(0).len()).max(SHORTEST_ROW) / GRAIN * GRAIN;
    pieces(columns, bytes / layout.symbol_len()).collect()
}

/// How many codewords, in whole vectors, come before any data row's diagonal wraps around.
pub(super) fn columns_before_wrap(layout: &Layout) -> usize {
    layout.columns().saturating_sub(layout.members(0).len() - layout.parity) / GRAIN * GRAIN
}

/// Cuts a range into pieces of `len`, and a shorter last one.
pub(super) fn pieces(range: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(len).map(move |start| start..(start + len).min(range.end))
}

pub(super) struct Tile {
    kernel: Kernel,
    /// By degree, rows and parity. The one in use is the last.
    codecs: Vec<((u32, usize, usize), ShardCodec)>,
    buffer: Vec<u8>,
    /// The part of `buffer` in use, and the distance between its rows.
    used: Range<usize>,
    stride: usize,
    columns: Range<usize>,
    /// After `correct`: the unflagged errors in each codeword, or `None` where it failed.
    pub errors: Vec<Option<u16>>,
    /// After `correct`: the rows in which unflagged errors were fixed.
    pub changed: Vec<bool>,
}

impl Tile {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            codecs: Vec::new(),
            buffer: Vec::new(),
            used: 0..0,
            stride: 0,
            columns: 0..0,
            errors: Vec::new(),
            changed: Vec::new(),
        }
    }

    /// Copies in some codewords from all the rows of a stripe. A row given as `None` is left
    /// arbitrary, and must be erased or be parity that is about to be encoded.
    pub fn load<'a>(
        &mut self,
        layout: &Layout,
        columns: Range<usize>,
        rows: impl ExactSizeIterator<Item = Option<&'a [u8]>>,
    ) {
        self.select_codec((layout.degree, rows.len(), layout.parity));
        let len = columns.len() * layout.symbol_len();
        // An odd number of cache lines, so that the rows of a column fall in different sets.
        self.stride = len.next_multiple_of(GRAIN) + ALIGN;
        let size = self.stride * rows.len();
        if self.buffer.len() < size + ALIGN {
            self.buffer = vec![0; size + ALIGN];
        }
        let start = self.buffer.as_ptr().addr().wrapping_neg() % ALIGN;
        self.used = start..start + size;
        let lines = self.buffer[self.used.clone()].chunks_exact_mut(self.stride);
        for (rank, (line, row)) in lines.zip(rows).enumerate() {
            let Some(row) = row else { continue };
            let [head, wrapped] = layout.diagonal(rank, &columns);
            line[..head.len()].copy_from_slice(&row[head.clone()]);
            line[head.len()..len].copy_from_slice(&row[wrapped]);
            line[len..].fill(0);
        }
        self.columns = columns;
    }

    /// Works out the parity of some codewords from the data rows of a stripe.
    pub fn encode(&mut self, layout: &Layout, columns: Range<usize>, data: &[&[u8]]) {
        // Diagonals that do not wrap need no copy to be straight.
        let is_straight = columns.end <= columns_before_wrap(layout);
        let n = data.len() + layout.parity;
        let copied = (0..n).map(|rank| data.get(rank).copied().filter(|_| !is_straight));
        self.load(layout, columns.clone(), copied);
        let mut lines = lines(&mut self.buffer[self.used.clone()], self.stride);
        let (copies, parity) = lines.split_at_mut(data.len());
        let source = |rank: usize| match layout.diagonal(rank, &columns) {
            [place, _] if is_straight => &data[rank][place],
            _ => &*copies[rank],
        };
        let (_, codec) = self.codecs.last_mut().expect(VALID);
        codec.encode(&Vec::from_iter((0..data.len()).map(source)), parity).expect(VALID);
    }

    /// Decodes each codeword, and fills `errors` and `changed`.
    pub fn correct(&mut self, erased: &[usize]) {
        let ((degree, n, _), codec) = self.codecs.last_mut().expect(VALID);
        let mut lines = lines(&mut self.buffer[self.used.clone()], self.stride);
        self.errors.resize((self.stride - ALIGN) * 8 / *degree as usize, None);
        self.changed.resize(*n, false);
        codec
            .correct_columns(&mut lines, erased, &mut self.errors, &mut self.changed)
            .expect(VALID);
        self.errors.truncate(self.columns.len());
    }

    /// Copies some of the loaded codewords' symbols back to the stripe's `rank`-th row.
    pub fn store(&self, layout: &Layout, rank: usize, columns: &Range<usize>, row: &mut [u8]) {
        for (bytes, place) in self.parts(layout, rank, columns) {
            row[place].copy_from_slice(bytes);
        }
    }

    /// Adds one to the count of each of these codewords whose symbol differs from that in `row`.
    pub fn compare(
        &self,
        layout: &Layout,
        rank: usize,
        columns: &Range<usize>,
        row: &[u8],
        mut counts: &mut [u16],
    ) {
        fn add<const N: usize>(counts: &mut [u16], a: &[u8], b: &[u8]) {
            let pairs = a.as_chunks::<N>().0.iter().zip(b.as_chunks::<N>().0);
            counts.iter_mut().zip(pairs).for_each(|(count, (a, b))| *count += u16::from(a != b));
        }
        for (bytes, place) in self.parts(layout, rank, columns) {
            match layout.symbol_len() {
                1 => add::<1>(counts, bytes, &row[place]),
                _ => add::<2>(counts, bytes, &row[place]),
            }
            counts = &mut counts[bytes.len() / layout.symbol_len()..];
        }
    }

    /// The tile's bytes for some codewords, each part with its place in the row.
    fn parts(
        &self,
        layout: &Layout,
        rank: usize,
        columns: &Range<usize>,
    ) -> [(&[u8], Range<usize>); 2] {
        let skipped = (columns.start - self.columns.start) * layout.symbol_len();
        let line = &self.buffer[self.used.start + rank * self.stride + skipped..];
        let [head, wrapped] = layout.diagonal(rank, columns);
        let (first, rest) = line.split_at(head.len());
        [(first, head), (&rest[..wrapped.len()], wrapped)]
    }

    fn select_codec(&mut self, key @ (degree, n, parity): (u32, usize, usize)) {
        let entry = match self.codecs.iter().position(|(kept, _)| *kept == key) {
            Some(index) => self.codecs.remove(index),
            None => (key, ShardCodec::new(degree, n - parity, parity, self.kernel).expect(VALID)),
        };
        if self.codecs.len() == KEPT_CODECS {
            self.codecs.remove(0);
        }
        self.codecs.push(entry);
    }
}

fn lines(buffer: &mut [u8], stride: usize) -> Vec<&mut [u8]> {
    buffer.chunks_exact_mut(stride).map(|line| &mut line[..stride - ALIGN]).collect()
}

//! A caller's shards as rows, cut into the tiles that the engine takes.

use core::ops::Range;

use crate::engine::{PackedRows, Rows, Scratch};

/// The rows of a stripe: first those that are only read, then those that may be written.
pub(super) struct ShardRows<'a, A, B> {
    pub read_only: &'a [A],
    pub writable: &'a mut [B],
}

impl<'a, A> ShardRows<'a, A, [u8; 0]> {
    pub fn read_only(shards: &'a [A]) -> Self {
        Self { read_only: shards, writable: &mut [] }
    }
}

impl<'a, B> ShardRows<'a, [u8; 0], B> {
    pub fn writable(shards: &'a mut [B]) -> Self {
        Self { read_only: &[], writable: shards }
    }
}

impl<A: AsRef<[u8]>, B: AsRef<[u8]> + AsMut<[u8]>> Rows for ShardRows<'_, A, B> {
    fn row(&self, index: usize) -> &[u8] {
        match self.read_only.get(index) {
            Some(row) => row.as_ref(),
            None => self.writable[index - self.read_only.len()].as_ref(),
        }
    }

    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        self.writable[index - self.read_only.len()].as_mut()
    }
}

/// Rows of which several can be borrowed at once.
pub(super) trait SplitRows: Rows {
    /// Puts some bytes of the rows `inputs` in `from`, and of the rows `outputs` in `to`. Both lists
    /// rise, and no row is in both.
    fn split<'a>(
        &'a mut self,
        bytes: Range<usize>,
        inputs: &[usize],
        from: &mut [&'a [u8]],
        outputs: &[usize],
        to: &mut [&'a mut [u8]],
    );
}

impl<A: AsRef<[u8]>, B: AsRef<[u8]> + AsMut<[u8]>> SplitRows for ShardRows<'_, A, B> {
    fn split<'a>(
        &'a mut self,
        bytes: Range<usize>,
        inputs: &[usize],
        from: &mut [&'a [u8]],
        outputs: &[usize],
        to: &mut [&'a mut [u8]],
    ) {
        // Encoding reads one list and writes the other, and on short rows the set-up counts.
        let data = self.read_only.len();
        if inputs.len() == data && outputs.len() == self.writable.len() {
            from.iter_mut()
                .zip(self.read_only)
                .for_each(|(from, row)| *from = &row.as_ref()[bytes.clone()]);
            to.iter_mut()
                .zip(&mut *self.writable)
                .for_each(|(to, row)| *to = &mut row.as_mut()[bytes.clone()]);
            return;
        }
        let mut inputs = inputs.iter().zip(from).peekable();
        // The writable rows from `first` on. Each output is cut off with the rows before it.
        let mut rest = &mut *self.writable;
        let mut first = data;
        while let Some((&row, from)) = inputs.next_if(|(row, _)| **row < first) {
            *from = &self.read_only[row].as_ref()[bytes.clone()];
        }
        for (&output, to) in outputs.iter().zip(to) {
            let (before, after) = rest.split_at_mut(output - first);
            while let Some((&row, from)) = inputs.next_if(|(row, _)| **row < output) {
                *from = &before[row - first].as_ref()[bytes.clone()];
            }
            let (row, after) = after.split_first_mut().expect("the row exists");
            *to = &mut row.as_mut()[bytes.clone()];
            rest = after;
            first = output + 1;
        }
        for (&row, from) in inputs {
            *from = &rest[row - first].as_ref()[bytes.clone()];
        }
    }
}

/// The `n` rows of a caller from an offset on, which are only read, and then rows of scratch space.
pub(super) struct Window<'a> {
    pub rows: &'a dyn Rows,
    pub n: usize,
    pub start: usize,
    pub outputs: PackedRows<'a>,
}

impl Rows for Window<'_> {
    fn row(&self, index: usize) -> &[u8] {
        match index.checked_sub(self.n) {
            Some(index) => self.outputs.row(index),
            None => &self.rows.row(index)[self.start..],
        }
    }

    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        self.outputs.row_mut(index - self.n)
    }
}

impl SplitRows for Window<'_> {
    /// The inputs are the caller's rows, and the outputs are consecutive.
    fn split<'a>(
        &'a mut self,
        bytes: Range<usize>,
        inputs: &[usize],
        from: &mut [&'a [u8]],
        outputs: &[usize],
        to: &mut [&'a mut [u8]],
    ) {
        for (&row, from) in inputs.iter().zip(from) {
            *from = &self.rows.row(row)[self.start..][bytes.clone()];
        }
        let scratch = self.outputs.bytes.chunks_mut(self.outputs.width).skip(outputs[0] - self.n);
        scratch.zip(to).for_each(|(row, to)| *to = &mut row[bytes.clone()]);
    }
}

/// Cuts rows into tiles of whole units.
pub(super) struct Tiling {
    /// Bytes of each row in a whole tile, and in a unit.
    tile: usize,
    unit: usize,
    n: usize,
    /// One unit of each row, for the bytes after the last whole unit.
    tail: Scratch,
}

impl Tiling {
    pub fn new(tile: usize, unit: usize, n: usize) -> Self {
        Self { tile, unit, n, tail: Scratch::new(n * unit) }
    }

    /// Calls `job` for each tile of rows of `len` bytes, in order. It gets some rows, the bytes of
    /// them to work on, and the offset of those bytes in the caller's rows.
    ///
    /// Bytes after the last whole unit are copied and padded with zeros, which form codewords. The
    /// copies of the rows from `first_written` on are then written back.
    pub fn for_each(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        first_written: usize,
        mut job: impl FnMut(&mut dyn Rows, Range<usize>, usize),
    ) {
        let whole = len - len % self.unit;
        for start in (0..whole).step_by(self.tile) {
            job(rows, start..whole.min(start + self.tile), start);
        }
        if whole < len {
            let tail = &mut PackedRows::new(self.tail.get(self.n * self.unit), self.unit);
            tail.bytes.fill(0);
            for row in 0..self.n {
                tail.row_mut(row)[..len - whole].copy_from_slice(&rows.row(row)[whole..]);
            }
            job(tail, 0..self.unit, whole);
            for row in first_written..self.n {
                rows.row_mut(row)[whole..].copy_from_slice(&tail.row(row)[..len - whole]);
            }
        }
    }
}

//! The buffers that a repair writes its data rows to.
//!
//! Rows that are likely to change get space in whole blocks, in the window's order, so that the
//! caller hashes and writes them from contiguous memory. Any other row is allocated if it changes.

use std::sync::Mutex;

use bytes::{Bytes, BytesMut};

use super::{Arena, Layout, PageSize, Row, lock};

/// The new contents of one data row, if it has any.
pub(super) struct NewRow<'a> {
    arena: &'a Arena,
    len: usize,
    /// Its number among the rows that have space in a block, and that space.
    reserved: Option<(usize, &'a mut [u8])>,
    allocated: Option<BytesMut>,
    is_written: bool,
}

impl NewRow<'_> {
    /// The row's bytes. The first time, they are arbitrary until `initialise` has set them.
    pub fn bytes(&mut self, initialise: impl FnOnce(&mut [u8])) -> &mut [u8] {
        let bytes = match &mut self.reserved {
            Some((_, space)) => &mut **space,
            None => self.allocated.get_or_insert_with(|| self.arena.take(self.len)),
        };
        if !std::mem::replace(&mut self.is_written, true) {
            initialise(bytes);
        }
        bytes
    }
}

/// Gives `write` a buffer for each data row of the window. Returns the data rows: as written, or
/// else as `received`.
pub(super) fn rewrite(
    arena: &Arena,
    layout: &Layout,
    received: &[Option<Row>],
    write: impl FnOnce(&[Mutex<NewRow>]),
) -> Vec<Option<Bytes>> {
    let received = &received[..layout.data_rows];
    let len = layout.row_len;
    let is_suspect = |row: &&Option<Row>| row.as_ref().is_none_or(|row| !row.intact);
    let per_block = Arena::BLOCK / len;
    let full_blocks = received.iter().filter(is_suspect).count().checked_div(per_block);
    let mut blocks: Vec<_> =
        (0..full_blocks.unwrap_or(0)).map(|_| arena.block(PageSize::Huge)).collect();

    let mut spaces = blocks.iter_mut().flat_map(|it| it.as_mut().chunks_exact_mut(len)).enumerate();
    let new_row = |row| {
        let reserved = if is_suspect(&row) { spaces.next() } else { None };
        Mutex::new(NewRow { arena, len, reserved, allocated: None, is_written: false })
    };
    let rows: Vec<_> = received.iter().map(new_row).collect();
    write(&rows);

    let written = |row: Mutex<NewRow>| {
        let mut row = lock(&row);
        let number = row.reserved.as_ref().filter(|_| row.is_written).map(|(number, _)| *number);
        (number, row.allocated.take())
    };
    let written: Vec<_> = rows.into_iter().map(written).collect();
    let blocks: Vec<_> = blocks.into_iter().map(|block| block.freeze(Arena::BLOCK)).collect();
    let data = written.into_iter().zip(received).map(|(written, received)| match written {
        (Some(number), _) => {
            let start = number % per_block * len;
            Some(blocks[number / per_block].slice(start..start + len))
        }
        (_, Some(allocated)) => Some(allocated.freeze()),
        _ => received.as_ref().map(|row| row.bytes.clone()),
    });
    data.collect()
}

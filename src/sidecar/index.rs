//! The index: a check for each sector, data and parity, and then the manifest.

use bytes::Bytes;

use super::header::Description;
use super::shape::Shape;
use super::sums::Check;
use crate::stripe::Striper;

pub(super) struct Index {
    pub shape: Shape,
    pub description: Description,
    /// The data rows of the index window.
    bytes: Bytes,
}

impl Index {
    /// Pads the checks and the manifest to whole rows.
    pub fn new(shape: Shape, mut bytes: Vec<u8>) -> Self {
        bytes.resize(bytes.len().next_multiple_of(shape.index_row_len), 0);
        Self { shape, description: Description::new(&shape, &bytes), bytes: bytes.into() }
    }

    pub fn checks(&self) -> &[Check] {
        self.bytes[..self.shape.checks_len() as usize].as_chunks().0
    }

    pub fn manifest(&self) -> &[u8] {
        &self.bytes[self.shape.checks_len() as usize..self.shape.index_len as usize]
    }

    /// What each frame starts with: its header and its row of the index window.
    pub fn heads(&self, striper: &Striper) -> impl Iterator<Item = Vec<u8>> {
        let layout = self.shape.index();
        let rows = self.bytes.chunks(layout.row_len);
        let mut rows: Vec<_> = rows.map(|row| self.bytes.slice_ref(row)).collect();
        rows.extend(striper.encode(&layout, &rows));
        let head = |(frame, row): (usize, Bytes)| {
            [&self.description.header(frame, &row), &row[..]].concat()
        };
        rows.into_iter().enumerate().map(head)
    }
}

//! The contents of an index window. A segment's are a check for each sector, data and parity, and
//! then the manifest if it is the base. A catalogue is an index window too.

use bytes::Bytes;

use super::header::Description;
use super::shape::IndexShape;
use crate::stripe::Striper;

#[derive(Clone)]
pub struct Index {
    pub shape: IndexShape,
    pub description: Description,
    /// The data rows of the window.
    rows: Bytes,
}

impl Index {
    /// Pads the bytes to whole rows, and puts their hash into the description.
    pub fn new(shape: IndexShape, description: Description, mut bytes: Vec<u8>) -> Self {
        bytes.resize(bytes.len().next_multiple_of(shape.row_len), 0);
        Self { shape, description: description.with_hash_of(&bytes), rows: bytes.into() }
    }

    /// Without the padding.
    pub fn bytes(&self) -> &[u8] {
        &self.rows[..self.shape.len as usize]
    }

    /// What each frame starts with: its header and its row of the window.
    pub fn heads(&self, striper: &Striper) -> impl Iterator<Item = Vec<u8>> + use<> {
        let layout = self.shape.layout();
        let rows = self.rows.chunks(layout.row_len);
        let mut rows: Vec<_> = rows.map(|row| self.rows.slice_ref(row)).collect();
        rows.extend(striper.encode(&layout, &rows));
        let description = self.description;
        let head = move |(frame, row): (usize, Bytes)| {
            [&description.header(frame, &row), &row[..]].concat()
        };
        rows.into_iter().enumerate().map(head)
    }
}

//! A window's trailer and hash, and its frames.

use bytes::{Bytes, BytesMut};
use twox_hash::XxHash3_128;

use super::geometry::{HEADER_LEN, TRAILER_LEN, WindowId};
use super::header::{self, HASHED, Header, WordCache};
use crate::stripe::Striper;

const HASH_LEN: usize = 16;
const _: () = assert!(TRAILER_LEN == size_of::<u64>() + 1 + 2 * HASH_LEN);

/// The end of a window's last data row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Trailer {
    /// Data bytes in the window.
    pub len: u64,
    pub last: bool,
    /// The previous window's hash, or zero.
    pub previous: u128,
    pub hash: u128,
}

impl Trailer {
    pub fn write(&self, row: &mut [u8]) {
        let fields: [&[u8]; 4] = [
            &self.len.to_le_bytes(),
            &[u8::from(self.last)],
            &self.previous.to_le_bytes(),
            &self.hash.to_le_bytes(),
        ];
        let start = row.len() - TRAILER_LEN;
        row[start..].copy_from_slice(&fields.concat());
    }

    /// Reads the trailer, if it agrees with the window's headers.
    pub fn read(id: &WindowId, row: &[u8]) -> Option<Self> {
        let (rest, hash) = row.split_last_chunk()?;
        let (rest, previous) = rest.split_last_chunk()?;
        let (&last, rest) = rest.split_last()?;
        let len = u64::from_le_bytes(*rest.last_chunk()?);
        let previous = u128::from_le_bytes(*previous);
        let hash = u128::from_le_bytes(*hash);
        let (least, most) = id.data_len_bounds();
        let agrees = (least..=most).contains(&len)
            && last == u8::from(id.last)
            && (id.number > 0 || previous == 0)
            && with_hash(*id, hash) == *id;
        agrees.then_some(Self { len, last: id.last, previous, hash })
    }
}

/// The window's id with the parts that come from its hash filled in.
pub(crate) fn with_hash(mut id: WindowId, hash: u128) -> WindowId {
    id.tag = hash as u32;
    if id.number == 0 {
        id.stream.identity = (hash >> 64) as u64;
    }
    id
}

/// A window's hash in the making. Its data can be taken in before its size is known.
#[derive(Default)]
pub(crate) struct WindowHasher {
    hasher: XxHash3_128,
    len: u64,
}

impl WindowHasher {
    /// Takes in the next bytes of the window's data.
    pub fn write(&mut self, data: &[u8]) {
        self.hasher.write(data);
        self.len += data.len() as u64;
    }

    /// The hash of the data rows, up to the place of the hash itself, and then of the parameters.
    /// What was written already is the start of `rows`, and is skipped.
    pub fn finish<'a>(mut self, id: &WindowId, rows: impl Iterator<Item = &'a [u8]>) -> u128 {
        for (index, row) in rows.enumerate() {
            let is_last = index + 1 == id.data_frames;
            let start = self.len.saturating_sub(index as u64 * row.len() as u64);
            let hashed = &row[..row.len() - if is_last { HASH_LEN } else { 0 }];
            self.hasher.write(&hashed[start.min(hashed.len() as u64) as usize..]);
        }
        self.hasher.write(&Header { window: *id, index: 0 }.to_word()[HASHED]);
        self.hasher.finish_128()
    }
}

/// The window of these data rows as it is stored: a header and a row for each frame.
pub(crate) fn frames(striper: &Striper, id: &WindowId, mut rows: Vec<Bytes>) -> Vec<Bytes> {
    let (parity, checksums) = striper.encode_with_checksums(&id.layout(), &rows);
    rows.extend(parity);
    let mut words = WordCache::default();
    let mut headers = BytesMut::with_capacity(rows.len() * HEADER_LEN);
    for (index, &payload_checksum) in checksums.iter().enumerate() {
        let word = words.of(Header { window: *id, index });
        headers.extend_from_slice(&word);
        headers.extend_from_slice(&header::checksum(payload_checksum, &word));
    }
    let mut headers = headers.freeze();
    rows.into_iter().flat_map(|row| [headers.split_to(HEADER_LEN), row]).collect()
}

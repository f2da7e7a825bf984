//! The bytes of a share: frames with a header each, in windows. `docs/format.md` specifies them.
//!
//! Share `j` holds rows `j * F` to `(j + 1) * F` of each window, where `F` is a multiple of the
//! number of stripes. So each share has equally many rows of every stripe.

use std::io::{self, ErrorKind, IoSlice, Write};

use bytes::Bytes;
use twox_hash::XxHash3_128;

use crate::code::{Code, Codec, Kernel};
use crate::stripe::Layout;

pub(super) const MARKER: [u8; 4] = [0x8e, 0x5a, 0x68, 0xd3];
pub(super) const VERSION: u8 = 1;

pub(super) const HEADER_LEN: usize = 56;
/// Where the CRC and the header's parity start.
const CRC_AT: usize = 44;
const PARITY_AT: usize = 48;

pub(super) const MAX_SHARES: usize = 255;
pub(super) const LONGEST_NAME: usize = 200;

pub(super) const FULL_FRAME: usize = 4096;
const SHORTEST_FRAME: usize = 128;
/// The most frames in a window, over all shares.
pub(super) const MAX_WINDOW_FRAMES: usize = 1 << 14;

/// The shape of one window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Geometry {
    pub data: usize,
    pub parity: usize,
    pub degree: u32,
    pub frame_len: usize,
    pub stripes: usize,
    /// The rows that each share has of each stripe.
    pub depth: usize,
}

impl Geometry {
    /// That of every window but the last.
    pub fn regular(data: usize, parity: usize) -> Self {
        const FRAMES: usize = 2048;
        let n = data + parity;
        // A spare share must be several rows of a stripe to locate errors, and beyond 31 shares
        // that takes a longer code than bytes allow.
        let degree = if n < 32 { 8 } else { 16 };
        let depth = match 255 / n {
            ..8 => 16,
            // A power of two of parity rows is the fastest to encode.
            most if parity.is_power_of_two() => 1 << most.ilog2(),
            most => most,
        };
        let stripes = (FRAMES / (n * depth)).max(1);
        Self { data, parity, degree, frame_len: FULL_FRAME, stripes, depth }
    }

    /// That of a last window of `len` bytes, given the regular one. Little data takes short frames,
    /// so that each share still has many.
    pub fn last(self, len: usize) -> Self {
        const ENOUGH_FRAMES: usize = 32;
        const FEWEST_FRAMES: usize = 4;
        let frames = |frame_len: usize| len.div_ceil(self.data * (frame_len - HEADER_LEN));
        let with_frames_of = |frame_len: usize| {
            let frames = frames(frame_len).max(FEWEST_FRAMES);
            let stripes = frames.div_ceil(self.depth);
            Self { frame_len, stripes, depth: frames.div_ceil(stripes), ..self }
        };
        let mut frame_len = FULL_FRAME;
        while len < self.capacity()
            && frames(frame_len) < ENOUGH_FRAMES
            && with_frames_of(frame_len / 2).is_valid()
        {
            frame_len /= 2;
        }
        with_frames_of(frame_len)
    }

    fn is_valid(&self) -> bool {
        [self.data, self.parity, self.stripes, self.depth].iter().all(|&count| count > 0)
            && self.shares() <= MAX_SHARES
            && matches!(self.degree, 8 | 16)
            && self.shares() * self.depth < 1 << self.degree
            && (SHORTEST_FRAME..=FULL_FRAME).contains(&self.frame_len)
            && self.frames() <= MAX_WINDOW_FRAMES / self.shares()
    }

    pub fn shares(&self) -> usize {
        self.data + self.parity
    }

    /// Frames in each share.
    pub fn frames(&self) -> usize {
        self.stripes * self.depth
    }

    pub fn row_len(&self) -> usize {
        self.frame_len - HEADER_LEN
    }

    /// Bytes in the data rows.
    pub fn capacity(&self) -> usize {
        self.data * self.frames() * self.row_len()
    }

    pub fn layout(&self) -> Layout {
        Layout {
            degree: self.degree,
            data_rows: self.data * self.frames(),
            stripes: self.stripes,
            parity: self.parity * self.depth,
            row_len: self.row_len(),
        }
    }
}

/// One window of one set: all that a header says, apart from the frame's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WindowId {
    pub number: u32,
    pub geometry: Geometry,
    pub is_last: bool,
    /// The bytes of the name that comes before the data, in window 0.
    pub name_len: usize,
    /// The bytes of data in this window and those before it.
    pub end: u64,
    pub hash: u128,
}

impl WindowId {
    /// Header bytes 4 to 39.
    fn to_bytes(self) -> [u8; 36] {
        let Geometry { data, parity, degree, frame_len, stripes, depth } = self.geometry;
        let size =
            frame_len.ilog2() as u8 | u8::from(degree == 16) << 6 | u8::from(self.is_last) << 7;
        let mut bytes = [0; 36];
        bytes[..4].copy_from_slice(&[VERSION, data as u8, parity as u8, size]);
        bytes[4] = depth as u8;
        bytes[5..7].copy_from_slice(&(stripes as u16).to_le_bytes());
        bytes[7] = self.name_len as u8;
        bytes[8..12].copy_from_slice(&self.number.to_le_bytes());
        bytes[12..20].copy_from_slice(&self.end.to_le_bytes());
        bytes[20..].copy_from_slice(&self.hash.to_le_bytes());
        bytes
    }

    /// The hash that this window should have, with these data rows and after a window with the hash
    /// `previous`.
    pub fn hash_of(&self, rows: &[Bytes], previous: u128) -> u128 {
        let mut hasher = XxHash3_128::new();
        rows.iter().for_each(|row| hasher.write(row));
        hasher.write(&self.to_bytes()[..20]);
        hasher.write(&previous.to_le_bytes());
        hasher.finish_128()
    }
}

/// What a frame says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub window: WindowId,
    pub share: usize,
    /// The frame's place among this share's frames of the window.
    pub position: usize,
}

impl Header {
    /// The frame's row in the window.
    pub fn row(&self) -> usize {
        self.share * self.window.geometry.frames() + self.position
    }

    pub fn ends_window(&self) -> bool {
        self.position + 1 == self.window.geometry.frames()
    }

    /// Whether this frame comes right after that one, or first of all, in an intact share.
    pub fn follows(&self, previous: Option<&Self>) -> bool {
        let Some(previous) = previous else { return self.window.number == 0 && self.position == 0 };
        let is_next = if previous.ends_window() {
            self.position == 0
                && !previous.window.is_last
                && previous.window.number.checked_add(1) == Some(self.window.number)
        } else {
            self.window == previous.window && self.position == previous.position + 1
        };
        is_next && self.share == previous.share
    }
}

/// What 56 bytes turn out to be.
pub(super) enum Parsed {
    /// A header, and its bytes as they were written.
    Header(Header, [u8; HEADER_LEN]),
    /// A header of this later version.
    Newer(u8),
    Nothing,
}

/// Writes and reads headers.
pub(super) struct HeaderCodec(Codec);

impl HeaderCodec {
    pub fn new(kernel: Kernel) -> Self {
        let code = Code::new(HEADER_LEN, PARITY_AT).expect("the code exists");
        Self(Codec::with_kernel(&code, kernel))
    }

    fn encode(&mut self, header: &Header, row: &[u8]) -> [u8; HEADER_LEN] {
        let mut bytes = [0; HEADER_LEN];
        bytes[..4].copy_from_slice(&MARKER);
        bytes[4..40].copy_from_slice(&header.window.to_bytes());
        bytes[40..42].copy_from_slice(&(header.share as u16).to_le_bytes());
        bytes[42..CRC_AT].copy_from_slice(&(header.position as u16).to_le_bytes());
        let crc = crc(&bytes, row);
        bytes[CRC_AT..PARITY_AT].copy_from_slice(&crc);
        self.0.encode(&mut bytes).expect("the word has the code's length");
        bytes
    }

    /// Repairs and reads a header.
    pub fn parse(&mut self, mut bytes: [u8; HEADER_LEN]) -> Parsed {
        if self.0.decode(&mut bytes, &[]).is_err() || bytes[..4] != MARKER {
            return Parsed::Nothing;
        }
        if bytes[4] > VERSION {
            return Parsed::Newer(bytes[4]);
        }
        let number = |at: usize, len: usize| {
            bytes[at..at + len].iter().rev().fold(0, |sum, &byte| sum << 8 | u128::from(byte))
        };
        let geometry = Geometry {
            data: bytes[5].into(),
            parity: bytes[6].into(),
            degree: if bytes[7] & 0x40 == 0 { 8 } else { 16 },
            frame_len: 1usize.checked_shl((bytes[7] & 0x3f).into()).unwrap_or(0),
            depth: bytes[8].into(),
            stripes: number(9, 2) as usize,
        };
        let window = WindowId {
            geometry,
            is_last: bytes[7] & 0x80 != 0,
            name_len: bytes[11].into(),
            number: number(12, 4) as u32,
            end: number(16, 8) as u64,
            hash: number(24, 16),
        };
        let header =
            Header { window, share: number(40, 2) as usize, position: number(42, 2) as usize };
        let is_valid = bytes[4] == VERSION
            && geometry.is_valid()
            && window.name_len <= if window.number == 0 { LONGEST_NAME } else { 0 }
            && header.share < geometry.shares()
            && header.position < geometry.frames();
        if is_valid { Parsed::Header(header, bytes) } else { Parsed::Nothing }
    }

    /// Writes one share's frames of a window, given all the rows of that window.
    pub fn write_frames(
        &mut self,
        window: &WindowId,
        share: usize,
        rows: &[Bytes],
        output: &mut dyn Write,
    ) -> io::Result<()> {
        // So few that the rows are still in the cache, after their CRCs, when they are written.
        const BATCH: usize = 64;
        let frames = window.geometry.frames();
        for (batch, rows) in rows[share * frames..][..frames].chunks(BATCH).enumerate() {
            let headers = Vec::from_iter((batch * BATCH..).zip(rows).map(|(position, row)| {
                self.encode(&Header { window: *window, share, position }, row)
            }));
            let parts = headers.iter().zip(rows).flat_map(|(header, row)| [&header[..], row]);
            write_parts(output, parts)?;
        }
        Ok(())
    }
}

fn crc(header: &[u8; HEADER_LEN], row: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(row);
    hasher.update(&header[..CRC_AT]);
    hasher.finalize().to_le_bytes()
}

/// Whether a row has the CRC that its header names.
pub(super) fn has_right_crc(header: &[u8; HEADER_LEN], row: &[u8]) -> bool {
    header[CRC_AT..PARITY_AT] == crc(header, row)
}

/// Writes the parts end to end, in few calls.
pub(super) fn write_parts<'a>(
    output: &mut dyn Write,
    parts: impl Iterator<Item = &'a [u8]>,
) -> io::Result<()> {
    let mut slices = Vec::from_iter(parts.filter(|part| !part.is_empty()).map(IoSlice::new));
    let mut rest = &mut slices[..];
    while !rest.is_empty() {
        match output.write_vectored(rest) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(len) => IoSlice::advance_slices(&mut rest, len),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_window_is_valid_and_holds_its_data() {
        for n in 2..=MAX_SHARES {
            for parity in [1, 2, 3, n / 2, n - 1].into_iter().filter(|&parity| parity < n) {
                let regular = Geometry::regular(n - parity, parity);
                let whole = regular.capacity();
                assert!(regular.is_valid());
                for len in [1, 5000, whole / 3, whole - 1, whole, whole + 1, 2 * whole - 1] {
                    let last = regular.last(len);
                    assert!(last.is_valid() && last.capacity() >= len, "{last:?}");
                    assert!(len < whole || last.frame_len == FULL_FRAME);
                }
            }
        }
    }
}

//! The frame header: a description that all frames share, the frame's number and its checksums.

use std::ops::Range;

use super::Error;
use super::shape::Shape;
use crate::stripe::Rate;

pub(super) const MARKER: [u8; 4] = [0x8e, b'Z', b's', 0xd2];
pub(super) const VERSION: u8 = 1;
pub(super) const DESCRIPTION_LEN: usize = 48;
pub(super) const HEADER_LEN: usize = 64;

pub(super) type Header = [u8; HEADER_LEN];

const VERSION_AT: Range<usize> = 4..5;
const DEGREE: Range<usize> = 5..6;
const SECTOR_LOG: Range<usize> = 6..7;
const INDEX_ROW_LOG: Range<usize> = 7..8;
const DATA: Range<usize> = 8..10;
const PARITY: Range<usize> = 10..12;
const INDEX_PARITY: Range<usize> = 12..13;
const INDEX_LEN: Range<usize> = 13..20;
const DATA_LEN: Range<usize> = 20..28;
const HASH: Range<usize> = 28..44;
const DESCRIPTION_CRC: Range<usize> = 44..48;
const NUMBER: Range<usize> = 48..56;
const ROW_CRC: Range<usize> = 56..60;
const HEADER_CRC: Range<usize> = 60..64;

/// The first bytes of every header of one sidecar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Description([u8; DESCRIPTION_LEN]);

impl Description {
    /// `index` is the data rows of the index window.
    pub fn new(shape: &Shape, index: &[u8]) -> Self {
        let mut bytes = [0; DESCRIPTION_LEN];
        bytes[..MARKER.len()].copy_from_slice(&MARKER);
        for (place, value) in [
            (VERSION_AT, u64::from(VERSION)),
            (DEGREE, u64::from(shape.rate.degree)),
            (SECTOR_LOG, u64::from(shape.sector_len.ilog2())),
            (INDEX_ROW_LOG, u64::from(shape.index_row_len.ilog2())),
            (DATA, shape.rate.data as u64),
            (PARITY, shape.rate.parity as u64),
            (INDEX_PARITY, shape.index_parity as u64),
            (INDEX_LEN, shape.index_len),
            (DATA_LEN, shape.data_len),
        ] {
            put(&mut bytes, place, value);
        }
        let mut hasher = twox_hash::XxHash3_128::new();
        hasher.write(index);
        hasher.write(&bytes[VERSION_AT.start..HASH.start]);
        bytes[HASH].copy_from_slice(&hasher.finish_128().to_le_bytes());
        seal(&mut bytes, DESCRIPTION_CRC);
        Self(bytes)
    }

    /// The description at the start of a header, if its checksum agrees.
    pub fn read(header: &Header) -> Option<Self> {
        let is_sound = header.starts_with(&MARKER) && is_sealed(header, DESCRIPTION_CRC);
        header.first_chunk().filter(|_| is_sound).copied().map(Self)
    }

    /// Every size is bounded here, before anything relies on it.
    pub fn shape(&self) -> Result<Shape, Error> {
        let size = |place| get(&self.0, place) as usize;
        let power = |place| 1usize.checked_shl(size(place) as u32).unwrap_or(0);
        let shape = Shape {
            rate: Rate { degree: size(DEGREE) as u32, data: size(DATA), parity: size(PARITY) },
            sector_len: power(SECTOR_LOG),
            data_len: get(&self.0, DATA_LEN),
            index_parity: size(INDEX_PARITY),
            index_row_len: power(INDEX_ROW_LOG),
            index_len: get(&self.0, INDEX_LEN),
        };
        match self.0[VERSION_AT.start] {
            VERSION if shape.is_valid() => Ok(shape),
            0 | VERSION => Err(Error::Invalid("sizes that no sidecar may have")),
            newer => Err(Error::NewerVersion(newer)),
        }
    }

    pub fn header(&self, frame: usize, row: &[u8]) -> Header {
        let mut header = [0; HEADER_LEN];
        header[..DESCRIPTION_LEN].copy_from_slice(&self.0);
        put(&mut header, NUMBER, frame as u64);
        put(&mut header, ROW_CRC, crc32fast::hash(row).into());
        seal(&mut header, HEADER_CRC);
        header
    }

    /// Whether a header has noise at worst. Junk differs in half of its bits, and zeros in a third.
    pub fn resembles(&self, header: &Header) -> bool {
        let wrong: u32 = self.0.iter().zip(header).map(|(a, b)| (a ^ b).count_ones()).sum();
        wrong as usize <= DESCRIPTION_LEN
    }
}

/// The number of the frame, if the whole header's checksum agrees.
pub(super) fn number(header: &Header) -> Option<u64> {
    is_sealed(header, HEADER_CRC).then(|| get(header, NUMBER))
}

pub(super) fn vouches_for(header: &Header, row: &[u8]) -> bool {
    get(header, ROW_CRC) == u64::from(crc32fast::hash(row))
}

fn get(bytes: &[u8], place: Range<usize>) -> u64 {
    bytes[place].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn put(bytes: &mut [u8], place: Range<usize>, value: u64) {
    bytes[place.clone()].copy_from_slice(&value.to_le_bytes()[..place.len()]);
}

/// Stores the checksum of all that comes before `place`.
fn seal(bytes: &mut [u8], place: Range<usize>) {
    let crc = crc32fast::hash(&bytes[..place.start]);
    put(bytes, place, crc.into());
}

fn is_sealed(bytes: &[u8], place: Range<usize>) -> bool {
    u64::from(crc32fast::hash(&bytes[..place.start])) == get(bytes, place)
}

//! The frame header: a description that all frames share, the frame's number and its checksums.

use std::ops::Range;

use super::shape::{HEADER_LEN, IndexShape, Shape};
use crate::sidecar::Error;
use crate::stripe::Rate;

pub const MARKER: [u8; 4] = [0x8e, b'Z', b's', 0xd2];
const NEWEST_VERSION: u8 = 2;
const DESCRIPTION_LEN: usize = 48;

pub type Header = [u8; HEADER_LEN];

const VERSION_AT: usize = 4;
/// From version 2 on, its three high bits are the role.
const DEGREE_AT: usize = 5;
const ROLE_SHIFT: u8 = 5;
const SECTOR_LOG: Range<usize> = 6..7;
const INDEX_ROW_LOG: Range<usize> = 7..8;
const DATA: Range<usize> = 8..10;
const PARITY: Range<usize> = 10..12;
const INDEX_PARITY: Range<usize> = 12..13;
const INDEX_LEN: Range<usize> = 13..20;
const DATA_LEN: Range<usize> = 20..28;
const HASH: Range<usize> = 28..44;
/// A catalogue has these in the place of the code and the data's length.
const BASE_TAG: Range<usize> = 8..12;
const GENERATION: Range<usize> = 20..28;
const DESCRIPTION_CRC: Range<usize> = 44..48;
const NUMBER: Range<usize> = 48..56;
const ROW_CRC: Range<usize> = 56..60;
const HEADER_CRC: Range<usize> = 60..64;

/// What some frames are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A whole sidecar of version 1.
    Version1,
    /// A base that is the whole sidecar. Its manifest ends with excludes.
    Alone,
    /// A base that a catalogue amends.
    Base,
    /// A segment that an update added.
    Segment,
    Catalogue,
}

/// The roles of version 2, by their numbers.
const ROLES: [Role; 4] = [Role::Alone, Role::Base, Role::Segment, Role::Catalogue];

/// The first bytes of every header of one segment or catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Description(pub [u8; DESCRIPTION_LEN]);

impl Description {
    /// Describes a segment, but for the hash of its index.
    pub fn of_segment(shape: &Shape, role: Role) -> Self {
        let mut description = Self::of_index(&shape.index);
        let bytes = &mut description.0;
        bytes[DEGREE_AT] = shape.rate.degree as u8;
        put(bytes, SECTOR_LOG, shape.sector_len.ilog2().into());
        put(bytes, DATA, shape.rate.data as u64);
        put(bytes, PARITY, shape.rate.parity as u64);
        put(bytes, DATA_LEN, shape.data_len);
        description.with_role(role)
    }

    /// Describes a catalogue, but for its hash.
    pub fn of_catalogue(shape: &IndexShape, base: &Self, generation: u64) -> Self {
        let mut description = Self::of_index(shape);
        put(&mut description.0, BASE_TAG, base.hash() as u64);
        put(&mut description.0, GENERATION, generation);
        description.with_role(Role::Catalogue)
    }

    fn of_index(shape: &IndexShape) -> Self {
        let mut bytes = [0; DESCRIPTION_LEN];
        bytes[..MARKER.len()].copy_from_slice(&MARKER);
        put(&mut bytes, INDEX_ROW_LOG, shape.row_len.ilog2().into());
        put(&mut bytes, INDEX_PARITY, shape.parity as u64);
        put(&mut bytes, INDEX_LEN, shape.len);
        Self(bytes)
    }

    /// Adds the hash of `index`, the data rows of the index window. The role plays no part in it,
    /// so that a base keeps its hash when it gains a catalogue.
    pub fn with_hash_of(mut self, index: &[u8]) -> Self {
        let mut hasher = twox_hash::XxHash3_128::new();
        hasher.write(index);
        hasher.write(&self.with_role(Role::Version1).0[VERSION_AT..HASH.start]);
        self.0[HASH].copy_from_slice(&hasher.finish_128().to_le_bytes());
        seal(&mut self.0, DESCRIPTION_CRC);
        self
    }

    pub fn with_role(mut self, role: Role) -> Self {
        let number = ROLES.iter().position(|&other| other == role);
        self.0[VERSION_AT] = if number.is_some() { 2 } else { 1 };
        self.0[DEGREE_AT] = self.degree() | (number.unwrap_or(0) as u8) << ROLE_SHIFT;
        seal(&mut self.0, DESCRIPTION_CRC);
        self
    }

    /// The description at the start of some bytes, if its checksum agrees.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.first_chunk()?;
        (bytes.starts_with(&MARKER) && is_sealed(bytes, DESCRIPTION_CRC)).then_some(Self(*bytes))
    }

    pub fn role(&self) -> Result<Role, Error> {
        match (self.0[VERSION_AT], usize::from(self.0[DEGREE_AT] >> ROLE_SHIFT)) {
            (1, 0) => Ok(Role::Version1),
            (2, number) => ROLES.get(number).copied().ok_or(IMPOSSIBLE),
            (0..=NEWEST_VERSION, _) => Err(IMPOSSIBLE),
            (newer, _) => Err(Error::NewerVersion(newer)),
        }
    }

    /// One description for all roles of a base, since a killed update leaves headers of two.
    pub fn identity(self) -> Self {
        match self.role() {
            Ok(Role::Alone | Role::Base) => self.with_role(Role::Version1),
            _ => self,
        }
    }

    pub fn hash(&self) -> u128 {
        self.0[HASH].iter().rev().fold(0, |hash, &byte| hash << 8 | u128::from(byte))
    }

    /// The generation of a catalogue that seems to amend `base`. Later ones have higher numbers.
    pub fn generation_for(&self, base: &Self) -> Option<u64> {
        let is_catalogue = matches!(self.role(), Ok(Role::Catalogue));
        let has_tag = get(&self.0, BASE_TAG) as u32 == base.hash() as u32;
        (is_catalogue && has_tag).then(|| get(&self.0, GENERATION))
    }

    /// Every size is bounded here, before anything relies on it.
    pub fn index_shape(&self) -> Result<IndexShape, Error> {
        self.role()?;
        let shape = IndexShape {
            parity: get(&self.0, INDEX_PARITY) as usize,
            row_len: self.power_of_two(INDEX_ROW_LOG),
            len: get(&self.0, INDEX_LEN),
        };
        if shape.is_valid() { Ok(shape) } else { Err(IMPOSSIBLE) }
    }

    /// As [`index_shape`](Self::index_shape), for a segment.
    pub fn shape(&self) -> Result<Shape, Error> {
        let size = |place| get(&self.0, place) as usize;
        let shape = Shape {
            index: self.index_shape()?,
            rate: Rate { degree: self.degree().into(), data: size(DATA), parity: size(PARITY) },
            sector_len: self.power_of_two(SECTOR_LOG),
            data_len: get(&self.0, DATA_LEN),
        };
        if shape.is_valid() { Ok(shape) } else { Err(IMPOSSIBLE) }
    }

    fn degree(&self) -> u8 {
        self.0[DEGREE_AT] & ((1 << ROLE_SHIFT) - 1)
    }

    fn power_of_two(&self, place: Range<usize>) -> usize {
        1usize.checked_shl(get(&self.0, place) as u32).unwrap_or(0)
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

const IMPOSSIBLE: Error = Error::Invalid("sizes that no sidecar may have");

/// The number of the frame, if the whole header's checksum agrees.
pub fn frame_number(header: &Header) -> Option<u64> {
    is_sealed(header, HEADER_CRC).then(|| get(header, NUMBER))
}

/// Whether the header has the checksum of this index row.
pub fn vouches_for(header: &Header, row: &[u8]) -> bool {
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

//! Packets: a header of 64 bytes, and a body. Integers are little-endian.

use md5::{Digest, Md5};

use crate::code::par2::MAX_SLICES;
use crate::files::wire::Fields;

/// An MD5 hash. The IDs of files and sets are such hashes too.
pub type Hash = [u8; 16];

pub const MAGIC: &[u8; 8] = b"PAR2\0PKT";
const FAMILY: &[u8; 8] = b"PAR 2.0\0";

pub const HEADER_LEN: usize = 64;

/// Where the bytes that a packet's hash covers begin.
pub const HASHED_FROM: usize = 32;

/// The bytes before a recovery slice in its packet: the header and the exponent.
pub const RECOVERY_HEAD_LEN: usize = HEADER_LEN + 4;

/// The bytes at the start of a file whose hash goes into its ID.
pub const PREFIX_LEN: usize = 16 << 10;

/// The largest slice that is read.
pub const MAX_SLICE_LEN: u64 = 1 << 33;

/// The longest packet that is read, other than of a recovery slice. Those of the largest set fit.
pub const MAX_DESCRIBING_LEN: u64 = 2 << 20;

/// The wrong bits up to which 128 or more still count as a damaged copy. Two hashes differ in more.
const NEAR_BITS: u32 = 24;

pub fn md5(bytes: &[u8]) -> Hash {
    Md5::digest(bytes).into()
}

pub fn differing_bits(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones()).sum()
}

pub fn is_near(a: &Hash, b: &Hash) -> bool {
    differing_bits(a, b) <= NEAR_BITS
}

/// The types of packet that zech uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Main,
    Description,
    Checksums,
    Recovery,
    Creator,
    UnicodeName,
}

impl Kind {
    const TAGS: [(Self, &[u8; 8]); 6] = [
        (Self::Main, b"Main\0\0\0\0"),
        (Self::Description, b"FileDesc"),
        (Self::Checksums, b"IFSC\0\0\0\0"),
        (Self::Recovery, b"RecvSlic"),
        (Self::Creator, b"Creator\0"),
        (Self::UnicodeName, b"UniFileN"),
    ];
}

/// A header as it was found, with any damage that it has.
#[derive(Clone, Copy)]
pub struct Header(pub [u8; HEADER_LEN]);

impl Header {
    /// Of a packet with a body of `body_len` bytes. Its hash is still to be set.
    pub fn new(set: &Hash, kind: Kind, body_len: u64) -> Self {
        let len = HEADER_LEN as u64 + body_len;
        let tag = Kind::TAGS[kind as usize].1;
        let fields: [&[u8]; 6] = [MAGIC, &len.to_le_bytes(), &[0; 16], set, FAMILY, tag];
        Self(fields.concat().try_into().expect("the fields fill a header"))
    }

    pub fn of(packet: &[u8]) -> Option<Self> {
        packet.first_chunk().copied().map(Self)
    }

    fn field<const N: usize>(&self, offset: usize) -> [u8; N] {
        std::array::from_fn(|index| self.0[offset + index])
    }

    /// Of the whole packet.
    pub fn len(&self) -> u64 {
        u64::from_le_bytes(self.field(8))
    }

    pub fn hash(&self) -> Hash {
        self.field(16)
    }

    pub fn set(&self) -> Hash {
        self.field(32)
    }

    /// The type whose tag is the same, but for a few bits.
    pub fn kind(&self) -> Option<Kind> {
        let is_close = |(_, tag): &(Kind, &[u8; 8])| differing_bits(&self.0[56..], *tag) <= 4;
        Kind::TAGS.into_iter().find(is_close).map(|(kind, _)| kind)
    }

    /// Whether the magic and the family of types are exactly right.
    pub fn is_well_formed(&self) -> bool {
        self.0.starts_with(MAGIC) && self.0[48..].starts_with(FAMILY)
    }

    /// Whether it is of this set, or was before some bits changed.
    pub fn belongs_to(&self, set: &Hash) -> bool {
        let fixed = differing_bits(&self.0, MAGIC) + differing_bits(&self.0[48..], FAMILY);
        fixed + differing_bits(&self.0[32..], set) <= NEAR_BITS
    }

    /// Whether its length is possible for a packet that is no recovery slice.
    pub fn has_describing_len(&self) -> bool {
        let len = self.len();
        (HEADER_LEN as u64..=MAX_DESCRIBING_LEN).contains(&len) && len.is_multiple_of(4)
    }
}

/// Whether these bytes are one whole packet.
pub fn is_intact(packet: &[u8]) -> bool {
    Header::of(packet).is_some_and(|header| {
        let is_framed = header.is_well_formed() && header.len() == packet.len() as u64;
        is_framed && header.hash() == md5(&packet[HASHED_FROM..])
    })
}

/// A packet whose body is these fields, filled with zeros to a multiple of 4 bytes.
pub fn packet(set: &Hash, kind: Kind, fields: &[&[u8]]) -> Vec<u8> {
    let mut body = fields.concat();
    body.resize(body.len().next_multiple_of(4), 0);
    let mut packet = [&Header::new(set, kind, body.len() as u64).0[..], &body].concat();
    let hash = md5(&packet[HASHED_FROM..]);
    packet[16..HASHED_FROM].copy_from_slice(&hash);
    packet
}

/// What comes before a recovery slice in its packet, given the packet's hash.
pub fn recovery_head(set: &Hash, slice_len: u64, exponent: u16, hash: &Hash) -> Vec<u8> {
    let header = Header::new(set, Kind::Recovery, 4 + slice_len).0;
    [&header[..16], hash, &header[HASHED_FROM..], &u32::from(exponent).to_le_bytes()].concat()
}

/// The packet that lists a set's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Main {
    pub slice_len: u64,
    /// The protected files, in the order of their slices.
    pub files: Vec<Hash>,
}

impl Main {
    /// The error says what no set may hold.
    pub fn parse(packet: &[u8]) -> Result<Self, &'static str> {
        const SHORT: &str = "a list of files that is cut short";
        let mut fields = Fields(&packet[HEADER_LEN..]);
        let slice_len = u64::from_le_bytes(fields.array().ok_or(SHORT)?);
        let count = u32::from_le_bytes(fields.array().ok_or(SHORT)?) as usize;
        if slice_len == 0 || !slice_len.is_multiple_of(4) {
            return Err("a slice size that is not a positive multiple of 4");
        } else if slice_len > MAX_SLICE_LEN {
            return Err("slices of more than 8 GiB");
        } else if count > 2 * MAX_SLICES {
            return Err("more than 65,536 files");
        }
        let files = fields.take(16 * count).ok_or(SHORT)?.as_chunks().0.to_vec();
        Ok(Self { slice_len, files })
    }

    /// The set's ID is the hash of this.
    pub fn body(&self) -> Vec<u8> {
        let count = self.files.len() as u32;
        [&self.slice_len.to_le_bytes()[..], &count.to_le_bytes(), self.files.as_flattened()]
            .concat()
    }
}

/// The packet that describes one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub hash: Hash,
    /// Of the first [`PREFIX_LEN`] bytes.
    pub prefix_hash: Hash,
    pub len: u64,
    pub name: Vec<u8>,
}

impl Description {
    pub fn parse(packet: &[u8]) -> Option<Self> {
        let mut fields = Fields(packet.get(HEADER_LEN + 16..)?);
        let hash = fields.array()?;
        let prefix_hash = fields.array()?;
        let len = u64::from_le_bytes(fields.array()?);
        Some(Self { hash, prefix_hash, len, name: without_fill(fields.0).into() })
    }

    pub fn id(&self) -> Hash {
        md5(&[&self.prefix_hash[..], &self.len.to_le_bytes(), &self.name].concat())
    }

    pub fn packet(&self, set: &Hash) -> Vec<u8> {
        let fields: [&[u8]; 5] =
            [&self.id(), &self.hash, &self.prefix_hash, &self.len.to_le_bytes(), &self.name];
        packet(set, Kind::Description, &fields)
    }
}

/// The checksums of one slice, filled with zeros to the full size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Checksum {
    pub md5: Hash,
    pub crc: u32,
}

impl Checksum {
    /// Bytes in a packet for each slice.
    pub const LEN: usize = 20;

    /// Those in a packet, if it has just `count`.
    pub fn parse_all(packet: &[u8], count: usize) -> Option<Vec<Self>> {
        let mut fields = Fields(packet.get(HEADER_LEN + 16..)?);
        if fields.0.len() != count * Self::LEN {
            return None;
        }
        let next =
            |_| Some(Self { md5: fields.array()?, crc: u32::from_le_bytes(fields.array()?) });
        (0..count).map(next).collect()
    }

    pub fn packet(all: &[Self], set: &Hash, file: &Hash) -> Vec<u8> {
        let entries = all.iter().flat_map(|it| it.md5.into_iter().chain(it.crc.to_le_bytes()));
        packet(set, Kind::Checksums, &[file, &Vec::from_iter(entries)])
    }
}

/// The file that a packet is about, for the types that have one.
pub fn file_id(kind: Kind, packet: &[u8]) -> Option<Hash> {
    match kind {
        Kind::Description | Kind::Checksums | Kind::UnicodeName => {
            packet.get(HEADER_LEN..)?.first_chunk().copied()
        }
        Kind::Main | Kind::Recovery | Kind::Creator => None,
    }
}

/// A text field without the zeros that fill it.
pub fn without_fill(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

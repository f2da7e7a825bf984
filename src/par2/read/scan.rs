//! Finds the packets of one set in a file.
//!
//! A packet is looked for where the last one ended, with allowance for wrong bits, and failing that
//! by its magic at every offset. No packet holds a header of its own set, so one that runs into the
//! next is cut there. The packets found never overlap, which keeps the time linear on any input.

use std::ops::Range;

use memchr::memmem::Finder;

use crate::files::Error;
use crate::files::{Content, Stored};
use crate::par2::format::{HEADER_LEN, Hash, Header, Kind, MAGIC, RECOVERY_HEAD_LEN};
use crate::par2::format::{MAX_DESCRIBING_LEN, differing_bits};
use crate::par2::settings::Settings;

/// The bytes that a search reads at once. It starts with few, since the next packet is usually near.
const SHORTEST_READ: usize = 4 << 10;
const LONGEST_READ: usize = 1 << 20;

/// A packet of the set, or what is left of one.
#[derive(Clone, Debug)]
pub struct Found {
    pub bytes: Range<u64>,
    /// As its header has it, until a good copy is known.
    pub hash: Hash,
    pub kind: Option<Kind>,
    /// Of a recovery slice.
    pub exponent: Option<u32>,
    /// False until its hash has been checked.
    pub is_intact: bool,
}

impl Found {
    pub fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// Reads a file from its start towards its end.
pub(super) struct Scanner<'a> {
    file: &'a Stored,
    settings: &'a Settings,
    magic: Finder<'static>,
    start: u64,
    window: Vec<u8>,
}

impl<'a> Scanner<'a> {
    pub fn new(file: &'a Stored, settings: &'a Settings) -> Self {
        Self { file, settings, magic: Finder::new(MAGIC), start: 0, window: Vec::new() }
    }

    /// What the window holds from an offset on.
    fn buffered(&self, offset: u64) -> &[u8] {
        let skipped =
            offset.checked_sub(self.start).and_then(|skipped| usize::try_from(skipped).ok());
        skipped.and_then(|skipped| self.window.get(skipped..)).unwrap_or_default()
    }

    /// `None` if the file ends before these bytes do.
    pub fn read(&self, offset: u64, len: usize) -> Result<Option<Vec<u8>>, Error> {
        if let Some(bytes) = self.buffered(offset).get(..len) {
            return Ok(Some(bytes.into()));
        } else if offset.saturating_add(len as u64) > self.file.size() {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        self.file.read_range(offset..offset + len as u64, &mut bytes)?;
        Ok(Some(bytes))
    }

    pub fn header_at(&self, offset: u64) -> Result<Option<Header>, Error> {
        Ok(self.read(offset, HEADER_LEN)?.and_then(|bytes| Header::of(&bytes)))
    }

    /// The first header at one of these offsets that starts with the magic and is wanted.
    pub fn find(
        &mut self,
        offsets: Range<u64>,
        is_wanted: impl Fn(&Header) -> bool,
    ) -> Result<Option<(u64, Header)>, Error> {
        let mut from = offsets.start;
        let mut read_len = SHORTEST_READ;
        loop {
            let bytes = self.buffered(from);
            let reach = offsets.end.saturating_sub(from).saturating_add(HEADER_LEN as u64 - 1);
            let bytes = &bytes[..reach.min(bytes.len() as u64) as usize];
            for at in self.magic.find_iter(bytes) {
                if let Some(header) = Header::of(&bytes[at..]).filter(&is_wanted) {
                    return Ok(Some((from + at as u64, header)));
                }
            }
            from += bytes.len().saturating_sub(HEADER_LEN - 1) as u64;
            if from >= offsets.end || from + HEADER_LEN as u64 > self.file.size() {
                return Ok(None);
            }
            self.settings.go_on()?;
            self.start = from;
            self.file
                .read_range(from..self.file.size().min(from + read_len as u64), &mut self.window)?;
            read_len = LONGEST_READ.min(4 * read_len);
        }
    }
}

/// The first `most` packets of a set in a file, in order.
pub(super) fn packets(
    file: &Stored,
    set: &Hash,
    slice_len: u64,
    most: usize,
    settings: &Settings,
) -> Result<Vec<Found>, Error> {
    let recovery_len = RECOVERY_HEAD_LEN as u64 + slice_len;
    let is_ours = |header: &Header| header.belongs_to(set);
    let mut scanner = Scanner::new(file, settings);
    let mut packets = Vec::new();
    let mut next = match scanner.header_at(0)?.filter(is_ours) {
        Some(header) => Some((0, header)),
        None => scanner.find(0..u64::MAX, is_ours)?,
    };
    while let Some((start, header)) = next.filter(|_| packets.len() < most) {
        let has_recovery_len =
            differing_bits(&header.len().to_le_bytes(), &recovery_len.to_le_bytes()) <= 4;
        let is_recovery = header.kind() == Some(Kind::Recovery) && has_recovery_len;
        let len = match is_recovery {
            true => recovery_len,
            false if header.has_describing_len() => header.len(),
            false => MAX_DESCRIBING_LEN,
        };
        let mut end = start + len;
        next = scanner.header_at(end)?.filter(is_ours).map(|header| (end, header));
        if next.is_none() && end != file.size() {
            next = scanner.find(start + HEADER_LEN as u64..u64::MAX, is_ours)?;
            end = end.min(next.map_or(file.size(), |(start, _)| start));
        }
        let exponent = scanner.read(start + HEADER_LEN as u64, 4)?.filter(|_| is_recovery);
        let exponent = exponent.and_then(|bytes| bytes.try_into().ok()).map(u32::from_le_bytes);
        let kind = header.kind();
        packets.push(Found {
            bytes: start..end,
            hash: header.hash(),
            kind,
            exponent,
            is_intact: false,
        });
    }
    Ok(packets)
}

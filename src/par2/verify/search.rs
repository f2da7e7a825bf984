//! Finds slices at any offset of a source.
//!
//! A CRC rolls over the source, and MD5 confirms its matches. After a match, the slices that follow
//! are tried directly. Memory does not grow with the slice, and false matches are rationed, so the
//! time is linear on any input.

use std::collections::HashMap;
use std::ops::Range;

use md5::{Digest, Md5};

use super::slices::{Origin, Slices};
use super::sources::Spot;
use crate::files::Error;
use crate::files::{BLOCK, blocks};
use crate::par2::format::Hash;
use crate::sidecar::checks::{Roller, crc_with_zeros};
use crate::sidecar::progress::Meter;

/// The bits of the filter that rejects most offsets without leaving the cache.
const FILTER_BITS: usize = 1 << 21;

/// What false matches may cost beyond twice what chance brings: slices, and times the bytes rolled.
const SPARE_HASHING: u64 = 8;

pub(super) struct Search<'a, 'b> {
    slices: &'a mut Slices<'b>,
    roller: Roller,
    filter: Vec<u64>,
    /// For each CRC, the hash of each slice that has it, and that slice.
    wanted: HashMap<u32, HashMap<Hash, usize>>,
    /// The bytes that false matches may still hash, and what each byte rolled adds to that.
    allowance: u64,
    allowance_rate: u64,
}

impl<'a, 'b> Search<'a, 'b> {
    /// For the slices that are not confirmed.
    pub fn new(slices: &'a mut Slices<'b>) -> Self {
        let slice_len = slices.layout.slice_len;
        let mut filter = vec![0; FILTER_BITS / 64];
        let mut wanted = HashMap::<_, HashMap<_, _>>::new();
        for slice in slices.unknown() {
            if let Some(checksum) = slices.layout.slices[slice].checksum {
                filter[checksum.crc as usize % FILTER_BITS / 64] |= 1 << (checksum.crc % 64);
                wanted.entry(checksum.crc).or_default().entry(checksum.md5).or_insert(slice);
            }
        }
        Self {
            slices,
            roller: Roller::new(slice_len),
            filter,
            allowance: SPARE_HASHING * slice_len,
            allowance_rate: SPARE_HASHING + ((wanted.len() as u64 * slice_len) >> 31),
            wanted,
        }
    }

    /// Confirms the slices that start at these offsets of a source, and those that follow them.
    pub fn run(&mut self, source: usize, offsets: Range<u64>, meter: &Meter) -> Result<(), Error> {
        let mut at = offsets.start;
        while at < offsets.end && !self.wanted.is_empty() {
            let Some((start, mut slice)) = self.roll(source, at..offsets.end, meter)? else {
                break;
            };
            let layout = self.slices.layout;
            at = start;
            loop {
                self.place(slice, Spot { source, offset: at as i64 });
                at += layout.slices[slice].len();
                slice += 1;
                let is_next = slice < layout.entries[layout.slices[slice - 1].entry].slices.end;
                if !is_next
                    || at >= offsets.end
                    || !self.is_at(slice, Spot { source, offset: at as i64 })?
                {
                    break;
                }
                meter.add(layout.slice_len)?;
            }
        }
        Ok(())
    }

    fn place(&mut self, slice: usize, spot: Spot) {
        if !std::mem::replace(&mut self.slices.is_confirmed[slice], true) {
            self.slices.origins[slice] = Origin::Source(spot);
        }
        let Some(checksum) = self.slices.layout.slices[slice].checksum else { return };
        if let Some(hashes) = self.wanted.get_mut(&checksum.crc) {
            hashes.remove(&checksum.md5);
            if hashes.is_empty() {
                self.wanted.remove(&checksum.crc);
            }
        }
    }

    /// The first wanted slice that starts at one of these offsets, and where.
    fn roll(
        &mut self,
        source: usize,
        offsets: Range<u64>,
        meter: &Meter,
    ) -> Result<Option<(u64, usize)>, Error> {
        let slice_len = self.slices.layout.slice_len;
        let spot = |offset: u64| Spot { source, offset: offset as i64 };
        let mut first = crc32fast::Hasher::new();
        let present = self.slices.sources.present(spot(offsets.start), slice_len);
        self.read(spot(offsets.start), present, |bytes| first.update(bytes))?;
        let mut crc = crc_with_zeros(first.finalize(), slice_len - present);

        let mut leaving = Vec::new();
        let mut entering = Vec::new();
        let mut start = offsets.start;
        while start < offsets.end {
            // Reads start short, since the next slice is often near.
            let most = (2 * leaving.len()).clamp(64, BLOCK) as u64;
            let len = most.min(offsets.end - start) as usize;
            for (bytes, offset) in [(&mut leaving, start), (&mut entering, start + slice_len)] {
                bytes.resize(len, 0);
                self.slices.sources.read(spot(offset), bytes)?;
            }
            self.allowance = self.allowance.saturating_add(self.allowance_rate * len as u64);
            for (offset, (&leaving, &entering)) in (start..).zip(leaving.iter().zip(&entering)) {
                if self.filter[crc as usize % FILTER_BITS / 64] >> (crc % 64) & 1 != 0
                    && let Some(slice) = self.identify(crc, spot(offset))?
                {
                    return Ok(Some((offset, slice)));
                }
                crc = self.roller.roll(crc, leaving, entering);
            }
            start += len as u64;
            meter.add(len as u64)?;
        }
        Ok(None)
    }

    /// The wanted slice with this CRC that lies here.
    #[cold]
    fn identify(&mut self, crc: u32, spot: Spot) -> Result<Option<usize>, Error> {
        let layout = self.slices.layout;
        let Some(hashes) = self.wanted.get(&crc) else { return Ok(None) };
        let mut candidates = hashes.values().copied();
        let (len, found) = match (candidates.next(), candidates.next()) {
            (Some(slice), None) if layout.unit(slice).len <= self.allowance => {
                (layout.unit(slice).len, self.is_at(slice, spot)?.then_some(slice))
            }
            _ if layout.slice_len <= self.allowance => {
                (layout.slice_len, hashes.get(&self.hash(spot, layout.slice_len, 0)?).copied())
            }
            _ => (0, None),
        };
        self.allowance -= if found.is_none() { len } else { 0 };
        Ok(found)
    }

    fn is_at(&self, slice: usize, spot: Spot) -> Result<bool, Error> {
        let len = self.slices.layout.slices[slice].len();
        let unit = self.slices.layout.unit(slice);
        let is_present = self.slices.sources.present(spot, len) == len;
        Ok(is_present && self.hash(spot, len, unit.len - len)? == unit.hash)
    }

    fn hash(&self, spot: Spot, len: u64, zeros: u64) -> Result<Hash, Error> {
        let mut md5 = Md5::new();
        self.read(spot, len, |bytes| md5.update(bytes))?;
        blocks(zeros).for_each(|block| md5.update(vec![0; (block.end - block.start) as usize]));
        Ok(md5.finalize().into())
    }

    fn read(&self, spot: Spot, len: u64, mut each: impl FnMut(&[u8])) -> Result<(), Error> {
        let mut bytes = Vec::new();
        for block in blocks(len) {
            self.slices.settings.go_on()?;
            bytes.resize((block.end - block.start) as usize, 0);
            self.slices.sources.read(spot.plus(block.start as i64), &mut bytes)?;
            each(&bytes);
        }
        Ok(())
    }
}

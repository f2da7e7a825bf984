//! Where the bytes of each slice are, and whether a hash has confirmed them.

use std::collections::HashMap;
use std::ops::Range;

use super::patches::Patches;
use super::sources::{Sources, Spot};
use super::store::Store;
use crate::files::Tree;
use crate::files::{Content, Error};
use crate::par2::layout::{Layout, Unit};
use crate::par2::settings::Settings;
use crate::sidecar::Pass;

/// Where a slice is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It reads as zeros.
    Nowhere,
    /// A file, as it is.
    Source(Spot),
    /// A file, and then the patches of one round of decoding, as they are for a slice.
    Patched { spot: Spot, round: usize, slice: usize },
    /// An offset in the store.
    Rebuilt(u64),
}

impl Origin {
    /// The place in a file that is read, if any is.
    pub fn spot(self) -> Option<Spot> {
        match self {
            Self::Source(spot) | Self::Patched { spot, .. } => Some(spot),
            Self::Nowhere | Self::Rebuilt(_) => None,
        }
    }
}

pub struct Slices<'a> {
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    pub sources: Sources,
    pub store: Store,
    pub origins: Vec<Origin>,
    pub is_confirmed: Vec<bool>,
    /// The patches of each round, in the order of their columns.
    pub(super) rounds: Vec<Vec<Patches>>,
    /// For each slice, the first with the same checksum.
    twins: Vec<usize>,
}

impl<'a> Slices<'a> {
    /// With no slice found yet.
    pub(super) fn new(
        layout: &'a Layout,
        tree: &Tree,
        store: Store,
        settings: &'a Settings,
    ) -> Self {
        let count = layout.slices.len();
        let mut firsts = HashMap::new();
        let twin = |(index, slice): (usize, &crate::par2::layout::Slice)| match slice.checksum {
            Some(checksum) => *firsts.entry((checksum, slice.len())).or_insert(index),
            None => index,
        };
        Self {
            twins: layout.slices.iter().enumerate().map(twin).collect(),
            layout,
            settings,
            sources: Sources::new(tree),
            store,
            origins: vec![Origin::Nowhere; count],
            is_confirmed: vec![false; count],
            rounds: Vec::new(),
        }
    }

    /// The slices that are not confirmed, in order.
    pub fn unknown(&self) -> Vec<usize> {
        (0..self.origins.len()).filter(|&slice| !self.is_confirmed[slice]).collect()
    }

    pub fn are_confirmed(&self, slices: &Range<usize>) -> bool {
        !self.is_confirmed[slices.clone()].contains(&false)
    }

    /// For each slice, whether no other has the same bytes. Only such a one tells where it lies.
    pub(super) fn unique(&self) -> Vec<bool> {
        let mut counts = vec![0; self.twins.len()];
        self.twins.iter().for_each(|&first| counts[first] += 1);
        self.twins.iter().map(|&first| counts[first] == 1).collect()
    }

    /// Lets each confirmed slice stand for those with the same bytes.
    pub(super) fn share_with_twins(&mut self) {
        let confirmed = (0..self.twins.len()).filter(|&slice| self.is_confirmed[slice]);
        let known: HashMap<_, _> =
            confirmed.map(|slice| (self.twins[slice], self.origins[slice])).collect();
        for slice in self.unknown() {
            if let Some(&origin) = known.get(&self.twins[slice]) {
                self.origins[slice] = origin;
                self.is_confirmed[slice] = true;
            }
        }
    }

    /// Fills the buffer from an offset in a slice on, with zeros after its end.
    pub fn read(&self, slice: usize, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        let left = self.layout.slices[slice].len().saturating_sub(offset);
        let (bytes, fill) = buffer.split_at_mut(left.min(buffer.len() as u64) as usize);
        fill.fill(0);
        match self.origins[slice] {
            Origin::Nowhere => bytes.fill(0),
            Origin::Source(spot) => self.sources.read(spot.plus(offset as i64), bytes)?,
            Origin::Rebuilt(start) => self.store.read_at(start + offset, bytes)?,
            Origin::Patched { spot, round, slice } => {
                self.sources.read(spot.plus(offset as i64), bytes)?;
                let all = &self.rounds[round];
                let end = offset + bytes.len() as u64;
                let later = &all[all.partition_point(|patches| patches.bytes.end <= offset)..];
                for patches in later.iter().take_while(|patches| patches.bytes.start < end) {
                    patches.apply(&self.store, slice, offset, bytes)?;
                }
            }
        }
        Ok(())
    }

    /// The same for consecutive slices of one file, as one row.
    pub fn read_run(
        &self,
        slices: &Range<usize>,
        mut offset: u64,
        mut buffer: &mut [u8],
    ) -> Result<(), Error> {
        let slice_len = self.layout.slice_len;
        while !buffer.is_empty() {
            let slice = slices.start + (offset / slice_len) as usize;
            let within = offset % slice_len;
            let len = (slice_len - within).min(buffer.len() as u64) as usize;
            let (bytes, rest) = buffer.split_at_mut(len);
            self.read(slice, within, bytes)?;
            buffer = rest;
            offset += len as u64;
        }
        Ok(())
    }

    /// Wrong words that were corrected in slices which are now confirmed.
    pub fn corrected_words(&self) -> Result<u64, Error> {
        let mut count = 0;
        for (index, origin) in self.origins.iter().enumerate() {
            if let Origin::Patched { round, slice, .. } = *origin
                && self.is_confirmed[index]
            {
                for patches in &self.rounds[round] {
                    count += patches.apply(&self.store, slice, 0, &mut [])?;
                }
            }
        }
        Ok(count)
    }

    /// Hashes these slices, which ascend, and confirms those that are right. Returns those of the
    /// others that hold only zeros.
    pub(super) fn confirm(&mut self, slices: &[usize], pass: Pass) -> Result<Vec<usize>, Error> {
        let mut units = Vec::from_iter(slices.iter().map(|&slice| self.layout.unit(slice)));
        units.dedup_by_key(|unit| unit.slices.start);
        units.retain(|unit| !self.origins[unit.slices.clone()].contains(&Origin::Nowhere));
        let meter = self.settings.start(pass, units.iter().map(|unit| unit.len).sum());
        let rows = units.iter().map(|unit| unit.len).enumerate();
        let mut read = |row: usize, offset, buffer: &mut [u8]| {
            self.read_run(&units[row].slices, offset, buffer)
        };
        let checksums = self.settings.checksums(rows, self.layout.slice_len, &mut read, &meter)?;
        let mut blank = Vec::new();
        for (row, checksum) in checksums {
            let Unit { slices, len, hash } = units[row].clone();
            if checksum.md5 == hash {
                self.is_confirmed[slices].fill(true);
            } else if checksum.crc == crate::sidecar::checks::crc_with_zeros(0, len) {
                blank.extend(slices);
            }
        }
        Ok(blank)
    }
}

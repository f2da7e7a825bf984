//! Finds the sectors of a file after bytes were inserted, dropped or moved.
//!
//! A CRC rolls over the parts of the file that are not known to be good. After a match, the sectors
//! that follow are tried directly. Each match places a new sector and steps back by less than one,
//! and false matches are rationed, so the time is linear for repetitive data too.

use std::collections::HashMap;
use std::fs::File;
use std::io;

use super::medium::{BLOCK, Medium};
use super::options::Meter;
use super::sums::{self, Check, Roller};

const NOWHERE: u64 = u64::MAX;
const END: u32 = u32::MAX;

/// Where a file's bytes are now: from each offset on, they lie this much further on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Shifts(Vec<(u64, i64)>);

impl Shifts {
    /// The shift at an offset, and the offset where it ends.
    pub fn at(&self, offset: u64) -> (i64, u64) {
        let after = self.0.partition_point(|&(start, _)| start <= offset);
        let shift = after.checked_sub(1).map_or(0, |last| self.0[last].1);
        (shift, self.0.get(after).map_or(u64::MAX, |&(start, _)| start))
    }

    fn set(&mut self, offset: u64, shift: i64) {
        if self.0.last().map_or(0, |&(_, last)| last) != shift {
            self.0.push((offset, shift));
        }
    }
}

/// The whole sectors of one file.
pub(super) struct Search<'a> {
    pub file: &'a File,
    pub medium: &'a Medium,
    pub roller: &'a Roller,
    pub sector_len: usize,
    /// The file's length when it was protected, and the offset of its first whole sector.
    pub len: u64,
    pub first: u64,
    pub checks: &'a [Check],
}

impl Search<'_> {
    /// Two guesses: a sector that was not found goes with the one before it, or the one after it.
    pub fn run(&self, is_good: impl Fn(usize) -> bool, meter: &Meter) -> io::Result<[Shifts; 2]> {
        let (count, len) = (self.checks.len(), self.sector_len);
        let mut places: Vec<_> =
            (0..count).map(|i| if is_good(i) { self.home(i) } else { NOWHERE }).collect();
        let mut wanted = Wanted::new(self.checks, &places);
        let mut tape = Tape { search: self, meter, start: 0, bytes: Vec::new() };
        let mut at = 0;
        while at + len as u64 <= self.medium.len && !wanted.heads.is_empty() {
            let here = at.checked_sub(self.first).map(|at| (at / len as u64) as usize);
            if let Some(here) = here.filter(|&i| i + 1 < count && is_good(i) && is_good(i + 1)) {
                at = self.home(here + 1);
                continue;
            }
            let Some((step, mut sector)) = self.roll(tape.get(at, 2 * len)?, &mut wanted, &places)
            else {
                at += len as u64;
                continue;
            };
            at += step as u64;
            loop {
                places[sector] = at;
                sector += 1;
                let next = tape.get(at + len as u64, len)?;
                if next.len() < len || self.checks.get(sector) != Some(&sums::check(next)) {
                    break;
                }
                at += len as u64;
            }
            at += 1;
        }
        Ok(self.guesses(&places))
    }

    fn home(&self, sector: usize) -> u64 {
        self.first + sector as u64 * self.sector_len as u64
    }

    /// The first wanted sector that starts in the first sector's length of `bytes`, and where.
    fn roll(&self, bytes: &[u8], wanted: &mut Wanted, places: &[u64]) -> Option<(usize, usize)> {
        let len = self.sector_len;
        wanted.patience += 1;
        let mut crc = crc32fast::hash(&bytes[..len]);
        for step in 0..len {
            if wanted.may_have(crc)
                && let Some(sector) = wanted.take(crc, &bytes[step..step + len], places)
            {
                return Some((step, sector));
            }
            crc = self.roller.roll(crc, bytes[step], *bytes.get(step + len)?);
        }
        None
    }

    fn guesses(&self, places: &[u64]) -> [Shifts; 2] {
        let (mut early, mut late, mut gap) = (Shifts::default(), Shifts::default(), 0);
        for (sector, &place) in places.iter().enumerate().filter(|&(_, &place)| place != NOWHERE) {
            let shift = place as i64 - self.home(sector) as i64;
            early.set(self.home(sector), shift);
            late.set(gap, shift);
            gap = self.home(sector + 1);
        }
        if gap < self.len {
            late.set(gap, self.medium.len as i64 - self.len as i64);
        }
        [early, late]
    }
}

/// The sectors not yet found, by CRC.
struct Wanted<'a> {
    checks: &'a [Check],
    /// A bit for the low bits of each CRC, to reject most offsets without leaving the cache.
    filter: Vec<u64>,
    /// The first sector with each CRC, and for each sector the next with the same.
    heads: HashMap<u32, u32>,
    next: Vec<u32>,
    /// False matches that may still be hashed.
    patience: usize,
}

impl<'a> Wanted<'a> {
    /// Sectors with one CRC that are compared with a match.
    const TRIES: usize = 8;

    fn new(checks: &'a [Check], places: &[u64]) -> Self {
        let lost = || (0..places.len().min(END as usize)).filter(|&i| places[i] == NOWHERE);
        let filter = vec![0; lost().count().clamp(64, 1 << 20).next_power_of_two()];
        let next = vec![END; places.len()];
        let mut wanted = Self { checks, filter, heads: HashMap::new(), next, patience: 64 };
        for sector in lost().rev() {
            let crc = sums::crc_of(checks[sector]);
            let word = wanted.word(crc);
            wanted.filter[word] |= 1 << (crc % 64);
            wanted.next[sector] = wanted.heads.insert(crc, sector as u32).unwrap_or(END);
        }
        wanted
    }

    fn word(&self, crc: u32) -> usize {
        (crc / 64) as usize & (self.filter.len() - 1)
    }

    fn may_have(&self, crc: u32) -> bool {
        self.filter[self.word(crc)] >> (crc % 64) & 1 != 0
    }

    /// The first unplaced sector that has these bytes.
    #[cold]
    fn take(&mut self, crc: u32, bytes: &[u8], places: &[u64]) -> Option<usize> {
        let head = self.heads.get_mut(&crc)?;
        while *head != END && places[*head as usize] != NOWHERE {
            *head = self.next[*head as usize];
        }
        if *head != END {
            let check = sums::check(bytes);
            let after = |&i: &usize| Some(self.next[i]).filter(|&i| i != END).map(|i| i as usize);
            let mut chain = std::iter::successors(Some(*head as usize), after).take(Self::TRIES);
            if let Some(found) = chain.find(|&i| places[i] == NOWHERE && self.checks[i] == check) {
                return Some(found);
            }
            if self.patience > 0 {
                self.patience -= 1;
                return None;
            }
        }
        self.heads.remove(&crc);
        None
    }
}

/// A buffer that moves forwards through the file.
struct Tape<'a> {
    search: &'a Search<'a>,
    meter: &'a Meter<'a>,
    start: u64,
    bytes: Vec<u8>,
}

impl Tape<'_> {
    /// `len` bytes, or fewer where the file ends.
    fn get(&mut self, at: u64, len: usize) -> io::Result<&[u8]> {
        let Search { file, medium, sector_len, .. } = *self.search;
        let end = medium.len.min(at + len as u64);
        if at < self.start || end > self.start + self.bytes.len() as u64 {
            let start = at.saturating_sub(sector_len as u64);
            self.meter.add(start.saturating_sub(self.start));
            self.start = start;
            self.bytes
                .resize((medium.len - start).min((BLOCK + 4 * sector_len) as u64) as usize, 0);
            medium.read(file, start as i64, &mut self.bytes)?;
        }
        Ok(&self.bytes[(at - self.start) as usize..(end - self.start) as usize])
    }
}

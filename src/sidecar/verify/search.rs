//! Finds known blocks anywhere in a file, after bytes were inserted, dropped or moved.
//!
//! A CRC rolls over the parts of the file that are not known to be good. After a match, the blocks
//! that follow are tried directly. Each match places a new block and steps back by less than one,
//! and false matches are rationed, so the time is linear for repetitive data too.

use std::collections::HashMap;

use crate::files::{BLOCK, Content, Error};
use crate::sidecar::format::checks::{self, Check, Roller};
use crate::sidecar::progress::Meter;

const END: u32 = u32::MAX;

/// Numbered blocks of one length, known by their checksums.
pub(crate) trait Blocks {
    fn count(&self) -> usize;
    fn crc(&self, block: usize) -> u32;
    /// Whether these are the block's bytes, by all of its checksums.
    fn matches(&self, block: usize, bytes: &[u8]) -> bool;
}

impl Blocks for [Check] {
    fn count(&self) -> usize {
        self.len()
    }

    fn crc(&self, sector: usize) -> u32 {
        checks::crc_of(self[sector])
    }

    fn matches(&self, sector: usize, bytes: &[u8]) -> bool {
        self[sector] == checks::check(bytes)
    }
}

/// The blocks that have not been found yet. One search can go through several files.
pub(crate) struct Search<'a, B: ?Sized> {
    blocks: &'a B,
    block_len: usize,
    roller: Roller,
    is_wanted: Vec<bool>,
    /// A bit for the low bits of each wanted CRC, to reject most offsets without leaving the cache.
    filter: Vec<u64>,
    /// The first wanted block with each CRC, and for each block the next with the same.
    heads: HashMap<u32, u32>,
    next: Vec<u32>,
    /// False matches that may still be hashed. Each block's length of rolling earns one.
    false_match_budget: usize,
}

impl<'a, B: Blocks + ?Sized> Search<'a, B> {
    /// Blocks with one CRC that are compared with a match.
    const TRIES: usize = 8;

    pub fn new(blocks: &'a B, block_len: usize, is_wanted: impl Fn(usize) -> bool) -> Self {
        let is_wanted: Vec<_> = (0..blocks.count().min(END as usize)).map(is_wanted).collect();
        let wanted = is_wanted.iter().filter(|&&is_wanted| is_wanted).count();
        let mut search = Self {
            blocks,
            block_len,
            roller: Roller::new(block_len as u64),
            filter: vec![0; wanted.clamp(64, 1 << 20).next_power_of_two()],
            heads: HashMap::new(),
            next: vec![END; is_wanted.len()],
            is_wanted,
            false_match_budget: 64,
        };
        for block in (0..search.is_wanted.len()).rev() {
            if search.is_wanted[block] {
                let crc = blocks.crc(block);
                let word = search.word(crc);
                search.filter[word] |= 1 << (crc % 64);
                search.next[block] = search.heads.insert(crc, block as u32).unwrap_or(END);
            }
        }
        search
    }

    /// Tells `found` of each wanted block and its offset, and of the blocks that follow it there in
    /// order, wanted or not. `skip` may give a later offset to go on from.
    pub fn run(
        &mut self,
        file: &dyn Content,
        meter: &Meter,
        skip: impl Fn(u64) -> Option<u64>,
        mut found: impl FnMut(usize, u64),
    ) -> Result<(), Error> {
        let len = self.block_len;
        let mut input = InputBuffer { file, meter, lookback: len, start: 0, bytes: Vec::new() };
        let mut at = 0;
        while at + len as u64 <= file.size() && !self.heads.is_empty() {
            if let Some(later) = skip(at) {
                at = later;
                continue;
            }
            let Some((step, mut block)) = self.roll(input.get(at, 2 * len)?) else {
                at += len as u64;
                continue;
            };
            at += step as u64;
            loop {
                self.is_wanted[block] = false;
                found(block, at);
                block += 1;
                let next = input.get(at + len as u64, len)?;
                if next.len() < len || block == self.next.len() || !self.blocks.matches(block, next)
                {
                    break;
                }
                at += len as u64;
            }
            at += 1;
        }
        Ok(())
    }

    /// The first wanted block that starts in the first block's length of `bytes`, and where.
    fn roll(&mut self, bytes: &[u8]) -> Option<(usize, usize)> {
        let len = self.block_len;
        self.false_match_budget += 1;
        let mut crc = crc32fast::hash(&bytes[..len]);
        for step in 0..len {
            if self.filter[self.word(crc)] >> (crc % 64) & 1 != 0
                && let Some(block) = self.wanted_with(crc, &bytes[step..step + len])
            {
                return Some((step, block));
            }
            crc = self.roller.roll(crc, bytes[step], *bytes.get(step + len)?);
        }
        None
    }

    fn word(&self, crc: u32) -> usize {
        (crc / 64) as usize & (self.filter.len() - 1)
    }

    /// The first wanted block that has these bytes.
    #[cold]
    fn wanted_with(&mut self, crc: u32, bytes: &[u8]) -> Option<usize> {
        let head = self.heads.get_mut(&crc)?;
        while *head != END && !self.is_wanted[*head as usize] {
            *head = self.next[*head as usize];
        }
        if *head != END {
            let after = |&i: &usize| Some(self.next[i]).filter(|&i| i != END).map(|i| i as usize);
            let mut chain = std::iter::successors(Some(*head as usize), after).take(Self::TRIES);
            if let Some(found) = chain.find(|&i| self.is_wanted[i] && self.blocks.matches(i, bytes))
            {
                return Some(found);
            }
            if self.false_match_budget > 0 {
                self.false_match_budget -= 1;
                return None;
            }
        }
        self.heads.remove(&crc);
        None
    }
}

/// A buffer that moves forwards through a file, reading each byte once.
struct InputBuffer<'a> {
    file: &'a dyn Content,
    meter: &'a Meter<'a>,
    /// How far a request may start before the one before it.
    lookback: usize,
    start: u64,
    bytes: Vec<u8>,
}

impl InputBuffer<'_> {
    /// `len` bytes, or fewer where the file ends. `len` is at most twice the lookback.
    fn get(&mut self, at: u64, len: usize) -> Result<&[u8], Error> {
        let end = self.file.size().min(at + len as u64);
        if end > self.start + self.bytes.len() as u64 {
            let start = at.saturating_sub(self.lookback as u64).max(self.start);
            self.meter.add(start - self.start)?;
            self.bytes.drain(..(start - self.start).min(self.bytes.len() as u64) as usize);
            self.start = start;
            let kept = self.bytes.len();
            let most = (BLOCK + 4 * self.lookback) as u64;
            self.bytes.resize((self.file.size() - start).min(most) as usize, 0);
            self.file.read_at(start + kept as u64, &mut self.bytes[kept..])?;
        }
        Ok(&self.bytes[(at - self.start) as usize..(end - self.start) as usize])
    }
}

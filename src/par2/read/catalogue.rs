//! One good copy of each packet that describes the set.

use std::collections::{BTreeMap, HashMap};

use super::{Found, Member};
use crate::files::Error;
use crate::files::{Content, Stored};
use crate::par2::format::{Hash, Header, Kind, MAX_DESCRIBING_LEN, file_id, is_intact, is_near};
use crate::stripe::majority;

/// The most bytes of good packets that are kept, and of damaged ones. The largest set has half that.
const MOST_KEPT: usize = 32 << 20;

/// The most damaged copies of one packet that vote.
const MOST_COPIES: usize = 15;

/// The bytes that may be hashed in choosing between the bytes of two damaged copies.
const CHOICE_BUDGET: usize = 256 << 20;

/// What a packet is about: its type, and its file if it has one.
type Subject = (Kind, Option<Hash>);

#[derive(Default)]
pub struct Catalogue {
    /// The good packets, by their hashes.
    packets: HashMap<Hash, Vec<u8>>,
    /// The hash of the first good packet on each subject.
    subjects: HashMap<Subject, Hash>,
    /// Damaged copies, by the hash in their headers.
    damaged: BTreeMap<Hash, Vec<Vec<u8>>>,
    good_bytes: usize,
    damaged_bytes: usize,
}

fn subject_of(packet: &[u8]) -> Option<Subject> {
    let kind = Header::of(packet)?.kind()?;
    Some((kind, file_id(kind, packet)))
}

impl Catalogue {
    pub fn get(&self, kind: Kind, file: Option<&Hash>) -> Option<&[u8]> {
        self.by_hash(self.subjects.get(&(kind, file.copied()))?)
    }

    pub fn by_hash(&self, hash: &Hash) -> Option<&[u8]> {
        self.packets.get(hash).map(Vec::as_slice)
    }

    /// Checks a file's describing packets, and keeps the new ones. Returns false if they describe
    /// other content than the earlier files do: IDs depend only on each file's first 16 KiB, so the
    /// sets of two versions can share them.
    pub(super) fn take_in(&mut self, file: &Stored, packets: &mut [Found]) -> Result<bool, Error> {
        let mut new = HashMap::new();
        let mut packet = Vec::new();
        for found in packets.iter_mut().filter(|found| found.exponent.is_none()) {
            debug_assert!(found.len() <= MAX_DESCRIBING_LEN);
            file.read_range(found.bytes.clone(), &mut packet)?;
            let is_known = self.by_hash(&found.hash) == Some(&packet);
            found.is_intact = is_known || is_intact(&packet);
            if !found.is_intact {
                self.keep_damaged(found, &packet);
            } else if !is_known && self.good_bytes < MOST_KEPT && !new.contains_key(&found.hash) {
                let is_content =
                    |(kind, _): &Subject| matches!(kind, Kind::Description | Kind::Checksums);
                if subject_of(&packet)
                    .is_some_and(|it| is_content(&it) && self.subjects.contains_key(&it))
                {
                    return Ok(false);
                }
                self.good_bytes += packet.len();
                new.insert(found.hash, packet.clone());
            }
        }
        for found in packets {
            new.remove(&found.hash).into_iter().for_each(|packet| self.keep(found.hash, packet));
        }
        Ok(true)
    }

    fn keep(&mut self, hash: Hash, packet: Vec<u8>) {
        if let Some(subject) = subject_of(&packet) {
            self.subjects.entry(subject).or_insert(hash);
        }
        self.packets.insert(hash, packet);
    }

    /// Also finds a good copy for a packet whose hash is damaged.
    fn keep_damaged(&mut self, found: &mut Found, packet: &[u8]) {
        let twin = subject_of(packet).and_then(|subject| self.subjects.get(&subject));
        found.hash = twin.copied().filter(|twin| is_near(twin, &found.hash)).unwrap_or(found.hash);
        if !self.packets.contains_key(&found.hash) && self.damaged_bytes < MOST_KEPT {
            let copies = self.damaged.entry(found.hash).or_default();
            if copies.len() < MOST_COPIES
                && copies.first().is_none_or(|it| it.len() == packet.len())
            {
                self.damaged_bytes += packet.len();
                copies.push(packet.into());
            }
        }
    }

    /// Makes good packets from damaged copies, and tells each damaged packet the hash that it had.
    pub(super) fn vote(&mut self, members: &mut [Member]) {
        let damaged = std::mem::take(&mut self.damaged);
        let mut budget = CHOICE_BUDGET;
        for (hash, copies) in &damaged {
            if !self.packets.contains_key(hash)
                && let Some(packet) = mend_from_copies(copies, &mut budget)
            {
                self.keep(*hash, packet);
            }
        }
        for found in members.iter_mut().flat_map(|member| &mut member.packets) {
            let subject = damaged.get(&found.hash).and_then(|copies| subject_of(&copies[0]));
            let twin = subject.and_then(|subject| self.subjects.get(&subject));
            found.hash =
                twin.copied().filter(|twin| is_near(twin, &found.hash)).unwrap_or(found.hash);
        }
    }
}

/// The packet that equally long damaged copies came from: by a vote on each bit, or by trying each
/// choice between the first two. The choices take the bytes that they hash from `budget`.
pub(super) fn mend_from_copies(copies: &[Vec<u8>], budget: &mut usize) -> Option<Vec<u8>> {
    let [first, second, ..] = copies else { return None };
    let voted = |word: usize| {
        majority(&Vec::from_iter(copies.iter().map(|copy| copy.as_chunks::<4>().0[word])))
    };
    let packet = Vec::from_iter((0..first.len() / 4).flat_map(voted));
    if is_intact(&packet) {
        return Some(packet);
    }
    let places = Vec::from_iter((0..first.len()).filter(|&place| first[place] != second[place]));
    let choices = 1usize.checked_shl(places.len().try_into().ok()?)?;
    *budget = budget.checked_sub(choices.checked_mul(first.len())?)?;
    let mut packet = first.clone();
    // In the order of a Gray code, each choice differs from the last in one byte.
    let is_found = (1..choices).any(|choice| {
        let place = places[choice.trailing_zeros() as usize];
        packet[place] ^= first[place] ^ second[place];
        is_intact(&packet)
    });
    is_found.then_some(packet)
}

//! The recovery slices of a set. One that fails its hash is kept: nearly all of its words are right.

use std::collections::BTreeMap;

use super::{Found, Member};
use crate::code::par2::PERIOD;
use crate::files::Content;
use crate::files::Error;
use crate::par2::format::{HASHED_FROM, Hash, Header, RECOVERY_HEAD_LEN};
use crate::par2::settings::Settings;
use crate::sidecar::Pass;

/// How many recovery slices to each side have a say in the exponent of one.
const NEIGHBOURS: usize = 2;

/// The best copy of one recovery slice.
#[derive(Clone, Debug)]
pub struct RecoverySlice {
    pub exponent: u16,
    pub member: usize,
    /// Of the slice itself, in that file.
    pub offset: u64,
    pub is_intact: bool,
}

/// Checks the hash of every recovery slice, and returns one for each exponent, in order.
pub fn check_recovery(
    members: &mut [Member],
    slice_len: u64,
    settings: &Settings,
) -> Result<Vec<RecoverySlice>, Error> {
    let packet_len = RECOVERY_HEAD_LEN as u64 + slice_len;
    let is_whole = |found: &Found| found.exponent.is_some() && found.len() == packet_len;
    let count = members.iter().flat_map(|member| &member.packets).filter(|it| is_whole(it)).count();
    let meter = settings.start(Pass::Checking, count as u64 * slice_len);
    let mut best = BTreeMap::<u16, RecoverySlice>::new();
    for (index, member) in members.iter_mut().enumerate() {
        let whole =
            Vec::from_iter((0..member.packets.len()).filter(|&i| is_whole(&member.packets[i])));
        let Some(file) = member.open_unless_lost(index == 0)? else { continue };
        let mut is_framed = vec![false; whole.len()];
        let rows = (0..whole.len()).map(|row| (row, packet_len - HASHED_FROM as u64));
        let mut read = |row: usize, offset, buffer: &mut [u8]| {
            let start = member.packets[whole[row]].bytes.start;
            if offset == 0 {
                let mut header = Header([0; _]);
                file.read_at(start, &mut header.0)?;
                is_framed[row] = header.is_well_formed() && header.len() == packet_len;
            }
            file.read_at(start + HASHED_FROM as u64 + offset, buffer)
        };
        let checksums = settings.checksums(rows, slice_len, &mut read, &meter)?;
        let hashes =
            Vec::<Hash>::from_iter(checksums.into_iter().map(|(_, checksum)| checksum.md5));
        for (row, &place) in whole.iter().enumerate() {
            let found = &mut member.packets[place];
            found.is_intact = is_framed[row] && hashes[row] == found.hash;
        }
        member.unreadable = member.unreadable.max(file.medium.unreadable());
        number(&mut member.packets);

        for (row, found) in whole.iter().map(|&place| &member.packets[place]).enumerate() {
            let Some(exponent) = found.exponent else { continue };
            let slice = RecoverySlice {
                exponent: (exponent % PERIOD as u32) as u16,
                member: index,
                offset: found.bytes.start + RECOVERY_HEAD_LEN as u64,
                is_intact: hashes[row] == found.hash,
            };
            if best.get(&slice.exponent).is_none_or(|other| slice.is_intact && !other.is_intact) {
                best.insert(slice.exponent, slice);
            }
        }
    }
    Ok(best.into_values().collect())
}

/// Puts right the exponents of a file's damaged recovery slices. Writers count them up, so each
/// neighbour has a guess; the one that most make, and that is a few bits from the stored one, wins.
fn number(packets: &mut [Found]) {
    let mut slices = Vec::from_iter(packets.iter_mut().filter(|found| found.exponent.is_some()));
    let stored = Vec::from_iter(slices.iter().filter_map(|found| found.exponent));
    for (index, found) in slices.iter_mut().enumerate().filter(|(_, found)| !found.is_intact) {
        let near = index.saturating_sub(NEIGHBOURS)..stored.len().min(index + NEIGHBOURS + 1);
        let guess =
            |other: usize| stored[other].wrapping_add(index as u32).wrapping_sub(other as u32);
        let guesses = Vec::from_iter(near.map(guess));
        let votes = |guess: &u32| guesses.iter().filter(|other| *other == guess).count();
        let own = stored[index];
        let is_likely = |guess: &u32| {
            let is_close = (guess ^ own).count_ones() <= 2;
            *guess < PERIOD as u32 && (*guess == own || votes(&own) == 1 && is_close)
        };
        let likely = guesses.iter().copied().filter(is_likely);
        found.exponent = likely.max_by_key(|guess| (votes(guess), *guess == own));
    }
}

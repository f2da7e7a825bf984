//! Recognises a file that was renamed and has rotted too. Its hash cannot tell, but a rename and rot
//! both keep its time, and rot leaves most of its sectors.

use std::collections::HashMap;
use std::ffi::OsStr;

use super::Sidecar;
use super::clock::Clock;
use super::format::{Entry, checks};
use crate::files::{Content, Cursor, Found, Stored, Time, Tree};

/// Entries that are compared with one file for each clue. More only share it by design.
const TRIES: usize = 16;

/// Sectors of a file that are compared with those of an entry.
const SAMPLES: usize = 8;

/// A time zone shifts a time by a multiple of this many seconds, and rounding by at most two.
const ZONE_STEP: i64 = 900;

/// An entry whose content is not at its path.
#[derive(Clone, Copy)]
pub(super) struct Displaced<'a> {
    pub entry: &'a Entry,
    /// The time of a file that has its content, if there is one.
    pub twin: Option<Time>,
}

/// Something that a file may have kept of an entry.
#[derive(PartialEq, Eq, Hash)]
enum Clue<'a> {
    Name(Option<&'a OsStr>),
    Second(i64),
    LenAndTime(u64, i64),
    Len(u64),
}

/// Pairs entries with files whose content is unknown, each at most once.
///
/// A file must show no edit, and have one of the entry's sectors. If the entry's content is nowhere,
/// it is enough to have its length, or to be empty under its name.
pub(super) fn rotten_renames(
    (sidecar, tree): (&Sidecar, &Tree),
    clock: &Clock,
    displaced: &[Displaced],
    files: &[&Found],
) -> Vec<(usize, usize)> {
    let mut by_clue = HashMap::<_, Vec<_>>::new();
    let all = displaced.iter().enumerate().rev().filter(|(_, it)| it.entry.len > 0);
    for (number, Displaced { entry, .. }) in all {
        for clue in clues(entry.path.file_name(), entry.len, entry.time, &[0]) {
            by_clue.entry(clue).or_default().push(number);
        }
    }
    // A folder that was copied and then deleted has new times, which its intact files show.
    let twins = displaced.iter().filter_map(|it| Some((it.entry, it.twin?)));
    let clock_of_twins = Clock::new(twins, displaced.iter().map(|it| it.entry));

    let mut is_paired = vec![false; displaced.len()];
    let mut cursor = tree.cursor();
    let mut pairs = Vec::new();
    for (file, &found) in files.iter().enumerate() {
        let Found { path, stat } = found;
        let mut candidates = Vec::new();
        for clue in clues(path.file_name(), stat.len, stat.time, &[0, -1, 1, -2, 2]) {
            let Some(numbers) = by_clue.get_mut(&clue) else { continue };
            while numbers.pop_if(|number| is_paired[*number]).is_some() {}
            candidates.extend(numbers.iter().rev().take(TRIES).map(|&it| (it, displaced[it])));
        }
        // A file that has grown under a new name is an edit, or was never this one.
        candidates.retain(|(number, Displaced { entry, .. })| {
            !is_paired[*number] && entry.path != *path && stat.len <= entry.len
        });
        let is_unedited =
            |clock: &Clock, entry: &Entry| clock.shows_no_edit(entry, stat.time, stat.len);
        let is_alike = |(_, it): &&(usize, Displaced<'_>)| {
            (is_unedited(clock, it.entry) || is_unedited(&clock_of_twins, it.entry))
                && shares_a_sector(sidecar, &mut cursor, it.entry, found)
        };
        let is_last_trace = |(_, it): &&(usize, Displaced<'_>)| {
            let is_emptied = stat.len == 0 && it.entry.path.file_name() == path.file_name();
            it.twin.is_none()
                && is_unedited(clock, it.entry)
                && (stat.len == it.entry.len || is_emptied)
        };
        let paired = candidates.iter().find(is_alike).or(candidates.iter().find(is_last_trace));
        if let Some(&(number, _)) = paired {
            is_paired[number] = true;
            pairs.push((number, file));
        }
    }
    pairs
}

/// The surest first. `roundings` are the seconds by which the time may be off.
fn clues<'a>(name: Option<&'a OsStr>, len: u64, time: Time, roundings: &[i64]) -> Vec<Clue<'a>> {
    let second = time.seconds();
    let rounded = |by: &i64| Clue::LenAndTime(len, (second % ZONE_STEP + by).rem_euclid(ZONE_STEP));
    let others = [Clue::Name(name), Clue::Second(second), Clue::Len(len)];
    roundings.iter().map(rounded).chain(others).collect()
}

/// Whether some sector of the entry, other than a blank one, is in its place in the file.
fn shares_a_sector(sidecar: &Sidecar, cursor: &mut Cursor, entry: &Entry, found: &Found) -> bool {
    let segment = &sidecar.segments[entry.segment];
    let shape = &segment.shape;
    let sectors = shape.within(entry.start..entry.start + found.stat.len);
    let Ok(file) = Stored::open(cursor, &found.path) else { return false };
    let mut bytes = vec![0; shape.sector_len];
    sectors.clone().step_by(sectors.len().div_ceil(SAMPLES).max(1)).any(|sector| {
        file.read_at(shape.start(sector) - entry.start, &mut bytes).is_ok()
            && bytes.iter().any(|&byte| byte != bytes[0])
            && segment.checks().get(sector) == Some(&checks::check(&bytes))
    })
}

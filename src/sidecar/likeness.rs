//! Recognises a file that was renamed and has rotted too. Its hash cannot tell, but a rename and rot
//! both keep its time, and rot leaves most of its sectors.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;

use super::clock::{Clock, ZONE_STEP};
use super::format::{Entry, Segment, checks};
use crate::files::{Content, Found, Stored, Time, Tree, is_blank};

/// Entries that are compared for each kind of clue: with all files together, and with each at least.
/// The pieces of a split archive can all have one length and one time.
const TRIES_IN_ALL: usize = 1 << 14;
const FEWEST_TRIES: usize = 16;

/// The most zeros by which a file system or a rescue tool pads a file.
const MOST_PADDING: u64 = 64 << 10;

/// Sectors of a file that are compared with those of an entry.
const SAMPLES: usize = 8;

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
    (segments, tree): (&[Segment], &Tree),
    clock: &Clock,
    displaced: &[Displaced],
    files: &[&Found],
) -> Vec<(usize, usize)> {
    let mut by_clue = HashMap::<_, Vec<_>>::new();
    let mut all = Vec::from_iter(displaced.iter().enumerate().filter(|(_, it)| it.entry.len > 0));
    // The last in each list are tried first, and those are the ones whose content is nowhere.
    all.sort_by_key(|(_, it)| it.twin.is_some());
    for (number, Displaced { entry, .. }) in all.into_iter().rev() {
        for clue in clues(entry.path.file_name(), entry.len, entry.time, &[0]) {
            by_clue.entry(clue).or_default().push(number);
        }
    }
    // A folder that was copied and then deleted has new times, which its intact files show.
    let twins = displaced.iter().filter_map(|it| Some((it.entry, it.twin?)));
    let clock_of_twins = Clock::new(twins, displaced.iter().map(|it| it.entry));

    let tries = (TRIES_IN_ALL / files.len().max(1)).max(FEWEST_TRIES);
    let mut is_paired = vec![false; displaced.len()];
    let mut cursor = tree.cursor();
    let mut pairs = Vec::new();
    for (file, &found) in files.iter().enumerate() {
        let Found { path, stat } = found;
        let mut candidates = Vec::new();
        for clue in clues(path.file_name(), stat.len, stat.time, &[0, -1, 1, -2, 2]) {
            let Some(numbers) = by_clue.get_mut(&clue) else { continue };
            while numbers.pop_if(|number| is_paired[*number]).is_some() {}
            candidates.extend(numbers.iter().rev().take(tries).map(|&it| (it, displaced[it])));
        }
        // Several clues can lead to one entry, and comparing it takes reads.
        let mut seen = HashSet::new();
        candidates.retain(|&(number, it)| {
            !is_paired[number] && it.entry.path != *path && seen.insert(number)
        });
        if candidates.is_empty() {
            continue;
        }
        let stored = Stored::open(&mut cursor, path).ok();
        let is_unedited =
            |clock: &Clock, entry: &Entry| clock.shows_no_edit(entry, stat.time, stat.len);
        let is_alike = |(_, it): &&(usize, Displaced<'_>)| {
            (is_unedited(clock, it.entry) || is_unedited(&clock_of_twins, it.entry))
                && stored.as_ref().is_some_and(|file| {
                    !is_longer(it.entry, file) && shares_a_sector(segments, it.entry, file)
                })
        };
        let is_last_trace = |(_, it): &&(usize, Displaced<'_>)| {
            let has_name = it.entry.path.file_name() == path.file_name();
            let has_len = stat.len == it.entry.len;
            let is_copy = has_name && has_len && is_unedited(&clock_of_twins, it.entry);
            let is_moved = (has_len || (has_name && stat.len == 0)) && is_unedited(clock, it.entry);
            let mut was_edited_in_place = || {
                Stored::open(&mut cursor, &it.entry.path)
                    .is_ok_and(|file| shares_a_sector(segments, it.entry, &file))
            };
            it.twin.is_none() && (is_copy || is_moved) && !was_edited_in_place()
        };
        let paired =
            candidates.iter().find(is_alike).or_else(|| candidates.iter().find(is_last_trace));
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

/// Whether the file has gained more than zeros. Under a new name, it is then an edit or a stranger.
fn is_longer(entry: &Entry, file: &Stored) -> bool {
    let mut gained = Vec::new();
    file.size() > entry.len
        && (file.size() - entry.len > MOST_PADDING
            || file.read_range(entry.len..file.size(), &mut gained).is_err()
            || !is_blank(&gained, 0))
}

/// Whether some sector of the entry, other than a blank one, is in its place in the file, counted
/// from either end.
fn shares_a_sector(segments: &[Segment], entry: &Entry, file: &Stored) -> bool {
    let segment = &segments[entry.segment];
    let shape = &segment.shape;
    let len = file.size().min(entry.len);
    let mut starts = vec![entry.start, entry.start + entry.len - len];
    starts.dedup();
    let mut bytes = vec![0; shape.sector_len];
    starts.into_iter().any(|start| {
        let sectors = shape.within(start..start + len);
        sectors.clone().step_by(sectors.len().div_ceil(SAMPLES).max(1)).any(|sector| {
            file.read_at(shape.start(sector) - start, &mut bytes).is_ok()
                && !is_blank(&bytes, bytes[0])
                && segment.checks().get(sector) == Some(&checks::check(&bytes))
        })
    })
}

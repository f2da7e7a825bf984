//! Recognises a file that was renamed and has rotted too. Its hash cannot tell, but a rename and rot
//! both keep its time.

use std::collections::HashMap;

use super::Sidecar;
use super::clock::Clock;
use super::format::{Entry, checks};
use crate::files::{Content, Cursor, Found, Stored, Tree};

/// Entries that are compared with one file. More only share a length or a time by design.
const TRIES: usize = 16;

/// Pairs entries whose content is nowhere with files whose content is unknown, each at most once.
/// A file must show no edit, and have the entry's length or else its first whole sector.
pub(super) fn rotten_renames(
    (sidecar, tree): (&Sidecar, &Tree),
    clock: &Clock,
    entries: &[&Entry],
    files: &[&Found],
) -> Vec<(usize, usize)> {
    let mut by_len = HashMap::<_, Vec<_>>::new();
    let mut by_second = HashMap::<_, Vec<_>>::new();
    for (number, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.len > 0) {
        by_len.entry(entry.len).or_default().push(number);
        by_second.entry(entry.time.seconds()).or_default().push(number);
    }
    let mut is_paired = vec![false; entries.len()];
    let mut cursor = tree.cursor();
    let mut pairs = Vec::new();
    for (file, found) in files.iter().enumerate() {
        let same_len = by_len.get(&found.stat.len).into_iter().flatten();
        let same_second = by_second.get(&found.stat.time.seconds()).into_iter().flatten();
        let is_unedited = |&&number: &&usize| {
            let entry = entries[number];
            !is_paired[number]
                && entry.path != found.path
                && clock.shows_no_edit(entry, found.stat.time, found.stat.len)
        };
        let mut others = same_second.filter(is_unedited).take(TRIES);
        let paired = same_len.into_iter().find(is_unedited).or_else(|| {
            others.find(|&&number| starts_alike(sidecar, &mut cursor, entries[number], found))
        });
        if let Some(&number) = paired {
            is_paired[number] = true;
            pairs.push((number, file));
        }
    }
    pairs
}

fn starts_alike(sidecar: &Sidecar, cursor: &mut Cursor, entry: &Entry, found: &Found) -> bool {
    let segment = &sidecar.segments[entry.segment];
    let shape = &segment.shape;
    let Some(sector) =
        shape.within(entry.start..entry.start + entry.len.min(found.stat.len)).next()
    else {
        return false;
    };
    let mut bytes = vec![0; shape.sector_len];
    let offset = shape.start(sector) - entry.start;
    let read = Stored::open(cursor, &found.path).and_then(|file| file.read_at(offset, &mut bytes));
    // A file that has grown under a new name is an edit, or was never this one.
    read.is_ok()
        && found.stat.len < entry.len
        && segment.checks().get(sector) == Some(&checks::check(&bytes))
}

//! Tells from a changed file's modification time whether someone wrote to it.
//!
//! A time also changes without an edit: a file system or an archive rounds it, a time zone shifts
//! it, or a plain copy replaces it. The intact files show which of these has happened.

use std::collections::{HashMap, HashSet};

use super::format::Entry;
use crate::files::Time;

const MILLISECOND: i128 = 1_000_000;
const SECOND: i128 = 1000 * MILLISECOND;

/// The steps in which file systems and archives keep time, in nanoseconds: NTFS, exFAT and FAT
/// among them.
const GRIDS: [i128; 7] = [1, 100, 1000, MILLISECOND, 10 * MILLISECOND, SECOND, 2 * SECOND];

/// Time zones differ from UTC by a multiple of this many seconds, and by at most 14 hours.
pub(super) const ZONE_STEP: i64 = 900;
const QUARTER_HOUR: i128 = ZONE_STEP as i128 * SECOND;
const MOST_QUARTERS: i128 = 14 * 4;

/// Two intact files belong to one run of copying if their times are this close, and a microsecond
/// for each byte of the later one.
const LONGEST_PAUSE: i128 = 60 * SECOND;

pub(super) struct Clock {
    /// The shifts that intact files show, in quarters of an hour.
    zones: HashSet<i128>,
    has_intact_files: bool,
    /// The first and the last time of each run of copying that took most of the files, or
    /// most of those in a folder.
    copies: Vec<(i128, i128)>,
    /// How far the first or last file of such a run may lie from the intact ones, its length aside.
    slack: i128,
}

impl Clock {
    /// Takes each intact file with its present time, and all the files that are present.
    pub fn new<'a>(
        intact: impl Iterator<Item = (&'a Entry, Time)>,
        present: impl Iterator<Item = &'a Entry>,
    ) -> Self {
        let mut clock =
            Self { zones: HashSet::new(), has_intact_files: false, copies: Vec::new(), slack: 0 };
        let mut copied = Vec::new();
        for (entry, now) in intact {
            clock.has_intact_files = true;
            match zone_shift(entry.time, now) {
                Some(quarters) => drop(clock.zones.insert(quarters)),
                None => copied.push((entry, now)),
            }
        }
        // A few files were just touched, perhaps by the very program that edited the others.
        let mut counts = HashMap::<_, [usize; 2]>::new();
        present.for_each(|entry| counts.entry(entry.path.parent()).or_default()[0] += 1);
        copied.iter().for_each(|(entry, _)| counts.entry(entry.path.parent()).or_default()[1] += 1);
        if 2 * copied.len() < counts.values().map(|[present, _]| present).sum() {
            let is_most = |[present, copied]: [usize; 2]| copied >= 2 && 2 * copied > present;
            copied.retain(|(entry, _)| is_most(counts[&entry.path.parent()]));
        }
        let mut copied: Vec<_> =
            copied.iter().map(|(it, now)| (now.nanos(), i128::from(it.len))).collect();
        copied.sort_unstable();
        let runs = copied.chunk_by(|(a, _), (b, len)| b - a <= LONGEST_PAUSE + 1000 * len);
        clock.copies = runs.map(|run| (run[0].0, run[run.len() - 1].0)).collect();
        let mut pauses: Vec<_> = copied.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        pauses.sort_unstable();
        let usual_pause = pauses.get(pauses.len() / 2).map_or(0, |&pause| pause.min(SECOND));
        let is_grid = |grid: &i128| copied.iter().all(|(time, _)| time % grid == 0);
        let grid = GRIDS.into_iter().rfind(is_grid).unwrap_or(1);
        clock.slack = 4 * usual_pause + grid + 20 * MILLISECOND;
        clock
    }

    /// Whether a file that now has this time and length can have them without having been written to.
    pub fn shows_no_edit(&self, entry: &Entry, now: Time, len: u64) -> bool {
        let is_shifted = zone_shift(entry.time, now).is_some_and(|quarters| {
            quarters == 0
                || self.zones.contains(&quarters)
                || (!self.has_intact_files && quarters % 4 == 0)
        });
        // Copying takes up to 50 ns a byte. A copy may be cut short, but only an edit grows.
        let slack = if len <= entry.len { self.slack + 50 * i128::from(len) } else { 0 };
        let next = self.copies.partition_point(|&(_, last)| last + slack < now.nanos());
        is_shifted || self.copies.get(next).is_some_and(|&(first, _)| first - slack <= now.nanos())
    }
}

/// The quarters of an hour by which `now` is `recorded`, shifted and then rounded up or down.
fn zone_shift(recorded: Time, now: Time) -> Option<i128> {
    let quarters = (now.nanos() - recorded.nanos() + QUARTER_HOUR / 2).div_euclid(QUARTER_HOUR);
    let shifted = recorded.nanos() + quarters * QUARTER_HOUR;
    let is_rounded = |grid: &i128| now.nanos() % grid == 0 && (now.nanos() - shifted).abs() < *grid;
    (quarters.abs() <= MOST_QUARTERS && GRIDS.iter().any(is_rounded)).then_some(quarters)
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: i64 = 1_500_000_001;

    fn entry() -> Entry {
        Entry { time: Time::from_parts(START, 123_456_789), len: 1000, ..Entry::default() }
    }

    /// Judges a file among intact ones. Times are seconds after `START`, and milliseconds.
    fn is_rot(intact: &[(i64, u32)], present: usize, (seconds, millis): (i64, u32)) -> bool {
        let time = |seconds, millis: u32| match millis {
            123 => Time::from_parts(START + seconds, 123_456_789),
            _ => Time::from_parts(START + seconds, millis * 1_000_000),
        };
        let entry = entry();
        let clock = Clock::new(
            intact.iter().map(|&(s, ms)| (&entry, time(s, ms))),
            std::iter::repeat_n(&entry, present),
        );
        clock.shows_no_edit(&entry, time(seconds, millis), entry.len)
    }

    #[test]
    fn rounding_is_no_edit() {
        for now in [(0, 123), (0, 120), (0, 130), (0, 0), (1, 0), (-1, 0)] {
            assert!(is_rot(&[(0, 123)], 2, now), "{now:?}");
        }
        for now in [(0, 140), (0, 500), (2, 0), (3, 0), (1, 123)] {
            assert!(!is_rot(&[(0, 123)], 2, now), "{now:?}");
        }
    }

    #[test]
    fn a_time_zone_counts_unless_the_intact_files_deny_it() {
        assert!(is_rot(&[], 1, (3600, 123)) && is_rot(&[], 1, (-7199, 0)));
        assert!(is_rot(&[(0, 123), (19_800, 123)], 3, (19_800, 123)));
        assert!(!is_rot(&[(0, 123)], 2, (3600, 123)) && !is_rot(&[], 1, (86_400, 123)));
    }

    #[test]
    fn a_copy_counts_if_most_files_show_it() {
        let copied = [(50_000, 7), (50_000, 17), (50_009, 27), (50_009, 37), (90_001, 1)];
        for now in [(50_000, 1), (50_004, 1), (50_009, 47)] {
            assert!(is_rot(&copied, 6, now) && !is_rot(&copied, 11, now), "{now:?}");
        }
        assert!(!is_rot(&copied, 6, (50_020, 1)) && !is_rot(&copied, 6, (70_000, 1)));
    }
}

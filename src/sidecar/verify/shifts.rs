//! Where the sectors of a file are now, and guesses at those that cannot be recognised.

use std::ops::Range;

use super::search::Search;
use crate::files::{Content, Error};
use crate::sidecar::format::checks::{self, Check};
use crate::sidecar::format::{Entry, Segment};
use crate::sidecar::progress::Meter;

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

    /// Cuts some bytes where the shift changes.
    pub fn pieces(&self, mut bytes: Range<u64>) -> impl Iterator<Item = (Range<u64>, i64)> {
        std::iter::from_fn(move || {
            let (shift, end) = self.at(bytes.start);
            let piece = bytes.start..end.min(bytes.end);
            bytes.start = piece.end;
            (!piece.is_empty()).then_some((piece, shift))
        })
    }

    fn set(&mut self, offset: u64, shift: i64) {
        if self.0.last().map_or(0, |&(_, last)| last) != shift {
            self.0.push((offset, shift));
        }
    }
}

/// The checks of a sector of zeros and of one of ones. Such sectors match in too many places to
/// tell of a shift, and need not be found at all, since their bytes are known.
pub(super) struct Blanks([(Check, u8); 2]);

impl Blanks {
    pub fn new(sector_len: usize) -> Self {
        Self([0, 0xff].map(|byte| (checks::check(&vec![byte; sector_len]), byte)))
    }

    /// The byte that fills the sector with this check, if it is blank.
    pub fn fill_of(&self, check: Check) -> Option<u8> {
        self.0.iter().find(|blank| blank.0 == check).map(|blank| blank.1)
    }
}

/// The whole sectors of one file, and where each was found.
pub(super) struct Places<'a> {
    checks: &'a [Check],
    sector_len: u64,
    /// The offset of the first whole sector.
    first: u64,
    /// The file's length when it was protected, and now.
    old_len: u64,
    len: u64,
    blanks: Blanks,
    shifts: Vec<Option<i64>>,
}

/// Which neighbour a sector that was not found goes with.
#[derive(Clone, Copy)]
enum Follow {
    Previous,
    Next,
}

impl<'a> Places<'a> {
    /// How many guesses [`guesses`](Self::guesses) makes.
    pub const GUESSES: usize = 5;

    /// `is_in_place` tells of a sector, by its number in the segment, that it is right where it is.
    pub fn search(
        file: &dyn Content,
        (entry, segment): (&Entry, &'a Segment),
        is_in_place: impl Fn(usize) -> bool,
        meter: &Meter,
    ) -> Result<Self, Error> {
        let shape = &segment.shape;
        let whole = shape.within(entry.bytes());
        let checks = segment.checks().get(whole.clone()).unwrap_or_default();
        let is_in_place =
            |sector: usize| sector < checks.len() && is_in_place(whole.start + sector);
        let first = shape.start(whole.start) - entry.start;
        let sector_len = shape.sector_len as u64;
        let blanks = Blanks::new(shape.sector_len);
        let is_blank = |sector: usize| blanks.fill_of(checks[sector]).is_some();

        let mut shifts: Vec<_> = (0..checks.len()).map(|it| is_in_place(it).then_some(0)).collect();
        let skip = |at: u64| {
            let here = (at.checked_sub(first)? / sector_len) as usize;
            let next = first + (here as u64 + 1) * sector_len;
            (is_in_place(here) && is_in_place(here + 1)).then_some(next)
        };
        let found = |sector: usize, at: u64| {
            if !is_blank(sector) {
                shifts[sector] = Some(at as i64 - (first + sector as u64 * sector_len) as i64);
            }
        };
        let is_wanted = |sector| !is_in_place(sector) && !is_blank(sector);
        Search::new(checks, shape.sector_len, is_wanted).run(file, meter, skip, found)?;
        Ok(Self { checks, sector_len, first, old_len: entry.len, len: file.size(), blanks, shifts })
    }

    fn bytes_of(&self, sector: usize) -> Range<u64> {
        let start = self.first + sector as u64 * self.sector_len;
        start..start + self.sector_len
    }

    /// The blank sectors that are not right where they are, each with the byte that fills it.
    pub fn blanks(&self) -> impl Iterator<Item = (Range<u64>, u8)> {
        let unplaced = (0..self.checks.len()).filter(|&sector| self.shifts[sector].is_none());
        unplaced.filter_map(|it| Some((self.bytes_of(it), self.blanks.fill_of(self.checks[it])?)))
    }

    /// The likeliest first. A sector that occurs once in the file is the best witness of a shift,
    /// but repetitive data has none. The last guess is that nothing has shifted, so that searching
    /// never makes the outcome worse.
    pub fn guesses(&self) -> [Shifts; Places::GUESSES] {
        let mut sorted = self.checks.to_vec();
        sorted.sort_unstable();
        let is_marked = |check: Check| self.blanks.fill_of(check).is_none();
        let is_unique = |check: Check| {
            let second = sorted.partition_point(|&other| other < check) + 1;
            is_marked(check) && sorted.get(second) != Some(&check)
        };
        [
            self.guess(Follow::Previous, &is_unique),
            self.guess(Follow::Next, &is_unique),
            self.guess(Follow::Previous, &is_marked),
            self.guess(Follow::Next, &is_marked),
            Shifts::default(),
        ]
    }

    /// The parts of the file that no protected byte accounts for, roughly.
    pub fn extra(&self) -> Vec<Range<u64>> {
        let is_marked = |check: Check| self.blanks.fill_of(check).is_none();
        let shifts = self.guess(Follow::Previous, &is_marked);
        let place = |at: u64, shift| at.saturating_add_signed(shift).min(self.len);
        let moved =
            |(bytes, shift): (Range<u64>, i64)| place(bytes.start, shift)..place(bytes.end, shift);
        let mut covered: Vec<_> = shifts.pieces(0..self.old_len).map(moved).collect();
        covered.sort_unstable_by_key(|part| part.start);
        let mut end = 0;
        let before = |part: Range<u64>| {
            let gap = end..part.start;
            end = end.max(part.end);
            gap
        };
        covered
            .into_iter()
            .chain(std::iter::once(self.len..self.len))
            .map(before)
            .filter(|it| !it.is_empty())
            .collect()
    }

    /// Sectors that were found keep their shift. The others take that of a neighbouring witness.
    fn guess(&self, follow: Follow, is_witness: &dyn Fn(Check) -> bool) -> Shifts {
        let count = self.checks.len();
        let witnesses = (0..count).filter_map(|sector| {
            Some((sector, self.shifts[sector].filter(|_| is_witness(self.checks[sector]))?))
        });
        let mut guess = Shifts::default();
        let mut previous = (0, 0);
        // The end of the file is a last witness.
        for (witness, shift) in witnesses.chain([(count, self.len as i64 - self.old_len as i64)]) {
            let (start, inherited) = match follow {
                Follow::Previous => previous,
                Follow::Next => (previous.0, shift),
            };
            if start == 0 {
                guess.set(0, inherited);
            }
            for sector in start..witness {
                guess.set(self.bytes_of(sector).start, self.shifts[sector].unwrap_or(inherited));
            }
            guess
                .set(self.bytes_of(witness).start, if witness < count { shift } else { inherited });
            previous = (witness + 1, shift);
        }
        guess
    }
}

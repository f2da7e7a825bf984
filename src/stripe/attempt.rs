//! The attempts at repairing a stripe: which rows each one erases, and in what order they run.
//!
//! An erasure costs one parity symbol and an unflagged error two, so a hint pays when it is right
//! more often than not. Each attempt works on the codewords that those before it left.

use std::ops::Range;

use super::tile::{Tile, pieces};
use super::{Holes, Layout, Row};

/// An order of attempts. A wrong hint can lead to a wrong codeword, which only the caller's hash
/// shows. [`Striper::repairs`](super::Striper::repairs) then offers the next plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plan {
    /// Believe the checksums.
    Checksums,
    /// Doubt them: look for errors in every row of every stripe.
    Errors,
    /// Erase holes first. With little parity to spare, a search for errors finds false ones.
    Holes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attempt {
    /// Erase every row whose checksum fails.
    Suspects,
    /// Erase only the rows that are missing or presumed.
    Locate,
    /// Erase also the parts of rows that are known to be bad.
    Holes,
    /// Erase also the long runs of this byte in suspect rows: disks blank to 0, and flash to 0xff.
    Blanks(u8),
    /// Erase only the absent rows and the holes, and so believe the presumed rows too.
    Presumed,
    /// Erase also the rows that were wrong in at least one in so many of the codewords solved.
    OftenWrong(usize),
}

impl Plan {
    pub(super) fn attempts(self) -> [Attempt; 8] {
        use Attempt::*;
        match self {
            Self::Checksums => [
                Suspects,
                Locate,
                Holes,
                Blanks(0),
                Blanks(0xff),
                OftenWrong(2),
                OftenWrong(8),
                Presumed,
            ],
            Self::Errors => [
                Locate,
                Suspects,
                Holes,
                Blanks(0),
                Blanks(0xff),
                OftenWrong(2),
                OftenWrong(8),
                Presumed,
            ],
            Self::Holes => [
                Holes,
                Blanks(0),
                Blanks(0xff),
                Suspects,
                OftenWrong(2),
                Locate,
                OftenWrong(8),
                Presumed,
            ],
        }
    }
}

/// Codewords and the rows to erase in them.
pub(super) type Job = (Range<usize>, Vec<usize>);

/// One stripe as it was received. Rows are numbered by their rank in the stripe.
pub(super) struct Received<'a> {
    pub layout: &'a Layout,
    pub rows: Vec<Option<&'a Row>>,
    /// The rows that are absent or presumed.
    pub missing: Vec<usize>,
}

impl<'a> Received<'a> {
    /// Codewords that share one pattern of holes. Fewer would waste the vector lanes.
    const SEGMENT: usize = 32;

    /// Parity that [`Attempt::OftenWrong`] leaves unused, to notice when its guess is wrong.
    const SPARE: usize = 2;

    pub fn new(layout: &'a Layout, stripe: usize, window: &'a [Option<Row>]) -> Self {
        let rows: Vec<_> = layout.members(stripe).map(|row| window[row].as_ref()).collect();
        let missing =
            (0..rows.len()).filter(|&rank| rows[rank].is_none_or(|row| row.presumed)).collect();
        Self { layout, rows, missing }
    }

    pub fn is_intact(&self, rank: usize) -> bool {
        self.rows[rank].is_some_and(|row| row.intact)
    }

    /// Loads these codewords into the tile and decodes them, with these ranks erased.
    pub fn decode(&self, tile: &mut Tile, columns: Range<usize>, erased: &[usize]) {
        tile.load(self.layout, columns, self.rows.iter().map(|row| row.map(|row| &row.bytes[..])));
        tile.correct(erased);
    }

    /// What an attempt tries on these codewords. It may overwrite the tile.
    pub fn jobs(&self, attempt: Attempt, columns: Range<usize>, tile: &mut Tile) -> Vec<Job> {
        // Where no hole explains why a row is only presumed, all of it is likely to be junk.
        let widened = |row: &Row, holes| {
            if row.presumed && holes == Holes::NONE { Holes::ALL } else { holes }
        };
        let mut jobs = match attempt {
            Attempt::Suspects => {
                vec![(columns, (0..self.rows.len()).filter(|&r| !self.is_intact(r)).collect())]
            }
            Attempt::Locate => vec![(columns, self.missing.clone())],
            Attempt::Holes => self.erasing_holes(columns, |row| widened(row, row.holes)),
            Attempt::Blanks(blank) => self.erasing_holes(columns, |row| {
                widened(row, row.holes.union(Holes::runs(&row.bytes, blank)))
            }),
            Attempt::Presumed if self.rows.iter().flatten().any(|row| row.presumed) => {
                self.erasing_holes(columns, |row| row.holes)
            }
            Attempt::Presumed => Vec::new(),
            Attempt::OftenWrong(one_in) => self.often_wrong(columns, one_in, tile),
        };
        jobs.retain(|(_, erased)| erased.len() <= self.layout.parity);
        jobs
    }

    /// Jobs that erase, in each run of codewords, the rows whose holes touch that run.
    fn erasing_holes(&self, columns: Range<usize>, holes_of: impl Fn(&Row) -> Holes) -> Vec<Job> {
        let holes = self.rows.iter().map(|row| match row {
            None => Holes::ALL,
            Some(row) if row.intact => Holes::NONE,
            Some(row) => holes_of(row),
        });
        let holed: Vec<_> = holes.enumerate().filter(|&(_, holes)| holes != Holes::NONE).collect();
        let mut jobs: Vec<Job> = Vec::new();
        let is_missing = |&(rank, holes): &(usize, Holes)| {
            holes == Holes::ALL && self.missing.binary_search(&rank).is_ok()
        };
        if holed.len() == self.missing.len() && holed.iter().all(is_missing) {
            return jobs;
        }
        for segment in pieces(columns, Self::SEGMENT) {
            let is_hit = |&&(rank, holes): &&(usize, Holes)| {
                let parts = self.layout.diagonal(rank, &segment);
                parts
                    .into_iter()
                    .any(|part| holes.meets(Holes::touching(part, self.layout.row_len)))
            };
            let erased: Vec<_> = holed.iter().filter(is_hit).map(|&(rank, _)| rank).collect();
            match jobs.last_mut() {
                Some((last, same)) if *same == erased => last.end = segment.end,
                _ => jobs.push((segment, erased)),
            }
        }
        jobs
    }

    /// Decodes once to see which rows the errors lie in, and returns a job that erases those.
    fn often_wrong(&self, columns: Range<usize>, one_in: usize, tile: &mut Tile) -> Vec<Job> {
        if self.missing.len() + Self::SPARE >= self.layout.parity {
            return Vec::new();
        }
        self.decode(tile, columns.clone(), &self.missing);
        let solved = tile.errors.iter().flatten().count();
        let mut differs = vec![0; columns.len()];
        let mut often_wrong = Vec::new();
        for (rank, row) in self.rows.iter().enumerate() {
            let Some(row) = row.filter(|row| tile.changed[rank] && !row.presumed) else { continue };
            differs.fill(0);
            tile.compare(self.layout, rank, &columns, &row.bytes, &mut differs);
            let wrong: usize = differs.iter().map(|&count| usize::from(count)).sum();
            if wrong >= 2 && wrong * one_in >= solved {
                often_wrong.push((wrong, rank));
            }
        }
        often_wrong.sort_unstable_by(|a, b| b.cmp(a));
        often_wrong.truncate(self.layout.parity - self.missing.len() - Self::SPARE);
        if often_wrong.is_empty() {
            return Vec::new();
        }
        let mut erased = self.missing.clone();
        erased.extend(often_wrong.iter().map(|&(_, rank)| rank));
        erased.sort_unstable();
        vec![(columns, erased)]
    }
}

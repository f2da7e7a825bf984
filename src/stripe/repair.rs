//! Runs the attempts on a window. The received rows are never changed, so that another plan can be
//! tried, and the caller can keep what was intact.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Mutex;

use bytes::Bytes;
use rayon::prelude::*;

use super::attempt::{Attempt, Plan, Received};
use super::new_rows::{NewRow, rewrite};
use super::tile::{Tile, tiles};
use super::{Holes, Layout, Row, Striper, lock};

/// Which stripes a repair decodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParityCheck {
    /// A stripe whose rows all have the right checksum is taken as it is.
    DamagedStripes,
    /// The parity of every stripe is compared with its data.
    AllStripes,
}

/// The outcome of [`Striper::repair`].
pub(crate) struct Repair {
    /// The best guess at each data row, and `None` where there is nothing to go on.
    pub data: Vec<Option<Bytes>>,
    /// For each stripe: it was solved, with less than one chance in 2^32 of a wrong codeword.
    pub sure: Vec<bool>,
    /// The parity symbols left unused in the worst codeword; `None` if any codeword failed.
    pub margin: Option<usize>,
    /// Wrong symbols in rows that were present.
    pub corrected: u64,
}

/// How decoding went for some codewords of a stripe.
#[derive(Clone, Copy)]
struct Tally {
    solved: bool,
    sure: bool,
    /// The most parity symbols that a codeword needed.
    parity_used: usize,
    corrected: u64,
}

impl Tally {
    const CLEAN: Self = Self { solved: true, sure: true, parity_used: 0, corrected: 0 };

    fn and(self, other: Self) -> Self {
        Self {
            solved: self.solved && other.solved,
            sure: self.sure && other.sure,
            parity_used: self.parity_used.max(other.parity_used),
            corrected: self.corrected + other.corrected,
        }
    }
}

/// The new data rows of a stripe, by rank. Each has a lock of its own, so tiles seldom wait.
type NewRows<'a, 'b> = [&'a Mutex<NewRow<'b>>];

impl Striper {
    /// The best guess at the data rows of a window, believing the checksums.
    pub fn repair(&self, layout: &Layout, rows: &[Option<Row>], check: ParityCheck) -> Repair {
        self.repair_by(Plan::Checksums, layout, rows, check)
    }

    /// Guesses at the data rows of a window, the likeliest first. Each is computed only when it is
    /// asked for: the caller stops at the first that its hash confirms.
    ///
    /// The last guesses ignore the rows' holes, so that wrong holes are no worse than none.
    pub fn repairs<'a>(
        &'a self,
        layout: &'a Layout,
        rows: &'a [Option<Row>],
    ) -> impl Iterator<Item = Repair> + 'a {
        let without_holes = std::iter::once_with(move || {
            let has_holes =
                rows.iter().flatten().any(|row| !row.intact && row.holes != Holes::NONE);
            let clear =
                |row: &Option<Row>| row.clone().map(|row| Row { holes: Holes::NONE, ..row });
            has_holes.then(|| self.repairs_by_each_plan(layout, rows.iter().map(clear).collect()))
        });
        self.repairs_by_each_plan(layout, rows.into()).chain(without_holes.flatten().flatten())
    }

    fn repairs_by_each_plan<'a>(
        &'a self,
        layout: &'a Layout,
        rows: Cow<'a, [Option<Row>]>,
    ) -> impl Iterator<Item = Repair> + 'a {
        let mut plans = [Plan::Checksums, Plan::Errors, Plan::Holes].into_iter();
        let mut is_hopeless = false;
        std::iter::from_fn(move || {
            let plan = plans.next().filter(|_| !is_hopeless)?;
            let is_first = plan == Plan::Checksums;
            let check =
                if is_first { ParityCheck::DamagedStripes } else { ParityCheck::AllStripes };
            let repair = self.repair_by(plan, layout, &rows, check);
            // Every plan has the same attempts, so none solves a codeword that the first could not.
            is_hopeless = is_first && repair.margin.is_none();
            Some(repair)
        })
    }

    fn repair_by(
        &self,
        plan: Plan,
        layout: &Layout,
        rows: &[Option<Row>],
        check: ParityCheck,
    ) -> Repair {
        debug_assert_eq!(rows.len(), layout.rows());
        let mut stripes = Vec::new();
        let data = rewrite(&self.arena, layout, rows, |new| {
            stripes.par_extend((0..layout.stripes).into_par_iter().with_max_len(1).map(|stripe| {
                let new: Vec<_> = new.iter().skip(stripe).step_by(layout.stripes).collect();
                self.repair_stripe(&Received::new(layout, stripe, rows), plan, check, &new)
            }));
        });
        let margins = stripes.iter().map(|s| s.solved.then(|| layout.parity - s.parity_used));
        Repair {
            data,
            margin: margins.min().flatten(),
            sure: stripes.iter().map(|stripe| stripe.solved && stripe.sure).collect(),
            corrected: stripes.iter().map(|stripe| stripe.corrected).sum(),
        }
    }

    fn repair_stripe(
        &self,
        stripe: &Received,
        plan: Plan,
        check: ParityCheck,
        new: &NewRows,
    ) -> Tally {
        let layout = stripe.layout;
        if stripe.rows.iter().filter(|row| row.is_none()).count() > layout.parity {
            return Tally { solved: false, ..Tally::CLEAN };
        }
        let is_clean = (0..stripe.rows.len()).all(|rank| stripe.is_intact(rank));
        if is_clean && check == ParityCheck::DamagedStripes {
            return Tally::CLEAN;
        }
        let repair =
            |columns| self.tiles.lend(|tile| repair_tile(stripe, plan, columns, tile, new));
        let tallies = tiles(layout, 0..layout.columns()).into_par_iter().map(repair);
        tallies.reduce(|| Tally::CLEAN, Tally::and)
    }
}

fn repair_tile(
    stripe: &Received,
    plan: Plan,
    columns: Range<usize>,
    tile: &mut Tile,
    new: &NewRows,
) -> Tally {
    let mut tally = Tally::CLEAN;
    let mut pending = vec![true; columns.len()];
    for attempt in plan.attempts() {
        for (part, erased) in stripe.jobs(attempt, columns.clone(), tile) {
            let pending = &mut pending[part.start - columns.start..part.end - columns.start];
            if !pending.contains(&true) {
                continue;
            }
            stripe.decode(tile, part.clone(), &erased);
            let runs = newly_solved(pending, &tile.errors, part.start);
            if !runs.is_empty() {
                let solved =
                    SolvedColumns { stripe, tile, first: part.start, erased: &erased, runs };
                solved.store(new);
                tally = tally.and(solved.tally(attempt));
            }
        }
        if !pending.contains(&true) {
            return tally;
        }
    }
    Tally { solved: false, ..tally }
}

/// Clears the pending codewords that were solved, and returns them as runs.
fn newly_solved(pending: &mut [bool], errors: &[Option<u16>], first: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (column, (pending, errors)) in (first..).zip(pending.iter_mut().zip(errors)) {
        if *pending && errors.is_some() {
            *pending = false;
            match runs.last_mut() {
                Some(run) if run.end == column => run.end += 1,
                _ => runs.push(column..column + 1),
            }
        }
    }
    runs
}

/// The codewords that one job solved.
struct SolvedColumns<'a> {
    stripe: &'a Received<'a>,
    tile: &'a Tile,
    /// The tile's first codeword.
    first: usize,
    erased: &'a [usize],
    runs: Vec<Range<usize>>,
}

impl SolvedColumns<'_> {
    /// Copies their symbols to the data rows that were erased or corrected.
    fn store(&self, new: &NewRows) {
        let layout = self.stripe.layout;
        let mut touched = self.tile.changed.clone();
        self.erased.iter().for_each(|&rank| touched[rank] = true);
        let is_whole_row = self.runs[0].len() == layout.columns();
        for (rank, row) in new.iter().enumerate().filter(|(rank, _)| touched[*rank]) {
            let mut row = lock(row);
            let bytes = row.bytes(|bytes| match self.stripe.rows[rank] {
                _ if is_whole_row => {}
                Some(received) => bytes.copy_from_slice(&received.bytes),
                None => bytes.fill(0),
            });
            self.runs.iter().for_each(|run| self.tile.store(layout, rank, run, bytes));
        }
    }

    fn tally(&self, attempt: Attempt) -> Tally {
        let stripe = self.stripe;
        let layout = stripe.layout;
        let mut corrected = 0;
        let mut most_errors = 0;
        let mut most_wrong = 0;
        for run in &self.runs {
            let errors = &self.tile.errors[run.start - self.first..run.end - self.first];
            let mut wrong: Vec<u16> = errors.iter().map(|errors| errors.unwrap_or(0)).collect();
            most_errors = wrong.iter().copied().fold(most_errors, u16::max);
            for &rank in self.erased {
                if let Some(row) = stripe.rows[rank].filter(|row| !row.presumed) {
                    self.tile.compare(layout, rank, run, &row.bytes, &mut wrong);
                }
            }
            most_wrong = wrong.iter().copied().fold(most_wrong, u16::max);
            corrected += wrong.iter().map(|&count| u64::from(count)).sum::<u64>();
        }
        // Erasing a row for one flipped bit overstates the damage, so take the cheaper account.
        let as_erased = self.erased.len() + 2 * usize::from(most_errors);
        let as_located = stripe.missing.len() + 2 * usize::from(most_wrong);
        let from_intact_rows = attempt == Attempt::Suspects && most_errors == 0;
        let sure = from_intact_rows || self.log2_chance_of_miscorrection(most_errors) < -32.0;
        Tally { solved: true, sure, parity_used: as_erased.min(as_located), corrected }
    }

    /// The share of all words that lie within `errors` symbols of a codeword, given the erasures.
    fn log2_chance_of_miscorrection(&self, errors: u16) -> f64 {
        let layout = self.stripe.layout;
        let places = (self.stripe.rows.len() - self.erased.len()) as f64;
        let patterns: f64 = (1..=errors).map(|i| (places / f64::from(i)).log2()).sum();
        let spare = layout.parity - self.erased.len() - usize::from(errors);
        patterns - spare as f64 * f64::from(layout.degree)
    }
}

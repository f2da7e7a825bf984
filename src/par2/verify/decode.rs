//! Works out the slices that no file holds.
//!
//! If they are no more than the recovery slices, they are solved for as erasures, as any PAR2 program
//! does. Otherwise the wrong words in their damaged versions are located, and those that then pass
//! their hash leave fewer to solve for.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::patches::Patches;
use super::slices::{Origin, Slices};
use super::sources::Spot;
use super::survey::Survey;
use super::syndromes::Recovery;
use crate::code::par2::{Locator, Outliers, Solver, Trust, Unsolvable};
use crate::files;
use crate::par2::Error;
use crate::par2::read::RecoverySlice;
use crate::sidecar::Pass;
use crate::stripe::lock;

/// The wrong words that a thread gathers before it stores them, and the bytes that it decodes
/// between two looks at that.
const MOST_GATHERED: usize = 1 << 18;
const LOCATED_AT_ONCE: usize = 2048;

/// Locating is given up once this many columns have failed, if nine in ten have.
const HOPELESS_COLUMNS: usize = 4096;

/// How far to go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Far enough to know what can be recovered.
    Verdict,
    /// To the bytes.
    Bytes,
}

pub struct Decoder<'a> {
    pub recovery: &'a Recovery<'a>,
    pub depth: Depth,
}

/// What came of decoding.
pub struct Decoded {
    /// Whether intact recovery slices alone determine the unknown slices.
    pub is_ordinary: bool,
    /// Whether every slice can be had, though the depth may have left some unconfirmed.
    pub is_complete: bool,
}

impl Decoder<'_> {
    pub fn run(&self, survey: &mut Survey) -> Result<Decoded, Error> {
        let guesses = survey.guesses();
        let slices = &mut survey.slices;
        let unknown = slices.unknown();
        let is_ordinary = unknown.is_empty() || self.intact_solver(&unknown)?.is_some();
        let mut is_complete = is_ordinary && self.depth == Depth::Verdict || self.solve(slices)?;
        for guess in &guesses {
            if !is_complete && self.locate(slices, guess)? {
                is_complete = self.solve(slices)?;
            }
        }
        // What is left of a lost slice is the best version of it.
        for slice in slices.unknown() {
            slices.origins[slice] = guesses[0][slice].map_or(Origin::Nowhere, Origin::Source);
        }
        Ok(Decoded { is_ordinary, is_complete })
    }

    fn intact_solver(
        &self,
        unknown: &[usize],
    ) -> Result<Option<(Solver, Vec<&RecoverySlice>)>, Error> {
        self.solver(unknown, self.recovery.slices.iter().filter(|slice| slice.is_intact).collect())
    }

    /// `None` if these recovery slices do not determine the unknown ones.
    fn solver<'a>(
        &self,
        unknown: &[usize],
        offered: Vec<&'a RecoverySlice>,
    ) -> Result<Option<(Solver, Vec<&'a RecoverySlice>)>, Error> {
        let exponents = Vec::from_iter(offered.iter().map(|slice| slice.exponent));
        match Solver::new(&self.recovery.code, unknown, &exponents) {
            Ok(solver) => Ok(Some((solver, offered))),
            Err(Unsolvable::TooFewEquations) => Ok(None),
            Err(Unsolvable::TooManyGaps) => Err(Error::TooManyGaps),
        }
    }

    /// The most recovery slices whose exponents are consecutive.
    fn longest_run(&self) -> Vec<&RecoverySlice> {
        let runs = self.recovery.slices.chunk_by(|a, b| a.exponent + 1 == b.exponent);
        runs.max_by_key(|run| run.len()).unwrap_or_default().iter().collect()
    }

    /// Solves for all unknown slices, and returns whether they are confirmed.
    fn solve(&self, slices: &mut Slices) -> Result<bool, Error> {
        let mut has_lied = false;
        if !slices.unknown().is_empty()
            && let Some((solver, offered)) = self.intact_solver(&slices.unknown())?
        {
            self.rebuild(slices, &solver, &offered, None)?;
            has_lied = true;
        }
        let unknown = slices.unknown();
        let run = self.longest_run();
        if unknown.is_empty() {
            return Ok(true);
        } else if run.len() > unknown.len() {
            // A slice can pass its hash and yet be wrong, if its writer was.
            let noisy = Vec::from_iter((0..run.len()).filter(|&it| has_lied || !run[it].is_intact));
            let outliers = Outliers::new(&self.recovery.code, &unknown, run.len(), &noisy);
            if let Some((solver, offered)) = self.solver(&unknown, run)? {
                self.rebuild(slices, &solver, &offered, Some(&outliers))?;
            }
        } else if !has_lied
            && let Some((solver, offered)) =
                self.solver(&unknown, self.recovery.slices.iter().collect())?
        {
            // The damage to a recovery slice may lie in its header, or past the lost bytes.
            self.rebuild(slices, &solver, &offered, None)?;
        }
        Ok(slices.unknown().is_empty())
    }

    /// Solves for the unknown slices, and confirms those that come out right.
    fn rebuild(
        &self,
        slices: &mut Slices,
        solver: &Solver,
        offered: &[&RecoverySlice],
        outliers: Option<&Outliers>,
    ) -> Result<(), Error> {
        let unknown = slices.unknown();
        let mut needed = solver.equations().to_vec();
        needed.sort_unstable();
        let needed = if outliers.is_some() { (0..offered.len()).collect() } else { needed };
        let used = Vec::from_iter(needed.iter().map(|&index| offered[index]));
        let row_of = |index: &usize| needed.partition_point(|other| other < index);
        let equations = Vec::from_iter(solver.equations().iter().map(row_of));

        let lengths =
            Vec::from_iter(unknown.iter().map(|&slice| slices.layout.slices[slice].len()));
        let starts = Vec::from_iter(lengths.iter().map(|&len| slices.store.reserve(len)));
        let has_failed = AtomicBool::new(false);
        self.recovery.syndromes(slices, &used, widest(slices, &unknown), |columns, band| {
            band.parts().into_par_iter().for_each_init(Vec::new, |solved, (bytes, mut rows)| {
                if has_failed.load(Relaxed) || outliers.is_some_and(|it| !it.correct(&mut rows)) {
                    return has_failed.store(true, Relaxed);
                }
                // Fresh zeros would cost two page faults each: one to read and one to write.
                solved.clear();
                solved.resize(unknown.len() * bytes.len(), 0);
                let syndromes = Vec::from_iter(equations.iter().map(|&row| &*rows[row]));
                solver.add(&syndromes, &mut Vec::from_iter(solved.chunks_mut(bytes.len())));
                for (row, solved) in rows.into_iter().zip(solved.chunks(bytes.len())) {
                    row.copy_from_slice(solved);
                }
            });
            for ((row, start), len) in band.rows().into_iter().zip(&starts).zip(&lengths) {
                let len = len.saturating_sub(columns.start).min(row.len() as u64) as usize;
                slices.store.write(start + columns.start, &row[..len])?;
            }
            Ok(())
        })?;
        if !has_failed.into_inner() {
            unknown
                .iter()
                .zip(starts)
                .for_each(|(&slice, start)| slices.origins[slice] = Origin::Rebuilt(start));
            settle(slices, &unknown)?;
        }
        Ok(())
    }

    /// Corrects the wrong words of the unknown slices, taking each from where `guess` has it.
    /// Returns whether that confirmed any.
    fn locate(&self, slices: &mut Slices, guess: &[Option<Spot>]) -> Result<bool, Error> {
        let unknown = slices.unknown();
        let (suspects, lost): (Vec<_>, Vec<_>) =
            unknown.iter().partition(|&&it| guess[it].is_some());
        let run = self.longest_run();
        if suspects.is_empty() || lost.len() + 2 > run.len() {
            return Ok(false);
        }
        let spots = || suspects.iter().filter_map(|&slice| Some((slice, guess[slice]?)));
        spots().for_each(|(slice, spot)| slices.origins[slice] = Origin::Source(spot));
        let first = usize::from(run[0].exponent);
        let locating = Locating {
            recovery: self.recovery,
            slices,
            suspects: &suspects,
            lost: &lost,
            exponents: first..first + run.len(),
            trust: if run.iter().all(|slice| slice.is_intact) {
                Trust::Exact
            } else {
                Trust::Noisy
            },
            tried: AtomicUsize::new(0),
            failed: AtomicUsize::new(0),
            patches: Mutex::default(),
        };
        self.recovery.syndromes(slices, &run, widest(slices, &suspects), |columns, band| {
            let rows = band.rows();
            let share = rows[0]
                .len()
                .div_ceil(rayon::current_num_threads())
                .next_multiple_of(LOCATED_AT_ONCE);
            let starts = (0..rows[0].len()).into_par_iter().step_by(share);
            starts.try_for_each(|start| {
                locating.run(&rows, columns.start, start..rows[0].len().min(start + share))
            })
        })?;

        let mut patches = std::mem::take(&mut *lock(&locating.patches));
        patches.sort_unstable_by_key(|patches| patches.bytes.start);
        let round = slices.rounds.len();
        slices.rounds.push(patches);
        spots().for_each(|(slice, spot)| {
            slices.origins[slice] = Origin::Patched { spot, round, slice }
        });
        settle(slices, &suspects)?;
        Ok(slices.unknown().len() < unknown.len())
    }
}

/// The bytes in the longest of these slices, as whole words.
fn widest(slices: &Slices, some: &[usize]) -> u64 {
    let lengths = some.iter().map(|&slice| slices.layout.slices[slice].len());
    lengths.max().unwrap_or(0).next_multiple_of(4)
}

/// Confirms those of some decoded slices that are right, and forgets the others.
fn settle(slices: &mut Slices, decoded: &[usize]) -> Result<(), Error> {
    slices.confirm(decoded, Pass::Checking)?;
    slices.share_with_twins();
    for slice in slices.unknown() {
        slices.origins[slice] = Origin::Nowhere;
    }
    Ok(())
}

/// One round of locating errors.
struct Locating<'a> {
    recovery: &'a Recovery<'a>,
    slices: &'a Slices<'a>,
    suspects: &'a [usize],
    lost: &'a [usize],
    exponents: Range<usize>,
    trust: Trust,
    /// Counts of columns.
    tried: AtomicUsize,
    failed: AtomicUsize,
    patches: Mutex<Vec<Patches>>,
}

impl Locating<'_> {
    /// Decodes some bytes of a band of syndromes, which starts at `offset` in the slices.
    fn run(&self, band: &[&[u8]], offset: u64, bytes: Range<usize>) -> Result<(), files::Error> {
        let code = &self.recovery.code;
        let mut locator =
            Locator::new(code, self.suspects, self.lost, self.exponents.clone(), self.trust);
        let mut errors = Vec::new();
        let mut first = bytes.start;
        for start in bytes.clone().step_by(LOCATED_AT_ONCE) {
            self.slices.settings.go_on()?;
            let failed = self.failed.load(Relaxed);
            if failed >= HOPELESS_COLUMNS && failed > self.tried.load(Relaxed) / 10 * 9 {
                break;
            }
            let end = bytes.end.min(start + LOCATED_AT_ONCE);
            let known = errors.len();
            let rows = Vec::from_iter(band.iter().map(|row| &row[start..end]));
            self.failed.fetch_add(locator.locate(&rows, &mut errors), Relaxed);
            self.tried.fetch_add((end - start) / 2, Relaxed);
            errors[known..]
                .iter_mut()
                .for_each(|error| error.column += ((start - first) / 2) as u32);
            if errors.len() >= MOST_GATHERED || end == bytes.end {
                let within = offset + first as u64..offset + end as u64;
                let patches = Patches::new(
                    &self.slices.store,
                    self.slices.origins.len(),
                    within,
                    &mut errors,
                )?;
                lock(&self.patches).push(patches);
                errors.clear();
                first = end;
            }
        }
        Ok(())
    }
}

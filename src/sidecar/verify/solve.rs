//! Tries the ways to read the damaged files, the cheapest first, until all sectors decode.
//!
//! A shift, a loan and a map of bad sectors are hints, and may be wrong. Each is kept only if it
//! leaves fewer sectors wrong, so none can make the outcome worse.

use std::path::Path;

use super::decode::{Effort, Solution, decode};
use super::shifts::Places;
use super::survey::{Hints, Survey};
use crate::sidecar::Error;

/// Patches are kept only if there is a `spool`: the folder for those that do not fit in memory.
pub fn solve(survey: &mut Survey, spool: Option<&Path>) -> Result<Solution, Error> {
    // Searching is slow, and a file that has kept its length has rarely shifted.
    survey.search(|before, now| before != now)?;
    let has_unsearched = survey.unsearched().next().is_some();
    let effort = if has_unsearched { Effort::UntilFailure } else { Effort::AllStripes };
    let mut best = decode(survey, spool, effort)?;
    if best.failures > 0 && has_unsearched {
        drop(best);
        survey.search(|_, _| true)?;
        best = decode(survey, spool, Effort::AllStripes)?;
    }
    if best.failures == 0 {
        return Ok(best);
    }

    let mut trials = Trials { survey, best, has_improved: false };
    trials.try_guesses()?;
    let has_map = !trials.survey.sidecar.options.bad_map.within(0..u64::MAX).is_empty();
    if has_map && trials.try_hints(Hints { uses_bad_map: false, ..trials.survey.hints })? {
        trials.try_guesses()?;
    }
    if trials.best.failures > 0 && trials.survey.borrow_sectors(&trials.best.failed)? {
        // The loans have changed what is read, so the best solution so far no longer applies.
        trials.best = decode(trials.survey, None, Effort::AllStripes)?;
        trials.has_improved = true;
        trials.try_hints(Hints { uses_loans: false, ..trials.survey.hints })?;
    }
    let Trials { survey, best, has_improved } = trials;
    if !has_improved || spool.is_none() {
        return Ok(best);
    }
    drop(best);
    decode(survey, spool, Effort::AllStripes)
}

struct Trials<'a, 'b> {
    survey: &'a mut Survey<'b>,
    /// Under the survey's present hints.
    best: Solution,
    /// If so, `best` has no patches.
    has_improved: bool,
}

impl Trials<'_, '_> {
    fn try_guesses(&mut self) -> Result<(), Error> {
        for guess in 1..Places::GUESSES {
            if self.survey.is_new_guess(guess) {
                self.try_hints(Hints { guess, ..self.survey.hints })?;
            }
        }
        Ok(())
    }

    /// Keeps these hints if they do better, and says whether they do.
    fn try_hints(&mut self, hints: Hints) -> Result<bool, Error> {
        if self.best.failures == 0 || hints == self.survey.hints {
            return Ok(false);
        }
        let before = std::mem::replace(&mut self.survey.hints, hints);
        let solution = decode(self.survey, None, Effort::AllStripes)?;
        let is_better = solution.failures < self.best.failures;
        if is_better {
            self.best = solution;
            self.has_improved = true;
        } else {
            self.survey.hints = before;
        }
        Ok(is_better)
    }
}

//! Runs a batch on the calling thread, with the interpreter released, in steps that Ctrl-C can end.

use std::ops::Range;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use zech::code::{Code, DecoderKind, Error};

use crate::errors;

/// Work, in symbols times parity symbols, of a few microseconds. Taking the interpreter back from
/// another thread can cost milliseconds, so no more than this is done without releasing it.
const BRIEF: usize = 1 << 16;
/// The work of a first step of hard decoding: a megabyte of RS(255,223).
const FIRST_STEP: usize = 1 << 25;
/// Steps double until they last this long.
const STEP_TIME: Duration = Duration::from_millis(25);

/// Calls `step` on ranges that cover `count` words in order. `kind` tells how slow a word may be.
pub fn for_each(
    py: Python,
    code: &Code,
    kind: DecoderKind,
    count: usize,
    mut step: impl FnMut(Range<usize>) -> Result<(), Error> + Send,
) -> PyResult<()> {
    let work = code.n() * code.parity();
    let mut len = match kind {
        DecoderKind::Hard if count.saturating_mul(work) <= BRIEF => {
            return step(0..count).map_err(errors::of_code);
        }
        DecoderKind::Hard => FIRST_STEP.div_ceil(work),
        _ => 1,
    };
    let mut done = 0;
    while done < count {
        let end = count.min(done + len);
        let start = Instant::now();
        py.detach(|| step(done..end)).map_err(|error| in_batch(error, code, done))?;
        py.check_signals()?;
        // The cap bounds a step of slow words that follows many quick ones.
        if start.elapsed() < STEP_TIME && (kind == DecoderKind::Hard || len < 256) {
            len *= 2;
        } else if start.elapsed() > 4 * STEP_TIME {
            len = len.div_ceil(2);
        }
        done = end;
    }
    Ok(())
}

/// Counts the error's position from the start of the batch, not from the word `first`.
fn in_batch(mut error: Error, code: &Code, first: usize) -> PyErr {
    match &mut error {
        Error::Symbol { position, .. } | Error::RepeatedErasure(position) => {
            *position += first * code.n()
        }
        Error::NotFinite(index) => *index += first * code.n() * code.field().degree() as usize,
        _ => {}
    }
    errors::of_code(error)
}

/// The items of some words, where each word has `len`.
pub fn scaled(words: &Range<usize>, len: usize) -> Range<usize> {
    words.start * len..words.end * len
}

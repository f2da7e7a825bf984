//! GMD and Chase decoding.
//!
//! Both make *trial* words from the hard decisions, decode each, and keep the codeword that costs
//! least. The trials of one or more words wait in a queue, and go through the vector lanes together.
//! A word needs none if its hard decoding is sure enough, or cannot be bettered.

use alloc::vec;
use alloc::vec::Vec;

use super::evidence::{SoftWord, chance_of_noise};
use super::hard::HardDecoder;
use super::{Batch, DecoderKind};
use crate::tables::add_to_symbol;
use crate::{Code, Error};

/// A hard decoding that noise gives less often than this is final.
const NEGLIGIBLE: f64 = 1e-12;

/// A GMD trial that noise passes less often than this needs no other evidence.
const UNLIKELY: f64 = 1e-5;

/// The most trials in the queue, and the most bytes of them.
const QUEUE_TRIALS: usize = 256;
const QUEUE_BYTES: usize = 16 << 20;

/// The trials that are worth decoding before another word adds its own.
const FULL_ENOUGH: usize = 48;

/// A word that has trials in the queue.
struct Pending {
    index: usize,
    reliabilities: Vec<f32>,
    /// That of the best codeword so far, which is in the batch.
    cost: f64,
}

pub(super) struct SoftDecoder {
    kind: DecoderKind,
    /// Hard decodings with fewer errors than this are final.
    final_below: usize,
    pending: Vec<Pending>,
    /// The queue: words, their erasures as offsets among them, and the index in `pending` of each.
    trials: Vec<u8>,
    erasures: Vec<usize>,
    owners: Vec<usize>,
    outcomes: Vec<Option<u16>>,
}

impl SoftDecoder {
    pub fn new(code: &Code, kind: DecoderKind) -> Self {
        let is_final = |&errors: &usize| chance_of_noise(code, 0, errors) < NEGLIGIBLE;
        Self {
            kind,
            final_below: (1..=code.parity() / 2).rev().find(is_final).unwrap_or(0) + 1,
            pending: Vec::new(),
            trials: Vec::new(),
            erasures: Vec::new(),
            owners: Vec::new(),
            outcomes: Vec::new(),
        }
    }

    /// Improves on the hard decoding of a batch.
    pub fn decode(
        &mut self,
        hard: &mut HardDecoder,
        batch: &mut Batch,
        fill: &mut dyn FnMut(usize, &mut [f32]),
    ) -> Result<(), Error> {
        let code = batch.code;
        let degree = code.field().degree() as usize;
        let mut result = Ok(());
        for index in 0..batch.outcomes.len() {
            let erased = batch.erased_positions(index);
            let final_below = if erased.is_empty() { self.final_below } else { 1 };
            let outcome = batch.outcomes[index];
            if outcome.is_some_and(|changed| usize::from(changed) < final_below)
                || erased.len() > code.parity()
            {
                continue;
            }
            let mut reliabilities = vec![0.0; code.n() * degree];
            fill(index, &mut reliabilities);
            result = super::check_finite(&reliabilities, index * reliabilities.len());
            if result.is_err() {
                break;
            }
            reliabilities.iter_mut().for_each(|value| *value = value.abs());
            erased.iter().for_each(|at| reliabilities[at * degree..][..degree].fill(0.0));

            let word =
                SoftWord { code, decisions: batch.received(index), reliabilities: &reliabilities };
            let cost = outcome.map_or(f64::INFINITY, |_| word.cost(batch.word(index)));
            if outcome.is_some() && word.is_unbeatable(batch.word(index), cost) {
                continue;
            }
            let doubtful = match self.kind {
                DecoderKind::Chase(bits) => {
                    least_reliable(reliabilities.iter().copied(), bits as usize, &erased, degree)
                }
                _ => least_reliable(
                    word.symbol_reliabilities(),
                    code.parity() - erased.len(),
                    &erased,
                    1,
                ),
            };
            self.pending.push(Pending { index, reliabilities, cost });
            match self.kind {
                DecoderKind::Chase(_) => self.queue_chase(hard, batch, &erased, &doubtful),
                _ => self.queue_gmd(hard, batch, erased, &doubtful),
            }
            if !(1..FULL_ENOUGH).contains(&self.owners.len()) {
                self.decode_queue(hard, batch);
                self.pending.clear();
            }
        }
        self.decode_queue(hard, batch);
        self.pending.clear();
        result
    }

    /// Every pattern of flips of these bits but the empty one, in the order of the Gray code.
    fn queue_chase(
        &mut self,
        hard: &mut HardDecoder,
        batch: &mut Batch,
        erased: &[usize],
        bits: &[usize],
    ) {
        let code = batch.code;
        let degree = code.field().degree() as usize;
        let flips: Vec<_> =
            bits.iter().map(|bit| (bit / degree, 1 << (degree - 1 - bit % degree))).collect();
        let mut trial = batch.received(self.newest()).to_vec();
        for pattern in 1..1u32 << flips.len() {
            let (position, mask) = flips[pattern.trailing_zeros() as usize];
            add_to_symbol(&mut trial, code.symbol_len(), position, mask);
            self.queue(hard, batch, &trial, erased);
        }
    }

    /// Ever more of these symbols erased, in the steps of two that each cost one error's reach.
    fn queue_gmd(
        &mut self,
        hard: &mut HardDecoder,
        batch: &mut Batch,
        mut erased: Vec<usize>,
        symbols: &[usize],
    ) {
        let trial = batch.received(self.newest()).to_vec();
        for &position in symbols {
            erased.insert(erased.partition_point(|&other| other < position), position);
            if (batch.code.parity() - erased.len()).is_multiple_of(2) {
                self.queue(hard, batch, &trial, &erased);
            }
        }
    }

    /// The index in the batch of the word whose trials are being made.
    fn newest(&self) -> usize {
        self.pending[self.pending.len() - 1].index
    }

    fn queue(&mut self, hard: &mut HardDecoder, batch: &mut Batch, trial: &[u8], erased: &[usize]) {
        let first = self.owners.len() * batch.code.n();
        self.erasures.extend(erased.iter().map(|position| first + position));
        self.trials.extend_from_slice(trial);
        self.owners.push(self.pending.len() - 1);
        if self.owners.len() == QUEUE_TRIALS || self.trials.len() >= QUEUE_BYTES {
            self.decode_queue(hard, batch);
        }
    }

    /// Empties the queue, and puts into the batch each codeword that is the best so far.
    fn decode_queue(&mut self, hard: &mut HardDecoder, batch: &mut Batch) {
        let code = batch.code;
        self.outcomes.resize(self.owners.len(), None);
        hard.decode(&mut self.trials, &self.erasures, &mut self.outcomes);
        let trials = self.trials.chunks(code.n() * code.symbol_len()).zip(&self.owners).enumerate();
        for (number, (codeword, &owner)) in
            trials.filter(|&(number, _)| self.outcomes[number].is_some())
        {
            let Pending { index, reliabilities, cost: best } = &mut self.pending[owner];
            if codeword == batch.word(*index) {
                continue;
            }
            let word = SoftWord { code, decisions: batch.received(*index), reliabilities };
            let cost = word.cost(codeword);
            let erased = || super::positions_in_word(&self.erasures, number, code.n());
            if cost < *best
                && (self.kind != DecoderKind::Gmd || is_credible(&word, codeword, cost, &erased()))
            {
                *best = cost;
                batch.set(*index, codeword);
            }
        }
        self.trials.clear();
        self.erasures.clear();
        self.owners.clear();
    }
}

/// Whether a codeword from a GMD trial is more than noise. With n - k erasures any word decodes, so
/// without this test GMD could never report a loss.
fn is_credible(word: &SoftWord, codeword: &[u8], cost: f64, erased: &[usize]) -> bool {
    let is_error =
        |&(at, difference): &(usize, u16)| difference != 0 && erased.binary_search(&at).is_err();
    let errors = word.differences(codeword).enumerate().filter(is_error).count();
    chance_of_noise(word.code, erased.len(), errors) < UNLIKELY
        || word.is_within_generalized_distance(codeword)
        || word.is_too_near_for_noise(cost)
}

/// The indices of the `count` least values, least first, and the earlier of equals. There are
/// `per_symbol` values for each symbol, and those of the `erased` ones are left out.
fn least_reliable(
    values: impl Iterator<Item = f32>,
    count: usize,
    erased: &[usize],
    per_symbol: usize,
) -> Vec<usize> {
    let mut least: Vec<(f32, usize)> = Vec::with_capacity(count + 1);
    let mut bound = f32::INFINITY;
    values.enumerate().for_each(|(index, value)| {
        if value < bound && erased.binary_search(&(index / per_symbol)).is_err() {
            least.insert(least.partition_point(|&(other, _)| other <= value), (value, index));
            least.truncate(count);
            if least.len() == count {
                bound = least.last().map_or(0.0, |&(greatest, _)| greatest);
            }
        }
    });
    least.into_iter().map(|(_, index)| index).collect()
}

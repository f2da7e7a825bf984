//! Wrong words in the syndromes of lost slices, as rot in the recovery files leaves them.
//!
//! With r consecutive syndromes of m lost slices, the r - m syndromes of Forney are zero unless
//! some are wrong: an error in syndrome p adds its multiple of γ_(p-k) to T_k. Where T has zeros,
//! m syndromes in a row are right, and the errors follow by substitution from there. Otherwise the
//! few places that explain T are searched for.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::{BinaryField, Poly, Ring};

use super::{Product, SliceCode, add_to_word, rows_mut, word};

/// The most wrong words in a column that a search looks for, and the most choices of their places.
const DEEPEST_SEARCH: usize = 4;
const MOST_CHOICES: u64 = 1 << 28;

/// A search works on this many combinations of Forney's syndromes, which leaves three to check with.
const DIGEST_LEN: usize = DEEPEST_SEARCH + 3;

/// Bytes of each row that are checked at once.
const PIECE: usize = 1024;

type Digest = [u16; DIGEST_LEN];

/// Puts noisy syndromes right. Threads can share it.
pub struct Outliers {
    code: SliceCode,
    gamma: Poly<BinaryField>,
    forney: Product,
    /// The number of Forney's syndromes.
    count: usize,
    /// Each noisy syndrome, with the digest of an error of 1 in it.
    candidates: Vec<(usize, Digest)>,
}

impl Outliers {
    /// For `syndromes` consecutive syndromes, more than there are `lost` slices. Only those at the
    /// indices in `noisy` may be wrong.
    pub fn new(code: &SliceCode, lost: &[usize], syndromes: usize, noisy: &[usize]) -> Self {
        let gamma = code.erasure_locator(lost);
        let forney = code.forney_syndromes(&gamma, syndromes);
        let count = syndromes - lost.len();
        let mut outliers =
            Self { code: code.clone(), gamma, forney, count, candidates: Vec::new() };
        // Substitution alone serves where there are too many for even a pair of places.
        let searched = noisy.iter().take(MOST_CHOICES.isqrt() as usize);
        let candidates = searched.map(|&place| {
            let reach = outliers.reach(place);
            (place, outliers.digest(reach.map(|k| (k, outliers.gamma.coeff(place - k)))))
        });
        outliers.candidates = candidates.collect();
        outliers
    }

    /// Corrects the syndromes. Returns false, and stops, at a column that it cannot explain.
    pub fn correct(&self, syndromes: &mut [&mut [u8]]) -> bool {
        let len = syndromes[0].len();
        for start in (0..len).step_by(PIECE) {
            let width = PIECE.min(len - start);
            let mut checks = vec![0; self.count * width];
            let inputs = Vec::from_iter(syndromes.iter().map(|row| &row[start..start + width]));
            self.forney.add(&inputs, &mut rows_mut(&mut checks, width));
            for column in 0..width / 2 {
                let checks = Vec::from_iter(checks.chunks(width).map(|row| word(row, column)));
                if checks.iter().all(|&check| check == 0) {
                    continue;
                }
                let Some(errors) = self.substitute(&checks).or_else(|| self.search(&checks)) else {
                    return false;
                };
                for (place, value) in errors {
                    add_to_word(syndromes[place], start / 2 + column, value);
                }
            }
        }
        true
    }

    fn degree(&self) -> usize {
        self.gamma.coeffs().len() - 1
    }

    /// Which of Forney's syndromes a syndrome has a part in.
    fn reach(&self, place: usize) -> Range<usize> {
        place.saturating_sub(self.degree())..self.count.min(place + 1)
    }

    /// The errors, if the longest run of zeros among the checks is one of right syndromes.
    fn substitute(&self, checks: &[u16]) -> Option<Vec<(usize, u16)>> {
        let runs = checks.chunk_by(|a, b| a == b).scan(0, |end, run| {
            *end += run.len();
            Some((run[0] == 0).then_some(*end - run.len()..*end))
        });
        let clean = runs.flatten().max_by_key(Range::len)?;
        let mut left = checks.to_vec();
        let mut errors = Vec::new();
        let after = (clean.end..self.count).map(|k| (k, k + self.degree()));
        for (k, place) in after.chain((0..clean.start).rev().map(|k| (k, k))) {
            if left[k] != 0 {
                let value = self.code.tables.div(left[k], self.gamma.coeff(place - k));
                for k in self.reach(place) {
                    left[k] ^= self.code.field().mul(&value, &self.gamma.coeff(place - k));
                }
                errors.push((place, value));
            }
        }
        // A zero that is there by chance makes every other check an error.
        (clean.len() > 1 || errors.len() + 1 < self.count || self.count == 2).then_some(errors)
    }

    /// The fewest errors that give these checks, if few enough that chance would not.
    fn search(&self, checks: &[u16]) -> Option<Vec<(usize, u16)>> {
        let target = self.digest(checks.iter().copied().enumerate());
        let places = self.candidates.len() as u64;
        let depths = 1..=DEEPEST_SEARCH.min(self.count - 1);
        let affordable =
            depths.take_while(|&depth| places.saturating_pow(depth as u32) <= MOST_CHOICES);
        affordable.into_iter().find_map(|depth| self.explain(&target, &self.candidates, depth))
    }

    /// `target` as a combination of `depth` candidates.
    fn explain(
        &self,
        target: &Digest,
        candidates: &[(usize, Digest)],
        depth: usize,
    ) -> Option<Vec<(usize, u16)>> {
        let field = self.code.field();
        candidates.iter().enumerate().find_map(|(index, (place, digest))| {
            let pivot = digest.iter().position(|&term| term != 0)?;
            let share = |other: &Digest| self.code.tables.div(other[pivot], digest[pivot]);
            let without = |other: &Digest| -> Digest {
                let share = share(other);
                core::array::from_fn(|i| other[i] ^ field.mul(&share, &digest[i]))
            };
            let later = &candidates[index + 1..];
            let mut errors = Vec::new();
            if depth > 1 {
                let reduced = Vec::from_iter(later.iter().map(|(at, other)| (*at, without(other))));
                errors = self.explain(&without(target), &reduced, depth - 1)?;
            } else if without(target) != [0; DIGEST_LEN] {
                return None;
            }
            let mut value = share(target);
            for (at, other) in later {
                let found = errors.iter().find(|(place, _)| place == at);
                value ^= found.map_or(0, |(_, value)| field.mul(value, &share(other)));
            }
            errors.push((*place, value));
            Some(errors)
        })
    }

    /// The polynomial with these terms, at a few points. Their logarithms are no slice's.
    fn digest(&self, terms: impl Iterator<Item = (usize, u16)>) -> Digest {
        let field = self.code.field();
        let mut digest = [0; DIGEST_LEN];
        for (k, term) in terms {
            for (i, sum) in digest.iter_mut().enumerate() {
                *sum ^= field.mul(&term, &field.power(3 * i * k));
            }
        }
        digest
    }
}

//! The inner loops of the number-theoretic transform.
//!
//! Each step splits x^2h - w^2 into x^h - w and x^h + w, so a block has one twiddle and nothing is
//! reordered. For speed, steps go two at a time; they stop at blocks of four, which are cheaper to
//! multiply term by term; and values are reduced as seldom as the word allows. Modulo a prime of 62
//! bits they stay below 4p, as Harvey showed they may. A prime of up to 57 bits has
//! *headroom*: they may grow to 128p.

use alloc::vec::Vec;

use crate::ring::{Multiplier, Word};

/// The length of the blocks that are not split.
pub(super) const LEAF: usize = 4;

/// The most bits in a prime with headroom.
pub(super) const HEADROOM_PRIME_BITS: u32 = 57;

/// Blocks of this many words are finished while they are in the first-level cache.
const CACHE_BLOCK: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Butterflies<'a, const HEADROOM: bool> {
    word: Word,
    one: Multiplier,
    /// For the forward and the inverse transform.
    twiddles: &'a [Vec<Multiplier>; 2],
}

impl<'a, const HEADROOM: bool> Butterflies<'a, HEADROOM> {
    /// The inputs of both transforms are below this many times p.
    const INPUT_BOUND: u64 = if HEADROOM { 16 } else { 2 };

    pub fn new(word: Word, twiddles: &'a [Vec<Multiplier>; 2]) -> Self {
        Self { word, one: word.multiplier(1), twiddles }
    }

    /// A congruent value below 2p.
    #[inline(always)]
    fn reduce_lazily(self, x: u64) -> u64 {
        if HEADROOM { self.one.lazy(x, self.word.n) } else { Word::below(x, 2 * self.word.n) }
    }

    /// The transform of a polynomial of any words and any length, modulo x^size - 1.
    pub fn forward_transform(self, factor: &[u64], size: usize) -> Vec<u64> {
        let p = self.word.n;
        let small = |&c: &u64| if c < Self::INPUT_BOUND * p { c } else { self.one.lazy(c, p) };
        let mut values = Vec::with_capacity(size);
        let mut parts = factor.chunks(size);
        values.extend(parts.next().unwrap_or_default().iter().map(small));
        for part in parts {
            values.iter_mut().zip(part).for_each(|(x, c)| *x = self.reduce_lazily(*x + small(c)));
        }
        if values.len() > size / 2 {
            values.resize(size, 0);
            self.forward(&mut values, 0);
        } else {
            // The upper half is zero, so the first step only copies.
            values.resize(size / 2, 0);
            values.extend_from_within(..);
            (0..).zip(values.chunks_mut(size / 2)).for_each(|(i, half)| self.forward(half, i));
        }
        values
    }

    /// The dot product of the row `first`, `rest` with `column`, all transformed, leaf by leaf.
    /// It replaces `first`, and carries Montgomery's factor 2^-64.
    pub fn multiply_leaves<const K: usize>(
        self,
        first: &mut [u64],
        rest: &[Vec<u64>],
        column: &[Vec<u64>; K],
    ) {
        let p = self.word.n;
        let inverse = (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(x.wrapping_mul(p))));
        // Eight products must leave room in two words: 96p by 2p with headroom, and else p by p.
        let reduce_if_needed = |x: u64| if HEADROOM { x } else { Word::below(x, p) };
        let top = p << u32::from(HEADROOM);
        let leaf_of = |values: &[u64], leaf: usize| values.as_chunks::<LEAF>().0[leaf];
        for (leaf, values) in first.as_chunks_mut::<LEAF>().0.iter_mut().enumerate() {
            let twiddle = self.twiddles[0][leaf / 2];
            let mut sums = [0u128; LEAF];
            for k in 0..K {
                let a = if k == 0 { *values } else { leaf_of(&rest[k - 1], leaf) };
                let a =
                    if HEADROOM { a } else { a.map(|a| reduce_if_needed(self.reduce_lazily(a))) };
                let b = leaf_of(&column[k], leaf);
                // The modulus is x^4 - w for an even leaf, and x^4 + w for the next.
                let wrapped = b.map(|b| reduce_if_needed(twiddle.lazy(b, p)));
                let wrapped = if leaf % 2 == 0 { wrapped } else { wrapped.map(|b| top - b) };
                let b = b.map(|b| reduce_if_needed(self.reduce_lazily(b)));
                for (power, sum) in sums.iter_mut().enumerate() {
                    for i in 0..LEAF {
                        let b = if i <= power { b[power - i] } else { wrapped[LEAF + power - i] };
                        *sum = sum.wrapping_add(u128::from(a[i]) * u128::from(b));
                    }
                }
            }
            // Montgomery's reduction.
            *values = sums.map(|sum| {
                let multiple = u128::from((sum as u64).wrapping_mul(inverse)) * u128::from(p);
                reduce_if_needed((sum >> 64) as u64 + p - (multiple >> 64) as u64)
            });
        }
    }

    /// Turns the output of `multiply_leaves` into the product's coefficients, each below p.
    pub fn inverse_transform(self, values: &mut [u64]) {
        let word = self.word;
        let leaves = (values.len() / LEAF) as u64;
        let scale = word.multiplier(word.reduce(word.n - (word.n - 1) / leaves, 0));
        self.inverse(values, 0);
        values.iter_mut().for_each(|value| *value = scale.times(*value, word.n));
    }

    /// `index` counts the blocks of this length. With headroom, each step adds up to 2p.
    fn forward(&self, values: &mut [u64], index: usize) {
        let p = self.word.n;
        let twiddles = &self.twiddles[0][..];
        let len = values.len();
        let step = |[x, y]: [u64; 2], twiddle: Multiplier| {
            let x = if HEADROOM { x } else { Word::below(x, 2 * p) };
            let y = twiddle.lazy(y, p);
            [x + y, x + 2 * p - y]
        };
        let steps = |[a, b, c, d]: [u64; 4], [outer, left, right]: [Multiplier; 3]| {
            let [a, c] = step([a, c], outer);
            let [b, d] = step([b, d], outer);
            let [a, b] = step([a, b], left);
            let [c, d] = step([c, d], right);
            [a, b, c, d]
        };
        let parts = if (len / LEAF).ilog2() % 2 == 1 {
            radix2_pass(values, twiddles[index], step);
            2
        } else if len > CACHE_BLOCK {
            radix4_pass(values, len, (index, twiddles), steps);
            4
        } else {
            for depth in (0..(len / LEAF).ilog2()).step_by(2) {
                radix4_pass(values, len >> depth, (index << depth, twiddles), steps);
            }
            return;
        };
        (parts * index..)
            .zip(values.chunks_mut(len / parts))
            .for_each(|(i, part)| self.forward(part, i));
    }

    /// Undoes `forward`, but for a factor of the number of leaves.
    fn inverse(&self, values: &mut [u64], index: usize) {
        let this = *self;
        let p = self.word.n;
        let twiddles = &self.twiddles[1][..];
        let len = values.len();
        let offset = if HEADROOM { 2 * Self::INPUT_BOUND * p } else { 2 * p };
        let step = |[x, y]: [u64; 2], twiddle: Multiplier| {
            [
                if HEADROOM { x + y } else { this.reduce_lazily(x + y) },
                twiddle.lazy(x + offset - y, p),
            ]
        };
        let steps = |[a, b, c, d]: [u64; 4], [outer, left, right]: [Multiplier; 3]| {
            let [a, b] = step([a, b], left);
            let [c, d] = step([c, d], right);
            let [a, c] = step([a, c], outer);
            let [b, d] = step([b, d], outer);
            // The other three were reduced by a product with a twiddle factor.
            [if HEADROOM { this.reduce_lazily(a) } else { a }, b, c, d]
        };
        let mut recurse = |parts: usize| {
            (parts * index..)
                .zip(values.chunks_mut(len / parts))
                .for_each(|(i, part)| self.inverse(part, i));
        };
        if (len / LEAF).ilog2() % 2 == 1 {
            // This is the last step, so nothing needs reducing.
            recurse(2);
            radix2_pass(values, twiddles[index], step);
        } else if len > CACHE_BLOCK {
            recurse(4);
            radix4_pass(values, len, (index, twiddles), steps);
        } else {
            for depth in (0..(len / LEAF).ilog2()).step_by(2).rev() {
                radix4_pass(values, len >> depth, (index << depth, twiddles), steps);
            }
        }
    }
}

/// One step on a whole block.
#[inline(always)]
fn radix2_pass(
    values: &mut [u64],
    twiddle: Multiplier,
    step: impl Fn([u64; 2], Multiplier) -> [u64; 2],
) {
    let (low, high) = values.split_at_mut(values.len() / 2);
    low.iter_mut().zip(high).for_each(|(x, y)| [*x, *y] = step([*x, *y], twiddle));
}

/// Two steps on each block of `len` values, given the twiddles of the block and of its halves.
#[inline(always)]
fn radix4_pass(
    values: &mut [u64],
    len: usize,
    (index, twiddles): (usize, &[Multiplier]),
    step: impl Fn([u64; 4], [Multiplier; 3]) -> [u64; 4],
) {
    let twiddles = twiddles[index..].iter().zip(twiddles[2 * index..].as_chunks::<2>().0);
    for (block, (&outer, &[left, right])) in values.chunks_exact_mut(len).zip(twiddles) {
        let (low, high) = block.split_at_mut(len / 2);
        let (a, b) = low.split_at_mut(len / 4);
        let (c, d) = high.split_at_mut(len / 4);
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            [*a, *b, *c, *d] = step([*a, *b, *c, *d], [outer, left, right]);
        }
    }
}

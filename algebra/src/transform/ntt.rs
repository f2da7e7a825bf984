//! The number-theoretic transform, modulo one prime or several.
//!
//! Each step splits x^2h - w^2 into x^h - w and x^h + w, so a block has one twiddle and nothing is
//! reordered. Values stay below 4p between steps, as Harvey showed they may.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use crate::error::same_ring;
use crate::number::is_prime_word;
use crate::ring::{Modular, Multiplier, Word};
use crate::{Error, Poly, Result};

/// Blocks of this many words are finished while they are in the first-level cache.
const CACHED: usize = 2048;

pub(crate) struct Ntt {
    word: Word,
    /// A root of unity of order 2^twos.
    root: u64,
    twos: u32,
    /// For the forward and the inverse transform. A longer table starts with a shorter one.
    twiddles: Mutex<Arc<[Vec<Multiplier>; 2]>>,
}

impl Ntt {
    /// For an odd prime below 2^62.
    pub fn new(p: u64) -> Option<Self> {
        let word = (p > 2 && p >> 62 == 0 && is_prime_word(p)).then(|| Word::new(p))?;
        let twos = (p - 1).trailing_zeros();
        let non_square = (2..p).find(|&z| word.pow(z, p / 2) != 1)?;
        Some(Self { word, root: word.pow(non_square, p >> twos), twos, twiddles: Mutex::default() })
    }

    pub fn reaches(&self, len: usize) -> bool {
        len.next_power_of_two().ilog2() <= self.twos
    }

    fn twiddles(&self, size: usize) -> Arc<[Vec<Multiplier>; 2]> {
        let mut tables = self.twiddles.lock().unwrap_or_else(PoisonError::into_inner);
        if tables[0].len() < size.div_ceil(2) {
            let word = self.word;
            *tables = Arc::new([self.root, word.pow(self.root, word.n - 2)].map(|root| {
                let mut table = vec![word.multiplier(1)];
                for level in 2..=size.ilog2() {
                    let step = word.pow(root, 1 << (self.twos - level));
                    for i in 0..table.len() {
                        table.push(word.multiplier(word.mul(table[i].value, step)));
                    }
                }
                table
            }));
        }
        tables.clone()
    }

    /// The product modulo p of any words.
    pub fn convolve(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        if a.is_empty() || b.is_empty() {
            return Vec::new();
        }
        let len = a.len() + b.len() - 1;
        let half = len.next_power_of_two() / 2;
        let excess = len - half;
        if excess > half / 4 {
            let mut product = self.cyclic(a, b, len.next_power_of_two());
            product.truncate(len);
            return product;
        }
        // Just past a power of two: let the top wrap around, and take it off the known low end.
        let mut product = self.cyclic(a, b, half);
        let low = self.convolve(&a[..excess.min(a.len())], &b[..excess.min(b.len())]);
        for (i, &low) in low.iter().enumerate().take(excess) {
            product.push(self.word.sub(product[i], low));
            product[i] = low;
        }
        product
    }

    /// The product modulo x^size - 1, for a power of two that is at least half of each length.
    pub fn cyclic(&self, a: &[u64], b: &[u64], size: usize) -> Vec<u64> {
        let (word, twiddles) = (self.word, self.twiddles(size));
        let transformed = |factor: &[u64]| {
            let (mut values, one) = (vec![0; size], word.multiplier(1));
            for part in factor.chunks(size) {
                values.iter_mut().zip(part).for_each(|(sum, &c)| *sum += one.lazy(c, word.n));
            }
            forward(&mut values, 0, &twiddles[0], word.n);
            values
        };
        let mut values = transformed(a);
        let other = if std::ptr::eq(a, b) { values.clone() } else { transformed(b) };
        let scale = word.multiplier(word.n - (word.n - 1) / size as u64);
        values.iter_mut().zip(other).for_each(|(x, y)| *x = word.mul(scale.times(*x, word.n), y));
        inverse(&mut values, 0, &twiddles[1], word.n);
        values.iter_mut().for_each(|value| *value = Word::below(*value, word.n));
        values
    }
}

/// Applies a butterfly to the halves of each block of `2 * half` values.
#[inline(always)]
fn level(
    values: &mut [u64],
    half: usize,
    twiddles: &[Multiplier],
    step: impl Fn(&mut u64, &mut u64, Multiplier),
) {
    #[inline(always)]
    fn blocks(
        values: &mut [u64],
        half: usize,
        twiddles: &[Multiplier],
        step: impl Fn(&mut u64, &mut u64, Multiplier),
    ) {
        for (block, &twiddle) in values.chunks_exact_mut(2 * half).zip(twiddles) {
            let (low, high) = block.split_at_mut(half);
            low.iter_mut().zip(high).for_each(|(x, y)| step(x, y, twiddle));
        }
    }
    // Short blocks get loops of a known length.
    match half {
        1 => blocks(values, 1, twiddles, step),
        2 => blocks(values, 2, twiddles, step),
        4 => blocks(values, 4, twiddles, step),
        _ => blocks(values, half, twiddles, step),
    }
}

/// From values below 4p to values below 4p. `index` counts the blocks of this length.
fn forward(values: &mut [u64], index: usize, twiddles: &[Multiplier], p: u64) {
    let len = values.len();
    for depth in 0..if len > CACHED { 1 } else { len.ilog2() } {
        level(values, len >> (depth + 1), &twiddles[index << depth..], |x, y, twiddle| {
            let (kept, turned) = (Word::below(*x, 2 * p), twiddle.lazy(*y, p));
            (*x, *y) = (kept + turned, kept + 2 * p - turned);
        });
    }
    if len > CACHED {
        (2 * index..)
            .zip(values.chunks_mut(len / 2))
            .for_each(|(i, half)| forward(half, i, twiddles, p));
    }
}

/// From values below 2p to values below 2p, without the division by the length.
fn inverse(values: &mut [u64], index: usize, twiddles: &[Multiplier], p: u64) {
    let len = values.len();
    if len > CACHED {
        (2 * index..)
            .zip(values.chunks_mut(len / 2))
            .for_each(|(i, half)| inverse(half, i, twiddles, p));
    }
    for depth in (0..if len > CACHED { 1 } else { len.ilog2() }).rev() {
        level(values, len >> (depth + 1), &twiddles[index << depth..], |x, y, twiddle| {
            (*x, *y) = (Word::below(*x + *y, 2 * p), twiddle.lazy(*x + 2 * p - *y, p));
        });
    }
}

/// The three largest primes below 2^62 with transforms of length 2^40, in increasing order.
static PRIMES: LazyLock<Vec<Ntt>> = LazyLock::new(|| {
    let candidates = (1..1u64 << 22).rev().map(|factor| (factor << 40) + 1);
    let mut primes: Vec<_> = candidates.filter_map(Ntt::new).take(3).collect();
    primes.reverse();
    primes
});

/// Each coefficient of the product over Z as d0 + d1 p0 + d2 p0 p1, by Garner's method. A
/// `cycle` is a power of two, no less than either length, at which the product wraps around.
fn mixed_radix(a: &[u64], b: &[u64], bits: u32, cycle: Option<usize>) -> [Vec<u64>; 3] {
    let needed = 2 * bits + a.len().min(b.len()).next_power_of_two().ilog2();
    let mut digits: [Vec<u64>; 3] = Default::default();
    for (i, prime) in PRIMES.iter().enumerate() {
        if 61 * i as u32 >= needed {
            digits[i] = vec![0; digits[0].len()];
            continue;
        }
        let word = prime.word;
        let mut residues =
            cycle.map_or_else(|| prime.convolve(a, b), |size| prime.cyclic(a, b, size));
        for (earlier, digits) in PRIMES.iter().zip(&digits[..i]) {
            let inverse = word.multiplier(word.inv(earlier.word.n).expect("the primes differ"));
            residues
                .iter_mut()
                .zip(digits)
                .for_each(|(r, d)| *r = inverse.times(*r + word.n - d, word.n));
        }
        digits[i] = residues;
    }
    digits
}

/// The product modulo any word.
pub(crate) fn multi_prime(word: Word, a: &[u64], b: &[u64], cycle: Option<usize>) -> Vec<u64> {
    let [mut low, middle, high] = mixed_radix(a, b, word.n.ilog2() + 1, cycle);
    let first = word.reduce(0, PRIMES[0].word.n);
    let [first, second] = [first, word.mul(first, PRIMES[1].word.n)].map(u128::from);
    for ((low, middle), high) in low.iter_mut().zip(middle).zip(high) {
        *low = word
            .reduce_wide(u128::from(*low) + first * u128::from(middle) + second * u128::from(high));
    }
    low
}

/// The product over Z: the lowest word of each coefficient, and the rest of it.
pub(crate) fn exact(a: &[u64], b: &[u64]) -> impl Iterator<Item = (u64, u128)> + use<> {
    let [low, middle, high] = mixed_radix(a, b, 64, None);
    let [p0, p1] = [0, 1].map(|i| u128::from(PRIMES[i].word.n));
    low.into_iter().zip(middle).zip(high).map(move |((low, middle), high)| {
        let upper = u128::from(middle) + p1 * u128::from(high);
        let bottom = u128::from(low) + p0 * u128::from(upper as u64);
        (bottom as u64, (bottom >> 64) + p0 * (upper >> 64))
    })
}

impl<const PRIME: bool> Poly<Modular<PRIME>> {
    /// The product by the NTT modulo p itself, in O(n log n). That needs a prime below 2^62 with
    /// p - 1 divisible by a power of two above the product's degree.
    pub fn mul_ntt(&self, other: &Self) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        let ntt = self.ring().ntt((self.len() + other.len()).saturating_sub(1));
        Ok(self.with(ntt.ok_or(Error::FieldTooSmall)?.convolve(self.coeffs(), other.coeffs())))
    }

    /// The product for any modulus, by NTTs modulo up to three primes, in O(n log n).
    pub fn mul_multi_prime(&self, other: &Self) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        Ok(self.with(multi_prime(self.ring().word(), self.coeffs(), other.coeffs(), None)))
    }
}

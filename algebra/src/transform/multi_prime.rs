//! Products over Z and modulo any word, by transforms modulo up to three primes.

use alloc::boxed::Box;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::butterflies::HEADROOM_PRIME_BITS;
use super::ntt::{Ntt, PolyVectors};
use crate::error::same_ring;
use crate::ring::{Modular, Multiplier, Word};
use crate::{Error, Poly, Result};

/// The three largest primes with headroom and transforms of length 2^40, in increasing order.
fn primes() -> &'static Vec<Ntt> {
    static CACHE: OnceBox<Vec<Ntt>> = OnceBox::new();
    CACHE.get_or_init(|| {
        let candidates =
            (1..1u64 << (HEADROOM_PRIME_BITS - 40)).rev().map(|factor| (factor << 40) + 1);
        let mut primes: Vec<_> = candidates.filter_map(Ntt::new).take(3).collect();
        primes.reverse();
        Box::new(primes)
    })
}

/// [`Ntt::products`] or [`Ntt::cyclic`].
pub(crate) type Method<const K: usize> =
    fn(&Ntt, PolyVectors<K>, PolyVectors<K>, usize) -> Vec<Vec<u64>>;

/// Each coefficient over Z of each result, as d0 + d1 p0 + d2 p0 p1, by Garner's method. The
/// factors' coefficients have at most `bits` bits.
fn mixed_radix<const K: usize>(
    method: Method<K>,
    [rows, columns]: [PolyVectors<K>; 2],
    len: usize,
    bits: u32,
) -> Vec<[Vec<u64>; 3]> {
    // The most products that meet in one coefficient, if they wrap around at len / 2 or later.
    let [m, n] =
        [rows, columns].map(|vectors| vectors.as_flattened().iter().fold(0, |n, f| f.len().max(n)));
    let terms = K * m.min(n) * (2 * m.max(n)).div_ceil(len.max(1));
    let needed = (2 * bits + terms.next_power_of_two().ilog2() + 1).div_ceil(HEADROOM_PRIME_BITS);
    let mut results = vec![<[Vec<u64>; 3]>::default(); rows.len() * columns.len()];
    for (i, prime) in primes().iter().enumerate().take(needed as usize) {
        let p = prime.word.n;
        for (digits, mut residues) in results.iter_mut().zip(method(prime, rows, columns, len)) {
            for (inverse, digits) in inverses()[i].iter().zip(&*digits) {
                residues
                    .iter_mut()
                    .zip(digits)
                    .for_each(|(r, d)| *r = inverse.times(*r + p - d, p));
            }
            digits[i] = residues;
        }
    }
    for [low, middle, high] in &mut results {
        middle.resize(low.len(), 0);
        high.resize(low.len(), 0);
    }
    results
}

/// Modulo each prime, the inverses of those before it.
fn inverses() -> &'static [Vec<Multiplier>; 3] {
    static CACHE: OnceBox<[Vec<Multiplier>; 3]> = OnceBox::new();
    CACHE.get_or_init(|| {
        Box::new(core::array::from_fn(|i| {
            let word = primes()[i].word;
            let inverse = |earlier: &Ntt| word.multiplier(word.pow(earlier.word.n, word.n - 2));
            primes()[..i].iter().map(inverse).collect()
        }))
    })
}

/// The results of `method` modulo any word, by Chinese remaindering.
pub(crate) fn modulo<const K: usize>(
    word: Word,
    method: Method<K>,
    factors: [PolyVectors<K>; 2],
    len: usize,
) -> Vec<Vec<u64>> {
    let first = word.reduce(0, primes()[0].word.n);
    let [first, second] = [first, word.mul(first, primes()[1].word.n)].map(u128::from);
    let combine = |[mut low, middle, high]: [Vec<u64>; 3]| {
        for ((low, middle), high) in low.iter_mut().zip(middle).zip(high) {
            let sum = u128::from(*low) + first * u128::from(middle) + second * u128::from(high);
            *low = word.reduce((sum >> 64) as u64, sum as u64);
        }
        low
    };
    mixed_radix(method, factors, len, word.n.ilog2() + 1).into_iter().map(combine).collect()
}

/// The product over Z: the lowest word of each coefficient, and the rest of it.
pub(crate) fn exact(a: &[u64], b: &[u64]) -> impl Iterator<Item = (u64, u128)> + use<> {
    let len = (a.len() + b.len()).saturating_sub(1);
    let [low, middle, high] = mixed_radix(Ntt::products, [&[[a]], &[[b]]], len, 64).remove(0);
    let [p0, p1] = [0, 1].map(|i| u128::from(primes()[i].word.n));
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
        let len = (self.len() + other.len()).saturating_sub(1);
        let ntt = self.ring().ntt(len).ok_or(Error::FieldTooSmall)?;
        Ok(self.with(ntt.products(&[[self.coeffs()]], &[[other.coeffs()]], len).remove(0)))
    }

    /// The product for any modulus, by NTTs modulo up to three primes, in O(n log n).
    pub fn mul_multi_prime(&self, other: &Self) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        let len = (self.len() + other.len()).saturating_sub(1);
        let a = [[self.coeffs()]];
        let b = [[other.coeffs()]];
        Ok(self.with(modulo(self.ring().word(), Ntt::products, [&a, &b], len).remove(0)))
    }
}

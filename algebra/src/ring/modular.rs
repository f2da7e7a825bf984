//! The integers modulo a machine word.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_traits::Signed;
use once_cell::race::OnceBox;
use rand::{Rng, RngExt};

use super::{Domain, Field, FiniteField, Pair, Ring, Word, convolution};
use crate::number::is_prime_word;
use crate::packed::BitPoly;
use crate::transform::multi_prime::{self, Method};
use crate::transform::ntt::{Ntt, PolyVectors};
use crate::{BigInt, BigUint, Error, Result};

/// The shortest factors that one transform, and that three, multiply faster than dot products do.
/// Measured with `cargo bench --bench cutoffs`.
const NTT_CUTOFF: usize = 32;
const MULTI_PRIME_CUTOFF: usize = 192;

/// Modulo 2, the longest factors for which Karatsuba's method on packed bits beats a transform.
const PACKED_LIMIT: usize = 1 << 21;

/// Z/n for any n from 2 to 2^64 - 1. Elements are the residues from 0 to n - 1.
pub type IntegersMod = Modular<false>;

/// GF(p) for a prime below 2^64. Elements are the residues from 0 to p - 1.
pub type PrimeField = Modular<true>;

/// The type behind [`IntegersMod`] and [`PrimeField`].
#[derive(Clone)]
pub struct Modular<const PRIME: bool> {
    word: Word,
    ntt: Arc<OnceBox<Option<Ntt>>>,
}

impl<const PRIME: bool> Modular<PRIME> {
    /// The ring of this modulus, which must be at least 2, and prime for a [`PrimeField`].
    pub fn new(modulus: u64) -> Result<Self> {
        if PRIME && !is_prime_word(modulus) {
            return Err(Error::NotPrime);
        }
        if modulus < 2 {
            return Err(Error::Invalid("the modulus must be at least 2"));
        }
        Ok(Self { word: Word::new(modulus), ntt: Arc::default() })
    }

    /// n.
    pub fn modulus(&self) -> u64 {
        self.word.n
    }

    /// The transform modulo n itself, if n has the roots of unity for a product this long.
    pub(crate) fn ntt(&self, len: usize) -> Option<&Ntt> {
        self.ntt
            .get_or_init(|| Box::new(Ntt::new(self.word.n)))
            .as_ref()
            .filter(|ntt| ntt.supports_len(len))
    }

    /// Each row times each column by NTTs, or `None` if the factors are below the cutoff. `method`
    /// is `saving` times cheaper than separate products, which divides the cutoff by as much.
    fn by_transform<const K: usize>(
        &self,
        method: Method<K>,
        factors @ [rows, columns]: [PolyVectors<K>; 2],
        len: usize,
        saving: usize,
    ) -> Option<Vec<Vec<u64>>> {
        let longest =
            |vectors: PolyVectors<K>| vectors.as_flattened().iter().map(|f| f.len()).max();
        let effective_len = longest(rows).min(longest(columns))? * saving;
        match (effective_len >= NTT_CUTOFF).then_some(len).map(|len| self.ntt(len))? {
            Some(ntt) => Some(method(ntt, rows, columns, len)),
            None => (effective_len >= MULTI_PRIME_CUTOFF)
                .then(|| multi_prime::modulo(self.word, method, factors, len)),
        }
    }

    pub(crate) fn word(&self) -> Word {
        self.word
    }
}

impl<const PRIME: bool> PartialEq for Modular<PRIME> {
    fn eq(&self, other: &Self) -> bool {
        self.word.n == other.word.n
    }
}

impl<const PRIME: bool> core::fmt::Debug for Modular<PRIME> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Z/{}", self.word.n)
    }
}

impl<const PRIME: bool> Ring for Modular<PRIME> {
    type Elem = u64;
    const GROWS: bool = false;

    fn zero(&self) -> u64 {
        0
    }
    fn one(&self) -> u64 {
        1
    }
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.word.add(*a, *b)
    }
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        self.word.sub(*a, *b)
    }
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.word.mul(*a, *b)
    }
    fn inv(&self, a: &u64) -> Option<u64> {
        self.word.inv(*a)
    }
    fn integer(&self, n: &BigInt) -> u64 {
        let digits = n.iter_u64_digits().rev();
        let magnitude = digits.fold(0, |high, low| self.word.reduce(high, low));
        if n.is_negative() { self.neg(&magnitude) } else { magnitude }
    }
    fn characteristic(&self) -> BigUint {
        self.word.n.into()
    }
    fn random(&self, rng: &mut dyn Rng) -> u64 {
        rng.random_range(0..self.word.n)
    }
    fn format(&self, a: &u64) -> String {
        a.to_string()
    }
    fn canonical(&self, a: u64) -> u64 {
        if a < self.word.n { a } else { self.word.reduce(0, a) }
    }
    fn int(&self, n: i64) -> u64 {
        let magnitude = self.canonical(n.unsigned_abs());
        if n < 0 { self.neg(&magnitude) } else { magnitude }
    }
    fn pow(&self, a: &u64, exponent: u64) -> u64 {
        self.word.pow(*a, exponent)
    }

    fn add_scaled(&self, sums: &mut [u64], factor: &u64, terms: &[u64]) {
        let word = self.word;
        let pairs = sums.iter_mut().zip(terms);
        if word.n >> 63 == 1 {
            pairs.for_each(|(sum, &term)| *sum = word.add(*sum, word.mul(*factor, term)));
        } else if *factor != 0 {
            let factor = word.multiplier(*factor);
            pairs.for_each(|(sum, &x)| *sum = Word::below(*sum + factor.times(x, word.n), word.n));
        }
    }

    fn winograd(&self, factors: [&[u64]; 2], shape: [usize; 3]) -> Option<Vec<u64>> {
        let applies = self.word.n >> 63 == 0 && !shape.contains(&0);
        applies.then(|| super::word_matrices::multiply(self.word, factors, shape))
    }

    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let word = self.word;
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        // So many products fit in two words, and two sums keep the carry chains apart.
        let run = 1 << (2 * (word.n - 1).leading_zeros()).min(24);
        let len = a.len().min(b.len());
        a[..len].chunks(run).zip(b[..len].chunks(run)).fold(0, |total, (a, b)| {
            let (a, a_rest) = a.as_chunks::<4>();
            let (b, b_rest) = b.as_chunks::<4>();
            let mut sums = [a_rest.iter().zip(b_rest).map(|(&a, &b)| product(a, b)).sum(), 0u128];
            for (a, b) in a.iter().zip(b) {
                (0..4).for_each(|i| sums[i % 2] = sums[i % 2].wrapping_add(product(a[i], b[i])));
            }
            word.add(total, word.reduce_wide(sums[0] + sums[1]))
        })
    }

    fn convolve(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        if a.len().min(b.len()) < 4 {
            return convolution::classical(self, a, b);
        }
        let len = a.len() + b.len() - 1;
        if self.word.n == 2
            && a.len().min(b.len()) <= PACKED_LIMIT
            && let [Some(a), Some(b)] = [a, b].map(|factor| BitPoly::pack(self, factor))
        {
            return a.mul(&b).coeffs(self, len);
        }
        let fast = self.by_transform(Ntt::products, [&[[a]], &[[b]]], len, 1);
        fast.map_or_else(
            || convolution::by_dots(self, a, b, 0..len),
            |mut results| results.remove(0),
        )
    }

    fn convolve_cyclic(&self, a: &[u64], b: &[u64], len: usize) -> Vec<u64> {
        let is_packed = self.word.n == 2 && a.len().min(b.len()) <= PACKED_LIMIT / 4;
        let wraps = len < a.len() + b.len() && len.next_power_of_two() + 1 < a.len() + b.len();
        let wraps = wraps && !is_packed;
        let fast =
            wraps.then(|| self.by_transform(Ntt::cyclic, [&[[a]], &[[b]]], len, 2)).flatten();
        fast.map_or_else(|| self.convolve(a, b), |mut results| results.remove(0))
    }

    fn convolve_pairs(
        &self,
        rows: &[Pair<u64>],
        columns: &[Pair<u64>],
        len: usize,
    ) -> Vec<Vec<u64>> {
        let fast = self.by_transform(Ntt::products, [rows, columns], len, 3);
        fast.unwrap_or_else(|| convolution::pairs(self, rows, columns, len))
    }
}

impl Domain for PrimeField {}
impl Field for PrimeField {}

impl FiniteField for PrimeField {
    fn order(&self) -> BigUint {
        self.characteristic()
    }
}

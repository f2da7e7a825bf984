//! Products of polynomials modulo a number of several words, by an NTT modulo each of enough primes.
//!
//! The way back is the explicit Chinese remainder theorem. With M the product of the primes and
//! y_i = x / (M / p_i) modulo p_i, an x from 0 to M / 2 is the sum of y_i M / p_i, less M times the
//! whole part of the sum of y_i / p_i. So its residue modulo n needs only those of M / p_i and M.

use alloc::vec::Vec;

use num_traits::ToPrimitive;

use super::butterflies::HEADROOM_PRIME_BITS;
use super::multi_prime::Method;
use super::ntt::Ntt;
use crate::BigUint;
use crate::number::from_words;

/// Each prime has transforms of length 2^LENGTH_BITS.
const LENGTH_BITS: u32 = 32;

/// The longest modulus for which the dot products of words below fit in two words. Their quadratic
/// cost also catches up with Kronecker substitution near there.
pub(crate) const MAX_BITS: u64 = 7000;

struct Prime {
    ntt: Ntt,
    /// 2^(64 k) modulo the prime, for each word k of n.
    word_values: Vec<u64>,
    /// The inverse of the product of the other primes.
    weight: u64,
}

/// The residue number system for products modulo n.
pub(crate) struct Residues {
    primes: Vec<Prime>,
    /// Row k has word k of each M / p_i modulo n, and then that of -M modulo n.
    cofactor_words: Vec<Vec<u64>>,
}

fn wide_product((&a, b): (&u64, u64)) -> u128 {
    u128::from(a) * u128::from(b)
}

impl Residues {
    /// For an n of at most `MAX_BITS` bits.
    pub fn new(n: &BigUint) -> Self {
        let candidates = (1..1u64 << (HEADROOM_PRIME_BITS - LENGTH_BITS)).rev();
        let count =
            (2 * n.bits() + u64::from(LENGTH_BITS) + 2).div_ceil(HEADROOM_PRIME_BITS.into());
        let ntts = candidates.filter_map(|factor| Ntt::new((factor << LENGTH_BITS) + 1));
        let ntts: Vec<_> = ntts.take(count as usize).collect();
        let product: BigUint = ntts.iter().map(|ntt| ntt.word.n).product();
        let len = n.iter_u64_digits().len();
        let mut cofactor_words = vec![Vec::new(); len];
        let mut add_cofactor = |cofactor: BigUint| {
            let words = cofactor.iter_u64_digits().chain(core::iter::repeat(0));
            cofactor_words.iter_mut().zip(words).for_each(|(row, word)| row.push(word));
        };
        let mut primes = Vec::new();
        for ntt in ntts {
            let word = ntt.word;
            let others = &product / word.n;
            let weight = (&others % word.n).to_u64().and_then(|residue| word.inv(residue));
            let values = core::iter::successors(Some(1), |&value| Some(word.reduce(value, 0)));
            let word_values = values.take(len).collect();
            add_cofactor(others % n);
            primes.push(Prime { ntt, word_values, weight: weight.expect("the primes differ") });
        }
        add_cofactor(n - product % n);
        Self { primes, cofactor_words }
    }

    /// What `method` gives for `len`, modulo n. No coefficient may have more bits than n.
    pub fn product(
        &self,
        n: &BigUint,
        method: Method<1>,
        [a, b]: [&[BigUint]; 2],
        len: usize,
    ) -> Vec<BigUint> {
        let modulo = |prime: &Prime| {
            let word = prime.ntt.word;
            let residue = |c: &BigUint| {
                let terms = prime.word_values.iter().zip(c.iter_u64_digits());
                word.reduce_wide(terms.map(wide_product).sum())
            };
            let left: Vec<_> = a.iter().map(residue).collect();
            let right = (!core::ptr::eq(a, b)).then(|| Vec::from_iter(b.iter().map(residue)));
            let right = right.as_ref().unwrap_or(&left);
            let mut product = method(&prime.ntt, &[[&left]], &[[right]], len).remove(0);
            let weight = word.multiplier(prime.weight);
            product.iter_mut().for_each(|c| *c = weight.times(*c, word.n));
            product
        };
        let images: Vec<_> = self.primes.iter().map(modulo).collect();
        let reciprocals = Vec::from_iter(self.primes.iter().map(|p| 1.0 / p.ntt.word.n as f64));
        let mut digits = Vec::new();
        let mut words = Vec::new();
        let combine = |power: usize| {
            digits.clear();
            digits.extend(images.iter().map(|image| image[power]));
            let fractions = digits.iter().zip(&reciprocals).map(|(&y, r)| y as i64 as f64 * r);
            digits.push((fractions.sum::<f64>() + 0.25) as u64);
            words.clear();
            let mut carry = 0u128;
            for row in &self.cofactor_words {
                let mut overflows = 0;
                for term in row.iter().zip(digits.iter().copied()).map(wide_product) {
                    let overflowed;
                    (carry, overflowed) = carry.overflowing_add(term);
                    overflows += u128::from(overflowed);
                }
                words.push(carry as u64);
                carry = carry >> 64 | overflows << 64;
            }
            words.extend([carry as u64, (carry >> 64) as u64]);
            from_words(&words) % n
        };
        (0..images[0].len()).map(combine).collect()
    }
}

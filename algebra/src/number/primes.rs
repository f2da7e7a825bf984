//! Primality.

use core::hash::{Hash, Hasher};

use num_traits::One;

use crate::ring::Word;
use crate::{BigUint, PrimeField};

/// As Miller-Rabin bases, these decide every number below 2^64.
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// Whether the repeated squares of b^d, where n - 1 = d 2^twos, behave as they do for a prime.
fn is_strong_probable_prime<T: PartialEq>(
    power: T,
    twos: u64,
    [one, minus_one]: &[T; 2],
    square: impl Fn(&T) -> T,
) -> bool {
    let is_one = power == *one;
    let squares = core::iter::successors(Some(power), |power| Some(square(power)));
    is_one || squares.take(twos as usize).any(|power| power == *minus_one)
}

pub(crate) fn is_prime_word(n: u64) -> bool {
    if let Some(&divisor) = SMALL_PRIMES.iter().find(|&&prime| n < 2 || n.is_multiple_of(prime)) {
        return n == divisor;
    }
    let word = Word::new(n);
    let twos = (n - 1).trailing_zeros();
    SMALL_PRIMES.iter().all(|&base| {
        is_strong_probable_prime(word.pow(base, (n - 1) >> twos), twos.into(), &[1, n - 1], |&x| {
            word.mul(x, x)
        })
    })
}

/// The Miller-Rabin test. It is a proof below 2^64. Above, it uses 24 bases hashed from n; a
/// composite passes for at most a quarter of all bases.
pub fn is_prime(n: &BigUint) -> bool {
    if let Ok(word) = u64::try_from(n) {
        return is_prime_word(word);
    }
    let ends = [BigUint::one(), n - 1u8];
    let twos = ends[1].trailing_zeros().unwrap_or(0);
    #[expect(deprecated, reason = "its replacement needs std")]
    let mut hasher = core::hash::SipHasher::new();
    twos > 0
        && (0..24).all(|_| {
            n.hash(&mut hasher);
            let power = BigUint::from(hasher.finish().max(2)).modpow(&(&ends[1] >> twos), n);
            is_strong_probable_prime(power, twos, &ends, |x| x * x % n)
        })
}

/// The fields of the primes below 2^60, largest first.
pub(crate) fn word_primes() -> impl Iterator<Item = PrimeField> {
    (0..1 << 60).rev().filter_map(|n| PrimeField::new(n).ok())
}

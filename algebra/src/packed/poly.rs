//! Arithmetic of packed polynomials.

use alloc::vec::Vec;

use super::{contains_gf2, pack, unpack, xor_into};
use crate::{Poly, Ring};

/// The words up to which the classical product beats Karatsuba's.
const KARATSUBA_CUTOFF: usize = 4;

/// Every fourth bit.
const COMB: u64 = 0x1111_1111_1111_1111;

/// The coefficient of x^i is bit i. The last word is not zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BitPoly(pub(super) Vec<u64>);

/// The carry-less product, from integer products of words in which only every fourth bit is set.
/// At most 15 terms meet in a place, so their sum ends before the next place that counts.
fn carryless(a: u64, b: u64) -> u128 {
    let wide = |a: u64, b: u64| u128::from(a) * u128::from(b);
    let top = a & 0xf << 60;
    let [a, b] = [a ^ top, b].map(|w| [w & COMB, w & COMB << 1, w & COMB << 2, w & COMB << 3]);
    let mut product = 0;
    for place in 0..4 {
        let mut sum = 0;
        for i in 0..4 {
            sum ^= wide(a[i], b[(place + 4 - i) % 4]);
        }
        product ^= sum & (u128::from(COMB) << 64 | u128::from(COMB)) << place;
        product ^= wide(top, b[place]);
    }
    product
}

/// Adds a b to `sums`, which has at least as many words as both together.
fn add_product(sums: &mut [u64], a: &[u64], b: &[u64]) {
    let [short, long] = if a.len() < b.len() { [a, b] } else { [b, a] };
    if short.len() <= KARATSUBA_CUTOFF {
        for (i, &a) in short.iter().enumerate() {
            for (j, &b) in long.iter().enumerate() {
                let product = carryless(a, b);
                sums[i + j] ^= product as u64;
                sums[i + j + 1] ^= (product >> 64) as u64;
            }
        }
        return;
    }
    let half = long.len().div_ceil(2);
    let (long_low, long_high) = long.split_at(half);
    if short.len() <= half {
        add_product(sums, short, long_low);
        add_product(&mut sums[half..], short, long_high);
        return;
    }
    let (short_low, short_high) = short.split_at(half);
    let mut scratch = vec![0; 2 * half];
    for (start, a, b) in [(0, long_low, short_low), (half, long_high, short_high)] {
        add_product(&mut scratch, a, b);
        xor_into(&mut sums[start..], &scratch);
        xor_into(&mut sums[start + half..], &scratch);
        scratch.fill(0);
    }
    let (long_sum, short_sum) = scratch.split_at_mut(half);
    long.chunks(half).for_each(|part| xor_into(long_sum, part));
    short.chunks(half).for_each(|part| xor_into(short_sum, part));
    add_product(&mut sums[half..], long_sum, short_sum);
}

/// Bit i moves to bit 2i.
fn spread(half: u32) -> u64 {
    let steps = [
        (16, 0x0000_ffff_0000_ffff),
        (8, 0x00ff_00ff_00ff_00ff),
        (4, 0x0f0f_0f0f_0f0f_0f0f),
        (2, 0x3333_3333_3333_3333),
        (1, 0x5555_5555_5555_5555),
    ];
    steps.iter().fold(half.into(), |word, (shift, mask)| (word | word << shift) & mask)
}

impl BitPoly {
    pub(super) fn new(words: Vec<u64>) -> Self {
        let mut poly = Self(words);
        poly.trim();
        poly
    }

    fn trim(&mut self) {
        while self.0.pop_if(|word| *word == 0).is_some() {}
    }

    /// `None` unless the coefficients all lie in GF(2).
    pub fn pack<R: Ring>(ring: &R, coeffs: &[R::Elem]) -> Option<Self> {
        contains_gf2(ring).then(|| pack(ring, coeffs)).flatten().map(Self::new)
    }

    /// The first `len` coefficients.
    pub fn coeffs<R: Ring>(&self, ring: &R, len: usize) -> Vec<R::Elem> {
        unpack(ring, &self.0, len).collect()
    }

    pub fn to_poly<R: Ring>(&self, ring: &R) -> Poly<R> {
        Poly::raw(ring, self.coeffs(ring, self.len()))
    }

    /// The degree plus one.
    pub(super) fn len(&self) -> usize {
        self.0.last().map_or(0, |top| 64 * self.0.len() - top.leading_zeros() as usize)
    }

    pub(super) fn add(mut self, other: &Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        xor_into(&mut self.0, &other.0);
        Self::new(self.0)
    }

    /// By Karatsuba's method on words.
    pub fn mul(&self, other: &Self) -> Self {
        let mut product = vec![0; self.0.len() + other.0.len()];
        add_product(&mut product, &self.0, &other.0);
        Self::new(product)
    }

    pub(super) fn square(&self) -> Self {
        let halves = self.0.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
        Self::new(halves.map(spread).collect())
    }

    /// The quotient by x^count.
    pub(super) fn shift_down(&self, count: usize) -> Self {
        let word = |i: usize| u128::from(self.0.get(i).copied().unwrap_or(0));
        let shifted = |i: usize| ((word(i + 1) << 64 | word(i)) >> (count % 64)) as u64;
        Self::new((count / 64..self.0.len()).map(shifted).collect())
    }

    /// Long division by a nonzero polynomial. It leaves the remainder here, and reports the power
    /// of each term of the quotient.
    fn divide(&mut self, divisor: &Self, mut quotient_term: impl FnMut(usize)) {
        while let Some(power) = self.len().checked_sub(divisor.len()) {
            quotient_term(power);
            let sums = &mut self.0[power / 64..];
            let shift = power % 64;
            sums.iter_mut().zip(&divisor.0).for_each(|(sum, term)| *sum ^= term << shift);
            if shift > 0 {
                let carries = sums[1..].iter_mut().zip(&divisor.0);
                carries.for_each(|(sum, term)| *sum ^= term >> (64 - shift));
            }
            self.trim();
        }
    }

    /// The quotient by a nonzero polynomial.
    pub(super) fn div(&self, divisor: &Self) -> Self {
        let mut quotient = vec![0; self.0.len()];
        self.clone().divide(divisor, |power| quotient[power / 64] |= 1 << (power % 64));
        Self::new(quotient)
    }

    /// By Euclid's algorithm, in O(n^2 / 64).
    pub fn gcd(&self, other: &Self) -> Self {
        let [mut a, mut b] = [self.clone(), other.clone()];
        while b.len() > 0 {
            a.divide(&b, |_| {});
            core::mem::swap(&mut a, &mut b);
        }
        a
    }
}

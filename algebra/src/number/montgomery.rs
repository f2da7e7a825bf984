//! Residues modulo an odd number of a fixed length, in Montgomery's form and off the heap.

use crate::BigUint;

/// a 2^(64 N) modulo n stands for a. The lowest word comes first.
pub(super) type Residue<const N: usize> = [u64; N];

pub(super) struct Montgomery<const N: usize> {
    n: [u64; N],
    /// -1 / n modulo 2^64.
    negated_inverse: u64,
}

fn words<const N: usize>(value: &BigUint) -> [u64; N] {
    let mut digits = value.iter_u64_digits();
    core::array::from_fn(|_| digits.next().unwrap_or(0))
}

/// The number with these words, the lowest first.
pub(crate) fn from_words(words: &[u64]) -> BigUint {
    let halves = words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
    BigUint::new(halves.collect())
}

/// The low and the high word of a b + c + d.
#[inline(always)]
pub(crate) fn mul_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let sum = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (sum as u64, (sum >> 64) as u64)
}

impl<const N: usize> Montgomery<N> {
    /// For an odd n below 2^(64 N - 1). The spare bit holds the carry of any sum.
    pub fn new(n: &BigUint) -> Self {
        let n: [u64; N] = words(n);
        // Each step of Newton's method doubles the correct bits, from three.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n[0].wrapping_mul(x)));
        Self { n, negated_inverse: (0..5).fold(n[0], step).wrapping_neg() }
    }

    pub fn residue(&self, value: &BigUint) -> Residue<N> {
        words(&((value << (64 * N)) % from_words(&self.n)))
    }

    #[inline]
    pub fn add(&self, a: &Residue<N>, b: &Residue<N>) -> Residue<N> {
        self.sub(&add_masked(a, b, u64::MAX), &self.n)
    }

    /// a - b, plus n if that is negative.
    #[inline]
    pub fn sub(&self, a: &Residue<N>, b: &Residue<N>) -> Residue<N> {
        let mut difference = [0; N];
        let mut borrow = 0i128;
        for i in 0..N {
            borrow += i128::from(a[i]) - i128::from(b[i]);
            difference[i] = borrow as u64;
            borrow >>= 64;
        }
        add_masked(&difference, &self.n, borrow as u64)
    }

    pub fn mul(&self, a: &Residue<N>, b: &Residue<N>) -> Residue<N> {
        // Each round adds a multiple of a, and the multiple of n that clears the lowest word.
        let mut sum = [0; N];
        for &word in b {
            let (low, mut carry) = mul_add(a[0], word, sum[0], 0);
            let factor = low.wrapping_mul(self.negated_inverse);
            let (_, mut reduction_carry) = mul_add(self.n[0], factor, low, 0);
            for i in 1..N {
                let low;
                (low, carry) = mul_add(a[i], word, sum[i], carry);
                (sum[i - 1], reduction_carry) = mul_add(self.n[i], factor, low, reduction_carry);
            }
            sum[N - 1] = carry + reduction_carry;
        }
        self.sub(&sum, &self.n)
    }
}

/// a + (b & mask), modulo 2^(64 N).
#[inline]
fn add_masked<const N: usize>(a: &[u64; N], b: &[u64; N], mask: u64) -> [u64; N] {
    let mut sum = [0; N];
    let mut carry = 0u128;
    for i in 0..N {
        carry += u128::from(a[i]) + u128::from(b[i] & mask);
        sum[i] = carry as u64;
        carry >>= 64;
    }
    sum
}

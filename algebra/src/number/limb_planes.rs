//! Exact dot products of long integers, with no allocation for each term.

use alloc::vec::Vec;
use core::ops::Range;

use num_traits::Signed;

use crate::BigInt;

/// Eight bits short of a word, so that `RUN` products of limbs add up without overflow.
pub(crate) const LIMB_BITS: u32 = 56;
const LIMB_BYTES: usize = LIMB_BITS as usize / 8;
const RUN: usize = 1 << 14;

/// A vector of integers. Plane k holds limb k of each, with that integer's sign.
#[derive(Default)]
pub(crate) struct LimbPlanes {
    planes: Vec<Vec<i64>>,
    len: usize,
}

impl LimbPlanes {
    pub fn new<'a>(values: impl IntoIterator<Item = &'a BigInt>) -> Self {
        let mut planes = Self::default();
        values.into_iter().for_each(|value| planes.push(value));
        planes
    }

    /// For words of at most `LIMB_BITS` bits.
    pub fn from_limbs(limbs: &[u64]) -> Self {
        Self { planes: vec![limbs.iter().map(|&limb| limb as i64).collect()], len: limbs.len() }
    }

    pub fn push(&mut self, value: &BigInt) {
        while (self.planes.len() as u64 * u64::from(LIMB_BITS)) < value.bits() {
            self.planes.push(vec![0; self.len]);
        }
        let sign = if value.is_negative() { -1 } else { 1 };
        let mut words = value.iter_u64_digits();
        let mut buffer = 0u128;
        let mut buffered_bits = 0;
        for plane in &mut self.planes {
            if buffered_bits < LIMB_BITS {
                buffer |= u128::from(words.next().unwrap_or(0)) << buffered_bits;
                buffered_bits += 64;
            }
            plane.push(sign * (buffer % (1 << LIMB_BITS)) as i64);
            buffer >>= LIMB_BITS;
            buffered_bits -= LIMB_BITS;
        }
        self.len += 1;
    }

    /// The dot product of the entries in `range` with as many of `other`, from `other_start` on.
    pub fn dot_at(&self, range: Range<usize>, other: &Self, other_start: usize) -> BigInt {
        let other_range = other_start..other_start + range.len();
        if let ([a], [b]) = (&self.planes[..], &other.planes[..])
            && range.len() <= RUN
        {
            return dot_run(&a[range], &b[other_range]).into();
        }
        let mut sums = vec![0i128; self.planes.len() + other.planes.len() + 2];
        for (i, a) in self.planes.iter().enumerate() {
            for (j, b) in other.planes.iter().enumerate() {
                for (a, b) in a[range.clone()].chunks(RUN).zip(b[other_range.clone()].chunks(RUN)) {
                    let sum = dot_run(a, b);
                    sums[i + j] += sum & ((1 << LIMB_BITS) - 1);
                    sums[i + j + 1] += sum >> LIMB_BITS;
                }
            }
        }
        let mut bytes = Vec::with_capacity(LIMB_BYTES * sums.len());
        let mut carry = 0;
        for sum in sums {
            carry += sum;
            bytes.extend_from_slice(&carry.to_le_bytes()[..LIMB_BYTES]);
            carry >>= LIMB_BITS;
        }
        BigInt::from_signed_bytes_le(&bytes)
    }

    /// The dot product with an equally long vector.
    pub fn dot(&self, other: &Self) -> BigInt {
        self.dot_at(0..self.len, other, 0)
    }
}

fn dot_run(a: &[i64], b: &[i64]) -> i128 {
    let product = |(&a, &b): (&i64, &i64)| i128::from(a) * i128::from(b);
    let (a, a_rest) = a.as_chunks::<2>();
    let (b, b_rest) = b.as_chunks::<2>();
    // Two sums keep the carry chains apart.
    let mut even: i128 = a_rest.iter().zip(b_rest).map(product).sum();
    let mut odd = 0i128;
    for (a, b) in a.iter().zip(b) {
        even = even.wrapping_add(product((&a[0], &b[0])));
        odd = odd.wrapping_add(product((&a[1], &b[1])));
    }
    even + odd
}

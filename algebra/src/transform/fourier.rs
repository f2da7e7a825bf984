//! The radix-2 FFT, over any ring that has the roots of unity.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::{canonical_all, powers};
use crate::{Error, Poly, Result, Ring};

/// Evaluates in place, given the first half of the powers of the root.
fn transform<R: Ring>(ring: &R, values: &mut [R::Elem], twiddles: &[R::Elem]) {
    let len = values.len();
    for index in 1..len {
        let reversed = index.reverse_bits() >> (usize::BITS - len.ilog2());
        if index < reversed {
            values.swap(index, reversed);
        }
    }
    for half in (0..len.ilog2()).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * half) {
            let (even, odd) = block.split_at_mut(half);
            let twiddles = twiddles.iter().step_by(len / (2 * half));
            for ((even, odd), twiddle) in even.iter_mut().zip(odd).zip(twiddles) {
                let twiddled = ring.mul(odd, twiddle);
                (*even, *odd) = (ring.add(even, &twiddled), ring.sub(even, &twiddled));
            }
        }
    }
}

/// The transform at the inverse root is the same one, read backwards.
fn inverse_transform<R: Ring>(
    ring: &R,
    values: &mut [R::Elem],
    twiddles: &[R::Elem],
) -> Result<()> {
    let scale = ring.inv(&ring.int(values.len() as i64)).ok_or(Error::NotAUnit)?;
    transform(ring, values, twiddles);
    values[1..].reverse();
    values.iter_mut().for_each(|value| *value = ring.mul(value, &scale));
    Ok(())
}

fn twiddles<R: Ring>(ring: &R, root: &R::Elem, len: usize) -> Result<Vec<R::Elem>> {
    let is_principal =
        len == 1 || ring.pow(&ring.canonical(root.clone()), len as u64 / 2) == ring.int(-1);
    if !len.is_power_of_two() || !is_principal {
        return Err(Error::Invalid("the length must be a power of two n, with root^(n/2) = -1"));
    }
    Ok(powers(ring, root).take(len / 2).collect())
}

/// The values at 1, root, root^2, ... of the polynomial with these coefficients, in O(n log n).
/// Their number n is a power of two, and root^(n/2) = -1.
pub fn dft<R: Ring>(ring: &R, coeffs: &[R::Elem], root: &R::Elem) -> Result<Vec<R::Elem>> {
    let twiddles = twiddles(ring, root, coeffs.len())?;
    let mut values = canonical_all(ring, coeffs);
    transform(ring, &mut values, &twiddles);
    Ok(values)
}

/// Undoes [`dft`]. It divides by n, so 2 must be a unit.
pub fn inverse_dft<R: Ring>(ring: &R, values: &[R::Elem], root: &R::Elem) -> Result<Vec<R::Elem>> {
    let twiddles = twiddles(ring, root, values.len())?;
    let mut coeffs = canonical_all(ring, values);
    inverse_transform(ring, &mut coeffs, &twiddles)?;
    Ok(coeffs)
}

impl<R: Ring> Poly<R> {
    /// The product by three FFTs. `root` has root^(order/2) = -1, where `order` is a power of two
    /// above the product's degree.
    pub fn mul_fft(&self, other: &Self, root: &R::Elem, order: usize) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        let size = self.transform_size(other);
        if order < size || !order.is_power_of_two() {
            return Err(Error::FieldTooSmall);
        }
        let root = self.ring().pow(&self.ring().canonical(root.clone()), (order / size) as u64);
        self.mul_with_twiddles(other, &twiddles(self.ring(), &root, size)?)
    }

    fn transform_size(&self, other: &Self) -> usize {
        (self.len().max(1) + other.len().max(1) - 1).next_power_of_two()
    }

    fn mul_with_twiddles(&self, other: &Self, twiddles: &[R::Elem]) -> Result<Self> {
        let ring = self.ring();
        let size = self.transform_size(other);
        let [mut a, b] = [self, other].map(|factor| {
            let mut values = factor.padded(size);
            transform(ring, &mut values, twiddles);
            values
        });
        a.iter_mut().zip(&b).for_each(|(a, b)| *a = ring.mul(a, b));
        inverse_transform(ring, &mut a, twiddles)?;
        a.truncate((self.len() + other.len()).saturating_sub(1));
        Ok(self.with(a))
    }
}

#[cfg(feature = "std")]
impl Poly<crate::Complexes> {
    /// The product by FFTs over C. It is approximate: a coefficient is off by about 2^-53 log n
    /// times the product of the factors' Euclidean norms.
    pub fn mul_complex_fft(&self, other: &Self) -> Self {
        let size = self.transform_size(other);
        let twiddles: Vec<_> =
            (0..size / 2).map(|i| crate::Complexes.root_of_unity(i, size)).collect();
        self.mul_with_twiddles(other, &twiddles).expect("a length has an inverse in C")
    }
}

//! Kronecker substitution: one long product in place of many short ones.

use alloc::vec::Vec;

use num_bigint::Sign;

use crate::{BigInt, BigUint, Integers, Poly, Ring};

/// Evaluates both at a power of two that keeps the product's coefficients apart.
pub(crate) fn integers(a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
    let Some(log_terms) = a.len().min(b.len()).checked_ilog2() else { return Vec::new() };
    let bits = |coeffs: &[BigInt]| coeffs.iter().map(BigInt::bits).max().unwrap_or(0);
    let stride = (bits(a) + bits(b) + u64::from(log_terms) + 2).div_ceil(32) as usize;
    let [x, y] = [a, b].map(|coeffs| {
        let [plus, minus] = [Sign::Plus, Sign::Minus].map(|sign| {
            let mut digits = vec![0; stride * coeffs.len()];
            for (slot, c) in digits.chunks_mut(stride).zip(coeffs).filter(|(_, c)| c.sign() == sign)
            {
                slot.iter_mut().zip(c.iter_u32_digits()).for_each(|(place, digit)| *place = digit);
            }
            BigInt::new(Sign::Plus, digits)
        });
        plus - minus
    });
    let (sign, product) = Integers.mul(&x, &y).into_parts();

    // A slot with its top bit set is a negative coefficient, which borrowed from the next.
    let mut digits = product.to_u32_digits();
    digits.resize(stride * (a.len() + b.len() - 1), 0);
    let base = BigInt::from(1) << (32 * stride);
    let mut borrowed = false;
    let unpack = |slot: &[u32]| {
        let value = BigInt::from(BigUint::from_slice(slot)) + u8::from(borrowed);
        borrowed = slot[stride - 1] >> 31 == 1;
        let value = if borrowed { value - &base } else { value };
        if sign == Sign::Minus { -value } else { value }
    };
    digits.chunks(stride).map(unpack).collect()
}

/// A product in R\[x\]\[y\], with y = x^stride for a stride above the product's degree in x.
pub(crate) fn polynomials<R: Ring>(ring: &R, a: &[Poly<R>], b: &[Poly<R>]) -> Vec<Poly<R>> {
    let longest = |coeffs: &[Poly<R>]| coeffs.iter().map(|c| c.len().max(1)).max();
    let (Some(a_len), Some(b_len)) = (longest(a), longest(b)) else { return Vec::new() };
    let stride = a_len + b_len - 1;
    let [x, y] = [(a, a_len), (b, b_len)].map(|(coeffs, len)| {
        let mut packed: Vec<_> = coeffs.iter().flat_map(|c| c.padded(stride)).collect();
        packed.truncate(packed.len() - stride + len);
        packed
    });
    ring.convolve(&x, &y).chunks(stride).map(|slot| Poly::raw(ring, slot.to_vec())).collect()
}

impl Poly<Integers> {
    /// The product by Kronecker substitution: one product of large integers.
    pub fn mul_kronecker(&self, other: &Self) -> Self {
        self.with(integers(self.coeffs(), other.coeffs()))
    }
}

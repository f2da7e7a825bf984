//! Schönhage-Strassen products, for rings without roots of unity.
//!
//! Modulo the cyclotomic polynomial of order N, a power of the radix 2 or 3, x is an N-th root of
//! unity, and a product by it is a rotation. Cut the factors into blocks, transform the list of
//! blocks in such a ring of about sqrt(N), and multiply there by the same method.
//!
//! The inverse transforms leave a power of the radix as a factor. A ring that can divide by neither
//! 2 nor 3 follows Cantor and Kaltofen: it takes the product in both radices, and combines the two by
//! a Bézout relation between their factors.

use alloc::vec::Vec;

use num_integer::Integer;

use crate::error::same_ring;
use crate::ring::convolution;
use crate::ring::{add_to, exact_quotient, sub_from};
use crate::{Error, Poly, Result, Ring};

/// The shortest factors that the default product transforms. Extrapolated from
/// `cargo bench --bench cutoffs` modulo a word; a ring with dearer products would gain sooner.
pub(crate) const GENERIC_CUTOFF: usize = 1 << 14;

/// The longest blocks that the plain product does not transform again.
const BLOCK_CUTOFF: usize = 256;

/// The whole product of two short polynomials.
pub(crate) type BaseProduct<'a, R> =
    &'a dyn Fn(&[<R as Ring>::Elem], &[<R as Ring>::Elem]) -> Vec<<R as Ring>::Elem>;

struct Cyclotomic<'a, R: Ring> {
    ring: &'a R,
    radix: usize,
    /// The length up to which `base` multiplies.
    cutoff: usize,
    base: BaseProduct<'a, R>,
}

/// Elements of R\[x\]/(x^N - 1), which is reduced further only before a product.
type Blocks<R> = Vec<Vec<<R as Ring>::Elem>>;

impl<R: Ring> Cyclotomic<'_, R> {
    fn degree(&self, order: usize) -> usize {
        order - order / self.radix
    }

    /// Modulo 1 + z + ... + z^(radix - 1), for z = x^(order / radix).
    fn reduce(&self, coeffs: &[R::Elem], order: usize) -> Vec<R::Elem> {
        let mut folded = vec![self.ring.zero(); order];
        coeffs.chunks(order).for_each(|part| add_to(self.ring, &mut folded, part));
        let top = folded.split_off(self.degree(order));
        folded.chunks_mut(top.len()).for_each(|part| sub_from(self.ring, part, &top));
        folded
    }

    /// The product of reduced elements, reduced, times a power of the radix; and that power, which
    /// depends only on `order`.
    fn mul(&self, a: &[R::Elem], b: &[R::Elem], order: usize) -> (Vec<R::Elem>, i64) {
        let ring = self.ring;
        let expansion = if self.radix == 2 { 4 } else { 3 };
        let mut block = 1;
        while order / block > expansion * block {
            block *= self.radix;
        }
        let count = order / block;
        let inner = expansion * block;
        if inner >= order || a.len() <= self.cutoff {
            return (self.reduce(&(self.base)(a, b), order), 1);
        }
        let [a, b] = [a, b].map(|factor| {
            let mut blocks = vec![vec![ring.zero(); inner]; count];
            blocks
                .iter_mut()
                .zip(factor.chunks(block))
                .for_each(|(to, from)| add_to(ring, to, from));
            self.transform(blocks, inner / count)
        });
        // Only the primitive roots matter to a result modulo the cyclotomic polynomial.
        let mut inner_scale = 1;
        let pointwise = (0..count).map(|i| {
            let mut value = Vec::new();
            if i % self.radix != 0 {
                (value, inner_scale) =
                    self.mul(&self.reduce(&a[i], inner), &self.reduce(&b[i], inner), inner);
            }
            value.resize(inner, ring.zero());
            value
        });
        let mut sum = vec![ring.zero(); order + inner];
        for (i, value) in
            self.transform(pointwise.collect(), inner - inner / count).iter().enumerate()
        {
            add_to(ring, &mut sum[i * block..], &self.reduce(value, inner));
        }
        (self.reduce(&sum, order), inner_scale * count as i64)
    }

    /// The whole product of polynomials that are not empty, times a power of the radix; and that power.
    fn scaled_product(&self, a: &[R::Elem], b: &[R::Elem]) -> (Vec<R::Elem>, i64) {
        let len = a.len() + b.len() - 1;
        let mut order = self.radix;
        while self.degree(order) < len {
            order *= self.radix;
        }
        let (mut product, scale) = self.mul(&self.reduce(a, order), &self.reduce(b, order), order);
        product.truncate(len);
        (product, scale)
    }

    /// The values at the powers of x^root_exponent.
    fn transform(&self, blocks: Blocks<R>, root_exponent: usize) -> Blocks<R> {
        let count = blocks.len();
        let inner = blocks[0].len();
        if count == 1 {
            return blocks;
        }
        let mut parts = vec![Vec::new(); self.radix];
        blocks.into_iter().enumerate().for_each(|(i, block)| parts[i % self.radix].push(block));
        let parts: Vec<_> = parts
            .into_iter()
            .map(|p| self.transform(p, root_exponent * self.radix % inner))
            .collect();
        let value = |i: usize| {
            let mut sum = parts[0][i % parts[0].len()].clone();
            for (j, part) in parts.iter().enumerate().skip(1) {
                let term = &part[i % part.len()];
                let shift = i * j * root_exponent % inner;
                add_to(self.ring, &mut sum[shift..], term);
                add_to(self.ring, &mut sum, &term[inner - shift..]);
            }
            sum
        };
        (0..count).map(value).collect()
    }
}

/// 2 or 3, if the ring can divide by one of them.
fn usable_radix<R: Ring>(ring: &R) -> Option<usize> {
    [2, 3].into_iter().find(|&radix| {
        let n = ring.int(radix as i64);
        ring.div(&n, &n).is_some()
    })
}

/// The whole product over any ring, with `base` for factors of up to `cutoff` coefficients.
pub(crate) fn convolve<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    cutoff: usize,
    base: BaseProduct<R>,
) -> Vec<R::Elem> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let in_radix = |radix| Cyclotomic { ring, radix, cutoff, base }.scaled_product(a, b);
    if let Some(radix) = usable_radix(ring) {
        let (scaled, scale) = in_radix(radix);
        let scale = ring.int(scale);
        return scaled.iter().map(|c| exact_quotient(ring, c, &scale)).collect();
    }
    let (binary, power_of_two) = in_radix(2);
    let (ternary, power_of_three) = in_radix(3);
    let bezout = power_of_two.extended_gcd(&power_of_three);
    let mut product = vec![ring.zero(); binary.len()];
    ring.add_scaled(&mut product, &ring.int(bezout.x), &binary);
    ring.add_scaled(&mut product, &ring.int(bezout.y), &ternary);
    product
}

/// The whole product: by `base` if a factor is shorter than `cutoff`, and otherwise by transforms,
/// with the longer factor cut into pieces about as long as the other.
pub(crate) fn convolve_if_long<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    cutoff: usize,
    base: BaseProduct<R>,
) -> Vec<R::Elem> {
    let shorter = a.len().min(b.len());
    if shorter < cutoff {
        return base(a, b);
    }
    convolution::karatsuba_over(ring, a, b, &|a, b| {
        (a.len().max(b.len()) <= 2 * shorter).then(|| convolve(ring, a, b, BLOCK_CUTOFF, base))
    })
}

impl<R: Ring> Poly<R> {
    /// The product by Schönhage and Strassen, in O(n log n log log n), and classically up to length
    /// `cutoff`. The ring must be able to divide by 2 or by 3, as every domain is.
    pub fn mul_schoenhage(&self, other: &Self, cutoff: usize) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        usable_radix(self.ring()).ok_or(Error::NotAUnit)?;
        self.mul_cantor_kaltofen(other, cutoff)
    }

    /// The product over any ring, Z/6 included, in O(n log n log log n), and classically up to
    /// length `cutoff`. Where [`mul_schoenhage`](Self::mul_schoenhage) applies, this is the same.
    pub fn mul_cantor_kaltofen(&self, other: &Self, cutoff: usize) -> Result<Self> {
        let ring = self.ring();
        same_ring(ring, other.ring())?;
        let classical = |a: &[R::Elem], b: &[R::Elem]| convolution::classical(ring, a, b);
        Ok(self.with(convolve(ring, self.coeffs(), other.coeffs(), cutoff, &classical)))
    }
}

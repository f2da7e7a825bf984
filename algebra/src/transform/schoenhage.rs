//! Schönhage-Strassen products, for rings without roots of unity.
//!
//! Modulo the cyclotomic polynomial of order N, a power of the radix 2 or 3, x is an N-th root of
//! unity, and a product by it is a rotation. Cut the factors into blocks, transform the list of
//! blocks in such a ring of about sqrt(N), and multiply there by the same method.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::convolution;
use crate::ring::{add_to, exact_quotient, sub_from};
use crate::{Error, Poly, Result, Ring};

struct Cyclotomic<'a, R> {
    ring: &'a R,
    radix: usize,
    cutoff: usize,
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

    /// The product of reduced elements, reduced.
    fn mul(&self, a: &[R::Elem], b: &[R::Elem], order: usize) -> Vec<R::Elem> {
        let ring = self.ring;
        let expansion = if self.radix == 2 { 4 } else { 3 };
        let mut block = 1;
        while order / block > expansion * block {
            block *= self.radix;
        }
        let count = order / block;
        let inner = expansion * block;
        if inner >= order || a.len() <= self.cutoff {
            return self.reduce(&convolution::classical(ring, a, b), order);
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
        let pointwise = (0..count).map(|i| {
            let mut value = Vec::new();
            if i % self.radix != 0 {
                value = self.mul(&self.reduce(&a[i], inner), &self.reduce(&b[i], inner), inner);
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
        let count = ring.int(count as i64);
        self.reduce(&sum, order).iter().map(|c| exact_quotient(ring, c, &count)).collect()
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

impl<R: Ring> Poly<R> {
    /// The product by Schönhage and Strassen, in O(n log n log log n), and classically up to length
    /// `cutoff`. The ring must be able to divide by 2 or by 3, as every domain is.
    pub fn mul_schoenhage(&self, other: &Self, cutoff: usize) -> Result<Self> {
        let ring = self.ring();
        same_ring(ring, other.ring())?;
        let divides = |n: R::Elem| ring.div(&n, &n).is_some();
        let radix =
            [2, 3].into_iter().find(|&n| divides(ring.int(n))).ok_or(Error::NotAUnit)? as usize;
        let method = Cyclotomic { ring, radix, cutoff };
        let mut order = radix;
        while method.degree(order) + 1 < self.len() + other.len() {
            order *= radix;
        }
        let [a, b] = [self, other].map(|factor| method.reduce(factor.coeffs(), order));
        Ok(self.with(method.mul(&a, &b, order)))
    }
}

//! The additive FFT over GF(2^d).
//!
//! Let s_l be the monic polynomial that vanishes on the span of the first l vectors of a basis. It
//! is linear, so it is constant on each coset of that span. Write a polynomial as f0 + s_l f1, and so
//! on down: on a coset it equals f0 + c f1, which halves the problem. In a Cantor basis, which
//! exists if d is a power of two, s_l has few terms and only ones, and the rewriting is all XOR.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::{BinaryField, Error, Poly, Result, Ring};

/// Which way a step of the transform goes.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Inverse,
}

/// The basis of one field, and the constants of each level l of its transform.
pub(crate) struct Additive {
    /// For each l: the terms of s_l below the leading one, as exponent and coefficient.
    terms: Vec<Vec<(usize, u16)>>,
    /// For each l: s_l at basis vector l, and its inverse.
    steps: Vec<[u16; 2]>,
    /// For each l: s_l on each block of 2^(l+1) points, at the block's first.
    twiddles: Vec<Vec<u16>>,
}

impl Additive {
    pub fn new(field: &BinaryField) -> Self {
        let degree = field.degree() as usize;
        let mut basis = Vec::<u16>::new();
        let mut polys = vec![vec![1u16]];
        let value = |poly: &[u16], x: u16| {
            let squares = core::iter::successors(Some(x), |x| Some(field.mul(x, x)));
            poly.iter().zip(squares).fold(0, |sum, (c, power)| sum ^ field.mul(c, &power))
        };
        for l in 0..degree {
            let poly = &polys[l];
            let elements = 1..=field.period() as u16;
            let cantor = elements.clone().find(|&x| value(poly, x) == 1);
            let next = cantor.or_else(|| elements.into_iter().find(|&x| value(poly, x) != 0));
            basis.push(next.expect("the span is not yet the whole field"));
            // s_(l+1) = s_l^2 + s_l(b) s_l.
            let mut square = vec![0];
            square.extend(poly.iter().map(|c| field.mul(c, c)));
            field.add_scaled(&mut square, &value(poly, basis[l]), poly);
            polys.push(square);
        }
        let terms =
            |l: usize| (0..l).map(|i| (1 << i, polys[l][i])).filter(|term| term.1 != 0).collect();
        let step = |l: usize| value(&polys[l], basis[l]);
        let twiddles = |l: usize| {
            basis[l + 1..].iter().fold(vec![0], |span: Vec<u16>, &vector| {
                let shift = value(&polys[l], vector);
                span.iter().copied().chain(span.iter().map(|twiddle| twiddle ^ shift)).collect()
            })
        };
        Self {
            terms: (0..degree).map(terms).collect(),
            steps: (0..degree).map(|l| [step(l), field.inv(&step(l)).unwrap_or(0)]).collect(),
            twiddles: (0..degree).map(twiddles).collect(),
        }
    }

    /// The product, which must be no longer than the field is large.
    pub fn convolve(&self, field: &BinaryField, a: &[u16], b: &[u16]) -> Vec<u16> {
        if a.is_empty() || b.is_empty() {
            return Vec::new();
        }
        self.products(field, &[[a]], &[[b]], a.len() + b.len() - 1).remove(0)
    }

    /// Each row times each column, for results known to have at most `len` coefficients. Neither
    /// that nor a factor may be longer than the field is large.
    pub fn products<const K: usize>(
        &self,
        field: &BinaryField,
        rows: &[[&[u16]; K]],
        columns: &[[&[u16]; K]],
        len: usize,
    ) -> Vec<Vec<u16>> {
        let size = len.next_power_of_two();
        let [rows, columns] = [rows, columns].map(|lines| {
            Vec::from_iter(lines.iter().map(|line| line.map(|f| self.evaluate(field, f, size))))
        });
        let result = |row: &[Vec<u16>; K], column: &[Vec<u16>; K]| {
            let mut values = vec![0; size];
            let levels = size.ilog2() as usize;
            for (a, b) in row.iter().zip(column) {
                values.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum ^= field.mul(a, b));
            }
            (0..levels).for_each(|l| self.butterflies(field, &mut values, l, Direction::Inverse));
            (1..levels).for_each(|l| self.divide(field, &mut values, l, Direction::Inverse));
            values.truncate(len);
            values
        };
        rows.iter().flat_map(|row| columns.iter().map(move |column| result(row, column))).collect()
    }

    /// The values at the first `size` points.
    fn evaluate(&self, field: &BinaryField, factor: &[u16], size: usize) -> Vec<u16> {
        let mut values = factor.to_vec();
        values.resize(factor.len().next_power_of_two(), 0);
        (1..values.len().ilog2() as usize)
            .rev()
            .for_each(|l| self.divide(field, &mut values, l, Direction::Forward));
        // Later terms vanish on these points. Absent ones are zero, so their butterflies only copy.
        values.truncate(size);
        let levels = values.len().ilog2() as usize;
        let mut values = values.repeat(size >> levels);
        (0..levels).rev().for_each(|l| self.butterflies(field, &mut values, l, Direction::Forward));
        values
    }

    /// Turns each block of 2^(l+1) coefficients into its remainder and quotient by s_l, or back.
    /// No term but the leading one is above 2^(l-1), so a quarter of the block goes at once.
    fn divide(&self, field: &BinaryField, values: &mut [u16], l: usize, direction: Direction) {
        let quarter = 1 << (l - 1);
        for start in
            if direction == Direction::Inverse { [2, 3] } else { [3, 2] }.map(|part| part * quarter)
        {
            for &(exponent, coefficient) in &self.terms[l] {
                for block in values.chunks_exact_mut(4 * quarter) {
                    let (below, quotient) = block.split_at_mut(start);
                    let target = &mut below[start - 2 * quarter + exponent..];
                    field.add_scaled(target, &coefficient, &quotient[..quarter]);
                }
            }
        }
    }

    /// Level l of the transform: from a remainder and a quotient by s_l to the polynomials on two
    /// cosets, or back.
    #[inline(always)]
    fn butterflies(&self, field: &BinaryField, values: &mut [u16], l: usize, direction: Direction) {
        let step = self.steps[l][direction as usize];
        let scaled = |x: u16| if step == 1 { x } else { field.mul(&x, &step) };
        for (block, twiddle) in values.chunks_exact_mut(2 << l).zip(&self.twiddles[l]) {
            let (low, high) = block.split_at_mut(1 << l);
            for (x, y) in low.iter_mut().zip(high) {
                if direction == Direction::Inverse {
                    *y = scaled(*x ^ *y);
                    *x ^= field.mul(twiddle, y);
                } else {
                    *x ^= field.mul(twiddle, y);
                    *y = *x ^ scaled(*y);
                }
            }
        }
    }
}

impl Poly<BinaryField> {
    /// The product by additive FFTs, in O(n log n) products. Its degree must be below 2^d.
    pub fn mul_additive(&self, other: &Self) -> Result<Self> {
        let field = self.ring();
        same_ring(field, other.ring())?;
        if self.len() + other.len() > field.period() + 2 {
            return Err(Error::FieldTooSmall);
        }
        Ok(self.with(field.additive().convolve(field, self.coeffs(), other.coeffs())))
    }
}

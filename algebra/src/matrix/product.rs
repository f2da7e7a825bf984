//! Products of dense matrices.

use alloc::vec::Vec;

use num_traits::ToPrimitive;

use crate::error::{same_ring, same_size};
use crate::packed::BitMatrix;
use crate::ring::{add_to, square_and_multiply};
use crate::{Matrix, Result, Ring};

/// The dimension up to which a step of Strassen's does not pay: for residues in a word, for
/// GF(2^d), whose sums cost next to nothing, and for other rings. Measured with
/// `cargo bench --bench matrices -- cutoffs`, as is the next.
const WORD_CUTOFF: usize = 384;
const BINARY_CUTOFF: usize = 32;
const STRASSEN_CUTOFF: usize = 64;

/// The dimension from which Winograd's product beats the classical one on residues in a word.
const WINOGRAD_CUTOFF: usize = 16;

/// Columns of the right factor that are kept in cache together.
const PANEL: usize = 32;

impl<R: Ring> Matrix<R> {
    /// The product, by the best algorithm for its size.
    pub fn checked_mul(&self, other: &Self) -> Result<Self> {
        self.fits(other)?;
        if let Some(left) = BitMatrix::pack(self)
            && let Some(right) = BitMatrix::pack(other)
        {
            let entries = left.mul(&right).entries(&self.ring);
            return Ok(Self { ring: self.ring.clone(), entries, columns: other.columns, ..*self });
        }
        let cutoff = match self.ring.characteristic().to_u64() {
            _ if R::GROWS => STRASSEN_CUTOFF,
            Some(2) => BINARY_CUTOFF,
            _ => WORD_CUTOFF,
        };
        self.mul_strassen(other, cutoff)
    }

    /// A power of a square matrix, by repeated squaring.
    pub fn pow(&self, exponent: u64) -> Result<Self> {
        let identity = Self::identity(&self.ring, self.size()?);
        Ok(square_and_multiply(identity, self, &exponent.into(), |a, b| a * b))
    }

    pub(super) fn fits(&self, other: &Self) -> Result<()> {
        same_ring(&self.ring, &other.ring).and(same_size(self.columns, other.rows))
    }

    /// For factors that fit.
    fn mul_by_ring(&self, other: &Self) -> Option<Self> {
        let rows = self.rows;
        let columns = other.columns;
        let entries =
            self.ring.winograd([&self.entries, &other.entries], [rows, self.columns, columns])?;
        Some(Self { ring: self.ring.clone(), rows, columns, entries })
    }

    /// The product by a dot product for each entry, in O(n^3).
    pub fn mul_classical(&self, other: &Self) -> Result<Self> {
        self.fits(other)?;
        let transpose = other.transpose();
        let mut product = Self::zero(&self.ring, self.rows, other.columns);
        for first in (0..other.columns).step_by(PANEL) {
            for i in 0..self.rows {
                for (j, entry) in product.row_mut(i).iter_mut().enumerate().skip(first).take(PANEL)
                {
                    *entry = self.ring.dot(self.row(i), transpose.row(j));
                }
            }
        }
        Ok(product)
    }

    /// The product by Winograd's pairing, a1 b1 + a2 b2 = (a1 + b2)(a2 + b1) - a1 a2 - b1 b2, in
    /// half the multiplications.
    pub fn mul_winograd(&self, other: &Self) -> Result<Self> {
        self.fits(other)?;
        if let Some(product) = self.mul_by_ring(other) {
            return Ok(product);
        }
        let ring = &self.ring;
        let transpose = other.transpose();
        let sum = |terms: &mut dyn Iterator<Item = R::Elem>| {
            terms.fold(ring.zero(), |s, t| ring.add(&s, &t))
        };
        let [left, right] = [self, &transpose].map(|side| {
            let own = |i| sum(&mut side.row(i).as_chunks().0.iter().map(|[a, b]| ring.mul(a, b)));
            (0..side.rows).map(own).collect::<Vec<_>>()
        });
        Ok(Self::from_fn(ring, self.rows, other.columns, |i, j| {
            let ((a, a_odd), (b, b_odd)) = (self.row(i).as_chunks(), transpose.row(j).as_chunks());
            let pair = |([a1, a2], [b1, b2]): (&[_; 2], &[_; 2])| {
                ring.mul(&ring.add(a1, b2), &ring.add(a2, b1))
            };
            let total = ring.add(&sum(&mut a.iter().zip(b).map(pair)), &ring.dot(a_odd, b_odd));
            ring.sub(&total, &ring.add(&left[i], &right[j]))
        }))
    }

    /// The product by Strassen's seven half-size products, in O(n^2.81), for any shape. Once a
    /// dimension is at most `cutoff`, it goes on with the ring's best cubic product.
    pub fn mul_strassen(&self, other: &Self, cutoff: usize) -> Result<Self> {
        let least = self.rows.min(self.columns).min(other.columns);
        if least <= cutoff.max(1) {
            self.fits(other)?;
            let own = (least >= WINOGRAD_CUTOFF).then(|| self.mul_by_ring(other)).flatten();
            return own.map_or_else(|| self.mul_classical(other), Ok);
        }
        self.fits(other)?;
        let [[a11, a12, a21, a22], [b11, b12, b21, b22]] = [self, other].map(|whole| {
            let rows = whole.rows.div_ceil(2);
            let columns = whole.columns.div_ceil(2);
            QUARTERS
                .map(|(i, j)| whole.block(i * rows..(i + 1) * rows, j * columns..(j + 1) * columns))
        });
        let mul = |a: &Self, b: &Self| a.mul_strassen(b, cutoff);
        let q1 = mul(&(&a11 - &a12), &b22)?;
        let q2 = mul(&(&a21 - &a22), &b11)?;
        let q3 = mul(&a22, &(&b11 + &b21))?;
        let q4 = mul(&a11, &(&b12 + &b22))?;
        let q5 = mul(&(&a11 + &a22), &(&b22 - &b11))?;
        let q6 = mul(&(a11 + a21), &(b11 + b12))?;
        let q7 = mul(&(a12 + a22), &(b21 + b22))?;
        let parts = [&q1 - &q3 - &q5 + q7, &q4 - q1, &q2 + q3, q5 + q6 - q2 - q4];
        let mut product = Self::zero(&self.ring, self.rows, other.columns);
        for ((i, j), part) in QUARTERS.into_iter().zip(parts) {
            for (from, to) in (0..part.rows).zip(i * part.rows..self.rows) {
                add_to(&self.ring, &mut product.row_mut(to)[j * part.columns..], part.row(from));
            }
        }
        Ok(product)
    }
}

const QUARTERS: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];

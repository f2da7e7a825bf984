//! Products and elimination of packed matrices.

use alloc::vec::Vec;

use super::{bit, contains_gf2, pack, unpack, xor_into};
use crate::{Matrix, Ring};

pub(crate) struct BitMatrix {
    rows: Vec<Vec<u64>>,
    columns: usize,
}

impl BitMatrix {
    /// `None` unless the entries all lie in GF(2).
    pub fn pack<R: Ring>(matrix: &Matrix<R>) -> Option<Self> {
        let ring = Some(matrix.ring()).filter(|&ring| contains_gf2(ring))?;
        let rows = (0..matrix.rows()).map(|i| pack(ring, matrix.row(i))).collect::<Option<_>>()?;
        Some(Self { rows, columns: matrix.columns() })
    }

    /// The entries, row after row.
    pub fn entries<R: Ring>(&self, ring: &R) -> Vec<R::Elem> {
        let mut entries = Vec::with_capacity(self.rows.len() * self.columns);
        self.rows.iter().for_each(|row| entries.extend(unpack(ring, row, self.columns)));
        entries
    }

    /// The product, for shapes that fit.
    pub fn mul(&self, other: &Self) -> Self {
        let times_other = |row: &Vec<u64>| {
            let mut sums = vec![0; other.columns.div_ceil(64)];
            for (&word, terms) in row.iter().zip(other.rows.chunks(64)) {
                let mut bits = word;
                while bits != 0 {
                    xor_into(&mut sums, &terms[bits.trailing_zeros() as usize]);
                    bits &= bits - 1;
                }
            }
            sums
        };
        Self { rows: self.rows.iter().map(times_other).collect(), columns: other.columns }
    }

    /// Gaussian elimination that leaves U, with the multipliers of L below its pivots. For each
    /// pivot in turn, it returns the row that was swapped up, and the column.
    pub fn eliminate(&mut self) -> Vec<(usize, usize)> {
        let mut pivots = Vec::new();
        for column in 0..self.columns {
            let top = pivots.len();
            let Some(found) = (top..self.rows.len()).find(|&i| bit(&self.rows[i], column)) else {
                continue;
            };
            self.rows.swap(top, found);
            let mut beyond_pivot = self.rows[top][column / 64..].to_vec();
            beyond_pivot[0] &= !1 << (column % 64);
            for row in self.rows[top + 1..].iter_mut().filter(|row| bit(row, column)) {
                xor_into(&mut row[column / 64..], &beyond_pivot);
            }
            pivots.push((found, column));
        }
        pivots
    }
}

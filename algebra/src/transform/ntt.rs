//! Products by the number-theoretic transform modulo one prime.

use alloc::boxed::Box;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::butterflies::{Butterflies, HEADROOM_PRIME_BITS, LEAF};
use crate::number::is_prime_word;
use crate::ring::{Multiplier, Word};

/// The rows or the columns of a matrix of polynomials. K is 1 or 2.
pub(crate) type PolyVectors<'a, const K: usize> = &'a [[&'a [u64]; K]];

/// The roots of unity modulo one prime, with its cached twiddle factors.
pub(crate) struct Ntt {
    pub word: Word,
    /// A root of unity of order 2^two_adicity.
    root: u64,
    two_adicity: u32,
    /// Entry k serves up to 2^k blocks. A longer table starts with a shorter one.
    twiddles: [OnceBox<[Vec<Multiplier>; 2]>; 62],
}

impl Ntt {
    /// For an odd prime below 2^62.
    pub fn new(p: u64) -> Option<Self> {
        let word = (p > 2 && p >> 62 == 0 && is_prime_word(p)).then(|| Word::new(p))?;
        let two_adicity = (p - 1).trailing_zeros();
        let root = word.pow((2..p).find(|&z| word.pow(z, p / 2) != 1)?, p >> two_adicity);
        Some(Self { word, root, two_adicity, twiddles: [const { OnceBox::new() }; 62] })
    }

    /// Whether p has the roots of unity for a product of `len` coefficients.
    pub fn supports_len(&self, len: usize) -> bool {
        len.next_power_of_two().ilog2() <= self.two_adicity
    }

    /// The forward and inverse twiddle factors for at least `leaves` blocks, a power of two.
    fn twiddles(&self, leaves: usize) -> &[Vec<Multiplier>; 2] {
        let levels = leaves.ilog2();
        let large_enough = &self.twiddles[levels as usize..];
        let word = self.word;
        let table = |root| {
            let mut table = vec![word.multiplier(1)];
            for level in 2..=levels {
                let step = word.pow(root, 1 << (self.two_adicity - level));
                for i in 0..table.len() {
                    table.push(word.multiplier(word.mul(table[i].value, step)));
                }
            }
            table
        };
        large_enough.iter().find_map(OnceBox::get).unwrap_or_else(|| {
            let tables = || [self.root, word.pow(self.root, word.n - 2)].map(table);
            large_enough[0].get_or_init(|| Box::new(tables()))
        })
    }

    /// Each row times each column, for results known to have at most `len` coefficients.
    pub fn products<const K: usize>(
        &self,
        rows: PolyVectors<K>,
        columns: PolyVectors<K>,
        len: usize,
    ) -> Vec<Vec<u64>> {
        let half = len.next_power_of_two() / 2;
        let excess = len - half;
        if excess > half / 4 || half < 2 * LEAF {
            let mut results = self.cyclic(rows, columns, len);
            results.iter_mut().for_each(|result| result.truncate(len));
            return results;
        }
        // Just past a power of two: let the top wrap around, and take it off the known low end.
        let [low_rows, low_columns] = [rows, columns].map(|vectors| {
            Vec::from_iter(vectors.iter().map(|vector| vector.map(|f| &f[..excess.min(f.len())])))
        });
        let mut results = self.cyclic(rows, columns, half);
        for (result, low) in
            results.iter_mut().zip(self.products(&low_rows, &low_columns, 2 * excess - 1))
        {
            for (i, &low) in low.iter().enumerate().take(excess) {
                result.push(self.word.sub(result[i], low));
                result[i] = low;
            }
        }
        results
    }

    /// Each row times each column modulo x^n - 1, for a power of two n of at least `len`.
    pub fn cyclic<const K: usize>(
        &self,
        rows: PolyVectors<K>,
        columns: PolyVectors<K>,
        len: usize,
    ) -> Vec<Vec<u64>> {
        let size = len.next_power_of_two().max(2 * LEAF);
        let twiddles = self.twiddles(size / LEAF);
        if self.word.n >> HEADROOM_PRIME_BITS == 0 {
            cyclic(Butterflies::<true>::new(self.word, twiddles), rows, columns, size)
        } else {
            cyclic(Butterflies::<false>::new(self.word, twiddles), rows, columns, size)
        }
    }
}

/// Each factor is transformed once, however many products it is in.
fn cyclic<const HEADROOM: bool, const K: usize>(
    butterflies: Butterflies<HEADROOM>,
    rows: PolyVectors<K>,
    columns: PolyVectors<K>,
    size: usize,
) -> Vec<Vec<u64>> {
    let transformed = |vectors: PolyVectors<K>| {
        Vec::from_iter(
            vectors.iter().map(|vector| vector.map(|f| butterflies.forward_transform(f, size))),
        )
    };
    let same = |a: &[&[u64]; K], b: &[&[u64]; K]| (0..K).all(|k| core::ptr::eq(a[k], b[k]));
    let is_square = matches!((rows, columns), ([row], [column]) if same(row, column));
    let rows = transformed(rows);
    let columns = if is_square { rows.clone() } else { transformed(columns) };
    let mut results = Vec::new();
    for mut row in rows {
        for (left, column) in (0..columns.len()).rev().zip(&columns) {
            let mut values = if left == 0 { core::mem::take(&mut row[0]) } else { row[0].clone() };
            butterflies.multiply_leaves(&mut values, &row[1..], column);
            butterflies.inverse_transform(&mut values);
            results.push(values);
        }
    }
    results
}

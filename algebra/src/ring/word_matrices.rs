//! Winograd's product on bare machine words.
//!
//! Modulo a word, the multiplier sets the pace, so halving the multiplications nearly halves the
//! time. That holds only if nothing is reduced before the end: not the sums inside each pair, and
//! not the sum of the pairs.

use alloc::vec::Vec;

use super::Word;

/// Columns that meet a row together. Their sums just fill the registers of x86-64.
const GROUP: usize = 3;

/// Groups of columns that stay in the first-level cache together.
const PANEL: usize = 4;

/// Two neighbours in a row or a column.
type Pair = [u64; 2];

/// For each column, the sum of (a1 + b2)(a2 + b1) over the pairs, which must fit in two words.
#[inline(never)] // On its own, the loop keeps all that it needs in registers.
fn run(row: &[Pair], group: &[[Pair; GROUP]]) -> [u128; GROUP] {
    let mut sums = [0u128; GROUP];
    for (&[a1, a2], pairs) in row.iter().zip(group) {
        for (sum, &[b1, b2]) in sums.iter_mut().zip(pairs) {
            let term = u128::from(a1.wrapping_add(b2)) * u128::from(a2.wrapping_add(b1));
            *sum = sum.wrapping_add(term);
        }
    }
    sums
}

/// Those sums modulo n, at any length.
#[inline]
fn paired(word: Word, row: &[Pair], group: &[[Pair; GROUP]]) -> [u64; GROUP] {
    // So many terms below (2n)^2 fit in two words.
    let len = 1 << (2 * (word.n.leading_zeros() - 1)).min(24);
    let mut lows = [0u128; GROUP];
    let mut highs = [0u64; GROUP];
    for (row, group) in row.chunks(len).zip(group.chunks(len)) {
        for (k, sum) in run(row, group).into_iter().enumerate() {
            let (low, carry) = lows[k].overflowing_add(sum);
            (lows[k], highs[k]) = (low, highs[k] + u64::from(carry));
        }
    }
    // The third word stays below n for any length that memory can hold.
    let mut residues = [0; GROUP];
    for (k, residue) in residues.iter_mut().enumerate() {
        *residue = word.reduce(word.reduce(highs[k], (lows[k] >> 64) as u64), lows[k] as u64);
    }
    residues
}

/// The entries of the product, from those of factors that share `inner`. The sum of two residues
/// must fit in a word, and no dimension may be zero.
pub(super) fn multiply(
    word: Word,
    [a, b]: [&[u64]; 2],
    [rows, inner, columns]: [usize; 3],
) -> Vec<u64> {
    let mut product = vec![0; rows * columns];
    // Zeros fill the last pair and the last group.
    let len = inner.div_ceil(2);
    let mut left = vec![[0; 2]; rows * len];
    for (to, from) in left.chunks_exact_mut(len).zip(a.chunks_exact(inner)) {
        to.as_flattened_mut()[..inner].copy_from_slice(from);
    }
    let mut right = vec![[[0; 2]; GROUP]; columns.div_ceil(GROUP) * len];
    for (i, row) in b.chunks_exact(columns).enumerate() {
        for (group, entries) in right.chunks_exact_mut(len).zip(row.chunks(GROUP)) {
            group[i / 2].iter_mut().zip(entries).for_each(|(pair, entry)| pair[i % 2] = *entry);
        }
    }
    // Against zeros, what is left is the part that depends on the row or the column alone.
    let no_row = vec![[0; 2]; len];
    let no_group = vec![[[0; 2]; GROUP]; len];
    let row_terms: Vec<_> = left.chunks(len).map(|row| paired(word, row, &no_group)[0]).collect();
    let groups: Vec<_> =
        right.chunks(len).map(|group| (group, paired(word, &no_row, group))).collect();
    for (first, panel) in (0..).step_by(PANEL * GROUP).zip(groups.chunks(PANEL)) {
        for (i, (row, &row_term)) in left.chunks_exact(len).zip(&row_terms).enumerate() {
            let targets = product[i * columns..][first..columns].chunks_mut(GROUP);
            for ((group, column_terms), targets) in panel.iter().zip(targets) {
                let sums = paired(word, row, group);
                for (k, target) in targets.iter_mut().enumerate() {
                    *target = word.sub(sums[k], word.add(row_term, column_terms[k]));
                }
            }
        }
    }
    product
}

//! Changes between the powers of X and the bases of the transforms, in O(n log^2 n).

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::Ring;

use crate::kernels::{Kernels, RowOp};
use crate::tables::Tables;

/// From coefficients to those in the products of s_l + `shift`: divide each block of 2^(l+1) by
/// that polynomial, from the largest down. No term of it but the leading one is above 2^(l-1), so
/// a quarter of the block goes at once.
fn from_powers(tables: &Tables, size: usize, shift: u16) -> Vec<RowOp> {
    let mut steps = Vec::new();
    let mut scales = vec![1; size];
    let mut push = |to: usize, from: usize, rows: usize, factor| {
        steps.extend((factor != 0).then_some(RowOp {
            to: to as u16,
            from: from as u16,
            rows: rows as u16,
            factor,
        }));
    };
    for l in (0..size.next_power_of_two().ilog2() as usize).rev() {
        let half = 1 << l;
        let part = (1usize << l).div_ceil(2);
        let leading = tables.vanishing[l][l];
        let terms = (0..l).map(|i| (1 << i, tables.vanishing[l][i])).chain([(0, shift)]);
        for from in (0..size).step_by(part).rev().filter(|row| row & half != 0) {
            let rows = part.min(size - from);
            terms.clone().for_each(|(power, c)| {
                push(from - half + power, from, rows, tables.div(c, leading))
            });
            scales[from..from + rows]
                .iter_mut()
                .for_each(|scale| *scale = tables.div(*scale, leading));
        }
    }
    // The divisions were by monic polynomials. To add c + 1 times a row to itself is to scale it by c.
    scales.into_iter().enumerate().for_each(|(row, scale)| push(row, row, 1, scale ^ 1));
    steps
}

/// From the syndromes T_j to the power sums: the transpose of the change of basis.
pub(super) fn to_power_sums(tables: &Tables, size: usize) -> Vec<RowOp> {
    let steps = from_powers(tables, size, 0).into_iter().rev();
    steps.map(|step| RowOp { to: step.from, from: step.to, ..step }).collect()
}

/// From `size + 1` coefficients, the constant term last, to what unfolds to their values.
pub(super) fn to_mirrored_basis(tables: &Tables, size: usize) -> Vec<RowOp> {
    let mirror = |row: u16, rows: u16| (size + 1 - usize::from(row) - usize::from(rows)) as u16;
    let steps = from_powers(tables, size + 1, 1).into_iter();
    steps
        .map(|step| RowOp {
            to: mirror(step.to, step.rows),
            from: mirror(step.from, step.rows),
            ..step
        })
        .collect()
}

/// Replaces a folded polynomial by its derivative. That of each s_l is a constant.
pub(super) fn differentiate(tables: &Tables, kernels: &dyn Kernels, width: usize, data: &mut [u8]) {
    for row in (0..data.len() / width).rev() {
        let step =
            |from: usize, factor| RowOp { to: row as u16, from: from as u16, rows: 1, factor };
        kernels.apply_row_ops(&[step(row, 1)], width, data);
        for (l, terms) in tables.vanishing.iter().enumerate().filter(|(l, _)| row >> l & 1 == 1) {
            kernels.apply_row_ops(&[step(row ^ (1 << l), terms[0])], width, data);
        }
    }
}

/// X_j at each point, a row for each j below `count`.
pub(super) fn syndrome_matrix(tables: &Tables, points: &[u16], count: usize) -> Vec<u16> {
    let n = points.len();
    let mut matrix = vec![1; points.len() * count];
    for (j, r) in (1..count).flat_map(|j| (0..n).map(move |r| (j, r))) {
        let top = 1 << j.ilog2();
        matrix[j * n + r] = match j - top {
            0 => tables.vanishing_at(j.ilog2() as usize, points[r]),
            rest => tables.field.mul(&matrix[top * n + r], &matrix[rest * n + r]),
        };
    }
    matrix
}

/// From values on the group at `first` to the coefficients of the X_j.
pub(super) fn interpolate(tables: &Tables, values: &mut [u16], first: usize) {
    for half in (0..values.len().ilog2()).map(|l| 1 << l) {
        for (index, block) in values.chunks_exact_mut(2 * half).enumerate() {
            let (low, high) = block.split_at_mut(half);
            tables.field.add_scaled(high, &1, low);
            tables.field.add_scaled(low, &tables.twiddles[first + (2 * index + 1) * half], high);
        }
    }
}

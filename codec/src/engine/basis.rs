//! Changes between the powers of X and the bases of the transforms, in O(n log^2 n).

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::Ring;

use crate::kernels::{Kernels, RowOp};
use crate::simd::Maps;
use crate::tables::Tables;

/// The row operations that take `size` coefficients of powers of X, the constant first, to those of
/// the products of s_l + `shift`: the X_j for a shift of 0, and the Y_j for 1.
///
/// Each block of 2^(l+1) coefficients is divided by s_l + `shift`, from the largest l down. Only its
/// leading term is above 2^(l-1), so one operation takes a quarter of the block.
fn from_powers(tables: &Tables, size: usize, shift: u16) -> Vec<RowOp> {
    let mut ops = Vec::new();
    let mut scales = vec![1; size];
    let mut push = |to: usize, from: usize, rows: usize, factor| {
        ops.extend((factor != 0).then_some(RowOp {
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
    ops
}

/// The row operations that take `size` syndromes T_j to the power sums S_i. They are the transpose of
/// the change from powers to the X_j.
pub(super) fn to_power_sums(tables: &Tables, size: usize) -> Vec<RowOp> {
    let ops = from_powers(tables, size, 0).into_iter().rev();
    ops.map(|op| RowOp { to: op.from, from: op.to, ..op }).collect()
}

/// The row operations that take `size + 1` coefficients of powers to those of the Y_j, both with the
/// highest first.
pub(super) fn to_mirrored_basis(tables: &Tables, size: usize) -> Vec<RowOp> {
    let mirror = |row: u16, rows: u16| (size + 1 - usize::from(row) - usize::from(rows)) as u16;
    let ops = from_powers(tables, size + 1, 1).into_iter();
    ops.map(|op| RowOp { to: mirror(op.to, op.rows), from: mirror(op.from, op.rows), ..op })
        .collect()
}

/// Replaces the coefficients of the Y_j, highest first and `width` bytes each, by the derivative's.
pub(super) fn differentiate(tables: &Tables, kernels: &dyn Kernels, width: usize, data: &mut [u8]) {
    for row in (0..data.len() / width).rev() {
        let op = |from: usize, factor| RowOp { to: row as u16, from: from as u16, rows: 1, factor };
        kernels.apply_row_ops(&[op(row, 1)], width, data);
        for l in (0..tables.vanishing.len()).filter(|l| row >> l & 1 == 1) {
            kernels.apply_row_ops(&[op(row ^ (1 << l), tables.vanishing_slope(l))], width, data);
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

/// The inverse additive FFT of `width` polynomials, a column each: from their values on the group at
/// `first` to their coefficients of the X_j.
pub(super) fn interpolate(tables: &Tables, values: &mut [u16], first: usize, width: usize) {
    for half in (0..(values.len() / width).ilog2()).map(|l| 1 << l) {
        for (index, block) in values.chunks_exact_mut(2 * half * width).enumerate() {
            let (low, high) = block.split_at_mut(half * width);
            high.iter_mut().zip(&*low).for_each(|(high, low)| *high ^= low);
            tables.field.add_scaled(low, &tables.twiddles[first + (2 * index + 1) * half], high);
        }
    }
}

/// A linear map of a field of at most 8 bits that takes c to a solution of y^2 + y = c, if it has one.
///
/// The solutions y and y + 1 differ in the lowest bit, and taking the even one is linear. The half of
/// the field that has no solutions is first moved to the other half, by adding one of its elements.
pub(super) fn quadratic_solver(tables: &Tables) -> Maps<1> {
    let mut solutions = vec![None; tables.order()];
    for y in (0..tables.order() as u16).step_by(2) {
        solutions[usize::from(tables.field.mul(&y, &y) ^ y)] = Some(y as u8);
    }
    let unsolved = solutions.iter().position(Option::is_none).expect("half have no solution");
    Maps::new(|_, bit| {
        let c = usize::from(tables.field.canonical(bit.into()));
        solutions[c].or(solutions[c ^ unsolved]).expect("one of the two has a solution")
    })
}

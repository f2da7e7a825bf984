//! From the solved key equation of one unit to its corrections, for symbols of one byte.

use alloc::vec::Vec;

use zech_algebra::Ring;

use super::{Solved, mirroring_ops};
use crate::engine::{Erasures, Geometry, Scratch, basis};
use crate::kernels::{
    CHIEN_POINTS, ChienGroup, Correction, MAX_LAYERS, NO_ROW, NarrowSearch, RowOp,
};
use crate::simd::Maps;

/// The constants and scratch space of [`NarrowSearch`].
pub(super) struct NarrowFinder {
    /// For each l, the change to the mirrored basis for degree 2^l.
    to_mirrored_basis: Vec<Vec<RowOp>>,
    /// The groups that have a point of the code.
    groups: Vec<ChienGroup>,
    /// The row at each element of the field, or `NO_ROW`; and 0xff where there is one.
    row_at: [u16; 256],
    present: [u8; 256],
    quadratic_solver: Maps<1>,
    locator: Scratch,
    roots: Scratch,
    values: Scratch,
}

impl NarrowFinder {
    pub fn new(geometry: &Geometry) -> Self {
        let tables = &*geometry.tables;
        let max_errors = geometry.parity / 2;
        let unit = geometry.kernels.unit();
        let group = |index: u8| {
            let first = u16::from(index) * CHIEN_POINTS as u16;
            let mut factors = [1; _];
            for k in 1..=max_errors / CHIEN_POINTS {
                let level = (k * CHIEN_POINTS).ilog2() as usize;
                let lower = factors[k - (1 << k.ilog2())];
                let factor = tables.vanishing_at(level, first) ^ 1;
                factors[k] = tables.field.mul(&u16::from(lower), &factor) as u8;
            }
            let twiddles = Maps::new(|i, bit| {
                let twiddle = tables.twiddles[usize::from(first) + i];
                tables.field.mul(&twiddle, &tables.field.canonical(bit.into())) as u8
            });
            ChienGroup { index, present: 0, twiddles, factors }
        };
        let mut indices: Vec<_> =
            geometry.points.iter().map(|&x| x as u8 / CHIEN_POINTS as u8).collect();
        indices.sort_unstable();
        indices.dedup();
        Self {
            to_mirrored_basis: mirroring_ops(geometry),
            groups: indices.into_iter().map(group).collect(),
            row_at: [NO_ROW; 256],
            present: [0; 256],
            quadratic_solver: basis::quadratic_solver(tables),
            locator: Scratch::new((max_errors.next_power_of_two() + CHIEN_POINTS) * unit),
            roots: Scratch::new(max_errors * unit),
            values: Scratch::new(max_errors * unit),
        }
    }

    /// Takes note of the erased rows, for the units that follow.
    pub fn set_erasures(&mut self, geometry: &Geometry, erasures: &Erasures) {
        self.row_at[geometry.block.clone()].copy_from_slice(&erasures.row_at_point);
        self.present = self.row_at.map(|row| if row == NO_ROW { 0 } else { 0xff });
        for group in &mut self.groups {
            let rows = &self.row_at.as_chunks::<CHIEN_POINTS>().0[usize::from(group.index)];
            group.present =
                rows.iter().rev().fold(0, |bits, &row| bits << 1 | u8::from(row != NO_ROW));
        }
    }

    /// Sets the outcome of each lane, and adds the corrections of those that are decoded.
    pub fn search(
        &mut self,
        geometry: &Geometry,
        kernel: &dyn NarrowSearch,
        solved: &Solved,
        outcomes: &mut [Option<u16>],
        corrections: &mut Vec<Correction>,
    ) {
        let unit = geometry.kernels.unit();
        let degree = solved.degree;
        let mut masks = [0; MAX_LAYERS];
        let roots = self.roots.get(degree * unit);
        let found = if degree <= 2 {
            kernel.solve_quadratics(
                solved.connection,
                &self.quadratic_solver,
                &self.present,
                roots,
                &mut masks,
            )
        } else {
            let size = degree.next_power_of_two();
            let locator = self.locator.get((size + 1).max(CHIEN_POINTS) * unit);
            let (padding, terms) = locator.split_at_mut(locator.len() - (degree + 1) * unit);
            padding.fill(0);
            kernel.copy_to_field(&solved.connection[..terms.len()], terms);
            let start = locator.len() - (size + 1) * unit;
            let ops = &self.to_mirrored_basis[size.ilog2() as usize];
            geometry.kernels.apply_row_ops(ops, unit, &mut locator[start..]);
            kernel.find_roots(locator, &self.groups, roots, &mut masks)
        };
        let decoded = solved.judge(&found.map(u16::from), outcomes);
        if decoded == 0 {
            return;
        }

        let values = self.values.get(degree * unit);
        let len = values.len();
        kernel.error_values(&solved.connection[..len], &solved.evaluator[..len], roots, values);
        for ((roots, values), mask) in roots.chunks(unit).zip(values.chunks(unit)).zip(masks) {
            let mut lanes = mask & decoded;
            let values = &values[..roots.len()];
            let row_at = &self.row_at;
            let first_column = solved.first_column;
            // Moved into the closure, its state stays in registers.
            corrections.extend((0..lanes.count_ones()).map(move |_| {
                let lane = lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                Correction {
                    row: row_at[usize::from(roots[lane])],
                    column: first_column + lane as u16,
                    value: values[lane].into(),
                }
            }));
        }
    }
}

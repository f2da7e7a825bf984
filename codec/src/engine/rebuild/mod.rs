//! The values of erased rows.
//!
//! With Γ the erasure locator, the row erased at x is the sum of c_y L_x(y) over the other rows,
//! where L_x is Lagrange's polynomial Γ(X) / ((X - x) Γ'(x)). There are four ways to that sum:
//! `plan` chooses one and works out its constants, and each has a function here.

mod plan;

use core::ops::Range;

use plan::Method;
pub(super) use plan::RebuildPlan;

use super::{Engine, Erasures, ErrorFinder, Rows, WIDEST_TILE, basis};
use crate::kernels::Inputs;

/// Whether the engine's syndromes are those of the rows as they now stand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syndromes {
    Current,
    Stale,
}

/// Takes a rebuilt row: its index, its symbols in scratch space, and a factor still to be applied.
type Sink<'a> = &'a mut dyn FnMut(&mut dyn Rows, usize, &[u8], u16);

impl Engine {
    /// Fills some bytes of the erased rows from the others.
    pub fn rebuild(&mut self, erasures: &mut Erasures, rows: &mut dyn Rows, bytes: Range<usize>) {
        self.rebuild_all(erasures, rows, bytes, Syndromes::Stale);
    }

    /// As [`Self::rebuild`], but only in the columns that have an outcome. It must follow
    /// [`Self::locate`] on the same bytes, with the finder's corrections applied in between.
    pub fn rebuild_decoded(
        &mut self,
        finder: &ErrorFinder,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: Range<usize>,
        outcomes: &[Option<u16>],
    ) {
        if erasures.rows.is_empty() || outcomes.iter().all(Option::is_none) {
            return;
        }
        let syndromes =
            if finder.corrections.is_empty() { Syndromes::Current } else { Syndromes::Stale };
        if !outcomes.contains(&None) {
            return self.rebuild_all(erasures, rows, bytes, syndromes);
        }
        let kernels = self.geometry.kernels.clone();
        let mut mask = [0; WIDEST_TILE];
        let mut rebuilt = [0; WIDEST_TILE];
        let symbols = mask.chunks_mut(self.geometry.tables.symbol_len()).zip(outcomes);
        symbols.filter(|(_, outcome)| outcome.is_some()).for_each(|(symbol, _)| symbol.fill(0xff));
        self.rebuild_into(erasures, rows, &bytes, syndromes, &mut |rows, row, values, factor| {
            kernels.export(values, factor, &mut rebuilt);
            let changes = rows.row_mut(row)[bytes.clone()].iter_mut().zip(&rebuilt).zip(&mask);
            changes.for_each(|((old, new), mask)| *old ^= (*old ^ new) & mask);
        });
    }

    /// Fills some bytes of the erased rows, which are as many as the parity, from the syndromes of
    /// the others. It reads no row.
    pub fn rebuild_from_syndromes(
        &mut self,
        erasures: &mut Erasures,
        syndromes: &[u8],
        rows: &mut dyn Rows,
        bytes: Range<usize>,
    ) {
        if erasures.rebuild_method(&self.geometry) == Method::RowMatrix {
            erasures.plan_rebuild(&self.geometry, Method::SyndromeMatrix);
        }
        // A transform takes a whole group of syndromes, but those past the parity cancel.
        let group = self.syndromes.get(self.geometry.group_size(erasures.rows.len()) * bytes.len());
        let (given, rest) = group.split_at_mut(syndromes.len());
        given.copy_from_slice(syndromes);
        rest.fill(0);
        self.rebuild_all(erasures, rows, bytes, Syndromes::Current);
    }

    fn rebuild_all(
        &mut self,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: Range<usize>,
        syndromes: Syndromes,
    ) {
        if !erasures.rows.is_empty() {
            let kernels = self.geometry.kernels.clone();
            self.rebuild_into(
                erasures,
                rows,
                &bytes,
                syndromes,
                &mut |rows, row, values, factor| {
                    kernels.export(values, factor, &mut rows.row_mut(row)[bytes.clone()]);
                },
            );
        }
    }

    /// Works out some bytes of each erased row by the planned method, and hands them to `sink`.
    fn rebuild_into(
        &mut self,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: &Range<usize>,
        syndromes: Syndromes,
        sink: Sink,
    ) {
        let method = erasures.rebuild_method(&self.geometry);
        let size = self.geometry.group_size(erasures.rows.len());
        let needs_syndromes = matches!(method, Method::SyndromeMatrix | Method::Transforms(_));
        if needs_syndromes && syndromes == Syndromes::Stale {
            self.syndromes_by_fft(erasures, rows, bytes, size, None);
        }
        let plan = &erasures.plan;
        let width = bytes.len();
        let rebuilt = match method {
            Method::RowMatrix => self.rebuild_by_row_matrix(plan, rows, bytes),
            Method::SyndromeMatrix => self.rebuild_by_syndrome_matrix(plan, width),
            Method::WholeGroup(first) => {
                self.rebuild_whole_group(erasures, first, rows, bytes, syndromes)
            }
            Method::Transforms(reference) => {
                return self.rebuild_by_transforms(plan, reference, width, rows, sink);
            }
        };
        for (&row, values) in plan.erased.iter().zip(rebuilt.chunks(width)) {
            sink(rows, row, values, 1);
        }
    }

    /// The rows of `plan.erased`, as the matrix of the L_x(y) times the other rows.
    fn rebuild_by_row_matrix(
        &mut self,
        plan: &RebuildPlan,
        rows: &dyn Rows,
        bytes: &Range<usize>,
    ) -> &[u8] {
        let count = plan.kept.len();
        let row = |index: usize| &rows.row(plan.kept[index].into())[bytes.clone()];
        let rebuilt = self.work.get(plan.erased.len() * bytes.len());
        let kernels = &self.geometry.kernels;
        kernels.mul_matrix(&plan.constants, count, Inputs::Rows(&row), count, bytes.len(), rebuilt);
        rebuilt
    }

    /// The rows of `plan.erased`, as the coefficients of each L_x times the syndromes.
    fn rebuild_by_syndrome_matrix(&mut self, plan: &RebuildPlan, width: usize) -> &[u8] {
        let count = plan.erased.len();
        let syndromes = Inputs::Scratch(self.syndromes.get(count * width));
        let rebuilt = self.work.get(count * width);
        self.geometry.kernels.mul_matrix(&plan.constants, count, syndromes, count, width, rebuilt);
        rebuilt
    }

    /// The rows of the group at `first`, all erased: the one word there that has the syndromes.
    fn rebuild_whole_group(
        &mut self,
        erasures: &Erasures,
        first: usize,
        rows: &dyn Rows,
        bytes: &Range<usize>,
        syndromes: Syndromes,
    ) -> &[u8] {
        let size = erasures.rows.len();
        let len = size * bytes.len();
        match syndromes {
            Syndromes::Stale => self.syndromes_by_fft(erasures, rows, bytes, size, Some(first)),
            Syndromes::Current => {
                self.geometry.kernels.transposed_ifft(self.syndromes.get(len), first, bytes.len());
            }
        }
        self.syndromes.get(len)
    }

    /// Let w be the word on the group at `reference` that has the syndromes, and P the polynomial
    /// with the values Γ w there. A row erased outside that group is P(x) times a constant, and one
    /// inside it is w_x + P'(x) / Γ'(x).
    fn rebuild_by_transforms(
        &mut self,
        plan: &RebuildPlan,
        reference: usize,
        width: usize,
        rows: &mut dyn Rows,
        sink: Sink,
    ) {
        let geometry = &self.geometry;
        let kernels = &*geometry.kernels;
        let size = geometry.group_size(plan.erased.len());
        let (locator, factors) = plan.constants.split_at(size);

        let word = self.syndromes.get(size * width);
        kernels.transposed_ifft(word, reference, width);
        let polynomial = self.spare.get(size * width);
        polynomial.copy_from_slice(word);
        kernels.scale(locator, width, polynomial);
        kernels.transposed_fft(polynomial, reference, width);

        let values = self.work.get(size * width);
        let mut evaluated_at = None;
        for (&row, &factor) in plan.erased.iter().zip(factors) {
            let x = usize::from(geometry.points[row]);
            let first = x / size * size;
            if evaluated_at.replace(first) != Some(first) {
                values.copy_from_slice(polynomial);
                if first == reference {
                    basis::differentiate(&geometry.tables, kernels, width, values);
                }
                kernels.transposed_ifft(values, first, width);
            }
            let start = (x - first) * width;
            let value = &mut values[start..][..width];
            if first == reference {
                kernels.scale(&[factor], width, value);
                value.iter_mut().zip(&word[start..]).for_each(|(sum, term)| *sum ^= term);
                sink(rows, row, value, 1);
            } else {
                sink(rows, row, value, factor);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::engine::PackedRows;
    use crate::testing::{LANES, engine, random_codewords};

    /// Loses some rows of RS(100,80) at the points 156 to 255, and gets them back by one method.
    fn assert_rebuilds(method: Method, points: impl IntoIterator<Item = usize>) {
        let mut engine = engine(8, 100, 20);
        let sent = random_codewords(&engine.geometry.tables, &engine.geometry.points, 20);
        let lost: Vec<_> = points.into_iter().map(|x| x - 156).collect();
        let mut erasures = Erasures::new(&engine);
        erasures.set(&engine, &lost);
        erasures.plan_rebuild(&engine.geometry, method);

        let mut bytes = sent.clone();
        let mut rows = PackedRows::new(&mut bytes, LANES);
        lost.iter().for_each(|&row| rows.row_mut(row).fill(0x55));
        engine.rebuild(&mut erasures, &mut rows, 0..LANES);
        assert_eq!(erasures.rebuild_method(&engine.geometry), method);
        assert_eq!(bytes, sent, "{lost:?}");
    }

    #[test]
    fn by_row_matrix() {
        assert_rebuilds(Method::RowMatrix, [200]);
        assert_rebuilds(Method::RowMatrix, (156..256).rev().step_by(5));
    }

    #[test]
    fn by_syndrome_matrix() {
        assert_rebuilds(Method::SyndromeMatrix, [255, 156, 157]);
        assert_rebuilds(Method::SyndromeMatrix, (156..256).rev().step_by(5));
    }

    #[test]
    fn whole_group() {
        assert_rebuilds(Method::WholeGroup(160), 160..168);
        assert_rebuilds(Method::WholeGroup(240), (240..256).rev());
    }

    #[test]
    fn by_transforms_from_a_group_without_erasures() {
        assert_rebuilds(Method::Transforms(128), (160..256).step_by(5));
    }

    #[test]
    fn by_transforms_from_a_group_with_erasures() {
        assert_rebuilds(Method::Transforms(128), (156..256).step_by(5));
        assert_rebuilds(Method::Transforms(192), 190..201);
    }

    #[test]
    fn the_chooser_takes_each_method_where_it_is_cheapest() {
        let chosen = |parity: usize, lost: &[usize]| {
            let engine = engine(8, 255, parity);
            let mut erasures = Erasures::new(&engine);
            erasures.set(&engine, lost);
            erasures.rebuild_method(&engine.geometry)
        };
        let spaced = |count: usize| Vec::from_iter((0..count).map(|i| i * 255 / count));
        assert_eq!(chosen(32, &[7, 100]), Method::RowMatrix);
        assert_eq!(chosen(32, &spaced(32)), Method::SyndromeMatrix);
        assert_eq!(chosen(32, &Vec::from_iter(223..255)), Method::WholeGroup(224));
        assert_eq!(chosen(128, &spaced(120)), Method::Transforms(0));
    }
}

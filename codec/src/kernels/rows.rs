//! The steps of a fast convolution that lie around its transforms, for symbols of two bytes.

use alloc::sync::Arc;
use core::cell::Cell;

use super::lanes::Lanes;
use super::planes::Planes;
use crate::Kernel;
use crate::simd::{Backend, Visitor, prefetch};
use crate::tables::Tables;

/// How many rows ahead a caller's rows are fetched. Their runs are too short for the CPU to do it.
const PREFETCH_ROWS: usize = 4;

/// Adds some rows to as many others, which do not overlap them.
#[derive(Clone, Copy)]
pub(crate) struct RowSum {
    pub to: u32,
    pub from: u32,
    pub rows: u32,
}

/// The row of scratch space that stands for a caller's row, and the factor between the two.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub row: u32,
    pub factor: u16,
}

/// Widths and offsets are in bytes. Widths are whole units.
pub(crate) trait RowKernels: super::Kernels {
    /// Sets a row of `data` for each of `rows`, from its `width` bytes at `offset`.
    fn import_rows(
        &self,
        rows: &[&[u8]],
        terms: &[Term],
        offset: usize,
        width: usize,
        data: &mut [u8],
    );
    /// Adds a row of `data` to each of `rows`, at `offset`.
    fn add_to_rows(
        &self,
        data: &[u8],
        terms: &[Term],
        offset: usize,
        width: usize,
        rows: &mut [&mut [u8]],
    );
    fn add_rows(&self, steps: &[RowSum], width: usize, data: &mut [u8]);
    /// Adds each row of `data`, times its factor, to the same row of `sums`.
    fn add_scaled_rows(&self, factors: &[u16], data: &[u8], width: usize, sums: &mut [u8]);
}

/// The kernels of a backend, for a field of 16 bits.
pub(crate) fn row_kernels(tables: &Arc<Tables>, kernel: Kernel) -> Arc<dyn RowKernels> {
    struct Build<'a>(&'a Arc<Tables>);

    impl Visitor for Build<'_> {
        type Output = Arc<dyn RowKernels>;

        fn visit<B: Backend>(self, backend: B) -> Self::Output {
            Arc::new(Planes::<B, 2>::new(backend, self.0))
        }
    }
    kernel.0.visit(Build(tables))
}

impl<B: Backend> RowKernels for Planes<B, 2> {
    fn import_rows(
        &self,
        rows: &[&[u8]],
        terms: &[Term],
        offset: usize,
        width: usize,
        data: &mut [u8],
    ) {
        self.enter(
            #[inline(always)]
            move || {
                for (index, term) in terms.iter().enumerate() {
                    let factor = self.constant(term.factor);
                    let ahead = rows[(index + PREFETCH_ROWS).min(rows.len() - 1)];
                    let ahead = Self::units(&ahead[offset..]).as_ptr();
                    let from = Self::units(&rows[index][offset..][..width]);
                    let to = Self::units_mut(&mut data[term.row as usize * width..][..width]);
                    for (column, (to, from)) in to.iter_mut().zip(from).enumerate() {
                        prefetch(ahead.wrapping_add(column));
                        *to = self.store(self.scale(&factor, self.import(from)));
                    }
                }
            },
        );
    }

    fn add_to_rows(
        &self,
        data: &[u8],
        terms: &[Term],
        offset: usize,
        width: usize,
        rows: &mut [&mut [u8]],
    ) {
        self.enter(
            #[inline(always)]
            move || {
                for (index, term) in terms.iter().enumerate() {
                    let factor = self.constant(term.factor);
                    let ahead = &rows[(index + PREFETCH_ROWS).min(rows.len() - 1)];
                    let ahead = Self::units(&ahead[offset..]).as_ptr();
                    let from = Self::units(&data[term.row as usize * width..][..width]);
                    let to = Self::units_mut(&mut rows[index][offset..][..width]);
                    for (column, (to, from)) in to.iter_mut().zip(from).enumerate() {
                        prefetch(ahead.wrapping_add(column));
                        let product = self.export(self.scale(&factor, self.load(from)));
                        *to = self.store(self.add(self.load(to), self.load(&product)));
                    }
                }
            },
        );
    }

    fn add_rows(&self, steps: &[RowSum], width: usize, data: &mut [u8]) {
        let data = Cell::from_mut(Self::units_mut(data)).as_slice_of_cells();
        let width = width / Self::UNIT;
        self.enter(
            #[inline(always)]
            move || {
                for step in steps {
                    let len = step.rows as usize * width;
                    let to = &data[step.to as usize * width..][..len];
                    let from = &data[step.from as usize * width..][..len];
                    for (to, from) in to.iter().zip(from) {
                        to.set(self.store(self.add(self.load(&to.get()), self.load(&from.get()))));
                    }
                }
            },
        );
    }

    fn add_scaled_rows(&self, factors: &[u16], data: &[u8], width: usize, sums: &mut [u8]) {
        self.enter(
            #[inline(always)]
            move || {
                for (row, &factor) in factors.iter().enumerate() {
                    let factor = self.constant(factor);
                    let from = Self::units(&data[row * width..][..width]);
                    let to = Self::units_mut(&mut sums[row * width..][..width]);
                    for (to, from) in to.iter_mut().zip(from) {
                        let product = self.scale(&factor, self.load(from));
                        *to = self.store(self.add(self.load(to), product));
                    }
                }
            },
        );
    }
}

//! A set of erased rows, and what is worked out once for it.

use alloc::vec;
use alloc::vec::Vec;

use super::rebuild::RebuildPlan;
use super::{Engine, Geometry, NO_ROW};

/// The erased rows of one engine's code. Their locator Γ is the product of X - x over their points.
pub(crate) struct Erasures {
    pub(super) rows: Vec<usize>,
    /// The row at each point of the block, or `NO_ROW` if there is none or it is erased.
    pub(super) row_at_point: Vec<u16>,
    /// Empty with few erasures. With many, the logarithm of Γ at each point of the block, times the
    /// block's length; and after those, scratch space.
    logs: Vec<u64>,
    pub(super) plan: RebuildPlan,
    /// Γ on the block's first group, and then at each row. Empty until errors are first located.
    pub(super) weights: Vec<u16>,
}

impl Erasures {
    /// No row is erased.
    pub fn new(engine: &Engine) -> Self {
        let Geometry { points, block, parity, .. } = &engine.geometry;
        let mut row_at_point = vec![NO_ROW; block.len()];
        (0..NO_ROW)
            .zip(points)
            .for_each(|(row, &x)| row_at_point[usize::from(x) - block.start] = row);
        let weights = Vec::with_capacity(engine.geometry.group_size(*parity) + points.len());
        let rows = Vec::with_capacity(*parity);
        let logs = Vec::with_capacity(2 * block.len());
        Self { rows, row_at_point, logs, plan: RebuildPlan::new(&engine.geometry), weights }
    }

    /// The parity rows are erased.
    pub fn of_parity(engine: &Engine) -> Self {
        let mut erasures = Self::new(engine);
        let n = engine.geometry.points.len();
        erasures.set(engine, &Vec::from_iter(n - engine.geometry.parity..n));
        erasures
    }

    /// Replaces the erased rows. They must be distinct, and no more than the parity.
    pub fn set(&mut self, engine: &Engine, rows: &[usize]) {
        if self.rows == rows {
            return;
        }
        let Geometry { points, block, .. } = &engine.geometry;
        let slot = |row: usize| usize::from(points[row]) - block.start;
        self.rows.drain(..).for_each(|row| self.row_at_point[slot(row)] = row as u16);
        rows.iter().for_each(|&row| self.row_at_point[slot(row)] = NO_ROW);
        self.rows.extend(rows);
        self.plan.forget();
        self.weights.clear();
        self.logs.clear();

        // Γ' at each erasure costs e^2 look-ups one by one, and about n log n by convolution.
        if rows.len() * rows.len() > block.len() * block.len().ilog2() as usize {
            self.convolve_logs(&engine.geometry);
        }
    }

    /// Fills `logs`. A logarithm of Γ is a sum of logarithms of differences, and a difference is an
    /// XOR. So all of them are one convolution, which the Walsh-Hadamard transform makes a product.
    fn convolve_logs(&mut self, geometry: &Geometry) {
        let size = geometry.block.len();
        self.logs.resize(size, 0);
        for &row in &self.rows {
            self.logs[usize::from(geometry.points[row]) - geometry.block.start] = 1;
        }
        self.logs.push(0);
        self.logs.extend(geometry.tables.field.logs()[1..size].iter().map(|&log| u64::from(log)));
        let (marks, logs) = self.logs.split_at_mut(size);
        hadamard(marks);
        hadamard(logs);
        marks.iter_mut().zip(logs).for_each(|(mark, log)| *mark = mark.wrapping_mul(*log));
        hadamard(marks);
    }

    /// The row at a point of the block, or `NO_ROW` if there is none or it is erased.
    pub(super) fn row_at(&self, geometry: &Geometry, x: usize) -> u16 {
        self.row_at_point[x - geometry.block.start]
    }

    /// Γ(x), the product of x - y over the erased points y other than x. At one of them, that is Γ'.
    pub(super) fn locator_at(&self, geometry: &Geometry, x: usize) -> u16 {
        let field = &geometry.tables.field;
        let log = match self.logs.get(x - geometry.block.start) {
            Some(scaled) => (scaled >> geometry.block.len().ilog2()) as usize,
            None => {
                let logs = field.logs();
                let gaps = self.rows.iter().map(|&row| x ^ usize::from(geometry.points[row]));
                gaps.map(|gap| if gap == 0 { 0 } else { usize::from(logs[gap]) }).sum()
            }
        };
        field.power(log)
    }

    /// Appends Γ on the group of `size` points at `first`.
    pub(super) fn locator_on_group(
        &self,
        geometry: &Geometry,
        first: usize,
        size: usize,
        values: &mut Vec<u16>,
    ) {
        let start = values.len();
        values.extend((first..first + size).map(|x| self.locator_at(geometry, x)));
        let places =
            self.rows.iter().map(|&row| usize::from(geometry.points[row]).wrapping_sub(first));
        places.filter(|&place| place < size).for_each(|place| values[start + place] = 0);
    }

    /// The first point of each group that has a row which is not erased.
    pub(super) fn groups(&self, geometry: &Geometry, size: usize) -> impl Iterator<Item = usize> {
        let groups = geometry.block.clone().step_by(size).zip(self.row_at_point.chunks(size));
        groups
            .filter(|(_, row_at_point)| row_at_point.iter().any(|&slot| slot != NO_ROW))
            .map(|(first, _)| first)
    }

    /// The number of groups that have an erasure, the first point of the first of them, and that of
    /// the first group that has none. There must be an erasure.
    pub(super) fn damaged_groups(
        &self,
        geometry: &Geometry,
        size: usize,
    ) -> (usize, usize, Option<usize>) {
        // A bit for each group; the largest field has 2^13 of the smallest.
        let mut is_damaged = [0u64; (1 << 16) / super::RADIX / 64];
        for &row in &self.rows {
            let group = usize::from(geometry.points[row]) / size;
            is_damaged[group / 64] |= 1 << (group % 64);
        }
        let has_erasure =
            |first: &usize| is_damaged[first / size / 64] >> (first / size % 64) & 1 == 1;
        let mut groups = geometry.block.clone().step_by(size);
        let count = is_damaged.iter().map(|bits| bits.count_ones() as usize).sum();
        let first = groups.clone().find(has_erasure).expect("there is an erasure");
        (count, first, groups.find(|first| !has_erasure(first)))
    }

    /// What `size` syndromes cost by FFT, unless the field is too small for that.
    pub(super) fn fft_cost(&self, geometry: &Geometry, size: usize) -> Option<usize> {
        (size >= super::RADIX)
            .then(|| self.groups(geometry, size).count() * Geometry::transform_cost(size))
    }
}

/// The Walsh-Hadamard transform, in place. Wrapping loses nothing, since the convolution times its
/// length is below 2^48.
fn hadamard(values: &mut [u64]) {
    for half in (0..values.len().ilog2()).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            low.iter_mut()
                .zip(high)
                .for_each(|(a, b)| (*a, *b) = (a.wrapping_add(*b), a.wrapping_sub(*b)));
        }
    }
}

//! Berlekamp-Massey for errors and erasures together, where each lane has erasures of its own.
//!
//! A lane with s erasures starts from their locator, at order s, and sits out the first s steps.
//! From there on it is `berlekamp_massey.rs`: masks stand for the branches, a product stands for
//! the division, and the earlier polynomial is shifted by moving its start.

use super::Orders;
use super::lanes::Lanes;
use super::planes::{Planes, Unit};
use crate::simd::{Backend, Chunk, MAX_LANES, array};

/// The key equations of one unit of codewords with m parity symbols. Each slice is scratch space
/// with a unit in each row.
pub(crate) struct ErrataEquations<'a> {
    /// The m power sums.
    pub sums: &'a [u8],
    /// Row i has the point of each lane's erasure i, or zero. There is a row for each erasure of
    /// the lane that has the most.
    pub erased_points: &'a [u8],
    /// The erasures of each lane, at most m.
    pub erasure_counts: &'a Orders,
    /// Gets the errata locator, constant term first, in m + 2 rows.
    pub locator: &'a mut [u8],
    /// Gets the evaluator, up to the greatest order, in m rows.
    pub evaluator: &'a mut [u8],
    /// 3m + 3 rows.
    pub work: &'a mut [u8],
}

impl<B: Backend, const P: usize> Planes<B, P> {
    /// Returns the order of each lane's locator.
    pub(super) fn solve_errata(&self, equations: ErrataEquations) -> Orders {
        let backend = self.backend;
        let sums = Self::units(equations.sums);
        let erased_points = Self::units(equations.erased_points);
        let counts = equations.erasure_counts;
        let locator = Self::units_mut(equations.locator);
        let evaluator = Self::units_mut(equations.evaluator);
        let parity = sums.len();
        let (reversed, before): (&mut [Unit<B, P>], _) =
            Self::units_mut(equations.work).split_at_mut(parity);
        let fewest = counts[..B::LANES].iter().min().map_or(0, |&count| usize::from(count));
        self.enter(
            #[inline(always)]
            move || {
                for (unit, sum) in reversed.iter_mut().rev().zip(sums) {
                    *unit = self.store(self.enter_ring(self.load(sum)));
                }
                let mut old = self.enter_ring(self.splat(1));
                locator.fill(self.store(self.splat(0)));
                before.fill(self.store(self.splat(0)));
                locator[0] = self.store(old);
                for (degree, point) in erased_points.iter().enumerate() {
                    let point = self.factor(self.enter_ring(self.load(point)));
                    for i in (0..=degree).rev() {
                        let product = self.mul(&point, self.load(&locator[i]));
                        locator[i + 1] = self.store(self.add(self.load(&locator[i + 1]), product));
                    }
                }
                let mut top = erased_points.len();
                before[parity - fewest..][..=top].copy_from_slice(&locator[..=top]);

                let mut orders = *counts;
                for step in fewest..parity {
                    let start = parity - 1 - step;
                    let discrepancy = self.dot(&locator[..=top.min(step)], &reversed[start..]);
                    if step >= erased_points.len() && self.zeros(discrepancy) == Self::ALL {
                        continue;
                    }
                    let mut is_zero = [0; MAX_LANES];
                    B::Bytes::all_mut(&mut is_zero)[0] = backend.store(self.is_zero(discrepancy));
                    let mut takes_part = [0; MAX_LANES];
                    let mut grows = [0; MAX_LANES];
                    let mut greatest = 0;
                    let step = step as u16;
                    for lane in 0..B::LANES {
                        let has_begun = counts[lane] <= step;
                        let longer = (step + 1 + counts[lane]).wrapping_sub(orders[lane]);
                        let is_growing = has_begun & (is_zero[lane] == 0) & (longer > orders[lane]);
                        orders[lane] = if is_growing { longer } else { orders[lane] };
                        takes_part[lane] = u8::from(has_begun).wrapping_neg();
                        grows[lane] = u8::from(is_growing).wrapping_neg();
                        greatest = greatest.max(orders[lane]);
                    }
                    top = greatest.into();
                    let takes_part = backend.load(&B::Bytes::all(&takes_part)[0]);
                    let grows = backend.load(&B::Bytes::all(&grows)[0]);
                    // A lane that sits out keeps its earlier polynomial from shifting.
                    let restarts = backend.xor(backend.xor(grows, takes_part), backend.splat(0xff));
                    let discrepancy = self.masked(takes_part, discrepancy);
                    let p = self.factor(old);
                    let q = self.factor(discrepancy);
                    for (now, before) in locator[..top + 2].iter_mut().zip(&mut before[start..]) {
                        let a = self.load(now);
                        let b = self.load(before);
                        *now = self.store(self.add(self.mul(&p, a), self.mul(&q, b)));
                        *before = self.store(self.add(b, self.masked(restarts, self.add(a, b))));
                    }
                    old = self.add(old, self.masked(grows, self.add(old, discrepancy)));
                }
                for (i, term) in evaluator[..top].iter_mut().enumerate() {
                    let sum = self.dot(&locator[..=i], &reversed[parity - 1 - i..]);
                    *term = self.store(self.leave_ring(sum));
                }
                for term in &mut locator[..=top] {
                    *term = self.store(self.leave_ring(self.load(term)));
                }
                orders
            },
        )
    }

    #[inline(always)]
    fn masked(&self, mask: B::Vector, value: [B::Vector; P]) -> [B::Vector; P] {
        array(
            #[inline(always)]
            |plane| self.backend.and(mask, value[plane]),
        )
    }
}

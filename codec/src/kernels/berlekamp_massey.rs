//! Berlekamp-Massey with a codeword in each lane.
//!
//! It is the algorithm of the algebra crate, with masks for its branches. In place of dividing by
//! the old discrepancy it multiplies by it, which changes no root. Loops stop at the greatest order
//! in any lane, and the earlier polynomial is shifted by moving its start.

use super::Orders;
use super::lanes::Lanes;
use super::planes::{Planes, Unit};
use crate::simd::{Backend, Chunk, MAX_LANES, array};

impl<B: Backend, const P: usize> Planes<B, P> {
    /// See [`Lanes::berlekamp_massey`].
    pub(super) fn berlekamp_massey_by_lanes(
        &self,
        sums: &[Unit<B, P>],
        width: usize,
        count: usize,
        work: &mut [Unit<B, P>],
    ) -> Orders {
        let backend = self.backend;
        let max_errors = count / 2;
        let (connection, rest) = work.split_at_mut(max_errors + 1);
        let (evaluator, rest) = rest.split_at_mut(max_errors);
        let (reversed, before) = rest[..2 * count + max_errors + 1].split_at_mut(count);
        self.enter(
            #[inline(always)]
            move || {
                for (row, unit) in reversed.iter_mut().rev().enumerate() {
                    *unit = self.store(self.enter_ring(self.load(&sums[row * width])));
                }
                let zero = self.store(self.splat(0));
                let mut old = self.enter_ring(self.splat(1));
                connection.fill(zero);
                before.fill(zero);
                connection[0] = self.store(old);
                before[count] = self.store(old);
                let mut orders = [0u16; MAX_LANES];
                let mut flags = [0; MAX_LANES];
                let mut top = 0;
                for step in 0..count {
                    let start = count - 1 - step;
                    let discrepancy = self.dot(&connection[..=top], &reversed[start..]);
                    if self.zeros(discrepancy) == Self::ALL {
                        continue;
                    }
                    B::Bytes::all_mut(&mut flags)[0] = backend.store(self.is_zero(discrepancy));
                    let mut greatest = 0;
                    let step = step as u16;
                    for (order, flag) in orders.iter_mut().zip(&mut flags).take(B::LANES) {
                        let grows = (*flag == 0) & (*order <= step / 2);
                        *order = if grows { (step + 1).wrapping_sub(*order) } else { *order };
                        *flag = u8::from(grows).wrapping_neg();
                        greatest = greatest.max(*order);
                    }
                    // A lane past `max_errors` has failed, and what becomes of it does not matter.
                    top = max_errors.min(greatest.into());
                    let grows = backend.load(&B::Bytes::all(&flags)[0]);
                    let select = |new, kept| {
                        let change = self.add(new, kept);
                        self.add(
                            kept,
                            array(
                                #[inline(always)]
                                |plane| backend.and(grows, change[plane]),
                            ),
                        )
                    };
                    let p = self.factor(old);
                    let q = self.factor(discrepancy);
                    for (now, before) in connection[..=top].iter_mut().zip(&mut before[start..]) {
                        let a = self.load(now);
                        let b = self.load(before);
                        *now = self.store(self.add(self.mul(&p, a), self.mul(&q, b)));
                        *before = self.store(select(a, b));
                    }
                    old = select(discrepancy, old);
                }
                for (i, term) in evaluator[..top].iter_mut().enumerate() {
                    *term = self.store(
                        self.leave_ring(self.dot(&connection[..=i], &reversed[count - 1 - i..])),
                    );
                }
                for term in &mut connection[..=top] {
                    *term = self.store(self.leave_ring(self.load(term)));
                }
                orders
            },
        )
    }
}

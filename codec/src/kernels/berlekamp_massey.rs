//! Berlekamp-Massey with a codeword in each lane.
//!
//! It is the algorithm of the algebra crate, with masks for its branches. Loops stop at the greatest
//! order in any lane, and the earlier polynomial is shifted by moving its start. With two planes an
//! inverse is slow, so in place of dividing one term by the earlier discrepancy, it multiplies the
//! other by it, which changes no root. Everything is in the working ring, the results too.

use super::Orders;
use super::lanes::Lanes;
use super::planes::{Planes, Unit, Value};
use crate::simd::{Backend, Chunk, MAX_LANES, array};

/// The units of scratch space for `count` power sums.
pub(super) fn work_units(count: usize) -> usize {
    2 * count + 3 * (count / 2) + 2
}

impl<B: Backend, const P: usize> Planes<B, P> {
    /// `a` in the lanes where `test` has its top bit set, and `b` in the others.
    #[inline(always)]
    fn select(&self, test: B::Vector, a: Value<B, P>, b: Value<B, P>) -> Value<B, P> {
        array(
            #[inline(always)]
            |plane| self.backend.select(test, a[plane], b[plane]),
        )
    }

    /// Lengthens the recurrences that need it after a discrepancy. It returns 0xff in their lanes,
    /// and the greatest order.
    #[inline(always)]
    fn grow(&self, orders: &mut Orders, step: u16, discrepancy: Value<B, P>) -> (B::Vector, u16) {
        let mut flags = [0; MAX_LANES];
        B::Bytes::all_mut(&mut flags)[0] = self.backend.store(self.is_zero(discrepancy));
        let mut greatest = 0;
        for (order, flag) in orders.iter_mut().zip(&mut flags).take(B::LANES) {
            let grows = (*flag == 0) & (*order <= step / 2);
            *order = if grows { (step + 1).wrapping_sub(*order) } else { *order };
            *flag = u8::from(grows).wrapping_neg();
            greatest = greatest.max(*order);
        }
        (self.backend.load(&B::Bytes::all(&flags)[0]), greatest)
    }

    /// See [`super::Kernels::berlekamp_massey`].
    pub(super) fn berlekamp_massey_by_lanes(
        &self,
        sums: &[Unit<B, P>],
        width: usize,
        count: usize,
        work: &mut [Unit<B, P>],
    ) -> Orders {
        let max_errors = count / 2;
        let (connection, rest) = work[..work_units(count)].split_at_mut(max_errors + 1);
        let (evaluator, rest) = rest.split_at_mut(max_errors);
        let (reversed_sums, earlier) = rest.split_at_mut(count);
        self.enter(
            #[inline(always)]
            move || {
                for (row, unit) in reversed_sums.iter_mut().rev().enumerate() {
                    *unit = self.store(self.enter_ring(self.load(&sums[row * width])));
                }
                let one = self.enter_ring(self.splat(1));
                connection.fill(self.store(self.splat(0)));
                earlier.fill(self.store(self.splat(0)));
                connection[0] = self.store(one);
                earlier[count] = self.store(one);
                // The earlier discrepancy, or with one plane its inverse.
                let mut divisor = one;
                let mut orders = [0; MAX_LANES];
                let mut degree = 0;
                for step in 0..count {
                    let start = count - 1 - step;
                    let discrepancy = self.dot(&connection[..=degree], &reversed_sums[start..]);
                    if self.zeros(discrepancy) == Self::ALL {
                        continue;
                    }
                    let (grows, greatest) = self.grow(&mut orders, step as u16, discrepancy);
                    // A lane past `max_errors` has failed, and what becomes of it does not matter.
                    degree = max_errors.min(greatest.into());
                    let by_divisor = self.factor(divisor);
                    let by_discrepancy = self.factor(if P == 1 {
                        self.mul(&by_divisor, discrepancy)
                    } else {
                        discrepancy
                    });
                    for (now, earlier) in
                        connection[..=degree].iter_mut().zip(&mut earlier[start..])
                    {
                        let a = self.load(now);
                        let b = self.load(earlier);
                        let scaled = if P == 1 { a } else { self.mul(&by_divisor, a) };
                        *now = self.store(self.add(scaled, self.mul(&by_discrepancy, b)));
                        *earlier = self.store(self.select(grows, a, b));
                    }
                    if self.backend.top_bits(grows) != 0 {
                        let next = if P == 1 { self.invert(discrepancy) } else { discrepancy };
                        divisor = self.select(grows, next, divisor);
                    }
                }
                for (i, term) in evaluator[..degree].iter_mut().enumerate() {
                    *term =
                        self.store(self.dot(&connection[..=i], &reversed_sums[count - 1 - i..]));
                }
                orders
            },
        )
    }
}

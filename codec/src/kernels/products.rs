//! Products of two vectors, lane by lane.
//!
//! They are made in a working ring that holds the field. On some CPUs that is the AES field, and a
//! product is an instruction. On the others it is a mask and an XOR for each bit, once one factor's
//! doublings are kept.

use super::lanes::Lanes;
use super::planes::{Planes, Unit, Value};
use crate::simd::{Backend, array};
use crate::tables::TOWER_CONSTANT;

/// A factor's doublings, by plane and bit.
type Factor<B, const P: usize> = [[Value<B, P>; 8]; P];

impl<B: Backend, const P: usize> Planes<B, P> {
    #[inline(always)]
    pub(super) fn enter_ring(&self, value: Value<B, P>) -> Value<B, P> {
        self.change_ring(0, value)
    }

    #[inline(always)]
    pub(super) fn leave_ring(&self, value: Value<B, P>) -> Value<B, P> {
        self.change_ring(4, value)
    }

    #[inline(always)]
    fn change_ring(&self, first: usize, value: Value<B, P>) -> Value<B, P> {
        let map = array(
            #[inline(always)]
            |from| {
                array(
                    #[inline(always)]
                    |to| self.backend.map(&self.ring_maps, first + 2 * from + to),
                )
            },
        );
        self.scale(&map, value)
    }

    /// The product by x in the working ring.
    #[inline(always)]
    fn double(&self, value: Value<B, P>) -> Value<B, P> {
        let backend = self.backend;
        let modulus = self.splat(self.modulus);
        array(
            #[inline(always)]
            |plane| {
                let reduced = backend.xor(
                    backend.double(value[plane]),
                    backend.where_top(value[P - 1], modulus[plane]),
                );
                if plane == 0 {
                    reduced
                } else {
                    backend.xor(reduced, backend.where_top(value[0], backend.splat(1)))
                }
            },
        )
    }

    /// `sum` plus `value` in the lanes where `test` has this bit set.
    #[inline(always)]
    fn add_where(
        &self,
        sum: Value<B, P>,
        test: B::Vector,
        bit: usize,
        value: Value<B, P>,
    ) -> Value<B, P> {
        self.add(
            sum,
            array(
                #[inline(always)]
                |plane| self.backend.where_bit(test, bit, value[plane]),
            ),
        )
    }

    /// The product in the AES field, or modulo w^2 + w + c over it.
    #[inline(always)]
    fn aes_mul(&self, a: Value<B, P>, b: Value<B, P>) -> Value<B, P> {
        let backend = self.backend;
        let low = backend.aes_mul(a[0], b[0]);
        if P == 1 {
            return [low; P];
        }
        let high =
            backend.aes_mul(backend.aes_mul(a[P - 1], backend.splat(TOWER_CONSTANT)), b[P - 1]);
        let sums = backend.aes_mul(backend.xor(a[0], a[P - 1]), backend.xor(b[0], b[P - 1]));
        array(
            #[inline(always)]
            |plane| backend.xor(low, [high, sums][plane]),
        )
    }

    /// The inverse of each lane in the working ring, and zero for zero. Only for one plane.
    #[inline(always)]
    pub(super) fn invert(&self, value: Value<B, P>) -> Value<B, P> {
        assert_eq!(P, 1);
        if B::HAS_AES_FIELD {
            [self.backend.aes_inverse(value[0]); P]
        } else {
            [self.backend.look_up(&self.inverses, value[0]); P]
        }
    }

    /// The sum of the products of the pairs of units, as far as both slices go.
    #[inline(always)]
    pub(super) fn dot(&self, a: &[Unit<B, P>], b: &[Unit<B, P>]) -> Value<B, P> {
        let mut total = self.splat(0);
        if B::HAS_AES_FIELD {
            for (a, b) in a.iter().zip(b) {
                total = self.add(total, self.aes_mul(self.load(a), self.load(b)));
            }
            return total;
        }
        // A sum for each bit of the first factors, so that only the sums need doubling.
        for plane in (0..P).rev() {
            let mut sums = [self.splat(0); 8];
            for (a, b) in a.iter().zip(b) {
                let bits = self.backend.load(&a[plane]);
                let value = self.load(b);
                for (bit, sum) in sums.iter_mut().enumerate() {
                    *sum = self.add_where(*sum, bits, bit, value);
                }
            }
            for &sum in sums.iter().rev() {
                total = self.add(self.double(total), sum);
            }
        }
        total
    }

    /// Makes a value ready to multiply others by.
    #[inline(always)]
    pub(super) fn factor(&self, mut next: Value<B, P>) -> Factor<B, P> {
        array(
            #[inline(always)]
            |_| {
                array(
                    #[inline(always)]
                    |_| {
                        let doubled = if B::HAS_AES_FIELD { next } else { self.double(next) };
                        core::mem::replace(&mut next, doubled)
                    },
                )
            },
        )
    }

    #[inline(always)]
    pub(super) fn mul(&self, factor: &Factor<B, P>, value: Value<B, P>) -> Value<B, P> {
        if B::HAS_AES_FIELD {
            return self.aes_mul(factor[0][0], value);
        }
        let mut sum = self.splat(0);
        for (doublings, bits) in factor.iter().zip(value) {
            for (bit, &doubling) in doublings.iter().enumerate() {
                sum = self.add_where(sum, bits, bit, doubling);
            }
        }
        sum
    }
}

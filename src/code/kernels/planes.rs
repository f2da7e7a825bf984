//! Lanes on a vector backend, with a vector for each byte of a symbol.
//!
//! A product by a constant is a linear map of bytes. A product of two vectors is an instruction on
//! some CPUs. On the others it is a mask and an XOR for each bit, once one factor's doublings are kept.

use std::sync::Arc;

use super::lanes::{Flags, Lanes};
use crate::code::tables::{TOWER_CONSTANT, Tables};
use crate::simd::{Backend, Chunk, Maps, array};

pub(super) struct Planes<B, const P: usize> {
    pub backend: B,
    tables: Arc<Tables>,
    /// Into the working ring and out of it, each by the plane read and the plane written.
    ring_maps: Maps<8>,
    modulus: u16,
}

type Value<B, const P: usize> = [<B as Backend>::Vector; P];

impl<B: Backend, const P: usize> Planes<B, P> {
    pub fn new(backend: B, tables: &Arc<Tables>) -> Self {
        let images = tables.working_maps(B::HAS_AES_FIELD);
        let ring_maps = Maps::new(|index, bit| {
            let image = images[index / 4].get(index / 2 % 2 * 8 + bit.ilog2() as usize);
            image.map_or(0, |image| image.to_le_bytes()[index % 2])
        });
        Self { backend, tables: tables.clone(), ring_maps, modulus: tables.working_modulus() }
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

    #[inline(always)]
    fn all_zero(&self, value: Value<B, P>) -> B::Vector {
        self.backend.and(self.backend.is_zero(value[0]), self.backend.is_zero(value[P - 1]))
    }

    /// The product by x in the working ring.
    #[inline(always)]
    fn double(&self, value: Value<B, P>) -> Value<B, P> {
        let (backend, modulus) = (self.backend, self.splat(self.modulus));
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

    /// `sum` plus `value` in the lanes where `bits` has its top bit set.
    #[inline(always)]
    fn add_where(&self, sum: Value<B, P>, bits: B::Vector, value: Value<B, P>) -> Value<B, P> {
        self.add(
            sum,
            array(
                #[inline(always)]
                |plane| self.backend.where_top(bits, value[plane]),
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
}

impl<B: Backend, const P: usize> Lanes for Planes<B, P> {
    const COUNT: usize = B::LANES;
    const LEVELS: u32 = if P == 1 || B::HAS_AES_FIELD { 3 } else { 2 };

    type Unit = [B::Bytes; P];
    type Value = Value<B, P>;
    /// By the plane read, and the plane written.
    type Constant = [[B::Map; P]; P];
    /// For each of the two, its doublings by plane and bit.
    type Factor = [[[Value<B, P>; 8]; P]; 2];

    #[inline(always)]
    fn tables(&self) -> &Tables {
        &self.tables
    }
    #[inline(always)]
    fn enter<T>(&self, job: impl FnOnce() -> T) -> T {
        self.backend.enter(job)
    }
    #[inline(always)]
    fn units(bytes: &[u8]) -> &[Self::Unit] {
        B::Bytes::all(bytes).as_chunks().0
    }
    #[inline(always)]
    fn units_mut(bytes: &mut [u8]) -> &mut [Self::Unit] {
        B::Bytes::all_mut(bytes).as_chunks_mut().0
    }
    #[inline(always)]
    fn symbol(unit: &Self::Unit, lane: usize) -> u16 {
        unit.iter()
            .rev()
            .fold(0, |symbol, plane| symbol << 8 | u16::from(plane.as_ref()[lane % B::LANES]))
    }
    #[inline(always)]
    fn load(&self, unit: &Self::Unit) -> Self::Value {
        array(
            #[inline(always)]
            |plane| self.backend.load(&unit[plane]),
        )
    }
    #[inline(always)]
    fn store(&self, value: Self::Value) -> Self::Unit {
        array(
            #[inline(always)]
            |plane| self.backend.store(value[plane]),
        )
    }
    #[inline(always)]
    fn import(&self, unit: &Self::Unit) -> Self::Value {
        let value = self.load(unit);
        let planes = self.backend.unzip(value[0], value[P - 1]);
        if P == 1 {
            value
        } else {
            array(
                #[inline(always)]
                |plane| planes[plane],
            )
        }
    }
    #[inline(always)]
    fn export(&self, value: Self::Value) -> Self::Unit {
        let halves = self.backend.zip(value[0], value[P - 1]);
        self.store(if P == 1 {
            value
        } else {
            array(
                #[inline(always)]
                |half| halves[half],
            )
        })
    }
    #[inline(always)]
    fn splat(&self, element: u16) -> Self::Value {
        array(
            #[inline(always)]
            |plane| self.backend.splat(element.to_le_bytes()[plane]),
        )
    }
    #[inline(always)]
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value {
        array(
            #[inline(always)]
            |plane| self.backend.xor(a[plane], b[plane]),
        )
    }

    #[inline(always)]
    fn constant(&self, element: u16) -> Self::Constant {
        let (backend, products, [low, high]) =
            (self.backend, &self.tables.products[..P * P * P], element.to_le_bytes());
        array(
            #[inline(always)]
            |from| {
                array(
                    #[inline(always)]
                    |to| {
                        let map = backend
                            .map(&products[Tables::product_index(P, 0, from, to)], low.into());
                        if P == 1 {
                            return map;
                        }
                        backend.add_maps(
                            map,
                            backend
                                .map(&products[Tables::product_index(P, 1, from, to)], high.into()),
                        )
                    },
                )
            },
        )
    }

    #[inline(always)]
    fn scale(&self, constant: &Self::Constant, value: Self::Value) -> Self::Value {
        let backend = self.backend;
        array(
            #[inline(always)]
            |to| {
                let first = backend.apply(&constant[0][to], value[0]);
                if P == 1 {
                    first
                } else {
                    backend.xor(first, backend.apply(&constant[P - 1][to], value[P - 1]))
                }
            },
        )
    }

    #[inline(always)]
    fn zeros(&self, value: Self::Value) -> u64 {
        self.backend.top_bits(self.all_zero(value))
    }
    #[inline(always)]
    fn flag_zeros(&self, value: Self::Value, flags: &mut Flags) {
        B::Bytes::all_mut(flags)[0] = self.backend.store(self.all_zero(value));
    }
    #[inline(always)]
    fn select(&self, flags: &Flags, set: Self::Value, clear: Self::Value) -> Self::Value {
        let (mask, change) = (self.backend.load(&B::Bytes::all(flags)[0]), self.add(set, clear));
        self.add(
            clear,
            array(
                #[inline(always)]
                |plane| self.backend.and(mask, change[plane]),
            ),
        )
    }
    #[inline(always)]
    fn enter_ring(&self, value: Self::Value) -> Self::Value {
        self.change_ring(0, value)
    }
    #[inline(always)]
    fn leave_ring(&self, value: Self::Value) -> Self::Value {
        self.change_ring(4, value)
    }

    #[inline(always)]
    fn dot(&self, a: &[Self::Unit], b: &[Self::Unit]) -> Self::Value {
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
                let (mut bits, value) = (self.backend.load(&a[plane]), self.load(b));
                for sum in &mut sums {
                    (*sum, bits) = (self.add_where(*sum, bits, value), self.backend.double(bits));
                }
            }
            for sum in sums {
                total = self.add(self.double(total), sum);
            }
        }
        total
    }

    #[inline(always)]
    fn factors(&self, p: Self::Value, q: Self::Value) -> Self::Factor {
        array(
            #[inline(always)]
            |which| {
                let mut next = [p, q][which];
                array(
                    #[inline(always)]
                    |_| {
                        array(
                            #[inline(always)]
                            |_| {
                                let doubled =
                                    if B::HAS_AES_FIELD { next } else { self.double(next) };
                                std::mem::replace(&mut next, doubled)
                            },
                        )
                    },
                )
            },
        )
    }

    #[inline(always)]
    fn cross(&self, [p, q]: &Self::Factor, a: Self::Value, b: Self::Value) -> Self::Value {
        if B::HAS_AES_FIELD {
            return self.add(self.aes_mul(p[0][0], a), self.aes_mul(q[0][0], b));
        }
        let mut sum = self.splat(0);
        for (doublings, value) in [(p, a), (q, b)] {
            for (doublings, mut bits) in doublings.iter().zip(value) {
                for &doubling in doublings.iter().rev() {
                    (sum, bits) = (self.add_where(sum, bits, doubling), self.backend.double(bits));
                }
            }
        }
        sum
    }
}

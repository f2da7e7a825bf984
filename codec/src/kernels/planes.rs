//! Lanes on a vector backend, with a vector for each byte of a symbol.
//! A product by a constant is a linear map of bytes.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::lanes::Lanes;
use crate::simd::{Backend, Chunk, Maps, array};
use crate::tables::{Tables, WorkingRing};

pub(super) struct Planes<B, const P: usize> {
    pub backend: B,
    tables: Arc<Tables>,
    /// Into the working ring and out of it, each by the plane read and the plane written.
    pub ring_maps: Maps<8>,
    pub modulus: u16,
    /// For one plane: the inverse of each element, with both in the working ring.
    pub inverses: [u8; 256],
    /// For one plane: from a byte of one bit to the index of that bit.
    pub bit_index: Maps<1>,
    /// For two planes: see [`super::word_fft::lane_twiddles`].
    pub lane_twiddles: Vec<u8>,
}

pub(super) type Unit<B, const P: usize> = [<B as Backend>::Bytes; P];
pub(super) type Value<B, const P: usize> = [<B as Backend>::Vector; P];

impl<B: Backend, const P: usize> Planes<B, P> {
    pub fn new(backend: B, tables: &Arc<Tables>) -> Self {
        let ring = if B::HAS_AES_FIELD { WorkingRing::Aes } else { WorkingRing::Polynomials };
        let images = tables.working_maps(ring);
        let ring_maps = Maps::new(|index, bit| {
            let image = images[index / 4].get(index / 2 % 2 * 8 + bit.ilog2() as usize);
            image.map_or(0, |image| image.to_le_bytes()[index % 2])
        });
        let mut inverses = [0; 256];
        if P == 1 {
            for element in 1..tables.order() as u16 {
                let [element, inverse] =
                    [element, tables.div(1, element)].map(|x| ring_maps.image(0, x as u8));
                inverses[usize::from(element)] = inverse;
            }
        }
        Self {
            backend,
            tables: tables.clone(),
            ring_maps,
            modulus: tables.working_modulus(),
            inverses,
            bit_index: Maps::new(|_, bit| bit.ilog2() as u8),
            lane_twiddles: if P == 1 {
                Vec::new()
            } else {
                super::word_fft::lane_twiddles(tables, B::LANES)
            },
        }
    }

    /// 0xff in the lanes that are zero.
    #[inline(always)]
    pub fn is_zero(&self, value: Value<B, P>) -> B::Vector {
        self.backend.and(self.backend.is_zero(value[0]), self.backend.is_zero(value[P - 1]))
    }
}

impl<B: Backend, const P: usize> Lanes for Planes<B, P> {
    const COUNT: usize = B::LANES;
    const HOLDS_SIXTEEN: bool = P == 1 && B::REGISTERS == 32 && B::HAS_AES_FIELD;
    const LEVELS: u32 = if P == 1 || B::HAS_AES_FIELD && B::REGISTERS == 32 { 3 } else { 2 };

    type Unit = Unit<B, P>;
    type Value = Value<B, P>;
    /// By the plane read, and the plane written.
    type Constant = [[B::Map; P]; P];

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
    fn or(&self, a: Self::Value, b: Self::Value) -> Self::Value {
        // The compiler makes one instruction of this.
        let both = array(
            #[inline(always)]
            |plane| self.backend.and(a[plane], b[plane]),
        );
        self.add(self.add(a, b), both)
    }

    #[inline(always)]
    fn constant(&self, element: u16) -> Self::Constant {
        let backend = self.backend;
        let products = &self.tables.products[..P * P * P];
        let [low, high] = element.to_le_bytes();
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
        self.backend.top_bits(self.is_zero(value))
    }
}

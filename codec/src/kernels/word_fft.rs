//! The transforms of one codeword, with neighbouring points across the lanes.
//!
//! The high levels pair whole vectors and have one twiddle each, as in `fft`. The low levels lie
//! within two vectors, and each lane has a twiddle of its own. At each of those, unzipping puts the
//! two sides of every butterfly into separate vectors. That also rotates the bits of a symbol's
//! index by one, so after the last low level the symbols are in order again.

use alloc::vec::Vec;

use super::lanes::Lanes;
use super::planes::{Planes, Value};
use crate::simd::{Backend, array};
use crate::tables::Tables;

/// Which of the two transforms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// As `Kernels::transposed_fft`.
    Forward,
    Inverse,
}

/// For each low level, a planar unit of the twiddles of its lanes, in the two vectors at point zero.
/// Since s_l is linear, those at any other point differ by a constant.
pub(super) fn lane_twiddles(tables: &Tables, lanes: usize) -> Vec<u8> {
    let points = 2 * lanes;
    let mut bytes = Vec::new();
    for level in 0..points.ilog2() {
        for plane in 0..2 {
            let twiddle =
                |lane: usize| tables.twiddles[(lane << (level + 1)) % points + (1 << level)];
            bytes.extend((0..lanes).map(|lane| twiddle(lane).to_le_bytes()[plane]));
        }
    }
    bytes
}

impl<B: Backend, const P: usize> Planes<B, P> {
    const LOW_LEVELS: usize = (2 * B::LANES).ilog2() as usize;

    /// `value`, in the working ring, times the twiddles of a low level in the two vectors at `first`.
    #[inline(always)]
    fn times_twiddles(&self, first: usize, level: usize, value: Value<B, P>) -> Value<B, P> {
        let common = self.splat(self.tables().twiddles[first + (1 << level)]);
        let twiddles = self.add(common, self.load(&Self::units(&self.lane_twiddles)[level]));
        self.mul(&self.factor(self.enter_ring(twiddles)), value)
    }

    /// The low levels, on the two vectors at `first`.
    #[inline(always)]
    fn low_levels(
        &self,
        first: usize,
        direction: Direction,
        pair: [Value<B, P>; 2],
    ) -> [Value<B, P>; 2] {
        let backend = self.backend;
        let mut u = self.enter_ring(pair[0]);
        let mut v = self.enter_ring(pair[1]);
        if direction == Direction::Forward {
            for level in 0..Self::LOW_LEVELS {
                for plane in 0..P {
                    [u[plane], v[plane]] = backend.unzip(u[plane], v[plane]);
                }
                u = self.add(u, v);
                v = self.add(v, self.times_twiddles(first, level, u));
            }
        } else {
            for level in (0..Self::LOW_LEVELS).rev() {
                v = self.add(v, self.times_twiddles(first, level, u));
                u = self.add(u, v);
                for plane in 0..P {
                    [u[plane], v[plane]] = backend.zip(u[plane], v[plane]);
                }
            }
        }
        [self.leave_ring(u), self.leave_ring(v)]
    }

    /// The high levels, on planar units.
    #[inline(always)]
    fn high_levels(&self, first: usize, direction: Direction, units: &mut [<Self as Lanes>::Unit]) {
        let levels = units.len().ilog2();
        for step in 1..levels {
            let half = 1 << if direction == Direction::Forward { step } else { levels - step };
            for (index, block) in units.chunks_exact_mut(2 * half).enumerate() {
                let middle = first + (2 * index + 1) * half * B::LANES;
                let twiddle = self.constant(self.tables().twiddles[middle]);
                let (low, high) = block.split_at_mut(half);
                for (low, high) in low.iter_mut().zip(high) {
                    let mut u = self.load(low);
                    let mut v = self.load(high);
                    if direction == Direction::Forward {
                        u = self.add(u, v);
                    }
                    v = self.add(v, self.scale(&twiddle, u));
                    if direction == Direction::Inverse {
                        u = self.add(u, v);
                    }
                    *low = self.store(u);
                    *high = self.store(v);
                }
            }
        }
    }

    /// See [`super::WordKernels::transform_word`].
    pub(super) fn transform_across_lanes(
        &self,
        symbols: &mut [u8],
        first: usize,
        direction: Direction,
    ) {
        let units = Self::units_mut(symbols);
        self.enter(
            #[inline(always)]
            move || {
                for unit in &mut *units {
                    *unit = self.store(self.import(unit));
                }
                if direction == Direction::Inverse {
                    self.high_levels(first, direction, units);
                }
                for (index, pair) in units.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                    let values = array(
                        #[inline(always)]
                        |i| self.load(&pair[i]),
                    );
                    let values = self.low_levels(first + 2 * B::LANES * index, direction, values);
                    *pair = array(
                        #[inline(always)]
                        |i| self.store(values[i]),
                    );
                }
                if direction == Direction::Forward {
                    self.high_levels(first, direction, units);
                }
                for unit in units {
                    *unit = self.export(self.load(unit));
                }
            },
        );
    }
}

//! Sixteen lanes, on 64-bit ARM.

use core::arch::aarch64::*;
use core::mem::transmute;

use super::{Backend, Maps, array, backend, intrinsics, strided_blocks, transpose_squares};

backend!(Neon, is_aarch64_feature_detected, "neon");

const BIT_OF_LANE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

impl Backend for Neon {
    const REGISTERS: usize = 32;

    type Bytes = [u8; 16];
    type Vector = uint8x16_t;
    type Map = [uint8x16_t; 2];

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        self.enabled(job)
    }

    intrinsics! {
        fn load(bytes: &[u8; 16]) -> uint8x16_t { transmute::<[u8; 16], uint8x16_t>(*bytes) }
        fn store(a: uint8x16_t) -> [u8; 16] { transmute::<uint8x16_t, [u8; 16]>(a) }
        fn splat(byte: u8) -> uint8x16_t { vdupq_n_u8(byte) }
        fn xor(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { veorq_u8(a, b) }
        fn and(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vandq_u8(a, b) }
        fn sub(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vsubq_u8(a, b) }
        fn double(a: uint8x16_t) -> uint8x16_t { vaddq_u8(a, a) }
        fn where_top(test: uint8x16_t, a: uint8x16_t) -> uint8x16_t {
            vandq_u8(vcltzq_s8(vreinterpretq_s8_u8(test)), a)
        }
        fn is_zero(a: uint8x16_t) -> uint8x16_t { vceqzq_u8(a) }
        fn top_bits(a: uint8x16_t) -> u64 {
            let weights = transmute::<[u8; 16], uint8x16_t>(BIT_OF_LANE);
            let bits = vandq_u8(vcltzq_s8(vreinterpretq_s8_u8(a)), weights);
            u64::from(vaddv_u8(vget_low_u8(bits))) | u64::from(vaddv_u8(vget_high_u8(bits))) << 8
        }
        fn add_maps(a: Self::Map, b: Self::Map) -> Self::Map { [veorq_u8(a[0], b[0]), veorq_u8(a[1], b[1])] }
        fn apply(map: &Self::Map, a: uint8x16_t) -> uint8x16_t {
            veorq_u8(vqtbl1q_u8(map[0], vandq_u8(a, vdupq_n_u8(15))), vqtbl1q_u8(map[1], vshrq_n_u8(a, 4)))
        }
        fn unzip(a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] { [vuzp1q_u8(a, b), vuzp2q_u8(a, b)] }
        fn zip(a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] { [vzip1q_u8(a, b), vzip2q_u8(a, b)] }
    }

    #[inline(always)]
    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> Self::Map {
        let [low, high] = &maps.nibbles[index];
        [self.load(low), self.load(high)]
    }

    #[inline(always)]
    fn transpose(self, bytes: &[u8], stride: usize) -> [uint8x16_t; 16] {
        let parts = strided_blocks::<16>(bytes, stride);
        let rows = array(
            #[inline(always)]
            |i| self.load(parts[i]),
        );
        transpose_squares(
            rows,
            #[inline(always)]
            |a, b| self.zip(a, b),
        )
    }
}

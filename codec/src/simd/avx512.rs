//! Sixty-four lanes, with GFNI: a linear map or a product is one instruction.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::avx2::Avx2;
use super::avx2_gfni::IDENTITY;
use super::ssse3::vector;
use super::{Backend, Maps, array, backend, intrinsics, strided_blocks, transpose_squares};

backend!(
    Avx512,
    is_x86_feature_detected,
    "avx2",
    "avx512f",
    "avx512bw",
    "avx512vbmi",
    "gfni",
    "bmi1",
    "popcnt"
);

/// For each lane i, `first + i / 2 * pair + i % 2 * odd`.
const fn indices(first: usize, pair: usize, odd: usize) -> [u8; 64] {
    let mut indices = [0; 64];
    let mut i = 0;
    while i < 64 {
        indices[i] = (first + i / 2 * pair + i % 2 * odd) as u8;
        i += 1;
    }
    indices
}

impl Avx512 {
    pub fn avx2(self) -> Avx2 {
        // SAFETY: this backend's features include all of that one's.
        unsafe { Avx2::assume_detected() }
    }

    intrinsics! {
        fn pick(indices: [u8; 64], a: __m512i, b: __m512i) -> __m512i {
            _mm512_permutex2var_epi8(a, transmute::<[u8; 64], __m512i>(indices), b)
        }
        fn quarters(parts: [&[u8; 16]; 4]) -> __m512i {
            let half = _mm512_inserti32x4(_mm512_castsi128_si512(vector(parts[0])), vector(parts[1]), 1);
            _mm512_inserti32x4(_mm512_inserti32x4(half, vector(parts[2]), 2), vector(parts[3]), 3)
        }
        fn interleave(a: __m512i, b: __m512i) -> [__m512i; 2] {
            [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)]
        }
    }
}

impl Backend for Avx512 {
    const HAS_AES_FIELD: bool = true;
    const REGISTERS: usize = 32;

    type Bytes = [u8; 64];
    type Vector = __m512i;
    type Map = u64;

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        self.enabled(job)
    }

    intrinsics! {
        fn load(bytes: &[u8; 64]) -> __m512i { transmute::<[u8; 64], __m512i>(*bytes) }
        fn store(a: __m512i) -> [u8; 64] { transmute::<__m512i, [u8; 64]>(a) }
        fn splat(byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn sub(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi8(a, b) }
        fn select(test: __m512i, a: __m512i, b: __m512i) -> __m512i {
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(test), b, a)
        }
        fn double(a: __m512i) -> __m512i { _mm512_add_epi8(a, a) }
        fn where_top(test: __m512i, a: __m512i) -> __m512i { _mm512_maskz_mov_epi8(_mm512_movepi8_mask(test), a) }
        fn is_zero(a: __m512i) -> __m512i { _mm512_movm_epi8(_mm512_testn_epi8_mask(a, a)) }
        fn top_bits(a: __m512i) -> u64 { _mm512_movepi8_mask(a) }
        fn apply(map: &u64, a: __m512i) -> __m512i {
            _mm512_gf2p8affine_epi64_epi8(a, _mm512_set1_epi64(*map as i64), 0)
        }
        fn aes_mul(a: __m512i, b: __m512i) -> __m512i { _mm512_gf2p8mul_epi8(a, b) }
        fn aes_inverse(a: __m512i) -> __m512i {
            _mm512_gf2p8affineinv_epi64_epi8(a, _mm512_set1_epi64(IDENTITY), 0)
        }
    }

    #[inline(always)]
    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> u64 {
        maps.matrices[index]
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 256], indices: __m512i) -> __m512i {
        let parts = table.as_chunks().0;
        let order = self.store(indices);
        let low = self.pick(order, self.load(&parts[0]), self.load(&parts[1]));
        let high = self.pick(order, self.load(&parts[2]), self.load(&parts[3]));
        self.select(indices, high, low)
    }

    #[inline(always)]
    fn add_maps(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn unzip(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        [self.pick(const { indices(0, 4, 2) }, a, b), self.pick(const { indices(1, 4, 2) }, a, b)]
    }

    #[inline(always)]
    fn zip(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        [
            self.pick(const { indices(0, 1, 64) }, a, b),
            self.pick(const { indices(32, 1, 64) }, a, b),
        ]
    }

    #[inline(always)]
    fn transpose(self, bytes: &[u8], stride: usize) -> [__m512i; 16] {
        let parts = strided_blocks::<64>(bytes, stride);
        let rows = array(
            #[inline(always)]
            |i| {
                self.quarters(array(
                    #[inline(always)]
                    |part| parts[i + 16 * part],
                ))
            },
        );
        transpose_squares(
            rows,
            #[inline(always)]
            |a, b| self.interleave(a, b),
        )
    }
}

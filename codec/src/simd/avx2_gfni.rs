//! Thirty-two lanes, with GFNI: AVX2, but a linear map or a product is one instruction.

use core::arch::x86_64::*;

use super::avx2::Avx2;
use super::{Backend, Maps, backend, intrinsics};

backend!(Avx2Gfni, is_x86_feature_detected, "avx2", "gfni", "bmi1", "popcnt");

/// The map that changes nothing, as a matrix for GFNI.
pub(super) const IDENTITY: i64 = 0x0102_0408_1020_4080;

impl Avx2Gfni {
    #[inline(always)]
    pub fn avx2(self) -> Avx2 {
        // SAFETY: this backend's features include all of that one's.
        unsafe { Avx2::assume_detected() }
    }
}

/// Implements methods by those of `Avx2`.
macro_rules! as_in_avx2 {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output {
            self.avx2().$name($($argument),*)
        }
    )*};
}

impl Backend for Avx2Gfni {
    const HAS_AES_FIELD: bool = true;

    type Bytes = [u8; 32];
    type Vector = __m256i;
    type Map = u64;

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        self.enabled(job)
    }

    as_in_avx2! {
        fn load(bytes: &[u8; 32]) -> __m256i;
        fn store(a: __m256i) -> [u8; 32];
        fn splat(byte: u8) -> __m256i;
        fn xor(a: __m256i, b: __m256i) -> __m256i;
        fn and(a: __m256i, b: __m256i) -> __m256i;
        fn sub(a: __m256i, b: __m256i) -> __m256i;
        fn look_up(table: &[u8; 256], indices: __m256i) -> __m256i;
        fn select(test: __m256i, a: __m256i, b: __m256i) -> __m256i;
        fn double(a: __m256i) -> __m256i;
        fn where_top(test: __m256i, a: __m256i) -> __m256i;
        fn is_zero(a: __m256i) -> __m256i;
        fn top_bits(a: __m256i) -> u64;
        fn unzip(a: __m256i, b: __m256i) -> [__m256i; 2];
        fn zip(even: __m256i, odd: __m256i) -> [__m256i; 2];
        fn transpose(bytes: &[u8], stride: usize) -> [__m256i; 16];
    }

    intrinsics! {
        fn apply(map: &u64, a: __m256i) -> __m256i {
            _mm256_gf2p8affine_epi64_epi8(a, _mm256_set1_epi64x(*map as i64), 0)
        }
        fn aes_mul(a: __m256i, b: __m256i) -> __m256i { _mm256_gf2p8mul_epi8(a, b) }
        fn aes_inverse(a: __m256i) -> __m256i {
            _mm256_gf2p8affineinv_epi64_epi8(a, _mm256_set1_epi64x(IDENTITY), 0)
        }
    }

    #[inline(always)]
    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> u64 {
        maps.matrices[index]
    }

    #[inline(always)]
    fn add_maps(self, a: u64, b: u64) -> u64 {
        a ^ b
    }
}

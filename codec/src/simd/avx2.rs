//! Thirty-two lanes.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::ssse3::{EVEN_THEN_ODD, vector};
use super::{Backend, Maps, array, backend, intrinsics, strided_blocks, transpose_squares};

backend!(Avx2, is_x86_feature_detected, "avx2", "bmi1", "popcnt");

impl Avx2 {
    /// # Safety
    ///
    /// The CPU must have the features listed above.
    #[inline(always)]
    pub(super) unsafe fn assume_detected() -> Self {
        Self(())
    }

    intrinsics! {
        fn pair(low: &[u8; 16], high: &[u8; 16]) -> __m256i { _mm256_set_m128i(vector(high), vector(low)) }
        fn interleave(a: __m256i, b: __m256i) -> [__m256i; 2] {
            [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)]
        }
        fn with_sign_of(a: __m256i, sign: __m256i) -> __m256i { _mm256_sign_epi8(a, sign) }
        fn in_order(a: __m256i) -> __m256i { _mm256_permute4x64_epi64(a, 0b11_01_10_00) }
    }
}

impl Backend for Avx2 {
    type Bytes = [u8; 32];
    type Vector = __m256i;
    type Map = [__m256i; 2];

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        self.enabled(job)
    }

    intrinsics! {
            fn load(bytes: &[u8; 32]) -> __m256i { transmute::<[u8; 32], __m256i>(*bytes) }
            fn store(a: __m256i) -> [u8; 32] { transmute::<__m256i, [u8; 32]>(a) }
            fn splat(byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
            fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
            fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
            fn sub(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi8(a, b) }
        fn select(test: __m256i, a: __m256i, b: __m256i) -> __m256i { _mm256_blendv_epi8(b, a, test) }
        fn look_up(table: &[u8; 256], indices: __m256i) -> __m256i {
            let mut entries = _mm256_setzero_si256();
            for (high, part) in (0u8..).zip(table.as_chunks::<16>().0) {
                // Indices outside this part get their top bit set, for which a shuffle gives zero.
                let offsets = _mm256_xor_si256(indices, _mm256_set1_epi8((high << 4) as i8));
                let offsets = _mm256_adds_epu8(offsets, _mm256_set1_epi8(0x70));
                let part = _mm256_broadcastsi128_si256(vector(part));
                entries = _mm256_xor_si256(entries, _mm256_shuffle_epi8(part, offsets));
            }
            entries
        }
        fn double(a: __m256i) -> __m256i { _mm256_add_epi8(a, a) }
            fn where_top(test: __m256i, a: __m256i) -> __m256i {
                _mm256_blendv_epi8(_mm256_setzero_si256(), a, test)
            }
            fn is_zero(a: __m256i) -> __m256i { _mm256_cmpeq_epi8(a, _mm256_setzero_si256()) }
            fn top_bits(a: __m256i) -> u64 { (_mm256_movemask_epi8(a) as u32).into() }
            fn add_maps(a: Self::Map, b: Self::Map) -> Self::Map {
                [_mm256_xor_si256(a[0], b[0]), _mm256_xor_si256(a[1], b[1])]
            }
            fn apply(map: &Self::Map, a: __m256i) -> __m256i {
                let nibble = _mm256_set1_epi8(15);
    let low = _mm256_and_si256(a, nibble);
    let high = _mm256_and_si256(_mm256_srli_epi16(a, 4), nibble);
                _mm256_xor_si256(_mm256_shuffle_epi8(map[0], low), _mm256_shuffle_epi8(map[1], high))
            }
        }

    #[inline(always)]
    fn where_bit(self, test: __m256i, bit: usize, a: __m256i) -> __m256i {
        // The sign instruction keeps a lane for a positive test, but would negate it for the top bit.
        match bit {
            7 => self.where_top(test, a),
            _ => self.with_sign_of(a, self.and(test, self.splat(1 << bit))),
        }
    }

    #[inline(always)]
    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> Self::Map {
        let [low, high] = &maps.nibbles[index];
        [self.pair(low, low), self.pair(high, high)]
    }

    #[inline(always)]
    fn unzip(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        let order = self.pair(&EVEN_THEN_ODD, &EVEN_THEN_ODD);
        // SAFETY: `self` proves that the CPU has AVX2, and these work on registers alone.
        unsafe {
            let a = _mm256_shuffle_epi8(a, order);
            let b = _mm256_shuffle_epi8(b, order);
            [self.in_order(_mm256_unpacklo_epi64(a, b)), self.in_order(_mm256_unpackhi_epi64(a, b))]
        }
    }

    #[inline(always)]
    fn zip(self, even: __m256i, odd: __m256i) -> [__m256i; 2] {
        self.interleave(self.in_order(even), self.in_order(odd))
    }

    #[inline(always)]
    fn transpose(self, bytes: &[u8], stride: usize) -> [__m256i; 16] {
        let parts = strided_blocks::<32>(bytes, stride);
        let rows = array(
            #[inline(always)]
            |i| self.pair(parts[i], parts[i + 16]),
        );
        transpose_squares(
            rows,
            #[inline(always)]
            |a, b| self.interleave(a, b),
        )
    }
}

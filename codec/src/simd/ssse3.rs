//! Sixteen lanes, on almost any x86-64.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::{Backend, Maps, array, backend, intrinsics, strided_blocks, transpose_squares};

backend!(Ssse3, is_x86_feature_detected, "ssse3");

/// Gathers the even bytes of sixteen, and then the odd ones.
pub(super) const EVEN_THEN_ODD: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];

#[inline(always)]
pub(super) fn vector(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: the sizes agree, and any bits make a valid vector.
    unsafe { transmute::<[u8; 16], __m128i>(*bytes) }
}

impl Ssse3 {
    intrinsics! {
        fn with_sign_of(a: __m128i, sign: __m128i) -> __m128i { _mm_sign_epi8(a, sign) }
    }
}

impl Backend for Ssse3 {
    type Bytes = [u8; 16];
    type Vector = __m128i;
    type Map = [__m128i; 2];

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        self.enabled(job)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 16]) -> __m128i {
        vector(bytes)
    }

    intrinsics! {
            fn store(a: __m128i) -> [u8; 16] { transmute::<__m128i, [u8; 16]>(a) }
            fn splat(byte: u8) -> __m128i { _mm_set1_epi8(byte as i8) }
            fn xor(a: __m128i, b: __m128i) -> __m128i { _mm_xor_si128(a, b) }
            fn and(a: __m128i, b: __m128i) -> __m128i { _mm_and_si128(a, b) }
            fn sub(a: __m128i, b: __m128i) -> __m128i { _mm_sub_epi8(a, b) }
        fn double(a: __m128i) -> __m128i { _mm_add_epi8(a, a) }
            fn where_top(test: __m128i, a: __m128i) -> __m128i {
                _mm_and_si128(_mm_cmpgt_epi8(_mm_setzero_si128(), test), a)
            }
            fn is_zero(a: __m128i) -> __m128i { _mm_cmpeq_epi8(a, _mm_setzero_si128()) }
            fn top_bits(a: __m128i) -> u64 { _mm_movemask_epi8(a) as u64 }
            fn add_maps(a: Self::Map, b: Self::Map) -> Self::Map {
                [_mm_xor_si128(a[0], b[0]), _mm_xor_si128(a[1], b[1])]
            }
            fn apply(map: &Self::Map, a: __m128i) -> __m128i {
                let nibble = _mm_set1_epi8(15);
    let low = _mm_and_si128(a, nibble);
    let high = _mm_and_si128(_mm_srli_epi16(a, 4), nibble);
                _mm_xor_si128(_mm_shuffle_epi8(map[0], low), _mm_shuffle_epi8(map[1], high))
            }
            fn unzip(a: __m128i, b: __m128i) -> [__m128i; 2] {
                let order = vector(&EVEN_THEN_ODD);
    let a = _mm_shuffle_epi8(a, order);
    let b = _mm_shuffle_epi8(b, order);
                [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)]
            }
            fn zip(even: __m128i, odd: __m128i) -> [__m128i; 2] {
                [_mm_unpacklo_epi8(even, odd), _mm_unpackhi_epi8(even, odd)]
            }
        }

    #[inline(always)]
    fn where_bit(self, test: __m128i, bit: usize, a: __m128i) -> __m128i {
        // The sign instruction keeps a lane for a positive test, but would negate it for the top bit.
        match bit {
            7 => self.where_top(test, a),
            _ => self.with_sign_of(a, self.and(test, self.splat(1 << bit))),
        }
    }

    #[inline(always)]
    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> Self::Map {
        let [low, high] = &maps.nibbles[index];
        [vector(low), vector(high)]
    }

    #[inline(always)]
    fn transpose(self, bytes: &[u8], stride: usize) -> [__m128i; 16] {
        let parts = strided_blocks::<16>(bytes, stride);
        let rows = array(
            #[inline(always)]
            |i| vector(parts[i]),
        );
        transpose_squares(
            rows,
            #[inline(always)]
            |a, b| self.zip(a, b),
        )
    }
}

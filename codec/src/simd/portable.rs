//! Eight lanes in an ordinary integer.

use super::{Backend, Maps, array};

const ONES: u64 = 0x0101_0101_0101_0101;
const TOPS: u64 = ONES << 7;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Backend for Portable {
    type Bytes = [u8; 8];
    type Vector = u64;
    /// The image of each bit, a byte each.
    type Map = u64;

    #[inline(always)]
    fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        job()
    }
    #[inline]
    fn load(self, bytes: &[u8; 8]) -> u64 {
        u64::from_le_bytes(*bytes)
    }
    #[inline]
    fn store(self, vector: u64) -> [u8; 8] {
        vector.to_le_bytes()
    }
    #[inline]
    fn splat(self, byte: u8) -> u64 {
        ONES * u64::from(byte)
    }
    #[inline]
    fn xor(self, a: u64, b: u64) -> u64 {
        a ^ b
    }
    #[inline]
    fn and(self, a: u64, b: u64) -> u64 {
        a & b
    }
    #[inline]
    fn sub(self, a: u64, b: u64) -> u64 {
        ((a | TOPS) - (b & !TOPS)) ^ (!(a ^ b) & TOPS)
    }
    #[inline]
    fn double(self, a: u64) -> u64 {
        (a & !TOPS) << 1
    }
    #[inline]
    fn where_top(self, test: u64, a: u64) -> u64 {
        (test >> 7 & ONES).wrapping_mul(0xff) & a
    }
    #[inline]
    fn where_bit(self, test: u64, bit: usize, a: u64) -> u64 {
        (test >> bit & ONES).wrapping_mul(0xff) & a
    }
    #[inline]
    fn is_zero(self, a: u64) -> u64 {
        self.where_top(!((a & !TOPS).wrapping_add(!TOPS) | a), u64::MAX)
    }
    #[inline]
    fn top_bits(self, a: u64) -> u64 {
        (a >> 7 & ONES).wrapping_mul(0x0102_0408_1020_4080) >> 56
    }
    #[inline]
    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> u64 {
        u64::from_le_bytes(array(|bit| maps.nibbles[index][bit / 4][1 << (bit % 4)]))
    }
    #[inline]
    fn add_maps(self, a: u64, b: u64) -> u64 {
        a ^ b
    }
    #[inline]
    fn apply(self, map: &u64, a: u64) -> u64 {
        (0..8).fold(0, |sum, bit| sum ^ (a >> bit & ONES).wrapping_mul(map >> (8 * bit) & 0xff))
    }
    #[inline]
    fn unzip(self, a: u64, b: u64) -> [u64; 2] {
        let bytes = [a, b].map(u64::to_le_bytes);
        array(|odd| u64::from_le_bytes(array(|i| bytes.as_flattened()[2 * i + odd])))
    }
    #[inline]
    fn zip(self, even: u64, odd: u64) -> [u64; 2] {
        let bytes = [even, odd].map(u64::to_le_bytes);
        array(|half| u64::from_le_bytes(array(|i| bytes[i % 2][4 * half + i / 2])))
    }
    fn transpose(self, bytes: &[u8], stride: usize) -> [u64; 16] {
        array(|j| u64::from_le_bytes(array(|i| bytes[i * stride + j])))
    }
}

//! Vector backends, and the choice among them at run time. All of the project's `unsafe` is here.
//!
//! Holding a backend value proves that the CPU has its instructions. Code that uses one runs inside
//! [`Backend::enter`], and everything that it calls must be `#[inline(always)]`: what is not stays
//! correct, but becomes very slow.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2_gfni;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;
#[cfg(test)]
mod laws;
mod maps;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
mod neon;
mod portable;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod ssse3;

use core::mem::MaybeUninit;

pub(crate) use maps::Maps;
pub(crate) use portable::Portable;

/// The bytes in the widest vector.
pub(crate) const MAX_LANES: usize = 64;

/// A vector as it lies in memory.
pub(crate) trait Chunk: Copy + AsRef<[u8]> {
    /// The whole vectors at the start of a slice.
    fn all(bytes: &[u8]) -> &[Self];
    fn all_mut(bytes: &mut [u8]) -> &mut [Self];
}

impl<const N: usize> Chunk for [u8; N] {
    #[inline(always)]
    fn all(bytes: &[u8]) -> &[Self] {
        bytes.as_chunks().0
    }

    #[inline(always)]
    fn all_mut(bytes: &mut [u8]) -> &mut [Self] {
        bytes.as_chunks_mut().0
    }
}

/// Operations on a vector of bytes, each in its own lane.
pub(crate) trait Backend: Copy + Send + Sync + 'static {
    const LANES: usize = size_of::<Self::Bytes>();
    /// Whether `aes_mul` and `aes_inverse` exist. If so, vectors are multiplied by them.
    const HAS_AES_FIELD: bool = false;

    /// The vector registers, which decide how many rows a kernel works on at once.
    const REGISTERS: usize = 16;

    type Bytes: Chunk;
    type Vector: Copy;
    /// A map of bytes that is linear over GF(2).
    type Map: Copy + Send + Sync;

    /// Calls `job` with the backend's instructions enabled.
    fn enter<T>(self, job: impl FnOnce() -> T) -> T;

    fn load(self, bytes: &Self::Bytes) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> Self::Bytes;
    fn splat(self, byte: u8) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The differences of the bytes, modulo 256.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each byte shifted left by one.
    fn double(self, a: Self::Vector) -> Self::Vector;
    /// `a` in the lanes where `test` has its top bit set, and zero in the others.
    fn where_top(self, test: Self::Vector, a: Self::Vector) -> Self::Vector;
    /// `a` in the lanes where `test` has this bit set, and zero in the others.
    #[inline(always)]
    fn where_bit(self, test: Self::Vector, bit: usize, a: Self::Vector) -> Self::Vector {
        let mut shifted = test;
        for _ in bit..7 {
            shifted = self.double(shifted);
        }
        self.where_top(shifted, a)
    }
    /// `a` in the lanes where `test` has its top bit set, and `b` in the others.
    #[inline(always)]
    fn select(self, test: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.xor(b, self.where_top(test, self.xor(a, b)))
    }
    /// The entry of the table at each byte.
    #[inline(always)]
    fn look_up(self, table: &[u8; 256], indices: Self::Vector) -> Self::Vector {
        let mut entries = [0; MAX_LANES];
        for (entry, &index) in entries.iter_mut().zip(self.store(indices).as_ref()) {
            *entry = table[usize::from(index)];
        }
        self.load(&Self::Bytes::all(&entries)[0])
    }
    /// 0xff in the lanes that are zero, and zero in the others.
    fn is_zero(self, a: Self::Vector) -> Self::Vector;
    /// The top bit of each lane.
    fn top_bits(self, a: Self::Vector) -> u64;

    fn map<const N: usize>(self, maps: &Maps<N>, index: usize) -> Self::Map;
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map;
    fn apply(self, map: &Self::Map, a: Self::Vector) -> Self::Vector;

    /// The even and the odd bytes of two vectors.
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// Undoes `unzip`.
    fn zip(self, even: Self::Vector, odd: Self::Vector) -> [Self::Vector; 2];
    /// Vector j holds byte `i * stride + j` in lane i.
    fn transpose(self, bytes: &[u8], stride: usize) -> [Self::Vector; 16];

    /// The product modulo x^8 + x^4 + x^3 + x + 1.
    fn aes_mul(self, _a: Self::Vector, _b: Self::Vector) -> Self::Vector {
        unreachable!("the backend has no such product")
    }
    /// The inverse under that product, and zero for zero.
    fn aes_inverse(self, _a: Self::Vector) -> Self::Vector {
        unreachable!("the backend has no such product")
    }
}

/// An array from its indices. Unlike `array::from_fn`, it is sure to be inlined.
///
/// These calls nest several deep, so `element` is called in one place only: a second would double
/// the code that the compiler has to work through, at each level.
#[inline(always)]
pub(crate) fn array<T: Copy, const N: usize>(mut element: impl FnMut(usize) -> T) -> [T; N] {
    if const { N == 1 } {
        return [element(0); N];
    }
    let mut array = MaybeUninit::<[T; N]>::uninit();
    let first = array.as_mut_ptr().cast::<T>();
    let mut index = 0;
    while index < N {
        // SAFETY: the index is within the array, and `T` needs no drop.
        unsafe { *first.add(index) = element(index) };
        index += 1;
    }
    // SAFETY: the loop has written every element.
    unsafe { array.assume_init() }
}

/// Asks for a value to be brought into the cache.
#[inline(always)]
#[cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(unused_variables))]
pub(crate) fn prefetch<T>(place: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    for offset in (0..size_of::<T>()).step_by(64) {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has the instruction, and it cannot fault at any address.
        unsafe { _mm_prefetch(place.cast::<i8>().wrapping_add(offset), _MM_HINT_T0) }
    }
}

/// Sixteen bytes at each of `N` offsets that are `stride` apart, for one check of the bounds.
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
#[inline(always)]
fn strided_blocks<const N: usize>(bytes: &[u8], stride: usize) -> [&[u8; 16]; N] {
    assert!(stride.saturating_mul(N - 1).saturating_add(16) <= bytes.len());
    // SAFETY: even the last sixteen lie inside the slice.
    array(
        #[inline(always)]
        |i| unsafe { &*bytes.as_ptr().add(i * stride).cast::<[u8; 16]>() },
    )
}

/// Transposes each 16 x 16 square of bytes, given the interleaving of two vectors within each 16 bytes.
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
#[inline(always)]
fn transpose_squares<V: Copy>(mut rows: [V; 16], interleave: impl Fn(V, V) -> [V; 2]) -> [V; 16] {
    for _ in 0..4 {
        let before = rows;
        for i in 0..8 {
            [rows[2 * i], rows[2 * i + 1]] = interleave(before[i], before[i + 8]);
        }
    }
    rows
}

/// Something to do with whichever backend was chosen.
pub(crate) trait Visitor {
    type Output;
    fn visit<B: Backend>(self, backend: B) -> Self::Output;
}

/// A backend that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Portable,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Ssse3(ssse3::Ssse3),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2(avx2::Avx2),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2Gfni(avx2_gfni::Avx2Gfni),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx512(avx512::Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
    Neon(neon::Neon),
}

impl Choice {
    /// The names of the backends, on any CPU.
    pub const NAMES: [&str; 6] = ["portable", "ssse3", "avx2", "avx2-gfni", "avx512", "neon"];

    /// Those that this CPU has, the fastest last.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> {
        let all = [
            Some(Self::Portable),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            ssse3::Ssse3::detect().map(Self::Ssse3),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            avx2_gfni::Avx2Gfni::detect().map(Self::Avx2Gfni),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(all(
                target_arch = "aarch64",
                target_endian = "little",
                target_feature = "neon"
            ))]
            neon::Neon::detect().map(Self::Neon),
        ];
        all.into_iter().flatten()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Ssse3(_) => "ssse3",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2Gfni(_) => "avx2-gfni",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512(_) => "avx512",
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Self::Neon(_) => "neon",
        }
    }

    /// The best backend up to this one that multiplies vectors without the AES field.
    pub fn without_aes_field(self) -> Self {
        match self {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2Gfni(backend) => Self::Avx2(backend.avx2()),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512(backend) => Self::Avx2(backend.avx2()),
            _ => self,
        }
    }

    pub fn visit<V: Visitor>(self, visitor: V) -> V::Output {
        match self {
            Self::Portable => visitor.visit(Portable),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Ssse3(backend) => visitor.visit(backend),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2(backend) => visitor.visit(backend),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2Gfni(backend) => visitor.visit(backend),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512(backend) => visitor.visit(backend),
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Self::Neon(backend) => visitor.visit(backend),
        }
    }
}

/// Implements backend methods that are one intrinsic expression each, and touch no memory.
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output {
            // SAFETY: `self` proves that the CPU has the instructions, which work on registers
            // alone. Any bits make a valid vector or array of bytes.
            unsafe { $body }
        }
    )*};
}

/// Declares a backend's proof, which exists only on a CPU that has all of these features.
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
macro_rules! backend {
    ($name:ident, $detected:ident, $($feature:tt),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct $name(());

        impl $name {
            /// Asks the CPU, or without `std` the compiler's target.
            pub fn detect() -> Option<Self> {
                #[cfg(feature = "std")]
                let is_present = $(std::arch::$detected!($feature))&&*;
                #[cfg(not(feature = "std"))]
                let is_present = cfg!(all($(target_feature = $feature),*));
                is_present.then_some(Self(()))
            }

            #[inline(always)]
            fn enabled<T>(self, job: impl FnOnce() -> T) -> T {
                $(#[target_feature(enable = $feature)])*
                fn entry<T>(job: impl FnOnce() -> T) -> T {
                    job()
                }
                // SAFETY: a `self` is made only once these features have been found.
                unsafe { entry(job) }
            }
        }
    };
}

#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
use {backend, intrinsics};

//! Reed-Solomon on slices.
//!
//! A [`Code`] names a code over any GF(2^d). A [`Codec`] encodes and decodes its codewords, one at
//! a time or in batches. A [`ShardCodec`] does the same across equal shards. [`Textbook`] is the
//! same code in polynomials, step by step, and judges the other two. A [`Decoder`] takes erasures for
//! each word of a batch, and goes past half the distance with soft values or a [`ListDecoder`].
//!
//! ```
//! use zech_codec::{Code, Codec};
//!
//! let mut codec = Codec::new(&Code::new(15, 11)?);
//! let mut word = *b"hello world....";
//! codec.encode(&mut word)?;
//! word[4] = b'!';
//! assert_eq!(codec.decode(&mut word, &[])?, [4]);
//! assert_eq!(&word[..11], b"hello world");
//! # Ok::<(), zech_codec::Error>(())
//! ```
//!
//! A symbol takes one byte up to d = 8, and two little-endian bytes above. Callers own the buffers.
//! A codec allocates when it first does each kind of job, and not again.
//!
//! # Without `std`
//!
//! With `default-features = false` the crate needs only `alloc`. It cannot ask the CPU then, so it
//! has the backends that the target is compiled for (`-C target-feature`), and the portable one.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// `tables` holds a field's constants, `simd` the backends, and `kernels` the loops over vectors.
// `engine` drives those over a stripe, for `shards`, `batch` and `wide`; `narrow` needs only a
// `matrix`. docs/kernels.md has the mathematics.
mod backend;
mod batch;
mod codec;
mod decoder;
mod engine;
mod error;
mod kernels;
mod list;
mod matrix;
mod narrow;
#[doc(hidden)]
pub mod par2;
mod parameters;
mod partial;
mod preset;
mod shards;
#[allow(unsafe_code)]
mod simd;
mod tables;
#[cfg(test)]
mod testing;
mod textbook;
mod wide;

pub use backend::Kernel;
pub use codec::Codec;
pub use decoder::{Decoder, DecoderKind};
pub use error::Error;
pub use list::{ListDecoder, ListDecoding};
pub use parameters::{Code, CodeBuilder};
#[doc(hidden)]
pub use partial::PartialEncoder;
pub use preset::Preset;
pub use shards::{ShardCodec, ShardCodecBuilder, ShardMatrix};
pub use textbook::{Decoding, Solver, Textbook};

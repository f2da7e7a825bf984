//! Streams of bare codewords, as other codecs write them and as receivers capture them.
//!
//! A *block* is some interleaved codewords: their data in order, then their parity. A *frame* is a
//! block as it is sent, randomised and behind a sync marker if the [`Format`] says so. [`encode`]
//! and [`decode`] work in constant memory on rayon's current thread pool, and write each block as
//! soon as they have read it, or the next marker if the block needs that check. To cancel either,
//! make the reader fail.
//!
//! ```
//! use zech::code::Preset;
//! use zech::raw::{self, DecodeOptions, Format, Randomizer};
//!
//! let format = Format::new(&Preset::CcsdsDual.code()?)
//!     .sync(&[0x1a, 0xcf, 0xfc, 0x1d])
//!     .randomizer(Randomizer::Ccsds);
//! let mut capture = b"static".to_vec();
//! raw::encode(&[7; 223][..], &mut capture, &format)?;
//! capture[100] ^= 0xff;
//!
//! let mut data = Vec::new();
//! let report = raw::decode(&capture[..], &mut data, &format, &DecodeOptions::new())?;
//! assert_eq!(data, [7; 223]);
//! assert_eq!(report.corrected_symbols, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `input` and `hex` turn what is read into bits; `framing` and `sync` find the frames among them;
// `coder` codes the blocks, which `layout` takes apart; `output` writes the result. `flywheel` finds
// the frames that `sync` missed, and `slip` and `dropout` catch those that decode to wrong data.
mod bits;
mod coder;
mod decode;
mod diagnosis;
mod dropout;
mod encode;
mod error;
mod flywheel;
mod format;
mod framing;
mod hex;
mod input;
mod layout;
mod marker;
mod options;
mod output;
mod randomizer;
mod report;
mod slip;
mod sync;

pub use decode::{decode, decode_logged};
pub use encode::encode;
pub use error::Error;
pub use format::{Format, SoftValues};
pub use options::{DecodeOptions, Erasures, OnLoss};
pub use randomizer::Randomizer;
pub use report::{BlockReport, Report, Warning};

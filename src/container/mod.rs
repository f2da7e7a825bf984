//! The `.zech` container: a stream of frames that carries data and the parity to repair it.
//!
//! [`Encoder`] and [`Decoder`] are `Write` and `Read` adapters. [`encode`], [`decode`], [`verify`]
//! and [`repair`] do a whole job, and overlap reading, coding and writing. All of them code on
//! rayon's current thread pool. `docs/format.md` specifies the bytes.
//!
//! ```
//! use zech::container::{self, DecodeOptions, EncodeOptions};
//!
//! let data = b"Twelve drummers drumming. ".repeat(4000);
//! let mut stored = Vec::new();
//! container::encode(&data[..], &mut stored, &EncodeOptions::new())?;
//!
//! stored[..8000].fill(0);
//! stored[50_000] ^= 0x10;
//!
//! let mut recovered = Vec::new();
//! let report = container::decode(&stored[..], &mut recovered, &DecodeOptions::new())?;
//! assert_eq!(recovered, data);
//! assert!(!report.is_intact());
//! # Ok::<(), container::Error>(())
//! ```

// Writing: `options` choose a `shape`; `encoder` cuts windows; `window` seals each into frames.
// Reading: `tape` buffers the input; `scan` finds frames, with `recognise`; `pending` sorts them
// into `passage`s; `sequence` picks the next window; `restore` repairs it; `recovery` places its
// data and keeps the `report`.
mod decoder;
mod encoder;
mod error;
mod header;
mod info;
mod options;
mod passage;
mod pending;
mod pipeline;
mod recognise;
mod recovery;
mod report;
mod restore;
mod scan;
mod sequence;
mod shape;
mod tape;
mod window;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use error::Error;
pub(crate) use header::MARKER;
pub use info::{Info, inspect};
pub use options::{DecodeOptions, EncodeOptions};
pub use pipeline::{decode, encode, repair, verify};
pub use report::{LostRange, Margin, Report};

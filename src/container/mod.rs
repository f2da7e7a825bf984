//! The `.zech` container: a stream of frames that carries data and the parity to repair it.
//!
//! [`Encoder`] and [`Decoder`] are `Write` and `Read` adapters. [`encode`], [`decode`], [`verify`]
//! and [`repair`] do a whole job, and overlap reading, coding and writing. All of them code on
//! rayon's current thread pool. [`repair_file`] mends a file where it lies, and [`undo_repair`]
//! takes that back. `docs/format.md` specifies the bytes.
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

mod error;
mod file_repair;
mod format;
mod info;
mod memory;
mod options;
mod pipeline;
mod read;
mod report;
mod write;

pub use error::Error;
pub use file_repair::{RepairOptions, Repaired, repair_file, undo_records, undo_repair};
pub(crate) use format::header::MARKER;
pub use info::Info;
pub use options::{DecodeOptions, EncodeOptions};
pub use read::{Decoder, decode, inspect, repair, verify};
pub use report::{LostRange, Margin, Report};
pub use write::{Encoder, encode};

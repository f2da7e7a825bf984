//! The `.zpar` sidecar: parity beside a file or folder that stays as it is.
//!
//! [`protect`] writes one, and [`Sidecar`] checks and repairs what it protects. Both work on
//! rayon's current thread pool. `docs/format.md` specifies the bytes.
//!
//! ```
//! use std::fs::{self, File};
//! use zech::sidecar::{self, ProtectOptions, RepairOptions, Sidecar, Verdict};
//!
//! let scratch = tempfile::tempdir()?;
//! let (album, parity) = (scratch.path().join("album"), scratch.path().join("album.zpar"));
//! fs::create_dir(&album)?;
//! fs::write(album.join("film"), vec![7; 1 << 20])?;
//! fs::write(album.join("notes"), "Filmed in May.")?;
//! sidecar::protect(&album, &File::create(&parity)?, &ProtectOptions::new())?;
//!
//! fs::remove_file(album.join("notes"))?;
//!
//! let report = Sidecar::open(&parity, &RepairOptions::new())?.repair()?;
//! assert_eq!(report.verdict(), Verdict::Repaired);
//! assert_eq!(fs::read(album.join("notes"))?, b"Filmed in May.");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The format: `shape`, `header`, `manifest`, `sums`, `index`. The disk: `tree`, `walk`, `medium`.
// Writing: `protect`, in `batch`es of stripes. Reading: `locate` finds the frames and `stored`
// reads them; `survey` compares the files, and `search` finds shifted sectors; `solve` decodes
// what `source` reads into `patches`; `restore` writes each `content`, through `stage` or
// `in_place`, and `rebuild` the sidecar. `open` ties these together, for the files at `base`.
mod base;
mod batch;
mod content;
mod error;
mod header;
mod in_place;
mod index;
mod info;
mod locate;
mod manifest;
mod medium;
mod open;
mod options;
mod patches;
mod protect;
mod rebuild;
mod report;
mod restore;
mod search;
mod shape;
mod solve;
mod source;
mod stage;
mod stored;
mod sums;
mod survey;
mod tree;
mod walk;

pub use error::Error;
pub use info::Info;
pub use locate::{Format, recognise};
pub use open::Sidecar;
pub use options::{Pass, ProtectOptions, RepairOptions};
pub use protect::{Protected, protect};
pub use report::{FileReport, Report, SkipReason, Skipped, State, Verdict};

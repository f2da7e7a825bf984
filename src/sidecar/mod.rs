//! The `.zpar` sidecar: parity beside a file or folder that stays as it is.
//!
//! [`create`] writes one, [`update`](fn@update) takes in changes, and [`Sidecar`] checks and repairs. All work on
//! rayon's current thread pool. `docs/format.md` specifies the bytes.
//!
//! ```
//! use std::fs;
//! use zech::sidecar::{self, ProtectOptions, RepairOptions, Sidecar, Verdict};
//!
//! let scratch = tempfile::tempdir()?;
//! let album = scratch.path().join("album");
//! let parity = scratch.path().join("album.zpar");
//! fs::create_dir(&album)?;
//! fs::write(album.join("film"), vec![7; 1 << 20])?;
//! fs::write(album.join("notes"), "Filmed in May.")?;
//! sidecar::create(&album, &parity, &ProtectOptions::new())?;
//!
//! fs::remove_file(album.join("notes"))?;
//!
//! let report = Sidecar::open(&parity, &RepairOptions::new())?.repair()?;
//! assert_eq!(report.verdict(), Verdict::Repaired);
//! assert_eq!(fs::read(album.join("notes"))?, b"Filmed in May.");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each folder uses only those before it: `format` is the bytes, and `read` reads them from a
// damaged file. `protect` writes segments, `verify` examines and decodes, `update` amends a sidecar,
// and `repair` writes files. The files beside them are what they share.
pub(crate) mod format;
mod read;

mod protect;
pub(crate) mod verify;

mod update;

pub(crate) mod repair;

mod base;
mod batch;
mod clock;
mod error;
mod info;
mod likeness;
pub(crate) mod listing;
mod open;
pub(crate) mod options;
mod patterns;
pub(crate) mod progress;
mod report;
mod sweep;

pub(crate) use base::has_sidecar_ending;
pub use error::Error;
pub(crate) use format::checks;
pub use info::Info;
pub use open::Sidecar;
pub use options::{ProtectOptions, RepairOptions, UpdateOptions};
pub use progress::Pass;
pub(crate) use protect::Audience;
pub use protect::{Protected, create, protect};
pub use read::{Format, recognise};
pub use report::{FileReport, Report, SkipReason, Skipped, State, Verdict};
pub use update::{Updated, update};

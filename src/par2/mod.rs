//! PAR2 sets, as par2cmdline, QuickPar and MultiPar write them.
//!
//! Those programs refill whole slices. A set's recovery slices are also the syndromes of a
//! Reed-Solomon code, so [`Set`] goes further, and corrects wrong words in any number of slices.
//! [`create`] writes a set. Both take the sidecar's options, give its reports, and work on rayon's
//! current thread pool. `docs/par2.md` is the manual.
//!
//! ```
//! use std::fs;
//! use zech::par2::{self, Set};
//! use zech::sidecar::{ProtectOptions, RepairOptions, Verdict};
//!
//! let scratch = tempfile::tempdir()?;
//! let film = scratch.path().join("film");
//! let index = scratch.path().join("film.par2");
//! let mut bytes: Vec<u8> = (0..100_000u32).map(|i| (i * (i % 251)) as u8).collect();
//! fs::write(&film, &bytes)?;
//! par2::create(&film, &index, Some(100), &ProtectOptions::new())?;
//!
//! // A wrong byte in every slice, and only ten recovery slices.
//! bytes.iter_mut().step_by(997).for_each(|byte| *byte ^= 1);
//! fs::write(&film, &bytes)?;
//!
//! let report = Set::open(&index, &RepairOptions::new())?.repair()?;
//! assert_eq!(report.summary().verdict(), Verdict::Repaired);
//! assert!(report.is_beyond_par2());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `format` has the bytes. `read` turns a set's files into packets, and `layout` those into files and
// slices. `verify` gets the right bytes of each slice, and `repair` hands them to the sidecar's
// writers. `protect` makes a set. `passes` and `sums` stream slices past the hashes and the code,
// which is `zech_codec::par2`.
mod error;
mod format;
mod layout;
mod passes;
mod protect;
mod read;
mod repair;
mod report;
mod seal;
mod set;
mod settings;
mod sums;
mod verify;

pub use error::Error;
pub use protect::{Created, create};
pub(crate) use read::holds_packet;
pub use read::recognise;
pub use report::{Info, Report};
pub use set::Set;

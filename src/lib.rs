//! A Reed-Solomon codec that locates and fixes errors at vector speed.
//!
//! - [`container`] wraps a stream so that it survives bit noise, bursts and lost or moved blocks.
//! - [`sidecar`] protects files and folders where they lie, with parity beside them.
//! - [`target`] tells what a path is, and [`undo`] what a repair has recorded.
//! - [`shares`] spreads a stream over several files, of which some may be lost.
//! - [`par2`] checks, repairs and writes PAR2 sets, and repairs more than other programs do.
//! - [`code`] is the bare codec: one codeword, a batch of them, or shards.
//! - [`raw`] codes streams of bare codewords, and radio captures.
//! - [`channel`] damages data reproducibly, and [`sim`] measures what a code survives.
//! - [`media`] reads from failing disks.
//!
//! The default `cli` feature builds the `zech` command; a library user can turn it off.

mod cancel;
pub mod channel;
pub mod container;
#[doc(hidden)]
pub mod files;
pub mod media;
pub mod par2;
pub mod raw;
pub mod shares;
pub mod sidecar;
pub mod sim;
mod stripe;
pub mod target;

#[doc(inline)]
pub use zech_codec as code;

pub use cancel::Cancel;

/// What it takes to undo a repair, and what came of that.
pub mod undo {
    pub use crate::files::undo::{Record, Recorded, Reverted, Undone};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
mod library_guide {}

//! Reads a sidecar's own file, however damaged.
//!
//! `locate` finds frames wherever they lie, `stored` reads indexes and parity from their places,
//! and `load` chooses the base and the newest catalogue.

mod load;
mod locate;
mod stored;

pub(super) use load::{Condition, Loaded, load};
pub use locate::{Format, recognise};
pub(super) use stored::SidecarFile;

//! The bytes of a sidecar, as `docs/format.md` specifies them. Nothing here touches a disk.
//!
//! A *segment* protects some files, packed end to end. `protect` writes one, the *base*, whose
//! index also holds the manifest. `update` adds further segments, and a *catalogue* that says how
//! the manifest has changed and where everything lies.

mod catalogue;
pub(crate) mod checks;
mod header;
mod index;
mod manifest;
mod placement;
mod segment;
mod shape;

pub(super) use catalogue::Catalogue;
pub(super) use header::{Description, Header, MARKER, Role, frame_number, vouches_for};
pub(super) use index::Index;
pub(super) use manifest::{Entry, Manifest};
pub(super) use placement::{GAPS, Placement};
pub(super) use segment::{Packing, Segment};
pub(super) use shape::{Frames, HEADER_LEN, IndexShape, MOST_REDUNDANCY, Shape};

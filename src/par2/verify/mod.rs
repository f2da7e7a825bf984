//! Finds or works out the right bytes of every slice. Nothing here changes a user's file.
//!
//! `survey` checks each slice where it belongs. `elsewhere` has `search` look for the rest, in the
//! protected files and among the `strangers`. `decode` makes up what is still wrong from the
//! `syndromes`, as `patches` and whole slices in a `store`.
//! `slices` holds where each slice's bytes are, and reads them.

mod decode;
mod elsewhere;
mod patches;
mod search;
mod slices;
mod sources;
mod store;
mod strangers;
mod survey;
mod syndromes;

pub(super) use decode::{Decoder, Depth};
pub(super) use slices::{Origin, Slices};
pub(super) use survey::{Presence, Survey};
pub(super) use syndromes::Recovery;

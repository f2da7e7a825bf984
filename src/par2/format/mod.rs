//! The bytes and the names of a PAR 2.0 set.

mod file_names;
mod names;
mod packet;

pub(super) use file_names::{SetName, has_ending};
pub(super) use names::{literal_path, spellings, stored_name};
pub(super) use packet::*;

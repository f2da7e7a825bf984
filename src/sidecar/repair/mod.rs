//! Writes what `verify` has worked out.
//!
//! `task` says what a format must give for its files to be written, and `select` which of them the
//! caller wants. `restore` puts them in the place of the originals, through a journal, and `copy`
//! puts them elsewhere. Those four know nothing of sidecars, and PAR2 sets use them too. `jobs`
//! drives them for a sidecar, through `decoded`, and `rebuild` writes the sidecar itself.
//! `lenders` tells `restore` which damaged files others still need.

mod copy;
mod decoded;
mod jobs;
mod lenders;
mod rebuild;
mod restore;
mod select;
mod task;

pub(crate) use copy::Copier;
pub(crate) use restore::Restorer;
pub(crate) use select::select;
pub(crate) use task::{Failures, Origin, Recovered, Recovery, Task};

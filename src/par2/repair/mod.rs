//! Writes what `verify` has worked out. `tasks` presents the protected files to the sidecar's
//! writers, each with its `content`, and `volumes` mends the set's own files. `claims` tells which
//! files must not be moved, and `allowance` serves an undo.

mod allowance;
mod claims;
mod content;
mod tasks;
mod volumes;

pub(super) use allowance::{SliceAllowance, inputs};
pub(super) use tasks::Tasks;
pub(super) use volumes::Mending;

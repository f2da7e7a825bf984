//! Writes what `verify` has worked out. `tasks` presents the protected files to the sidecar's
//! writers, each with its `content`, and `volumes` mends the set's own files.

mod content;
mod tasks;
mod volumes;

pub(super) use tasks::Tasks;
pub(super) use volumes::Mending;

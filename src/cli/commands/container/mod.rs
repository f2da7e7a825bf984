//! What `verify`, `repair` and `info` do when their target is a container.

pub(super) mod info;
pub(super) mod repair;
pub(super) mod verify;

//! The bytes of a container, as `docs/format.md` specifies them. Writer and reader share this.

pub(crate) mod geometry;
pub(crate) mod header;
pub(crate) mod window;

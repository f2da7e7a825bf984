//! A module for each command: its flags, and the calls to the library that do its work.

pub(super) mod algebra;
pub(super) mod bench;
mod container;
pub(super) mod decode;
pub(super) mod encode;
pub(super) mod explain;
pub(super) mod info;
pub(super) mod manual;
pub(super) mod noise;
pub(super) mod par2;
pub(super) mod protect;
pub(super) mod raw;
pub(super) mod repair;
pub(super) mod shares;
mod sidecar;
pub(super) mod simulate;
pub(super) mod update;
pub(super) mod verify;

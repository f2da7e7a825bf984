//! Flags and units that several commands share.

pub(super) mod code_options;
pub(super) mod units;

//! The commands on shares.

mod given;
pub mod join;
mod outputs;
mod rebuild;
mod report;
pub mod single;
pub mod split;

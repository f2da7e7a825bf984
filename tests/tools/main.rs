//! `zech noise`, `simulate`, `bench`, `raw` and `explain`, on the real binary.
#![cfg(feature = "cli")]

#[path = "../support/mod.rs"]
mod support;

mod bench;
mod captures;
mod channel;
mod explain;
mod noise;
mod raw;
mod shards;
mod simulate;
mod slips;

//! `zech noise`, `simulate`, `bench`, `raw` and `explain`, on the real binary.
#![cfg(feature = "cli")]

#[path = "../support/mod.rs"]
mod support;

mod channel;
mod noise;

//! The container's commands and the conventions of all commands, on the real binary.
#![cfg(feature = "cli")]

#[path = "../support/mod.rs"]
mod support;

mod algebra;
mod conventions;
#[cfg(all(unix, debug_assertions))]
mod faults;
mod manual;
mod recovery;
mod undo;

use support::{Lab, MIB, random};

/// A folder with `data`, and its container `data.zech` of two windows.
fn encoded() -> (Lab, Vec<u8>, Vec<u8>) {
    let lab = Lab::new();
    let data = random(2 * MIB, 1);
    lab.write("data", &data);
    lab.run("encode data --burst 64K", 0);
    let stored = lab.read("data.zech");
    (lab, data, stored)
}

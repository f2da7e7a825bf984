//! What the test programs share: seeded data, and a scratch folder in which to run `zech`.
#![allow(dead_code, reason = "each test program uses a part")]

mod disk;
#[cfg(all(feature = "cli", unix, debug_assertions))]
pub mod faults;
#[cfg(feature = "cli")]
mod lab;

#[allow(unused_imports, reason = "not every test program reads from one")]
pub use disk::FailingDisk;
#[cfg(feature = "cli")]
#[allow(unused_imports, reason = "not every test program runs the binary")]
pub use lab::{Lab, Run};
use rand::{Rng, SeedableRng};
pub use rand_xoshiro::Xoshiro256PlusPlus as Generator;

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

pub fn generator(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}

pub fn random(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    generator(seed).fill_bytes(&mut bytes);
    bytes
}

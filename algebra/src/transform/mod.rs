//! Transforms that turn a product of polynomials into something cheaper.

pub(crate) mod additive;
mod butterflies;
mod fourier;
pub(crate) mod kronecker;
pub(crate) mod multi_prime;
pub(crate) mod ntt;
pub(crate) mod residues;
pub(crate) mod schoenhage;

pub use fourier::{dft, inverse_dft};

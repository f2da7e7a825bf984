//! The code of PAR2, and the MD5 of many slices at once. Only `zech::par2` may use this module: it
//! is no part of the stable interface.
//!
//! A slice is a row of 16-bit little-endian words in GF(2^16). Slice i has the constant
//! c_i = 2^n_i, where n_i counts the positive integers that are prime to 65,535. The recovery slice
//! with exponent e is the sum of c_i^e times slice i. Adding to it the same sum over damaged slices
//! leaves the *syndrome* S_e, the sum of c_i^e times the error in slice i. So at each word position,
//! or *column*, consecutive exponents give the syndromes of a Reed-Solomon code.
//!
//! | Part | Job |
//! |---|---|
//! | [`Product`] | A matrix times rows. Those of this code are Hankel matrices, which transforms apply |
//! | [`Solver`] | Lost slices, from any exponents that determine them |
//! | [`Locator`] | Errors at unknown places, beside lost slices |
//! | [`Outliers`] | Wrong words in the syndromes of lost slices |
//! | [`Md5Lanes`] | Hashes slices side by side |

mod cantor;
mod interleaved;
mod locator;
mod md5;
mod outliers;
mod product;
mod solver;
#[cfg(test)]
mod tests;

use alloc::sync::Arc;
use alloc::vec::Vec;

use zech_algebra::poly::SubproductTree;
use zech_algebra::{BinaryField, Poly};

use crate::Kernel;
use crate::tables::Tables;
use cantor::Transforms;
pub use locator::{Locator, WordError};
pub use md5::Md5Lanes;
pub use outliers::Outliers;
pub use product::Product;
use product::{Hankel, Line};
pub use solver::{Solver, Unsolvable};

/// The most slices in a set.
pub const MAX_SLICES: usize = 32_768;

/// The order of the field's generator. Exponents that are equal modulo this give the same slice.
pub const PERIOD: usize = 65_535;

/// Whether syndromes come from recovery slices that passed their MD5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Every word is right.
    Exact,
    /// A few words may be wrong.
    Noisy,
}

/// The code on one backend. Clones are cheap.
#[derive(Clone)]
pub struct SliceCode {
    tables: Arc<Tables>,
    kernel: Kernel,
    transforms: Arc<Transforms>,
    /// n_i for each slice.
    logs: Arc<[u16]>,
}

impl SliceCode {
    /// Builds the tables, in a few milliseconds.
    pub fn new(kernel: Kernel) -> Self {
        let tables = Tables::get(16, Some(0x1100b)).expect("the polynomial is primitive");
        let is_prime_to_period = |n: &u16| [3, 5, 17, 257].iter().all(|p| !n.is_multiple_of(*p));
        let logs = (1..u16::MAX).filter(is_prime_to_period).collect();
        let transforms = Arc::new(Transforms::new(&tables, kernel));
        Self { tables, kernel, transforms, logs }
    }

    /// What takes these slices to their share of the recovery slices with these exponents. Both
    /// lists ascend.
    pub fn recovery(&self, slices: &[usize], exponents: &[u16]) -> Product {
        let inputs = slices.iter().map(|&slice| Line::plain(self.logs[slice].into()));
        let outputs = exponents.iter().map(|&exponent| Line::plain(exponent.into()));
        self.powers(inputs, outputs)
    }

    /// A number of consecutive slices, at most `most`, that fills the transforms for so many
    /// consecutive exponents.
    pub fn batch_len(most: usize, exponents: usize) -> usize {
        // Slices lie two apart on average, and no run of them strays further than this from that.
        const SLACK: usize = 3;
        let block = exponents.next_power_of_two().max(64) / 2 - SLACK;
        if most < block { most } else { most / block * block }
    }

    fn field(&self) -> &BinaryField {
        &self.tables.field
    }

    /// c_i.
    fn constant(&self, slice: usize) -> u16 {
        self.field().power(self.logs[slice].into())
    }

    /// c_i^e.
    fn constant_to(&self, slice: usize, exponent: usize) -> u16 {
        self.field().power(usize::from(self.logs[slice]) * (exponent % PERIOD))
    }

    fn constants(&self, slices: &[usize]) -> Vec<u16> {
        slices.iter().map(|&slice| self.constant(slice)).collect()
    }

    /// Γ, the product of X - c_i over these slices.
    fn erasure_locator(&self, slices: &[usize]) -> Poly<BinaryField> {
        SubproductTree::new(self.field(), &self.constants(slices)).root().clone()
    }

    /// The matrix 2^(ab), for input positions a and output positions b. Since
    /// ab = C(a + b, 2) - C(a, 2) - C(b, 2), it is a Hankel matrix with scaled rows and columns.
    fn powers(
        &self,
        inputs: impl Iterator<Item = Line>,
        outputs: impl Iterator<Item = Line>,
    ) -> Product {
        let chirp = |n: usize| {
            let pairs = n as u64 * (n as u64).saturating_sub(1) / 2;
            self.field().power((pairs % PERIOD as u64) as usize)
        };
        let scaled = |line: Line| Line {
            factor: self.tables.div(line.factor, chirp(line.position)),
            ..line
        };
        let inputs = Vec::from_iter(inputs.map(scaled));
        let outputs = Vec::from_iter(outputs.map(scaled));
        Product::hankel(self, &Hankel { inputs: &inputs, outputs: &outputs, entry: &chirp })
    }

    /// What takes `count` consecutive syndromes to Forney's, T_k = Σ γ_j S_(k+j), in which the
    /// roots of Γ have no part. There are fewer of them by Γ's degree.
    fn forney_syndromes(&self, gamma: &Poly<BinaryField>, count: usize) -> Product {
        let left = count + 1 - gamma.coeffs().len();
        let inputs = Vec::from_iter((0..count).map(Line::plain));
        let outputs = Vec::from_iter((0..left).map(Line::plain));
        // Taken from the last, the outputs make the matrix Hankel's and not Toeplitz's.
        let entry = |sum: usize| (sum + 1).checked_sub(left).map_or(0, |j| gamma.coeff(j));
        Product::hankel(self, &Hankel { inputs: &inputs, outputs: &outputs, entry: &entry })
            .with_outputs_reversed()
    }
}

/// The word in a column of a row.
fn word(row: &[u8], column: usize) -> u16 {
    u16::from_le_bytes(row.as_chunks().0[column])
}

fn add_to_word(row: &mut [u8], column: usize, value: u16) {
    crate::tables::add_to_symbol(row, 2, column, value);
}

fn rows(bytes: &[u8], width: usize) -> Vec<&[u8]> {
    bytes.chunks(width).collect()
}

fn rows_mut(bytes: &mut [u8], width: usize) -> Vec<&mut [u8]> {
    bytes.chunks_mut(width).collect()
}

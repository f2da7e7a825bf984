//! Chinese remaindering of many integers, all modulo the same word-size primes.

use alloc::vec::Vec;

use super::symmetric;
use crate::euclid::{combine_up, product_tree};
use crate::ring::unit_inverse;
use crate::{BigInt, PrimeField, Ring};

/// The product tree of some distinct primes, of which there is at least one.
pub(crate) struct CrtTree<'a> {
    fields: &'a [PrimeField],
    levels: Vec<Vec<BigInt>>,
    /// Modulo each prime, the inverse of the product of the others.
    weights: Vec<u64>,
}

impl<'a> CrtTree<'a> {
    pub fn new(fields: &'a [PrimeField]) -> Self {
        let primes = fields.iter().map(|field| BigInt::from(field.modulus())).collect();
        let weight = |field: &PrimeField| {
            let others = fields.iter().filter(|&other| other != field);
            let product = others
                .fold(1, |product, other| field.mul(&product, &field.canonical(other.modulus())));
            unit_inverse(field, &product)
        };
        let weights = fields.iter().map(weight).collect();
        Self { fields, levels: product_tree(primes, |a, b| a * b), weights }
    }

    /// The product of the primes.
    pub fn modulus(&self) -> &BigInt {
        &self.levels[self.levels.len() - 1][0]
    }

    /// The integer nearest zero with these residues, one for each prime.
    pub fn combine(&self, residues: impl Iterator<Item = u64>) -> BigInt {
        let terms = self.fields.iter().zip(&self.weights).zip(residues);
        let terms = terms.map(|((field, weight), residue)| field.mul(weight, &residue).into());
        let sum = combine_up(&self.levels, terms.collect(), |a, m, b, n| a * n + b * m);
        symmetric(&sum[0], self.modulus())
    }
}

//! How far a codeword that a soft decoder found can be trusted.
//!
//! A codeword's *cost* is the sum of the reliabilities of the bits in which it differs from the
//! hard decisions. The least cost is the greatest correlation.

use alloc::vec::Vec;
use core::f64::consts::LOG2_E;

use crate::Code;

/// The chance that a random word lies within `errors` of some codeword outside `erasures` places,
/// for 2 errors + erasures <= n - k. Only the outermost shell is counted, which is nearly all.
pub(super) fn chance_of_noise(code: &Code, erasures: usize, errors: usize) -> f64 {
    let order = (code.field().period() + 1) as f64;
    let places = code.n() - erasures;
    let per_error =
        |i: usize| (places - i) as f64 * (order - 1.0) / ((i + 1) as f64 * order * order);
    let spare_checks = code.parity() - erasures - 2 * errors;
    (0..errors).map(per_error).chain((0..spare_checks).map(|_| 1.0 / order)).product()
}

/// The hard decisions on one word, and the reliability of each bit.
pub(super) struct SoftWord<'a> {
    pub code: &'a Code,
    pub decisions: &'a [u8],
    /// Most significant bit first. They are zero in an erased symbol.
    pub reliabilities: &'a [f32],
}

impl SoftWord<'_> {
    fn degree(&self) -> usize {
        self.code.field().degree() as usize
    }

    /// For each symbol, that of its least reliable bit.
    pub fn symbol_reliabilities(&self) -> impl Iterator<Item = f32> + Clone {
        let least = |bits: &[f32]| bits.iter().copied().fold(f32::MAX, f32::min);
        self.reliabilities.chunks(self.degree()).map(least)
    }

    /// For each symbol, the bits in which a codeword differs.
    pub fn differences(&self, codeword: &[u8]) -> impl Iterator<Item = u16> {
        let tables = &self.code.tables;
        (0..self.code.n()).map(|at| tables.symbol(self.decisions, at) ^ tables.symbol(codeword, at))
    }

    pub fn cost(&self, codeword: &[u8]) -> f64 {
        let symbols = self.differences(codeword).zip(self.reliabilities.chunks(self.degree()));
        let cost = |(difference, bits): (u16, &[f32])| -> f64 {
            let flipped =
                bits.iter().rev().enumerate().filter(|(bit, _)| difference >> bit & 1 == 1);
            flipped.map(|(_, &reliability)| f64::from(reliability)).sum()
        };
        symbols.filter(|&(difference, _)| difference != 0).map(cost).sum()
    }

    /// Whether no other codeword can cost less. Another differs from this one in n - k + 1 symbols,
    /// so it differs from the decisions in at least that many less those that this one does.
    pub fn is_unbeatable(&self, codeword: &[u8], cost: f64) -> bool {
        let symbols = self.differences(codeword).zip(self.symbol_reliabilities());
        let mut agreeing: Vec<_> =
            symbols.filter(|&(difference, _)| difference == 0).map(|(_, least)| least).collect();
        let differing = self.code.n() - agreeing.len();
        let Some(last) = self.code.parity().checked_sub(differing) else { return false };
        agreeing.select_nth_unstable_by(last, f32::total_cmp);
        cost <= agreeing[..=last].iter().copied().map(f64::from).sum()
    }

    /// Forney's criterion, which at most one codeword meets: with the symbols' reliabilities scaled
    /// to at most 1, those where it agrees outweigh those where it does not by more than k - 1.
    pub fn is_within_generalized_distance(&self, codeword: &[u8]) -> bool {
        let greatest = f64::from(self.symbol_reliabilities().fold(0.0, f32::max));
        let symbols = self.differences(codeword).zip(self.symbol_reliabilities().map(f64::from));
        let signed =
            symbols.map(|(difference, least)| if difference == 0 { least } else { -least });
        signed.sum::<f64>() > greatest * (self.code.k() - 1) as f64
    }

    /// Whether noise would hardly come this near to a codeword: once in 2^20 words, or for a small
    /// code once in the fourth root of its number of syndromes.
    ///
    /// For any s > 0, at most e^(s cost) times the product of 1 + e^(-s r) over the reliabilities r
    /// patterns of flips cost no more (Chernoff's bound), and each has one chance in that number.
    pub fn is_too_near_for_noise(&self, cost: f64) -> bool {
        let parity_bits = (self.code.parity() * self.degree()) as f64;
        let allowed_bits = parity_bits - (parity_bits / 4.0).min(20.0);
        let total: f64 = self.reliabilities.iter().copied().map(f64::from).sum();
        let mean = total / self.reliabilities.len() as f64;
        let bounds = |&s: &f64| {
            let cost_bits = s * cost * LOG2_E;
            cost_bits <= allowed_bits && cost_bits + self.log2_of_product(s) <= allowed_bits
        };
        mean > 0.0 && [12.0, 6.0, 24.0, 3.0, 48.0, 192.0].map(|s| s / mean).iter().any(bounds)
    }

    /// At least log2 of the product of 1 + e^(-s r), without the functions of `std`.
    fn log2_of_product(&self, s: f64) -> f64 {
        let mut bits = 0.0;
        let mut product = 1.0;
        for &reliability in self.reliabilities {
            // (1 + x / 16)^-16 is just above e^-x.
            let root = 1.0 / (1.0 + s * f64::from(reliability) / 16.0);
            product *= 1.0 + (0..4).fold(root, |power, _| power * power);
            if product >= 2.0 {
                product /= 2.0;
                bits += 1.0;
            }
        }
        bits + 1.0
    }
}

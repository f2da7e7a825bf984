//! Orders of monomials.

use std::cmp::Ordering;

use crate::{MultiPoly, Ring, Variable, format};

/// A total order of monomials that products preserve. Earlier variables rank higher.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MonomialOrder {
    /// By the exponent of the first variable, then of the second, and so on: x > y^2.
    Lexicographic,
    /// By total degree, and then lexicographically. [`MultiPoly::terms`] uses this.
    GradedLexicographic,
}

impl MonomialOrder {
    /// Compares two monomials, each given by an exponent for every variable.
    pub fn compare(self, a: &[u32], b: &[u32]) -> Ordering {
        let degree = |exponents: &[u32]| exponents.iter().map(|&e| u64::from(e)).sum::<u64>();
        match self {
            Self::Lexicographic => a.cmp(b),
            Self::GradedLexicographic => degree(a).cmp(&degree(b)).then_with(|| a.cmp(b)),
        }
    }
}

impl<R: Ring> MultiPoly<R> {
    /// The exponents and the coefficient of each term, the greatest monomial first.
    pub fn terms_by(&self, order: MonomialOrder) -> Vec<(&[u32], &R::Elem)> {
        let mut terms: Vec<_> = self.terms().collect();
        terms.sort_by(|(a, _), (b, _)| order.compare(b, a));
        terms
    }

    /// The term with the greatest monomial; `None` for zero.
    pub fn leading_term(&self, order: MonomialOrder) -> Option<(&[u32], &R::Elem)> {
        self.terms().max_by(|(a, _), (b, _)| order.compare(a, b))
    }

    /// As `Display` writes it, but with the terms in this order.
    pub fn format_by(&self, order: MonomialOrder) -> String {
        self.format_terms(self.terms_by(order).into_iter())
    }

    pub(super) fn format_terms<'a>(
        &'a self,
        terms: impl Iterator<Item = (&'a [u32], &'a R::Elem)>,
    ) -> String {
        let names: Vec<_> = self.variables.iter().map(Variable::to_string).collect();
        format::sum(terms.map(|(exponents, c)| {
            let present = names.iter().zip(exponents).filter(|(_, e)| **e > 0);
            let powers: Vec<_> =
                present.map(|(name, &e)| format::power(name, e as usize)).collect();
            (self.ring.format(c), powers.join("*"))
        }))
    }
}

//! A short cut for long polynomials in one variable that are written out term by term.

use super::{Coefficients, Expr, Node};
use crate::euclid::product_tree;
use crate::{Poly, Variable};

/// A polynomial counts as dense if it has at most so many coefficients for each written term.
const MAX_SPARSENESS: usize = 16;

impl Expr {
    /// The polynomial in `x`, many times faster than by [`expand`](Self::expand), if the ring is
    /// finite and this is a dense sum of terms, or a product of such sums, within the limits.
    /// Otherwise it is `None`, which says nothing against the expression.
    #[doc(hidden)]
    pub fn expand_dense<R: Coefficients>(&self, ring: &R, x: Variable) -> Option<Poly<R>> {
        if R::GROWS {
            return None;
        }
        let factors = match &self.root {
            Node::Product(factors) => &factors[..],
            other => std::slice::from_ref(other),
        };
        let sums = factors.iter().map(|factor| dense_sum(factor, ring, x));
        let sums: Vec<_> = sums.collect::<Option<_>>()?;
        let degree: usize = sums.iter().filter_map(Poly::degree).sum();
        let coeffs = sums.iter().flat_map(Poly::coeffs);
        let bits = coeffs.map(|c| ring.bits(c)).fold(0.0, f64::max) * degree as f64;
        if degree as u64 > Self::MAX_DEGREE || bits as u64 > Self::MAX_TOTAL_BITS {
            return None;
        }
        product_tree(sums, |a, b| a * b).pop()?.pop()
    }
}

fn dense_sum<R: Coefficients>(node: &Node, ring: &R, x: Variable) -> Option<Poly<R>> {
    let Node::Sum(terms) = node else { return None };
    let most = (MAX_SPARSENESS * terms.len()).min(Expr::MAX_DEGREE as usize);
    let mut coeffs = Vec::new();
    for node in terms {
        let (c, power) = term(node, ring, x).filter(|&(_, power)| power <= most)?;
        coeffs.resize(coeffs.len().max(power + 1), ring.zero());
        coeffs[power] = ring.add(&coeffs[power], &c);
    }
    Some(Poly::raw(ring, coeffs))
}

/// The coefficient and the power of x, if the node is such a term.
fn term<R: Coefficients>(node: &Node, ring: &R, x: Variable) -> Option<(R::Elem, usize)> {
    match node {
        Node::Number(number) => Some((ring.integer(number), 0)),
        Node::Variable(letter) if *letter == x => Some((ring.one(), 1)),
        Node::Variable(letter) => Some((ring.named(*letter)?, 0)),
        Node::Negation(inner) => term(inner, ring, x).map(|(c, power)| (ring.neg(&c), power)),
        Node::Sum(terms) => terms.iter().try_fold((ring.zero(), 0), |(sum, _), node| {
            let (c, _) = term(node, ring, x).filter(|&(_, power)| power == 0)?;
            Some((ring.add(&sum, &c), 0))
        }),
        Node::Product(factors) => {
            factors.iter().try_fold((ring.one(), 0usize), |(c, power), node| {
                let (factor, more) = term(node, ring, x)?;
                Some((ring.mul(&c, &factor), power.checked_add(more)?))
            })
        }
        Node::Power(base, exponent) => {
            let (c, power) = term(base, ring, x)?;
            let exponent = u32::try_from(exponent).ok()?;
            let c = if c == ring.one() { c } else { ring.pow(&c, exponent.into()) };
            Some((c, power.checked_mul(exponent as usize)?))
        }
        Node::Quotient(..) => None,
    }
}

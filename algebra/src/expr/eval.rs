//! The value of an expression at a point.

use super::coefficients::check_number;
use super::{Coefficients, Expr, Node, UNBOUND};
use crate::multi::approximately;
use crate::{Error, Result, Variable};

impl Expr {
    /// The value where each variable has the given one, with one ring operation for each sign of the
    /// text and repeated squaring for powers.
    pub fn eval<R: Coefficients>(
        &self,
        ring: &R,
        point: &[(Variable, R::Elem)],
    ) -> Result<R::Elem> {
        value(&self.root, ring, point)
    }
}

fn value<R: Coefficients>(node: &Node, ring: &R, point: &[(Variable, R::Elem)]) -> Result<R::Elem> {
    let at = |node: &Node| value(node, ring, point);
    let bounded =
        |a: R::Elem| if R::GROWS { check_number(ring.bits(&a)).map(|()| a) } else { Ok(a) };
    match node {
        Node::Number(number) => Ok(ring.integer(number)),
        Node::Variable(letter) => {
            let given = point.iter().find(|(variable, _)| variable == letter);
            given
                .map(|(_, a)| ring.canonical(a.clone()))
                .or_else(|| ring.named(*letter))
                .ok_or(UNBOUND)
        }
        Node::Negation(inner) => Ok(ring.neg(&at(inner)?)),
        Node::Sum(all) => all.iter().try_fold(ring.zero(), |a, b| bounded(ring.add(&a, &at(b)?))),
        Node::Product(all) => {
            all.iter().try_fold(ring.one(), |a, b| bounded(ring.mul(&a, &at(b)?)))
        }
        Node::Quotient(top, divisors) => divisors.iter().try_fold(at(top)?, |a, b| {
            let b = Some(at(b)?).filter(|b| !ring.is_zero(b)).ok_or(Error::DivisionByZero)?;
            bounded(ring.div(&a, &b).ok_or(Error::NotAUnit)?)
        }),
        Node::Power(base, exponent) => {
            let base = at(base)?;
            if R::GROWS {
                check_number(ring.bits(&base) * approximately(exponent))?;
            }
            Ok(ring.pow_big(&base, exponent))
        }
    }
}

//! Expansion, with each step's size and cost estimated before it is taken.

use std::sync::Arc;

use num_traits::{ToPrimitive, Zero};

use super::coefficients::check_number;
use super::{Coefficients, Expr, Node, UNBOUND};
use crate::error::within;
use crate::multi::{Extent, approximately};
use crate::{BigUint, Error, MultiPoly, Result, Variable};

/// A step is some ten nanoseconds.
const MAX_STEPS: u64 = 1 << 30;

impl Expr {
    /// The normal form, in the expression's own [`variables`](Self::variables).
    pub fn expand<R: Coefficients>(&self, ring: &R) -> Result<MultiPoly<R>> {
        self.expand_in(ring, &Self::variables(ring, [self]))
    }

    /// The normal form in these variables. Each division must be exact. Past one of the `MAX_`
    /// constants, or 2^30 steps of work, the result is [`Error::Limit`].
    pub fn expand_in<R: Coefficients>(
        &self,
        ring: &R,
        variables: &[Variable],
    ) -> Result<MultiPoly<R>> {
        within(variables.len() as u64, Self::MAX_VARIABLES as u64, "variables")?;
        Expansion { ring, variables: variables.into(), steps: 0.0 }.of(&self.root)
    }
}

impl Extent {
    /// Refuses a polynomial that could be too large.
    pub(crate) fn check(&self) -> Result<()> {
        within(self.degree() as u64, Expr::MAX_DEGREE, "for the degree")?;
        check_number(self.bits)?;
        check_size(self.terms, self.terms * self.bits)
    }
}

fn check_size(terms: f64, bits: f64) -> Result<()> {
    within(terms as u64, Expr::MAX_TERMS, "terms")?;
    within(bits as u64, Expr::MAX_TOTAL_BITS, "bits in all the coefficients")
}

struct Expansion<'a, R> {
    ring: &'a R,
    variables: Arc<[Variable]>,
    steps: f64,
}

impl<R: Coefficients> Expansion<'_, R> {
    fn of(&mut self, node: &Node) -> Result<MultiPoly<R>> {
        match node {
            Node::Number(number) => Ok(self.constant(self.ring.integer(number))),
            Node::Variable(letter) => {
                let variable = self.constant(self.ring.zero()).variable(*letter);
                variable.or_else(|| Some(self.constant(self.ring.named(*letter)?))).ok_or(UNBOUND)
            }
            Node::Negation(inner) => {
                let inner = self.of(inner)?;
                self.mul(&inner, &self.constant(self.ring.int(-1)))
            }
            Node::Sum(terms) => self.sum(terms),
            Node::Product(factors) => self.product(factors),
            Node::Quotient(top, divisors) => divisors.iter().try_fold(self.of(top)?, |a, b| {
                let b = self.of(b)?;
                self.div(&a, &b)
            }),
            Node::Power(base, exponent) => {
                let base = self.of(base)?;
                self.pow(&base, exponent)
            }
        }
    }

    fn constant(&self, c: R::Elem) -> MultiPoly<R> {
        MultiPoly::constant_in(self.ring, self.variables.clone(), c)
    }

    fn afford(&self, steps: f64) -> Result<()> {
        within((self.steps + steps) as u64, MAX_STEPS, "steps to expand an expression")
    }

    fn spend(&mut self, steps: f64) -> Result<()> {
        self.afford(steps).map(|()| self.steps += steps)
    }

    fn sum(&mut self, parts: &[Node]) -> Result<MultiPoly<R>> {
        let mut sum = self.constant(self.ring.zero());
        let mut total = 0.0;
        for part in parts {
            for (monomial, c) in self.of(part)?.into_monomials() {
                let before = sum.at(&monomial).map_or(0.0, |c| self.ring.bits(c));
                self.spend(Extent::pair_steps(self.variables.len(), before, self.ring.bits(&c)))?;
                sum.add_term(&monomial, c);
                let after = sum.at(&monomial).map_or(0.0, |c| self.ring.bits(c));
                total += after - before;
                check_number(after)?;
                check_size(sum.terms().len() as f64, total)?;
            }
        }
        Ok(sum)
    }

    /// By halves in one variable, where products are fast, and otherwise one factor at a time.
    fn product(&mut self, factors: &[Node]) -> Result<MultiPoly<R>> {
        let mut pending: Vec<MultiPoly<R>> = Vec::new();
        for (count, factor) in (1usize..).zip(factors) {
            let mut product = self.of(factor)?;
            let joins = if self.variables.len() <= 1 && count < factors.len() {
                count.trailing_zeros() as usize
            } else {
                pending.len()
            };
            for earlier in pending.drain(pending.len() - joins..).rev() {
                product = self.mul(&earlier, &product)?;
            }
            pending.push(product);
        }
        Ok(pending.pop().expect("a product has factors"))
    }

    fn mul(&mut self, a: &MultiPoly<R>, b: &MultiPoly<R>) -> Result<MultiPoly<R>> {
        let left = Extent::of(a);
        let right = Extent::of(b);
        left.times(&right).check()?;
        let [classical, kronecker] = left.product_steps(&right);
        self.spend(classical.min(kronecker))?;
        if classical <= kronecker { a.mul_classical(b) } else { a.mul_kronecker(b) }
    }

    fn div(&mut self, a: &MultiPoly<R>, b: &MultiPoly<R>) -> Result<MultiPoly<R>> {
        let divisor = Extent::of(b);
        let mut terms = 0.0;
        let mut total = 0.0;
        let quotient = a.divide(b, |c| {
            let bits = self.ring.bits(c);
            (terms, total) = (terms + 1.0, total + bits);
            check_number(bits).and(check_size(terms, total))?;
            self.spend(divisor.terms * Extent::pair_steps(self.variables.len(), bits, divisor.bits))
        })?;
        quotient.ok_or(Error::Invalid("a division leaves a remainder, so this is no polynomial"))
    }

    fn pow(&mut self, base: &MultiPoly<R>, exponent: &BigUint) -> Result<MultiPoly<R>> {
        let extent = Extent::of(base);
        let count = approximately(exponent);
        let whole = extent.pow(count);
        whole.check()?;
        if extent.terms <= 1.0 {
            let squarings = if R::GROWS { 1.0 } else { exponent.bits() as f64 };
            self.spend(squarings * Extent::pair_steps(0, whole.bits, whole.bits) / 8.0)?;
            return Ok(base.pow_of_term(exponent));
        }
        // A sparse base is cheaper to multiply in again and again than to square.
        let half = extent.pow((count / 2.0).ceil());
        let squaring = half.product_steps(&half).into_iter().fold(f64::INFINITY, f64::min);
        let repeating = count * half.product_steps(&extent)[0];
        // In a small characteristic most terms may cancel, and only squaring will show it.
        let characteristic = self.ring.characteristic();
        let may_cancel = !characteristic.is_zero() && characteristic <= *exponent;
        if !may_cancel {
            self.afford(squaring.min(repeating))?;
        }
        let mut power = self.constant(self.ring.one());
        if repeating < squaring && !(may_cancel && self.afford(repeating).is_err()) {
            let count = exponent.to_u64().expect("the degree was checked");
            return (0..count).try_fold(power, |power, _| self.mul(&power, base));
        }
        for bit in (0..exponent.bits()).rev() {
            power = self.mul(&power, &power)?;
            if exponent.bit(bit) {
                power = self.mul(&power, base)?;
            }
        }
        Ok(power)
    }
}

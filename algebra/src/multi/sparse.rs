//! Sparse interpolation in several variables, after Ben-Or and Tiwari.
//!
//! At the points (w_1^j, ..., w_n^j) for j = 0, 1, 2 and so on, the values of a polynomial obey a
//! recurrence whose roots are the values of its monomials at w, with its coefficients as weights.
//! With one variable scaled by g, each weight gains the factor g^e, for that variable's exponent e
//! in the term. So exponents come from short logarithms, however many variables there are.

use std::hash::Hash;

use num_traits::Zero;
use rand::Rng;

use crate::elimination::Eliminable;
use crate::error::within;
use crate::expr::Coefficients;
use crate::number::is_prime_word;
use crate::poly::{Recurrence, lagrange_weights};
use crate::{Error, Expr, MultiPoly, Poly, Result, Variable, group};

/// The random choices of w, or of g, to try.
const ATTEMPTS: usize = 16;

/// The random points at which a result must agree. Each exposes a wrong one with a chance above 1/2.
const CHECKS: usize = 64;

const MAX_TERMS: u64 = 1 << 20;

/// In characteristic 0, the most bits of a monomial's value at one of the points.
const MAX_VALUE_BITS: u64 = 1 << 22;

/// Upper bounds on the polynomial to be found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SparseBounds {
    terms: usize,
    degree: u32,
}

impl SparseBounds {
    /// At most so many terms, and at most this total degree.
    pub fn new(terms: usize, degree: u32) -> Self {
        Self { terms, degree }
    }
}

type BlackBox<'a, F> =
    &'a mut dyn FnMut(&[<F as crate::Ring>::Elem]) -> Result<<F as crate::Ring>::Elem>;

impl<F: Eliminable<Elem: Eq + Hash>> MultiPoly<F> {
    /// The polynomial whose values `evaluate` gives, from about (n + 2) s of them for n variables and
    /// s terms. It is checked at 64 random points; if none fits the bounds, the error is
    /// [`Error::NoSolution`].
    ///
    /// A finite field needs over 2 d elements for the degree d, or the error is
    /// [`Error::FieldTooSmall`], and should have over s^2 d so that monomials take distinct values.
    /// Use an [`Extension`](crate::Extension) of a smaller one.
    pub fn interpolate_sparse(
        field: &F,
        variables: &[Variable],
        bounds: SparseBounds,
        mut evaluate: impl FnMut(&[F::Elem]) -> Result<F::Elem>,
        rng: &mut dyn Rng,
    ) -> Result<Self> {
        within(bounds.terms as u64, MAX_TERMS, "terms to interpolate")?;
        let mut evaluate = |point: &[F::Elem]| Ok(field.canonical(evaluate(point)?));
        let mut search = Search { field, variables, bounds, evaluate: &mut evaluate };
        if field.characteristic().is_zero() {
            // Monomials at distinct primes are distinct, so one attempt decides.
            let primes: Vec<_> =
                (2..).filter(|&n| is_prime_word(n)).take(variables.len()).collect();
            let bits = primes.last().map_or(0, |prime| u64::from(prime.ilog2()) + 1);
            let exponent = u64::from(bounds.degree) * (2 * bounds.terms as u64 + 32);
            within(
                exponent.saturating_mul(bits),
                MAX_VALUE_BITS,
                "bits in a value to interpolate",
            )?;
            let ratios: Vec<_> = primes.iter().map(|&prime| field.int(prime as i64)).collect();
            return search.attempt(&ratios, &field.int(2), rng);
        }
        let least_order = 2 * u64::from(bounds.degree).max(1);
        let has_long_period = |g: &F::Elem| {
            field.inv(g).is_some_and(|inverse| {
                group::discrete_log(field, g, &inverse, least_order - 1).is_err()
            })
        };
        let base = (0..8 * ATTEMPTS).map(|_| field.random(rng)).find(has_long_period);
        let base = base.ok_or(Error::FieldTooSmall)?;
        for _ in 0..ATTEMPTS {
            let units = std::iter::repeat_with(|| field.random(rng)).filter(|w| !field.is_zero(w));
            let ratios: Vec<_> = units.take(variables.len()).collect();
            match search.attempt(&ratios, &base, rng) {
                Err(Error::NoSolution) => {}
                result => return result,
            }
        }
        Err(Error::NoSolution)
    }
}

struct Search<'a, F: Eliminable> {
    field: &'a F,
    variables: &'a [Variable],
    bounds: SparseBounds,
    evaluate: BlackBox<'a, F>,
}

impl<F: Eliminable<Elem: Eq + Hash>> Search<'_, F> {
    /// The polynomial for w = `ratios` and g = `base`, or [`Error::NoSolution`].
    fn attempt(
        &mut self,
        ratios: &[F::Elem],
        base: &F::Elem,
        rng: &mut dyn Rng,
    ) -> Result<MultiPoly<F>> {
        let field = self.field;
        let ones = vec![field.one(); ratios.len()];
        let values = self.sequence(ones.clone(), ratios, 2 * self.bounds.terms)?;
        let recurrence = Recurrence::guess(field, &values);
        let poly = recurrence.poly();
        let count = recurrence.order();
        if count > self.bounds.terms {
            return Err(Error::NoSolution);
        }
        let factors = F::factor(poly, rng)?;
        if factors.len() < count {
            return Err(Error::NoSolution);
        }
        let roots: Vec<_> = factors.iter().map(|(linear, _)| field.neg(&linear.coeff(0))).collect();
        let slopes = poly.derivative().eval_many(&roots);
        // The weights are the residues of the sequence's generating function.
        let weights = |values: Vec<F::Elem>| {
            let numerator =
                Poly::raw(field, values).mul_truncated(&poly.reverse(count + 1), count)?;
            lagrange_weights(field, &numerator.reverse(count).eval_many(&roots), &slopes)
        };
        let coeffs = weights(values)?;
        let mut exponents = vec![Vec::new(); count];
        for place in 0..ratios.len() {
            let mut start = ones.clone();
            start[place] = base.clone();
            let scaled = weights(self.sequence(start, ratios, count)?)?;
            for ((exponents, scaled), c) in exponents.iter_mut().zip(&scaled).zip(&coeffs) {
                let power = field.div(scaled, c).ok_or(Error::NoSolution)?;
                let bound = u64::from(self.bounds.degree) + 1;
                exponents.push(group::discrete_log(field, base, &power, bound)? as u32);
            }
        }
        let degree = |exponents: &Vec<u32>| exponents.iter().map(|&e| u64::from(e)).sum::<u64>();
        if exponents.iter().map(degree).any(|degree| degree > self.bounds.degree.into()) {
            return Err(Error::NoSolution);
        }
        let result = MultiPoly::new(field, self.variables, exponents.iter().zip(coeffs))?;
        for _ in 0..CHECKS {
            let point: Vec<_> = ratios.iter().map(|_| field.random(rng)).collect();
            if result.eval(&point)? != (self.evaluate)(&point)? {
                return Err(Error::NoSolution);
            }
        }
        Ok(result)
    }

    /// The values at `count` points, each the one before times `ratios`.
    fn sequence(
        &mut self,
        mut point: Vec<F::Elem>,
        ratios: &[F::Elem],
        count: usize,
    ) -> Result<Vec<F::Elem>> {
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            values.push((self.evaluate)(&point)?);
            point.iter_mut().zip(ratios).for_each(|(x, ratio)| *x = self.field.mul(x, ratio));
        }
        Ok(values)
    }
}

impl Expr {
    /// The expansion in these variables by [`MultiPoly::interpolate_sparse`]. Its cost follows the
    /// terms of the result, however many the parts of the expression would expand to.
    pub fn interpolate_sparse<F: Eliminable<Elem: Eq + Hash> + Coefficients>(
        &self,
        field: &F,
        variables: &[Variable],
        bounds: SparseBounds,
        rng: &mut dyn Rng,
    ) -> Result<MultiPoly<F>> {
        let evaluate = |point: &[F::Elem]| {
            self.eval(field, &Vec::from_iter(variables.iter().copied().zip(point.iter().cloned())))
        };
        MultiPoly::interpolate_sparse(field, variables, bounds, evaluate, rng)
    }
}

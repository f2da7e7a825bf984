//! Factors and greatest common divisors in two variables.

use zech_algebra::elimination::{Bivariate, Eliminable};
use zech_algebra::expr::Coefficients;
use zech_algebra::{Error, Expr, Field, MultiPoly, Variable};

use super::calculator::Calculator;
use super::fields::factor_lines;
use super::{Answer, Result, generator, limits};
use crate::cli::report::outcome::Failure;

/// The coefficient of the term that is printed first.
pub fn leading<F: Field>(poly: &MultiPoly<F>) -> F::Elem {
    poly.terms().next().map_or_else(|| poly.ring().zero(), |(_, c)| c.clone())
}

/// The multiple whose first term has the coefficient 1. Zero stays zero.
pub fn monic<F: Field>(poly: &MultiPoly<F>) -> MultiPoly<F> {
    poly.ring().inv(&leading(poly)).map_or_else(|| poly.clone(), |scale| poly.scale(&scale))
}

impl<F: Eliminable + Coefficients> Calculator<F> {
    /// The polynomials if they are in two variables, and `None` if they are in fewer.
    pub fn in_two_variables<const N: usize>(
        &self,
        exprs: &[Expr; N],
    ) -> Result<Option<[MultiPoly<F>; N]>> {
        match Expr::variables(&self.ring, exprs)[..] {
            [] | [_] => Ok(None),
            [x, y] => {
                let read = |expr| {
                    let poly = (self.read)(expr, &[x, y])?;
                    let degree = poly.degree().unwrap_or(0) as usize;
                    limits::BIVARIATE.check(&self.ring, degree).map(|()| poly)
                };
                let polys: Vec<_> = exprs.iter().map(read).collect::<Result<_>>()?;
                Ok(polys.try_into().ok())
            }
            [x, y, z, ..] => Err(Failure::new(format!(
                "this operation takes one variable or two, and here are {x}, {y} and {z}"
            ))),
        }
    }
}

fn variables<F: Field>(poly: &MultiPoly<F>) -> [Variable; 2] {
    poly.variables().try_into().expect("it was read in two variables")
}

fn dense<F: Field>(poly: &MultiPoly<F>) -> Result<Bivariate<F>, Error> {
    let [x, y] = variables(poly);
    poly.to_bivariate(x, y)
}

/// The monic gcd.
pub fn gcd<F: Eliminable>([a, b]: &[MultiPoly<F>; 2]) -> Result<MultiPoly<F>> {
    let [x, y] = variables(a);
    Ok(monic(&MultiPoly::from_bivariate(&dense(a)?.gcd_bivariate(&dense(b)?)?, x, y)?))
}

/// A constant and the irreducible factors, each as the multiple that `normalize` chooses.
pub fn factor<F: Eliminable>(
    poly: &MultiPoly<F>,
    normalize: fn(&MultiPoly<F>) -> MultiPoly<F>,
) -> Result<Answer> {
    let field = poly.ring();
    let [x, y] = variables(poly);
    let mut constant = leading(poly);
    let mut lines = Vec::new();
    for (factor, count) in dense(poly)?.factor_bivariate(&mut generator())? {
        let factor = normalize(&MultiPoly::from_bivariate(&factor, x, y)?);
        let taken = field.pow(&leading(&factor), count as u64);
        constant = field.div(&constant, &taken).ok_or(Error::DivisionByZero)?;
        lines.push((factor.degree().unwrap_or(0) as usize, factor.to_string(), count));
    }
    Ok(factor_lines(field.format(&constant), lines))
}

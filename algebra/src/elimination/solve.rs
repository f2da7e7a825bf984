//! Two equations in two unknowns.
//!
//! The resultant in y vanishes at the x of every solution, and also where both leading coefficients
//! do. So each of its irreducible factors is substituted back: over the field that the factor
//! defines, the gcd of the two equations has exactly the y that belong to it.

use rand::Rng;

use super::{Bivariate, Eliminable, pth_root};
use crate::error::same_ring;
use crate::{Extension, Field, Poly, Result, Ring};

/// All the solutions over the algebraic closure, each once.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solutions<F: Ring> {
    /// The gcd of the equations, unless it is a nonzero constant. Each of its zeros is a solution,
    /// and none of them is listed again.
    pub common: Option<Bivariate<F>>,
    /// The other solutions (x, y) in the field, in no set order.
    pub points: Vec<(F::Elem, F::Elem)>,
    /// The other solutions outside the field.
    pub triangular: Vec<Triangular<F>>,
}

/// The deg `x` times deg `y` solutions of `x`(x) = 0 and `y`(x, y) = 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Triangular<F: Ring> {
    /// Monic and irreducible.
    pub x: Poly<F>,
    /// Monic in y, without a repeated root, and reduced modulo `x`.
    pub y: Bivariate<F>,
}

/// Solves a(x, y) = b(x, y) = 0.
pub fn solve<F: Eliminable>(
    a: &Bivariate<F>,
    b: &Bivariate<F>,
    rng: &mut dyn Rng,
) -> Result<Solutions<F>> {
    same_ring(a.ring(), b.ring())?;
    let ring = a.ring();
    let field = a.ring().base();
    let mut sequence = a.subresultants(b)?;
    let common = match sequence.last() {
        Some(last) => gcd(a, b, last)?,
        None => a.clone(),
    };
    let is_shared = common != Poly::one(ring);
    let mut solutions =
        Solutions { common: is_shared.then(|| common.clone()), points: vec![], triangular: vec![] };
    if a.is_zero() || b.is_zero() {
        return Ok(solutions);
    }
    let a = a.over(&common);
    let b = b.over(&common);
    if is_shared {
        sequence = a.subresultants(&b)?;
    }
    let linear = sequence.iter().find(|member| member.degree() == Some(1));
    for (x, _) in F::factor(&F::eliminate(&a, &b, rng)?, rng)? {
        let extension = Extension::trusted(x.clone())?;
        let reduced = |poly: &Bivariate<F>| poly.map(&extension, Poly::clone);
        let a_reduced = reduced(&a);
        let b_reduced = reduced(&b);
        // If a leading coefficient survives there is a y, and any member of the sequence has it.
        let has_y = a_reduced.len() == a.len() || b_reduced.len() == b.len();
        let y = match linear.map(reduced) {
            Some(linear) if has_y && linear.len() == 2 => linear.monic(),
            _ => radical(&a_reduced.gcd(&b_reduced)?)?,
        };
        let y = y.over(&y.gcd(&reduced(&common))?);
        if x.len() == 2 {
            for (y, _) in F::factor(&y.map(field, |c| c.coeff(0)), rng)? {
                if y.len() == 2 {
                    solutions.points.push((field.neg(&x.coeff(0)), field.neg(&y.coeff(0))));
                } else {
                    let y = y.map(ring, |c| extension.embed(c));
                    solutions.triangular.push(Triangular { x: x.clone(), y });
                }
            }
        } else if y.len() > 1 {
            solutions.triangular.push(Triangular { x, y: y.map(ring, Poly::clone) });
        }
    }
    Ok(solutions)
}

/// The gcd with a monic leading coefficient, from the last member of the subresultant sequence.
fn gcd<F: Field>(a: &Bivariate<F>, b: &Bivariate<F>, last: &Bivariate<F>) -> Result<Bivariate<F>> {
    let shared = a.split_content()?.0.gcd(&b.split_content()?.0)?;
    Ok(last.split_content()?.1.scale(&shared))
}

/// The monic polynomial with the same roots, each once, over a finite field or one of
/// characteristic zero.
fn radical<F: Field>(poly: &Poly<F>) -> Result<Poly<F>> {
    let field = poly.ring();
    let (parts, rest) = poly.separable_parts()?;
    let product = parts.iter().fold(Poly::one(field), |product, (part, _)| product * part);
    let Some(p) = usize::try_from(field.characteristic()).ok().filter(|_| rest.len() > 1) else {
        return Ok(product);
    };
    Ok(product * radical(&pth_root(&rest, p))?)
}

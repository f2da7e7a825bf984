//! Resultants and determinants with any number of symbols in them. Each picks its algorithm by the
//! variables that occur, and first refuses a result that could pass the limits of [`Expr`].

use rand::Rng;

use super::Eliminable;
use crate::error::{same_size, within};
use crate::expr::Coefficients;
use crate::multi::Extent;
use crate::{Domain, Error, Expr, Matrix, MultiPoly, MultiPolyRing, Poly, PolyRing};
use crate::{Result, Ring, Variable};

/// Elimination multiplies and divides polynomials nearly as long as its result, many times over.
const MAX_TERMS: u64 = Expr::MAX_TERMS / 16;

/// The bounds for the sum of a row's entries. The product of these over the rows bounds a determinant.
fn row_extent<R: Coefficients>(row: &[MultiPoly<R>]) -> Option<Extent> {
    row.iter().filter(|entry| !entry.is_zero()).map(Extent::of).reduce(|a, b| a.plus(&b))
}

fn check(result: &Extent) -> Result<()> {
    within(result.terms as u64, MAX_TERMS, "terms that the result could have")?;
    result.check()
}

impl<F: Eliminable + Coefficients> MultiPoly<F> {
    /// The resultant in `x`, with the same list of variables. It gives [`Error::Limit`] at once if
    /// that could have more than 2^18 terms, or pass a limit of [`Expr`].
    pub fn resultant(&self, other: &Self, x: Variable, rng: &mut dyn Rng) -> Result<Self> {
        self.matches(other)?;
        resultant(&self.collect(x)?, &other.collect(x)?, rng)
    }

    /// The discriminant in `x`, with the limits of [`resultant`](Self::resultant).
    pub fn discriminant(&self, x: Variable, rng: &mut dyn Rng) -> Result<Self> {
        self.collect(x)?.discriminant_by(|a, b| resultant(a, b, rng))
    }
}

/// The variables that occur in some polynomials.
fn occurring<'a, R: Ring + 'a>(
    ring: &MultiPolyRing<R>,
    polys: impl Iterator<Item = &'a MultiPoly<R>> + Clone,
) -> Vec<Variable> {
    let occurs = |&v: &Variable| polys.clone().any(|poly| poly.degree_in(v) > Some(0));
    ring.variables().iter().copied().filter(occurs).collect()
}

fn constant_of<R: Ring>(poly: &MultiPoly<R>) -> R::Elem {
    poly.terms().next().map_or_else(|| poly.ring().zero(), |(_, c)| c.clone())
}

fn resultant<F: Eliminable + Coefficients>(
    a: &Poly<MultiPolyRing<F>>,
    b: &Poly<MultiPolyRing<F>>,
    rng: &mut dyn Rng,
) -> Result<MultiPoly<F>> {
    let ring = a.ring();
    let field = a.ring().base();
    let Some((a_row, b_row)) = row_extent(a.coeffs()).zip(row_extent(b.coeffs())) else {
        return Ok(ring.zero());
    };
    let bound = a_row.pow((b.len() - 1) as f64).times(&b_row.pow((a.len() - 1) as f64));
    check(&bound)?;
    match occurring(ring, a.coeffs().iter().chain(b.coeffs()))[..] {
        [] => {
            let value = F::resultant(&a.map(field, constant_of), &b.map(field, constant_of))?;
            Ok(MultiPoly::constant(field, ring.variables(), value))
        }
        // Evaluation pays for every power of y, also for those that cannot occur.
        [y] if 64.0 * bound.terms > bound.degree() => {
            let dense = |poly: &Poly<MultiPolyRing<F>>| {
                let coeffs: Result<_> = poly.coeffs().iter().map(|c| c.to_poly(y)).collect();
                Ok::<_, Error>(Poly::raw(&PolyRing::new(field.clone(), "y"), coeffs?))
            };
            MultiPoly::from_poly(&F::eliminate(&dense(a)?, &dense(b)?, rng)?, ring.variables(), y)
        }
        _ => a.resultant_subresultant(b),
    }
}

impl<R: Domain + Coefficients> Matrix<MultiPolyRing<R>> {
    /// The determinant by Bareiss's elimination, with the limits of [`MultiPoly::resultant`].
    pub fn determinant_symbolic(&self) -> Result<MultiPoly<R>> {
        same_size(self.rows(), self.columns())?;
        let Some(rows) =
            (0..self.rows()).map(|i| row_extent(self.row(i))).collect::<Option<Vec<_>>>()
        else {
            return Ok(self.ring().zero());
        };
        rows.into_iter().reduce(|a, b| a.times(&b)).iter().try_for_each(check)?;
        self.determinant_bareiss()
    }
}

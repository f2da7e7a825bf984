//! Elimination: two equations in two unknowns, gcds and factors in two variables, implicit
//! equations of curves, and polynomials that vanish at sums, products and powers of roots.

mod composed;
mod diamond;
mod factor;
mod gcd;
mod lifting;
mod solve;
mod symbolic;

use std::hash::Hash;

use rand::Rng;
pub use solve::{Solutions, Triangular, solve};

use crate::error::same_ring;
use crate::poly::Factors;
use crate::ring::Fraction;
use crate::{
    Error, Extension, Field, FiniteField, MultiPoly, Poly, PolyRing, Rationals, Result, Ring,
};

/// A polynomial in y whose coefficients are polynomials in x.
pub type Bivariate<R> = Poly<PolyRing<R>>;

/// Q or a finite field, each with its best algorithms for what elimination needs.
pub trait Eliminable: Field {
    /// The monic irreducible factors, with their multiplicities.
    fn factor(poly: &Poly<Self>, rng: &mut dyn Rng) -> Result<Factors<Self>>;
    /// The resultant.
    fn resultant(a: &Poly<Self>, b: &Poly<Self>) -> Result<Self::Elem>;
    /// The resultant in y.
    fn eliminate(a: &Bivariate<Self>, b: &Bivariate<Self>, rng: &mut dyn Rng)
    -> Result<Poly<Self>>;

    /// As [`factor`](Self::factor), over an extension. Only finite fields need it, where one has
    /// too few points to factor in two variables.
    #[doc(hidden)]
    fn factor_in_extension(
        _poly: &Poly<Extension<Self>>,
        _rng: &mut dyn Rng,
    ) -> Result<Factors<Extension<Self>>> {
        Err(Error::FieldTooSmall)
    }
}

impl Eliminable for Rationals {
    fn factor(poly: &Poly<Self>, rng: &mut dyn Rng) -> Result<Factors<Self>> {
        poly.factor_rational(rng)
    }
    fn resultant(a: &Poly<Self>, b: &Poly<Self>) -> Result<Self::Elem> {
        Ok(a.resultant_rational(b))
    }
    fn eliminate(a: &Bivariate<Self>, b: &Bivariate<Self>, _: &mut dyn Rng) -> Result<Poly<Self>> {
        Ok(a.resultant_rational(b))
    }
}

impl<F: FiniteField<Elem: Eq + Hash>> Eliminable for F {
    fn factor(poly: &Poly<F>, rng: &mut dyn Rng) -> Result<Factors<F>> {
        poly.factor(rng)
    }
    fn resultant(a: &Poly<F>, b: &Poly<F>) -> Result<F::Elem> {
        a.resultant(b)
    }
    /// Subresultants serve a field with too few points, and need no extension.
    fn eliminate(a: &Bivariate<F>, b: &Bivariate<F>, rng: &mut dyn Rng) -> Result<Poly<F>> {
        a.resultant_at_random_points(b, rng).unwrap_or_else(|| a.resultant_subresultant(b))
    }
    fn factor_in_extension(
        poly: &Poly<Extension<F>>,
        rng: &mut dyn Rng,
    ) -> Result<Factors<Extension<F>>> {
        poly.factor(rng)
    }
}

/// A polynomial in the variables `x` and `y` that vanishes on the curve (x(t), y(t)): the resultant
/// in t of the two equations without their denominators. It is the curve's irreducible equation to
/// the power k, up to a constant, where k values of t give each point.
pub fn implicitize<F: Eliminable>(
    x: &Fraction<F>,
    y: &Fraction<F>,
    rng: &mut dyn Rng,
) -> Result<MultiPoly<F>> {
    let field = x.numerator().ring();
    same_ring(field, y.numerator().ring())?;
    let len = |f: &Fraction<F>| f.numerator().len().max(f.denominator().len());
    if len(x) == 1 && len(y) == 1 {
        return Err(Error::Invalid("both coordinates are constant: that is a point, not a curve"));
    }
    // The degree in x is below `stride`, so y can stand in as x^stride.
    let ring = PolyRing::new(field.clone(), "x");
    let stride = len(y);
    let equation = |f: &Fraction<F>, power: usize| {
        let constant = |c: &F::Elem| Poly::constant(field, c.clone());
        f.denominator().map(&ring, |c| constant(c).shift_up(power))
            - f.numerator().map(&ring, constant)
    };
    let packed = F::eliminate(&equation(x, 1), &equation(y, stride), rng)?;
    let rows = packed.coeffs().chunks(stride).map(|row| Poly::raw(field, row.to_vec()));
    MultiPoly::from_bivariate(&Poly::new(&ring, rows), 'x'.into(), 'y'.into())
}

/// A polynomial as one whose coefficients are constant polynomials.
fn over_polynomials<R: Ring>(poly: &Poly<R>) -> Bivariate<R> {
    let ring = poly.ring();
    poly.map(&PolyRing::new(ring.clone(), "t"), |c| Poly::constant(ring, c.clone()))
}

/// The p-th root of a polynomial in x^p over a finite field of characteristic p.
fn pth_root<F: Field>(poly: &Poly<F>, p: usize) -> Poly<F> {
    let field = poly.ring();
    // Repeated p-th powers of an element come back to it, and its root is the last before that.
    let root = |c: &F::Elem| {
        let next = |power: &F::Elem| Some(field.pow(power, p as u64)).filter(|next| next != c);
        std::iter::successors(Some(c.clone()), next).last()
    };
    Poly::new(field, poly.coeffs().iter().step_by(p).filter_map(root))
}

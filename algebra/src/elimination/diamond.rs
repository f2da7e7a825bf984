//! The diamond product: the polynomial whose roots are H(a, b), for the roots a of A and b of B.
//!
//! It is the characteristic polynomial of the product by H in the algebra F\[x, y\] / (A(x), B(y)),
//! whose dimension is D = deg A deg B.

use num_traits::Zero;

use super::Bivariate;
use super::composed::with_power_sums;
use crate::error::same_ring;
use crate::ring::powers;
use crate::{Error, Field, Matrix, Poly, QuotientRing, Result, Ring};

type Algebra<F> = QuotientRing<QuotientRing<F>>;

impl<F: Field> Poly<F> {
    /// The monic polynomial whose roots are H(a, b), for each root a of this and each root b of the
    /// other. H is a polynomial in y = b whose coefficients are polynomials in x = a. With x + y it is
    /// the [`composed_sum`](Self::composed_sum).
    ///
    /// For D = deg A deg B it takes O(sqrt(D) M(D) + D^2) by power sums. In a characteristic from 2
    /// to D it takes O(D^3), as a characteristic polynomial.
    pub fn diamond_product(&self, other: &Self, combination: &Bivariate<F>) -> Result<Self> {
        let field = self.ring();
        same_ring(field, combination.ring().base())?;
        let dimension = self.composed_degree(other)?;
        if dimension == 0 {
            return Ok(Self::one(field));
        }
        let inner = QuotientRing::new(self.monic())?;
        let algebra = QuotientRing::new(other.monic().map(&inner, |c| inner.embed(c)))?;
        let element = algebra.canonical(combination.map(&inner, Poly::clone));
        let characteristic = field.characteristic();
        if characteristic.is_zero() || characteristic > dimension.into() {
            return with_power_sums(field, &traces_of_powers(&algebra, &element, [self, other])?);
        }
        let x = inner.generator();
        let mut rows = Vec::new();
        let mut row = element;
        for _ in 1..other.len() {
            let shifts = powers(&inner, &x).take(self.len() - 1);
            rows.extend(shifts.map(|shift| coordinates(&algebra, &row.scale(&shift))));
            row = algebra.canonical(row.shift_up(1));
        }
        Matrix::new(field, &rows)?.charpoly()
    }
}

/// The coefficient of each x^i y^j, with i varying fastest.
fn coordinates<F: Field>(algebra: &Algebra<F>, element: &Poly<QuotientRing<F>>) -> Vec<F::Elem> {
    let width = algebra.base().modulus().len() - 1;
    element.padded(algebra.modulus().len() - 1).iter().flat_map(|c| c.padded(width)).collect()
}

/// The traces of the powers 0 to D of the element, by baby steps and giant steps.
fn traces_of_powers<F: Field>(
    algebra: &Algebra<F>,
    element: &Poly<QuotientRing<F>>,
    moduli: [&Poly<F>; 2],
) -> Result<Vec<F::Elem>> {
    let field = moduli[0].ring();
    let [m, n] = moduli.map(|modulus| modulus.len() - 1);
    // The trace of x^i y^j is the product of the i-th power sum of A and the j-th of B.
    let trace_form = |modulus: &Poly<F>| {
        let degree = modulus.len() - 1;
        let sums = modulus.power_sums(2 * degree)?;
        Ok::<_, Error>(Matrix::from_fn(field, degree, degree, |i, j| sums[i + j].clone()))
    };
    let in_x = trace_form(moduli[0])?;
    let in_y = trace_form(moduli[1])?;
    let count = m * n + 1;
    let stride = count.isqrt();
    let babies: Vec<_> =
        powers(algebra, element).take(stride).map(|power| coordinates(algebra, &power)).collect();
    let mut traces = Vec::new();
    for giant in powers(algebra, &algebra.pow(element, stride as u64)).take(count.div_ceil(stride))
    {
        // The trace of the giant step times each x^i y^j.
        let giant = coordinates(algebra, &giant);
        let form = &in_y * Matrix::from_fn(field, n, m, |j, i| giant[j * m + i].clone()) * &in_x;
        let form: Vec<_> = (0..n).flat_map(|j| form.row(j)).cloned().collect();
        traces.extend(babies.iter().map(|baby| field.dot(baby, &form)));
    }
    traces.truncate(count);
    Ok(traces)
}

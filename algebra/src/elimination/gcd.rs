//! Contents and gcds of polynomials in two variables.

use super::Bivariate;
use crate::error::same_ring;
use crate::ring::unit_inverse;
use crate::{Field, Poly, Result};

impl<F: Field> Bivariate<F> {
    /// The gcd in F\[x, y\], scaled so that its leading coefficient in y is monic in x. That of
    /// two zeros is zero.
    ///
    /// It interpolates gcds in y at x = 0, 1, 2 and so on, and checks the result by division. If
    /// the characteristic is too small for that, it takes the subresultant sequence.
    pub fn gcd_bivariate(&self, other: &Self) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).normalized());
        }
        let (a_content, a) = self.split_content()?;
        let (b_content, b) = other.split_content()?;
        let primitive = match a.gcd_by_interpolation(&b)? {
            Some(gcd) => gcd,
            None => a.subresultants(&b)?.pop().expect("neither is zero").split_content()?.1,
        };
        Ok(primitive.scale(&a_content.gcd(&b_content)?))
    }

    /// Brown's algorithm for nonzero primitive polynomials; `None` if the integers give too few
    /// points in the field.
    fn gcd_by_interpolation(&self, other: &Self) -> Result<Option<Self>> {
        let field = self.ring().base();
        // The gcd's leading coefficient divides this, so each image is scaled to it.
        let leading = self.leading().gcd(&other.leading())?;
        let needed = self.degree_in_x().min(other.degree_in_x()) + 1;
        let mut len = self.len().min(other.len());
        let mut points = Vec::new();
        let mut images = Vec::new();
        for point in (0..).map(|n| field.int(n)).take(distinct_integers(field)) {
            let scale = leading.eval(&point);
            if field.is_zero(&scale) {
                continue;
            }
            let image = self.eval_x(&point).gcd(&other.eval_x(&point))?;
            // An unlucky point gives too high a degree, and never too low a one.
            if image.len() == 1 {
                return Ok(Some(Self::one(self.ring())));
            } else if image.len() > len {
                continue;
            } else if image.len() < len {
                len = image.len();
                points.clear();
                images.clear();
            }
            points.push(point);
            images.push(image.scale(&scale));
            if points.len() == needed {
                let coefficient = |power: usize| {
                    let values: Vec<_> = images.iter().map(|image| image.coeff(power)).collect();
                    Poly::interpolate(field, &points, &values)
                };
                let scaled = self.with((0..len).map(coefficient).collect::<Result<_>>()?);
                let (_, gcd) = scaled.split_content()?;
                if self.div_exact(&gcd).is_some() && other.div_exact(&gcd).is_some() {
                    return Ok(Some(gcd));
                }
            }
        }
        Ok(None)
    }

    /// The monic gcd of the coefficients, and the [`normalized`](Self::normalized) quotient by it.
    pub(super) fn split_content(&self) -> Result<(Poly<F>, Self)> {
        let mut content = Poly::zero(self.ring().base());
        for coefficient in self.coeffs().iter().rev() {
            content = content.gcd(coefficient)?;
            if content.len() == 1 {
                return Ok((content, self.normalized()));
            }
        }
        let primitive = self.map(self.ring(), |c| c.over(&content)).normalized();
        Ok((content, primitive))
    }

    /// The constant multiple whose leading coefficient in y is monic in x. Zero stays zero.
    pub(super) fn normalized(&self) -> Self {
        let Some(leading) = self.coeffs().last() else { return self.clone() };
        let scale = unit_inverse(leading.ring(), &leading.leading());
        self.map(self.ring(), |c| c.scale(&scale))
    }

    /// The degree in x, and 0 for zero.
    pub(super) fn degree_in_x(&self) -> usize {
        self.coeffs().iter().filter_map(Poly::degree).max().unwrap_or(0)
    }

    /// The polynomial in y at one value of x.
    pub(super) fn eval_x(&self, x: &F::Elem) -> Poly<F> {
        self.map(self.ring().base(), |c| c.eval(x))
    }
}

/// How many of 0, 1, 2 and so on differ in the field, up to `usize::MAX`.
fn distinct_integers<F: Field>(field: &F) -> usize {
    usize::try_from(field.characteristic()).ok().filter(|&p| p > 0).unwrap_or(usize::MAX)
}

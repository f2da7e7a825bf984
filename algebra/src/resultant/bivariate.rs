//! Resultants in y of polynomials in x and y, by evaluation and interpolation in x.

use std::collections::HashSet;
use std::hash::Hash;

use rand::Rng;

use crate::error::same_ring;
use crate::{Error, Extension, Field, FiniteField, Poly, PolyRing, Result, Ring};

impl<R: Ring> Poly<PolyRing<R>> {
    /// A bound on the resultant's degree in x: the lesser of Bézout's and that from the rows of
    /// Sylvester's matrix.
    pub fn resultant_degree_bound(&self, other: &Self) -> usize {
        let [(m, a_x, a_total), (n, b_x, b_total)] = [self, other].map(|poly| {
            let degrees =
                poly.coeffs().iter().enumerate().filter_map(|(j, c)| Some((j, c.degree()?)));
            degrees.fold((0, 0, 0), |(_, x, total), (j, i)| (j, i.max(x), (i + j).max(total)))
        });
        (n * a_x + m * b_x).min(n * a_total + m * b_total - m * n)
    }
}

impl<F: Field> Poly<PolyRing<F>> {
    /// The resultant from its values at distinct `points`, which must outnumber
    /// [`resultant_degree_bound`](Self::resultant_degree_bound). A point where a leading
    /// coefficient vanishes is as good as any.
    pub fn resultant_at_points(&self, other: &Self, points: &[F::Elem]) -> Result<Poly<F>> {
        same_ring(self.ring(), other.ring())?;
        let points =
            points.get(..=self.resultant_degree_bound(other)).ok_or(Error::FieldTooSmall)?;
        match self.degree().zip(other.degree()) {
            Some((m, n)) => self.interpolated_resultant(other, [m, n], points),
            None => Ok(Poly::zero(self.ring().base())),
        }
    }

    /// The resultant at these nominal degrees in y. The points must outnumber its degree in x.
    pub(super) fn interpolated_resultant(
        &self,
        other: &Self,
        degrees: [usize; 2],
        points: &[F::Elem],
    ) -> Result<Poly<F>> {
        let field = self.ring().base();
        let mut values = Vec::new();
        // Batches as long as the coefficients keep evaluation fast and memory small.
        let batch = self.coeffs().iter().chain(other.coeffs()).map(Poly::len).fold(16, usize::max);
        for points in points.chunks(batch) {
            let tables = [self, other]
                .map(|poly| Vec::from_iter(poly.coeffs().iter().map(|c| c.eval_many(points))));
            for i in 0..points.len() {
                let at = |table: &Vec<Vec<F::Elem>>| {
                    Poly::new(field, table.iter().map(|c| c[i].clone()))
                };
                let [a, b] = tables.each_ref().map(at);
                values.push(a.resultant_at_degrees(&b, degrees, Poly::resultant)?);
            }
        }
        Poly::interpolate(field, points, &values)
    }
}

impl<F: FiniteField<Elem: Eq + Hash>> Poly<PolyRing<F>> {
    /// The resultant by [`resultant_at_points`](Self::resultant_at_points), with the points taken
    /// from an extension if the field has too few.
    pub fn resultant_by_evaluation(&self, other: &Self, rng: &mut dyn Rng) -> Result<Poly<F>> {
        same_ring(self.ring(), other.ring())?;
        let field = self.ring().base();
        let count = self.resultant_degree_bound(other) + 1;
        if let Some(result) = self.resultant_at_random_points(other, rng) {
            return result;
        }
        let order = usize::try_from(field.order()).expect("the field is small");
        let extension = Extension::of_degree(field, (count - 1).ilog(order) as usize + 1, rng)?;
        let ring = PolyRing::new(extension.clone(), "x");
        let [a, b] =
            [self, other].map(|p| p.map(&ring, |c| c.map(&extension, |c| extension.embed(c))));
        let resultant = a.resultant_at_points(&b, &distinct(&extension, count, rng))?;
        Ok(resultant.map(field, |c| c.coeff(0)))
    }

    /// The resultant from random distinct points; `None` if the field has too few.
    pub(crate) fn resultant_at_random_points(
        &self,
        other: &Self,
        rng: &mut dyn Rng,
    ) -> Option<Result<Poly<F>>> {
        let field = self.ring().base();
        let count = self.resultant_degree_bound(other) + 1;
        (field.order() >= count.into())
            .then(|| self.resultant_at_points(other, &distinct(field, count, rng)))
    }
}

/// `count` distinct random elements. The field must have that many.
fn distinct<F: Field<Elem: Eq + Hash>>(field: &F, count: usize, rng: &mut dyn Rng) -> Vec<F::Elem> {
    let mut seen = HashSet::new();
    let drawn = std::iter::repeat_with(|| field.random(rng));
    drawn.filter(|point| seen.insert(point.clone())).take(count).collect()
}

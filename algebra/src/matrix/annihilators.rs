//! Polynomials at a matrix, and those that vanish there.

use alloc::vec::Vec;

use super::scattered;
use crate::error::same_ring;
use crate::ring::unit_inverse;
use crate::{Field, Matrix, Poly, Result, Ring};

impl<R: Ring> Matrix<R> {
    /// f(A), by Paterson and Stockmeyer's baby steps and giant steps: 2 sqrt(deg f) matrix products.
    pub fn eval_poly(&self, poly: &Poly<R>) -> Result<Self> {
        let ring = &self.ring;
        let n = self.size()?;
        let stride = poly.len().isqrt().max(1);
        same_ring(ring, poly.ring())?;
        let powers =
            core::iter::successors(Some(Self::identity(ring, n)), |power| Some(power * self));
        let babies: Vec<_> = powers.take(stride + 1).collect();
        Ok(poly.coeffs().chunks(stride).rev().fold(Self::zero(ring, n, n), |sum, block| {
            let mut sum = sum * &babies[stride];
            block
                .iter()
                .zip(&babies)
                .for_each(|(c, baby)| ring.add_scaled(&mut sum.entries, c, &baby.entries));
            sum
        }))
    }
}

/// A subspace in echelon form: the first nonzero place of each vector, where it is 1.
type Span<F> = Vec<(usize, Vec<<F as Ring>::Elem>)>;

impl<F: Field> Matrix<F> {
    /// det(x I - A), as the product of what each Krylov sequence adds, in O(n^3). Over Q,
    /// `charpoly_multimodular` is faster for all but the smallest matrices.
    pub fn charpoly(&self) -> Result<Poly<F>> {
        let unit = Self::identity(&self.ring, self.size()?);
        let mut span = Vec::new();
        let parts = (0..self.rows).map(|i| self.extend_by_krylov(unit.row(i), &mut span));
        Ok(parts.fold(Poly::one(&self.ring), |product, part| product * part))
    }

    /// The monic polynomial of least degree that vanishes at A: the lcm of those of enough vectors.
    /// It costs O(n^3) if a few Krylov sequences span the space, and O(n^4) at worst. Over Q,
    /// `minpoly_multimodular` is faster for all but the smallest matrices.
    pub fn minpoly(&self) -> Result<Poly<F>> {
        let field = &self.ring;
        let n = self.size()?;
        // A vector without a pattern spans the most, and unit vectors make sure of the rest.
        let generic = (!F::GROWS).then(|| scattered().take(n).map(|e| field.int(e)).collect());
        let unit = Self::identity(field, n);
        let mut span = Vec::new();
        let mut lcm = Poly::one(field);
        for vector in generic.into_iter().chain((0..n).map(|i| unit.row(i).to_vec())) {
            let is_first = span.is_empty();
            let added = self.extend_by_krylov(&vector, &mut span);
            if is_first {
                lcm = added;
            } else if added.len() > 1 {
                let own = self.extend_by_krylov(&vector, &mut Vec::new());
                lcm = own.over(&own.gcd(&lcm)?) * lcm;
            }
        }
        Ok(lcm)
    }

    /// Adds v, A v, A^2 v, ... to an invariant subspace, and returns the least monic polynomial
    /// that takes v into the subspace as it was.
    fn extend_by_krylov(&self, vector: &[F::Elem], span: &mut Span<F>) -> Poly<F> {
        let field = &self.ring;
        let known = span.len();
        if known == self.rows {
            return Poly::one(field);
        }
        // Each new vector of the span is a polynomial in A applied to v, modulo the old span.
        let mut vector = vector.to_vec();
        let mut poly = vec![field.one()];
        let mut polys: Vec<Vec<F::Elem>> = Vec::new();
        loop {
            for (i, (place, basis)) in span.iter().enumerate() {
                if field.is_zero(&vector[*place]) {
                    continue;
                }
                let factor = field.neg(&vector[*place]);
                field.add_scaled(&mut vector[*place..], &factor, &basis[*place..]);
                if i >= known {
                    field.add_scaled(&mut poly, &factor, &polys[i - known]);
                }
            }
            let Some(place) = vector.iter().position(|e| !field.is_zero(e)) else {
                return Poly::raw(field, poly).monic();
            };
            let scale = unit_inverse(field, &vector[place]);
            let [basis, scaled] = [&vector, &poly]
                .map(|entries| Vec::from_iter(entries.iter().map(|e| field.mul(e, &scale))));
            vector = self.times(&basis);
            span.push((place, basis));
            poly = [&[field.zero()], &scaled[..]].concat();
            polys.push(scaled);
        }
    }
}

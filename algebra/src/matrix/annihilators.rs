//! Polynomials at a matrix, and those that vanish there.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::unit_inverse;
use crate::{Field, Matrix, Poly, Result, Ring};

impl<R: Ring> Matrix<R> {
    /// f(A), by Paterson and Stockmeyer's baby steps and giant steps: 2 sqrt(deg f) matrix products.
    pub fn eval_poly(&self, poly: &Poly<R>) -> Result<Self> {
        let (ring, n, stride) = (&self.ring, self.size()?, poly.len().isqrt().max(1));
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
        let (unit, mut span) = (Self::identity(&self.ring, self.size()?), Vec::new());
        Ok((0..self.rows)
            .fold(Poly::one(&self.ring), |product, i| product * self.spin(unit.row(i), &mut span)))
    }

    /// The monic polynomial of least degree that vanishes at A: the lcm of those of enough vectors.
    /// It costs O(n^3) if a few Krylov sequences span the space, and O(n^4) at worst. Over Q,
    /// `minpoly_multimodular` is faster for all but the smallest matrices.
    pub fn minpoly(&self) -> Result<Poly<F>> {
        let (unit, mut span) = (Self::identity(&self.ring, self.size()?), Vec::new());
        let mut lcm = Poly::one(&self.ring);
        for vector in (0..self.rows).map(|i| unit.row(i)) {
            let is_first = span.is_empty();
            let added = self.spin(vector, &mut span);
            if added.len() > 1 {
                let own = if is_first { added } else { self.spin(vector, &mut Vec::new()) };
                lcm = own.over(&own.gcd(&lcm)?) * lcm;
            }
        }
        Ok(lcm)
    }

    /// Adds v, A v, A^2 v, ... to an invariant subspace, and returns the least monic polynomial
    /// that takes v into the subspace as it was.
    fn spin(&self, vector: &[F::Elem], span: &mut Span<F>) -> Poly<F> {
        let (field, known) = (&self.ring, span.len());
        // Each new vector of the span is a polynomial in A applied to v, modulo the old span.
        let (mut vector, mut poly, mut polys) =
            (vector.to_vec(), Poly::one(field), Vec::<Poly<F>>::new());
        loop {
            for (i, (place, basis)) in span.iter().enumerate() {
                if field.is_zero(&vector[*place]) {
                    continue;
                }
                let factor = field.neg(&vector[*place]);
                field.add_scaled(&mut vector[*place..], &factor, &basis[*place..]);
                if i >= known {
                    poly = poly + polys[i - known].scale(&factor);
                }
            }
            let Some(place) = vector.iter().position(|e| !field.is_zero(e)) else {
                return poly.monic();
            };
            let scale = unit_inverse(field, &vector[place]);
            let basis: Vec<_> = vector.iter().map(|e| field.mul(e, &scale)).collect();
            vector = self.times(&basis);
            span.push((place, basis));
            polys.push(poly.scale(&scale));
            poly = polys[polys.len() - 1].shift_up(1);
        }
    }
}

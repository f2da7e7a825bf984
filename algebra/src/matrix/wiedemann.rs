//! Wiedemann's algorithms, which use a matrix only through its products by vectors.
//!
//! The numbers u A^i v obey a factor of the minimal polynomial. Over a small field it is often a
//! proper one, so what it leaves of v is treated again until nothing is left. With w entries, each
//! algorithm costs O(n (w + n)) operations, and O(n) memory.

use alloc::vec::Vec;

use rand::Rng;

use super::{SparseMatrix, admit, square};
use crate::poly::Recurrence;
use crate::ring::unit_inverse;
use crate::{Error, Field, Poly, Result};

/// An answer that only random vectors can vouch for is wrong with a chance of 2^-CONFIDENCE.
const CONFIDENCE: u64 = 64;

/// The bits of choice that a random element of a field of characteristic 0 is taken to have.
const INFINITE_FIELD_BITS: u64 = 28;

impl<F: Field> SparseMatrix<F> {
    fn size(&self) -> Result<usize> {
        square(self.rows(), self.columns())
    }

    fn random_vector(&self, rng: &mut dyn Rng) -> Vec<F::Elem> {
        (0..self.columns()).map(|_| self.ring().random(rng)).collect()
    }

    fn vanishes(&self, vector: &[F::Elem]) -> bool {
        vector.iter().all(|entry| self.ring().is_zero(entry))
    }

    /// Random vectors to try before believing that a subspace is everything. Each lies in a proper
    /// one with a chance of at most 1 in the characteristic.
    fn trials(&self) -> u64 {
        let bits = self.ring().characteristic().bits().checked_sub(1);
        CONFIDENCE.div_ceil(bits.unwrap_or(INFINITE_FIELD_BITS))
    }

    /// A v, as if zero rows made a wide matrix square.
    fn step(&self, vector: &[F::Elem]) -> Vec<F::Elem> {
        let mut product = self.times(vector);
        product.resize(self.columns(), self.ring().zero());
        product
    }

    /// f(A) v, by Horner's rule.
    fn apply(&self, poly: &Poly<F>, vector: &[F::Elem]) -> Vec<F::Elem> {
        poly.coeffs().iter().rev().fold(vec![self.ring().zero(); vector.len()], |sum, c| {
            let mut sum = self.step(&sum);
            self.ring().add_scaled(&mut sum, c, vector);
            sum
        })
    }

    fn project(&self, u: &[F::Elem], v: Vec<F::Elem>, count: usize) -> Vec<F::Elem> {
        let vectors = core::iter::successors(Some(v), |vector| Some(self.step(vector)));
        vectors.take(count).map(|vector| self.ring().dot(u, &vector)).collect()
    }

    /// The first `count` numbers u A^i v, for a square matrix.
    pub fn krylov_sequence(
        &self,
        u: &[F::Elem],
        v: &[F::Elem],
        count: usize,
    ) -> Result<Vec<F::Elem>> {
        let field = self.ring();
        let n = self.size()?;
        Ok(self.project(&admit(field, n, u)?, admit(field, n, v)?, count))
    }

    /// The least monic f with f(A) v = 0, whose degree must be at most `bound`, and (f / x)(A) v
    /// for the quotient f / x. A takes the latter to -f(0) v.
    fn annihilate(
        &self,
        vector: &[F::Elem],
        bound: usize,
        rng: &mut dyn Rng,
    ) -> Result<(Poly<F>, Vec<F::Elem>)> {
        let field = self.ring();
        let mut poly = Poly::one(field);
        let mut rest = vector.to_vec();
        let mut quotient = vec![field.zero(); vector.len()];
        // A round finishes each irreducible factor at least half the time.
        for _ in 0..2 * CONFIDENCE {
            if self.vanishes(&rest) {
                return Ok((poly, quotient));
            }
            let count = 2 * (bound + 1).saturating_sub(poly.len());
            let terms = self.project(&self.random_vector(rng), rest.clone(), count);
            let factor = Recurrence::guess(field, &terms).poly().clone();
            // With g = g(0) + x h, the quotient of f g by x is g(0) (f / x) + h f.
            let constant = factor.coeff(0);
            let mut next = self.apply(&factor.shift_down(1), &rest);
            let mut left = self.step(&next);
            field.add_scaled(&mut left, &constant, &rest);
            field.add_scaled(&mut next, &constant, &quotient);
            (poly, rest, quotient) = (poly * factor, left, next);
        }
        Err(Error::Unlucky)
    }

    /// The minimal polynomial of a square matrix. It always divides the true one, and is checked on
    /// random vectors, so that it is a proper factor with a chance of about 2^-64 at most.
    pub fn minpoly(&self, rng: &mut dyn Rng) -> Result<Poly<F>> {
        let n = self.size()?;
        let mut poly = Poly::one(self.ring());
        let mut passed = 0;
        while passed < self.trials() && poly.len() <= n {
            let left = self.apply(&poly, &self.random_vector(rng));
            let (factor, _) = self.annihilate(&left, n + 1 - poly.len(), rng)?;
            passed = if factor.len() == 1 { passed + 1 } else { 0 };
            poly = poly * factor;
        }
        Ok(poly)
    }

    /// A solution of A x = b for a square matrix, verified.
    ///
    /// It finds one whenever A is invertible. [`Error::Singular`] proves that A is not, and leaves
    /// open whether the system has solutions.
    pub fn solve(&self, b: &[F::Elem], rng: &mut dyn Rng) -> Result<Vec<F::Elem>> {
        let field = self.ring();
        let n = self.size()?;
        let b = admit(field, n, b)?;
        let (poly, quotient) = self.annihilate(&b, n, rng)?;
        if field.is_zero(&poly.coeff(0)) {
            return Err(Error::Singular);
        }
        let scale = field.neg(&unit_inverse(field, &poly.coeff(0)));
        let x: Vec<_> = quotient.iter().map(|entry| field.mul(entry, &scale)).collect();
        if self.times(&x) == b { Ok(x) } else { Err(Error::Unlucky) }
    }

    /// A nonzero vector that A sends to zero, verified. The matrix may be square or wide.
    ///
    /// [`Error::NoSolution`] says that there is none, wrongly with a chance of 2^-64 at most. The
    /// vector is not uniform in the kernel: to get another, take out a column that it uses.
    pub fn kernel_vector(&self, rng: &mut dyn Rng) -> Result<Vec<F::Elem>> {
        let n = square(self.rows(), self.columns()).or_else(|error| {
            if self.rows() < self.columns() { Ok(self.columns()) } else { Err(error) }
        })?;
        // A factor of the minimal polynomial that x does not divide.
        let mut known = Poly::one(self.ring());
        let mut passed = 0;
        while passed < self.trials() && known.len() <= n {
            let left = self.apply(&known, &self.random_vector(rng));
            let (factor, vector) = self.annihilate(&left, n + 1 - known.len(), rng)?;
            if self.ring().is_zero(&factor.coeff(0)) {
                // The polynomial is the least, so one factor x short of it leaves something.
                let is_verified = !self.vanishes(&vector) && self.vanishes(&self.times(&vector));
                return if is_verified { Ok(vector) } else { Err(Error::Unlucky) };
            }
            (known, passed) = (known * factor, passed + 1);
        }
        Err(Error::NoSolution)
    }
}

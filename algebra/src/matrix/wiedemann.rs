//! Wiedemann's algorithms, which use a square matrix only through its products by vectors.
//!
//! The numbers u A^i v obey a factor of the minimal polynomial. Over a small field it is often a
//! proper one, so what it leaves of v is treated again until nothing is left. With w entries, each
//! algorithm costs O(n (w + n)) operations, and O(n) memory.

use rand::Rng;

use super::SparseMatrix;
use crate::error::same_size;
use crate::poly::Recurrence;
use crate::ring::unit_inverse;
use crate::{Error, Field, Poly, Result};

/// A random vector escapes a proper subspace at least half the time, so this many bits of luck are
/// needed to pass for sure.
const CONFIDENCE: u64 = 40;

impl<F: Field> SparseMatrix<F> {
    fn random_vector(&self, rng: &mut dyn Rng) -> Result<Vec<F::Elem>> {
        same_size(self.rows(), self.columns())?;
        Ok((0..self.rows()).map(|_| self.ring().random(rng)).collect())
    }

    fn is_zero(&self, vector: &[F::Elem]) -> bool {
        vector.iter().all(|entry| self.ring().is_zero(entry))
    }

    /// Random vectors to try before believing that none escapes.
    fn trials(&self) -> u64 {
        let bits = self.ring().characteristic().bits().checked_sub(1).unwrap_or(30);
        CONFIDENCE.div_ceil(bits)
    }

    /// f(A) v, by Horner's rule.
    fn apply(&self, poly: &Poly<F>, vector: &[F::Elem]) -> Result<Vec<F::Elem>> {
        poly.coeffs().iter().rev().try_fold(vec![self.ring().zero(); vector.len()], |sum, c| {
            let mut sum = self.mul_vector(&sum)?;
            self.ring().add_scaled(&mut sum, c, vector);
            Ok(sum)
        })
    }

    /// The first `count` numbers u A^i v.
    pub fn krylov_sequence(
        &self,
        u: &[F::Elem],
        v: &[F::Elem],
        count: usize,
    ) -> Result<Vec<F::Elem>> {
        same_size(self.rows(), u.len()).and(same_size(self.rows(), v.len()))?;
        let mut vector = v.to_vec();
        let term = |_| {
            let next = self.mul_vector(&vector)?;
            Ok(self.ring().dot(u, &std::mem::replace(&mut vector, next)))
        };
        (0..count).map(term).collect()
    }

    /// Extends `known` by the least monic polynomial that takes `vector` to zero. Together they
    /// must divide the minimal polynomial.
    fn annihilate(
        &self,
        mut known: Poly<F>,
        mut vector: Vec<F::Elem>,
        rng: &mut dyn Rng,
    ) -> Result<Poly<F>> {
        while !self.is_zero(&vector) {
            let count = 2 * (self.rows() + 1 - known.len());
            let terms = self.krylov_sequence(&self.random_vector(rng)?, &vector, count)?;
            let factor = Recurrence::guess(self.ring(), &terms).poly().clone();
            vector = self.apply(&factor, &vector)?;
            known = known * factor;
        }
        Ok(known)
    }

    /// The minimal polynomial. It always divides the true one, and is checked on random vectors, so
    /// that it is a proper factor with a chance below about 2^-40.
    pub fn minpoly(&self, rng: &mut dyn Rng) -> Result<Poly<F>> {
        same_size(self.rows(), self.columns())?;
        let (mut poly, mut passed) = (Poly::one(self.ring()), 0);
        while passed < self.trials() && poly.len() <= self.rows() {
            let left = self.apply(&poly, &self.random_vector(rng)?)?;
            passed = if self.is_zero(&left) { passed + 1 } else { 0 };
            poly = self.annihilate(poly, left, rng)?;
        }
        Ok(poly)
    }

    /// The solution of A x = b, verified. It is [`Error::NotAUnit`] if b shows A to be singular.
    pub fn solve(&self, b: &[F::Elem], rng: &mut dyn Rng) -> Result<Vec<F::Elem>> {
        let field = self.ring();
        same_size(self.rows(), self.columns()).and(same_size(self.rows(), b.len()))?;
        let poly = self.annihilate(Poly::one(field), b.to_vec(), rng)?;
        if field.is_zero(&poly.coeff(0)) {
            return Err(Error::NotAUnit);
        }
        let x = self.apply(
            &poly.shift_down(1).scale(&field.neg(&unit_inverse(field, &poly.coeff(0)))),
            b,
        )?;
        if self.mul_vector(&x)? == b { Ok(x) } else { Err(Error::Unlucky) }
    }

    /// A random nonzero vector that A sends to zero, verified. [`Error::NoSolution`] says that A is
    /// invertible, wrongly with a chance below about 2^-40.
    pub fn kernel_vector(&self, rng: &mut dyn Rng) -> Result<Vec<F::Elem>> {
        for _ in 0..self.trials() {
            let start = self.random_vector(rng)?;
            let poly = self.annihilate(Poly::one(self.ring()), start.clone(), rng)?;
            if self.ring().is_zero(&poly.coeff(0)) {
                // The polynomial is the least, so one factor x short of it leaves something.
                let vector = self.apply(&poly.shift_down(1), &start)?;
                let is_verified =
                    !self.is_zero(&vector) && self.is_zero(&self.mul_vector(&vector)?);
                return if is_verified { Ok(vector) } else { Err(Error::Unlucky) };
            }
            if poly.len() > self.rows() {
                break;
            }
        }
        Err(Error::NoSolution)
    }
}

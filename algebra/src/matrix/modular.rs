//! Matrices over Z, by way of their images modulo primes.

use alloc::vec::Vec;

use num_traits::{Signed, Zero};

use crate::error::same_size;
use crate::number::word_primes;
use crate::poly::Lift;
use crate::{BigInt, BigRational, Error, Integers, Matrix, Poly, PrimeField, Result, Ring};

impl Matrix<Integers> {
    /// Hadamard's bound on any minor that takes all the rows: the product of their Euclidean
    /// lengths, rounded down.
    pub fn hadamard_bound(&self) -> BigInt {
        (0..self.rows).map(|i| Integers.dot(self.row(i), self.row(i))).product::<BigInt>().sqrt()
    }

    /// The determinant, from those modulo enough word-size primes, each in O(n^3).
    pub fn determinant_multimodular(&self) -> Result<BigInt> {
        self.size()?;
        let (enough, mut lift) = (self.enough(), Lift::new(1));
        for field in word_primes() {
            if lift.modulus > enough {
                break;
            }
            lift.absorb(&field, &[self.modulo(&field).plu().determinant()]);
        }
        Ok(lift.values.remove(0))
    }

    /// Cramer's rule: the determinant d of a square matrix, and the numerators d x of the solution
    /// of A x = b, from their images modulo primes; or [`Error::Singular`].
    pub fn cramer(&self, b: &[BigInt]) -> Result<(BigInt, Vec<BigInt>)> {
        let n = self.size()?;
        same_size(n, b.len())?;
        // The determinant and the numerators are all minors of A with b beside it.
        let system =
            Self::from_fn(&Integers, n, n + 1, |i, j| self.get(i, j).unwrap_or(&b[i]).clone());
        let (enough, mut lift) = (system.enough(), Lift::new(n + 1));
        let (most_divisors, mut divisors) = (self.hadamard_bound(), BigInt::from(1));
        for field in word_primes() {
            if lift.modulus > enough || divisors > most_divisors {
                break;
            }
            let plu = self.modulo(&field).plu();
            let determinant = plu.determinant();
            if determinant == 0 {
                // A prime that divides the determinant gives no solution.
                divisors *= field.modulus();
                continue;
            }
            let x = plu.solve(&b.iter().map(|b| field.integer(b)).collect::<Vec<_>>())?;
            let minors = x.iter().map(|x| field.mul(x, &determinant)).chain([determinant]);
            lift.absorb(&field, &minors.collect::<Vec<_>>());
        }
        let determinant = lift.values.pop().filter(|d| !d.is_zero()).ok_or(Error::Singular)?;
        Ok((determinant, lift.values))
    }

    /// The solution of A x = b over Q, by [`cramer`](Self::cramer).
    pub fn solve_multimodular(&self, b: &[BigInt]) -> Result<Vec<BigRational>> {
        let (determinant, numerators) = self.cramer(b)?;
        Ok(numerators.into_iter().map(|n| BigRational::new(n, determinant.clone())).collect())
    }

    /// det(x I - A), from its images modulo enough word-size primes, each in O(n^3).
    pub fn charpoly_multimodular(&self) -> Result<Poly<Integers>> {
        let n = self.size()?;
        // A coefficient is a sum of principal minors, and each of those has Hadamard's bound.
        let length = |i| Integers.dot(self.row(i), self.row(i)).sqrt() + 2u8;
        let (enough, mut lift) = ((0..n).map(length).product::<BigInt>() * 2u8, Lift::new(n + 1));
        for field in word_primes() {
            if lift.modulus > enough {
                break;
            }
            lift.absorb(&field, self.modulo(&field).charpoly()?.coeffs());
        }
        Ok(Poly::raw(&Integers, lift.values))
    }

    /// The minimal polynomial, from its images modulo word-size primes. The result is certain.
    pub fn minpoly_multimodular(&self) -> Result<Poly<Integers>> {
        let row_sum = |i| self.row(i).iter().map(Signed::abs).sum::<BigInt>();
        let norm = (0..self.size()?).map(row_sum).max().unwrap_or_default();
        let mut lift = Lift::new(0);
        for field in word_primes() {
            // An image has at most the true degree, and less only at a few primes.
            let image = self.modulo(&field).minpoly()?;
            if image.len() > self.rows {
                return self.charpoly_multimodular();
            }
            if image.len() > lift.values.len() {
                lift = Lift::new(image.len());
            }
            if image.len() == lift.values.len() {
                lift.absorb(&field, image.coeffs());
                // The modulus divides each entry of f(A). Once it exceeds their bound, they are 0.
                let bound =
                    lift.values.iter().rev().fold(BigInt::ZERO, |sum, c| sum * &norm + c.abs());
                if lift.modulus > bound {
                    break;
                }
            }
        }
        Ok(Poly::raw(&Integers, lift.values))
    }

    /// A signed minor needs a modulus above twice its bound.
    fn enough(&self) -> BigInt {
        self.hadamard_bound() * 2u8
    }

    fn modulo(&self, field: &PrimeField) -> Matrix<PrimeField> {
        self.map(field, |entry| field.integer(entry))
    }
}

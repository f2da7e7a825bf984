//! Matrices over Z, by way of their images modulo primes.

use alloc::vec::Vec;

use num_traits::{One, Signed, Zero};

use super::dixon::limb_primes;
use super::scattered;
use crate::error::same_size;
use crate::number::{gcd, word_primes};
use crate::poly::Lift;
use crate::{BigInt, BigRational, Error, Integers, Matrix, Poly, PrimeField, Result, Ring};

/// The rows from which a divisor of the determinant saves more primes than it costs to find.
const DIVISOR_CUTOFF: usize = 32;

impl Matrix<Integers> {
    /// Hadamard's bound on any minor that takes all the rows: the product of their Euclidean
    /// lengths, rounded down.
    pub fn hadamard_bound(&self) -> BigInt {
        (0..self.rows).map(|i| Integers.dot(self.row(i), self.row(i))).product::<BigInt>().sqrt()
    }

    /// The determinant, from those modulo enough word-size primes, each in O(n^3). For a large
    /// matrix few are enough, since most of it is the denominator of a linear system's solution.
    pub fn determinant_multimodular(&self) -> Result<BigInt> {
        let is_large = self.size()? >= DIVISOR_CUTOFF;
        let divisor = if is_large { self.determinant_divisor() } else { BigInt::one() };
        let Some(enough) = self.enough().checked_div(&divisor) else { return Ok(BigInt::ZERO) };
        let mut quotient = Lift::new(1);
        for field in word_primes() {
            if quotient.modulus > enough {
                break;
            }
            if let Some(scale) = field.inv(&field.integer(&divisor)) {
                let determinant = self.modulo(&field).plu().determinant();
                quotient.absorb(&field, &[field.mul(&determinant, &scale)]);
            }
        }
        Ok(quotient.values.remove(0) * divisor)
    }

    /// A divisor of the determinant, which is 0 only if that is. It is usually nearly all of it.
    fn determinant_divisor(&self) -> BigInt {
        let plu = self.modulo(&limb_primes().next().expect("there are primes")).plu();
        if let Some(&free) = plu.free_columns().first() {
            let is_singular = self.coordinates(&plu, &[free]).is_some();
            return u8::from(!is_singular).into();
        }
        let target = scattered().take(self.rows).map(BigInt::from).collect();
        let solution = self.lift_solutions(&plu, vec![target]);
        let numerators = solution.numerators.iter().flatten();
        let common = numerators.fold(solution.denominator.clone(), |common, n| gcd(&common, n));
        solution.denominator / common
    }

    /// Cramer's rule: the determinant d of a square matrix, and the numerators d x of the solution
    /// of A x = b, from their images modulo primes; or [`Error::Singular`].
    pub fn cramer(&self, b: &[BigInt]) -> Result<(BigInt, Vec<BigInt>)> {
        let n = self.size()?;
        same_size(n, b.len())?;
        // The determinant and the numerators are all minors of A with b beside it.
        let system =
            Self::from_fn(&Integers, n, n + 1, |i, j| self.get(i, j).unwrap_or(&b[i]).clone());
        let enough = system.enough();
        let mut lift = Lift::new(n + 1);
        let most_divisors = self.hadamard_bound();
        let mut divisors = BigInt::one();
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
        Ok(crate::ring::fractions(numerators, &determinant))
    }

    /// det(x I - A), from its images modulo enough word-size primes, each in O(n^3).
    pub fn charpoly_multimodular(&self) -> Result<Poly<Integers>> {
        let n = self.size()?;
        // A coefficient is a sum of principal minors, and each of those has Hadamard's bound.
        let length = |i| Integers.dot(self.row(i), self.row(i)).sqrt() + 2u8;
        let enough = (0..n).map(length).product::<BigInt>() * 2u8;
        let mut lift = Lift::new(n + 1);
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

    pub(super) fn modulo(&self, field: &PrimeField) -> Matrix<PrimeField> {
        self.map(field, |entry| field.integer(entry))
    }
}

//! Matrices over Z, by way of their images modulo primes.

use num_traits::Zero;

use crate::number::word_primes;
use crate::poly::Lift;
use crate::{BigInt, BigRational, Error, Integers, Matrix, PrimeField, Result, Ring};

impl Matrix<Integers> {
    /// Hadamard's bound on any minor that takes all the rows: the product of their Euclidean
    /// lengths, rounded down.
    pub fn hadamard_bound(&self) -> BigInt {
        (0..self.rows).map(|i| Integers.dot(self.row(i), self.row(i))).product::<BigInt>().sqrt()
    }

    /// The determinant, from those modulo enough word-size primes.
    pub fn determinant_multimodular(&self) -> Result<BigInt> {
        self.size()?;
        Ok(self.lift(1, |image| Some(vec![image.plu().determinant()])).remove(0))
    }

    /// Cramer's rule: the determinant d of a square matrix, and the numerators d x of the solution
    /// of A x = b. A singular matrix gives [`Error::NotAUnit`].
    pub fn cramer(&self, b: &[BigInt]) -> Result<(BigInt, Vec<BigInt>)> {
        let system = self.beside(&Self::from_column(&Integers, b))?;
        let determinant = Some(self.determinant_multimodular()?)
            .filter(|d| !d.is_zero())
            .ok_or(Error::NotAUnit)?;
        // A prime that divides the determinant gives no solution.
        let numerators = system.lift(self.rows, |image| {
            let (field, plu) = (&image.ring, image.plu());
            let scale = Some(plu.determinant()).filter(|&d| d != 0)?;
            Some(plu.reduced().column(self.rows).iter().map(|x| field.mul(x, &scale)).collect())
        });
        Ok((determinant, numerators))
    }

    /// The solution of A x = b over Q, by [`cramer`](Self::cramer).
    pub fn solve_multimodular(&self, b: &[BigInt]) -> Result<Vec<BigRational>> {
        let (determinant, numerators) = self.cramer(b)?;
        Ok(numerators.into_iter().map(|n| BigRational::new(n, determinant.clone())).collect())
    }

    /// Some minors, from their images. A signed value needs a modulus above twice the bound.
    fn lift(
        &self,
        len: usize,
        images: impl Fn(&Matrix<PrimeField>) -> Option<Vec<u64>>,
    ) -> Vec<BigInt> {
        let (enough, mut lift) = (self.hadamard_bound() * 2u8, Lift::new(len));
        for field in word_primes() {
            if lift.modulus > enough {
                break;
            }
            if let Some(images) = images(&self.map(&field, |entry| field.integer(entry))) {
                lift.absorb(&field, &images);
            }
        }
        lift.values
    }
}

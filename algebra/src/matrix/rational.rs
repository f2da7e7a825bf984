//! Matrices over Q, by way of Z, where images modulo primes spare the gcds and the growth of
//! fractions. From about six rows on, these beat the methods for any field.

use alloc::vec::Vec;

use crate::error::same_size;
use crate::ring::{clear_denominators, powers};
use crate::{BigInt, BigRational, Integers, Matrix, Poly, Rationals, Result};

impl Matrix<Rationals> {
    /// Each row times its common denominator, and those denominators.
    fn clear_rows(&self) -> (Matrix<Integers>, Vec<BigInt>) {
        let (rows, denominators): (Vec<_>, _) =
            (0..self.rows).map(|i| clear_denominators(self.row(i))).unzip();
        (self.with_integers(rows.into_iter().flatten().collect()), denominators)
    }

    fn with_integers(&self, entries: Vec<BigInt>) -> Matrix<Integers> {
        Matrix { ring: Integers, rows: self.rows, columns: self.columns, entries }
    }

    /// The determinant, from that over Z of the rows without their denominators.
    pub fn determinant_multimodular(&self) -> Result<BigRational> {
        let (whole, denominators) = self.clear_rows();
        Ok(BigRational::new(whole.determinant_multimodular()?, denominators.iter().product()))
    }

    /// The solution of A x = b for a square matrix, by [`cramer`](Matrix::cramer); or
    /// [`Error::Singular`](crate::Error::Singular).
    pub fn solve_multimodular(&self, b: &[BigRational]) -> Result<Vec<BigRational>> {
        same_size(self.size()?, b.len())?;
        let ((whole, denominators), (b, common)) = (self.clear_rows(), clear_denominators(b));
        let b: Vec<_> = b.iter().zip(denominators).map(|(b, factor)| b * factor).collect();
        Ok(whole.solve_multimodular(&b)?.into_iter().map(|x| x / &common).collect())
    }

    /// det(x I - A), from that over Z of a multiple of A.
    pub fn charpoly_multimodular(&self) -> Result<Poly<Rationals>> {
        self.through_multiple(|whole| whole.charpoly_multimodular())
    }

    /// The minimal polynomial, from that over Z of a multiple of A.
    pub fn minpoly_multimodular(&self) -> Result<Poly<Rationals>> {
        self.through_multiple(|whole| whole.minpoly_multimodular())
    }

    /// The roots for d A are d times as large.
    fn through_multiple(
        &self,
        poly_of: impl Fn(Matrix<Integers>) -> Result<Poly<Integers>>,
    ) -> Result<Poly<Rationals>> {
        let (entries, common) = clear_denominators(&self.entries);
        let poly = poly_of(self.with_integers(entries))?;
        let terms = poly.coeffs().iter().rev().zip(powers(&Integers, &common));
        let reversed = terms.map(|(c, power)| BigRational::new(c.clone(), power)).collect();
        Ok(Poly::raw(&Rationals, reversed).reverse(poly.len()))
    }
}

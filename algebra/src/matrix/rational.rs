//! Matrices over Q, by way of Z, where images modulo primes spare the gcds and the growth of
//! fractions. From about six rows on, these beat the methods for any field.

use alloc::vec::Vec;

use num_traits::One;

use super::dixon::Echelon;
use crate::error::same_size;
use crate::ring::{clear_denominators, fractions, powers};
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

    /// The reduced row echelon form by Dixon's lifting: one elimination modulo a prime, and then for
    /// each column without a pivot, O(n^2) for each 28 bits of its numerators. The result is certain.
    pub fn echelon_form_dixon(&self) -> Self {
        let Echelon { pivots, free, columns } = self.clear_rows().0.echelon_dixon();
        let mut echelon = Self::zero(&Rationals, self.rows, self.columns);
        for (i, &pivot) in pivots.iter().enumerate() {
            echelon.set(i, pivot, BigRational::one());
        }
        for (&j, numerators) in free.iter().zip(columns.numerators) {
            for (i, entry) in fractions(numerators, &columns.denominator).into_iter().enumerate() {
                echelon.set(i, j, entry);
            }
        }
        echelon
    }

    /// The determinant, from that over Z of the rows without their denominators.
    pub fn determinant_multimodular(&self) -> Result<BigRational> {
        let (whole, denominators) = self.clear_rows();
        Ok(BigRational::new(whole.determinant_multimodular()?, denominators.iter().product()))
    }

    /// The solution of A x = b for a square matrix, by [`cramer`](Matrix::cramer); or
    /// [`Error::Singular`](crate::Error::Singular). For a large one, `solve` is faster.
    pub fn solve_multimodular(&self, b: &[BigRational]) -> Result<Vec<BigRational>> {
        same_size(self.size()?, b.len())?;
        let (whole, denominators) = self.clear_rows();
        let (b, common) = clear_denominators(b);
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

//! Determinants that stay inside the ring.

use crate::ring::{exact_quotient, signed};
use crate::{Domain, Matrix, Poly, Result, Ring};

impl<R: Domain> Matrix<R> {
    /// The determinant by Bareiss's elimination, in O(n^3). Every entry on the way is a minor.
    pub fn determinant_bareiss(&self) -> Result<R::Elem> {
        let ring = &self.ring;
        let n = self.size()?;
        let mut work = self.clone();
        let mut previous = ring.one();
        let mut swaps = 0usize;
        for k in 0..n {
            let Some(found) = (k..n).find(|&i| !ring.is_zero(&work[(i, k)])) else {
                return Ok(ring.zero());
            };
            work.swap_rows(k, found);
            swaps += usize::from(found != k);
            for (i, j) in (k + 1..n).flat_map(|i| (k + 1..n).map(move |j| (i, j))) {
                let minor = ring.sub(
                    &ring.mul(&work[(k, k)], &work[(i, j)]),
                    &ring.mul(&work[(i, k)], &work[(k, j)]),
                );
                work.row_mut(i)[j] = exact_quotient(ring, &minor, &previous);
            }
            previous = work[(k, k)].clone();
        }
        Ok(signed(ring, previous, swaps))
    }
}

impl<R: Ring> Matrix<R> {
    /// det(x I - A) by Berkowitz's algorithm, in O(n^4) and without any division.
    pub fn charpoly_berkowitz(&self) -> Result<Poly<R>> {
        let ring = &self.ring;
        // The polynomial of each leading block in turn, highest power first.
        let mut coeffs = vec![ring.one()];
        for k in 0..self.size()? {
            let mut column = self.column(k);
            column.truncate(k);
            let mut series = vec![ring.one(), ring.neg(&self[(k, k)])];
            for _ in 0..k {
                series.push(ring.neg(&ring.dot(self.row(k), &column)));
                column = (0..k).map(|i| ring.dot(self.row(i), &column)).collect();
            }
            coeffs = ring.convolve(&coeffs, &series);
            coeffs.truncate(k + 2);
        }
        coeffs.reverse();
        Ok(Poly::raw(ring, coeffs))
    }

    /// The determinant over any ring, from [`charpoly_berkowitz`](Self::charpoly_berkowitz).
    pub fn determinant_berkowitz(&self) -> Result<R::Elem> {
        Ok(signed(&self.ring, self.charpoly_berkowitz()?.coeff(0), self.rows))
    }
}

//! Resultants in y modulo a power of x.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::{signed, unit_inverse};
use crate::{Field, Poly, PolyRing, QuotientRing, Result, Ring};

impl<F: Field> Poly<PolyRing<F>> {
    /// The resultant in y modulo x^precision, at a cost that does not depend on its degree in x.
    ///
    /// It runs Euclid's algorithm on truncated series, in O(n^2 M(precision)). If a leading
    /// coefficient vanishes at x = 0 when a degree of m is left, the rest is a determinant, in
    /// O(m^3 M(precision)).
    pub fn resultant_truncated(&self, other: &Self, precision: usize) -> Result<Poly<F>> {
        same_ring(self.ring(), other.ring())?;
        let field = self.ring().base();
        let Some((m, n)) = self.degree().zip(other.degree()).filter(|_| precision > 0) else {
            return Ok(Poly::zero(field));
        };
        // The resultant has no term beyond this, so a greater precision would only cost more.
        let [a_len, b_len] =
            [self, other].map(|f| f.coeffs().iter().fold(1, |n, c| n.max(c.len())));
        let precision = precision.min(n * (a_len - 1) + m * (b_len - 1) + 1);
        let series = QuotientRing::of_series(field, precision)?;
        let [a, b] = [self, other].map(|f| f.map(&series, |c| c.truncate(precision)));
        a.resultant_at_degrees(&b, [m, n], by_euclid)
    }
}

/// By Res(A, B) = (-1)^(deg A deg B) lc(B)^(deg A - deg R) Res(B, R), while lc(B) is a unit.
fn by_euclid<F: Field>(a: &Poly<QuotientRing<F>>, b: &Poly<QuotientRing<F>>) -> Result<Poly<F>> {
    let ring = a.ring();
    let mut a = a.clone();
    let mut b = b.clone();
    let mut factor = ring.one();
    let has_unit_lead = |f: &Poly<QuotientRing<F>>| !ring.base().is_zero(&f.leading().coeff(0));
    while let Some((m, n)) = a.degree().zip(b.degree()) {
        if m == 0 || n == 0 {
            let power = if m == 0 {
                ring.pow(&a.leading(), n as u64)
            } else {
                ring.pow(&b.leading(), m as u64)
            };
            return Ok(ring.mul(&factor, &power));
        }
        if has_unit_lead(&b) && m >= n {
            a = a.rem(&b)?;
            let drop = m + 1 - a.len().max(1);
            factor = ring.mul(&factor, &ring.pow(&b.leading(), drop as u64));
        } else if !has_unit_lead(&a) || m > n {
            return Ok(ring.mul(&factor, &by_elimination(&a, &b)?));
        }
        factor = signed(ring, factor, m & n);
        core::mem::swap(&mut a, &mut b);
    }
    Ok(ring.zero())
}

/// The determinant of Sylvester's matrix. Each pivot is an entry of its column with the fewest
/// factors x. It divides the others, so no precision is lost.
fn by_elimination<F: Field>(
    a: &Poly<QuotientRing<F>>,
    b: &Poly<QuotientRing<F>>,
) -> Result<Poly<F>> {
    let ring = a.ring();
    let matrix = a.sylvester(b)?;
    let mut rows: Vec<_> = (0..matrix.rows()).map(|i| matrix.row(i).to_vec()).collect();
    let valuation = |f: &Poly<F>| f.coeffs().iter().position(|c| !ring.base().is_zero(c));
    let mut determinant = ring.one();
    for column in 0..matrix.columns() {
        let candidates =
            rows.iter().enumerate().filter_map(|(i, row)| Some((valuation(&row[column])?, i)));
        let Some((shift, index)) = candidates.min() else { return Ok(ring.zero()) };
        let pivot = rows.remove(index);
        determinant = signed(ring, ring.mul(&determinant, &pivot[column]), index);
        let scale = ring.neg(&unit_inverse(ring, &pivot[column].shift_down(shift)));
        for row in &mut rows {
            let factor = ring.mul(&row[column].shift_down(shift), &scale);
            ring.add_scaled(&mut row[column..], &factor, &pivot[column..]);
        }
    }
    Ok(determinant)
}

//! Resultants and discriminants.
//!
//! Res(A, B) is the determinant of Sylvester's matrix with the rows of A on top. It is 0 if either
//! polynomial is zero, and 1 for two other constants.

#[cfg(feature = "std")]
mod bivariate;
#[cfg(feature = "std")]
mod modular;
mod subresultant;
mod truncated;

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::poly::HALF_GCD_CUTOFF;
use crate::ring::{exact_quotient, signed};
use crate::{Domain, Error, Field, Matrix, Poly, Result, Ring};

impl<R: Ring> Poly<R> {
    /// Sylvester's matrix: deg B shifts of A, then deg A shifts of B, highest power first.
    pub fn sylvester(&self, other: &Self) -> Result<Matrix<R>> {
        same_ring(self.ring(), other.ring())?;
        let (m, n) = self.degree().zip(other.degree()).ok_or(Error::ZeroPolynomial)?;
        Ok(Matrix::from_fn(self.ring(), m + n, m + n, |i, j| {
            let (poly, last) = if i < n { (self, m + i) } else { (other, i) };
            poly.coeff(last.wrapping_sub(j))
        }))
    }

    /// The resultant as the determinant of [`sylvester`](Self::sylvester), over any ring, in O(n^4).
    /// It is 0 if either polynomial is zero, and 1 for two other constants.
    pub fn resultant_sylvester(&self, other: &Self) -> Result<R::Elem> {
        match self.sylvester(other) {
            Err(Error::ZeroPolynomial) => Ok(self.ring().zero()),
            matrix => matrix?.determinant_berkowitz(),
        }
    }

    /// The resultant at the nominal degrees m and n, from `resultant` at the true ones. These
    /// differ where evaluation or reduction has taken a leading coefficient to zero.
    pub(crate) fn resultant_at_degrees(
        &self,
        other: &Self,
        [m, n]: [usize; 2],
        resultant: impl FnOnce(&Self, &Self) -> Result<R::Elem>,
    ) -> Result<R::Elem> {
        let ring = self.ring();
        let power = |c: R::Elem, exponent: usize| ring.pow(&c, exponent as u64);
        let factor = match (m + 1 - self.len(), n + 1 - other.len()) {
            _ if m == 0 => return Ok(power(self.coeff(0), n)),
            _ if n == 0 => return Ok(power(other.coeff(0), m)),
            (0, drop) => power(self.leading(), drop),
            (drop, 0) => signed(ring, power(other.leading(), drop), drop & n),
            _ => return Ok(ring.zero()),
        };
        Ok(ring.mul(&factor, &resultant(self, other)?))
    }
}

impl<R: Domain> Poly<R> {
    /// The discriminant, from any way to take a resultant.
    pub(crate) fn discriminant_by(
        &self,
        resultant: impl FnOnce(&Self, &Self) -> Result<R::Elem>,
    ) -> Result<R::Elem> {
        let ring = self.ring();
        let n = self.degree().ok_or(Error::ZeroPolynomial)?;
        if n == 0 {
            return Ok(ring.zero());
        }
        let value = self.resultant_at_degrees(&self.derivative(), [n, n - 1], resultant)?;
        Ok(signed(ring, exact_quotient(ring, &value, &self.leading()), n / 2))
    }
}

impl<F: Field> Poly<F> {
    /// The resultant: the determinant of [`sylvester`](Self::sylvester), which is zero exactly if
    /// there is a common root. Over Q, [`resultant_rational`](Poly::resultant_rational) is faster.
    pub fn resultant(&self, other: &Self) -> Result<F::Elem> {
        if F::GROWS {
            self.resultant_subresultant(other)
        } else if self.len().min(other.len()) / 8 <= HALF_GCD_CUTOFF {
            self.resultant_euclid(other)
        } else {
            self.resultant_half_gcd(other, HALF_GCD_CUTOFF)
        }
    }

    /// The resultant by Euclid's algorithm, in O(n^2).
    pub fn resultant_euclid(&self, other: &Self) -> Result<F::Elem> {
        same_ring(self.ring(), other.ring())?;
        let mut a = self.clone();
        let mut b = other.clone();
        let mut remainders = Vec::from_iter(a.degree().map(|degree| (degree, a.leading())));
        while let Some(degree) = b.degree().filter(|_| !a.is_zero()) {
            remainders.push((degree, b.leading()));
            let rest = a.rem(&b)?;
            (a, b) = (b, rest);
        }
        Ok(from_remainders(self.ring(), &remainders))
    }

    /// The resultant by [`half_gcd`](Self::half_gcd), in O(M(n) log n). The quotients alone give
    /// each remainder's degree and leading coefficient.
    pub fn resultant_half_gcd(&self, other: &Self, cutoff: usize) -> Result<F::Elem> {
        same_ring(self.ring(), other.ring())?;
        let field = self.ring();
        let Some((m, n)) = self.degree().zip(other.degree()) else { return Ok(field.zero()) };
        if m < n {
            return Ok(signed(field, other.resultant_half_gcd(self, cutoff)?, m & n));
        }
        let mut remainders = vec![(m, self.leading())];
        for quotient in self.half_gcd(other, m, cutoff)?.quotients() {
            let (degree, leading) = &remainders[remainders.len() - 1];
            let next = exact_quotient(field, leading, &quotient.leading());
            remainders.push((degree + 1 - quotient.len(), next));
        }
        Ok(from_remainders(field, &remainders))
    }

    /// The monic gcd as the last nonzero row of the echelon form of [`sylvester`](Self::sylvester),
    /// in O(n^3). The rows span the multiples of the gcd below degree deg A + deg B.
    pub fn gcd_sylvester(&self, other: &Self) -> Result<Self> {
        same_ring(self.ring(), other.ring())?;
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).monic());
        }
        let echelon = self.sylvester(other)?.echelon_form();
        let as_poly = |i| self.with(echelon.row(i).iter().rev().cloned().collect());
        let last = (0..echelon.rows()).rev().map(as_poly).find(|row| !row.is_zero());
        Ok(last.unwrap_or_else(|| Self::one(self.ring())))
    }

    /// The resultant r, and the cofactors `[s, t]` with r = s A + t B, deg s < deg B and
    /// deg t < deg A. They are zero if r is. One polynomial at least must not be constant.
    pub fn resultant_cofactors(&self, other: &Self) -> Result<(F::Elem, [Self; 2])> {
        if self.len().max(other.len()) < 2 {
            return Err(Error::Invalid("two constants have no cofactors; give a positive degree"));
        }
        let resultant = self.resultant(other)?;
        let [_, s, t] = self.xgcd(other)?;
        let cofactors = [s.scale(&resultant), t.scale(&resultant)];
        Ok((resultant, cofactors))
    }

    /// (-1)^(n (n - 1) / 2) Res(A, A') / lc(A), with A' taken at degree n - 1 even where the
    /// characteristic divides n. That of a constant is 0.
    pub fn discriminant(&self) -> Result<F::Elem> {
        self.discriminant_by(Self::resultant)
    }
}

/// The resultant from the degree and the leading coefficient of A, B and each nonzero remainder,
/// by Res(A, B) = (-1)^(deg A deg B) lc(B)^(deg A - deg R) Res(B, R).
fn from_remainders<F: Field>(field: &F, remainders: &[(usize, F::Elem)]) -> F::Elem {
    let [.., (before, _), (0, last)] = remainders else { return field.zero() };
    remainders.array_windows().fold(field.pow(last, *before as u64), |product, triple| {
        let [(m, _), (n, leading), (rest, _)] = triple;
        let factor = field.pow(leading, (m - rest) as u64);
        signed(field, field.mul(&product, &factor), m & n)
    })
}

//! Greatest common divisors over a field, and rational reconstruction.

use super::half_gcd::{HALF_GCD_CUTOFF, Transition};
use crate::error::same_ring;
use crate::packed::BitPoly;
use crate::ring::unit_inverse;
use crate::{Error, Field, Poly, Result};

/// Over GF(2), the lengths at which Euclid's algorithm on packed bits is the fastest.
const PACKED_LENGTHS: core::ops::Range<usize> = 16..1 << 18;

impl<F: Field> Poly<F> {
    /// The monic gcd. That of two zeros is zero.
    pub fn gcd(&self, other: &Self) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        if PACKED_LENGTHS.contains(&self.len().max(other.len()))
            && let Some(a) = BitPoly::pack(&self.ring, &self.coeffs)
            && let Some(b) = BitPoly::pack(&self.ring, &other.coeffs)
        {
            return Ok(a.gcd(&b).to_poly(&self.ring));
        }
        match self.ring.poly_gcd(self, other) {
            Some(gcd) => Ok(gcd),
            None if F::GROWS => self.gcd_classical(other),
            None => self.gcd_fast(other, HALF_GCD_CUTOFF),
        }
    }

    /// The monic gcd by Euclid's algorithm, in O(n^2).
    pub fn gcd_classical(&self, other: &Self) -> Result<Self> {
        self.gcd_fast(other, usize::MAX)
    }

    /// The monic gcd by [`half_gcd`](Self::half_gcd), in O(M(n) log n).
    pub fn gcd_fast(&self, other: &Self, cutoff: usize) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        let [mut a, mut b] = [self, other].map(Self::clone);
        while !b.is_zero() {
            // Monic remainders keep fractions small.
            let rest = a.rem(&b)?;
            a = b;
            b = if F::GROWS { rest.monic() } else { rest };
            if b.len() / 8 > cutoff {
                [a, b] = Transition::of(&a, &b, a.len() / 2, cutoff).apply(&a, &b);
            }
        }
        Ok(a.monic())
    }

    /// `[g, s, t]` with g = s a + t b for the monic gcd g, and cofactors of least degree.
    pub fn xgcd(&self, other: &Self) -> Result<[Self; 3]> {
        same_ring(&self.ring, &other.ring)?;
        match self.ring.poly_xgcd(self, other) {
            Some(row) => Ok(row),
            None if F::GROWS => self.xgcd_classical(other),
            None => self.xgcd_fast(other, HALF_GCD_CUTOFF),
        }
    }

    /// [`xgcd`](Self::xgcd) by Euclid's algorithm with monic remainders, in O(n^2).
    pub fn xgcd_classical(&self, other: &Self) -> Result<[Self; 3]> {
        same_ring(&self.ring, &other.ring)?;
        let [one, zero] = [Self::one(&self.ring), Self::zero(&self.ring)];
        let mut upper = [self.clone(), one.clone(), zero.clone()];
        let mut lower = [other.clone(), zero, one];
        while !lower[0].is_zero() {
            let quotient = upper[0].div_rem(&lower[0])?.0;
            upper = Self::normalized([0, 1, 2].map(|i| &upper[i] - &quotient * &lower[i]));
            core::mem::swap(&mut upper, &mut lower);
        }
        Ok(Self::normalized(upper))
    }

    /// [`xgcd`](Self::xgcd) by [`half_gcd`](Self::half_gcd), in O(M(n) log n).
    pub fn xgcd_fast(&self, other: &Self, cutoff: usize) -> Result<[Self; 3]> {
        if self.len() < other.len() {
            return other.xgcd_fast(self, cutoff).map(|[g, s, t]| [g, t, s]);
        }
        let [s, t] =
            self.half_gcd(other, self.len().saturating_sub(1), cutoff)?.matrix()[0].clone();
        Ok(Self::normalized([&s * self + &t * other, s, t]))
    }

    /// The row scaled so that its first entry is monic.
    fn normalized(row: [Self; 3]) -> [Self; 3] {
        match row[0].inverse_of_leading() {
            Ok(scale) => row.map(|entry| entry.scale(&scale)),
            Err(_) => row,
        }
    }

    /// The inverse modulo a polynomial.
    pub fn inverse_mod(&self, modulus: &Self) -> Result<Self> {
        let [g, s, _] = self.rem(modulus)?.xgcd(modulus)?;
        if g.degree() == Some(0) { Ok(s) } else { Err(Error::NotAUnit) }
    }

    /// The fraction (N, D) congruent to this, with deg N <= `numerator_degree` and
    /// deg D < deg modulus - `numerator_degree`. D is prime to the modulus, and has D(0) = 1 or else
    /// is monic. Modulo x^n this is the Padé approximant. It costs O(M(n) log n).
    pub fn rational_reconstruction(
        &self,
        modulus: &Self,
        numerator_degree: usize,
    ) -> Result<(Self, Self)> {
        let residue = self.rem(modulus)?;
        let drop = (modulus.len() - 1).checked_sub(numerator_degree.saturating_add(1));
        let drop =
            drop.ok_or(Error::Invalid("the numerator's degree must be below the modulus's"))?;
        let [s, denominator] = Transition::best(modulus, &residue, drop).matrix()[1].clone();
        let numerator = s * modulus + &denominator * residue;
        if numerator.gcd(&denominator)?.len() > 1 {
            return Err(Error::NoSolution);
        }
        let constant = self.ring.inv(&denominator.coeff(0));
        let scale = constant.unwrap_or_else(|| unit_inverse(&self.ring, &denominator.leading()));
        Ok((numerator.scale(&scale), denominator.scale(&scale)))
    }
}

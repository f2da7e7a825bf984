//! The subresultant sequence: Euclid's algorithm without fractions, and without blow-up.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::{exact_quotient, signed};
use crate::{Domain, Poly, Result};

impl<R: Domain> Poly<R> {
    /// The nonzero members of the subresultant remainder sequence, from the two polynomials with
    /// the higher degree first. The last is a gcd up to a factor in the ring. It takes O(n^2)
    /// operations on elements no larger than minors of Sylvester's matrix.
    pub fn subresultants(&self, other: &Self) -> Result<Vec<Self>> {
        let mut sequence = Vec::new();
        self.visit_sequence(other, |member| sequence.push(member.clone()))?;
        Ok(sequence)
    }

    /// The resultant by [`subresultants`](Self::subresultants), over any domain.
    pub fn resultant_subresultant(&self, other: &Self) -> Result<R::Elem> {
        self.visit_sequence(other, |_| ())
    }

    /// The discriminant by [`subresultants`](Self::subresultants), over any domain.
    pub fn discriminant_subresultant(&self) -> Result<R::Elem> {
        self.discriminant_by(Self::resultant_subresultant)
    }

    /// Visits each member, and returns the resultant.
    fn visit_sequence(&self, other: &Self, mut visit: impl FnMut(&Self)) -> Result<R::Elem> {
        same_ring(self.ring(), other.ring())?;
        let ring = self.ring();
        let mut a = self.clone();
        let mut b = other.clone();
        // Each exchange of a and b multiplies the resultant by (-1)^(deg a deg b).
        let parity = |a: &Self, b: &Self| !(a.len() | b.len()) & 1;
        let mut sign_changes = 0usize;
        if a.len() < b.len() {
            sign_changes += parity(&a, &b);
            core::mem::swap(&mut a, &mut b);
        }
        if !a.is_zero() {
            visit(&a);
        }
        // The last divisor's leading coefficient, and the principal subresultant of its degree.
        let mut leading = ring.one();
        let mut principal = ring.one();
        while !b.is_zero() {
            visit(&b);
            let gap = (a.len() - b.len()) as u64;
            let next = match gap {
                0 => principal.clone(),
                _ => exact_quotient(
                    ring,
                    &ring.pow(&b.leading(), gap),
                    &ring.pow(&principal, gap - 1),
                ),
            };
            if b.len() == 1 {
                return Ok(signed(ring, next, sign_changes));
            }
            sign_changes += parity(&a, &b);
            let divisor = ring.mul(&leading, &ring.pow(&principal, gap));
            let rest = a.pseudo_remainder(&b).map(ring, |c| exact_quotient(ring, c, &divisor));
            (leading, principal) = (b.leading(), next);
            (a, b) = (b, rest);
        }
        Ok(ring.zero())
    }

    /// The remainder of [`pseudo_div_rem`](Self::pseudo_div_rem) alone. A coefficient is scaled
    /// only once the divisor reaches it, so a short divisor takes linear time.
    fn pseudo_remainder(&self, divisor: &Self) -> Self {
        let ring = self.ring();
        let leading = divisor.leading();
        let degree = divisor.len() - 1;
        let mut coeffs = self.coeffs().to_vec();
        let mut pending_scale = ring.one();
        while coeffs.len() > degree
            && let Some(top) = coeffs.pop()
        {
            let low = coeffs.len() - degree;
            coeffs[low] = ring.mul(&coeffs[low], &pending_scale);
            coeffs[low..].iter_mut().for_each(|c| *c = ring.mul(c, &leading));
            ring.add_scaled(&mut coeffs[low..], &ring.neg(&top), divisor.coeffs());
            if low > 0 {
                pending_scale = ring.mul(&pending_scale, &leading);
            }
        }
        self.with(coeffs)
    }
}

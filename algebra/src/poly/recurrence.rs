//! Linear recurrences with constant coefficients.

use alloc::vec::Vec;

use super::half_gcd::HALF_GCD_CUTOFF;
use super::{Modulus, Transition};
use crate::error::same_size;
use crate::ring::{canonical_all, unit_inverse};
use crate::{BigUint, Error, Field, Poly, Result};

/// The terms up to which Berlekamp-Massey wins. Measured with `cargo bench --bench cutoffs`.
const MASSEY_CUTOFF: usize = 2048;

impl<F: Field> Poly<F> {
    /// The monic polynomial of least degree L whose recurrence the terms obey, by Berlekamp and
    /// Massey, in O(n^2). It is the only one if there are 2L terms or more.
    pub fn berlekamp_massey(field: &F, terms: &[F::Elem]) -> Self {
        let reversed: Vec<_> =
            terms.iter().rev().map(|term| field.canonical(term.clone())).collect();
        // `connection` is the answer reversed. `before` is what it was at the last change of
        // order, `gap` steps ago, when its discrepancy was 1 / `scale`.
        let mut connection = vec![field.one()];
        let mut before = vec![field.one()];
        let mut order = 0;
        let mut gap = 0;
        let mut scale = field.one();
        for step in 0..terms.len() {
            gap += 1;
            let discrepancy = field.dot(&connection, &reversed[terms.len() - 1 - step..]);
            if field.is_zero(&discrepancy) {
                continue;
            }
            let kept = (2 * order <= step).then(|| connection.clone());
            connection.resize(connection.len().max(before.len() + gap), field.zero());
            field.add_scaled(
                &mut connection[gap..],
                &field.neg(&field.mul(&discrepancy, &scale)),
                &before,
            );
            if let Some(kept) = kept {
                (order, before, gap, scale) =
                    (step + 1 - order, kept, 0, unit_inverse(field, &discrepancy));
            }
        }
        Self::raw(field, connection).reverse(order + 1)
    }

    /// As [`berlekamp_massey`](Self::berlekamp_massey), by the half-gcd, in O(M(n) log n).
    pub fn berlekamp_massey_fast(field: &F, terms: &[F::Elem], cutoff: usize) -> Self {
        let top = Self::one(field).shift_up(terms.len());
        let sequence = Self::new(field, terms.iter().cloned()).reverse(terms.len());
        let mut steps = Transition::of(&top, &sequence, terms.len() / 2, cutoff);
        // The answer is the first cofactor of a greater degree than its remainder.
        let pair = steps.apply(&top, &sequence);
        if pair[1].len() >= steps.matrix()[1][1].len() {
            steps.step(pair);
        }
        steps.matrix()[1][1].monic()
    }
}

/// An endless sequence, given by its first terms and a recurrence.
///
/// ```
/// use zech_algebra::poly::Recurrence;
/// use zech_algebra::PrimeField;
///
/// let fibonacci = Recurrence::guess(&PrimeField::new(1009)?, &[0, 1, 1, 2, 3, 5]);
/// assert_eq!(fibonacci.poly().to_string(), "x^2 + 1008*x + 1008");
/// assert_eq!(fibonacci.term(&16u8.into()), 987);
/// # Ok::<(), zech_algebra::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Recurrence<F: Field> {
    poly: Poly<F>,
    first: Vec<F::Elem>,
}

impl<F: Field> Recurrence<F> {
    /// The sequence with this characteristic polynomial, and as many first terms as its degree.
    pub fn new(poly: &Poly<F>, first: &[F::Elem]) -> Result<Self> {
        same_size(poly.degree().ok_or(Error::ZeroPolynomial)?, first.len())?;
        Ok(Self { poly: poly.monic(), first: canonical_all(&poly.ring, first) })
    }

    /// The sequence of least order that starts with these terms. Order L needs 2L terms to be sure.
    pub fn guess(field: &F, terms: &[F::Elem]) -> Self {
        let poly = if F::GROWS || terms.len() <= MASSEY_CUTOFF {
            Poly::berlekamp_massey(field, terms)
        } else {
            Poly::berlekamp_massey_fast(field, terms, HALF_GCD_CUTOFF)
        };
        Self { first: canonical_all(field, &terms[..poly.len() - 1]), poly }
    }

    /// The characteristic polynomial; after [`guess`](Self::guess), the minimal one.
    pub fn poly(&self) -> &Poly<F> {
        &self.poly
    }

    /// Its degree.
    pub fn order(&self) -> usize {
        self.first.len()
    }

    /// The numerator and the denominator of the sum of term(i) x^i.
    pub fn generating_function(&self) -> (Poly<F>, Poly<F>) {
        let denominator = self.poly.reverse(self.poly.len());
        ((self.poly.with(self.first.clone()) * &denominator).truncate(self.order()), denominator)
    }

    /// The term of this index, from 0, by Fiduccia's power of x, in O(M(L) log index). The next term
    /// after n known ones has index n.
    pub fn term(&self, index: &BigUint) -> F::Elem {
        let field = &self.poly.ring;
        let power =
            Modulus::new(self.poly.clone()).and_then(|modulus| modulus.pow(&Poly::x(field), index));
        field.dot(&power.expect("the polynomial is monic").coeffs, &self.first)
    }
}

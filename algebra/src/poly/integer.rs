//! Polynomials over Z and Q, by way of their images modulo primes.

use alloc::vec::Vec;

use num_traits::{One, Signed};

use crate::number::{gcd, symmetric, word_primes};
use crate::ring::{clear_denominators, unit_inverse};
use crate::{BigInt, Integers, Poly, PrimeField, Rationals, Ring};

/// Integers known modulo a growing product of primes, as the residues nearest zero.
pub(crate) struct Lift {
    pub values: Vec<BigInt>,
    pub modulus: BigInt,
}

impl Lift {
    pub fn new(len: usize) -> Self {
        Self { values: vec![BigInt::ZERO; len], modulus: BigInt::one() }
    }

    /// Takes in the images modulo another prime. Returns whether any value changed.
    pub fn absorb(&mut self, field: &PrimeField, images: &[u64]) -> bool {
        let scale = unit_inverse(field, &field.integer(&self.modulus));
        let prime = field.modulus().into();
        let mut changed = false;
        for (value, image) in self.values.iter_mut().zip(images) {
            let digit = field.mul(&field.sub(image, &field.integer(value)), &scale);
            *value += symmetric(&digit.into(), &prime) * &self.modulus;
            changed |= digit != 0;
        }
        self.modulus *= prime;
        changed
    }
}

impl Poly<Integers> {
    /// The gcd of the coefficients, with the sign of the leading one.
    pub fn content(&self) -> BigInt {
        self.coeffs.iter().fold(BigInt::ZERO, |content, c| gcd(&content, c))
            * self.leading().signum()
    }

    /// The polynomial over its [`content`](Self::content).
    pub fn primitive_part(&self) -> Self {
        let content = self.content();
        self.map(&Integers, |c| c / &content)
    }

    /// The image in any ring.
    pub fn to_ring<R: Ring>(&self, ring: &R) -> Poly<R> {
        self.map(ring, |c| ring.integer(c))
    }

    pub(crate) fn to_rationals(&self) -> Poly<Rationals> {
        self.to_ring(&Rationals)
    }

    /// The gcd in Z\[x\], with a positive leading coefficient. It is put together from gcds modulo
    /// primes and checked by division, so no number grows much past the answer's.
    pub fn gcd_modular(&self, other: &Self) -> Self {
        let content = gcd(&self.content(), &other.content());
        let [a, b] = [self, other].map(Self::primitive_part);
        if a.is_zero() || b.is_zero() {
            return (a + b).scale(&content);
        }
        let leading = gcd(&a.leading(), &b.leading());
        let mut lift = Lift::new(a.len() + 1);
        let attempt = |field: PrimeField| {
            let image =
                a.to_ring(&field).gcd(&b.to_ring(&field)).ok()?.scale(&field.integer(&leading));
            // An unlucky prime gives too high a degree, or divides the leading coefficient.
            if image.is_zero() || image.len() > lift.values.len() {
                return None;
            }
            if image.len() < lift.values.len() {
                lift = Lift::new(image.len());
            }
            let is_stable = !lift.absorb(&field, &image.coeffs) || image.len() == 1;
            let guess = is_stable.then(|| self.with(lift.values.clone()).primitive_part())?;
            a.div_exact(&guess).and(b.div_exact(&guess)).map(|_| guess)
        };
        word_primes().find_map(attempt).expect("there are primes enough").scale(&content)
    }
}

impl Poly<Rationals> {
    /// The multiple with coprime integer coefficients and a positive leading one.
    pub fn primitive_part(&self) -> Poly<Integers> {
        Poly::raw(&Integers, clear_denominators(&self.coeffs).0).primitive_part()
    }
}

//! Resultants over Z and Q, from their images modulo primes.

use num_traits::{Pow, Signed};

use crate::number::word_primes;
use crate::poly::Lift;
use crate::ring::clear_denominators;
use crate::{BigInt, BigRational, Integers, Poly, PolyRing, PrimeField, Rationals, Ring};

/// The coefficients of a resultant of nonzero polynomials, from their images. `sizes` bound the
/// coefficients of the two polynomials, and Hadamard's inequality then bounds the answer.
fn lift(
    sizes: [&[BigInt]; 2],
    len: usize,
    images: impl Fn(&PrimeField, [usize; 2]) -> crate::Result<Vec<u64>>,
) -> Vec<BigInt> {
    let [m, n] = sizes.map(|sizes| sizes.len() - 1);
    let [a, b] = sizes.map(|sizes| Integers.dot(sizes, sizes));
    let bits = (a.pow(n).bits() + b.pow(m).bits()) / 2 + 2;
    let mut lift = Lift::new(len);
    for field in word_primes() {
        if lift.modulus.bits() > bits {
            break;
        }
        lift.absorb(&field, &images(&field, [m, n]).expect("the images share a large field"));
    }
    lift.values
}

impl Poly<Integers> {
    /// The resultant, from those modulo enough word-size primes.
    pub fn resultant_modular(&self, other: &Self) -> BigInt {
        if self.len().min(other.len()) <= 4 {
            return self.resultant_subresultant(other).expect("there is one ring of integers");
        }
        let image = |field: &PrimeField, degrees| {
            let a = self.to_ring(field);
            let b = other.to_ring(field);
            Ok(vec![a.resultant_at_degrees(&b, degrees, Poly::resultant)?])
        };
        lift([self.coeffs(), other.coeffs()], 1, image).remove(0)
    }
}

impl Poly<PolyRing<Integers>> {
    /// The resultant, by evaluation and interpolation modulo enough word-size primes.
    pub fn resultant_modular(&self, other: &Self) -> Poly<Integers> {
        if self.is_zero() || other.is_zero() {
            return Poly::zero(&Integers);
        }
        let points = Vec::from_iter(0..=self.resultant_degree_bound(other) as u64);
        let image = |field: &PrimeField, degrees| {
            let ring = PolyRing::new(field.clone(), "x");
            let [a, b] = [self, other].map(|poly| poly.map(&ring, |c| c.to_ring(field)));
            Ok(a.interpolated_resultant(&b, degrees, &points)?.padded(points.len()))
        };
        // On the unit circle a coefficient is at most its sum of magnitudes.
        let size = |c: &Poly<Integers>| c.coeffs().iter().map(BigInt::abs).sum();
        let [a, b] = [self, other].map(|poly| Vec::from_iter(poly.coeffs().iter().map(size)));
        Poly::raw(&Integers, lift([&a, &b], points.len(), image))
    }
}

/// 1 / (a^n b^m): what undoes the scaling of polynomials of these lengths by a and b.
fn unscaling([(a, a_len), (b, b_len)]: [(BigInt, usize); 2]) -> BigRational {
    BigRational::new_raw(1.into(), a.pow(b_len.saturating_sub(1)) * b.pow(a_len.saturating_sub(1)))
}

impl Poly<Rationals> {
    /// The resultant, by clearing denominators and working modulo primes.
    pub fn resultant_rational(&self, other: &Self) -> BigRational {
        let [(a, a_scale), (b, b_scale)] = [self, other].map(|p| clear_denominators(p.coeffs()));
        let value = Poly::raw(&Integers, a).resultant_modular(&Poly::raw(&Integers, b));
        Rationals.mul(&value.into(), &unscaling([(a_scale, self.len()), (b_scale, other.len())]))
    }
}

impl Poly<PolyRing<Rationals>> {
    /// The resultant, by clearing denominators and working modulo primes.
    pub fn resultant_rational(&self, other: &Self) -> Poly<Rationals> {
        let [(a, a_scale), (b, b_scale)] = [self, other].map(|poly| {
            let all: Vec<_> = poly.coeffs().iter().flat_map(Poly::coeffs).cloned().collect();
            let scale = clear_denominators(&all).1;
            let whole = |c: &BigRational| &scale / c.denom() * c.numer();
            (poly.map(&PolyRing::new(Integers, "x"), |c| c.map(&Integers, whole)), scale)
        });
        let scale = unscaling([(a_scale, self.len()), (b_scale, other.len())]);
        a.resultant_modular(&b).to_rationals().scale(&scale)
    }
}

//! Rings, and the traits that the algorithms ask of them.
//!
//! A ring is a cheap run-time value, and its elements are plain data. Pass a ring's own methods only
//! elements that it made, or that went through [`Ring::canonical`]. The methods of [`Poly`] do that
//! for you, so 9 is as good a point as 2 in GF(7).

mod big_modular;
mod binary;
#[cfg(feature = "std")]
mod complex;
pub(crate) mod convolution;
mod fractions;
#[cfg(feature = "std")]
mod gaussian;
mod integers;
mod modular;
mod polynomials;
mod quotient;
mod rationals;
mod word;
mod word_matrices;
mod zech;
#[cfg(feature = "std")]
mod zech_form;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;

pub use big_modular::{BigIntegersMod, BigModular, BigPrimeField};
pub use binary::BinaryField;
#[cfg(feature = "std")]
pub use complex::Complexes;
pub use fractions::{Fraction, RationalFunctions};
#[cfg(feature = "std")]
pub use gaussian::Gaussians;
pub use integers::Integers;
pub use modular::{IntegersMod, Modular, PrimeField};
use num_traits::Signed;
pub use polynomials::PolyRing;
pub use quotient::{Extension, Quotient, QuotientRing};
use rand::Rng;
pub use rationals::Rationals;
pub(crate) use rationals::{clear_denominators, fractions};
pub(crate) use word::{Multiplier, Word};
pub use zech::{Log, ZechField};
#[cfg(feature = "std")]
pub use zech_form::ZechForm;

use crate::transform::schoenhage;
use crate::{BigInt, BigUint, Matrix, Poly};

/// The coefficients of two polynomials.
pub type Pair<'a, T> = [&'a [T]; 2];

/// A commutative ring with one.
///
/// Speed comes from the slice methods, which a ring may override.
pub trait Ring: Clone + PartialEq + Debug {
    /// An element. Equal elements have one representation.
    type Elem: Clone + PartialEq + Debug;

    /// Whether elements grow in size as they are computed with, as integers do.
    const GROWS: bool = true;

    /// The neutral element of addition.
    fn zero(&self) -> Self::Elem;
    /// The neutral element of multiplication.
    fn one(&self) -> Self::Elem;
    /// a + b.
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// a - b.
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// a b.
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// 1 / a, if a is a unit.
    fn inv(&self, a: &Self::Elem) -> Option<Self::Elem>;
    /// The image of an integer.
    fn integer(&self, n: &BigInt) -> Self::Elem;
    /// The least n > 0 whose image is zero, or 0 if there is none.
    fn characteristic(&self) -> BigUint;
    /// An element drawn uniformly from a finite ring, or from a large part of an infinite one.
    fn random(&self, rng: &mut dyn Rng) -> Self::Elem;
    /// The element as people write it. Only a sum has spaces.
    fn format(&self, a: &Self::Elem) -> String;

    /// The element that arbitrary data stands for: a residue reduced, for instance.
    fn canonical(&self, a: Self::Elem) -> Self::Elem {
        a
    }

    /// The image of a small integer.
    fn int(&self, n: i64) -> Self::Elem {
        self.integer(&n.into())
    }

    /// Whether a = 0.
    fn is_zero(&self, a: &Self::Elem) -> bool {
        *a == self.zero()
    }

    /// -a.
    fn neg(&self, a: &Self::Elem) -> Self::Elem {
        self.sub(&self.zero(), a)
    }

    /// a / b, if b is a unit or, in a [`Domain`], if b is not zero and divides a.
    fn div(&self, a: &Self::Elem, b: &Self::Elem) -> Option<Self::Elem> {
        Some(self.mul(a, &self.inv(b)?))
    }

    /// a^exponent, by repeated squaring.
    fn pow(&self, a: &Self::Elem, exponent: u64) -> Self::Elem {
        self.pow_big(a, &exponent.into())
    }

    /// a^exponent, by repeated squaring.
    fn pow_big(&self, a: &Self::Elem, exponent: &BigUint) -> Self::Elem {
        square_and_multiply(self.one(), a, exponent, |x, y| self.mul(x, y))
    }

    /// Adds `factor` times each of `terms` to the element of `sums` at the same index.
    fn add_scaled(&self, sums: &mut [Self::Elem], factor: &Self::Elem, terms: &[Self::Elem]) {
        if !self.is_zero(factor) {
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = self.add(sum, &self.mul(factor, term));
            }
        }
    }

    /// The sum of the products at each index that both slices have.
    fn dot(&self, a: &[Self::Elem], b: &[Self::Elem]) -> Self::Elem {
        a.iter().zip(b).fold(self.zero(), |sum, (a, b)| self.add(&sum, &self.mul(a, b)))
    }

    /// The `a.len() + b.len() - 1` coefficients of a product of polynomials, or none if either
    /// slice is empty.
    fn convolve(&self, a: &[Self::Elem], b: &[Self::Elem]) -> Vec<Self::Elem> {
        let short = |a: &[Self::Elem], b: &[Self::Elem]| {
            convolution::karatsuba(self, a, b, convolution::KARATSUBA_CUTOFF)
        };
        schoenhage::convolve_if_long(self, a, b, schoenhage::GENERIC_CUTOFF, &short)
    }

    /// That product modulo x^n - 1, as n coefficients, for an n of at least `len` that suits the
    /// ring; or else the whole product. It halves the cost of middle products and remainders.
    fn convolve_cyclic(&self, a: &[Self::Elem], b: &[Self::Elem], len: usize) -> Vec<Self::Elem> {
        let _ = len;
        self.convolve(a, b)
    }

    /// The coefficients of s a + t b for each row \[s, t\] and, within it, each column \[a, b\]. The
    /// caller knows that none has more than `len`. This is the half-gcd's product of matrices, in
    /// which a ring can transform each factor just once.
    fn convolve_pairs(
        &self,
        rows: &[Pair<Self::Elem>],
        columns: &[Pair<Self::Elem>],
        len: usize,
    ) -> Vec<Vec<Self::Elem>> {
        convolution::pairs(self, rows, columns, len)
    }

    /// The quotient and the remainder by a nonzero polynomial, for a ring that has a better way than
    /// [`Poly::div_rem`] would choose.
    #[doc(hidden)]
    fn poly_div_rem(&self, _a: &Poly<Self>, _b: &Poly<Self>) -> Option<(Poly<Self>, Poly<Self>)> {
        None
    }

    /// Winograd's product of matrices, for a ring that has a faster way than the generic one. The
    /// entries go row after row, and the shape is the rows, the inner dimension and the columns.
    fn winograd(
        &self,
        _factors: [&[Self::Elem]; 2],
        _shape: [usize; 3],
    ) -> Option<Vec<Self::Elem>> {
        None
    }
}

/// A ring without zero divisors, whose [`Ring::div`] finds every exact quotient.
pub trait Domain: Ring {}

/// A ring in which every element but zero is a unit.
pub trait Field: Domain {
    /// The monic gcd, for a field that has a better way than [`Poly::gcd`] would choose.
    fn poly_gcd(&self, _a: &Poly<Self>, _b: &Poly<Self>) -> Option<Poly<Self>> {
        None
    }

    /// The result of [`Poly::xgcd`], for a field that has a better way than Euclid's.
    #[doc(hidden)]
    fn poly_xgcd(&self, _a: &Poly<Self>, _b: &Poly<Self>) -> Option<[Poly<Self>; 3]> {
        None
    }

    /// The reduced row echelon form, for a field that has a better way than Gaussian elimination.
    #[doc(hidden)]
    fn matrix_echelon_form(&self, _matrix: &Matrix<Self>) -> Option<Matrix<Self>> {
        None
    }
}

/// A field with finitely many elements.
pub trait FiniteField: Field {
    /// The number of elements.
    fn order(&self) -> BigUint;
}

/// A domain with division with remainder.
pub trait Euclidean: Domain {
    /// The quotient and a remainder smaller than b; `None` if b = 0.
    fn div_rem(&self, a: &Self::Elem, b: &Self::Elem) -> Option<(Self::Elem, Self::Elem)>;
    /// The unit that takes a to its preferred associate: positive, or monic.
    fn normalizer(&self, a: &Self::Elem) -> Self::Elem;
}

pub(crate) fn square_and_multiply<T>(
    one: T,
    base: &T,
    exponent: &BigUint,
    mul: impl Fn(&T, &T) -> T,
) -> T {
    let Some(top) = exponent.bits().checked_sub(1) else { return one };
    (0..top).rev().fold(mul(&one, base), |power, bit| {
        let square = mul(&power, &power);
        if exponent.bit(bit) { mul(&square, base) } else { square }
    })
}

/// A caller's elements, made safe to compute with.
pub(crate) fn canonical_all<R: Ring>(ring: &R, values: &[R::Elem]) -> Vec<R::Elem> {
    values.iter().map(|value| ring.canonical(value.clone())).collect()
}

/// The `len` coefficients of a polynomial modulo x^len - 1, or fewer if it has fewer.
pub(crate) fn wrap<R: Ring>(ring: &R, coeffs: &[R::Elem], len: usize) -> Vec<R::Elem> {
    let (low, high) = coeffs.split_at(len.min(coeffs.len()));
    let mut sums = low.to_vec();
    high.chunks(len).for_each(|part| add_to(ring, &mut sums, part));
    sums
}

/// 1, a, a^2 and so on without end.
pub(crate) fn powers<R: Ring>(ring: &R, a: &R::Elem) -> impl Iterator<Item = R::Elem> {
    let a = ring.canonical(a.clone());
    core::iter::successors(Some(ring.one()), move |power| Some(ring.mul(power, &a)))
}

/// Adds each of `terms` to the element of `sums` at the same index.
pub(crate) fn add_to<R: Ring>(ring: &R, sums: &mut [R::Elem], terms: &[R::Elem]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = ring.add(sum, term));
}

/// Subtracts each of `terms` from the element of `sums` at the same index.
pub(crate) fn sub_from<R: Ring>(ring: &R, sums: &mut [R::Elem], terms: &[R::Elem]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = ring.sub(sum, term));
}

/// (-1)^exponent a.
pub(crate) fn signed<R: Ring>(ring: &R, a: R::Elem, exponent: impl Into<usize>) -> R::Elem {
    if exponent.into() % 2 == 1 { ring.neg(&a) } else { a }
}

/// The inverse of an element that the caller knows to be a unit.
pub(crate) fn unit_inverse<R: Ring>(ring: &R, a: &R::Elem) -> R::Elem {
    ring.inv(a).expect("the element is a unit")
}

/// A quotient that the caller knows to be exact.
pub(crate) fn exact_quotient<R: Ring>(ring: &R, a: &R::Elem, b: &R::Elem) -> R::Elem {
    ring.div(a, b).expect("the division is exact")
}

/// The residue of n from 0 to `modulus` - 1.
fn residue(n: &BigInt, modulus: &BigUint) -> BigUint {
    let rest = n.magnitude() % modulus;
    if n.is_negative() && rest != BigUint::ZERO { modulus - rest } else { rest }
}

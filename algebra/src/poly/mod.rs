//! Dense polynomials in one variable.
//!
//! Each algorithm is a method of [`Poly`] under its own name, and the plain operation chooses among
//! them. Costs count ring operations; M(n) is that of a product at length n.

mod compose;
mod cyclotomic;
mod divide;
mod exp_log;
mod factor;
mod factor_rational;
mod factorial;
mod frobenius;
mod gcd;
mod geometric;
mod half_gcd;
mod hensel;
mod hermite;
mod holonomic;
mod integer;
mod interpolate;
mod modular_roots;
mod modulus;
mod product;
mod rational;
mod real_roots;
mod recurrence;
mod roots;
mod series;
mod sparse;
mod tree;
mod van_hoeij;

use alloc::string::String;
use alloc::vec::Vec;
pub use factor::Factors;
pub use factorial::factorial;
#[cfg(feature = "std")]
pub(crate) use geometric::GeometricInterpolation;
pub(crate) use half_gcd::HALF_GCD_CUTOFF;
pub use half_gcd::Transition;
pub use holonomic::PolynomialRecurrence;
pub(crate) use integer::Lift;
pub use modular_roots::roots_mod;
pub use modulus::Modulus;

use rand::Rng;
pub use real_roots::RealRoot;
pub use recurrence::Recurrence;
pub use series::Series;
pub use sparse::sparse_interpolate;
#[cfg(feature = "std")]
pub use sparse::sparse_interpolate_by_logs;
pub use tree::SubproductTree;
pub(crate) use tree::lagrange_weights;

use crate::error::same_ring;
use crate::ring::{add_to, square_and_multiply, sub_from, unit_inverse};
use crate::{Field, Result, Ring, format};

/// A polynomial, with its ring.
///
/// The operators panic on polynomials over different rings; the `checked_` methods do not. `/` and
/// `%` are the two halves of [`div_rem`](Self::div_rem).
#[derive(Clone, Debug)]
pub struct Poly<R: Ring> {
    ring: R,
    /// The constant term first, and no zero last.
    coeffs: Vec<R::Elem>,
}

crate::operators::ring_operators!(Poly);

impl<R: Ring> Poly<R> {
    /// The polynomial with these coefficients, the constant term first.
    pub fn new(ring: &R, coeffs: impl IntoIterator<Item = R::Elem>) -> Self {
        Self::raw(ring, coeffs.into_iter().map(|c| ring.canonical(c)).collect())
    }

    /// The polynomial whose coefficients are the images of these integers, the constant term first.
    pub fn from_ints(ring: &R, coeffs: &[i64]) -> Self {
        Self::raw(ring, coeffs.iter().map(|&c| ring.int(c)).collect())
    }

    /// As [`new`](Self::new), for coefficients that are already canonical.
    pub(crate) fn raw(ring: &R, mut coeffs: Vec<R::Elem>) -> Self {
        while coeffs.pop_if(|c| ring.is_zero(c)).is_some() {}
        Self { ring: ring.clone(), coeffs }
    }

    /// Another polynomial over the same ring.
    pub(crate) fn with(&self, coeffs: Vec<R::Elem>) -> Self {
        Self::raw(&self.ring, coeffs)
    }

    /// 0.
    pub fn zero(ring: &R) -> Self {
        Self::raw(ring, Vec::new())
    }

    /// 1.
    pub fn one(ring: &R) -> Self {
        Self::raw(ring, vec![ring.one()])
    }

    /// x.
    pub fn x(ring: &R) -> Self {
        Self::one(ring).shift_up(1)
    }

    /// The constant c.
    pub fn constant(ring: &R, c: R::Elem) -> Self {
        Self::new(ring, [c])
    }

    /// x - root.
    pub fn linear(ring: &R, root: &R::Elem) -> Self {
        Self::raw(ring, vec![ring.neg(&ring.canonical(root.clone())), ring.one()])
    }

    /// A polynomial of `len` random coefficients.
    pub fn random(ring: &R, len: usize, rng: &mut dyn Rng) -> Self {
        Self::raw(ring, (0..len).map(|_| ring.random(rng)).collect())
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The coefficients, from the constant term to the last that is not zero.
    pub fn coeffs(&self) -> &[R::Elem] {
        &self.coeffs
    }

    /// The coefficient of x^power.
    pub fn coeff(&self, power: usize) -> R::Elem {
        self.coeffs.get(power).cloned().unwrap_or_else(|| self.ring.zero())
    }

    /// The first `len` coefficients, with zeros past the degree.
    pub fn padded(&self, len: usize) -> Vec<R::Elem> {
        (0..len).map(|power| self.coeff(power)).collect()
    }

    /// The leading coefficient, which is zero only for the zero polynomial.
    pub fn leading(&self) -> R::Elem {
        self.coeff(self.len().wrapping_sub(1))
    }

    /// The degree; `None` for zero, which thus compares as less than any other.
    pub fn degree(&self) -> Option<usize> {
        self.len().checked_sub(1)
    }

    /// The degree plus one.
    pub(crate) fn len(&self) -> usize {
        self.coeffs.len()
    }

    /// Whether this is the zero polynomial, which is more than being zero at every point.
    pub fn is_zero(&self) -> bool {
        self.coeffs.is_empty()
    }

    /// The sum.
    pub fn checked_add(&self, other: &Self) -> Result<Self> {
        self.combine(other, add_to)
    }

    /// The difference.
    pub fn checked_sub(&self, other: &Self) -> Result<Self> {
        self.combine(other, sub_from)
    }

    fn combine(
        &self,
        other: &Self,
        apply: impl Fn(&R, &mut [R::Elem], &[R::Elem]),
    ) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        let mut coeffs = self.coeffs.clone();
        coeffs.resize(self.len().max(other.len()), self.ring.zero());
        apply(&self.ring, &mut coeffs, &other.coeffs);
        Ok(self.with(coeffs))
    }

    /// The product, by the ring's best algorithm.
    pub fn checked_mul(&self, other: &Self) -> Result<Self> {
        same_ring(&self.ring, &other.ring)?;
        Ok(self.with(self.ring.convolve(&self.coeffs, &other.coeffs)))
    }

    /// The product by a constant.
    pub fn scale(&self, factor: &R::Elem) -> Self {
        let factor = self.ring.canonical(factor.clone());
        self.with(self.coeffs.iter().map(|c| self.ring.mul(c, &factor)).collect())
    }

    /// The power, by repeated squaring.
    pub fn pow(&self, exponent: u64) -> Self {
        square_and_multiply(Self::one(&self.ring), self, &exponent.into(), |a, b| a * b)
    }

    /// The image in another ring, coefficient by coefficient.
    pub fn map<S: Ring>(&self, ring: &S, image: impl FnMut(&R::Elem) -> S::Elem) -> Poly<S> {
        Poly::new(ring, self.coeffs.iter().map(image))
    }

    /// The product by x^count.
    pub fn shift_up(&self, count: usize) -> Self {
        self.with([&vec![self.ring.zero(); count], &self.coeffs[..]].concat())
    }

    /// The quotient by x^count.
    pub fn shift_down(&self, count: usize) -> Self {
        self.with(self.coeffs[count.min(self.len())..].to_vec())
    }

    /// The remainder by x^len.
    pub fn truncate(&self, len: usize) -> Self {
        self.with(self.coeffs[..len.min(self.len())].to_vec())
    }

    /// The first `len` coefficients in the opposite order: x^(len - 1) f(1/x).
    pub fn reverse(&self, len: usize) -> Self {
        self.with((0..len).rev().map(|power| self.coeff(power)).collect())
    }

    /// The formal derivative.
    pub fn derivative(&self) -> Self {
        let terms = (0..).zip(&self.coeffs).skip(1);
        self.with(terms.map(|(power, c)| self.ring.mul(&self.ring.int(power), c)).collect())
    }

    /// The value at a point, by Horner's rule.
    pub fn eval(&self, x: &R::Elem) -> R::Elem {
        let ring = &self.ring;
        let x = &self.ring.canonical(x.clone());
        self.coeffs.iter().rev().fold(ring.zero(), |value, c| ring.add(&ring.mul(&value, x), c))
    }

    /// As `Display` writes it, but in another variable than x.
    pub fn format_in(&self, variable: &str) -> String {
        let terms = self.coeffs.iter().enumerate().rev().filter(|(_, c)| !self.ring.is_zero(c));
        format::sum(terms.map(|(power, c)| (self.ring.format(c), format::power(variable, power))))
    }
}

impl<F: Field> Poly<F> {
    /// The multiple with leading coefficient 1. Zero stays zero.
    pub fn monic(&self) -> Self {
        self.coeffs
            .last()
            .map_or_else(|| self.clone(), |c| self.scale(&unit_inverse(&self.ring, c)))
    }
}

impl<R: Ring> PartialEq for Poly<R> {
    fn eq(&self, other: &Self) -> bool {
        self.coeffs == other.coeffs && self.ring == other.ring
    }
}

impl<R: Ring<Elem: Eq>> Eq for Poly<R> {}

impl<R: Ring<Elem: core::hash::Hash>> core::hash::Hash for Poly<R> {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.coeffs.hash(state);
    }
}

/// The highest power first: `3*x^2 - 1/2*x + 1`.
impl<R: Ring> core::fmt::Display for Poly<R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(&self.format_in("x"))
    }
}

//! Polynomials modulo a polynomial: quotient rings, GF(p^d) and number fields.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use rand::Rng;

use super::{Domain, Field, FiniteField, Rationals, Ring};
use crate::poly::Modulus;
use crate::transform::kronecker;
use crate::{BigInt, BigUint, Error, Matrix, Poly, Result};

/// R\[x\]/(f) for any f of positive degree whose leading coefficient is a unit.
pub type QuotientRing<R> = Quotient<R, false>;

/// F\[x\]/(f) for an irreducible f: GF(p^d) over a finite field, and a number field over Q.
pub type Extension<F> = Quotient<F, true>;

/// The type behind [`QuotientRing`] and [`Extension`]. Elements are the remainders, printed in `a`.
///
/// Its operations panic on a polynomial over another ring than its base.
#[derive(Clone, Debug)]
pub struct Quotient<R: Ring, const FIELD: bool> {
    modulus: Arc<Modulus<R>>,
    invert: fn(&Poly<R>, &Modulus<R>) -> Option<Poly<R>>,
}

impl<R: Ring> QuotientRing<R> {
    /// R\[x\]/(`modulus`).
    pub fn new(modulus: Poly<R>) -> Result<Self> {
        Self::with(modulus, inverse_by_cayley_hamilton)
    }

    /// R\[x\]/(x^precision), which inverts as series do. The precision must be positive.
    pub(crate) fn of_series(base: &R, precision: usize) -> Result<Self> {
        Self::with(Poly::one(base).shift_up(precision), |a, modulus| {
            a.inverse_series(modulus.degree()).ok()
        })
    }
}

impl<F: FiniteField> Extension<F> {
    /// The finite field of this modulus, which must be irreducible.
    pub fn new(modulus: Poly<F>) -> Result<Self> {
        if modulus.is_irreducible() { Self::trusted(modulus) } else { Err(Error::Reducible) }
    }

    /// A field of this degree over `base`, with a random modulus.
    pub fn of_degree(base: &F, degree: usize, rng: &mut dyn Rng) -> Result<Self> {
        Self::trusted(Poly::random_irreducible(base, degree, rng)?)
    }
}

impl Extension<Rationals> {
    /// The number field of this modulus, which must be irreducible.
    pub fn number_field(modulus: Poly<Rationals>, rng: &mut dyn Rng) -> Result<Self> {
        match modulus.factor_rational(rng)?[..] {
            [(_, 1)] => Self::trusted(modulus),
            _ => Err(Error::Reducible),
        }
    }
}

impl<F: Field> Extension<F> {
    /// For a modulus that is known to be irreducible.
    pub(crate) fn trusted(modulus: Poly<F>) -> Result<Self> {
        Self::with(modulus, |a, modulus| a.inverse_mod(modulus.poly()).ok())
    }
}

impl<R: Ring, const FIELD: bool> Quotient<R, FIELD> {
    fn with(
        modulus: Poly<R>,
        invert: fn(&Poly<R>, &Modulus<R>) -> Option<Poly<R>>,
    ) -> Result<Self> {
        if modulus.degree() == Some(0) {
            return Err(Error::Invalid("the modulus must have a positive degree"));
        }
        Ok(Self { modulus: Modulus::new(modulus)?.into(), invert })
    }

    /// The ring of the coefficients.
    pub fn base(&self) -> &R {
        self.modulus().ring()
    }

    /// f.
    pub fn modulus(&self) -> &Poly<R> {
        self.modulus.poly()
    }

    /// The class of x.
    pub fn generator(&self) -> Poly<R> {
        self.canonical(Poly::x(self.base()))
    }

    /// An element of the base ring, as one of this.
    pub fn embed(&self, a: &R::Elem) -> Poly<R> {
        Poly::constant(self.base(), a.clone())
    }
}

/// Without a Euclidean algorithm: an element is a root of the characteristic polynomial of the
/// product by it, and a unit exactly if the constant term is one.
fn inverse_by_cayley_hamilton<R: Ring>(a: &Poly<R>, modulus: &Modulus<R>) -> Option<Poly<R>> {
    let ring = a.ring();
    let n = modulus.degree();
    let shifts = core::iter::successors(Some(a.clone()), |b| Some(modulus.rem(&b.shift_up(1))));
    let rows: Vec<_> = shifts.take(n).collect();
    let annihilator =
        Matrix::from_fn(ring, n, n, |i, j| rows[i].coeff(j)).charpoly_berkowitz().ok()?;
    let scale = ring.neg(&ring.inv(&annihilator.coeff(0))?);
    annihilator.shift_down(1).scale(&scale).compose_mod(a, modulus).ok()
}

impl<R: Ring, const FIELD: bool> PartialEq for Quotient<R, FIELD> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.modulus, &other.modulus) || self.modulus() == other.modulus()
    }
}

impl<R: Ring, const FIELD: bool> Ring for Quotient<R, FIELD> {
    type Elem = Poly<R>;
    const GROWS: bool = R::GROWS;

    fn zero(&self) -> Poly<R> {
        Poly::zero(self.base())
    }
    fn one(&self) -> Poly<R> {
        Poly::one(self.base())
    }
    fn add(&self, a: &Poly<R>, b: &Poly<R>) -> Poly<R> {
        a + b
    }
    fn sub(&self, a: &Poly<R>, b: &Poly<R>) -> Poly<R> {
        a - b
    }
    fn mul(&self, a: &Poly<R>, b: &Poly<R>) -> Poly<R> {
        self.modulus.rem(&(a * b))
    }
    fn inv(&self, a: &Poly<R>) -> Option<Poly<R>> {
        (self.invert)(a, &self.modulus)
    }
    fn integer(&self, n: &BigInt) -> Poly<R> {
        self.embed(&self.base().integer(n))
    }
    fn characteristic(&self) -> BigUint {
        self.base().characteristic()
    }
    fn random(&self, rng: &mut dyn Rng) -> Poly<R> {
        Poly::random(self.base(), self.modulus.degree(), rng)
    }
    fn format(&self, a: &Poly<R>) -> String {
        a.format_in("a")
    }
    fn canonical(&self, a: Poly<R>) -> Poly<R> {
        self.modulus.rem(&a)
    }
    fn is_zero(&self, a: &Poly<R>) -> bool {
        a.is_zero()
    }
    fn convolve(&self, a: &[Poly<R>], b: &[Poly<R>]) -> Vec<Poly<R>> {
        kronecker::polynomials(self.base(), a, b).iter().map(|c| self.modulus.rem(c)).collect()
    }
}

impl<F: Field> Domain for Extension<F> {}
impl<F: Field> Field for Extension<F> {}

impl<F: FiniteField> FiniteField for Extension<F> {
    fn order(&self) -> BigUint {
        num_traits::Pow::pow(self.base().order(), self.modulus.degree())
    }
}

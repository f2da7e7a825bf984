//! Linear recurrences with polynomial coefficients.
//!
//! In p_0(n) u(n) + ... + p_r(n) u(n + r) = 0, each n gives a linear equation for the coefficients
//! of the polynomials p_i. With more equations than unknowns, a solution is unlikely to be an
//! accident. That is evidence, and no proof.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::ring::{canonical_all, powers, unit_inverse};
use crate::{Error, Field, Matrix, Poly, Result};

/// Equations beyond the number of unknowns that a guess must satisfy.
const SPARE_EQUATIONS: usize = 5;

/// p_0(n) u(n) + ... + p_r(n) u(n + r) = 0 for all n from 0, with p_r monic.
///
/// ```
/// use zech_algebra::poly::PolynomialRecurrence;
/// use zech_algebra::{Rationals, Ring};
///
/// let catalan = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862].map(|n| Rationals.int(n));
/// let recurrence = PolynomialRecurrence::guess(&Rationals, &catalan).unwrap();
/// assert_eq!(recurrence.coeffs()[0].format_in("n"), "-4*n - 2");
/// assert_eq!(recurrence.coeffs()[1].format_in("n"), "n + 2");
/// assert_eq!(recurrence.next_term(&catalan)?, Rationals.int(16796));
/// # Ok::<(), zech_algebra::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PolynomialRecurrence<F: Field> {
    coeffs: Vec<Poly<F>>,
}

impl<F: Field> PolynomialRecurrence<F> {
    /// The recurrence of p_0 to p_r, scaled so that p_r is monic. That one must not be zero.
    pub fn new(coeffs: &[Poly<F>]) -> Result<Self> {
        let last = coeffs.last().filter(|last| !last.is_zero()).ok_or(Error::ZeroPolynomial)?;
        coeffs.iter().try_for_each(|p| same_ring(p.ring(), last.ring()))?;
        let scale = unit_inverse(last.ring(), &last.leading());
        Ok(Self { coeffs: coeffs.iter().map(|p| p.scale(&scale)).collect() })
    }

    /// A recurrence of least positive order, and then of least degree, that the terms obey with five
    /// equations to spare; `None` if they show none. Order r and degree d need
    /// (r + 1)(d + 1) + r + 5 terms. For N terms it takes O(N^3) for each order tried.
    pub fn guess(field: &F, terms: &[F::Elem]) -> Option<Self> {
        let terms = canonical_all(field, terms);
        // From degree p on, n^p - n would fit any terms.
        let characteristic = usize::try_from(field.characteristic()).ok().filter(|&p| p > 0);
        (1..terms.len()).find_map(|order| {
            let unknowns = (terms.len() - order).saturating_sub(SPARE_EQUATIONS);
            let most = (unknowns / (order + 1)).min(characteristic.unwrap_or(usize::MAX));
            // Doubling the degree keeps a simple recurrence cheap however many terms there are.
            let doubled = |&len: &usize| (len < most).then(|| most.min(2 * len));
            let mut lengths = core::iter::successors((most > 0).then_some(1), doubled);
            lengths.find_map(|len| Self::of_least_degree(field, &terms, order, len))
        })
    }

    /// A recurrence of this order whose polynomials have at most `len` coefficients.
    fn of_least_degree(field: &F, terms: &[F::Elem], order: usize, len: usize) -> Option<Self> {
        let width = order + 1;
        let equation = |(n, window): (i64, &[F::Elem])| -> Vec<_> {
            let scaled = |power| window.iter().map(move |term| field.mul(term, &power));
            powers(field, &field.int(n)).take(len).flat_map(scaled).collect()
        };
        let rows: Vec<_> = (0..).zip(terms.windows(width)).map(equation).collect();
        // The unknowns go by powers of n, so the kernel's basis comes in order of degree.
        Matrix::new(field, &rows).ok()?.kernel().iter().find_map(|vector| {
            let poly = |i: usize| Poly::new(field, vector[i..].iter().step_by(width).cloned());
            Self::new(&(0..width).map(poly).collect::<Vec<_>>()).ok()
        })
    }

    /// p_0 to p_r.
    pub fn coeffs(&self) -> &[Poly<F>] {
        &self.coeffs
    }

    /// r.
    pub fn order(&self) -> usize {
        self.coeffs.len() - 1
    }

    /// Whether terms that start at u(0) obey the recurrence.
    pub fn holds_for(&self, terms: &[F::Elem]) -> bool {
        let mut windows = terms.windows(self.coeffs.len()).enumerate();
        windows.all(|(n, window)| self.field().is_zero(&self.weighted_sum(n, window)))
    }

    /// The term after these, which start at u(0) and number at least r. It gives
    /// [`Error::DivisionByZero`] where p_r vanishes, and the recurrence leaves the term open.
    pub fn next_term(&self, terms: &[F::Elem]) -> Result<F::Elem> {
        let field = self.field();
        let too_few = Error::Shape { expected: self.order(), found: terms.len() };
        let n = terms.len().checked_sub(self.order()).ok_or(too_few)?;
        let leading = self.coeffs[self.order()].eval(&field.int(n as i64));
        let sum = self.weighted_sum(n, &terms[n..]);
        field.div(&field.neg(&sum), &leading).ok_or(Error::DivisionByZero)
    }

    /// The sum of p_i(n) times term i of the window.
    fn weighted_sum(&self, n: usize, window: &[F::Elem]) -> F::Elem {
        let field = self.field();
        let weights: Vec<_> = self.coeffs.iter().map(|p| p.eval(&field.int(n as i64))).collect();
        field.dot(&weights, &canonical_all(field, window))
    }

    fn field(&self) -> &F {
        self.coeffs[0].ring()
    }
}

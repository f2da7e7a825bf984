//! The half-gcd: many steps of Euclid's algorithm from the leading coefficients alone.

use crate::error::same_ring;
use crate::{Error, Field, Poly, Result};

/// The drop in degree up to which single steps win. Measured with `cargo bench --bench cutoffs`.
pub(crate) const HALF_GCD_CUTOFF: usize = 96;

/// Some steps of Euclid's algorithm.
#[derive(Clone, Debug)]
pub struct Transition<F: Field> {
    matrix: [[Poly<F>; 2]; 2],
    quotients: Vec<Poly<F>>,
}

impl<F: Field> Transition<F> {
    fn none(field: &F) -> Self {
        let [one, zero] = [Poly::one(field), Poly::zero(field)];
        Self { matrix: [[one.clone(), zero.clone()], [zero, one]], quotients: Vec::new() }
    }

    /// The matrix that takes the column (a, b) to the two remainders reached.
    pub fn matrix(&self) -> &[[Poly<F>; 2]; 2] {
        &self.matrix
    }

    /// The quotient of each step.
    pub fn quotients(&self) -> &[Poly<F>] {
        &self.quotients
    }

    pub(crate) fn apply(&self, a: &Poly<F>, b: &Poly<F>) -> [Poly<F>; 2] {
        self.matrix.each_ref().map(|[s, t]| s * a + t * b)
    }

    /// Takes one more step, on remainders of which the second is not zero.
    pub(super) fn step(&mut self, [a, b]: [Poly<F>; 2]) -> [Poly<F>; 2] {
        let (quotient, rest) = a.div_rem(&b).expect("the divisor is not zero");
        let [upper, lower] = &mut self.matrix;
        upper
            .iter_mut()
            .zip(&*lower)
            .for_each(|(upper, lower)| *upper = &*upper - &quotient * lower);
        self.matrix.swap(0, 1);
        self.quotients.push(quotient);
        [b, rest]
    }

    fn then(mut self, later: Self) -> Self {
        let [[s, t], [u, v]] = &self.matrix;
        let ([s, u], [t, v]) = (later.apply(s, u), later.apply(t, v));
        self.quotients.extend(later.quotients);
        Self { matrix: [[s, t], [u, v]], quotients: self.quotients }
    }

    /// The steps whose quotients have degrees that add up to at most `drop`, for deg a >= deg b.
    pub(crate) fn of(a: &Poly<F>, b: &Poly<F>, drop: usize, cutoff: usize) -> Self {
        let mut steps = Self::none(&a.ring);
        // Those steps depend only on the leading 2 * drop + 1 coefficients.
        let cut = a.len().saturating_sub(drop.saturating_mul(2).saturating_add(1));
        let mut pair = [a, b].map(|poly| poly.shift_down(cut));
        let top = pair[0].len();
        let is_due = |divisor: &Poly<F>| !divisor.is_zero() && top - divisor.len() <= drop;
        if drop <= cutoff || !is_due(&pair[1]) {
            while is_due(&pair[1]) {
                pair = steps.step(pair);
            }
            return steps;
        }
        steps = Self::of(&pair[0], &pair[1], drop / 2, cutoff);
        pair = steps.apply(&pair[0], &pair[1]);
        if !is_due(&pair[1]) {
            return steps;
        }
        let [a, b] = steps.step(pair);
        steps.then(Self::of(&a, &b, drop - (top - a.len()), cutoff))
    }

    /// As `of`, with the cutoff that suits the field.
    pub(crate) fn best(a: &Poly<F>, b: &Poly<F>, drop: usize) -> Self {
        Self::of(a, b, drop, if F::GROWS { usize::MAX } else { HALF_GCD_CUTOFF })
    }
}

impl<F: Field> Poly<F> {
    /// The steps of Euclid's algorithm up to the last divisor whose degree is within `drop` of this
    /// one's, in O(M(drop) log drop). Drops up to `cutoff` go step by step. The other polynomial
    /// may not have the greater degree.
    pub fn half_gcd(&self, other: &Self, drop: usize, cutoff: usize) -> Result<Transition<F>> {
        same_ring(&self.ring, &other.ring)?;
        if self.len() < other.len() {
            return Err(Error::Invalid("the first polynomial must not have the lesser degree"));
        }
        Ok(Transition::of(self, other, drop, cutoff))
    }
}

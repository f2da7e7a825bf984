//! The half-gcd: many steps of Euclid's algorithm from the leading coefficients alone.

use alloc::vec::Vec;

use crate::error::same_ring;
use crate::{Error, Field, Poly, Result};

/// The drop in degree up to which single steps win. Measured with `cargo bench --bench cutoffs`.
pub(crate) const HALF_GCD_CUTOFF: usize = 128;

/// Some steps of Euclid's algorithm.
#[derive(Clone, Debug)]
pub struct Transition<F: Field> {
    matrix: [[Poly<F>; 2]; 2],
    quotients: Vec<Poly<F>>,
}

impl<F: Field> Transition<F> {
    fn identity(field: &F) -> Self {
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

    /// The sum of the quotients' degrees. No entry of the matrix has a greater degree.
    fn degree(&self) -> usize {
        self.matrix[1][1].len() - 1
    }

    /// The matrix times some columns, row by row, for results of at most `len` coefficients.
    fn times(
        &self,
        columns: &[[&Poly<F>; 2]],
        len: usize,
    ) -> impl Iterator<Item = Poly<F>> + use<'_, F> {
        let field = &self.matrix[0][0].ring;
        let rows = self.matrix.each_ref().map(|row| row.each_ref().map(Poly::coeffs));
        let columns: Vec<_> = columns.iter().map(|column| column.map(Poly::coeffs)).collect();
        field.convolve_pairs(&rows, &columns, len).into_iter().map(|c| Poly::raw(field, c))
    }

    /// The remainders reached from a pair whose first steps these are.
    pub(crate) fn apply(&self, a: &Poly<F>, b: &Poly<F>) -> [Poly<F>; 2] {
        first_two(&mut self.times(&[[a, b]], a.len() - self.degree()))
    }

    /// Takes one more step, on remainders of which the second is not zero.
    pub(super) fn step(&mut self, [a, b]: [Poly<F>; 2]) -> [Poly<F>; 2] {
        let (quotient, rest) = a.div_rem(&b).expect("the divisor is not zero");
        let [upper, lower] = &mut self.matrix;
        upper
            .iter_mut()
            .zip(&*lower)
            .for_each(|(upper, lower)| upper.sub_product(&quotient, lower));
        self.matrix.swap(0, 1);
        self.quotients.push(quotient);
        [b, rest]
    }

    /// These steps followed by `later`.
    fn then(mut self, mut later: Self) -> Self {
        let [[s, t], [u, v]] = &self.matrix;
        let matrix = {
            let mut entries = later.times(&[[s, u], [t, v]], self.degree() + later.degree() + 1);
            [(); 2].map(|()| first_two(&mut entries))
        };
        self.quotients.append(&mut later.quotients);
        Self { matrix, quotients: self.quotients }
    }

    /// The steps whose quotients have degrees that add up to at most `drop`, for deg a >= deg b.
    pub(crate) fn of(a: &Poly<F>, b: &Poly<F>, drop: usize, cutoff: usize) -> Self {
        let mut steps = Self::identity(&a.ring);
        // Those steps depend only on the leading 2 * drop + 1 coefficients.
        let cut = a.len().saturating_sub(drop.saturating_mul(2).saturating_add(1));
        let mut pair = [a, b].map(|poly| poly.shift_down(cut));
        let top = pair[0].len();
        let is_within_drop = |divisor: &Poly<F>| !divisor.is_zero() && top - divisor.len() <= drop;
        if drop <= cutoff || !is_within_drop(&pair[1]) {
            while is_within_drop(&pair[1]) {
                pair = steps.step(pair);
            }
            return steps;
        }
        steps = Self::of(&pair[0], &pair[1], drop / 2, cutoff);
        pair = steps.apply(&pair[0], &pair[1]);
        if !is_within_drop(&pair[1]) {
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

fn first_two<T>(items: &mut impl Iterator<Item = T>) -> [T; 2] {
    [(); 2].map(|()| items.next().expect("there is a result for each row and column"))
}

impl<F: Field> Poly<F> {
    /// Subtracts a product, in place if the quotient is as short as it nearly always is.
    fn sub_product(&mut self, quotient: &Self, other: &Self) {
        if quotient.len() > 4 {
            *self = &*self - quotient * other;
            return;
        }
        let ring = &other.ring;
        let mut coeffs = core::mem::take(&mut self.coeffs);
        coeffs.resize(coeffs.len().max(quotient.len() + other.len()), ring.zero());
        for (power, c) in quotient.coeffs.iter().enumerate() {
            ring.add_scaled(&mut coeffs[power..], &ring.neg(c), &other.coeffs);
        }
        *self = other.with(coeffs);
    }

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

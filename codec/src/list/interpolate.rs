//! Kötter's interpolation.
//!
//! It keeps one polynomial for each power of y: the least one, by weighted degree, that leads with
//! that power and meets the conditions so far. A condition says that one coefficient of
//! Q(x + X, y + Y), a Hasse derivative, is zero. Among the polynomials that miss it, the least is
//! subtracted from the others, and is then itself multiplied by x - X.

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{FiniteField, Poly};

use super::plan::Plan;

/// A polynomial in x and y.
struct Bivariate<F: FiniteField> {
    /// For each power of y, the coefficients in x, constant term first.
    rows: Vec<Vec<F::Elem>>,
    /// The greatest a + (k - 1) b among its terms x^a y^b.
    weighted_degree: usize,
    /// Entry b s + a is the coefficient of x^a y^b once it is shifted to the current point.
    shifted: Vec<F::Elem>,
}

/// The Q of least weighted degree, as its coefficient of each power of y.
pub(super) fn interpolate<F: FiniteField>(
    field: &F,
    points: &[(F::Elem, F::Elem)],
    k: usize,
    plan: &Plan,
) -> Vec<Poly<F>> {
    let s = plan.multiplicity;
    let power_of_y = |power: usize| {
        let mut rows = vec![Vec::new(); plan.rows];
        rows[power].push(field.one());
        Bivariate::<F> { rows, weighted_degree: power * (k - 1), shifted: Vec::new() }
    };
    let mut basis: Vec<_> = (0..plan.rows).map(power_of_y).collect();
    for (x, y) in points {
        basis.iter_mut().for_each(|poly| poly.shift_to(field, x, y, s));
        // In this order, the product by x - X moves only zeros into the conditions already met.
        for condition in (0..s).flat_map(|b| (0..s - b).map(move |a| b * s + a)) {
            let missing =
                (0..basis.len()).filter(|&i| !field.is_zero(&basis[i].shifted[condition]));
            let Some(least) = missing.min_by_key(|&i| basis[i].weighted_degree) else { continue };
            let mut pivot = basis.remove(least);
            let scale = field.neg(&field.inv(&pivot.shifted[condition]).expect("it is not zero"));
            for poly in &mut basis {
                poly.add_scaled(field, &field.mul(&poly.shifted[condition], &scale), &pivot);
            }
            // One that outgrows the bound is not the answer, nor ever the pivot for one that is.
            if pivot.weighted_degree < plan.degree_bound {
                pivot.multiply_by_linear(field, x, s);
                basis.insert(least, pivot);
            }
        }
    }
    let least = basis.into_iter().min_by_key(|poly| poly.weighted_degree);
    let least = least.expect("there are more coefficients than conditions");
    least.rows.into_iter().map(|row| Poly::new(field, row)).collect()
}

impl<F: FiniteField> Bivariate<F> {
    /// Sets `shifted` for the point (x, y), by Horner's rule on series of s terms in each variable.
    fn shift_to(&mut self, field: &F, x: &F::Elem, y: &F::Elem, s: usize) {
        self.shifted = vec![field.zero(); s * s];
        for row in self.rows.iter().rev() {
            let mut series = vec![field.zero(); s];
            row.iter()
                .rev()
                .for_each(|c| horner_step(field, &mut series, x, core::slice::from_ref(c)));
            horner_step(field, &mut self.shifted, y, &series);
        }
    }

    fn add_scaled(&mut self, field: &F, factor: &F::Elem, other: &Self) {
        if field.is_zero(factor) {
            return;
        }
        for (sums, terms) in self.rows.iter_mut().zip(&other.rows) {
            sums.resize(sums.len().max(terms.len()), field.zero());
            field.add_scaled(sums, factor, terms);
        }
        field.add_scaled(&mut self.shifted, factor, &other.shifted);
    }

    /// Multiplies by x - `root`, which at the current point is a product by x.
    fn multiply_by_linear(&mut self, field: &F, root: &F::Elem, s: usize) {
        let constant = field.neg(root);
        for row in self.rows.iter_mut().filter(|row| !row.is_empty()) {
            row.push(field.zero());
            horner_step(field, row, &constant, &[field.zero()]);
        }
        for series in self.shifted.chunks_mut(s) {
            series.rotate_right(1);
            series[0] = field.zero();
        }
        self.weighted_degree += 1;
    }
}

/// Sets a series in t to (t + `point`) times itself, plus `constant`, and drops the highest term.
/// Each of its terms is as many elements as `constant`.
fn horner_step<F: FiniteField>(
    field: &F,
    series: &mut [F::Elem],
    point: &F::Elem,
    constant: &[F::Elem],
) {
    for i in (0..series.len()).rev() {
        let lower = i.checked_sub(constant.len()).map_or_else(|| &constant[i], |i| &series[i]);
        series[i] = field.add(&field.mul(&series[i], point), lower);
    }
}

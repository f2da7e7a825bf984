//! The factors y - f(x) of a polynomial in x and y, by the method of Roth and Ruckenstein.
//!
//! Once Q has no factor x, f(0) is a root c of Q(0, y), and (f - c) / x is a root in y of
//! Q(x, x y + c). So the coefficients of f come one at a time, along a tree of roots.

use alloc::vec;
use alloc::vec::Vec;

use rand::SeedableRng;
use rand::rngs::SmallRng;
use zech_algebra::{FiniteField, Poly};

/// Every f of degree below k with Q(x, f(x)) = 0. `q` has the coefficient of each power of y, and
/// is not zero.
pub(super) fn linear_factors<F: FiniteField>(field: &F, q: &[Poly<F>], k: usize) -> Vec<Poly<F>> {
    // Chance decides only how soon the roots are found, and in what order.
    let mut rng = SmallRng::seed_from_u64(0);
    let mut factors = Vec::new();
    let mut branches = vec![(Vec::new(), q.to_vec())];
    while let Some((known, q)) = branches.pop() {
        if known.len() == k {
            factors.extend(q[0].is_zero().then(|| Poly::new(field, known)));
            continue;
        }
        let lowest_power = |row: &Poly<F>| row.coeffs().iter().position(|c| !field.is_zero(c));
        let power = q.iter().filter_map(lowest_power).min().expect("Q is not zero");
        let q: Vec<_> = q.iter().map(|row| row.shift_down(power)).collect();
        let at_zero = Poly::new(field, q.iter().map(|row| row.coeff(0)));
        let roots = match at_zero.coeffs() {
            [_] => Vec::new(),
            [constant, slope] => field.div(&field.neg(constant), slope).into_iter().collect(),
            _ => at_zero.roots(&mut rng).expect("Q has no factor x"),
        };
        for root in roots {
            let next = substitute(&q, &root);
            branches.push((known.iter().cloned().chain([root]).collect(), next));
        }
    }
    factors
}

/// Q(x, x y + c).
fn substitute<F: FiniteField>(q: &[Poly<F>], c: &F::Elem) -> Vec<Poly<F>> {
    let mut rows = q.to_vec();
    for done in 0..rows.len() {
        for i in (done..rows.len() - 1).rev() {
            rows[i] = &rows[i] + rows[i + 1].scale(c);
        }
    }
    rows.iter().enumerate().map(|(power, row)| row.shift_up(power)).collect()
}

//! Sparse interpolation, after Prony, and Ben-Or and Tiwari.
//!
//! The values of a polynomial of s terms at 1, q, q^2, ... obey a recurrence whose roots are q to the
//! exponents. So 2s values give the terms, with exponents modulo the order of q.

use alloc::vec::Vec;

use super::Recurrence;
use crate::ring::powers;
use crate::{Error, Field, Result};

/// The terms, as exponent and coefficient in increasing order, of the sparsest polynomial with these
/// values at the powers of `base`. It scans the exponents below `bound`.
pub fn sparse_interpolate<F: Field>(
    field: &F,
    base: &F::Elem,
    values: &[F::Elem],
    bound: u64,
) -> Result<Vec<(u64, F::Elem)>> {
    let recurrence = Recurrence::guess(field, values);
    let distinct = (0..bound)
        .zip(powers(field, base))
        .take_while(|(e, power)| *e == 0 || *power != field.one());
    let roots = distinct.filter(|(_, power)| field.is_zero(&recurrence.poly().eval(power)));
    terms(&recurrence, values.len(), roots.take(recurrence.order()).collect())
}

/// As [`sparse_interpolate`], but it finds the recurrence's roots and takes their logarithms, in
/// O(sqrt(bound)) each.
#[cfg(feature = "std")]
pub fn sparse_interpolate_by_logs<F: crate::FiniteField<Elem: Eq + core::hash::Hash>>(
    field: &F,
    base: &F::Elem,
    values: &[F::Elem],
    bound: u64,
    rng: &mut dyn rand::Rng,
) -> Result<Vec<(u64, F::Elem)>> {
    let recurrence = Recurrence::guess(field, values);
    let with_log = |root| Ok((crate::group::discrete_log(field, base, &root, bound)?, root));
    let mut roots =
        recurrence.poly().roots(rng)?.into_iter().map(with_log).collect::<Result<Vec<_>>>()?;
    roots.sort_by_key(|&(exponent, _)| exponent);
    terms(&recurrence, values.len(), roots)
}

/// The coefficients are the residues of the generating function.
fn terms<F: Field>(
    recurrence: &Recurrence<F>,
    values: usize,
    roots: Vec<(u64, F::Elem)>,
) -> Result<Vec<(u64, F::Elem)>> {
    let poly = recurrence.poly();
    let order = recurrence.order();
    if roots.len() != order || values < 2 * order {
        return Err(Error::NoSolution);
    }
    let (exponents, roots): (Vec<_>, Vec<_>) = roots.into_iter().unzip();
    let numerator = recurrence.generating_function().0.reverse(order);
    let slopes = poly.derivative().eval_many(&roots);
    let coeffs = super::tree::lagrange_weights(poly.ring(), &numerator.eval_many(&roots), &slopes)?;
    Ok(exponents.into_iter().zip(coeffs).collect())
}

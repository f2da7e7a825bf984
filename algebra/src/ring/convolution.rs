//! Products of coefficient slices that need only the ring's operations. They are the default
//! bodies of the slice methods of [`Ring`]. Slices hold the constant term first.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Pair, Ring, add_to, sub_from};

/// The length up to which the classical product wins. Measured with `cargo bench --bench cutoffs`.
pub(crate) const KARATSUBA_CUTOFF: usize = 32;

/// The most dot products that beat a whole fast product.
const FEW_COEFFICIENTS: usize = 32;

/// The whole product, term by term. It is empty if either factor is.
pub(crate) fn classical<R: Ring>(ring: &R, a: &[R::Elem], b: &[R::Elem]) -> Vec<R::Elem> {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let mut product = vec![ring.zero(); short.len().checked_sub(1).map_or(0, |n| n + long.len())];
    short.iter().enumerate().for_each(|(i, c)| ring.add_scaled(&mut product[i..], c, long));
    product
}

/// The coefficients of the given powers of x in the product, each as a dot product.
pub(crate) fn by_dots<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    powers: Range<usize>,
) -> Vec<R::Elem> {
    let reversed: Vec<_> = b.iter().rev().cloned().collect();
    let coefficient = |power: usize| {
        let first = (power + 1).saturating_sub(b.len()).min(a.len());
        ring.dot(&a[first..], &reversed[b.len().saturating_sub(power + 1)..])
    };
    powers.map(coefficient).collect()
}

/// The middle product: the coefficients of the given powers of x, with zeros past the end.
pub(crate) fn middle_product<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    powers: Range<usize>,
) -> Vec<R::Elem> {
    let a = &a[..a.len().min(powers.end)];
    let b = &b[..b.len().min(powers.end)];
    if powers.len() <= FEW_COEFFICIENTS {
        return by_dots(ring, a, b, powers);
    }
    // What wraps around may land on the powers below the first that is wanted.
    let beyond_start = (a.len() + b.len()).saturating_sub(powers.start + 1);
    let mut product = ring.convolve_cyclic(a, b, powers.end.max(beyond_start));
    product.resize(powers.end, ring.zero());
    product.split_off(powers.start)
}

/// [`Ring::convolve_pairs`], a product at a time.
pub(crate) fn pairs<R: Ring>(
    ring: &R,
    rows: &[Pair<R::Elem>],
    columns: &[Pair<R::Elem>],
    len: usize,
) -> Vec<Vec<R::Elem>> {
    let entry = |[s, t]: &Pair<R::Elem>, [a, b]: &Pair<R::Elem>| {
        let mut sum = middle_product(ring, s, a, 0..len);
        add_to(ring, &mut sum, &middle_product(ring, t, b, 0..len));
        sum
    };
    rows.iter().flat_map(|row| columns.iter().map(move |column| entry(row, column))).collect()
}

/// The whole product by Karatsuba, and term by term once a factor has at most `cutoff` terms.
pub(crate) fn karatsuba<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    cutoff: usize,
) -> Vec<R::Elem> {
    karatsuba_over(ring, a, b, &|a, b| {
        (a.len().min(b.len()) <= cutoff.max(1)).then(|| classical(ring, a, b))
    })
}

/// Karatsuba's recursion, until `base` returns a product. It must do so for a factor of length 1.
pub(crate) fn karatsuba_over<R: Ring>(
    ring: &R,
    a: &[R::Elem],
    b: &[R::Elem],
    base: &impl Fn(&[R::Elem], &[R::Elem]) -> Option<Vec<R::Elem>>,
) -> Vec<R::Elem> {
    if let Some(product) = base(a, b) {
        return product;
    }
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let half = long.len().div_ceil(2);
    let (long_low, long_high) = long.split_at(half);
    let recurse = |a: &[R::Elem], b: &[R::Elem]| karatsuba_over(ring, a, b, base);
    let mut product = vec![ring.zero(); a.len() + b.len() - 1];
    if short.len() <= half {
        add_to(ring, &mut product, &recurse(short, long_low));
        add_to(ring, &mut product[half..], &recurse(short, long_high));
        return product;
    }
    let (short_low, short_high) = short.split_at(half);
    let [long_sum, short_sum] =
        [(long_low, long_high), (short_low, short_high)].map(|(low, high)| {
            let mut sum = low.to_vec();
            add_to(ring, &mut sum, high);
            sum
        });
    let mut middle = recurse(&long_sum, &short_sum);
    for (start, part) in
        [(0, recurse(long_low, short_low)), (2 * half, recurse(long_high, short_high))]
    {
        sub_from(ring, &mut middle, &part);
        add_to(ring, &mut product[start..], &part);
    }
    add_to(ring, &mut product[half..], &middle);
    product
}

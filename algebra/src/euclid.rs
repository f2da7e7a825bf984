//! Euclid's algorithm and what follows from it, in any Euclidean domain.

use alloc::vec::Vec;

use crate::{Error, Euclidean, Result};

/// The gcd, as its preferred associate. That of two zeros is zero.
pub fn gcd<R: Euclidean>(ring: &R, a: &R::Elem, b: &R::Elem) -> R::Elem {
    let mut a = a.clone();
    let mut b = b.clone();
    while let Some((_, rest)) = ring.div_rem(&a, &b) {
        (a, b) = (b, rest);
    }
    ring.mul(&a, &ring.normalizer(&a))
}

/// One division of Euclid's algorithm on a and b.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step<T> {
    /// The quotient.
    pub quotient: T,
    /// The remainder.
    pub remainder: T,
    /// s and t with `remainder` = s a + t b.
    pub cofactors: [T; 2],
}

/// The divisions of Euclid's algorithm, unnormalised, down to the remainder zero.
pub fn steps<R: Euclidean>(
    ring: &R,
    a: &R::Elem,
    b: &R::Elem,
) -> impl Iterator<Item = Step<R::Elem>> + use<R> {
    let ring = ring.clone();
    let mut rows = [(a.clone(), [ring.one(), ring.zero()]), (b.clone(), [ring.zero(), ring.one()])];
    core::iter::from_fn(move || {
        let (quotient, remainder) = ring.div_rem(&rows[0].0, &rows[1].0)?;
        let next = |i: usize| ring.sub(&rows[0].1[i], &ring.mul(&quotient, &rows[1].1[i]));
        let cofactors = [0, 1].map(next);
        rows[0] = (remainder.clone(), cofactors.clone());
        rows.swap(0, 1);
        Some(Step { quotient, remainder, cofactors })
    })
}

/// The matrix of determinant ±1 that takes the column (a, b) to (g, 0), for a gcd g.
pub fn xgcd_matrix<R: Euclidean>(ring: &R, a: &R::Elem, b: &R::Elem) -> [[R::Elem; 2]; 2] {
    let identity = [[ring.one(), ring.zero()], [ring.zero(), ring.one()]];
    steps(ring, a, b).fold(identity, |[_, previous], step| [previous, step.cofactors])
}

/// `[g, s, t]` with g = s a + t b, for the gcd that [`gcd`] gives.
pub fn xgcd<R: Euclidean>(ring: &R, a: &R::Elem, b: &R::Elem) -> [R::Elem; 3] {
    let [[s, t], _] = xgcd_matrix(ring, a, b);
    let g = ring.add(&ring.mul(&s, a), &ring.mul(&t, b));
    let unit = ring.normalizer(&g);
    [g, s, t].map(|value| ring.mul(&value, &unit))
}

fn rem<R: Euclidean>(ring: &R, a: &R::Elem, modulus: &R::Elem) -> Result<R::Elem> {
    Ok(ring.div_rem(a, modulus).ok_or(Error::DivisionByZero)?.1)
}

/// The inverse of a modulo `modulus`, reduced.
pub fn inverse_mod<R: Euclidean>(ring: &R, a: &R::Elem, modulus: &R::Elem) -> Result<R::Elem> {
    let [g, s, _] = xgcd(ring, &rem(ring, a, modulus)?, modulus);
    if g == ring.one() { rem(ring, &s, modulus) } else { Err(Error::NotAUnit) }
}

/// A residue and its modulus.
pub type Congruence<R> = (<R as crate::Ring>::Elem, <R as crate::Ring>::Elem);

/// Chinese remaindering, one congruence at a time: the residue modulo the lcm of the moduli, and
/// that lcm. The moduli may share factors; congruences that then disagree have no solution.
pub fn crt<R: Euclidean>(ring: &R, congruences: &[Congruence<R>]) -> Result<Congruence<R>> {
    congruences.iter().try_fold((ring.zero(), ring.one()), |(x, lcm), (residue, modulus)| {
        let [g, s, _] = xgcd(ring, &rem(ring, &lcm, modulus)?, modulus);
        let gap =
            ring.div(&rem(ring, &ring.sub(residue, &x), modulus)?, &g).ok_or(Error::NoSolution)?;
        let gained = crate::ring::exact_quotient(ring, modulus, &g);
        let x = ring.add(&x, &ring.mul(&lcm, &rem(ring, &ring.mul(&gap, &s), &gained)?));
        let lcm = ring.mul(&lcm, &gained);
        Ok((rem(ring, &x, &lcm)?, ring.mul(&lcm, &ring.normalizer(&lcm))))
    })
}

/// Chinese remaindering by a product tree, for pairwise coprime moduli: the residue modulo their
/// product, and that product. It costs O(M(n) log n), and inverts only modulo each modulus.
pub fn crt_tree<R: Euclidean>(ring: &R, congruences: &[Congruence<R>]) -> Result<Congruence<R>> {
    let moduli = congruences.iter().map(|(_, modulus)| modulus.clone()).collect();
    let levels = product_tree(moduli, |a, b| ring.mul(a, b));
    let Some(product) = levels.last().and_then(|top| top.first()) else { return crt(ring, &[]) };
    let others =
        cofactors_down(&levels, ring.one(), |a, b, node| rem(ring, &ring.mul(a, b), node))?;
    let weight = |((residue, modulus), other): (&Congruence<R>, &R::Elem)| {
        rem(ring, &ring.mul(residue, &inverse_mod(ring, other, modulus)?), modulus)
    };
    let weights = congruences.iter().zip(&others).map(weight).collect::<Result<_>>()?;
    let sum = combine_up(&levels, weights, |a, m, b, n| ring.add(&ring.mul(a, n), &ring.mul(b, m)));
    Ok((rem(ring, &sum[0], product)?, ring.mul(product, &ring.normalizer(product))))
}

/// The leaves, then the products of their pairs, and so on up to a level of at most one.
pub(crate) fn product_tree<T: Clone>(leaves: Vec<T>, mul: impl Fn(&T, &T) -> T) -> Vec<Vec<T>> {
    let pair = |pair: &[T]| pair.get(1).map_or_else(|| pair[0].clone(), |b| mul(&pair[0], b));
    let parents = |level: &Vec<T>| (level.len() > 1).then(|| level.chunks(2).map(pair).collect());
    core::iter::successors(Some(leaves), parents).collect()
}

/// For each leaf of a product tree, the product of all the others modulo that leaf.
/// `mul_mod(a, b, m)` is a b modulo m.
pub(crate) fn cofactors_down<T: Clone>(
    levels: &[Vec<T>],
    one: T,
    mul_mod: impl Fn(&T, &T, &T) -> Result<T>,
) -> Result<Vec<T>> {
    levels.iter().rev().skip(1).try_fold(vec![one.clone()], |above, level| {
        let cofactor =
            |i: usize| mul_mod(&above[i / 2], level.get(i ^ 1).unwrap_or(&one), &level[i]);
        (0..level.len()).map(cofactor).collect()
    })
}

/// Adds up fractions whose denominators are the leaves of a tree. `add(a, m, b, n)` is the
/// numerator of a/m + b/n. The result holds the last numerator, if there is a leaf.
pub(crate) fn combine_up<T: Clone>(
    levels: &[Vec<T>],
    numerators: Vec<T>,
    add: impl Fn(&T, &T, &T, &T) -> T,
) -> Vec<T> {
    levels.iter().fold(numerators, |numerators, level| {
        let pair = |pair: (&[T], &[T])| match pair {
            ([a, b], [m, n]) => add(a, m, b, n),
            (alone, _) => alone[0].clone(),
        };
        numerators.chunks(2).zip(level.chunks(2)).map(pair).collect()
    })
}

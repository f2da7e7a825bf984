//! Euclid's algorithm on long integers by Lehmer's method: the two leading words give some 60 bits'
//! worth of quotients, which are then applied to the whole numbers at once.

use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::BigInt;

/// Takes the column of two successive remainders to a later such column.
type Steps = [[i64; 2]; 2];

/// The steps that the leading words decide, if any, for a >= b >= 0.
fn leading_steps([a, b]: &[BigInt; 2]) -> Option<Steps> {
    let shift = a.bits().saturating_sub(128);
    let [mut x, mut y] = [a, b].map(|n| (n >> shift).to_u128().expect("128 bits are left"));
    // While the remainders stay above this, the cofactors stay below 2^62.
    let floor = x >> 62;
    let mut rows: Steps = [[1, 0], [0, 1]];
    while y > floor {
        let quotient = x / y;
        let rest = x - quotient * y;
        let next = [0, 1].map(|i| rows[0][i] - quotient as i64 * rows[1][i]);
        // Jebelean's condition: the words left out cannot change this quotient.
        if rest <= floor || y - rest < next[1].abs_diff(rows[1][1]).into() {
            break;
        }
        rows = [rows[1], next];
        [x, y] = [y, rest];
    }
    (rows[0][1] != 0).then_some(rows)
}

fn apply(steps: Steps, [a, b]: &[BigInt; 2]) -> [BigInt; 2] {
    steps.map(|[s, t]| a * s + b * t)
}

/// The gcd, which is never negative.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.magnitude() < b.magnitude() {
        return gcd(b, a);
    }
    let of_words =
        |a: &BigInt, b: &BigInt| Some(a.magnitude().to_u64()?.gcd(&b.magnitude().to_u64()?).into());
    if b.magnitude().is_one() {
        return BigInt::one();
    }
    of_words(a, b).unwrap_or_else(|| {
        let mut pair = [a.abs(), b.abs()];
        while !pair[1].is_zero() {
            if let Some(gcd) = of_words(&pair[0], &pair[1]) {
                return gcd;
            }
            pair = match leading_steps(&pair) {
                Some(steps) => apply(steps, &pair),
                None => [pair[1].clone(), &pair[0] % &pair[1]],
            };
        }
        let [gcd, _] = pair;
        gcd
    })
}

/// `[r, t]` with r = t `residue` modulo `modulus`, where r is the first remainder of Euclid's
/// algorithm that is at most `bound`. The modulus is positive, and the bound is not negative.
pub(crate) fn remainder_within(residue: &BigInt, modulus: &BigInt, bound: &BigInt) -> [BigInt; 2] {
    let mut pair = [modulus.clone(), residue.mod_floor(modulus)];
    let mut cofactors = [BigInt::ZERO, BigInt::one()];
    while pair[1] > *bound {
        let cannot_overshoot = pair[1].bits() > bound.bits() + 64;
        if let Some(steps) = cannot_overshoot.then(|| leading_steps(&pair)).flatten() {
            pair = apply(steps, &pair);
            cofactors = apply(steps, &cofactors);
        } else {
            let (quotient, rest) = pair[0].div_rem(&pair[1]);
            pair[0] = rest;
            pair.swap(0, 1);
            let multiple = quotient * &cofactors[1];
            cofactors[0] -= multiple;
            cofactors.swap(0, 1);
        }
    }
    [pair, cofactors].map(|[_, last]| last)
}

/// The inverse from 0 to `modulus` - 1, for a modulus of at least 2.
pub(crate) fn inverse_mod(residue: &BigInt, modulus: &BigInt) -> Option<BigInt> {
    let [rest, cofactor] = remainder_within(residue, modulus, &BigInt::one());
    rest.is_one().then(|| cofactor.mod_floor(modulus))
}

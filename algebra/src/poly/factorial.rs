//! Factorials by baby steps and giant steps.

use alloc::vec::Vec;

use num_traits::Zero;

use crate::error::within;
use crate::euclid::product_tree;
use crate::{Poly, Result, Ring};

/// The largest n modulo a number, where the trees then have a million leaves.
const LIMIT: u64 = 1 << 40;

/// The largest n in characteristic 0, where n! then has twenty million bits.
const GROWING_LIMIT: u64 = 1 << 20;

/// n! in a ring, in O(M(sqrt(n)) log n) ring operations, after Strassen. For s = sqrt(n), it
/// multiplies the values of (x + 1)(x + 2)...(x + s) at 0, s, 2s and so on.
///
/// It is 0 at once from the characteristic on. Otherwise n may be up to 2^40, or 2^20 in
/// characteristic 0.
pub fn factorial<R: Ring>(ring: &R, n: u64) -> Result<R::Elem> {
    let characteristic = ring.characteristic();
    if !characteristic.is_zero() && characteristic <= n.into() {
        return Ok(ring.zero());
    }
    within(n, if characteristic.is_zero() { GROWING_LIMIT } else { LIMIT }, "for a factorial")?;
    let stride = n.isqrt() as i64;
    let roots: Vec<_> = (1..=stride).map(|k| ring.int(-k)).collect();
    let points: Vec<_> = (0..stride).map(|k| ring.int(k * stride)).collect();
    let mut factors = Poly::from_roots(ring, &roots).eval_many(&points);
    factors.extend((stride * stride + 1..=n as i64).map(|k| ring.int(k)));
    let top = product_tree(factors, |a, b| ring.mul(a, b)).pop();
    Ok(top.and_then(|mut level| level.pop()).unwrap_or_else(|| ring.one()))
}

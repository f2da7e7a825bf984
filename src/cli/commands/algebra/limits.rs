//! The largest jobs that the calculator starts. Expansion has its own limits, in the algebra crate.

use zech_algebra::expr::Coefficients;
use zech_algebra::{Expr, Poly, Ring};

use super::Result;
use crate::cli::report::outcome::Failure;

pub const RING_BITS: u64 = 4096;
/// Of an extension whose modulus has to be searched for.
pub const SEARCH_BITS: u64 = 128;
pub const LIST_ITEMS: u64 = 1 << 21;
pub const TABLE_ROWS: u64 = 1 << 16;

/// A limit over Q and Z, where numbers grow, and one over a finite ring.
#[derive(Clone, Copy)]
pub struct Limit {
    growing: u64,
    finite: u64,
    /// What is counted, as the message says it.
    what: &'static str,
}

const fn limit(growing: u64, finite: u64, what: &'static str) -> Limit {
    Limit { growing, finite, what }
}

pub const XGCD: Limit = limit(1000, Expr::MAX_DEGREE, "for the degree here");
pub const CRT: Limit = limit(500, Expr::MAX_DEGREE, "for the degree here");
pub const GCD: Limit = limit(100_000, Expr::MAX_DEGREE, "for the degree here");
pub const ITEMS: Limit = limit(1000, LIST_ITEMS, "items here");
pub const FACTOR: Limit = limit(2000, 10_000, "for the degree to factor");
pub const FACTOR_BINARY: Limit = Limit { finite: 50_000, ..FACTOR };
pub const BIVARIATE: Limit = limit(100, 200, "for the degree in two variables");
pub const ROOTS: Limit = limit(5000, 100_000, "for the degree here");
pub const MODULUS: Limit = limit(500, 20_000, "for a degree with --mod");
pub const SOLVE: Limit = limit(100, 1000, "for the product of the two degrees");
pub const ELIMINATE: Limit = limit(10_000, 100_000, "for the degree to eliminate");
pub const MATRIX: Limit = limit(1000, 3000, "rows or columns");
pub const DIOPHANTINE: Limit = limit(500, 500, "rows or columns here");
pub const CHARPOLY: Limit = limit(500, 2000, "rows here");
pub const SYMBOLIC_MATRIX: Limit = limit(60, 100, "rows here");

impl Limit {
    pub fn check<R: Ring>(self, _: &R, count: usize) -> Result<()> {
        check(count as u64, if R::GROWS { self.growing } else { self.finite }, self.what)
    }

    pub fn check_degrees<R: Ring>(self, polys: &[Poly<R>]) -> Result<()> {
        polys.iter().try_for_each(|poly| self.check(poly.ring(), poly.degree().unwrap_or(0)))
    }
}

pub fn check(count: u64, limit: u64, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Failure::new(format!("too large: the limit is {limit} {what}")))
}

pub fn degree(degree: u64) -> Result<()> {
    check(degree, Expr::MAX_DEGREE, "for the degree")
}

/// For a result of so many numbers, of so many bits each.
pub fn size(count: usize, bits: f64) -> Result<()> {
    check(bits as u64, Expr::MAX_NUMBER_BITS, "bits in a number")?;
    check((count as f64 * bits) as u64, Expr::MAX_TOTAL_BITS, "bits in all the coefficients")
}

/// The bits of the largest element.
pub fn height<R: Coefficients>(ring: &R, elements: &[R::Elem]) -> f64 {
    elements.iter().map(|element| ring.bits(element)).fold(0.0, f64::max)
}

/// For the first `len` terms of 1 / `divisor`. Whether they grow depends on its roots, so this looks
/// at ever longer starts of the series.
pub fn inverse<R: Coefficients>(divisor: &Poly<R>, len: usize) -> Result<()> {
    let ring = divisor.ring();
    if !R::GROWS {
        return size(len, height(ring, divisor.coeffs()));
    }
    for start in (1..).map(|round| 1 << round).take_while(|start| 2 * start <= len) {
        let inverse = divisor.inverse_series(start)?;
        size(len - start, height(ring, inverse.coeffs()))?;
    }
    Ok(())
}

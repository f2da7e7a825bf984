//! Resultants, elimination, several variables and expressions.

mod expressions;
mod factoring;
mod interpolation;
mod products;
mod resultants;
mod systems;

#[allow(dead_code, reason = "its `main` only prints")]
#[path = "../../examples/identities.rs"]
mod identities;
#[allow(dead_code, reason = "its `main` only prints")]
#[path = "../../examples/quadrifolium.rs"]
mod quadrifolium;

use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::elimination::Bivariate;
use zech_algebra::expr::Coefficients;
use zech_algebra::{Expr, MultiPoly, Poly, PrimeField};

fn rng() -> StdRng {
    StdRng::seed_from_u64(8)
}

fn gf(p: u64) -> PrimeField {
    PrimeField::new(p).unwrap()
}

fn prime_fields() -> [PrimeField; 4] {
    [2, 3, 998_244_353, (1 << 61) - 1].map(gf)
}

#[track_caller]
fn expr(text: &str) -> Expr {
    text.parse().unwrap()
}

#[track_caller]
fn sparse<R: Coefficients>(ring: &R, letters: &str, text: &str) -> MultiPoly<R> {
    expr(text).expand_in(ring, &Vec::from_iter(letters.chars().map(Into::into))).unwrap()
}

#[track_caller]
fn poly<R: Coefficients>(ring: &R, text: &str) -> Poly<R> {
    sparse(ring, "x", text).to_poly('x'.into()).unwrap()
}

/// In y, with coefficients in x.
#[track_caller]
fn bivariate<R: Coefficients>(ring: &R, text: &str) -> Bivariate<R> {
    sparse(ring, "xy", text).to_bivariate('x'.into(), 'y'.into()).unwrap()
}

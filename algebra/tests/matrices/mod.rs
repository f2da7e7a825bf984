//! Dense, structured and sparse matrices, secret sharing, and the examples that use them.

/// Runs a generic check over GF(2), GF(3), two large primes, GF(2^8) and Q.
macro_rules! over_every_field {
    ($check:ident) => {{
        let rng = &mut $crate::matrices::seeded();
        for p in [2, 3, 998_244_353, (1 << 60) - 93] {
            $check(&$crate::matrices::gf(p), rng);
        }
        $check(&zech_algebra::BinaryField::standard(8).unwrap(), rng);
        $check(&zech_algebra::Rationals, rng);
    }};
}

mod applications;
mod bilinear;
mod dense;
mod exact;
mod known_answers;
mod sharing;
mod sparse;
mod structured;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use zech_algebra::{BigRational, Matrix, PrimeField, Ring};

fn seeded() -> StdRng {
    StdRng::seed_from_u64(8)
}

fn gf(p: u64) -> PrimeField {
    PrimeField::new(p).unwrap()
}

fn ints<R: Ring>(ring: &R, values: &[i64]) -> Vec<R::Elem> {
    values.iter().map(|&value| ring.int(value)).collect()
}

fn fractions(text: &str) -> Vec<BigRational> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn vector<R: Ring>(ring: &R, len: usize, rng: &mut StdRng) -> Vec<R::Elem> {
    (0..len).map(|_| ring.random(rng)).collect()
}

/// A matrix with few and small entries, so that zero pivots, low ranks and repeated eigenvalues
/// turn up over large fields too.
fn degenerate<R: Ring>(ring: &R, rows: usize, columns: usize, rng: &mut StdRng) -> Matrix<R> {
    let density = rng.random_range(0.1..0.9);
    Matrix::from_fn(ring, rows, columns, |_, _| {
        ring.int(if rng.random_bool(density) { rng.random_range(-1..=2) } else { 0 })
    })
}

/// Square matrices of each size up to `most`: a random one, and some degenerate ones.
fn squares<R: Ring>(ring: &R, most: usize, rng: &mut StdRng) -> Vec<Matrix<R>> {
    let cases = (0..=most).flat_map(|n| (0..8).map(move |case| (n, case)));
    let matrix = |(n, case)| match case {
        0 => Matrix::random(ring, n, n, rng),
        _ => degenerate(ring, n, n, rng),
    };
    cases.map(matrix).collect()
}

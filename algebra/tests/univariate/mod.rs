//! Rings and polynomials in one variable: known answers, laws, and each fast algorithm against
//! the classical one.

/// Makes a test of a generic function for each field. GF(2) and GF(3) show abnormal drops in degree
/// and wrong signs, which large fields and characteristic 2 hide.
macro_rules! over_fields {
    ($check:ident) => {
        over_fields!($check, q: zech_algebra::Rationals);
    };
    (finite $check:ident) => {
        over_fields!($check,);
    };
    ($check:ident, $($name:ident: $field:expr),*) => {
        over_fields!(@each $check,
            gf2: crate::univariate::gf(2),
            gf3: crate::univariate::gf(3),
            ntt_prime: crate::univariate::gf(crate::univariate::NTT_PRIME),
            general_prime: crate::univariate::gf(crate::univariate::GENERAL_PRIME),
            gf256: crate::univariate::binary(8)
            $(, $name: $field)*
        );
    };
    (@each $check:ident, $($name:ident: $field:expr),*) => {
        mod $check {
            $(
                #[test]
                fn $name() {
                    super::$check(&$field, &mut crate::univariate::rng());
                }
            )*
        }
    };
}

mod bad_input;
mod division;
mod evaluation;
mod gcd;
mod known_answers;
mod monoids;
mod numbers;
mod over_z;
mod products;
mod real_roots;
mod reed_solomon;
mod rings;
mod roots;
mod sequences;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use zech_algebra::{BigInt, BigRational, BinaryField, Integers, Poly, PrimeField, Rationals, Ring};

const NTT_PRIME: u64 = 998_244_353;
const GENERAL_PRIME: u64 = (1 << 60) - 93;

fn rng() -> StdRng {
    StdRng::seed_from_u64(1)
}

fn gf(p: u64) -> PrimeField {
    PrimeField::new(p).unwrap()
}

fn binary(degree: u32) -> BinaryField {
    BinaryField::standard(degree).unwrap()
}

fn z(coeffs: &[i64]) -> Poly<Integers> {
    Poly::from_ints(&Integers, coeffs)
}

fn q(coeffs: &[i64]) -> Poly<Rationals> {
    Poly::from_ints(&Rationals, coeffs)
}

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn big(n: i64) -> BigInt {
    n.into()
}

fn ints<R: Ring>(ring: &R, values: &[i64]) -> Vec<R::Elem> {
    values.iter().map(|&n| ring.int(n)).collect()
}

fn elements<R: Ring>(ring: &R, count: usize, rng: &mut StdRng) -> Vec<R::Elem> {
    (0..count).map(|_| ring.random(rng)).collect()
}

/// A monic polynomial. One in three is mostly zeros, so that degrees drop in any field.
fn monic<R: Ring>(ring: &R, degree: usize, rng: &mut StdRng) -> Poly<R> {
    let density = if rng.random_ratio(1, 3) { 0.15 } else { 1.0 };
    let coeff = |_| if rng.random_bool(density) { ring.random(rng) } else { ring.zero() };
    Poly::new(ring, (0..degree).map(coeff).chain([ring.one()]))
}

/// Every short length, and where elements do not grow, lengths on and beside powers of two.
fn lengths<R: Ring>() -> Vec<usize> {
    let long: &[usize] = if R::GROWS { &[] } else { &[31, 33, 64, 65, 127, 200, 257, 513, 700] };
    (0..10).chain([16, 17]).chain(long.iter().copied()).collect()
}

fn length_pairs<R: Ring>() -> Vec<(usize, usize)> {
    let lengths = lengths::<R>();
    lengths.iter().flat_map(|&m| lengths.iter().map(move |&n| (m, n))).collect()
}

//! Structured matrices against their dense forms.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::matrix::{Cauchy, Hankel, Toeplitz, Vandermonde};
use zech_algebra::{Error, Field, Integers, Matrix, Poly, Result, Ring};

use crate::matrices::{degenerate, gf, ints, seeded, vector};

/// The product must be the dense one, and solving must undo it or fail with `singular`.
fn agrees<F: Field>(
    dense: Matrix<F>,
    mul: impl Fn(&[F::Elem]) -> Result<Vec<F::Elem>>,
    solve: impl Fn(&[F::Elem]) -> Result<Vec<F::Elem>>,
    singular: Error,
    rng: &mut StdRng,
) {
    let (field, n) = (dense.ring(), dense.rows());
    let x = vector(field, n, rng);
    let b = dense.mul_vector(&x).unwrap();
    assert_eq!(mul(&x).unwrap(), b);
    assert_eq!(solve(&b), if dense.rank() == n { Ok(x) } else { Err(singular) }, "{dense}");
    let long = vector(field, n + 1, rng);
    assert!(matches!(
        [mul(&long), solve(&long)],
        [Err(Error::Shape { .. }), Err(Error::Shape { .. })]
    ));
}

fn check_diagonals<F: Field>(field: &F, entries: &[F::Elem], rng: &mut StdRng) {
    let (h, t) = (Hankel::new(field, entries).unwrap(), Toeplitz::new(field, entries).unwrap());
    agrees(h.to_dense(), |x| h.mul_vector(x), |b| h.solve(b), Error::Singular, rng);
    agrees(t.to_dense(), |x| t.mul_vector(x), |b| t.solve(b), Error::Singular, rng);
    let minimal = Some(Poly::berlekamp_massey(field, entries));
    assert_eq!(h.recurrence(), minimal.filter(|poly| poly.degree() <= Some(entries.len() / 2)));
}

fn check_points<F: Field>(field: &F, xs: &[F::Elem], ys: &[F::Elem], rng: &mut StdRng) {
    let v = Vandermonde::new(field, xs);
    agrees(v.to_dense(), |x| v.mul_vector(x), |b| v.solve(b), Error::RepeatedPoints, rng);
    assert_eq!(v.determinant(), v.to_dense().determinant().unwrap());
    let cauchy = Cauchy::new(field, xs, ys);
    if xs.iter().any(|x| ys.contains(x)) {
        return assert_eq!(cauchy.err(), Some(Error::RepeatedPoints));
    }
    let c = cauchy.unwrap();
    agrees(c.to_dense(), |x| c.mul_vector(x), |b| c.solve(b), Error::RepeatedPoints, rng);
}

#[test]
fn the_entries_lie_where_the_documentation_says() {
    let entries = ints(&Integers, &[1, 2, 3]);
    assert_eq!(
        Hankel::new(&Integers, &entries).unwrap().to_dense().to_string(),
        "[[1, 2], [2, 3]]"
    );
    assert_eq!(
        Toeplitz::new(&Integers, &entries).unwrap().to_dense().to_string(),
        "[[2, 1], [3, 2]]"
    );
    assert_eq!(Vandermonde::new(&gf(7), &[2, 3]).to_dense().to_string(), "[[1, 2], [1, 3]]");
    let cauchy = Cauchy::new(&gf(7), &[3, 4], &[1, 2]).unwrap();
    assert_eq!(cauchy.to_dense().to_string(), "[[4, 1], [5, 4]]");
    assert!(matches!(Hankel::new(&gf(7), &[]), Err(Error::Invalid(_))));
    assert!(matches!(Toeplitz::new(&gf(7), &[1, 2]), Err(Error::Invalid(_))));
    assert!(matches!(Cauchy::new(&gf(7), &[1, 2], &[3]), Err(Error::Shape { .. })));
}

#[test]
fn every_small_hankel_and_toeplitz_matrix_over_gf2_and_gf3() {
    let rng = &mut seeded();
    for (p, len) in [(2u64, 1), (2, 3), (2, 9), (3, 1), (3, 5), (3, 7)] {
        for code in 0..p.pow(len) {
            let entries: Vec<_> = (0..len).map(|place| code / p.pow(place) % p).collect();
            check_diagonals(&gf(p), &entries, rng);
        }
    }
}

#[test]
fn small_matrices_over_every_field() {
    fn check<F: Field>(field: &F, rng: &mut StdRng) {
        for n in (0..28).map(|case| case % 7) {
            check_diagonals(field, &vector(field, 2 * n + 1, rng), rng);
            check_diagonals(field, degenerate(field, 1, 2 * n + 1, rng).row(0), rng);
            check_points(field, &vector(field, n, rng), &vector(field, n, rng), rng);
            let mut few = || (0..n).map(|_| field.int(rng.random_range(0..20))).collect::<Vec<_>>();
            let (xs, ys) = (few(), few());
            check_points(field, &xs, &ys, rng);
        }
    }
    over_every_field!(check);
}

#[test]
fn matrices_large_enough_for_the_fast_polynomial_algorithms() {
    let rng = &mut seeded();
    for field in [2, 3, 998_244_353, (1 << 60) - 93].map(gf) {
        check_diagonals(&field, &vector(&field, 2 * 257 - 1, rng), rng);
        check_points(&field, &vector(&field, 150, rng), &vector(&field, 150, rng), rng);
    }
    let field = gf(998_244_353);
    let toeplitz = Toeplitz::new(&field, &vector(&field, 2 * 3000 - 1, rng)).unwrap();
    let x = vector(&field, 3000, rng);
    assert_eq!(toeplitz.solve(&toeplitz.mul_vector(&x).unwrap()).unwrap(), x);
    assert_eq!(
        toeplitz.mul_vector(&[u64::MAX; 3000]),
        toeplitz.mul_vector(&[field.canonical(u64::MAX); 3000])
    );
}

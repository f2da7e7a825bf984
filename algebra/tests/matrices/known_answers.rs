//! Values computed elsewhere.

use zech_algebra::matrix::{Hankel, SparseMatrix, Vandermonde};
use zech_algebra::{BigInt, Error, Integers, Matrix, Poly, PolyRing, Rationals, Ring};

use crate::matrices::{fractions, gf, ints, seeded};

#[test]
fn a_system_by_cramers_rule() {
    let rows = [[1, 1, -3], [-1, 3, -1], [10, 3, -1]];
    let (a, x) = (Matrix::from_ints(&Integers, &rows), fractions("5/11 -13/88 -79/88"));
    assert_eq!(a.determinant_bareiss(), Ok(88.into()));
    assert_eq!(a.determinant_multimodular(), Ok(88.into()));
    assert_eq!(a.solve_multimodular(&ints(&Integers, &[3, 0, 5])).unwrap(), x);
    assert_eq!(Matrix::from_ints(&Rationals, &rows).solve(&fractions("3 0 5")).unwrap(), x);
}

#[test]
fn a_system_and_its_images_modulo_primes() {
    let (rows, b) = ([[22, 44, 74], [15, 14, -10], [-25, -28, 20]], [1, -2, 34]);
    let a = Matrix::from_ints(&Integers, &rows);
    let numerators = ints(&Integers, &[-44280, 40590, -11070]);
    assert_eq!(a.cramer(&ints(&Integers, &b)), Ok((BigInt::from(-7380), numerators)));
    assert_eq!(a.solve_multimodular(&ints(&Integers, &b)), Ok(fractions("6 -11/2 3/2")));
    assert_eq!(a.hadamard_bound(), 86266.into());
    assert_eq!(a.transpose().hadamard_bound(), 152467.into());
    for (p, determinant, solution, numerators) in [
        (7, -2, [-1, -2, -2], [2, -3, -3]),
        (11, 1, [-5, 0, -4], [-5, 0, -4]),
        (13, 4, [6, 1, -5], [-2, 4, 6]),
        (17, -2, [6, 3, -7], [5, -6, -3]),
        (19, -8, [6, 4, -8], [9, 6, 7]),
    ] {
        let field = gf(p);
        let image = Matrix::from_ints(&field, &rows);
        let (d, x) = (image.determinant().unwrap(), image.solve(&ints(&field, &b)).unwrap());
        assert_eq!((d, &x), (field.int(determinant), &ints(&field, &solution)));
        assert!(x.iter().map(|x| field.mul(x, &d)).eq(ints(&field, &numerators)));
    }
    for p in [2, 3, 5, 41] {
        assert_eq!(Matrix::from_ints(&gf(p), &rows).inverse(), Err(Error::Singular));
    }
}

#[test]
fn a_vandermonde_determinant() {
    let matrix = Vandermonde::new(&Integers, &ints(&Integers, &[1, 2, 3, 5]));
    assert_eq!(matrix.determinant(), 48.into());
    assert_eq!(matrix.to_dense().determinant_bareiss(), Ok(48.into()));
}

#[test]
fn recurrences_from_hankel_kernels() {
    let cases: [(&[i64], &[i64]); 4] = [
        (&[1, 1, 1, 1, 1, 1, 1], &[-1, 1]),
        (&[0, 1, 1, 2, 3, 5, 8], &[-1, -1, 1]),
        (&[12, 134, 222, 21, -3898, -40039, -347154, -2929918, -24657854], &[-19, -22, 33, -12, 1]),
        (&[5, 1, 2, 4, 8], &[0, -2, 1]),
    ];
    for (terms, poly) in cases {
        let hankel = Hankel::new(&Rationals, &ints(&Rationals, terms)).unwrap();
        assert_eq!(hankel.recurrence(), Some(Poly::from_ints(&Rationals, poly)));
    }
}

#[test]
fn a_minimal_polynomial_gives_the_inverse() {
    let a = Matrix::from_ints(&Rationals, &[[1, 2], [3, 4]]);
    let (sparse, poly) = (SparseMatrix::from_dense(&a), Poly::from_ints(&Rationals, &[-2, -5, 1]));
    assert_eq!(a.pow(2).unwrap().to_string(), "[[7, 10], [15, 22]]");
    assert_eq!(a.minpoly().unwrap(), poly);
    assert_eq!(sparse.minpoly(&mut seeded()).unwrap(), poly);
    let terms = sparse.krylov_sequence(&fractions("1 2"), &fractions("1 -2"), 6).unwrap();
    assert_eq!(terms, fractions("-3 -13 -71 -381 -2047 -10997"));
    assert_eq!(Poly::berlekamp_massey(&Rationals, &terms), poly);
    assert_eq!(a.inverse(), a.eval_poly(&Poly::new(&Rationals, fractions("-5/2 1/2"))));
    assert_eq!(a.solve(&fractions("5 6")), Ok(fractions("-4 9/2")));
    assert_eq!(sparse.solve(&fractions("5 6"), &mut seeded()), Ok(fractions("-4 9/2")));
}

#[test]
fn one_projection_may_reveal_only_a_factor() {
    let a = SparseMatrix::from_dense(&Matrix::from_ints(&Rationals, &[[1, 0], [0, 2]]));
    let terms = a.krylov_sequence(&fractions("1 0"), &fractions("1 1"), 4).unwrap();
    assert_eq!(Poly::berlekamp_massey(&Rationals, &terms).to_string(), "x - 1");
    assert_eq!(a.minpoly(&mut seeded()).unwrap().to_string(), "x^2 - 3*x + 2");
}

#[test]
fn over_gf2_one_pair_in_sixteen_succeeds_and_wiedemann_always_does() {
    let (field, rng) = (gf(2), &mut seeded());
    let a = SparseMatrix::new(&field, 2, 2, [(1, 1, 1)]).unwrap();
    let minimal = Poly::from_ints(&field, &[0, 1, 1]);
    let succeeds = |bits: &u64| {
        let [u, v] = [0, 2].map(|at| [bits >> at & 1, bits >> (at + 1) & 1]);
        Poly::berlekamp_massey(&field, &a.krylov_sequence(&u, &v, 4).unwrap()) == minimal
    };
    assert_eq!((0..16).filter(succeeds).count(), 1);
    for _ in 0..500 {
        assert_eq!(a.minpoly(rng).unwrap(), minimal);
        assert_eq!(a.kernel_vector(rng).unwrap(), [1, 0]);
    }
}

#[test]
fn a_kernel_vector_by_wiedemann() {
    let m = Matrix::from_ints(&Rationals, &[[1, 2, 3], [4, 5, 6], [7, 8, 9]]);
    let (sparse, e) = (SparseMatrix::from_dense(&m), fractions("1 0 0"));
    let terms = sparse.krylov_sequence(&e, &m.mul_vector(&e).unwrap(), 6).unwrap();
    assert_eq!(terms, fractions("1 30 468 7560 121824 1963440"));
    let q = Poly::berlekamp_massey(&Rationals, &terms);
    assert_eq!(q.to_string(), "x^2 - 15*x - 18");
    assert_eq!(m.eval_poly(&q).unwrap().mul_vector(&e), Ok(fractions("-3 6 -3")));
    assert_eq!(m.mul_vector(&fractions("-3 6 -3")), Ok(fractions("0 0 0")));
    assert_eq!(m.minpoly(), Ok(q.shift_up(1)));
    let found = sparse.kernel_vector(&mut seeded()).unwrap();
    assert!(found.iter().map(|x| x / &found[0]).eq(fractions("1 -2 1")));
}

#[test]
fn products_of_two_by_two_matrices() {
    let a = Matrix::from_ints(&Integers, &[[1, 2], [3, 4]]);
    let b = Matrix::from_ints(&Integers, &[[5, 6], [7, 8]]);
    let product = Matrix::from_ints(&Integers, &[[19, 22], [43, 50]]);
    for found in [a.mul_classical(&b), a.mul_winograd(&b), a.mul_strassen(&b, 1)] {
        assert_eq!(found.unwrap(), product);
    }
    // A product is no harder than a square.
    let blocks = Matrix::from_fn(&Integers, 6, 6, |i, j| match (i / 2, j / 2) {
        (1, 0) => b[(i % 2, j % 2)].clone(),
        (2, 1) => a[(i % 2, j % 2)].clone(),
        _ => 0.into(),
    });
    let square = blocks.pow(2).unwrap();
    assert_eq!(Matrix::from_fn(&Integers, 2, 2, |i, j| square[(4 + i, j)].clone()), product);
}

#[test]
fn a_product_of_polynomial_matrices() {
    let ring = PolyRing::new(Rationals, "x");
    let matrix = |rows: [[&[i64]; 2]; 2]| {
        Matrix::from_fn(&ring, 2, 2, |i, j| Poly::from_ints(&Rationals, rows[i][j]))
    };
    let a = matrix([[&[1, 1], &[2]], [&[0, 1], &[0, 0, 1]]]);
    let b = matrix([[&[1], &[0, 1]], [&[-1, 1], &[3]]]);
    let product = a.mul_geometric(&b, &Rationals.int(2)).unwrap();
    assert_eq!(product.to_string(), "[[3*x - 1, x^2 + x + 6], [x^3 - x^2 + x, 4*x^2]]");
    assert_eq!(product, a * b);
}

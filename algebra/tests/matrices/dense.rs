//! Each dense algorithm against a simpler one, or against its definition.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::{
    BigInt, BigRational, BinaryField, Error, Field, Integers, IntegersMod, Matrix, Poly, PolyRing,
    Rationals, Ring,
};

use crate::matrices::{degenerate, gf, ints, seeded, squares, vector};

/// The determinant by expansion along the first row.
fn laplace<R: Ring>(a: &Matrix<R>) -> R::Elem {
    let (ring, n) = (a.ring(), a.rows());
    let term = |rest: R::Elem, k: usize| {
        let minor =
            Matrix::from_fn(ring, n - 1, n - 1, |i, j| a[(i + 1, j + usize::from(j >= k))].clone());
        ring.sub(&ring.mul(&a[(0, k)], &laplace(&minor)), &rest)
    };
    if n == 0 { ring.one() } else { (0..n).rev().fold(ring.zero(), term) }
}

#[test]
fn products_agree_for_every_shape() {
    fn check<R: Ring>(ring: &R, rng: &mut StdRng) {
        let small = (0..64).map(|i| [i % 4, i / 4 % 4, i / 16]);
        for [m, n, p] in small.chain([[5, 7, 9], [8, 8, 8], [9, 4, 6], [2, 3, 35], [3, 17, 2]]) {
            let (a, b) = (Matrix::random(ring, m, n, rng), Matrix::random(ring, n, p, rng));
            let product = Matrix::from_fn(ring, m, p, |i, j| {
                (0..n).fold(ring.zero(), |sum, k| ring.add(&sum, &ring.mul(&a[(i, k)], &b[(k, j)])))
            });
            assert_eq!(a.mul_classical(&b).unwrap(), product);
            assert_eq!(a.mul_winograd(&b).unwrap(), product);
            assert_eq!(a.mul_strassen(&b, 0).unwrap(), product);
            assert_eq!(a.mul_strassen(&b, 3).unwrap(), product);
            assert_eq!(b.transpose() * a.transpose(), product.transpose());
        }
    }
    over_every_field!(check);
    check(&Integers, &mut seeded());
    check(&IntegersMod::new(u64::MAX).unwrap(), &mut seeded());
    check(&PolyRing::new(IntegersMod::new(12).unwrap(), "x"), &mut seeded());
}

#[test]
fn a_large_product_of_the_largest_residues_does_not_overflow() {
    for n in [2, 3, (1 << 60) - 93, (1 << 61) - 1, 1 << 61, 1 << 62, (1 << 63) - 1, u64::MAX] {
        let ring = IntegersMod::new(n).unwrap();
        let a = Matrix::from_fn(&ring, 3, 1001, |_, _| n - 1);
        for mul in [Matrix::mul_classical, Matrix::mul_winograd] {
            assert_eq!(mul(&a, &a.transpose()).unwrap(), Matrix::from_fn(&ring, 3, 3, |_, _| 1001));
        }
        let rng = &mut seeded();
        let (a, b) = (Matrix::random(&ring, 33, 67, rng), Matrix::random(&ring, 67, 35, rng));
        assert_eq!(&a * &b, a.mul_classical(&b).unwrap());
        assert_eq!(a.mul_strassen(&b, 20), a.mul_classical(&b));
    }
}

#[test]
fn elimination_keeps_its_promises_at_every_shape_and_rank() {
    fn check<F: Field>(field: &F, rng: &mut StdRng) {
        for case in 0..196 {
            let (m, n) = (case % 7, case / 7 % 7);
            let a = match case / 49 {
                0 => Matrix::random(field, m, 2, rng) * Matrix::random(field, 2, n, rng),
                _ => degenerate(field, m, n, rng),
            };
            let (plu, echelon, kernel) = (a.plu(), a.echelon_form(), a.kernel());
            let (lower, upper, pivots) = (plu.lower(), plu.upper(), plu.pivots());
            assert_eq!(plu.permutation() * &lower * &upper, a);
            assert!((0..m).all(|i| (i..m).all(|j| lower[(i, j)] == field.int((i == j).into()))));
            assert!(pivots.is_sorted_by(|a, b| a < b));
            for (i, form) in (0..m).flat_map(|i| [(i, &upper), (i, &echelon)]) {
                let first = form.row(i).iter().position(|entry| !field.is_zero(entry));
                assert_eq!(first.as_ref(), pivots.get(i));
            }
            let identity = Matrix::identity(field, m);
            assert!(pivots.iter().enumerate().all(|(i, &j)| echelon.column(j) == identity.row(i)));

            assert_eq!((a.rank(), a.transpose().rank()), (pivots.len(), pivots.len()));
            assert_eq!(Matrix::new(field, &kernel).unwrap().rank(), n - pivots.len());
            for (v, matrix) in kernel.iter().flat_map(|v| [(v, &a), (v, &echelon)]) {
                assert_eq!(matrix.mul_vector(v).unwrap(), vec![field.zero(); m]);
            }

            let image = a.mul_vector(&vector(field, n, rng)).unwrap();
            assert_eq!(a.mul_vector(&plu.solve(&image).unwrap()).unwrap(), image);
            let b = vector(field, m, rng);
            let system =
                Matrix::from_fn(field, m, n + 1, |i, j| a.get(i, j).unwrap_or(&b[i]).clone());
            let expected =
                if system.rank() == a.rank() { Ok(b.clone()) } else { Err(Error::NoSolution) };
            assert_eq!(a.solve(&b).and_then(|x| a.mul_vector(&x)), expected);
        }
    }
    over_every_field!(check);
}

#[test]
fn determinants_agree_and_decide_the_inverse() {
    fn check<F: Field>(field: &F, rng: &mut StdRng) {
        for a in squares(field, 5, rng) {
            let determinant = laplace(&a);
            for found in [a.determinant(), a.determinant_bareiss(), a.determinant_berkowitz()] {
                assert_eq!(found.unwrap(), determinant);
            }
            let identity = Some(Matrix::identity(field, a.rows()));
            let expected = identity.filter(|_| !field.is_zero(&determinant)).ok_or(Error::Singular);
            assert_eq!(a.inverse().map(|inverse| inverse * &a), expected);
        }
    }
    over_every_field!(check);
    for a in squares(&IntegersMod::new(12).unwrap(), 5, &mut seeded()) {
        assert_eq!(a.determinant_berkowitz().unwrap(), laplace(&a));
    }
    for a in squares(&PolyRing::new(Integers, "x"), 4, &mut seeded()) {
        assert_eq!(a.determinant_bareiss().unwrap(), laplace(&a));
    }
}

#[test]
fn annihilating_polynomials_are_what_they_are_defined_to_be() {
    fn check<F: Field>(field: &F, rng: &mut StdRng) {
        for a in squares(field, 7, rng) {
            let (n, minimal, characteristic) =
                (a.rows(), a.minpoly().unwrap(), a.charpoly().unwrap());
            assert_eq!(a.charpoly_berkowitz().unwrap(), characteristic);
            assert!(a.eval_poly(&characteristic).unwrap().is_zero());
            assert!(a.eval_poly(&minimal).unwrap().is_zero());
            assert_eq!(minimal.leading(), field.one());
            let powers: Vec<_> = (0..=n as u64).map(|k| a.pow(k).unwrap()).collect();
            let flat =
                Matrix::from_fn(field, n + 1, n * n, |k, j| powers[k][(j / n, j % n)].clone());
            assert_eq!(minimal.degree(), Some(flat.rank()));
        }
    }
    over_every_field!(check);
}

#[test]
fn a_polynomial_at_a_matrix_agrees_with_horners_rule() {
    fn check<R: Ring>(ring: &R, rng: &mut StdRng) {
        let (a, identity) = (degenerate(ring, 3, 3, rng), Matrix::identity(ring, 3));
        for poly in (0..18).map(|len| Poly::random(ring, len, rng)) {
            let step = |sum: Matrix<R>, c| sum * &a + identity.scale(c);
            let value = poly.coeffs().iter().rev().fold(Matrix::zero(ring, 3, 3), step);
            assert_eq!(a.eval_poly(&poly).unwrap(), value);
        }
    }
    over_every_field!(check);
}

#[test]
fn multimodular_results_agree_with_those_over_z_and_q() {
    let rng = &mut seeded();
    for small in squares(&Integers, 6, rng) {
        let a = small.map(&Integers, |entry| entry.pow(rng.random_range(1..6)) << 70);
        let (determinant, rational) =
            (a.determinant_bareiss().unwrap(), |n: &BigInt| n.clone().into());
        assert_eq!(a.determinant_multimodular().unwrap(), determinant);
        assert!(determinant.magnitude() <= a.hadamard_bound().magnitude());
        // Far larger than the matrix, so that the determinant's bound would not do.
        let b: Vec<_> =
            vector(&Integers, a.rows(), rng).iter().map(|entry| entry.pow(21)).collect();
        match a.solve_multimodular(&b) {
            Ok(x) => {
                let b: Vec<BigRational> = b.iter().map(rational).collect();
                assert_eq!(a.map(&Rationals, rational).mul_vector(&x).unwrap(), b);
            }
            Err(error) => assert_eq!((error, determinant), (Error::Singular, 0.into())),
        }
    }
}

#[test]
fn multimodular_results_survive_unlucky_primes_and_tight_bounds() {
    // The first two primes that are tried.
    let (p, q) = ((1 << 60) - 93, (1 << 60) - 107);
    for [x, y] in [[p, 1], [p, q], [-p, q], [p / 2 + 1, 1], [-p / 2 - 1, 1], [p - 1, -1]] {
        let (a, determinant) =
            (Matrix::from_ints(&Integers, &[[x, 0], [0, y]]), BigInt::from(x) * y);
        assert_eq!(a.determinant_multimodular().unwrap(), determinant);
        assert_eq!(
            a.cramer(&ints(&Integers, &[1, -1])),
            Ok((determinant, ints(&Integers, &[y, -x])))
        );
    }
}

#[test]
fn multimodular_minimal_polynomials_survive_primes_that_lower_the_degree() {
    let (p, q) = ((1 << 60) - 93, (1 << 60) - 107);
    for x in [p, q, -p, 1] {
        let a =
            Matrix::from_ints(&Integers, &[[x, 0, 0, 0], [0, x, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]]);
        assert_eq!(a.minpoly_multimodular(), Ok(Poly::from_ints(&Integers, &[0, 0, -x, 1])));
        let a = Matrix::from_ints(&Integers, &[[0, x, 0], [0, 0, 0], [0, 0, 0]]).scale(&q.into());
        assert_eq!(a.minpoly_multimodular(), Ok(Poly::from_ints(&Integers, &[0, 0, 1])));
    }
}

#[test]
fn multimodular_results_over_q_agree_with_those_on_fractions() {
    let rng = &mut seeded();
    for block in squares(&Rationals, 5, rng) {
        let (n, scale) = (block.rows(), Rationals.random(rng));
        let twice = Matrix::from_fn(&Rationals, 2 * n, 2 * n, |i, j| {
            if i % 2 == j % 2 { &block[(i / 2, j / 2)] * &scale } else { Rationals.zero() }
        });
        for a in [block, twice] {
            let b = vector(&Rationals, a.rows(), rng);
            assert_eq!(a.determinant_multimodular(), a.determinant());
            assert_eq!(
                a.solve_multimodular(&b),
                a.inverse().and_then(|inverse| inverse.mul_vector(&b))
            );
            assert_eq!(a.charpoly_multimodular(), a.charpoly());
            assert_eq!(a.minpoly_multimodular(), a.minpoly());
            assert!(matches!(
                a.solve_multimodular(&vector(&Rationals, 11, rng)),
                Err(Error::Shape { .. })
            ));
        }
    }
}

#[test]
fn polynomial_matrices_by_evaluation_agree_with_direct_arithmetic() {
    fn check<F: Field>(field: F, ratio: F::Elem) {
        let (ring, rng) = (PolyRing::new(field.clone(), "x"), &mut seeded());
        let mut random = |rows, columns| {
            Matrix::from_fn(&ring, rows, columns, |_, _| {
                Poly::random(&field, rng.random_range(0..5), rng)
            })
        };
        for [m, n, p] in [[0, 0, 0], [2, 0, 3], [1, 1, 1], [2, 3, 1], [3, 2, 4], [4, 4, 4]] {
            let (a, b, square) = (random(m, n), random(n, p), random(m, m));
            assert_eq!(a.mul_geometric(&b, &ratio).unwrap(), a * b);
            assert_eq!(square.determinant_geometric(&ratio).unwrap(), laplace(&square));
        }
    }
    check(gf(101), 2);
    check(gf(101), 103);
    check(gf((1 << 60) - 93), 3);
    check(BinaryField::standard(8).unwrap(), 2);
    check(Rationals, Rationals.int(2));
}

#[test]
fn polynomial_matrices_refuse_a_ratio_of_small_order() {
    let field = gf(7);
    let entry = Poly::from_ints(&field, &[1, 2, 3]);
    let a = Matrix::identity(&PolyRing::new(field, "x"), 2).scale(&entry);
    assert_eq!(a.mul_geometric(&a, &3), Ok(&a * &a));
    for ratio in [0, 1, 2, 6, 7] {
        assert_eq!(a.mul_geometric(&a, &ratio), Err(Error::FieldTooSmall));
        assert_eq!(a.determinant_geometric(&ratio), Err(Error::FieldTooSmall));
    }
}

#[test]
fn operands_that_do_not_fit_are_errors() {
    let (wide, other) = (Matrix::zero(&gf(5), 2, 3), Matrix::zero(&gf(7), 3, 3));
    let is_shape = |error| matches!(error, Some(Error::Shape { .. }));
    assert!(is_shape(Matrix::new(&gf(5), &[vec![1, 2], vec![3]]).err()));
    assert!(is_shape(wide.checked_add(&wide.transpose()).err()));
    assert!(is_shape(wide.mul_vector(&[1, 2]).err()));
    assert!(is_shape(wide.solve(&[1, 2, 3]).err()));
    assert!(is_shape(Matrix::identity(&Integers, 2).cramer(&[1.into()]).err()));
    for mul in [Matrix::checked_mul, Matrix::mul_classical, Matrix::mul_winograd] {
        assert!(is_shape(mul(&wide, &wide).err()));
        assert_eq!(mul(&wide, &other), Err(Error::MixedRings));
    }
    assert!(is_shape(wide.mul_strassen(&wide, 1).err()));
    assert_eq!(other.eval_poly(&Poly::x(&gf(5))), Err(Error::MixedRings));
    for error in [
        wide.determinant().err(),
        wide.determinant_bareiss().err(),
        wide.determinant_berkowitz().err(),
        wide.inverse().err(),
        wide.pow(2).err(),
        wide.minpoly().err(),
        wide.charpoly().err(),
        Matrix::zero(&Integers, 2, 3).determinant_multimodular().err(),
    ] {
        assert!(matches!(error, Some(Error::NotSquare { rows: 2, columns: 3, .. })));
    }
    assert_eq!((wide.get(1, 2), wide.get(2, 0), wide.get(0, 3)), (Some(&0), None, None));
}

#[test]
fn unreduced_input_stands_for_its_residue() {
    let mut a = Matrix::new(&gf(7), &[[8, 9], [0, 11]]).unwrap();
    a.set(1, 0, 10);
    assert_eq!(a, Matrix::from_ints(&gf(7), &[[1, 2], [3, 4]]));
    assert_eq!(a.mul_vector(&[u64::MAX, u64::MAX]), a.mul_vector(&[1, 1]));
    assert_eq!(a.solve(&[12, 13]), a.solve(&[5, 6]));
    let bytes = Matrix::identity(&BinaryField::standard(8).unwrap(), 1);
    assert_eq!(bytes.mul_vector(&[0x100]), Ok(vec![0x1d]));
    assert_eq!(bytes.scale(&0x100)[(0, 0)], 0x1d);
}

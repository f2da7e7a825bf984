//! Sparse matrices and Wiedemann's algorithms against dense ones.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::matrix::SparseMatrix;
use zech_algebra::{Error, Field, IntegersMod, Matrix, Ring};

use crate::matrices::{degenerate, gf, seeded, squares, vector};

#[test]
fn arithmetic_agrees_with_dense_matrices() {
    fn check<R: Ring>(ring: &R, rng: &mut StdRng) {
        for [m, n, p] in (0..125).map(|i| [i % 5, i / 5 % 5, i / 25]) {
            let dense = [(m, n), (m, n), (n, p)].map(|(m, n)| degenerate(ring, m, n, rng));
            let ([a, b, c], [x, y, z]) = (&dense, &dense.each_ref().map(SparseMatrix::from_dense));
            assert_eq!(&x.to_dense(), a);
            // Equal as sparse matrices, so no zero is stored.
            assert_eq!(x + y, SparseMatrix::from_dense(&(a + b)));
            assert_eq!(x - y, SparseMatrix::from_dense(&(a - b)));
            assert_eq!(x * z, SparseMatrix::from_dense(&(a * c)));
            assert_eq!(x.transpose().to_dense(), a.transpose());
            assert_eq!(x.mul_dense(c).unwrap(), a * c);
            let v = vector(ring, n, rng);
            assert_eq!(x.mul_vector(&v), a.mul_vector(&v));
        }
    }
    over_every_field!(check);
    check(&IntegersMod::new(4).unwrap(), &mut seeded());
}

#[test]
fn entries_are_reduced_sorted_and_added_up() {
    let entries = [(1, 2, 10), (0, 1, 3), (1, 0, 2), (0, 1, 4), (1, 2, 1)];
    let a = SparseMatrix::new(&gf(7), 2, 3, entries).unwrap();
    assert_eq!(a.entries().collect::<Vec<_>>(), [(1, 0, 2), (1, 2, 4)]);
}

fn check_wiedemann<F: Field>(dense: &Matrix<F>, rng: &mut StdRng) {
    let (field, sparse) = (dense.ring(), SparseMatrix::from_dense(dense));
    let is_injective = dense.rank() == dense.columns();
    match sparse.kernel_vector(rng) {
        Ok(v) => {
            assert!(v.iter().any(|entry| !field.is_zero(entry)));
            assert_eq!(dense.mul_vector(&v).unwrap(), vec![field.zero(); dense.rows()]);
        }
        Err(error) => assert_eq!((error, is_injective), (Error::NoSolution, true)),
    }
    if dense.rows() == dense.columns() {
        assert_eq!(sparse.minpoly(rng), dense.minpoly());
        let b = vector(field, dense.rows(), rng);
        match sparse.solve(&b, rng) {
            Ok(x) => assert_eq!(dense.mul_vector(&x).unwrap(), b),
            Err(error) => assert_eq!((error, is_injective), (Error::Singular, false)),
        }
    }
}

#[test]
fn wiedemann_agrees_with_elimination() {
    fn check<F: Field>(field: &F, rng: &mut StdRng) {
        for a in squares(field, 6, rng) {
            check_wiedemann(&a, rng);
            check_wiedemann(&degenerate(field, a.rows() / 2, a.rows(), rng), rng);
        }
    }
    over_every_field!(check);
}

#[test]
fn wiedemann_is_right_on_every_three_by_three_matrix_over_gf2() {
    let rng = &mut seeded();
    for bits in 0..512 {
        check_wiedemann(&Matrix::from_fn(&gf(2), 3, 3, |i, j| bits >> (3 * i + j) & 1), rng);
    }
}

#[test]
fn wiedemann_on_large_matrices_with_many_invariant_factors() {
    let (n, rng) = (120, &mut seeded());
    for field in [2, 3, (1 << 60) - 93].map(gf) {
        let scattered = Matrix::from_fn(&field, n, n, |_, _| {
            if rng.random_ratio(4, n as u32) { field.random(rng) } else { 0 }
        });
        let triangular =
            Matrix::from_fn(
                &field,
                n,
                n,
                |i, j| {
                    if i < j { scattered[(i, j)] } else { (i == j).into() }
                },
            );
        // Cycles of each length from 1 to 15.
        let next: Vec<_> = (1..=15)
            .flat_map(|len| (1..=len).map(move |i| len * (len - 1) / 2 + i % len))
            .collect();
        let cycles = Matrix::from_fn(&field, n, n, |i, j| (next[i] == j).into());
        let nilpotent = &triangular - Matrix::identity(&field, n);
        for a in [&cycles * &triangular, scattered, triangular, cycles, nilpotent] {
            check_wiedemann(&a, rng);
        }
    }
}

#[test]
fn operands_that_do_not_fit_are_errors() {
    let (field, rng) = (gf(7), &mut seeded());
    for entry in [(2, 0, 1), (0, 3, 1)] {
        assert!(matches!(SparseMatrix::new(&field, 2, 3, [entry]), Err(Error::Invalid(_))));
    }
    let wide = SparseMatrix::new(&field, 2, 3, []).unwrap();
    let identity = SparseMatrix::from_dense(&Matrix::identity(&field, 2));
    for error in [
        wide.checked_add(&identity).err(),
        wide.checked_mul(&identity).err(),
        wide.mul_dense(&identity.to_dense()).err(),
        wide.mul_vector(&[1, 2]).err(),
        identity.solve(&[1], rng).err(),
        identity.krylov_sequence(&[1, 2], &[1], 4).err(),
    ] {
        assert!(matches!(error, Some(Error::Shape { .. })));
    }
    let tall = wide.transpose();
    for error in
        [wide.minpoly(rng).err(), wide.solve(&[1, 2], rng).err(), tall.kernel_vector(rng).err()]
    {
        assert!(matches!(error, Some(Error::NotSquare { .. })));
    }
    let other = SparseMatrix::new(&gf(5), 2, 2, []).unwrap();
    assert_eq!(identity.checked_sub(&other), Err(Error::MixedRings));
    assert_eq!(identity.checked_mul(&other), Err(Error::MixedRings));
    assert_eq!(identity.solve(&[8, 9], rng), Ok(vec![1, 2]));
}

//! Elimination by halves, on packed bits and by lifting, each against the plain one; and systems
//! over Z and Z/n against search.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::*;

use crate::matrices::{degenerate, gf, seeded};

const LIFTING_PRIME: i64 = (1 << 56) - 5;

fn of_rank<R: Ring>(ring: &R, [rows, rank, columns]: [usize; 3], rng: &mut StdRng) -> Matrix<R> {
    Matrix::random(ring, rows, rank, rng) * degenerate(ring, rank, columns, rng)
}

#[test]
fn every_way_to_decompose_gives_the_same() -> Result<()> {
    let rng = &mut seeded();
    for field in [2, 3, (1 << 60) - 93].map(gf) {
        for shape in [[9, 9, 9], [20, 7, 13], [13, 13, 30], [70, 70, 70], [66, 50, 130]] {
            let a = of_rank(&field, shape, rng);
            let parts = |plu: matrix::Plu<_>| [plu.permutation(), plu.lower(), plu.upper()];
            let [p, l, u] = parts(a.plu_recursive(usize::MAX));
            assert_eq!(&p * &l * &u, a);
            assert_eq!(&l * &u, l.mul_classical(&u)?);
            for plu in [a.plu(), a.plu_recursive(1), a.plu_recursive(3)] {
                assert_eq!(parts(plu), [&p, &l, &u].map(Matrix::clone));
            }
            let kernel = a.kernel();
            assert_eq!(kernel.len() + a.rank(), a.columns());
            assert!(kernel.iter().all(|x| a.mul_vector(x) == Ok(vec![0; a.rows()])));
        }
        let a =
            std::iter::repeat_with(|| Matrix::random(&field, 70, 70, rng)).find(|a| a.rank() == 70);
        let a = a.unwrap();
        assert_eq!(a.inverse()? * a, Matrix::identity(&field, 70));
    }
    Ok(())
}

/// Checks that this is the reduced echelon form, by elimination with fractions.
fn check_echelon(a: &Matrix<Rationals>) {
    let echelon = a.echelon_form_dixon();
    let plu = a.plu();
    let pivots = plu.pivots();
    for j in 0..a.columns() {
        let x = plu.solve(&a.column(j)).unwrap();
        let entry = |i: usize| pivots.get(i).map_or("0".into(), |&pivot| x[pivot].to_string());
        assert!(
            echelon.column(j).iter().map(ToString::to_string).eq((0..a.rows()).map(entry)),
            "{a}"
        );
    }
    assert_eq!(a.rank(), pivots.len());
}

#[test]
fn lifting_gives_the_echelon_form() {
    let rng = &mut seeded();
    for shape in [[0, 0, 3], [3, 0, 3], [1, 1, 1], [7, 7, 8], [8, 5, 8], [6, 6, 11], [11, 6, 7]] {
        check_echelon(&of_rank(&Rationals, shape, rng));
        check_echelon(&degenerate(&Rationals, shape[0], shape[2], rng));
    }
    let long = |_, _| Rationals.pow(&Rationals.random(rng), 9);
    check_echelon(&Matrix::from_fn(&Rationals, 3, 5, long));
    // The first prime sees too low a rank, or a pivot too far to the right.
    assert!(number::is_prime(&(LIFTING_PRIME as u64).into()));
    check_echelon(&Matrix::from_ints(&Rationals, &[[1, 1], [1, 1 + LIFTING_PRIME]]));
    check_echelon(&Matrix::from_ints(&Rationals, &[[LIFTING_PRIME, 1]]));
    // The first digits look like the whole solution.
    let p = Rationals.int(LIFTING_PRIME);
    let late = Rationals.pow(&p, 5) + Rationals.one();
    check_echelon(&Matrix::new(&Rationals, &[[Rationals.one(), late]]).unwrap());
}

#[test]
fn large_determinants_over_z() -> Result<()> {
    let rng = &mut seeded();
    let random = Matrix::random(&Integers, 33, 33, rng);
    let mut hidden = Matrix::identity(&Integers, 33);
    hidden.set(5, 5, LIFTING_PRIME.into());
    let singular = of_rank(&Integers, [33, 30, 33], rng);
    for a in
        [random.scale(&6.into()), hidden * random, singular, degenerate(&Integers, 33, 33, rng)]
    {
        assert_eq!(a.determinant_multimodular()?, a.determinant_bareiss()?);
    }
    Ok(())
}

/// Every vector of this length with entries in a range.
fn all_vectors(len: usize, range: std::ops::Range<i64>) -> Vec<Vec<BigInt>> {
    (0..len).fold(vec![vec![]], |shorter, _| {
        let longer =
            |v: &Vec<BigInt>| range.clone().map(|n| [&v[..], &[n.into()]].concat()).collect();
        shorter.iter().flat_map::<Vec<_>, _>(longer).collect()
    })
}

fn small_system(rng: &mut StdRng) -> (Matrix<Integers>, Vec<BigInt>) {
    let [rows, columns] = [(); 2].map(|()| rng.random_range(1..4));
    let a = Matrix::from_fn(&Integers, rows, columns, |_, _| rng.random_range(-6..7).into());
    (a, (0..rows).map(|_| rng.random_range(-6..7).into()).collect())
}

#[test]
fn systems_modulo_any_number() {
    let rng = &mut seeded();
    for n in [4, 6, 8, 9, 12].repeat(12) {
        let (a, b) = small_system(rng);
        let reduced = |v: &[BigInt]| Vec::from_iter(v.iter().map(|entry| (entry % n + n) % n));
        let mut expected = all_vectors(a.columns(), 0..n);
        expected.retain(|x| reduced(&a.mul_vector(x).unwrap()) == reduced(&b));
        let mut found = std::collections::BTreeSet::new();
        if let Ok(solutions) = a.solve_mod(std::slice::from_ref(&b), &(n as u64).into()) {
            for factors in all_vectors(solutions.kernel.len(), 0..n) {
                let mut x = solutions.particular[0].clone();
                factors
                    .iter()
                    .zip(&solutions.kernel)
                    .for_each(|(f, v)| Integers.add_scaled(&mut x, f, v));
                found.insert(reduced(&x));
            }
        }
        assert_eq!(Vec::from_iter(found), expected, "{a} {b:?} modulo {n}");
    }
}

#[test]
fn systems_in_integers() -> Result<()> {
    let rng = &mut seeded();
    for _ in 0..80 {
        let (a, b) = small_system(rng);
        let near = all_vectors(a.columns(), -5..6);
        match a.solve_integer(std::slice::from_ref(&b)) {
            Ok(solutions) => assert_eq!(a.mul_vector(&solutions.particular[0])?, b),
            Err(_) => assert!(near.iter().all(|x| a.mul_vector(x).unwrap() != b), "{a} {b:?}"),
        }
        // Each vector of the kernel is a whole combination of the basis, and nothing else is.
        let kernel = a.solve_integer(&[])?.kernel;
        let basis = Matrix::from_fn(&Rationals, a.columns(), kernel.len(), |i, j| {
            kernel[j][i].clone().into()
        });
        assert_eq!(basis.rank(), kernel.len());
        let is_null = |x: &[BigInt]| a.mul_vector(x).unwrap().iter().all(|n| Integers.is_zero(n));
        assert!(kernel.iter().all(|x| is_null(x)));
        for x in near.into_iter().filter(|x| is_null(x)) {
            let factors = basis.solve(&Vec::from_iter(x.into_iter().map(BigRational::from)))?;
            assert!(factors.iter().all(BigRational::is_integer), "{a}");
        }
    }
    let a = Matrix::random(&Integers, 8, 11, rng);
    let b = a.mul_vector(Matrix::random(&Integers, 1, 11, rng).row(0))?;
    assert_eq!(a.mul_vector(&a.solve_integer(std::slice::from_ref(&b))?.particular[0])?, b);
    Ok(())
}

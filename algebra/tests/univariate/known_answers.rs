//! Values computed with FLINT and SymPy.

use zech_algebra::poly::{self, Modulus, Recurrence, SubproductTree};
use zech_algebra::*;

use crate::univariate::{big, gf, ints, q, ratio, rng, z};

fn over(p: u64, coeffs: &[i64]) -> Poly<PrimeField> {
    Poly::from_ints(&gf(p), coeffs)
}

#[test]
fn products() -> Result<()> {
    let (a, b, product) = (z(&[1, 2, 3]), z(&[4, 5, 6]), z(&[4, 13, 28, 27, 18]));
    assert_eq!(&a * &b, product);
    assert_eq!(a.mul_karatsuba(&b, 1)?, product);
    assert_eq!(a.mul_toom3(&b, 1)?, product);
    assert_eq!(a.mul_schoenhage(&b, 1)?, product);
    assert_eq!(a.mul_kronecker(&b), product);
    assert_eq!(product.eval(&big(10)), big(209_934));
    assert_eq!(number::mul_by_polynomials(&321u32.into(), &654u32.into()), 209_934u32.into());
    let points = ints(&Integers, &[0, 1, -1, 2]);
    for (f, values) in
        [(a, [1, 6, 2, 17, 3]), (b, [4, 15, 5, 38, 6]), (product, [4, 90, 10, 646, 18])]
    {
        assert_eq!([f.eval_many(&points), vec![f.leading()]].concat(), ints(&Integers, &values));
    }
    assert!(Poly::from_ints(&IntegersMod::new(4)?, &[0, 2]).pow(2).is_zero());
    Ok(())
}

#[test]
fn fourier_transforms() -> Result<()> {
    let coeffs = [28, 11, 34, -55];
    let values = [(18., 0.), (-6., 66.), (106., 0.), (-6., -66.)].map(|(x, y)| Complex::new(x, y));
    assert_eq!(dft(&Complexes, &ints(&Complexes, &coeffs), &Complex::i())?, values);
    assert_eq!(dft(&gf(17), &ints(&gf(17), &coeffs), &4)?, [1, 3, 4, 2]);
    assert_eq!(inverse_dft(&gf(17), &[1, 3, 4, 2], &4)?, ints(&gf(17), &coeffs));
    Ok(())
}

#[test]
fn products_in_two_variables() {
    let ring = PolyRing::new(Integers, "x");
    let f = [[1, 3, 4], [22, 1, -1], [-3, -3, 2]];
    let g = [[-2, 1, 1], [4, 1, 3], [3, -1, 1]];
    let product = [
        [-2, -5, -4, 7, 4],
        [-40, 33, 47, 13, 11],
        [97, 37, 63, 0, 3],
        [54, -34, 14, -5, 5],
        [-9, -6, 6, -5, 2],
    ];
    let nested = |rows: [[i64; 3]; 3]| Poly::new(&ring, rows.map(|row| z(&row)));
    assert_eq!((nested(f) * nested(g)).coeffs(), product.map(|row| z(&row)));
    let packed = |rows: [[i64; 3]; 3]| z(&rows.map(|[a, b, c]| [a, b, c, 0, 0]).concat());
    assert_eq!(packed(f) * packed(g), z(&product.concat()));

    let ring = PolyRing::new(gf(7), "y");
    let power = Poly::new(&ring, [over(7, &[0, 1]), ring.one()]).pow(5);
    assert_eq!(power.to_string(), "x^5 + 5*y*x^4 + 3*y^2*x^3 + 3*y^3*x^2 + 5*y^4*x + y^5");
    let power = Poly::from_ints(&ring, &[1, 1]).pow(5).scale(&over(7, &[2, 1]).pow(5));
    let rows = [[4, 3, 3, 5, 3, 1], [6, 1, 1, 4, 1, 5], [5, 2, 2, 1, 2, 3]];
    assert_eq!(power.coeffs(), [0, 1, 2, 2, 1, 0].map(|i| over(7, &rows[i])));
}

#[test]
fn series() -> Result<()> {
    let (f, inverse) = (over(5, &[3, 0, 2, 1, 0, 0, 0, 1]), [2, 0, 2, 1, 2, 2, 0, 4]);
    for precision in [1, 2, 4, 8] {
        assert_eq!(f.inverse_newton(precision)?.padded(precision), inverse[..precision]);
        assert_eq!(f.inverse_quadratic(precision)?.padded(precision), inverse[..precision]);
    }
    assert_eq!(z(&[1, -1]).inverse_series(5)?, z(&[1; 5]));
    assert_eq!(z(&[1, -2]).inverse_series(5)?, z(&[1, 2, 4, 8, 16]));
    let series = |coeffs: &[i64]| Series::new(&z(coeffs), 9);
    let fibonacci = series(&[0, 1]).checked_div(&series(&[1, -1, -1]))?;
    assert_eq!(fibonacci, series(&[0, 1, 1, 2, 3, 5, 8, 13, 21]));
    let composed = Series::new(&z(&[1; 6]), 6).compose(&series(&[0, 1, 1]))?;
    assert_eq!(composed, Series::new(&z(&[1, 1, 2, 3, 5, 8]), 6));
    let modulus = Modulus::new(over(7, &[1, 1, 0, 0, 1]))?;
    let composed = over(7, &[1, 2, 3, 4]).compose_mod(&over(7, &[5, 0, 1, 1]), &modulus)?;
    assert_eq!(composed.coeffs(), [1, 5, 5, 5]);
    let mut x = ratio(1, 1);
    for next in [ratio(3, 2), ratio(17, 12), ratio(577, 408), ratio(665_857, 470_832)] {
        x = q(&[-2, 0, 1]).newton_step(&x)?;
        assert_eq!(x, next);
    }
    Ok(())
}

#[test]
fn division() -> Result<()> {
    let (a, b) = (over(3, &[2, 0, 0, 1, 0, 0, 0, 0, 0, 1]), over(3, &[2, 2, 0, 1]));
    let answer = (over(3, &[0, 2, 1, 1, 1, 0, 1]), over(3, &[2, 2]));
    assert_eq!(a.div_rem_classical(&b)?, answer);
    assert_eq!(a.div_rem_newton(&b)?, answer);
    assert_eq!(b.reverse(4).coeffs(), [1, 0, 2, 2]);
    let inverse = b.reverse(4).inverse_newton(7)?;
    assert_eq!(inverse.coeffs(), [1, 0, 1, 1, 1, 2, 2]);
    assert_eq!(a.reverse(10).mul_truncated(&inverse, 7)?.padded(7), [1, 0, 1, 1, 1, 2, 0]);
    assert_eq!(z(&[1, 1, 1]).div_rem(&z(&[1, 1]))?, (z(&[0, 1]), z(&[1])));
    assert_eq!(z(&[-1, 0, 0, 0, 0, 1]).div_rem(&z(&[-1, 1]))?, (z(&[1; 5]), z(&[])));
    Ok(())
}

#[test]
fn euclid_s_algorithm() -> Result<()> {
    let (a, b) = (over(3, &[1, 2, 1, 1, 2]), over(3, &[1, 2, 1, 1]));
    let quotients = [[2, 2], [2, 1], [1, 2], [0, 1]].map(|c| over(3, &c));
    let remainders = [&[2, 2, 1][..], &[0, 2], &[2], &[]].map(|c| over(3, c));
    let steps = euclid::steps(&PolyRing::new(gf(3), "x"), &a, &b);
    let found: (Vec<_>, Vec<_>) = steps.map(|step| (step.quotient, step.remainder)).unzip();
    assert_eq!(found, (quotients.to_vec(), remainders.to_vec()));
    assert_eq!(a.half_gcd(&b, 4, 0)?.quotients(), quotients);
    assert_eq!(a.xgcd(&b)?, [over(3, &[1]), over(3, &[0, 1, 1]), over(3, &[1, 0, 2, 1])]);

    let (a, b) = (big(91), big(63));
    assert_eq!(euclid::xgcd(&Integers, &a, &b), [7, -2, 3].map(big));
    assert!(euclid::steps(&Integers, &a, &b).map(|step| step.quotient).eq([1, 2, 4].map(big)));
    assert_eq!(euclid::xgcd_matrix(&Integers, &a, &b), [[-2, 3].map(big), [9, -13].map(big)]);
    Ok(())
}

#[test]
fn modular_inverses() -> Result<()> {
    for (a, b) in [(3, 4), (1, 1), (-2, 7)] {
        let norm = ratio(1, a * a + b * b);
        let cofactors = [q(&[1]), q(&[a, -b]).scale(&norm), q(&[b * b]).scale(&norm)];
        assert_eq!(q(&[a, b]).xgcd(&q(&[1, 0, 1]))?, cofactors);
        assert_eq!(q(&[a, b]).inverse_mod(&q(&[1, 0, 1]))?, cofactors[1]);
    }
    assert_eq!(over(5, &[1, 2]).inverse_mod(&over(5, &[1, 0, 1])), Err(Error::NotAUnit));
    assert_eq!(over(5, &[1, 2]).gcd(&over(5, &[1, 0, 1]))?.coeffs(), [3, 1]);
    let ring = IntegersMod::new(12)?;
    assert!((0..12).filter(|u| ring.inv(u).is_some() && ring.mul(&3, u) == 9).eq([7, 11]));
    Ok(())
}

#[test]
fn powers_and_logarithms() -> Result<()> {
    let powers = [(5, 6), (5, 15), (8, 15), (19, 6)].map(|(base, e)| gf(23).pow(&base, e));
    assert_eq!(powers, [8, 19, 2, 2]);
    assert_eq!((gf(101).pow(&3, 99), gf(101).inv(&3)), (34, Some(34)));
    assert_eq!(group::discrete_log(&gf(101), &2, &37, 100)?, 56);
    let ring = IntegersMod::new(2183)?;
    assert_eq!((ring.int(96_002_478), ring.pow(&687, 2)), (687, 441));
    let divisors = [21, -21].map(|b| euclid::gcd(&Integers, &big(96_002_478 + b), &big(2183)));
    assert_eq!(divisors, [59, 37].map(big));
    assert_eq!(number::factor(&2183u32.into(), &mut rng())?, [(37u8.into(), 1), (59u8.into(), 1)]);
    Ok(())
}

#[test]
fn chinese_remainders() -> Result<()> {
    let three = [17, 239, 113];
    let cases: [(&[i64], &[i64], i64); 7] = [
        (&[1, 0], &[3, 5], 10),
        (&[0, 1], &[3, 5], 6),
        (&[1, 0, 0], &three, 378_098),
        (&[0, 1, 0], &three, 357_306),
        (&[0, 0, 1], &three, 182_835),
        (&[5, 42, 108], &three, 373_121),
        (&[14, 28, 22], &three, 37_312),
    ];
    for (residues, moduli, x) in cases {
        let system: Vec<_> = residues.iter().zip(moduli).map(|(&r, &m)| (big(r), big(m))).collect();
        let answer = (big(x), big(moduli.iter().product()));
        assert_eq!(euclid::crt(&Integers, &system)?, answer);
        assert_eq!(euclid::crt_tree(&Integers, &system)?, answer);
    }
    // The images of a linear system's solution give it back.
    let images = [[-1, -5, 6, 6, 6], [-2, 0, 1, 3, 4], [-2, -4, -5, -7, -8]];
    for (residues, x) in images.into_iter().zip([ratio(6, 1), ratio(-11, 2), ratio(3, 2)]) {
        let system: Vec<_> =
            residues.map(big).into_iter().zip([7, 11, 13, 17, 19].map(big)).collect();
        let (residue, modulus) = euclid::crt_tree(&Integers, &system)?;
        assert_eq!(modulus, big(323_323));
        assert_eq!(number::rational_reconstruction(&residue, modulus.magnitude()), Some(x));
    }
    Ok(())
}

#[test]
fn evaluation_and_interpolation() -> Result<()> {
    let points = ints(&Rationals, &[0, 1, 2, 3, 4, 5]);
    let tree = SubproductTree::new(&Rationals, &points[..4]);
    assert_eq!(tree.evaluate(&q(&[-1, 3, -2, 1]))?, ints(&Rationals, &[-1, 1, 5, 17]));
    assert_eq!(*tree.root(), q(&[0, -6, 11, -6, 1]));
    assert_eq!(tree.evaluate(&tree.root().derivative())?, ints(&Rationals, &[-6, 2, -2, 6]));
    let primes = Poly::interpolate(&Rationals, &points, &ints(&Rationals, &[2, 3, 5, 7, 11, 13]))?;
    assert_eq!(primes, q(&[240, -286, 735, -425, 105, -9]).scale(&ratio(1, 120)));

    let (field, f) = (gf(101), over(101, &[1, 2, 3, 4]));
    assert_eq!(f.eval_geometric(&2, 4), [10, 49, 10, 35]);
    assert_eq!(Poly::interpolate_geometric(&field, &2, &[10, 49, 10, 35])?, f);
    assert_eq!(Poly::from_geometric_roots(&field, &2, 4).coeffs(), [64, 82, 70, 86, 1]);

    assert_eq!(over(101, &[42, 17, 88]).eval_many(&[1, 2, 3, 4, 5]), [46, 24, 77, 3, 4]);
    assert_eq!(Poly::interpolate(&field, &[5, 2, 3], &[4, 24, 77])?.coeff(0), 42);
    Ok(())
}

#[test]
fn sparse_interpolation() -> Result<()> {
    let (field, values, terms) = (gf(101), [15, 81, 65, 8, 20, 42], [(0, 7), (5, 3), (40, 5)]);
    assert_eq!(Poly::berlekamp_massey(&field, &values).coeffs(), [60, 8, 32, 1]);
    assert_eq!(Poly::from_roots(&field, &[1, 32, 36]).coeffs(), [60, 8, 32, 1]);
    assert_eq!(poly::sparse_interpolate(&field, &2, &values, 100)?, terms);
    assert_eq!(poly::sparse_interpolate_by_logs(&field, &2, &values, 100, &mut rng())?, terms);
    Ok(())
}

#[test]
fn roots() -> Result<()> {
    let p = z(&[12, -28, 23, -8, 1]);
    assert_eq!(Poly::from_roots(&Integers, &[1, 2, 2, 3].map(big)), p);
    assert_eq!(p.elementary_symmetric()?, [8, 23, 28, 12].map(big));
    let shifts = [[0, -2, 5, -4, 1], [0, 0, -1, 0, 1], [0, 2, 5, 4, 1]];
    assert_eq!([1, 2, 3].map(|c| p.taylor_shift(&big(c))), shifts.map(|c| z(&c)));
    let positive = q(&[-1, 1]).pow(4) + q(&[-3, 1]).pow(2);
    assert_eq!(positive, q(&[10, -10, 7, -4, 1]));
    assert_eq!(positive.rational_roots(&mut rng())?, []);
    assert_eq!(q(&[-2, 1, 4, 1, 6]).rational_roots(&mut rng())?, [ratio(-2, 3), ratio(1, 2)]);
    let roots = poly::roots_mod(&z(&[-4, 0, 1]), &15u8.into(), &mut rng())?;
    assert_eq!(roots, [2u8, 7, 8, 13].map(BigUint::from));
    assert_eq!(Poly::from_roots(&IntegersMod::new(15)?, &[2, 7, 8, 13]).coeffs(), [1, 0, 7, 0, 1]);
    let vanishing = over(2, &[0, 1, 1]);
    assert_eq!((vanishing.is_zero(), vanishing.eval_many(&[0, 1])), (false, vec![0, 0]));
    Ok(())
}

#[test]
fn recurrences() {
    let long = [12, 134, 222, 21, -3898, -40039, -347_154, -2_929_918, -24_657_854];
    let quartic = [&[-19, -22, 33, -12, 1][..], &[12, -10, -990, 1515], &[1, -12, 33, -22, -19]];
    type Ints<'a> = &'a [i64];
    let cases: [(Ints, [Ints; 3], i64); 5] = [
        (&[1; 8], [&[-1, 1], &[1], &[1, -1]], 1),
        (&[0, 1, 1, 2, 3, 5, 8, 13], [&[-1, -1, 1], &[0, 1], &[1, -1, -1]], 21),
        (&long, quartic, -207_605_083),
        (&long[..8], quartic, long[8]),
        (&[5, 1, 2, 4, 8, 16], [&[0, -2, 1], &[5, -9], &[1, -2]], 32),
    ];
    for (terms, [minimal, numerator, denominator], next) in cases {
        let terms = ints(&Rationals, terms);
        let recurrence = Recurrence::guess(&Rationals, &terms);
        assert_eq!(*recurrence.poly(), q(minimal));
        assert_eq!(Poly::berlekamp_massey_fast(&Rationals, &terms, 0), q(minimal));
        assert_eq!(recurrence.generating_function(), (q(numerator), q(denominator)));
        assert_eq!(recurrence.term(&terms.len().into()), ratio(next, 1));
    }
    let (a, b, s0, s1) = (3, -7, 11, 5);
    let recurrence = Recurrence::new(&q(&[b, a, 1]), &ints(&Rationals, &[s0, s1])).unwrap();
    assert_eq!(recurrence.generating_function(), (q(&[s0, s1 + a * s0]), q(&[1, a, b])));
}

#[test]
fn rational_reconstruction() -> Result<()> {
    let (series, modulus) = (q(&[1, 1, 2, 3]), q(&[0, 0, 0, 0, 1]));
    let steps = euclid::steps(&PolyRing::new(Rationals, "x"), &modulus, &series);
    let rows: Vec<_> = steps.map(|step| [step.remainder, step.cofactors[1].clone()]).collect();
    assert_eq!(rows[0], [q(&[2, -1, 1]), q(&[2, -3])].map(|f| f.scale(&ratio(1, 9))));
    assert_eq!(rows[1], [q(&[-9]), q(&[-9, 9, 9])]);
    assert_eq!(series.rational_reconstruction(&modulus, 1)?, (q(&[1]), q(&[1, -1, -1])));
    assert_eq!(q(&[1, 0, 1]).rational_reconstruction(&q(&[0, 0, 0, 1]), 1), Err(Error::NoSolution));
    Ok(())
}

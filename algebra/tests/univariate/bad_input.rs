//! Bad input gives a typed error.

use zech_algebra::poly::{Modulus, Recurrence, SubproductTree, roots_mod, sparse_interpolate};
use zech_algebra::ring::Fraction;
use zech_algebra::*;

use crate::univariate::{big, binary, gf, q, rng, z};

macro_rules! all_fail {
    ($error:pat, $($result:expr),+ $(,)?) => {
        $(assert!(matches!($result, Err($error)), "{}", stringify!($result));)+
    };
}

#[test]
fn rings_that_do_not_exist() {
    all_fail!(Error::NotPrime, PrimeField::new(0), PrimeField::new(1), PrimeField::new(561));
    all_fail!(Error::NotPrime, BigPrimeField::new(u128::MAX.into()));
    all_fail!(
        Error::Invalid(_),
        IntegersMod::new(1),
        BigIntegersMod::new(0u8.into()),
        BinaryField::standard(0),
        BinaryField::new(40, 3),
        BinaryField::new(8, 0x1d),
        QuotientRing::new(z(&[1])),
        Extension::of_degree(&gf(2), 0, &mut rng()),
    );
    all_fail!(
        Error::Reducible,
        BinaryField::new(4, 0b1_0101),
        Extension::new(Poly::from_ints(&gf(5), &[1, 0, 1])),
        Extension::number_field(q(&[4, 0, 0, 0, 1]), &mut rng()),
    );
}

#[test]
fn zero_and_other_non_units() {
    let (f, zero) = (q(&[0, 1, 1]), q(&[]));
    all_fail!(
        Error::DivisionByZero,
        f.div_rem(&zero),
        f.div_rem_newton(&zero),
        f.pseudo_div_rem(&zero),
        f.inverse_mod(&zero),
        f.rational_reconstruction(&zero, 0),
        Modulus::new(zero.clone()),
        Fraction::new(&f, &zero),
        euclid::inverse_mod(&Integers, &big(1), &big(0)),
        euclid::crt(&Integers, &[(big(1), big(0))]),
        euclid::crt_tree(&Integers, &[(big(1), big(0))]),
    );
    let six = Poly::from_ints(&IntegersMod::new(6).unwrap(), &[1, 2]);
    all_fail!(
        Error::NotAUnit,
        z(&[1, 1]).div_rem(&z(&[1, 2])),
        six.div_rem_newton(&six),
        six.mul_schoenhage(&six, 1),
        f.inverse_series(3),
        zero.inverse_newton(3),
        group::discrete_log(&gf(7), &0, &1, 7),
    );
    all_fail!(
        Error::ZeroPolynomial,
        Poly::zero(&gf(7)).factor(&mut rng()),
        Poly::zero(&gf(7)).roots(&mut rng()),
        zero.rational_roots(&mut rng()),
        zero.factor_rational(&mut rng()),
        Recurrence::new(&zero, &[]),
    );
}

#[test]
fn mixed_rings() {
    let [a, b] = [5, 7].map(|p| Poly::from_ints(&gf(p), &[0, 1, 1]));
    all_fail!(
        Error::MixedRings,
        a.checked_add(&b),
        a.checked_sub(&b),
        a.checked_mul(&b),
        a.mul_multi_prime(&b),
        a.mul_middle(&b, 0..2),
        a.div_rem(&b),
        a.gcd(&b),
        a.xgcd(&b),
        a.compose(&b),
        a.compose_mod(&b, &Modulus::new(b.clone()).unwrap()),
        a.rational_reconstruction(&b, 0),
        Series::new(&a, 3).compose(&Series::new(&b, 3)),
        SubproductTree::new(&gf(5), &[1]).evaluate(&b),
    );
}

#[test]
#[should_panic(expected = "different rings")]
fn operators_panic_on_mixed_rings() {
    let _ = Poly::x(&gf(5)) + Poly::x(&gf(7));
}

#[test]
fn points_sizes_and_limits() {
    let (field, f) = (gf(7), Poly::from_ints(&gf(7), &[1, 1, 1]));
    all_fail!(
        Error::RepeatedPoints,
        Poly::interpolate(&field, &[1, 8], &[2, 3]),
        Poly::interpolate(&field, &[1; 500], &[2; 500]),
        Poly::interpolate(&IntegersMod::new(6).unwrap(), &[0, 2], &[0, 1]),
        Poly::interpolate_hermite(&field, &[(1, vec![1]), (1, vec![1])]),
    );
    all_fail!(
        Error::Shape { .. },
        Poly::interpolate(&field, &[1, 2], &[3]),
        Recurrence::new(&f, &[1])
    );
    all_fail!(Error::FieldTooSmall, f.mul_ntt(&f), f.mul_fft(&f, &6, 2));
    all_fail!(
        Error::Invalid(_),
        dft(&field, &[1, 2, 3], &2),
        dft(&field, &[], &1),
        dft(&field, &[1, 2], &2)
    );
    all_fail!(
        Error::Limit { .. },
        group::discrete_log(&field, &3, &2, u64::MAX),
        roots_mod(&z(&[0, 0, 1]), &(BigUint::from(1u8) << 80), &mut rng()),
    );
}

/// Elements are plain numbers, so nothing stops a caller from passing one that is out of range.
#[test]
fn unreduced_elements_stand_for_their_residues() {
    fn check<F: Field>(field: &F, raw: &[F::Elem]) {
        let reduced: Vec<_> = raw.iter().map(|a| field.canonical(a.clone())).collect();
        assert_ne!(raw, reduced);
        let f = Poly::new(field, raw.to_vec());
        let results = |v: &[F::Elem]| {
            let polys = [
                Ok(f.scale(&v[0])),
                Ok(f.taylor_shift(&v[0])),
                Ok(Poly::from_geometric_roots(field, &v[0], 3)),
                Ok(Poly::berlekamp_massey(field, v)),
                Ok(Poly::berlekamp_massey_fast(field, v, 0)),
                Ok(Recurrence::guess(field, v).generating_function().0),
                Poly::interpolate(field, v, v),
                Poly::interpolate_geometric(field, &v[0], v),
                Poly::interpolate_hermite(field, &[(v[0].clone(), v.to_vec())]),
                Poly::from_power_sums(field, &v[..2]),
                f.mul_toom(&f, v, 1),
            ];
            let values = [f.eval_many(v), f.eval_by_matrix(v), f.eval_geometric(&v[0], 3)];
            (polys, values, f.newton_step(&v[0]), sparse_interpolate(field, &v[0], v, 100))
        };
        assert_eq!(results(raw), results(&reduced));
    }
    check(&gf(101), &[u64::MAX, 1000, 202, 1 << 63]);
    check(&binary(4), &[300, 0x13, 65535, 17]);
    assert_eq!(group::discrete_log(&gf(101), &103, &101_001, 100), Ok(0));
    assert_eq!(group::order(&gf(101), &101, &mut rng()), Err(Error::NotAUnit));
    assert_eq!(group::sqrt(&gf(101), &101, &mut rng()), Some(0));
    assert_eq!(dft(&gf(17), &[28, 11, 34, 64], &21), Ok(vec![1, 3, 4, 2]));
}

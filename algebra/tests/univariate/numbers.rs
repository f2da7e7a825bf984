//! Integers and multiplicative groups, against search.

use rand::RngExt;
use zech_algebra::*;

use crate::univariate::{GENERAL_PRIME, NTT_PRIME, big, binary, gf, ratio, rng};

#[test]
fn primes() {
    for n in 0..3000u32 {
        assert_eq!(number::is_prime(&n.into()), n > 1 && (2..n).all(|d| n % d != 0), "{n}");
    }
    // Strong pseudoprimes to the first 4, 9 and 12 primes.
    for n in [3_215_031_751u128, 3_825_123_056_546_413_051, 318_665_857_834_031_151_167_461] {
        assert!(!number::is_prime(&n.into()));
    }
    let mersenne = (60..130).filter(|e| number::is_prime(&((BigUint::from(1u8) << e) - 1u8)));
    assert!(mersenne.eq([61, 89, 107, 127]));
}

#[test]
fn factors() -> Result<()> {
    let cases: [&[(u64, u32)]; 5] = [
        &[],
        &[(2, 70), (3, 1), (1021, 2)],
        &[(1031, 1), (1033, 1)],
        &[(1031, 2), (65537, 1), (NTT_PRIME, 1), (GENERAL_PRIME, 1)],
        &[(GENERAL_PRIME, 6)],
    ];
    for case in cases {
        let factors: Vec<_> = case.iter().map(|&(p, e)| (BigUint::from(p), e)).collect();
        let n = factors.iter().map(|(p, e)| p.pow(*e)).product();
        assert_eq!(number::factor(&n, &mut rng())?, factors);
    }
    Ok(())
}

#[test]
fn lowest_terms_of_long_fractions() {
    let mut rng = rng();
    for _ in 0..300 {
        let mut number = || BigInt::from(rng.random_range(1..u64::MAX)).pow(rng.random_range(0..9));
        let (a, b, common) = (number(), number(), number());
        let (a, b) = (BigRational::from(a * &common), BigRational::from(b * common));
        assert_eq!(Rationals.div(&a, &b).unwrap().into_raw(), (a / b).into_raw());
    }
}

#[test]
fn rational_numbers_come_back() {
    for modulus in 3..90i64 {
        let bound = ((modulus - 1) / 2).isqrt();
        for residue in -2..modulus {
            let fractions = (1..=bound).flat_map(|d| (-bound..=bound).map(move |n| (n, d)));
            let mut fitting = fractions.filter(|&(n, d)| {
                (n - d * residue) % modulus == 0 && *ratio(n, d).denom() == big(d)
            });
            let found = number::rational_reconstruction(&big(residue), big(modulus).magnitude());
            assert_eq!(found, fitting.next().map(|(n, d)| ratio(n, d)), "{residue} mod {modulus}");
        }
    }
}

#[test]
fn congruences_with_common_factors() {
    let mut rng = rng();
    for _ in 0..300 {
        let pairs = [(); 3].map(|()| (rng.random_range(-20..20), rng.random_range(1..13)));
        let lcm = (1..).find(|n| pairs.iter().all(|(_, m)| n % m == 0)).unwrap();
        let x = (0..lcm).find(|x| pairs.iter().all(|(r, m)| (x - r) % m == 0));
        let expected = x.map(|x| (big(x), big(lcm))).ok_or(Error::NoSolution);
        let system = pairs.map(|(r, m)| (big(r), big(m)));
        assert_eq!(euclid::crt(&Integers, &system), expected);
        let are_coprime = lcm == pairs.iter().map(|(_, m)| m).product::<i64>();
        let expected = if are_coprime { expected } else { Err(Error::NotAUnit) };
        assert_eq!(euclid::crt_tree(&Integers, &system), expected);
    }
}

#[test]
fn logarithms_orders_and_square_roots() -> Result<()> {
    let mut rng = rng();
    for p in [2, 3, 17, 37] {
        let field = gf(p);
        for a in 0..p {
            let root = group::sqrt(&field, &a, &mut rng);
            assert_eq!(root.map(|r| r * r % p), (0..p).map(|r| r * r % p).find(|&s| s == a));
            for base in 1..p {
                let log = (0..p).find(|&e| field.pow(&base, e) == a).ok_or(Error::NoSolution);
                assert_eq!(group::discrete_log(&field, &base, &a, p), log);
                assert_eq!(group::field_log(&field, &base, &a, &mut rng), log.map(BigUint::from));
            }
        }
    }
    let field = gf(NTT_PRIME);
    assert_eq!(
        group::field_log(&field, &3, &field.pow(&3, 987_654_321), &mut rng)?,
        987_654_321u32.into()
    );
    let generator = group::primitive_element(&binary(8), &mut rng)?;
    assert_eq!((1..).find(|&e| binary(8).pow(&generator, e) == 1), Some(255));
    Ok(())
}

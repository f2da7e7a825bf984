//! Factoring, division and the extended gcd over Z and Q, and the integers below them.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::poly::roots_mod;
use zech_algebra::*;

use crate::univariate::{big, gf, monic, q, rng, z};

/// The degrees of the factors, once their product is seen to be the polynomial.
fn factor_degrees(f: &Poly<Rationals>) -> Vec<usize> {
    let factors = f.factor_rational(&mut rng()).unwrap();
    let product = factors.iter().fold(q(&[1]), |all, (g, count)| all * g.pow(*count as u64));
    assert_eq!(product, f.monic());
    factors.iter().map(|(g, _)| g.degree().unwrap()).collect()
}

#[test]
fn polynomials_with_many_modular_factors() -> Result<()> {
    // Swinnerton-Dyer's: irreducible, with factors of degree at most 2 modulo every prime.
    let sum_of_roots = |primes: &[i64]| {
        primes.iter().try_fold(q(&[0, 1]), |f, &p| f.composed_sum(&q(&[-p, 0, 1])))
    };
    assert_eq!(factor_degrees(&sum_of_roots(&[2, 3, 5, 7, 11, 13, 17])?), [128]);
    let scaled = sum_of_roots(&[2, 3, 5, 7])?.compose(&q(&[1, 6]))?;
    assert_eq!(factor_degrees(&(scaled * sum_of_roots(&[2, 3, 5, 7, 11])?)), [16, 32]);
    // One factor for each divisor of 60, of the degree of its cyclotomic polynomial.
    for f in [q(&[1, 1]).pow(60) - q(&[1]), q(&[0, 3]).pow(60) - q(&[2]).pow(60)] {
        assert_eq!(factor_degrees(&f), [1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8, 16]);
    }
    let roots: Vec<_> = (1..=40).map(|root| Rationals.int(root)).collect();
    assert_eq!(factor_degrees(&Poly::from_roots(&Rationals, &roots)), [1; 40]);
    Ok(())
}

#[test]
fn products_of_eisenstein_polynomials_come_apart() {
    let rng = &mut rng();
    for round in 0..30 {
        let size = big(10).pow([1, 1, 8, 40][round % 4]);
        let mut degrees = Vec::from_iter((0..1 + round % 5).map(|_| rng.random_range(1..14)));
        degrees.sort();
        let irreducible = |&degree: &usize| {
            let mut coeffs = Vec::from_iter((0..=degree).map(|_| Integers.random(rng) * &size * 4));
            coeffs[0] += 2;
            coeffs[degree] += 1;
            Poly::new(&Integers, coeffs).to_ring(&Rationals)
        };
        let f = degrees.iter().map(irreducible).fold(q(&[1]), |product, f| product * f);
        assert_eq!(factor_degrees(&f), degrees);
    }
}

fn random_rational(len: usize, rng: &mut StdRng) -> Poly<Rationals> {
    let leading = [1, -1, 2, 12, -35, 1 << 40][rng.random_range(0..6)];
    match rng.random_range(0..3) {
        0 => Poly::random(&Rationals, len, rng),
        1 => monic(&Integers, len, rng).to_ring(&Rationals).scale(&Rationals.int(leading)),
        _ => q(&Vec::from_iter((0..len).map(|_| rng.random_range(-4..5)).chain([leading]))),
    }
}

#[test]
fn division_over_q_agrees_with_long_division() -> Result<()> {
    let rng = &mut rng();
    for round in 0..120 {
        let b = random_rational(1 + round % 12, rng);
        let a = random_rational(rng.random_range(0..45), rng);
        let a = if round % 5 == 0 { a * &b } else { a };
        let raw =
            |(quotient, rest): (Poly<Rationals>, Poly<Rationals>)| format!("{quotient}; {rest}");
        assert_eq!(raw(a.div_rem(&b)?), raw(a.div_rem_classical(&b)?), "{a} by {b}");
    }
    Ok(())
}

#[test]
fn cofactors_over_q_agree_with_euclid() -> Result<()> {
    let rng = &mut rng();
    for round in 0..40 {
        let common = random_rational(1 + round % 4, rng);
        let [a, b] = [(); 2].map(|()| random_rational(rng.random_range(1..9), rng) * &common);
        let text = |row: [Poly<Rationals>; 3]| row.map(|f| f.to_string());
        assert_eq!(text(a.xgcd(&b)?), text(a.xgcd_classical(&b)?), "{a} and {b}");
    }
    // The first prime tried divides the leading coefficient of one, and the resultant.
    let unlucky = crate::univariate::GENERAL_PRIME as i64;
    let a = q(&[1, 2, 3, 4, 5, 6, unlucky]);
    for b in [q(&[7, 1, 0, 0, 0, 0, 1]), &a + q(&[unlucky])] {
        assert_eq!(a.xgcd(&b)?, a.xgcd_classical(&b)?);
    }
    Ok(())
}

#[test]
fn products_and_inverses_modulo_long_numbers() -> Result<()> {
    let rng = &mut rng();
    for bits in [2, 63, 64, 65, 255, 256, 1600, 7001] {
        let ring = BigIntegersMod::new((BigUint::from(1u8) << bits) - 1u8)?;
        let largest = Poly::from_ints(&ring, &[-1; 26]);
        let random = monic(&ring, 40, rng);
        for (a, b) in [(&largest, &largest), (&random, &largest), (&random, &random.truncate(5))] {
            assert_eq!(a * b, a.mul_classical(b)?, "{bits} bits");
        }
        let long = Poly::random(&ring, 100, rng);
        let expected = long.div_rem_classical(&random)?;
        assert_eq!(long.div_rem_newton(&random)?, expected, "{bits} bits");
        assert_eq!(poly::Modulus::new(random)?.div_rem(&long)?, expected, "{bits} bits");
        for a in &long.coeffs()[..4] {
            assert_eq!(ring.inv(a), a.modinv(ring.modulus()));
        }
    }
    Ok(())
}

#[test]
fn packed_bits_agree_with_words() -> Result<()> {
    let rng = &mut rng();
    let field = gf(2);
    for [m, n] in [[64, 64], [65, 127], [320, 321], [1500, 330], [1400, 1100]] {
        let ones = Poly::from_ints(&field, &vec![1; m]);
        let [a, b] = [m, n].map(|len| Poly::random(&field, len, rng));
        assert_eq!(&a * &b, a.mul_classical(&b)?);
        assert_eq!(&ones * &ones, ones.mul_classical(&ones)?);
        let [a, b] = [a * &ones, b * &ones];
        assert_eq!(a.gcd(&b)?, a.gcd_classical(&b)?);
    }
    // x^512 - x is the product of the irreducibles of degrees 1, 3 and 9.
    let large = [40, 40, 64].map(|degree| Poly::random_irreducible(&field, degree, rng).unwrap());
    let f = large.iter().fold(Poly::x(&field).pow(512) - Poly::x(&field), |all, f| all * f);
    let factors = f.factor(rng)?;
    let degrees = factors.iter().map(|(f, _)| f.degree().unwrap());
    assert!(degrees.eq([1, 1, 3, 3].into_iter().chain([9; 56]).chain([40, 40, 64])));
    assert_eq!(factors.iter().fold(Poly::one(&field), |all, (f, _)| all * f), f);
    Ok(())
}

#[test]
fn elliptic_curves_find_factors_beyond_rho() -> Result<()> {
    let one = BigUint::from(1u8);
    let factors = |n: BigUint| {
        let primes = number::factor(&n, &mut rng()).unwrap();
        Vec::from_iter(primes.iter().map(|(prime, _)| prime.to_string()))
    };
    assert_eq!(factors((&one << 101) - 1u8), ["7432339208719", "341117531003194129"]);
    assert_eq!(factors((&one << 128) + 1u8), ["59649589127497217", "5704689200685129054721"]);
    for exponent in [127, 521] {
        let mersenne: BigUint = (&one << exponent) - 1u8;
        assert_eq!(
            factors(&mersenne * 4_294_967_291u32),
            ["4294967291".into(), mersenne.to_string()]
        );
    }
    Ok(())
}

#[test]
fn logarithms_to_any_base_modulo_any_number() {
    let rng = &mut rng();
    for n in (2..26u32).chain([32, 45, 72]) {
        for (base, target) in (0..n).flat_map(|base| (0..n).map(move |target| (base, target))) {
            let mut powers = std::iter::successors(Some(1), |power| Some(power * base % n));
            let log = powers.by_ref().take(n as usize).position(|power| power == target);
            let found = group::log_mod(&base.into(), &target.into(), &n.into(), rng);
            assert_eq!(
                found,
                log.map(BigUint::from).ok_or(Error::NoSolution),
                "{base} {target} {n}"
            );
        }
    }
}

#[test]
fn many_near_roots_are_not_too_many_roots() -> Result<()> {
    let roots = |f: Poly<Integers>, n: u128| roots_mod(&f, &n.into(), &mut rng());
    assert_eq!(roots(z(&[-(1 << 35), 0, 1]), 1 << 36)?, []);
    // There are 2^40 roots modulo the power of 2, and none modulo 3.
    let f = z(&[0, 0, 1]) + z(&[1 << 40]).pow(2);
    assert_eq!(roots(f, 3 << 80)?, []);
    assert_eq!(roots(z(&[0, 0, 1]), 1 << 20)?.len(), 1 << 10);
    Ok(())
}

#[test]
fn x_to_the_n_less_one_has_a_factor_for_each_divisor() {
    let cyclotomic = Poly::one(&Rationals).shift_up(240) - Poly::one(&Rationals);
    assert_eq!(factor_degrees(&(cyclotomic * q(&[-2, 0, 1]))).len(), 20 + 1);
}

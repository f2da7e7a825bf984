//! Gcds and factors in two variables.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::elimination::{Bivariate, Eliminable};
use zech_algebra::expr::Coefficients;
use zech_algebra::{Error, Poly, PolyRing, Rationals};

use crate::elimination::{bivariate, gf, prime_fields, rng};

fn normalized<F: Eliminable>(f: &Bivariate<F>) -> Bivariate<F> {
    let scale = f.ring().base().inv(&f.leading().leading()).unwrap();
    f.map(f.ring(), |c| c.scale(&scale))
}

#[track_caller]
fn assert_factors<F: Eliminable + Coefficients>(field: &F, text: &str, expected: &[(&str, usize)]) {
    let factors = bivariate(field, text).factor_bivariate(&mut rng()).unwrap();
    assert_eq!(factors.len(), expected.len(), "{text}");
    for &(factor, count) in expected {
        assert!(factors.contains(&(normalized(&bivariate(field, factor)), count)), "{factor}");
    }
}

#[test]
fn known_factors() {
    assert_factors(&Rationals, "7", &[]);
    assert_factors(&Rationals, "x^2 + y^2", &[("x^2 + y^2", 1)]);
    assert_factors(&gf(5), "x^2 + y^2", &[("y + 2x", 1), ("y + 3x", 1)]);
    assert_factors(&gf(2), "x^2 + y^2", &[("x + y", 2)]);
    assert_factors(&Rationals, "x^4 + 4y^4", &[("x^2+2xy+2y^2", 1), ("x^2-2xy+2y^2", 1)]);
    assert_factors(&Rationals, "3x^2 y (xy - 1)^3", &[("x", 2), ("y", 1), ("xy - 1", 3)]);
    // Each factor has a zero derivative in one variable.
    let inseparable = [("y^3 + x", 1), ("x^3 + y", 2), ("y^3 + x^3 + x", 3)];
    assert_factors(&gf(3), "(y^3 + x) (x^3 + y)^2 (y^3 + x^3 + x)^3", &inseparable);
    // The leading coefficient vanishes at every point of the field.
    let small = [("(x^2 + x) y + 1", 1), ("y^2 + y + x^2 + x + 1", 1)];
    assert_factors(&gf(2), "((x^2 + x) y + 1) (y^2 + y + x^2 + x + 1)", &small);
    assert_eq!(bivariate(&gf(2), "0").factor_bivariate(&mut rng()), Err(Error::ZeroPolynomial));
}

/// At every point of the field there are 62 linear factors, too many to try their subsets.
#[test]
fn many_local_factors_are_recombined() {
    let [a, b] = ["y^31 - y + x^32 - x^2", "(y + x)^31 - y - x + x^33 - x^3"];
    assert_factors(&gf(31), &format!("({a}) ({b})"), &[(a, 1), (b, 1)]);
    let [a, b] = ["y^6 - y^5 + x^7 - x", "y^4 - 5y^2 + 4 + x^3 - x"];
    assert_factors(&gf(7), &format!("({a}) ({b})"), &[(a, 1), (b, 1)]);
    let [a, b] = ["y^2 - 9 + x^3 - x", "y^4 - 5y^2 + 4 + x^3 - x"];
    assert_factors(&Rationals, &format!("({a}) ({b})"), &[(a, 1), (b, 1)]);
}

/// Irreducible by Eisenstein's criterion at x - c, once its content is divided out.
fn irreducible<F: Eliminable>(field: &F, rng: &mut StdRng) -> Bivariate<F> {
    let ring = PolyRing::new(field.clone(), "x");
    let mut small = || field.int(rng.random_range(-3..4));
    let prime = Poly::linear(field, &small());
    let mut coeffs: Vec<_> =
        (0..4).map(|_| Poly::new(field, [small(), small()]) * &prime).collect();
    coeffs.truncate(rng.random_range(1..=4));
    coeffs[0] = prime.clone();
    coeffs.push(prime.scale(&field.int(rng.random_range(0..2))) + Poly::one(field));
    normalized(&Poly::new(&ring, coeffs))
}

#[test]
fn products_of_irreducibles_come_apart() {
    fn check<F: Eliminable>(field: &F, cases: usize) {
        let rng = &mut rng();
        for _ in 0..cases {
            let parts = [(); 4].map(|()| irreducible(field, rng));
            let a = &parts[0] * &parts[1] * parts[2].pow(2);
            let b = &parts[0] * &parts[2] * &parts[3];
            let factors = a.factor_bivariate(rng).unwrap();
            assert!(factors.iter().all(|(factor, _)| parts.contains(factor)));
            let product =
                factors.iter().fold(Poly::one(a.ring()), |p, (f, n)| p * f.pow(*n as u64));
            assert_eq!(product, a);
            let mut gcd = &parts[0] * &parts[2];
            if parts[1..3].contains(&parts[3]) {
                gcd = gcd * &parts[3];
            }
            assert_eq!(a.gcd_bivariate(&b).unwrap(), gcd);
        }
    }
    prime_fields().iter().for_each(|field| check(field, 20));
    check(&Rationals, 4);
}

#[test]
fn known_gcds() {
    let gcd = |a, b| bivariate(&Rationals, a).gcd_bivariate(&bivariate(&Rationals, b)).unwrap();
    for [a, b, expected] in [
        ["0", "0", "0"],
        ["0", "2xy + 4", "xy + 2"],
        ["2x^2 y - 2y", "x^2 + x", "x + 1"],
        ["x^2 - y^2", "x^3 - y^3", "y - x"],
        // The first points are all unlucky.
        ["(y + 1) (y + x (x - 1) (x - 2))", "(y + 1) y", "y + 1"],
    ] {
        assert_eq!(gcd(a, b), bivariate(&Rationals, expected));
    }
    let mixed = bivariate(&gf(2), "x").gcd_bivariate(&bivariate(&gf(3), "x"));
    assert_eq!(mixed, Err(Error::MixedRings));
}

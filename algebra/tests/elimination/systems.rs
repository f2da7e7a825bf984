//! Two equations in two unknowns, curves, and algebraic numbers.

use rand::RngExt;
use zech_algebra::elimination::{Bivariate, solve};
use zech_algebra::{Error, Extension, Poly, PolyRing, PrimeField, Rationals, Ring};

use crate::elimination::{
    bivariate, gf, identities, poly, prime_fields, quadrifolium, rng, sparse,
};

#[test]
fn known_systems() {
    let solved =
        |a, b| solve(&bivariate(&Rationals, a), &bivariate(&Rationals, b), &mut rng()).unwrap();
    let points = |a, b| {
        let mut points = solved(a, b).points;
        points.sort();
        Vec::from_iter(points.iter().map(|(x, y)| format!("{x},{y}")))
    };
    let f = "x^2 - 3y^2 - 3y - 1";
    assert_eq!(points(f, "x^2 - y^2"), ["-1,-1", "-1/2,-1/2", "1/2,-1/2", "1,-1"]);
    let found = solved(f, "x^2 - y^2 + 1");
    assert!(found.points.is_empty() && found.common.is_none() && found.triangular.len() == 1);
    assert_eq!(found.triangular[0].x, poly(&Rationals, "(4x^4 + 7x^2 + 7)/4"));
    assert_eq!(found.triangular[0].y, bivariate(&Rationals, "y + (2x^2 + 4)/3"));

    let parasite = solved("xy - 1", "xy - 2");
    assert!(parasite.points.is_empty() && parasite.triangular.is_empty());
    let (a, b) = ("(2x - 2y)(x^2 - 1)", "(x - y)(y - 1)");
    assert_eq!(solved(a, b).common, Some(bivariate(&Rationals, "y - x")));
    assert_eq!(points(a, b), ["-1,1"]);
    assert_eq!(solved("0", "2xy").common, Some(bivariate(&Rationals, "xy")));
    assert_eq!(solved("0", "0").common, Some(bivariate(&Rationals, "0")));
}

#[test]
fn each_solution_in_an_extension_is_listed_once() {
    let rng = &mut rng();
    for (p, degree) in [(2, 4), (2, 3), (3, 2)].into_iter().cycle().take(120) {
        let (field, ring) = (gf(p), PolyRing::new(gf(p), "x"));
        let mut random = |most: usize| {
            let len = rng.random_range(1..=most);
            Poly::new(&ring, (0..len).map(|_| Poly::random(&field, most, rng)))
        };
        let (common, power) = (random(2), random(3).pow(p));
        let pairs =
            [(random(4), random(4)), (power, random(3)), (random(3) * &common, random(3) * common)];

        let big = Extension::of_degree(&field, degree as usize, rng).unwrap();
        let element = |n: u64| Poly::new(&field, (0..degree).map(|i| n / p.pow(i)));
        let elements: Vec<_> = (0..p.pow(degree)).map(element).collect();
        let at = |f: &Poly<PrimeField>, x: &_| f.map(&big, |c| big.embed(c)).eval(x);
        let vanishes = |f: &Bivariate<_>, x: &_, y: &_| f.map(&big, |c| at(c, x)).eval(y).is_zero();
        for (a, b) in pairs {
            let found = solve(&a, &b, rng).unwrap();
            for (x, y) in elements.iter().flat_map(|x| elements.iter().map(move |y| (x, y))) {
                let curves = found.common.iter().filter(|f| vanishes(f, x, y));
                let points =
                    found.points.iter().filter(|(u, v)| big.embed(u) == *x && big.embed(v) == *y);
                let systems = found
                    .triangular
                    .iter()
                    .filter(|t| at(&t.x, x).is_zero() && vanishes(&t.y, x, y));
                let is_solution = vanishes(&a, x, y) && vanishes(&b, x, y);
                let listed = curves.count() + points.count() + systems.count();
                assert_eq!(listed, usize::from(is_solution), "{a}, {b}");
            }
        }
    }
}

#[test]
fn composed_operations_have_the_right_roots() {
    let rng = &mut rng();
    for field in prime_fields().iter().cycle().take(80) {
        let [r, s] =
            [0, 1].map(|_| Vec::from_iter((0..rng.random_range(0..5)).map(|_| field.random(rng))));
        let [a, b] = [&r, &s].map(|roots| Poly::from_roots(field, roots).scale(&field.int(-1)));
        let expected = |join: fn(&PrimeField, &u64, &u64) -> u64| {
            let roots = r.iter().flat_map(|r| s.iter().map(move |s| join(field, r, s)));
            Ok(Poly::from_roots(field, &Vec::from_iter(roots)))
        };
        assert_eq!(a.composed_sum(&b), expected(Ring::add));
        assert_eq!(a.composed_sum_by_resultant(&b), expected(Ring::add));
        assert_eq!(a.composed_difference(&b), expected(Ring::sub));
        assert_eq!(a.composed_product(&b), expected(Ring::mul));
        assert_eq!(a.composed_product_by_resultant(&b), expected(Ring::mul));
        assert_eq!(a.annihilator_of(&b), Ok(Poly::from_roots(field, &b.eval_many(&r))));
        let powers: Vec<_> = r.iter().map(|r| field.pow(r, 1000)).collect();
        assert_eq!(a.annihilator_of_powers(&1000u16.into()), Ok(Poly::from_roots(field, &powers)));
    }
}

#[test]
fn known_algebraic_numbers() {
    let q = |text| poly(&Rationals, text);
    let (two, three, golden) = (q("x^2 - 2"), q("x^2 - 3"), q("x^2 - x - 1"));
    assert_eq!(two.composed_sum_by_power_sums(&three), Ok(q("x^4 - 10x^2 + 1")));
    assert_eq!(two.composed_difference(&three), Ok(q("x^4 - 10x^2 + 1")));
    assert_eq!(two.composed_product_by_power_sums(&three), Ok(q("(x^2 - 6)^2")));
    assert_eq!(golden.annihilator_of_powers(&2u8.into()), Ok(q("x^2 - 3x + 1")));
    assert_eq!(golden.annihilator_of_powers(&3u8.into()), Ok(q("x^2 - 4x - 1")));
    assert_eq!(two.composed_sum(&q("0")), Err(Error::ZeroPolynomial));
    let f = poly(&gf(2), "x^2 + x + 1");
    assert_eq!(f.composed_sum(&f), Ok(poly(&gf(2), "x^4 + x^2")));
    assert_eq!(f.composed_sum_by_power_sums(&f), Err(Error::FieldTooSmall));
    assert_eq!(poly(&gf(2), "(x + 1)^2").power_sums(5), Ok(vec![0; 5]));
}

#[test]
fn the_identities_of_shanks_and_of_the_cube_roots() {
    let (rng, q) = (&mut rng(), |text| poly(&Rationals, text));
    assert_eq!(identities::shanks(rng), Ok(Some(q("x^4 - 54x^2 - 40x + 269"))));
    assert_eq!(identities::cube_roots(rng), Ok(Some(q("(x^3 + 1)^3 - 2"))));
    let root = |sign: f64| (q("x^2 - 2"), sign * 2f64.sqrt());
    assert_eq!(identities::same_root(root(1.0), root(-1.0), rng), Ok(None));
    let close = (q("x^2 - 2 - 1/10^30"), 2f64.sqrt());
    assert_eq!(identities::same_root(root(1.0), close, rng), Ok(None));
}

#[test]
fn the_quadrifolium() {
    let expected = sparse(&Rationals, "xy", "2^24 ((x^2 + y^2)^3 - 4x^2 y^2)");
    assert_eq!(quadrifolium::equation(), Ok(expected));
}

#[test]
fn the_identities_have_their_numerical_values() {
    for (text, value) in [
        ("x^2 - 28", 5.291_502_622_129_181),
        ("x^4 - 54x^2 - 40x + 269", 7.381_175_940_895_658),
        ("(x^3 + 1)^3 - 2", 0.638_185_820_860_644_2),
    ] {
        assert!(identities::has_one_root_near(&poly(&Rationals, text), value));
    }
}

/// With s = sqrt(m + n) and r = sqrt n, the left side is u + v, where u^2 = s + r, and v is
/// sqrt m + w for w^2 = s - r. So the identity says that (u + w)^2 = 2s + 2 sqrt m.
#[test]
fn shanks_identity_for_any_m_and_n() {
    let read = |text| sparse(&Rationals, "mrstuw", text);
    let steps = [('u', "u^2 - s - r"), ('w', "w^2 - s + r"), ('r', "r^2 - s^2 + m")];
    let eliminated = steps.iter().fold(read("t - u - w"), |poly, &(letter, text)| {
        poly.resultant(&read(text), letter.into(), &mut rng()).unwrap()
    });
    assert_eq!(eliminated, read("((t^2 - 2s)^2 - 4m)^2"));
}

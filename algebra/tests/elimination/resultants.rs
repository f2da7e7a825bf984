//! Every way to a resultant against Sylvester's determinant, and known values.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::elimination::Bivariate;
use zech_algebra::{
    BinaryField, Complex, Error, Field, Gaussians, Integers, Matrix, Poly, PolyRing,
};
use zech_algebra::{Rationals, Ring};

use crate::elimination::{bivariate, gf, identities, poly, prime_fields, rng, sparse};

/// With many zero coefficients, so that degrees drop by more than one.
fn gappy<R: Ring>(ring: &R, most: usize, rng: &mut StdRng) -> Poly<R> {
    let len = rng.random_range(0..=most);
    Poly::new(ring, (0..len).map(|_| if rng.random() { ring.random(rng) } else { ring.zero() }))
}

fn gappy_bivariate<R: Ring>(ring: &R, rng: &mut StdRng) -> Bivariate<R> {
    let len = rng.random_range(0..6);
    Poly::new(&PolyRing::new(ring.clone(), "x"), (0..len).map(|_| gappy(ring, 4, rng)))
}

fn resultants_agree<F: Field>(field: &F, rounds: usize) {
    let rng = &mut rng();
    for _ in 0..rounds {
        let (a, b) = (gappy(field, 9, rng), gappy(field, 9, rng));
        let expected = a.resultant_sylvester(&b).unwrap();
        let found = [
            a.resultant(&b),
            a.resultant_euclid(&b),
            a.resultant_subresultant(&b),
            a.resultant_half_gcd(&b, 0),
            a.resultant_half_gcd(&b, 2),
        ];
        assert!(found.iter().all(|found| found.as_ref() == Ok(&expected)), "{a}, {b}: {found:?}");
        assert_eq!(a.discriminant(), a.discriminant_subresultant());
        if a.degree().max(b.degree()) > Some(0) {
            let (resultant, [s, t]) = a.resultant_cofactors(&b).unwrap();
            assert_eq!(s * &a + t * &b, Poly::constant(field, resultant));
        }
    }
}

#[test]
fn every_resultant_is_the_determinant() {
    prime_fields().iter().for_each(|field| resultants_agree(field, 300));
    resultants_agree(&BinaryField::standard(8).unwrap(), 300);
    resultants_agree(&Rationals, 40);
    let rng = &mut rng();
    for _ in 0..60 {
        let (a, b) = (gappy(&Rationals, 14, rng), gappy(&Rationals, 14, rng));
        assert_eq!(Ok(a.resultant_rational(&b)), a.resultant(&b));
    }
    let [a, b] = [1500, 1400].map(|len| Poly::random(&gf(998_244_353), len, rng));
    assert_eq!(a.resultant(&b), a.resultant_euclid(&b));
}

#[test]
fn a_prime_may_divide_a_leading_coefficient() {
    let (a, b) = (poly(&Integers, "(2^60 - 93)x^5 + x^4 + 3"), poly(&Integers, "2x^5 - x + 7"));
    for (a, b) in [(&a, &b), (&b, &a), (&a, &(&a + Poly::x(&Integers)))] {
        assert_eq!(Ok(a.resultant_modular(b)), a.resultant_sylvester(b));
    }
}

#[test]
fn bivariate_resultants_survive_degree_drops_and_small_fields() {
    let rng = &mut rng();
    for field in prime_fields().iter().chain([&gf(13)]).cycle().take(300) {
        let (a, b) = (gappy_bivariate(field, rng), gappy_bivariate(field, rng));
        let expected = a.resultant_sylvester(&b);
        assert_eq!(a.resultant_by_evaluation(&b, rng), expected, "{a}, {b}");
        assert_eq!(a.resultant_subresultant(&b), expected, "{a}, {b}");
    }
    for _ in 0..30 {
        let (a, b) = (gappy_bivariate(&Rationals, rng), gappy_bivariate(&Rationals, rng));
        assert_eq!(Ok(a.resultant_rational(&b)), a.resultant_subresultant(&b), "{a}, {b}");
    }
    let (a, b) = (bivariate(&gf(101), "xy^2 + y + 1"), bivariate(&gf(101), "2y - 1"));
    assert_eq!(a.resultant_at_points(&b, &[0, 1]), Ok(poly(&gf(101), "x + 6")));
    assert_eq!(a.resultant_at_points(&b, &[0]), Err(Error::FieldTooSmall));
    assert_eq!(a.resultant_at_points(&b, &[1, 1]), Err(Error::RepeatedPoints));
}

#[test]
fn known_resultants_and_discriminants() {
    let q = |text| poly(&Rationals, text);
    for (a, b, value) in [
        ("x - 2", "x^3 - 1", 7),
        ("x^3 - 1", "x - 2", -7),
        ("2x^2 + 3x + 1", "4x + 3", -2),
        ("x + 1", "2x - 1", -3),
    ] {
        assert_eq!(q(a).resultant(&q(b)), Ok(Rationals.int(value)));
    }
    let rows = Matrix::from_ints(&Rationals, &[[2, 3, 1], [4, 3, 0], [0, 4, 3]]);
    assert_eq!(q("2x^2 + 3x + 1").sylvester(&q("4x + 3")), Ok(rows));
    assert_eq!(q("2x^2 + 3x + 1").discriminant(), Ok(Rationals.one()));
    let cubic = poly(&gf(3), "2x^3 + x^2 + 1");
    assert_eq!((cubic.resultant(&cubic.derivative()), cubic.discriminant()), (Ok(1), Ok(2)));
    assert_eq!(poly(&gf(3), "x^3 + 1").discriminant(), Ok(0));
    assert_eq!(cubic.resultant(&poly(&gf(5), "x")), Err(Error::MixedRings));

    let (rng, read) = (&mut rng(), |text| sparse(&Rationals, "abctxy", text));
    for (p, slope, resultant, discriminant) in [
        ("ax^2 + bx + c", "2ax + b", "-a(b^2 - 4ac)", "b^2 - 4ac"),
        ("ax^3 + bx + c", "3ax^2 + b", "a^2(4b^3 + 27ac^2)", "-a(4b^3 + 27ac^2)"),
    ] {
        assert_eq!(read(p).resultant(&read(slope), 'x'.into(), rng), Ok(read(resultant)));
        assert_eq!(read(p).discriminant('x'.into(), rng), Ok(read(discriminant)));
    }
    let f = "x^2 - 3y^2 - 3y - 1";
    for (a, b, letter, expected) in [
        (f, "x^2 - y^2", 'y', "4x^4 - 5x^2 + 1"),
        (f, "x^2 - y^2", 'x', "(y + 1)^2 (2y + 1)^2"),
        (f, "x^2 - y^2 + 1", 'y', "4x^4 + 7x^2 + 7"),
        (f, "x^2 - y^2 + 1", 'x', "(2y^2 + 3y + 2)^2"),
        ("xy - 1", "xy - 2", 'y', "-x"),
        ("xy^2 + y + 1", "2y - 1", 'y', "x + 6"),
        ("x^3 - 2", "t - (1 - x + x^2)", 'x', "t^3 - 3t^2 + 9t - 9"),
        ("9x^3 - 1", "t^3 - 3t^2 x + 9t x^2 - 9x^3", 'x', "729(t^9 + 3t^6 + 3t^3 - 1)"),
    ] {
        assert_eq!(read(a).resultant(&read(b), letter.into(), rng), Ok(read(expected)), "{a}, {b}");
    }
    let huge = read("(a + b + c + t + y)^3 x^200 + x + 1");
    assert!(matches!(huge.discriminant('x'.into(), rng), Err(Error::Limit { .. })));
}

#[test]
fn ramanujans_identity() {
    let [n, d, resultant] = identities::ramanujan().unwrap();
    let coeffs = [1, 0, 5, 0, 12, 1, 20, 3, 23, 3, 20, 1, 12, 0, 5, 0, 1];
    assert_eq!(n, Poly::from_ints(&Rationals, &coeffs));
    assert_eq!(d, poly(&Rationals, "x (x^2 - 1) (x^2 + 1)^2 (x^4 + x^2 + 1)^2"));
    assert_eq!(resultant, poly(&Rationals, "-637 (x^2 + 7)^3"));

    let (ring, i) = (PolyRing::new(Gaussians, "t"), |n: i32| Complex::new(0.into(), n.into()));
    let [n, d] = [n, d].map(|poly| poly.map(&ring, |c| ring.integer(c.numer())));
    let equation = d.scale(&Poly::x(&Gaussians)) - n.scale(&Poly::constant(&Gaussians, i(2)));
    let resultant =
        Poly::from_ints(&ring, &[1, 0, 0, 0, 0, 0, 0, 1]).resultant_subresultant(&equation);
    assert_eq!(resultant, Ok(Poly::from_ints(&Gaussians, &[-28, 0, 1]).pow(3).scale(&i(-1274))));
}

#[test]
fn resultants_modulo_a_power_of_x() {
    let rng = &mut rng();
    for field in prime_fields() {
        let ring = PolyRing::new(field.clone(), "x");
        for _ in 0..80 {
            let [a, b] = [(); 2].map(|()| {
                let len = rng.random_range(0..6);
                let coeff = |_| Poly::random(&field, 3, rng).shift_up(rng.random_range(0..5) / 3);
                Poly::new(&ring, (0..len).map(coeff))
            });
            let whole = a.resultant_subresultant(&b).unwrap();
            for precision in [0, 1, 2, 5, usize::MAX] {
                assert_eq!(a.resultant_truncated(&b, precision), Ok(whole.truncate(precision)));
            }
        }
    }
}

#[test]
fn diamond_products() {
    let [a, b] = ["x^2 - 2", "x^2 - 3"].map(|text| poly(&Rationals, text));
    for (combination, expected) in
        [("x + y", "x^4 - 10x^2 + 1"), ("x y + x^2", "((x - 2)^2 - 6)^2")]
    {
        let product = a.diamond_product(&b, &bivariate(&Rationals, combination));
        assert_eq!(product, Ok(poly(&Rationals, expected)));
    }
    let rng = &mut rng();
    for field in prime_fields() {
        let combination = bivariate(&field, "x^7 y + 2x y^2 + y^5 + x + 1");
        for (m, n) in [(0, 2), (1, 1), (1, 2), (3, 2), (4, 5)] {
            let [xs, ys] = [m, n].map(|len| Vec::from_iter((0..len).map(|_| field.random(rng))));
            let at = |x: &u64, y: &u64| combination.map(&field, |c| c.eval(x)).eval(y);
            let values: Vec<_> = xs.iter().flat_map(|x| ys.iter().map(|y| at(x, y))).collect();
            let [a, b] = [&xs, &ys].map(|roots| -Poly::from_roots(&field, roots));
            assert_eq!(a.diamond_product(&b, &combination), Ok(Poly::from_roots(&field, &values)));
        }
    }
}

#[test]
fn long_composed_sums_and_products() {
    let field = gf(998_244_353);
    let rng = &mut rng();
    let [xs, ys] = [70, 60].map(|len| Vec::from_iter((0..len).map(|_| field.random(rng))));
    let [a, b] = [&xs, &ys].map(|roots| Poly::from_roots(&field, roots));
    let pairs = || xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y)));
    let sums: Vec<_> = pairs().map(|(x, y)| field.add(x, y)).collect();
    let products: Vec<_> = pairs().map(|(x, y)| field.mul(x, y)).collect();
    assert_eq!(a.composed_sum(&b), Ok(Poly::from_roots(&field, &sums)));
    assert_eq!(a.composed_product(&b), Ok(Poly::from_roots(&field, &products)));
}

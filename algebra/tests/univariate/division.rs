//! Series, division and composition.

use rand::rngs::StdRng;
use zech_algebra::poly::Modulus;
use zech_algebra::*;

use crate::univariate::{length_pairs, lengths, monic, rng, z};

fn inverses<F: Field>(field: &F, rng: &mut StdRng) {
    for (degree, precision) in length_pairs::<F>() {
        let f = monic(field, degree, rng).reverse(degree + 1).scale(&field.int(-1));
        let inverse = f.inverse_quadratic(precision).unwrap();
        assert_eq!((&f * &inverse).truncate(precision), Poly::one(field).truncate(precision));
        assert_eq!(f.inverse_newton(precision).unwrap(), inverse);
        assert_eq!(f.inverse_series(precision).unwrap(), inverse);
    }
}
over_fields!(inverses);

fn divisions<F: Field>(field: &F, rng: &mut StdRng) {
    for (len, degree) in length_pairs::<F>() {
        let b = -monic(field, degree, rng);
        let answer = (Poly::random(field, len, rng), Poly::random(field, degree, rng));
        let a = &answer.0 * &b + &answer.1;
        assert_eq!(a.div_rem(&b).unwrap(), answer);
        assert_eq!((&a / &b, &a % &b), answer);
        assert_eq!(a.div_rem_classical(&b).unwrap(), answer);
        assert_eq!(a.div_rem_newton(&b).unwrap(), answer);
        assert_eq!(Modulus::new(b.clone()).unwrap().div_rem(&a).unwrap(), answer);
        assert_eq!(a.div_exact(&b), answer.1.is_zero().then_some(answer.0));
    }
}
over_fields!(divisions);

fn compositions<F: Field>(field: &F, rng: &mut StdRng) {
    let horner = |f: &Poly<F>, inner: &Poly<F>| {
        let step = |sum, c: &F::Elem| sum * inner + Poly::constant(field, c.clone());
        f.coeffs().iter().rev().fold(Poly::zero(field), step)
    };
    for (m, n) in
        length_pairs::<F>().into_iter().filter(|(m, n)| m * n < 100 || !F::GROWS && m * n < 1100)
    {
        let [f, inner] = [m, n].map(|len| Poly::random(field, len, rng));
        let composed = horner(&f, &inner);
        assert_eq!(f.compose(&inner).unwrap(), composed);
        let modulus = Modulus::new(monic(field, n / 2, rng)).unwrap();
        assert_eq!(f.compose_mod(&inner, &modulus), composed.rem(modulus.poly()));
        assert_eq!(modulus.pow(&f, &5u8.into()), f.pow(5).rem(modulus.poly()));
        let [outer, series] = [&f, &inner.shift_up(1)].map(|f| Series::new(f, m));
        assert_eq!(outer.compose(&series).unwrap(), Series::new(&horner(&f, series.poly()), m));
    }
    for len in lengths::<F>() {
        let (f, c) = (Poly::random(field, len, rng), field.random(rng));
        assert_eq!(f.taylor_shift(&c), horner(&f, &Poly::new(field, [c, field.one()])));
    }
}
over_fields!(compositions);

/// y = 1 + x y^2 counts the binary trees.
fn newton_finds_the_catalan_numbers<F: Field>(field: &F, _: &mut StdRng) {
    let coeffs = [&[1][..], &[-1], &[0, 1]].map(|c| Poly::from_ints(field, c));
    let equation = Poly::new(&PolyRing::new(field.clone(), "x"), coeffs);
    let catalan = Poly::from_ints(field, &[1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796]);
    for precision in 0..=11 {
        let root = Series::root(&equation, field.one(), precision);
        assert_eq!(root, Ok(Series::new(&catalan, precision)));
    }
    assert_eq!(Series::root(&equation, field.zero(), 5), Err(Error::NoSolution));
}
over_fields!(newton_finds_the_catalan_numbers);

#[test]
fn division_over_the_integers() -> Result<()> {
    let mut rng = rng();
    for (m, n) in length_pairs::<Integers>() {
        let [a, b] = [m, n + 1].map(|len| Poly::random(&Integers, len, &mut rng));
        let (quotient, rest) = a.pseudo_div_rem(&b)?;
        assert!(rest.degree() < b.degree());
        assert_eq!(quotient * &b + rest, a.scale(&b.leading().pow(m.saturating_sub(n) as u32)));
        assert_eq!((&a * &b + z(&[1])).div_exact(&b), None);
        assert_eq!((&a * &b).div_exact(&b), Some(a));
    }
    Ok(())
}

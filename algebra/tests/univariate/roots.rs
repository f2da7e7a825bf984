//! Factors and roots, against search and against products of known factors.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::poly::roots_mod;
use zech_algebra::*;

use crate::univariate::{big, elements, gf, monic, q, ratio, rng, z};

fn same_set<T: PartialEq + std::fmt::Debug>(a: &[T], b: &[T]) {
    assert!(a.len() == b.len() && b.iter().all(|x| a.contains(x)), "{a:?} against {b:?}");
}

fn factors_come_back<F: FiniteField>(field: &F, rng: &mut StdRng) {
    for count in 0..12 {
        let mut factors: Vec<(Poly<F>, usize)> = Vec::new();
        for _ in 0..count {
            let degree = [1, 1, 1, 2, 2, 3, 5, 5, 8, 13, 14][rng.random_range(0..11)];
            let factor = Poly::random_irreducible(field, degree, rng).unwrap();
            if factors.iter().all(|(known, _)| *known != factor) {
                factors.push((factor, [1, 1, 1, 2, 3, 4, 6, 9][rng.random_range(0..8)]));
            }
        }
        let product = |factors: &[(Poly<F>, usize)]| {
            factors.iter().fold(-Poly::one(field), |product, (f, m)| product * f.pow(*m as u64))
        };
        let f = product(&factors);
        same_set(&f.factor(rng).unwrap(), &factors);
        assert_eq!(product(&f.squarefree_factors().unwrap()), f);
        assert_eq!(f.is_irreducible(), matches!(factors[..], [(_, 1)]));
        let linear = factors.iter().filter(|(f, _)| f.degree() == Some(1));
        let roots: Vec<_> = linear.map(|(f, _)| field.neg(&f.coeff(0))).collect();
        same_set(&f.roots(rng).unwrap(), &roots);
    }
}
over_fields!(finite factors_come_back);

#[test]
fn factors_over_an_extension() -> Result<()> {
    let field = Extension::of_degree(&gf(3), 2, &mut rng())?;
    let x = Poly::x(&field);
    let factors = (x.pow(81) - x).pow(3).factor(&mut rng())?;
    let count = |d| factors.iter().filter(|(f, m)| (f.degree(), *m) == (Some(d), 3)).count();
    assert_eq!((factors.len(), count(1), count(2)), (45, 9, 36));
    Ok(())
}

#[test]
fn equal_degrees() -> Result<()> {
    let f = Poly::from_ints(&gf(2), &[1; 7]);
    assert_eq!(f.distinct_degree_factors()?, [(f.clone(), 3)]);
    let cubics = [[1, 1, 0, 1], [1, 0, 1, 1]].map(|c| Poly::from_ints(&gf(2), &c));
    same_set(&f.equal_degree_factors(3, &mut rng())?, &cubics);
    assert!(matches!(f.equal_degree_factors(2, &mut rng()), Err(Error::Invalid(_))));
    Ok(())
}

fn vieta_and_newton<F: Field>(field: &F, rng: &mut StdRng) {
    for count in 0..9 {
        let roots = elements(field, count, rng);
        let f = Poly::from_roots(field, &roots);
        let sum = |k| roots.iter().fold(field.zero(), |sum, x| field.add(&sum, &field.pow(x, k)));
        let sums: Vec<_> = (0..12).map(sum).collect();
        assert_eq!((-&f).power_sums(12).unwrap(), sums);
        let negated: Vec<_> = roots.iter().map(|x| field.neg(x)).collect();
        let symmetric = Poly::from_roots(field, &negated).reverse(count + 1).padded(count + 1);
        assert_eq!((-&f).elementary_symmetric().unwrap(), symmetric[1..]);
        let can_divide = (1..=count as i64).all(|k| !field.is_zero(&field.int(k)));
        let expected = if can_divide { Ok(f) } else { Err(Error::FieldTooSmall) };
        assert_eq!(Poly::from_power_sums(field, &sums[..=count]), expected);
    }
}
over_fields!(vieta_and_newton);

#[test]
fn rational_roots_and_factors() -> Result<()> {
    let mut rng = rng();
    // The last is irreducible, but splits modulo every prime.
    let rootless = [q(&[1, 0, 1]), q(&[-2, 0, 0, 7]).monic(), q(&[1, 0, -10, 0, 1])];
    for count in 0..10 {
        let mut roots = elements(&Rationals, count, &mut rng);
        roots.extend((count % 2 == 1).then(|| ratio(0, 1)));
        roots.sort();
        let linear = roots.iter().map(|root| Poly::linear(&Rationals, root));
        let irreducibles = linear.chain(rootless[..count % 4].iter().cloned());
        let factors: Vec<_> = irreducibles.map(|f| (f, rng.random_range(1..3usize))).collect();
        let f = factors.iter().fold(q(&[-3]), |product, (f, m)| product * f.pow(*m as u64));
        assert_eq!(f.rational_roots(&mut rng)?, roots);
        same_set(&f.factor_rational(&mut rng)?, &factors);
    }
    let cyclotomic = (q(&[1]).shift_up(60) - q(&[1])).factor_rational(&mut rng)?;
    let degrees = cyclotomic.iter().map(|(f, _)| f.degree().unwrap());
    assert!(degrees.eq([1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8, 16]));
    Ok(())
}

#[test]
fn roots_modulo_any_number() -> Result<()> {
    let mut rng = rng();
    for n in (2..130).chain([256, 729, 1000]) {
        let ring = IntegersMod::new(n)?;
        for f in [z(&[]), z(&[0, 0, 6]), z(&[-1, 0, 1]), monic(&Integers, 4, &mut rng)] {
            let image = f.to_ring(&ring);
            let roots: Vec<_> = (0..n).filter(|x| image.eval(x) == 0).map(BigUint::from).collect();
            assert_eq!(roots_mod(&f, &n.into(), &mut rng)?, roots, "{f} modulo {n}");
        }
    }
    Ok(())
}

#[test]
fn hensel_lifts() -> Result<()> {
    let (f, seven) = (z(&[-2, 0, 1]), BigUint::from(7u8));
    for exponent in 1..40 {
        let root = BigInt::from(f.hensel_lift(&3u8.into(), &seven, exponent)?);
        assert_eq!((f.eval(&root) % big(7).pow(exponent), root % 7), (big(0), big(3)));
    }
    assert_eq!(f.hensel_lift(&2u8.into(), &seven, 3), Err(Error::NoSolution));
    assert_eq!(z(&[7, 0, 1]).hensel_lift(&0u8.into(), &seven, 3), Err(Error::NotAUnit));
    Ok(())
}

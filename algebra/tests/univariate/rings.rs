//! One suite of laws, for every ring.

use zech_algebra::ring::Fraction;
use zech_algebra::*;

use crate::univariate::{GENERAL_PRIME, NTT_PRIME, big, binary, elements, gf, ints, q, rng, z};

fn laws_on<R: Ring>(ring: &R, sample: &[R::Elem]) {
    for a in sample {
        assert_eq!(ring.canonical(a.clone()), *a);
        assert_eq!([ring.add(a, &ring.zero()), ring.mul(a, &ring.one())], [a.clone(), a.clone()]);
        assert!(ring.is_zero(&ring.add(a, &ring.neg(a))));
        assert!(ring.inv(a).is_none_or(|inverse| ring.mul(a, &inverse) == ring.one()));
        assert_eq!([ring.pow(a, 0), ring.pow(a, 3)], [ring.one(), ring.mul(a, &ring.mul(a, a))]);
        assert_eq!(ring.pow_big(a, &5u8.into()), ring.pow(a, 5));
        for b in sample {
            let (sum, product) = (ring.add(a, b), ring.mul(a, b));
            assert_eq!((&sum, &product), (&ring.add(b, a), &ring.mul(b, a)));
            assert_eq!(ring.sub(&sum, b), *a);
            for c in sample {
                assert_eq!(ring.add(&sum, c), ring.add(a, &ring.add(b, c)));
                assert_eq!(ring.mul(&product, c), ring.mul(a, &ring.mul(b, c)));
                assert_eq!(ring.mul(&sum, c), ring.add(&ring.mul(a, c), &ring.mul(b, c)));
            }
        }
    }
}

/// Returns the elements that it tried.
pub fn ring_laws<R: Ring>(ring: &R) -> Vec<R::Elem> {
    let sample = [ints(ring, &[0, 1, -1]), elements(ring, 4, &mut rng())].concat();
    laws_on(ring, &sample);
    assert!(ring.is_zero(&ring.integer(&ring.characteristic().into())));
    assert_eq!(ring.int(i64::MIN), ring.integer(&big(i64::MIN)));
    assert_eq!(ring.int(-42), ring.mul(&ring.int(6), &ring.int(-7)));

    // Runs of -1 give the largest sums that a lazy reduction can meet.
    let len = if R::GROWS { 9 } else { 600 };
    for a in [elements(ring, len, &mut rng()), vec![ring.int(-1); len]] {
        let squares = a.iter().fold(ring.zero(), |sum, a| ring.add(&sum, &ring.mul(a, a)));
        assert_eq!(ring.dot(&a, &[&a[..], &sample].concat()), squares);
        for factor in &sample {
            let mut sums = a.clone();
            ring.add_scaled(&mut sums, factor, &a);
            assert!(sums.into_iter().eq(a.iter().map(|a| ring.add(a, &ring.mul(factor, a)))));
        }
        let f = Poly::new(ring, a);
        assert_eq!(&f * &f, f.mul_classical(&f).unwrap());
    }
    sample
}

fn field_laws<F: Field>(field: &F) {
    assert!(ring_laws(field).iter().all(|a| field.inv(a).is_none() == field.is_zero(a)));
}

fn finite_field_laws<F: FiniteField>(field: &F) {
    field_laws(field);
    for a in elements(field, 8, &mut rng()) {
        assert_eq!(field.pow_big(&a, &field.order()), a);
        let square = field.mul(&a, &a);
        let root = group::sqrt(field, &square, &mut rng()).unwrap();
        assert_eq!(field.mul(&root, &root), square);
    }
}

fn euclidean_laws<R: Euclidean>(ring: &R) {
    let sample = ring_laws(ring);
    for (a, b) in sample.iter().flat_map(|a| sample.iter().map(move |b| (a, b))) {
        let [a, b] = [a, b].map(|x| ring.mul(x, &sample[3]));
        let [g, s, t] = euclid::xgcd(ring, &a, &b);
        assert_eq!(g, ring.add(&ring.mul(&s, &a), &ring.mul(&t, &b)));
        assert_eq!(g, euclid::gcd(ring, &b, &a));
        let Some((quotient, rest)) = ring.div_rem(&a, &b) else {
            assert!(ring.is_zero(&b));
            continue;
        };
        assert_eq!(ring.add(&ring.mul(&quotient, &b), &rest), a);
        assert_eq!(ring.div(&ring.mul(&a, &b), &b), Some(a.clone()));
        assert!(ring.div(&a, &g).and(ring.div(&b, &g)).and(ring.div(&g, &sample[3])).is_some());
    }
}

#[test]
fn tiny_rings_exhaustively() -> Result<()> {
    for n in 2..14 {
        let (ring, all) = (IntegersMod::new(n)?, Vec::from_iter(0..n));
        laws_on(&ring, &all);
        assert!(all.iter().all(|a| ring.inv(a) == (0..n).find(|b| a * b % n == 1)));
    }
    for degree in 1..=4 {
        let (field, all) = (binary(degree), Vec::from_iter(0..1 << degree));
        laws_on(&field, &all);
        let logs: Vec<_> = all.iter().map(|&a| field.log(a)).collect();
        laws_on(&ZechField::new(field), &logs);
    }
    Ok(())
}

#[test]
fn residues() -> Result<()> {
    let near_word = [(1 << 62) - 57, (1 << 63) - 25, u64::MAX - 58, u64::MAX - (1 << 32) + 2];
    for p in [2, 3, 257, 65537, NTT_PRIME, GENERAL_PRIME].into_iter().chain(near_word) {
        finite_field_laws(&gf(p));
    }
    for n in [4, 15, 1 << 32, (1 << 32) + 1, 1 << 63, (1 << 63) + 1, u64::MAX] {
        let ring = IntegersMod::new(n)?;
        for a in ring_laws(&ring) {
            assert_eq!(u128::from(ring.mul(&a, &a)), u128::from(a).pow(2) % u128::from(n));
        }
    }
    finite_field_laws(&BigPrimeField::new((BigUint::from(1u8) << 127) - 1u8)?);
    ring_laws(&BigIntegersMod::new(BigUint::from(10u8).pow(30))?);
    Ok(())
}

#[test]
fn binary_fields_in_both_forms() {
    for field in (1..=16).map(binary) {
        assert!(field.is_primitive());
        finite_field_laws(&field);
        let zech = ZechField::new(field.clone());
        finite_field_laws(&zech);
        for pair in elements(&field, 200, &mut rng()).chunks(2) {
            let (a, b) = (field.log(pair[0]), field.log(pair[1]));
            assert_eq!(field.exp(zech.add(&a, &b)), pair[0] ^ pair[1]);
            assert_eq!(field.exp(zech.mul(&a, &b)), field.mul(&pair[0], &pair[1]));
        }
    }
}

#[test]
fn every_irreducible_modulus_gives_a_field() -> Result<()> {
    let bits = |n: u32| Poly::new(&gf(2), (0..9).map(|bit| u64::from(n >> bit & 1)));
    for (degree, count) in (1..).zip([2, 1, 2, 3, 6, 9, 18, 30]) {
        let moduli = 1 << degree..2 << degree;
        assert_eq!(moduli.clone().filter(|&m| bits(m).is_irreducible()).count(), count);
        let fields: Vec<_> = moduli.filter_map(|m| BinaryField::new(degree, m).ok()).collect();
        assert_eq!(fields.len(), count);
        for field in fields {
            for pair in elements(&field, 40, &mut rng()).chunks(2) {
                let product =
                    (bits(pair[0].into()) * bits(pair[1].into())).rem(&bits(field.modulus()))?;
                assert_eq!(bits(field.mul(&pair[0], &pair[1]).into()), product);
            }
        }
    }
    Ok(())
}

#[test]
fn euclidean_domains() {
    euclidean_laws(&Integers);
    euclidean_laws(&Gaussians);
    euclidean_laws(&PolyRing::new(gf(101), "x"));
    let gaussian = |re, im| Complex::new(big(re), big(im));
    assert_eq!(euclid::gcd(&Gaussians, &gaussian(13, 0), &gaussian(5, 1)), gaussian(2, 3));
}

#[test]
fn fractions() -> Result<()> {
    field_laws(&Rationals);
    field_laws(&RationalFunctions::new(gf(3)));
    let fraction = Fraction::new(&q(&[-2, 0, 2]), &q(&[2, 4, 2]))?;
    assert_eq!(RationalFunctions::new(Rationals).format(&fraction), "(x - 1)/(x + 1)");
    Ok(())
}

#[test]
fn quotients_and_extensions() -> Result<()> {
    let nine = Extension::of_degree(&gf(3), 2, &mut rng())?;
    assert_eq!(nine.order(), 9u8.into());
    finite_field_laws(&nine);
    finite_field_laws(&Extension::of_degree(&gf(GENERAL_PRIME), 3, &mut rng())?);
    field_laws(&Extension::number_field(q(&[-2, 0, 0, 1]), &mut rng())?);
    let ring = QuotientRing::new(z(&[-2, 0, 1]))?;
    ring_laws(&ring);
    assert_eq!((ring.inv(&z(&[1, 1])), ring.inv(&z(&[0, 1]))), (Some(z(&[-1, 1])), None));
    Ok(())
}

#[test]
fn zech_form_of_any_small_field() -> Result<()> {
    use zech_algebra::ring::ZechForm;

    fn check<F: FiniteField<Elem: Eq + std::hash::Hash>>(field: F) -> Result<ZechForm<F>> {
        let rng = &mut rng();
        let zech = ZechForm::new(field.clone(), &group::primitive_element(&field, rng)?)?;
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| field.random(rng));
            let [i, j] = [&a, &b].map(|a| zech.log(a));
            assert_eq!(zech.exp(zech.add(&i, &j)), field.add(&a, &b));
            assert_eq!(zech.exp(zech.sub(&i, &j)), field.sub(&a, &b));
            assert_eq!(zech.exp(zech.mul(&i, &j)), field.mul(&a, &b));
            assert_eq!(zech.inv(&i).map(|log| zech.exp(log)), field.inv(&a));
        }
        Ok(zech)
    }
    for p in [2, 3, 65_521] {
        field_laws(&check(gf(p))?);
    }
    check(Extension::of_degree(&gf(3), 4, &mut rng())?)?;
    check(binary(16))?;
    let gf16 = ZechForm::new(binary(4), &2)?;
    let table = [4, 8, 14, 1, 10, 13, 9, 2, 7, 5, 12, 11, 6, 3];
    assert!((1..15).map(|k| gf16.zech(k).exponent()).eq(table.map(Some)));
    assert_ne!(gf16, ZechForm::new(binary(4), &4)?);
    for (p, base) in [(7, 2), (7, 0), (3, 0), (2, 0)] {
        assert!(matches!(ZechForm::new(gf(p), &base), Err(Error::Invalid(_))));
    }
    assert!(matches!(ZechForm::new(gf(65_537), &3), Err(Error::Limit { .. })));
    Ok(())
}

//! Evaluation and interpolation, against Horner's rule.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::poly::{SubproductTree, sparse_interpolate, sparse_interpolate_by_logs};
use zech_algebra::*;

use crate::univariate::{NTT_PRIME, binary, elements, gf, length_pairs, lengths, rng};

fn horner<R: Ring>(f: &Poly<R>, points: &[R::Elem]) -> Vec<R::Elem> {
    points.iter().map(|x| f.eval(x)).collect()
}

fn powers<R: Ring>(ring: &R, ratio: &R::Elem, count: usize) -> Vec<R::Elem> {
    (0..count as u64).map(|e| ring.pow(ratio, e)).collect()
}

fn distinct<T: PartialEq>(values: Vec<T>) -> Vec<T> {
    values.into_iter().fold(Vec::new(), |mut kept, value| {
        kept.extend(Some(value).filter(|value| !kept.contains(value)));
        kept
    })
}

fn evaluations<F: Field>(field: &F, rng: &mut StdRng) {
    for (len, count) in length_pairs::<F>() {
        let (f, points) = (Poly::random(field, len, rng), elements(field, count, rng));
        let values = horner(&f, &points);
        assert_eq!(f.eval_many(&points), values);
        assert_eq!(f.eval_by_matrix(&points), values);
        assert_eq!(SubproductTree::new(field, &points).evaluate(&f).unwrap(), values);
        let ratio =
            if F::GROWS || count == 5 { field.int(len as i64 - 3) } else { field.random(rng) };
        assert_eq!(f.eval_geometric(&ratio, count), horner(&f, &powers(field, &ratio, count)));
    }
}
over_fields!(evaluations);

fn interpolations<F: Field>(field: &F, rng: &mut StdRng) {
    for count in lengths::<F>() {
        let points = distinct(elements(field, count, rng));
        let f = Poly::random(field, points.len(), rng);
        let values = horner(&f, &points);
        assert_eq!(Poly::interpolate(field, &points, &values).unwrap(), f);
        assert_eq!(Poly::interpolate_lagrange(field, &points, &values).unwrap(), f);
        assert_eq!(SubproductTree::new(field, &points).interpolate(&values).unwrap(), f);

        for ratio in [field.zero(), field.int(-2), field.random(rng)] {
            let (points, f) = (powers(field, &ratio, count), Poly::random(field, count, rng));
            let product = Poly::from_geometric_roots(field, &ratio, count);
            assert_eq!(product, Poly::from_roots(field, &points));
            let found = Poly::interpolate_geometric(field, &ratio, &horner(&f, &points));
            let are_distinct = distinct(points).len() == count;
            assert_eq!(found, if are_distinct { Ok(f) } else { Err(Error::RepeatedPoints) });
        }
    }
}
over_fields!(interpolations);

fn hermite<F: Field>(field: &F, rng: &mut StdRng) {
    for count in 0..7 {
        let points = distinct(elements(field, count, rng));
        let orders: Vec<usize> = points.iter().map(|_| rng.random_range(0..5)).collect();
        let f = Poly::random(field, orders.iter().sum(), rng);
        let condition = |(x, order)| (F::Elem::clone(x), f.taylor_shift(x).padded(order));
        let conditions: Vec<_> = points.iter().zip(orders).map(condition).collect();
        assert_eq!(Poly::interpolate_hermite(field, &conditions).unwrap(), f);
        let counts: Vec<_> =
            conditions.iter().map(|(x, taylor)| (x.clone(), taylor.len())).collect();
        let longer = Poly::random(field, 30, rng);
        let expected = counts.iter().map(|(x, count)| longer.taylor_shift(x).padded(*count));
        assert!(expected.eq(longer.eval_hermite(&counts)));
    }
}
over_fields!(hermite);

#[test]
fn sparse() {
    fn check<F: FiniteField<Elem: Eq + std::hash::Hash>>(field: &F, base: &F::Elem, bound: u64) {
        let mut rng = rng();
        for count in 0..12 {
            let mut exponents = distinct((0..count).map(|_| rng.random_range(0..bound)).collect());
            exponents.sort();
            let terms = exponents.into_iter().zip(elements(field, count, &mut rng));
            let terms: Vec<_> = terms.filter(|(_, c)| !field.is_zero(c)).collect();
            let value = |x| {
                let values = terms.iter().map(|(e, c)| field.mul(c, &field.pow(&x, *e)));
                values.fold(field.zero(), |sum, term| field.add(&sum, &term))
            };
            let values: Vec<_> = powers(field, base, 2 * count).into_iter().map(value).collect();
            assert_eq!(sparse_interpolate(field, base, &values, bound).unwrap(), terms);
            let by_logs = sparse_interpolate_by_logs(field, base, &values, bound, &mut rng);
            assert_eq!(by_logs.unwrap(), terms);
        }
    }
    check(&gf(2), &1, 1);
    check(&gf(3), &2, 2);
    check(&gf(NTT_PRIME), &3, 20_000);
    check(&binary(8), &2, 255);
}

#[test]
fn hermite_at_high_multiplicities() -> Result<()> {
    let field = gf(2);
    let f = Poly::random(&field, 700, &mut rng());
    let taylor = f.eval_hermite(&[(0, 300), (1, 400)]);
    assert_eq!(Poly::interpolate_hermite(&field, &Vec::from_iter((0..).zip(taylor)))?, f);
    let known =
        crate::univariate::z(&[12, -28, 23, -8, 1]).eval_hermite(&[(1.into(), 3), (2.into(), 6)]);
    assert_eq!(
        known,
        [&[0, -2, 5][..], &[0, 0, -1, 0, 1, 0]].map(|c| crate::univariate::ints(&Integers, c))
    );
    Ok(())
}

#[test]
fn transposed_evaluation() {
    let rng = &mut rng();
    for field in [2, 3, NTT_PRIME].map(gf) {
        for (len, count) in [(0, 0), (3, 0), (0, 3), (1, 1), (9, 5), (5, 9), (300, 129), (257, 257)]
        {
            let f = Poly::random(&field, len, rng);
            let points = elements(&field, count, rng);
            let values = SubproductTree::new(&field, &points).evaluate_transposed(&f);
            assert_eq!(values, Ok(horner(&f, &points)));
        }
    }
    let mixed = SubproductTree::new(&gf(2), &[1]).evaluate_transposed(&Poly::x(&gf(3)));
    assert_eq!(mixed, Err(Error::MixedRings));
}

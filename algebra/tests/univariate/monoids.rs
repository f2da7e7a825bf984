//! Monoid rings.

use std::num::NonZeroU32;

use zech_algebra::monoid::{Cyclic, Laurent, MonoidRing, Words};
use zech_algebra::*;

use crate::univariate::rings::ring_laws;
use crate::univariate::{big, gf, rng};

#[test]
fn a_cyclic_group_gives_cyclic_convolution() {
    let field = gf(7);
    let ring = MonoidRing::new(field.clone(), Cyclic::new(NonZeroU32::new(5).unwrap()));
    ring_laws(&ring);
    let rng = &mut rng();
    let [a, b] = [9, 12].map(|len| Poly::random(&field, len, rng));
    let image = |f: &Poly<PrimeField>| ring.element((0..).zip(f.coeffs().iter().copied()));
    let product = &a * &b % Poly::from_ints(&field, &[-1, 0, 0, 0, 0, 1]);
    assert_eq!(ring.format(&ring.mul(&image(&a), &image(&b))), product.to_string());
    assert_eq!(ring.inv(&ring.element([(2, 3)])), Some(ring.element([(3, 5)])));
}

#[test]
fn laurent_polynomials_have_negative_powers() {
    let ring = MonoidRing::new(Integers, Laurent);
    let f = ring.element([(big(1), big(1)), (big(-1), big(-1))]);
    assert_eq!(ring.format(&ring.pow(&f, 2)), "x^2 - 2 + x^-2");
    assert_eq!(ring.inv(&f), None);
    assert_eq!(
        ring.inv(&ring.element([(big(3), big(-1))])),
        Some(ring.element([(big(-3), big(-1))]))
    );
}

#[test]
fn words_do_not_commute() {
    let ring = MonoidRing::new(Integers, Words);
    let [a, b] = ["a", "b"].map(|word| ring.element([(word.into(), big(1))]));
    let product = ring.product(&ring.sum(&a, &b), &ring.difference(&a, &b));
    assert_eq!(ring.display(&product), "-bb + ba - ab + aa");
}

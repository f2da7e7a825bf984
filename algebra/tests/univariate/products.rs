//! Each product against the classical one.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::*;

use crate::univariate::{GENERAL_PRIME, NTT_PRIME, binary, gf, ints, length_pairs, rng};

/// Factors of many lengths, and their classical product.
fn cases<R: Ring>(ring: &R, rng: &mut StdRng) -> Vec<[Poly<R>; 3]> {
    let case = |(m, n)| {
        let [a, b] = [m, n].map(|len| Poly::random(ring, len, rng));
        let product = a.mul_classical(&b).unwrap();
        [a, b, product]
    };
    length_pairs::<R>().into_iter().map(case).collect()
}

fn generic_products<R: Ring>(ring: &R, rng: &mut StdRng) {
    let has_toom3 = ring.inv(&ring.int(6)).is_some();
    for [a, b, product] in cases(ring, rng) {
        let len = a.coeffs().len() + b.coeffs().len();
        assert_eq!(&a * &b, product);
        for _ in 0..3 {
            let end = rng.random_range(0..len + 3);
            let start = rng.random_range(0..=end);
            assert_eq!(a.mul_truncated(&b, end).unwrap(), product.truncate(end));
            assert_eq!(
                a.mul_middle(&b, start..end).unwrap(),
                product.truncate(end).shift_down(start)
            );
        }
        if len < 300 {
            let cutoff = rng.random_range(0..4) + len / 32;
            assert_eq!(a.mul_karatsuba(&b, cutoff).unwrap(), product);
            assert_eq!(a.mul_schoenhage(&b, cutoff).unwrap(), product);
            let expected = if has_toom3 { Ok(product) } else { Err(Error::RepeatedPoints) };
            assert_eq!(a.mul_toom3(&b, cutoff), expected);
        }
    }
}
over_fields!(generic_products);

#[test]
fn toom_k_at_any_points() {
    fn check<R: Ring>(ring: &R, points: &[R::Elem]) {
        for [a, b, product] in cases(ring, &mut rng()).into_iter().step_by(7) {
            for count in (2..=points.len()).step_by(2) {
                assert_eq!(a.mul_toom(&b, &points[..count], 6).unwrap(), product);
            }
        }
    }
    check(&gf(2), &[0, 1]);
    check(&gf(GENERAL_PRIME), &[0, 1, 2, 3, 4, 5]);
    check(&binary(8), &[0, 1, 2, 3, 4, 5]);
    check(&Integers, &ints(&Integers, &[0, 1, -1, 2, -2, 3, -3, 4]));
}

#[test]
fn number_theoretic_transforms() -> Result<()> {
    let field = gf(NTT_PRIME);
    let root = field.pow(&3, (NTT_PRIME - 1) >> 23);
    for [a, b, product] in cases(&field, &mut rng()) {
        assert_eq!(a.mul_ntt(&b)?, product);
        assert_eq!(a.mul_fft(&b, &root, 1 << 23)?, product);
    }
    for n in [2, 3, 1 << 25, NTT_PRIME, GENERAL_PRIME, u64::MAX] {
        for [a, b, product] in cases(&IntegersMod::new(n)?, &mut rng()) {
            assert_eq!(a.mul_multi_prime(&b)?, product);
        }
    }
    Ok(())
}

/// Long enough to leave the cache, and the roots of unity of 257 and 12289.
#[test]
fn long_products_of_the_largest_residues() -> Result<()> {
    for n in [
        257,
        12289,
        (1 << 20) - 1,
        (1 << 21) - 1,
        NTT_PRIME,
        (1 << 49) - 1,
        (1 << 50) - 1,
        27 << 52 | 1,
        29 << 57 | 1,
        u64::MAX,
    ] {
        let ring = IntegersMod::new(n)?;
        for len in [4096, 4097, 9000] {
            let f = Poly::new(&ring, vec![n - 1; len]);
            let overlaps = (1..2 * len as u64).map(|i| i.min(2 * len as u64 - i));
            assert!(&f * &f == Poly::new(&ring, overlaps), "modulo {n} at length {len}");
        }
    }
    Ok(())
}

/// Each prime is the last of its kind: the transform's values come closest to filling a word.
#[test]
fn transforms_at_the_edge_of_a_word() -> Result<()> {
    let mut rng = rng();
    for bits in [57, 58, 62] {
        let mut moduli = (1..1u64 << (bits - 20)).rev().map(|factor| (factor << 20) + 1);
        let field = moduli.find_map(|p| PrimeField::new(p).ok()).unwrap();
        for len in [300, 1024, 2500] {
            let [a, b] = [len, len + 1].map(|len| Poly::random(&field, len, &mut rng));
            assert!(a.mul_ntt(&b)? == a.mul_karatsuba(&b, 32)?, "{field:?} at length {len}");
            let [g, s, t] = a.xgcd_fast(&b, 20)?;
            assert!(g == Poly::one(&field) && g == s * a + t * b, "{field:?} at length {len}");
        }
    }
    Ok(())
}

#[test]
fn additive_transforms() -> Result<()> {
    for field in (1..=16).map(binary).chain([BinaryField::new(8, 0x11b)?]) {
        for [a, b, product] in cases(&field, &mut rng()).into_iter().step_by(3) {
            assert_eq!(&a * &b, product);
            let fits = a.coeffs().len() + b.coeffs().len() <= (1 << field.degree()) + 1;
            assert_eq!(
                a.mul_additive(&b),
                if fits { Ok(product) } else { Err(Error::FieldTooSmall) }
            );
        }
    }
    let (field, mut rng) = (binary(16), rng());
    let [a, b] = [40_000, 33_000].map(|len| Poly::random(&field, len, &mut rng));
    let product = &a * &b;
    for x in [1, 2, 777, 65535] {
        assert_eq!(product.eval(&x), field.mul(&a.eval(&x), &b.eval(&x)));
    }
    Ok(())
}

#[test]
fn complex_fft_is_close() {
    for [a, b, product] in cases(&Complexes, &mut rng()) {
        assert!(
            (a.mul_complex_fft(&b) - product).coeffs().iter().all(|error| error.norm() < 1e-11)
        );
    }
}

#[test]
fn kronecker_with_any_signs_and_sizes() -> Result<()> {
    let mut rng = rng();
    for [a, b, product] in cases(&Integers, &mut rng) {
        assert_eq!(a.mul_kronecker(&b), product);
    }
    for bits in (0..70).chain([40_000]) {
        let top = (BigInt::from(1) << bits) - 1;
        let mixed = Poly::new(&Integers, (0..15).map(|_| &top * rng.random_range(-1..=1)));
        let full = Poly::new(&Integers, vec![top; 15]);
        for (a, b) in [(&full, &full), (&full, &-&full), (&mixed, &full), (&mixed, &mixed)] {
            assert!(a.mul_kronecker(b) == a.mul_classical(b)?, "{bits} bits");
        }
    }
    Ok(())
}

#[test]
fn integers_by_polynomials() {
    let ones = [0, 1, 63, 64, 65, 128, 1000, 70_000].map(|bits| (BigUint::from(1u8) << bits) - 1u8);
    let numbers = [&ones[..], &[1, 41, 5000].map(|e| BigUint::from(3u8).pow(e))].concat();
    for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
        assert!(number::mul_by_polynomials(a, b) == a * b, "{} by {} bits", a.bits(), b.bits());
    }
}

#[test]
fn cantor_kaltofen_divides_by_nothing() -> Result<()> {
    let rng = &mut rng();
    for n in [6, 36, 6 << 50] {
        let ring = IntegersMod::new(n)?;
        for (m, n, cutoff) in
            [(0, 3, 0), (1, 1, 0), (5, 4, 0), (28, 27, 1), (40, 300, 4), (260, 250, 16)]
        {
            let [a, b] = [m, n].map(|len| Poly::random(&ring, len, rng));
            assert_eq!(a.mul_cantor_kaltofen(&b, cutoff)?, a.mul_classical(&b)?);
        }
    }
    Ok(())
}

/// Z/n with only the required methods, so that it takes the default product.
#[derive(Clone, Debug, PartialEq)]
struct Plain(IntegersMod);

impl Ring for Plain {
    type Elem = u64;

    fn zero(&self) -> u64 {
        0
    }
    fn one(&self) -> u64 {
        1
    }
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.0.add(a, b)
    }
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        self.0.sub(a, b)
    }
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.0.mul(a, b)
    }
    fn inv(&self, a: &u64) -> Option<u64> {
        self.0.inv(a)
    }
    fn integer(&self, n: &BigInt) -> u64 {
        self.0.integer(n)
    }
    fn characteristic(&self) -> BigUint {
        self.0.characteristic()
    }
    fn random(&self, rng: &mut dyn rand::Rng) -> u64 {
        self.0.random(rng)
    }
    fn format(&self, a: &u64) -> String {
        self.0.format(a)
    }
}

#[test]
fn long_products_without_roots_of_unity() -> Result<()> {
    let rng = &mut rng();
    let ring = IntegersMod::new(7)?;
    let [a, b] = [1 << 14; 2].map(|len| Poly::random(&ring, len, rng));
    assert_eq!(Plain(ring).convolve(a.coeffs(), b.coeffs()), (&a * &b).coeffs());

    // A remainder checks every coefficient, in less time than another product takes.
    let field = binary(8);
    let [a, b, modulus] = [16_400, 33_000, 9].map(|len| Poly::random(&field, len, rng));
    assert_eq!((&a * &b) % &modulus, (a % &modulus) * (b % &modulus) % &modulus);
    Ok(())
}

#[test]
fn huge_integers_keep_their_signs() {
    let power = BigInt::from(1) << (1 << 19);
    let a: BigInt = &power + 3;
    let b: BigInt = 3 - &power;
    assert_eq!(Integers.mul(&a, &b), 9 - (&power << (1 << 19)));
    assert_eq!(Integers.mul(&-a, &b), (power << (1 << 19)) - 9);
}

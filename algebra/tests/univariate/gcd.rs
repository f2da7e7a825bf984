//! The half-gcd and what rests on it, against Euclid's algorithm.

use rand::RngExt;
use rand::rngs::StdRng;
use zech_algebra::poly::Recurrence;
use zech_algebra::*;

use crate::univariate::{GENERAL_PRIME, elements, gf, length_pairs, monic, rng, z};

/// Pairs with a common factor, and some zeros.
fn pairs<F: Field>(field: &F, rng: &mut StdRng) -> Vec<[Poly<F>; 2]> {
    let lengths = length_pairs::<F>().into_iter();
    let short = lengths.filter(|&(m, n)| m + n < 14 || !F::GROWS && m + n < 260);
    let pair = |(m, n): (usize, usize)| {
        let common = monic(field, rng.random_range(0..4), rng);
        [m, n].map(|len| -monic(field, len, rng).shift_down(1) * &common)
    };
    short.map(pair).collect()
}

fn gcds<F: Field>(field: &F, rng: &mut StdRng) {
    let ring = PolyRing::new(field.clone(), "x");
    for [a, b] in pairs(field, rng) {
        let (expected, cutoff) = (euclid::xgcd(&ring, &a, &b), rng.random_range(0..4));
        for gcd in [a.gcd(&b), a.gcd_classical(&b), a.gcd_fast(&b, cutoff)] {
            assert_eq!(gcd.unwrap(), expected[0]);
        }
        for xgcd in [a.xgcd(&b), a.xgcd_classical(&b), a.xgcd_fast(&b, cutoff)] {
            assert_eq!(xgcd.unwrap(), expected);
        }
    }
}
over_fields!(gcds);

fn half_gcd_stops_where_it_says<F: Field>(field: &F, rng: &mut StdRng) {
    let ring = PolyRing::new(field.clone(), "x");
    for [a, b] in pairs(field, rng).into_iter().filter(|[a, b]| a.degree() >= b.degree()) {
        let drop = rng.random_range(0..=a.coeffs().len());
        let found = a.half_gcd(&b, drop, rng.random_range(0..4)).unwrap();
        let mut spent = 0;
        let due = euclid::steps(&ring, &a, &b).take_while(|step| {
            spent += step.quotient.degree().unwrap();
            spent <= drop
        });
        let (quotients, rows): (Vec<_>, Vec<_>) = due.map(|s| (s.quotient, s.cofactors)).unzip();
        let rows = [vec![[ring.one(), ring.zero()], [ring.zero(), ring.one()]], rows].concat();
        assert_eq!(found.quotients(), quotients);
        assert_eq!(found.matrix(), &rows[rows.len() - 2..]);
    }
}
over_fields!(half_gcd_stops_where_it_says);

fn past_the_cutoffs<F: Field>(field: &F, rng: &mut StdRng) {
    let common = monic(field, 100, rng);
    let [a, b] = [2500, 2400].map(|len| Poly::random(field, len, rng) * &common);
    let [g, s, t] = a.xgcd(&b).unwrap();
    assert!(g == a.gcd_classical(&b).unwrap() && g == a.gcd(&b).unwrap());
    assert!(g == s * a + t * b);
    // Twice the order in terms, so that there is one answer.
    let terms = monic(field, 2000, rng).reverse(2001).inverse_series(4200).unwrap().padded(4200);
    assert!(*Recurrence::guess(field, &terms[..]).poly() == Poly::berlekamp_massey(field, &terms));
}
over_fields!(past_the_cutoffs, gf65536: crate::univariate::binary(16));

fn fractions_come_back<F: Field>(field: &F, rng: &mut StdRng) {
    for [a, b] in pairs(field, rng).into_iter().filter(|[_, b]| !b.is_zero()) {
        let degree = a.degree().unwrap_or(0);
        let modulus = monic(field, degree + b.coeffs().len(), rng);
        let Ok(inverse) = b.inverse_mod(&modulus) else {
            assert!(b.gcd(&modulus).unwrap().degree() > Some(0));
            continue;
        };
        let (n, d) = (&a * inverse).rational_reconstruction(&modulus, degree).unwrap();
        assert!(!d.is_zero() && d.degree() <= b.degree());
        assert_eq!(n * b, d * a);
    }
}
over_fields!(fractions_come_back);

fn recurrences<F: Field>(field: &F, rng: &mut StdRng) {
    for order in (0..if F::GROWS { 6 } else { 40 }).flat_map(|order| [order; 4]) {
        let (poly, mut terms) = (monic(field, order, rng), elements(field, order, rng));
        for start in 0..order + 5 {
            terms.push(field.neg(&field.dot(poly.coeffs(), &terms[start..])));
        }
        let guess = Recurrence::guess(field, &terms[..2 * order]);
        assert!(poly.div_exact(guess.poly()).is_some());
        assert_eq!(Poly::berlekamp_massey_fast(field, &terms[..2 * order], 1), *guess.poly());
        assert_eq!(guess.term(&(terms.len() - 1).into()), terms[terms.len() - 1]);
        let (n, d) = guess.generating_function();
        assert_eq!((n * d.inverse_series(terms.len()).unwrap()).padded(terms.len()), terms);

        // With too few terms the answer is not unique, but its degree is.
        let terms = monic(field, order, rng).padded(order + 1);
        let fast = Poly::berlekamp_massey_fast(field, &terms, 1);
        let classical = Poly::berlekamp_massey(field, &terms);
        assert_eq!(fast.degree(), classical.degree());
        for c in [fast.coeffs(), classical.coeffs()] {
            assert!(terms.windows(c.len()).all(|window| field.is_zero(&field.dot(window, c))));
        }
    }
}
over_fields!(recurrences);

#[test]
fn integer_gcds() {
    let mut rng = rng();
    for len in [1, 2, 5, 60] {
        let common = Poly::random(&Integers, len, &mut rng).pow(3).primitive_part();
        let [a, b] = [6, -4].map(|c| monic(&Integers, 2 * len, &mut rng) * z(&[c]));
        let b = &a * b + z(&[4]);
        assert_eq!((&a * &common).gcd_modular(&(b * &common)), common * z(&[2]));
    }
    // The first prime that is tried gives too high a degree, or divides the leading coefficient.
    let p = GENERAL_PRIME as i64;
    assert_eq!(z(&[0, 1, 1]).gcd_modular(&(z(&[p, 1]) * z(&[1, 1]))), z(&[1, 1]));
    assert_eq!((z(&[1, p]) * z(&[2, 1])).gcd_modular(&(z(&[1, p]) * z(&[3, 1]))), z(&[1, p]));
    assert_eq!(z(&[]).gcd_modular(&z(&[2, -4])), z(&[-2, 4]));
    assert_eq!(z(&[]).gcd_modular(&z(&[])), z(&[]));
}

#[test]
fn a_distant_term() -> Result<()> {
    // Modulo 1009, in which 5 is a square, Fibonacci's period divides 1008.
    let fibonacci = Recurrence::new(&Poly::from_ints(&gf(1009), &[-1, -1, 1]), &[0, 1])?;
    assert_eq!(fibonacci.term(&(BigUint::from(1008u32).pow(20) + 12u8)), 144);
    Ok(())
}

#[test]
fn gcd_from_sylvesters_matrix() {
    let rng = &mut rng();
    for field in [2, 3, GENERAL_PRIME].map(gf) {
        for _ in 0..100 {
            let [a, b, common] =
                [(); 3].map(|()| Poly::random(&field, rng.random_range(0..6), rng));
            let [a, b] = [a, b].map(|f| f * &common);
            assert_eq!(a.gcd_sylvester(&b), a.gcd_classical(&b));
        }
    }
}

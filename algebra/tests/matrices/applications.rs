//! The results of the programs in `examples/`.

#[expect(dead_code, reason = "only the program calls its `main`")]
#[path = "../../examples/apery.rs"]
mod apery;
#[expect(dead_code, reason = "only the program calls its `main`")]
#[path = "../../examples/congruent_squares.rs"]
mod congruent_squares;
#[expect(dead_code, reason = "only the program calls its `main`")]
#[path = "../../examples/diffie_hellman.rs"]
mod diffie_hellman;
#[expect(dead_code, reason = "only the program calls its `main`")]
#[path = "../../examples/secret_sharing.rs"]
mod secret_sharing;

use zech_algebra::group::primitive_element;
use zech_algebra::number::is_prime;
use zech_algebra::{Error, Integers, IntegersMod, Poly, Ring};

use crate::matrices::{fractions, gf, seeded};

#[test]
fn only_enough_honest_holders_read_the_secret() {
    let lines = secret_sharing::report("open sesame", &mut seeded()).unwrap();
    let readers: Vec<_> =
        lines.iter().filter_map(|line| line.strip_suffix(": open sesame")).collect();
    assert_eq!(readers, ["  all five", "  5, 2 and 4"]);
    assert!(lines.last().unwrap().ends_with(&Error::InconsistentShares.to_string()));
}

#[test]
fn diffie_hellman_agrees_on_a_key_and_baby_steps_find_it() {
    assert_eq!(diffie_hellman::exchange(&gf(23), 5, [6, 15]), ([8, 19], [2, 2]));
    assert_eq!(diffie_hellman::eavesdrop(&gf(23), 5, [8, 19]), Ok((6, 2)));
    // 2 is a square modulo 23, and 5 is not.
    assert_eq!(diffie_hellman::eavesdrop(&gf(23), 2, [5, 4]), Err(Error::NoSolution));

    let (field, secrets) = (gf(diffie_hellman::PRIME), [61_234_567_890, 9_876_543_210]);
    let base = primitive_element(&field, &mut seeded()).unwrap();
    let (sent, keys) = diffie_hellman::exchange(&field, base, secrets);
    assert_eq!(keys[0], keys[1]);
    assert_eq!(diffie_hellman::eavesdrop(&field, base, sent), Ok((secrets[0], keys[0])));
}

#[test]
fn known_congruent_squares_split_2183() {
    let ring = IntegersMod::new(2183).unwrap();
    assert_eq!((ring.int(96_002_478), ring.mul(&687, &687)), (687, 441));
    assert_eq!(congruent_squares::factors_from(2183, 96_002_478, 21), Some([37, 59]));
    assert_eq!(congruent_squares::factors_from(2183, 21, 21), None);
    assert_eq!(congruent_squares::factors_from(2183, 2183 - 21, 21), None);
}

#[test]
fn the_sparse_kernel_finds_congruent_squares() {
    let rng = &mut seeded();
    for [p, q] in [[37, 59], [10_007, 65_537], [1_000_003, 1_000_033]] {
        let [a, b] = congruent_squares::congruent_squares(p * q, rng).unwrap();
        let ring = IntegersMod::new(p * q).unwrap();
        assert_eq!(ring.mul(&a, &a), ring.mul(&b, &b));
        assert_eq!(congruent_squares::factors_from(p * q, a, b), Some([p, q]));
    }
    for n in 0..1000u64 {
        match congruent_squares::split(n, rng) {
            Ok(([p, q], _)) => assert!(1 < p && p <= q && p * q == n),
            Err(_) => assert!(n < 2 || is_prime(&n.into())),
        }
    }
}

#[test]
fn aperys_recurrence_is_guessed_from_twenty_terms() {
    let b: Vec<_> = (0..25).map(apery::denominator).collect();
    let a: Vec<_> = (0..25).map(apery::numerator).collect();
    assert_eq!(b[..7], fractions("1 5 73 1445 33001 819005 21460825"));
    let known = "0 6 351/4 62531/36 11424695/288 35441662103/36000 20637706271/800";
    assert_eq!(a[..7], fractions(known));

    let poly = |coeffs: &[i64]| Poly::from_ints(&Integers, coeffs);
    let recurrence =
        [poly(&[1, 1]).pow(3), -poly(&[3, 2]) * poly(&[39, 51, 17]), poly(&[2, 1]).pow(3)];
    assert_eq!(apery::guess(&b[..20]).unwrap(), recurrence);
    assert_eq!(apery::guess(&a[..20]).unwrap(), recurrence);
    assert_eq!(apery::guess(&b[..12]), None);
    assert!(apery::obeys(&recurrence, &a) && apery::obeys(&recurrence, &b));
    assert!(!apery::obeys(&recurrence, &b[1..]));
    assert_eq!(apery::zeta3(6, 18), "1.202056903159594284");
    assert_eq!(apery::zeta3(12, 18), "1.202056903159594285");
}

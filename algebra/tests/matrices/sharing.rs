//! Secret sharing.

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use zech_algebra::sharing::{
    Share, shamir_combine, shamir_combine_bytes, shamir_split, shamir_split_bytes, xor_combine,
    xor_split,
};
use zech_algebra::{BigPrimeField, BigUint, BinaryField, Error, FiniteField, Poly};

use crate::matrices::{gf, ints, seeded, vector};

/// Each subset of some items.
fn subsets<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let chosen = |mask: u32| (0..items.len()).filter(move |i| mask >> i & 1 == 1);
    (0..1 << items.len()).map(move |mask| chosen(mask).map(|i| items[i].clone()).collect())
}

#[test]
fn any_three_known_shares_give_the_secret() {
    let (field, values) = (gf(101), [46, 24, 77, 3, 4]);
    assert_eq!(Poly::from_ints(&field, &[42, 17, 88]).eval_many(&[1, 2, 3, 4, 5]), values);
    let shares: Vec<_> =
        (1..).zip(values).map(|(x, y)| Share::new(&field, 3, x, &[y]).unwrap()).collect();
    for some in subsets(&shares).filter(|some| some.len() >= 3) {
        assert_eq!(shamir_combine(&some), Ok(vec![42]));
    }
}

#[test]
fn stored_shares_keep_their_meaning() {
    // 0x41 + 0x80 x and 0x42 + 0x01 x at x = 1 and x = 2, where 2 * 0x80 = 0x1d.
    assert_eq!(shamir_combine_bytes(&[[2, 1, 0xc1, 0x43], [2, 2, 0x5c, 0x40]]).unwrap(), b"AB");
}

#[test]
fn exactly_the_sets_that_reach_the_threshold_recover() {
    fn check<F: FiniteField>(field: &F, points: &[F::Elem], rng: &mut StdRng) {
        for threshold in 1..=points.len() {
            let secret = vector(field, 3, rng);
            let shares = shamir_split(field, &secret, threshold, points, rng).unwrap();
            for mut some in subsets(&shares) {
                some.shuffle(rng);
                match shamir_combine(&some) {
                    Ok(found) => assert_eq!((&found, some.len() >= threshold), (&secret, true)),
                    Err(Error::TooFewShares { found, .. }) => {
                        assert!(found == some.len() && found < threshold)
                    }
                    Err(error) => panic!("{error}"),
                }
            }
        }
    }
    let rng = &mut seeded();
    check(&gf(2), &[1], rng);
    check(&gf(3), &[1, 2], rng);
    check(&gf((1 << 60) - 93), &[5, 1, 1 << 50, 9, 2], rng);
    check(&BinaryField::standard(8).unwrap(), &[1, 2, 3, 200, 255], rng);
    let large = BigPrimeField::new((BigUint::from(1u8) << 127) - 1u8).unwrap();
    check(&large, &ints(&large, &[1, 2, -1, 4]), rng);
}

#[test]
fn shares_below_the_threshold_are_uniform_whatever_the_secret() {
    for secret in 0..5 {
        let shares = shamir_split(&gf(5), &[secret; 10_000], 3, &[1, 2, 3], &mut seeded()).unwrap();
        let mut counts = [0; 25];
        for (a, b) in shares[0].values().iter().zip(shares[2].values()) {
            counts[(5 * a + b) as usize] += 1;
        }
        // Five standard deviations. A leading coefficient that is never zero leaves five at 0.
        assert!(counts.iter().all(|count| (300..500).contains(count)), "{counts:?}");
    }
}

#[test]
fn a_spare_share_exposes_any_changed_byte() {
    let shares = shamir_split_bytes(b"open sesame", 3, 4, &mut seeded()).unwrap();
    for (holder, place) in (0..4).flat_map(|holder| (0..13).map(move |place| (holder, place))) {
        let mut damaged = shares.clone();
        damaged[holder][place] ^= 0x10;
        assert_eq!(shamir_combine_bytes(&damaged), Err(Error::InconsistentShares));
    }
}

#[test]
fn bytes_round_trip_at_the_limits() {
    let (secret, rng): (Vec<u8>, _) = ((0..=255).collect(), &mut seeded());
    for (len, threshold, count) in [(0, 2, 3), (256, 1, 1), (256, 2, 255), (9, 255, 255)] {
        let shares = shamir_split_bytes(&secret[..len], threshold, count, rng).unwrap();
        assert_eq!((shares.len(), shares[0].len()), (count, len + 2));
        assert_eq!(shamir_combine_bytes(&shares).unwrap(), secret[..len]);
        assert_eq!(shamir_combine_bytes(&shares[count - threshold..]).unwrap(), secret[..len]);
    }
    assert!(matches!(shamir_split_bytes(b"x", 2, 256, rng), Err(Error::Limit { limit: 255, .. })));
}

#[test]
fn shamir_refuses_what_would_leak_or_lose_the_secret() {
    let (field, rng) = (gf(7), &mut seeded());
    let mut split =
        |secret, threshold, points: &[u64]| shamir_split(&field, &[secret], threshold, points, rng);
    for (secret, threshold, points) in
        [(1, 0, [1, 2]), (1, 3, [1, 2]), (1, 2, [1, 0]), (1, 2, [7, 1]), (7, 2, [1, 2])]
    {
        assert!(matches!(split(secret, threshold, &points), Err(Error::Invalid(_))));
    }
    assert_eq!(split(1, 2, &[1, 2, 8]), Err(Error::RepeatedPoints));
    let share = split(1, 2, &[1, 2]).unwrap().remove(0);
    assert_eq!(shamir_combine(&[share.clone(), share.clone()]), Err(Error::RepeatedPoints));
    let foreign = Share::new(&gf(11), 2, 2, &[1]).unwrap();
    assert_eq!(shamir_combine(&[share.clone(), foreign]), Err(Error::MixedRings));
    let long = Share::new(&field, 2, 2, &[1, 1]).unwrap();
    assert_eq!(shamir_combine(&[share, long]), Err(Error::InconsistentShares));
    for bytes in [&[][..], &[1], &[0, 1, 5], &[1, 0, 5]] {
        assert!(matches!(shamir_combine_bytes(&[bytes]), Err(Error::Invalid(_))));
    }
}

#[test]
fn xor_needs_every_share() {
    let (secret, rng) = (b"sixteen bytes ok", &mut seeded());
    for count in 1..=5 {
        for some in subsets(&xor_split(secret, count, rng).unwrap()).skip(1) {
            assert_eq!(xor_combine(&some).unwrap() == secret, some.len() == count);
        }
    }
    assert!(matches!(xor_split(secret, 0, rng), Err(Error::Invalid(_))));
    assert!(matches!(xor_combine(&[[0u8; 1]; 0]), Err(Error::TooFewShares { .. })));
    assert!(matches!(xor_combine(&[&b"ab"[..], b"c"]), Err(Error::Shape { .. })));
}

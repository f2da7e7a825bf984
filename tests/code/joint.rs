//! Finding corrupt shards from all columns at once.

use rand::RngExt;
use rand::seq::index;
use zech::code::{Error, ShardCodec, ShardMatrix};

use crate::shard_matrices::{MATRICES, codec, encoded};
use crate::support::{generator, random};

#[test]
fn every_choice_of_up_to_three_of_fourteen() {
    for matrix in MATRICES {
        let mut codec = codec(matrix, 10, 4);
        let sent = encoded(&mut codec, 150, 1);
        let choices = (0u32..1 << 14).filter(|bits| bits.count_ones() <= 3);
        assert_eq!(choices.clone().count(), 470);
        for bits in choices {
            let corrupt = Vec::from_iter((0..14).filter(|row| bits >> row & 1 == 1));
            let mut shards = sent.clone();
            corrupt.iter().for_each(|&row| shards[row] = random(150, row as u64));
            assert_eq!(codec.correct_jointly(&mut shards, &[]).unwrap(), corrupt, "{matrix:?}");
            assert!(shards == sent);
        }
    }
}

#[test]
fn damage_that_starts_anywhere_beside_missing_shards() {
    let rng = &mut generator(2);
    let cases = [
        (8, ShardMatrix::Zech, 223, 32),
        (8, ShardMatrix::Zfec, 244, 12),
        (8, ShardMatrix::Cauchy, 5, 9),
        (16, ShardMatrix::Zech, 300, 20),
    ];
    for (degree, matrix, k, m) in cases {
        let mut codec = ShardCodec::builder(k, m).field(degree).matrix(matrix).build().unwrap();
        let sent = encoded(&mut codec, 5002, 2);
        for (lost, count) in [(0, m - 1), (3, m - 4), (1, 2), (2, 0), (m, 0), (0, m)] {
            let rows = index::sample(rng, k + m, lost + count).into_vec();
            let mut corrupt = rows[lost..].to_vec();
            corrupt.sort_unstable();
            let mut shards = sent.clone();
            for &row in &rows {
                let start = rng.random_range(0..4900);
                shards[row][start..].copy_from_slice(&random(5002 - start, row as u64));
            }
            let received = shards.clone();
            let found = codec.correct_jointly(&mut shards, &rows[..lost]);
            if count < m {
                assert!(found.unwrap() == corrupt && shards == sent, "{k}+{m}: {lost}, {count}");
            } else {
                assert!(found == Err(Error::Uncorrectable) && shards == received);
            }
        }
    }
}

#[test]
fn errors_of_low_rank_are_decoded_by_columns_or_refused() {
    let pattern = random(300, 3);
    for matrix in MATRICES {
        let mut codec = codec(matrix, 20, 8);
        let sent = encoded(&mut codec, 300, 3);
        for count in 2..8 {
            let corrupt = Vec::from_iter((0..count).map(|i| 3 * i));
            let mut shards = sent.clone();
            for &row in &corrupt {
                shards[row].iter_mut().zip(&pattern).for_each(|(byte, error)| *byte ^= error);
            }
            let received = shards.clone();
            let found = codec.correct_jointly(&mut shards, &[]);
            if count <= 4 {
                assert!(found.unwrap() == corrupt && shards == sent);
            } else {
                assert!(found == Err(Error::Uncorrectable) && shards == received);
            }
        }
    }
}

/// About one in 25 of these has the syndromes of three corrupt shards.
#[test]
fn what_correct_mends_is_never_taken_for_other_shards() {
    let rng = &mut generator(4);
    let mut codec = codec(ShardMatrix::Zech, 10, 4);
    let sent = encoded(&mut codec, 100, 4);
    for _ in 0..500 {
        let mut shards = sent.clone();
        for (row, column) in index::sample(rng, 14, 4).into_iter().zip([0, 30, 99, 99]) {
            shards[row][column] ^= rng.random_range(1..=255);
        }
        assert_eq!(codec.correct_jointly(&mut shards, &[]).unwrap().len(), 4);
        assert!(shards == sent);
    }
}

/// The bound of docs/library.md, in a field so small that wrong answers can be counted.
#[test]
fn wrong_answers_are_as_rare_as_documented() {
    const TRIALS: usize = 4000;
    let rng = &mut generator(5);
    let mut codec = ShardCodec::builder(3, 4).field(3).build().unwrap();
    // Seven shards over GF(8): 35 sets of three, and 21 of two.
    let jointly = |columns: i32| 35.0 / 8f64.powi(columns);
    let by_columns = |columns: i32| (21.0 / 64f64).powi(columns);
    for columns in [3, 4, 5] {
        let is_wrong = |_: &usize| {
            let mut symbols = || Vec::from_iter((0..columns).map(|_| rng.random_range(0..8u8)));
            let mut shards = [(); 7].map(|()| symbols());
            codec.correct_jointly(&mut shards, &[]).is_ok()
        };
        let rate = (0..TRIALS).filter(is_wrong).count() as f64 / TRIALS as f64;
        let bound = jointly(columns) + by_columns(columns);
        assert!(bound / 4.0 < rate && rate < bound, "{columns} columns: {rate} and {bound}");
    }
}

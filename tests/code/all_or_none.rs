//! `ShardCodec::correct` changes every column or none, also past the end of its undo log.

use zech::code::{Error, Kernel, ShardCodec};

use crate::support::random;

/// With 3 parities the log holds 65,536 corrections. Neither length is whole vectors.
const WITHIN_LOG: usize = 5_001;
const PAST_LOG: usize = 70_001;

/// Puts an error in each column, in the row that `row_of` gives, and loses one more row. The shards
/// must come back; and with one error too many in any one column, they must stay as they are.
fn check(len: usize, row_of: impl Fn(usize) -> usize, corrupt: &[usize]) {
    let mut codec = ShardCodec::new(8, 5, 3, Kernel::default()).unwrap();
    let mut sent: Vec<_> = (0..8).map(|row| random(len, row)).collect();
    let (data, parity) = sent.split_at_mut(5);
    codec.encode(data, parity).unwrap();
    let mut received = sent.clone();
    (0..len).for_each(|column| received[row_of(column)][column] ^= column as u8 | 1);

    for column in [0, len / 2, len - 100, len - 1] {
        let mut hopeless = received.clone();
        hopeless[7][column] ^= 1;
        let mut shards = hopeless.clone();
        assert_eq!(codec.correct(&mut shards, &[]), Err(Error::Uncorrectable));
        assert!(shards == hopeless, "column {column}");
    }

    received[6].fill(0);
    assert_eq!(codec.correct(&mut received, &[6]), Ok(corrupt));
    assert!(received == sent);
}

#[test]
fn errors_in_few_rows() {
    for len in [WITHIN_LOG, PAST_LOG] {
        check(len, |column| if column < len - 50 { 4 } else { 1 }, &[1, 4]);
    }
}

#[test]
fn errors_in_more_rows_than_there_is_parity() {
    for len in [WITHIN_LOG, PAST_LOG] {
        check(len, |column| column % 6, &[0, 1, 2, 3, 4, 5]);
    }
}

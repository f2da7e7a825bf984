//! zfec's share files. `.ci/oracles` holds them to the real program.

use zech::code::{ShardCodec, ShardMatrix};
use zech::shares::State::{Damaged, Intact};
use zech::shares::{Error, Format, State};

use crate::support::{KIB, random};
use crate::{assert_joins, assert_lost, join, rebuild};

/// What zfec makes of `Hello, world!!`, with 3 of 5.
pub const HELLO: [&[u8]; 5] = [
    b"\x04\x48Hello",
    b"\x04\x49, wor",
    b"\x04\x4ald!!\0",
    b"\x04\x4b\x97\x71\x07\xc7\xf8",
    b"\x04\x4c\x8d\x15\x59\xe3\x65",
];

/// The 8 shares of which 3 restore the data, laid out as zfec does.
fn zfec(data: &[u8]) -> Vec<Vec<u8>> {
    let padding = data.len().next_multiple_of(3) - data.len();
    let mut shards = vec![Vec::new(); 8];
    for piece in [data, &vec![0; padding]].concat().chunks(3 * 4096) {
        shards.iter_mut().zip(piece.chunks(piece.len() / 3)).for_each(|(to, from)| to.extend(from));
    }
    let (rows, parity) = shards.split_at_mut(3);
    parity.fill(rows[0].clone());
    let mut codec = ShardCodec::builder(3, 5).matrix(ShardMatrix::Zfec).build().unwrap();
    codec.encode(rows, parity).unwrap();
    let header = |index: u8| [7, 0x40 | (padding as u8) << 3 | index];
    (0..).zip(shards).map(|(index, shard)| [&header(index)[..], &shard].concat()).collect()
}

#[test]
fn known_shares() {
    let (data, report) = join(&HELLO[2..]);
    let report = report.unwrap();
    assert_eq!(data, b"Hello, world!!");
    assert!(report.info().format() == Format::Zfec && !report.is_checked());
    assert!(join(&HELLO[1..]).1.unwrap().is_checked());
    assert_eq!(rebuild(&HELLO[2..]).0, HELLO);
    assert_lost(&HELLO[3..], b"");
}

#[test]
fn lengths_on_and_beside_a_piece() {
    for len in [0, 1, 3 * 4096 - 1, 3 * 4096, 3 * 4096 + 1, 192 * KIB, 192 * KIB + 1] {
        let data = random(len, 1);
        assert_eq!(assert_joins(&zfec(&data)[4..], &data), [Intact; 4]);
    }
}

#[test]
fn a_majority_that_was_cut_short_is_not_believed() {
    let mut stored = zfec(&random(48 * KIB, 4));
    stored[..5].iter_mut().for_each(|share| share.truncate(8 * KIB));
    assert!(matches!(join(&stored).1, Err(Error::TwoSets { .. })));
}

#[test]
fn corrupt_shares_are_named_while_one_is_spare() {
    let data = random(500 * KIB, 2);
    let sent = zfec(&data);
    let mut stored = sent.clone();
    let len = stored[0].len();
    stored[0][2..].copy_from_slice(&random(len - 2, 3));
    stored[2].pop();
    stored[5][1] ^= 0x80;
    stored[7][100 * KIB] ^= 1;
    let damaged = |index| if [0, 2, 5, 7].contains(&index) { Damaged } else { Intact };
    assert_eq!(assert_joins(&stored, &data), Vec::<State>::from_iter((0..8).map(damaged)));
    assert!(rebuild(&stored).0 == sent);
    assert_lost(&stored[..5], &data);

    // A wrong index makes a second share 1.
    let mut stored = sent.clone();
    stored[3][1] ^= 2;
    assert_eq!(assert_joins(&stored[..5], &data), [Intact, Intact, Intact, Damaged, Intact]);
}

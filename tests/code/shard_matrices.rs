//! Other codecs' matrices, and updates. `.ci/oracles` holds them to the real libraries.

use rand::RngExt;
use rand::seq::index;
use zech::code::{Error, Kernel, ShardCodec, ShardMatrix};
use zech_algebra::{BinaryField, Ring};

use crate::support::{generator, random};

pub const MATRICES: [ShardMatrix; 4] =
    [ShardMatrix::Zech, ShardMatrix::Backblaze, ShardMatrix::Cauchy, ShardMatrix::Zfec];

pub fn codec(matrix: ShardMatrix, k: usize, m: usize) -> ShardCodec {
    ShardCodec::builder(k, m).matrix(matrix).build().unwrap()
}

/// Random data shards of `len` bytes, and their parity.
pub fn encoded(codec: &mut ShardCodec, len: usize, seed: u64) -> Vec<Vec<u8>> {
    let k = codec.data_shards();
    let rows = 0..(k + codec.parity_shards()) as u64;
    let mut shards = Vec::from_iter(rows.map(|row| random(len, seed << 16 | row)));
    let (data, parity) = shards.split_at_mut(k);
    codec.encode(data, parity).unwrap();
    shards
}

/// The rows of the matrix: the parity of the identity.
fn parity_rows(matrix: ShardMatrix, k: usize, m: usize) -> Vec<Vec<u8>> {
    let identity = Vec::from_iter((0..k).map(|i| Vec::from_iter((0..k).map(|j| u8::from(i == j)))));
    let mut parity = vec![vec![0; k]; m];
    codec(matrix, k, m).encode(&identity, &mut parity).unwrap();
    parity
}

#[test]
fn known_matrices() {
    let known = [
        (ShardMatrix::Backblaze, [[0x1b, 0x1c, 0x12, 0x14], [0x1c, 0x1b, 0x14, 0x12]]),
        (ShardMatrix::Cauchy, [[0x47, 0xa7, 0x7a, 0xba], [0xa7, 0x47, 0xba, 0x7a]]),
        (ShardMatrix::Zfec, [[0x77, 0x40, 0x38, 0x0e], [0xc7, 0xa7, 0x0d, 0x6c]]),
    ];
    for (matrix, rows) in known {
        assert_eq!(parity_rows(matrix, 4, 2), rows, "{matrix:?}");
    }
    let field = BinaryField::standard(8).unwrap();
    for (i, row) in (200..).zip(parity_rows(ShardMatrix::Cauchy, 200, 56)) {
        assert!((0..).zip(row).all(|(j, entry)| field.mul(&entry.into(), &(i ^ j)) == 1));
    }
}

#[test]
fn every_matrix_finds_errors_in_every_shard() {
    let rng = &mut generator(1);
    for matrix in &MATRICES[1..] {
        for (k, m) in [(1, 2), (3, 5), (10, 4), (30, 9), (223, 32), (250, 6), (3, 253)] {
            let n = k + m;
            let mut codec = codec(*matrix, k, m);
            let sent = encoded(&mut codec, n, 1);
            assert!(codec.check(&sent).unwrap());
            let missing = index::sample(rng, n, m % 2 + m / 4 * 2).into_vec();
            let present = Vec::from_iter((0..n).filter(|row| !missing.contains(row)));
            let mut received = sent.clone();
            missing.iter().for_each(|&row| received[row].fill(7));
            let mut shards = received.clone();
            codec.rebuild(&mut shards, &missing).unwrap();
            assert!(shards == sent, "{matrix:?} {k}+{m}");

            let errors = (m - missing.len()) / 2;
            let rows_of = |column| present.iter().cycle().skip(column).take(errors);
            for (column, &row) in (0..n).flat_map(|it| rows_of(it).map(move |row| (it, row))) {
                received[row][column] ^= rng.random_range(1..=255);
            }
            assert!(!codec.check(&received).unwrap());
            let mut shards = received.clone();
            assert_eq!(codec.correct(&mut shards, &missing).unwrap(), present);
            assert!(shards == sent, "{matrix:?} {k}+{m}");
            let mut counts = vec![None; n];
            codec
                .correct_columns(&mut received, &missing, &mut counts, &mut vec![true; n])
                .unwrap();
            assert!(received == sent && counts == vec![Some(errors as u16); n]);

            let junk = Vec::from_iter((0..n as u64).map(|row| random(500, row)));
            let mut shards = junk.clone();
            assert_eq!(codec.correct(&mut shards, &[]), Err(Error::Uncorrectable));
            assert!(shards == junk);
        }
    }
}

#[test]
fn every_backend_at_any_length_and_alignment() {
    for (degree, k, m) in [(8, 1, 1), (8, 4, 2), (8, 17, 3), (8, 25, 4), (16, 5, 3), (8, 9, 7)] {
        let matrices = &MATRICES[..if degree == 8 { 2 } else { 1 }];
        for &matrix in matrices {
            let builder = ShardCodec::builder(k, m).field(degree).matrix(matrix);
            let sent = encoded(&mut builder.build().unwrap(), 8500, 2);
            assert!(builder.build().unwrap().check(&sent).unwrap());
            let other = random(8500, 3);
            for kernel in Kernel::available() {
                let mut codec = builder.kernel(kernel).build().unwrap();
                for part in [0..0, 2..8, 0..64, 4..134, 6..1000, 0..4096, 10..8500] {
                    let mut shards = sent.clone();
                    let mut parts = Vec::from_iter(shards.iter_mut().map(|s| &mut s[part.clone()]));
                    let (data, parity) = parts.split_at_mut(k);
                    parity.iter_mut().for_each(|shard| shard.fill(1));
                    let old = data[k / 2].to_vec();
                    data[k / 2].copy_from_slice(&other[part.clone()]);
                    codec.encode(data, parity).unwrap();
                    codec.update(k / 2, data[k / 2], &old, parity).unwrap();
                    data[k / 2].fill(2);
                    codec.rebuild(&mut parts, &[k / 2]).unwrap();
                    assert!(shards == sent, "{matrix:?} {k}+{m} {kernel} {part:?}");
                }
            }
        }
    }
}

#[test]
fn bad_requests_are_refused() {
    let builder = |k, m| ShardCodec::builder(k, m).matrix(ShardMatrix::Zfec);
    assert!(matches!(builder(200, 57).build(), Err(Error::ShardMatrix { n: 257, .. })));
    assert!(matches!(builder(4, 2).field(16).build(), Err(Error::ShardMatrix { degree: 16, .. })));
    assert!(matches!(builder(4, 0).build(), Err(Error::Dimensions { .. })));
    assert!(matches!(builder(usize::MAX, 2).build(), Err(Error::ShardMatrix { .. })));

    let mut codec = ShardCodec::builder(4, 2).field(4).build().unwrap();
    let parity = &mut [[0; 2]; 2];
    assert!(matches!(codec.update(4, &[0; 2], &[1; 2], parity), Err(Error::NotDataShard { .. })));
    assert!(matches!(codec.update(0, &[0; 2], &[1; 3], parity), Err(Error::Length { .. })));
    assert!(matches!(codec.update(0, &[0; 2], &[16; 2], parity), Err(Error::Symbol { .. })));
    assert_eq!(*parity, [[0; 2]; 2]);
}

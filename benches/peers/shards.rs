//! Equal shards.

use rand::seq::index;
use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use zech::code::{Kernel, ShardCodec};

use crate::pairing::{Bench, generator, random, timed};
use crate::words::Received;

type Shards = Vec<Vec<u8>>;

fn encoded(degree: u32, k: usize, m: usize, len: usize) -> Shards {
    let rng = &mut generator();
    let mut shards: Shards = (0..k + m).map(|_| random(len, rng)).collect();
    let (data, parity) = shards.split_at_mut(k);
    ShardCodec::new(degree, k, m, Kernel::default()).unwrap().encode(data, parity).unwrap();
    shards
}

pub fn run(bench: &Bench) {
    beside_reed_solomon_simd(bench, 8, 223, 32, 4096);
    [2, 16].into_iter().for_each(|errors| beside_fec(bench, errors));
    beside_reed_solomon_simd(bench, 16, 4096, 512, 1024);
}

fn encode(
    bench: &Bench,
    degree: u32,
    k: usize,
    sent: &Shards,
    theirs: (&str, impl FnMut() -> std::time::Duration),
) {
    let m = sent.len() - k;
    let len = sent[0].len();
    bench.compare(&format!("{k}+{m} x {} KiB: encode", len >> 10), k * len, theirs, |kernel| {
        let mut codec = ShardCodec::new(degree, k, m, kernel).unwrap();
        let mut shards = sent.clone();
        move || {
            let (data, parity) = shards.split_at_mut(k);
            timed(|| codec.encode(data, parity).unwrap())
        }
    });
}

fn beside_reed_solomon_simd(bench: &Bench, degree: u32, k: usize, m: usize, len: usize) {
    let sent = &encoded(degree, k, m, len);
    let mut encoder = ReedSolomonEncoder::new(k, m, len).unwrap();
    let theirs = || {
        timed(|| {
            sent[..k].iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
            std::hint::black_box(encoder.encode().unwrap());
        })
    };
    encode(bench, degree, k, sent, ("reed-solomon-simd", theirs));

    // Other rows are lost each time, so that neither side can keep its set-up.
    let parity = reed_solomon_simd::encode(k, m, &sent[..k]).unwrap();
    let mut decoder = ReedSolomonDecoder::new(k, m, len).unwrap();
    let mut rng = generator();
    let theirs = || {
        let lost = index::sample(&mut rng, k, m).into_vec();
        let kept: Vec<_> = (0..k).filter(|row| !lost.contains(row)).collect();
        timed(|| {
            kept.iter().for_each(|&row| decoder.add_original_shard(row, &sent[row]).unwrap());
            (0..m).for_each(|row| decoder.add_recovery_shard(row, &parity[row]).unwrap());
            assert!(decoder.decode().unwrap().restored_original(lost[0]) == Some(&sent[lost[0]]));
        })
    };
    let work = format!("{k}+{m} x {} KiB: rebuild {m}", len >> 10);
    bench.compare(&work, k * len, ("reed-solomon-simd", theirs), |kernel| {
        let mut codec = ShardCodec::new(degree, k, m, kernel).unwrap();
        let mut shards = sent.clone();
        let mut rng = generator();
        move || {
            let lost = index::sample(&mut rng, k, m).into_vec();
            lost.iter().for_each(|&row| shards[row].fill(0));
            timed(|| {
                codec.rebuild(&mut shards, &lost).unwrap();
                assert!(shards[lost[0]] == sent[lost[0]]);
            })
        }
    });
}

fn beside_fec(bench: &Bench, errors: usize) {
    let sent = &encoded(8, 223, 32, 4096);
    let rng = &mut generator();
    let mut received = sent.clone();
    let places: Vec<_> = (0..4096).map(|_| index::sample(rng, 255, errors)).collect();
    for (column, rows) in places.iter().enumerate() {
        rows.iter().for_each(|row| received[row][column] ^= random(1, rng)[0].max(1));
    }
    let received = &received;
    let theirs = Received::new(4096, errors);
    type Call = fn(&mut ShardCodec, &mut Shards);
    let calls: [(&str, Call); 2] = [
        ("correct_columns", |codec, shards| {
            codec.correct_columns(shards, &[], &mut [None; 4096], &mut [false; 255]).unwrap()
        }),
        ("correct", |codec, shards| assert!(!codec.correct(shards, &[]).unwrap().is_empty())),
    ];
    for (name, call) in calls {
        let work = format!("223+32 x 4 KiB: {errors} errors, {name}");
        bench.compare(&work, 223 * 4096, ("fec", theirs.by_fec()), |kernel| {
            let mut codec = ShardCodec::new(8, 223, 32, kernel).unwrap();
            let mut shards = received.clone();
            move || {
                shards.clone_from(received);
                let time = timed(|| call(&mut codec, &mut shards));
                assert!(shards == *sent);
                time
            }
        });
    }
}

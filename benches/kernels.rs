//! The codecs on every kernel of this CPU. Throughput counts data bytes.
//!
//! `cargo bench --bench kernels -- 223+32/avx2` runs one group.

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{
    BatchSize, BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main,
};
use rand::seq::index;
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use zech::code::{Code, CodeBuilder, Codec, Kernel, Preset, ShardCodec};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

/// Times `work` on fresh copies of `input`, and checks that it makes `expected` of them.
fn time<T: Clone + PartialEq>(
    group: &mut Group,
    name: &str,
    (input, expected): (&T, &T),
    mut work: impl FnMut(&mut T),
) {
    group.bench_function(name, |bencher| {
        let mut output = input.clone();
        work(&mut output);
        assert!(output == *expected, "{name} gives the wrong bytes");
        bencher.iter_batched_ref(|| input.clone(), &mut work, BatchSize::PerIteration);
    });
}

/// Distinct positions below `n`, each with a change to the low byte of its symbol.
fn errors(n: usize, count: usize, rng: &mut impl Rng) -> Vec<(usize, u8)> {
    index::sample(rng, n, count).iter().map(|at| (at, rng.random_range(1..=255))).collect()
}

fn shards(criterion: &mut Criterion) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for (degree, k, m, len, weights) in [
        (8, 223, 32, 4096, &[2, 16][..]),
        (8, 10, 4, 65536, &[1]),
        (16, 4096, 512, 1024, &[20]),
        (16, 8920, 1280, 256, &[20, 150]),
    ] {
        let n = k + m;
        let width = degree as usize / 8;
        let mut blank = vec![vec![0; len]; n];
        blank[..k].iter_mut().for_each(|row| rng.fill_bytes(row));
        let encode = |codec: &mut ShardCodec, rows: &mut Vec<Vec<u8>>| {
            let (data, parity) = rows.split_at_mut(k);
            codec.encode(data, parity).unwrap();
        };
        let mut sent = blank.clone();
        encode(&mut ShardCodec::new(degree, k, m, Kernel::default()).unwrap(), &mut sent);

        let missing = index::sample(rng, n, m).into_vec();
        let mut holed = sent.clone();
        missing.iter().for_each(|&row| holed[row].fill(0));
        let spoil = |&weight: &usize| {
            let mut rows = sent.clone();
            for column in (0..len).step_by(width) {
                errors(n, weight, rng).into_iter().for_each(|(row, x)| rows[row][column] ^= x);
            }
            (weight, rows)
        };
        let spoiled: Vec<_> = weights.iter().map(spoil).collect();

        for kernel in Kernel::available() {
            let codec = &mut ShardCodec::new(degree, k, m, kernel).unwrap();
            let group = &mut criterion.benchmark_group(format!("{k}+{m}/{kernel}"));
            group.throughput(Throughput::Bytes((k * len) as u64));
            time(group, "encode", (&blank, &sent), |rows| encode(codec, rows));
            time(group, "check", (&sent, &sent), |rows| assert!(codec.check(rows).unwrap()));
            time(group, "rebuild", (&holed, &sent), |rows| codec.rebuild(rows, &missing).unwrap());
            let mut counts = vec![None; len / width];
            let mut flags = vec![false; n];
            for (weight, received) in &spoiled {
                time(group, &format!("correct {weight}"), (received, &sent), |rows| {
                    codec.correct_columns(rows, &[], &mut counts, &mut flags).unwrap();
                });
            }
        }
    }
}

/// Words with random messages and zero parity.
fn messages(code: &Code, count: usize, rng: &mut impl Rng) -> Vec<u8> {
    let symbols = (0..count * code.n()).map(|at| {
        let is_message = at % code.n() < code.k();
        if is_message { rng.random_range(0..=code.field().period() as u16) } else { 0 }
    });
    symbols.flat_map(|symbol| symbol.to_le_bytes().into_iter().take(code.symbol_len())).collect()
}

fn words(criterion: &mut Criterion) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for (name, code, count) in [
        ("ccsds", Preset::Ccsds.code(), 1024),
        ("ethernet-kp4", Preset::EthernetKp4.code(), 256),
        ("65535,61439", CodeBuilder::new().field(16).lengths(65535, 61439).build(), 1),
    ] {
        let code = code.unwrap();
        let width = code.symbol_len();
        let capacity = code.parity() / 2;
        let blank = messages(&code, count, rng);
        let len = code.n() * width;
        let mut sent = blank.clone();
        Codec::new(&code).encode_batch(&mut sent).unwrap();
        let mut spoiled = sent.clone();
        for word in spoiled.chunks_mut(len) {
            errors(code.n(), capacity, rng).into_iter().for_each(|(at, x)| word[at * width] ^= x);
        }

        for kernel in Kernel::available() {
            let codec = &mut Codec::with_kernel(&code, kernel);
            let mut counts = vec![None; count];
            let group = &mut criterion.benchmark_group(format!("{name}/{kernel}"));
            group.throughput(Throughput::Bytes((count * code.k() * width) as u64));
            time(group, "encode", (&blank, &sent), |words| {
                words.chunks_mut(len).for_each(|word| codec.encode(word).unwrap());
            });
            time(group, "encode batch", (&blank, &sent), |words| {
                codec.encode_batch(words).unwrap();
            });
            for (weight, received) in [(0, &sent), (capacity, &spoiled)] {
                time(group, &format!("decode {weight}"), (received, &sent), |words| {
                    for word in words.chunks_mut(len) {
                        black_box(codec.decode(word, &[]).unwrap());
                    }
                });
                time(group, &format!("decode batch {weight}"), (received, &sent), |words| {
                    codec.decode_batch(words, &mut counts, drop).unwrap();
                });
            }
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600));
    targets = shards, words
}
criterion_main!(benches);

//! A reused codec does not allocate, whatever the damage.

use allocation_counter::measure;
use zech::code::{CodeBuilder, Codec, Kernel, ShardCodec};

use crate::support::random;

#[test]
fn words_and_batches() {
    for (degree, n, k) in [(8, 255, 223), (16, 2000, 1700)] {
        let code = CodeBuilder::new().field(degree).lengths(n, k).build().unwrap();
        let mut codec = Codec::new(&code);
        let len = n * code.symbol_len();
        let mut words = random(100 * len, 1);
        let mut errors = [None; 100];
        let erased = Vec::from_iter(0..n - k);
        let mut work = |damage: usize| {
            codec.encode_batch(&mut words).unwrap();
            words.chunks_mut(len).for_each(|word| word[..damage / 2].fill(7));
            codec.decode_batch(&mut words, &mut errors, drop).unwrap();
            codec.encode(&mut words[..len]).unwrap();
            words[..damage].fill(9);
            codec.decode(&mut words[..len], &erased[..damage]).unwrap();
        };
        work(0);
        assert_eq!(measure(|| [1, 20, n - k].into_iter().for_each(work)).count_total, 0);
    }
}

#[test]
fn shards() {
    for (degree, k, m) in [(8, 223, 32), (8, 10, 4), (16, 1500, 500)] {
        let mut codec = ShardCodec::new(degree, k, m, Kernel::default()).unwrap();
        let mut shards = vec![random(200, 1); k + m];
        let missing = Vec::from_iter((0..2 * m).step_by(2));
        let mut work = |count: usize| {
            let (data, parity) = shards.split_at_mut(k);
            codec.encode(data, parity).unwrap();
            codec.update(0, &data[0], &data[0], parity).unwrap();
            codec.rebuild(&mut shards, &missing[..count]).unwrap();
            shards.iter_mut().skip(1).step_by(2).take(count / 4).for_each(|shard| shard.fill(0));
            codec.correct(&mut shards, &missing[..count / 2]).unwrap();
        };
        work(0);
        assert_eq!(
            measure(|| (1..=m).step_by(m / 16 + 1).chain([m]).for_each(work)).count_total,
            0
        );
    }
}

/// docs/library.md gives these figures. `--nocapture` prints them.
#[test]
fn the_memory_of_one_short_codec() {
    let mut word = [0; 255];
    let memory = measure(|| {
        // No other test has this field, so its tables are built here and counted.
        let code = CodeBuilder::new().polynomial(0x1f5).lengths(255, 223).build().unwrap();
        let mut codec = Codec::new(&code);
        codec.encode(&mut word).unwrap();
        word[..16].fill(1);
        assert_eq!(codec.decode(&mut word, &[]).unwrap().len(), 16);
        std::mem::forget(codec);
    });
    println!("{} bytes are kept, and {} at the peak", memory.bytes_current, memory.bytes_max);
    assert!(memory.bytes_current < 60_000 && memory.bytes_max < 70_000, "{memory:?}");
}

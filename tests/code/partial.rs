//! Parity that is gathered a few shards at a time, against that of all shards at once.

use zech::code::{Kernel, PartialEncoder, ShardCodec};

#[test]
fn groups_in_any_order_give_the_parity_and_a_codeword_gives_none() {
    const LEN: usize = 17 * PartialEncoder::GRAIN;
    for (degree, data, parity) in [(8, 1, 1), (8, 10, 4), (8, 231, 24), (8, 64, 32), (16, 300, 70)]
    {
        let shard = |row: usize| (0..LEN).map(|at| ((at + 1) * (row + 3) * at / 7) as u8).collect();
        let mut shards: Vec<Vec<u8>> = (0..data + parity).map(shard).collect();
        let (sent, expected) = shards.split_at_mut(data);
        ShardCodec::new(degree, data, parity, Kernel::default())
            .unwrap()
            .encode(sent, expected)
            .unwrap();

        let mut encoder = PartialEncoder::new(degree, data, parity, Kernel::default()).unwrap();
        let mut sums = vec![0; parity * LEN];
        let mut found = vec![vec![1; LEN]; parity];
        let all: Vec<_> = shards.iter().map(|shard| &shard[..]).collect();
        for (group, rows) in all[..data].chunks(13).enumerate().rev() {
            encoder.add(13 * group, rows, &mut sums);
        }
        encoder.finish(&sums, &mut found.iter_mut().map(|row| &mut row[..]).collect::<Vec<_>>());
        assert!(found == all[data..]);
        encoder.add(data, &all[data..], &mut sums);
        assert!(sums.iter().all(|&byte| byte == 0));
    }
}

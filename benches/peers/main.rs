//! zech beside other codecs, on one thread: `cargo bench --bench peers [-- WORD...]`.
//!
//! Each row alternates the peer and each backend, and gives the median of the ratios. Speeds count
//! data bytes. A word selects the rows, or the backends, whose name holds it.

mod c_peers;
mod isal;
mod pairing;
mod shards;
mod soft;
mod storage;
mod words;

fn main() {
    let bench = pairing::Bench::new();
    shards::run(&bench);
    storage::run(&bench);
    words::run(&bench);
    soft::run(&bench);
}

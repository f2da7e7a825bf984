//! Holds each `ShardMatrix` to the library that it is named after. `check` runs it.

#[path = "../../benches/peers/isal.rs"]
#[allow(dead_code, reason = "the benchmark uses the rest")]
mod isal;

use std::io::Write;
use std::process::{Command, Stdio};

use zech_codec::{Kernel, ShardCodec, ShardMatrix};

// The name under which the benchmark knows the codec.
extern crate self as zech;
use zech_codec as code;

type Shards = Vec<Vec<u8>>;

const LEN: usize = 1000;
const SHAPES: [(usize, usize); 9] =
    [(1, 1), (4, 2), (3, 5), (10, 4), (17, 3), (12, 4), (223, 32), (200, 56), (1, 255)];

const ZFEC: &str = "import sys, zfec
k, n, size = map(int, sys.argv[1:])
blocks = [sys.stdin.buffer.read(size) for _ in range(k)]
sys.stdout.buffer.write(b''.join(zfec.Encoder(k, n).encode(blocks)))";

/// Bytes that look random, from a linear congruential generator.
fn noise(state: &mut u64) -> Vec<u8> {
    let next = |_| {
        *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (*state >> 56) as u8
    };
    (0..LEN).map(next).collect()
}

/// Fills the parity shards by the real library.
fn encode_by_peer(matrix: ShardMatrix, k: usize, shards: &mut Shards, isal: &isal::Isal) {
    let m = shards.len() - k;
    match matrix {
        ShardMatrix::Backblaze => {
            let peer = reed_solomon_erasure::galois_8::ReedSolomon::new(k, m).unwrap();
            peer.encode(shards).unwrap();
        }
        ShardMatrix::Cauchy => {
            let (data, parity) = shards.split_at_mut(k);
            isal.coder(&isal.cauchy(k, m)[k * k..], k, Kernel::default()).encode(data, parity);
        }
        _ => {
            let mut python = Command::new("python3");
            python.args(["-c", ZFEC]).args([k, k + m, LEN].map(|number| number.to_string()));
            let mut python = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
            python.stdin.take().unwrap().write_all(&shards[..k].concat()).unwrap();
            let output = python.wait_with_output().unwrap();
            assert!(output.status.success(), "zfec failed");
            *shards = output.stdout.chunks(LEN).map(Vec::from).collect();
        }
    }
}

fn main() {
    let isal = isal::Isal::load().unwrap();
    let state = &mut 1;
    for matrix in [ShardMatrix::Backblaze, ShardMatrix::Cauchy, ShardMatrix::Zfec] {
        for (k, m) in SHAPES {
            let mut theirs = Vec::from_iter((0..k + m).map(|_| noise(state)));
            let blank = theirs.clone();
            encode_by_peer(matrix, k, &mut theirs, &isal);
            for kernel in Kernel::available() {
                let builder = ShardCodec::builder(k, m).matrix(matrix).kernel(kernel);
                let mut codec = builder.build().unwrap();
                let mut ours = blank.clone();
                let (data, parity) = ours.split_at_mut(k);
                codec.encode(data, parity).unwrap();
                assert!(ours == theirs, "{matrix:?} {k}+{m} {kernel}: the parity differs");

                let corrupt = Vec::from_iter((0..m - 1).map(|i| i * (k + m) / m));
                corrupt.iter().for_each(|&row| ours[row] = noise(state));
                assert_eq!(codec.correct_jointly(&mut ours, &[]).unwrap(), corrupt);
                assert!(ours == theirs, "{matrix:?} {k}+{m} {kernel}: the repair is wrong");
            }
        }
        println!("{matrix:?} agrees with its library in {} shapes", SHAPES.len());
    }
}

//! The shapes that storage systems use, beside ISA-L. Both sides work on the very same buffers, and
//! ISA-L's tables and inverse matrices are made before the clock starts.

use std::cell::RefCell;
use std::time::Duration;

use zech::code::{Kernel, ShardCodec, ShardMatrix};

use crate::isal::Isal;
use crate::pairing::{Bench, generator, random, timed};

/// A stripe of `k` + `m` shards of `len` bytes.
struct Stripe {
    k: usize,
    m: usize,
    len: usize,
    matrix: ShardMatrix,
    shards: RefCell<Vec<Vec<u8>>>,
}

impl Stripe {
    fn new(k: usize, m: usize, kib: usize, matrix: ShardMatrix) -> Self {
        let rng = &mut generator();
        let len = kib << 10;
        let shards = RefCell::new((0..k + m).map(|_| random(len, rng)).collect());
        Self { k, m, len, matrix, shards }
    }

    fn codec(&self, kernel: Kernel) -> ShardCodec {
        ShardCodec::builder(self.k, self.m).matrix(self.matrix).kernel(kernel).build().unwrap()
    }

    fn name(&self, work: &str) -> String {
        let name = format!("{}+{} x {} KiB: {work}", self.k, self.m, self.len >> 10);
        if self.matrix == ShardMatrix::Zech { name } else { format!("{name}, {:?}", self.matrix) }
    }

    /// Short shards are done many times between two readings of the clock.
    fn runs(&self) -> usize {
        (64usize << 10).div_ceil(self.len)
    }

    fn time(&self, mut job: impl FnMut(&mut [Vec<u8>])) -> Duration {
        let shards = &mut self.shards.borrow_mut();
        timed(|| (0..self.runs()).for_each(|_| job(shards)))
    }
}

pub fn run(bench: &Bench) {
    match Isal::load() {
        Ok(isal) => beside_isal(bench, &isal),
        Err(reason) => println!("skipped: {reason}"),
    }
    for (k, m, kib, corrupt) in [(10, 4, 64, 1), (10, 4, 64, 3), (223, 32, 4, 16), (223, 32, 4, 31)]
    {
        jointly(bench, &Stripe::new(k, m, kib, ShardMatrix::Zech), corrupt);
    }
    jointly(bench, &Stripe::new(10, 4, 64, ShardMatrix::Cauchy), 3);
}

fn beside_isal(bench: &Bench, isal: &Isal) {
    for matrix in [ShardMatrix::Zech, ShardMatrix::Cauchy] {
        for (k, m, kib) in [(10, 4, 64), (4, 2, 64), (17, 3, 64), (10, 4, 1), (10, 4, 1024)] {
            encode(bench, isal, &Stripe::new(k, m, kib, matrix));
        }
    }
    encode(bench, isal, &Stripe::new(223, 32, 4, ShardMatrix::Cauchy));
    let stripe = Stripe::new(10, 4, 64, ShardMatrix::Zech);
    rebuild(bench, isal, &stripe, 1);
    rebuild(bench, isal, &stripe, 4);
    update(bench, isal, &stripe);
}

fn encode(bench: &Bench, isal: &Isal, stripe: &Stripe) {
    let Stripe { k, m, len, .. } = *stripe;
    let theirs = |kernel| {
        let mut coder = isal.coder(&isal.cauchy(k, m)[k * k..], k, kernel);
        move || {
            stripe.time(|shards| {
                let (data, parity) = shards.split_at_mut(k);
                coder.encode(data, parity);
            })
        }
    };
    let bytes = stripe.runs() * k * len;
    bench.compare_each(&stripe.name("encode"), bytes, ("ISA-L", theirs), |kernel| {
        let mut codec = stripe.codec(kernel);
        move || {
            stripe.time(|shards| {
                let (data, parity) = shards.split_at_mut(k);
                codec.encode(data, parity).unwrap();
            })
        }
    });
}

/// The first `lost` data shards come back from the next `k`.
fn rebuild(bench: &Bench, isal: &Isal, stripe: &Stripe, lost: usize) {
    let Stripe { k, m, len, .. } = *stripe;
    let theirs = |kernel| {
        let inverse = isal.invert(isal.cauchy(k, m)[lost * k..][..k * k].to_vec(), k);
        let mut coder = isal.coder(&inverse[..lost * k], k, kernel);
        move || {
            stripe.time(|shards| {
                let (missing, kept) = shards.split_at_mut(lost);
                coder.encode(&kept[..k], missing);
            })
        }
    };
    let work = stripe.name(&format!("rebuild {lost}"));
    bench.compare_each(&work, k * len, ("ISA-L", theirs), |kernel| {
        let mut codec = stripe.codec(kernel);
        let missing = Vec::from_iter(0..lost);
        move || stripe.time(|shards| codec.rebuild(shards, &missing).unwrap())
    });
}

/// ISA-L takes the difference of the old and the new shard, and gets it ready made. zech takes both.
fn update(bench: &Bench, isal: &Isal, stripe: &Stripe) {
    let Stripe { k, m, len, .. } = *stripe;
    let theirs = |kernel| {
        let mut coder = isal.coder(&isal.cauchy(k, m)[k * k..], k, kernel);
        move || {
            stripe.time(|shards| {
                let (data, parity) = shards.split_at_mut(k);
                coder.update(3, &data[3], parity);
            })
        }
    };
    bench.compare_each(&stripe.name("update"), len, ("ISA-L", theirs), |kernel| {
        let mut codec = stripe.codec(kernel);
        move || {
            stripe.time(|shards| {
                let (data, parity) = shards.split_at_mut(k);
                codec.update(3, &data[3], &data[4], parity).unwrap();
            })
        }
    });
}

/// Finding corrupt shards, beside rebuilding the same ones when they are known.
fn jointly(bench: &Bench, stripe: &Stripe, count: usize) {
    let Stripe { k, len, .. } = *stripe;
    let rng = &mut generator();
    rng.jump();
    let corrupt = &Vec::from_iter((0..count).map(|i| 3 * i));
    let noise = &Vec::from_iter(corrupt.iter().map(|_| random(len, rng)));
    let mut shards = stripe.shards.borrow_mut();
    let (data, parity) = shards.split_at_mut(k);
    stripe.codec(Kernel::default()).encode(data, parity).unwrap();
    drop(shards);
    let spoiled = || {
        let mut shards = stripe.shards.borrow_mut();
        corrupt.iter().zip(noise).for_each(|(&row, noise)| shards[row].copy_from_slice(noise));
        shards
    };
    let known = |kernel| {
        let mut codec = stripe.codec(kernel);
        move || {
            let shards = &mut spoiled();
            timed(|| codec.rebuild(shards, corrupt).unwrap())
        }
    };
    let work = stripe.name(&format!("jointly {count}"));
    bench.compare_each(&work, k * len, ("zech's rebuild", known), |kernel| {
        let mut codec = stripe.codec(kernel);
        move || {
            let shards = &mut spoiled();
            timed(|| assert_eq!(codec.correct_jointly(shards, &[]).unwrap(), corrupt))
        }
    });
}

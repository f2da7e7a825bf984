//! The simulator's whole chain against the `fec` crate's decoder alone, and `zech noise` against
//! `cp`. Each pair alternates, on one thread, and the median ratio is printed.
//!
//! `cargo bench --bench channel` runs the `zech` that is on the `PATH`, in the temporary folder; set
//! `TMPDIR` to try another disk.

use std::hint::black_box;
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use zech::channel::{Model, Noise};
use zech::code::{Code, Codec};
use zech::sim::{Channel, Simulation};

const ROUNDS: usize = 11;
const DECIBELS: f64 = 6.0;

fn main() {
    simulation();
    #[cfg(unix)]
    noise();
}

fn random(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Xoshiro256PlusPlus::seed_from_u64(1).fill_bytes(&mut bytes);
    bytes
}

fn seconds(job: impl FnOnce()) -> f64 {
    let start = Instant::now();
    job();
    start.elapsed().as_secs_f64()
}

/// The medians of our figure, of theirs, and of the ratio of the two.
fn paired(mut ours: impl FnMut() -> f64, mut theirs: impl FnMut() -> f64) -> [f64; 3] {
    let mut rounds: Vec<_> =
        (0..ROUNDS).map(|_| (ours(), theirs())).map(|(a, b)| [a, b, a / b]).collect();
    [0, 1, 2].map(|column| {
        rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
        rounds[ROUNDS / 2][column]
    })
}

fn simulation() {
    const OUR_FRAMES: u64 = 200_000;
    const THEIR_FRAMES: usize = 10_000;
    let code = Code::new(255, 223).unwrap();
    let mut sent = random(THEIR_FRAMES * 255);
    Codec::new(&code).encode_batch(&mut sent).unwrap();
    let ber = libm::erfc((10f64.powf(DECIBELS / 10.0) * 223.0 / 255.0).sqrt()) / 2.0;
    let mut received = Vec::new();
    Noise::new(&[Model::BitFlips(ber)], 1, None).unwrap().copy(&sent[..], &mut received).unwrap();

    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let chain = Simulation::new(&code, Channel::Awgn(DECIBELS))
        .unwrap()
        .min_errors(0)
        .max_frames(OUR_FRAMES);
    let mut decoder = fec::RsDecoder::new(0x11d, 0, 1, 32);
    let mut message = [0; 223];
    // Both sides must be doing the job: about one frame in 200 is beyond repair.
    let check = |errors: f64, frames: f64| assert!((0.002..0.008).contains(&(errors / frames)));
    let [ours, theirs, ratio] = paired(
        || {
            let run =
                || check(pool.install(|| chain.run()).frame_errors() as f64, OUR_FRAMES as f64);
            OUR_FRAMES as f64 / seconds(run)
        },
        || {
            let run = || {
                let wrong = received.chunks(255).zip(sent.chunks(255)).filter(|(word, sent)| {
                    decoder.decode(black_box(word), &mut message).is_err() || message != sent[..223]
                });
                check(wrong.count() as f64, THEIR_FRAMES as f64);
            };
            THEIR_FRAMES as f64 / seconds(run)
        },
    );
    println!(
        "RS(255,223) at {DECIBELS:.1} dB: whole chain {ours:.0} frames/s, fec decoding {theirs:.0} \
         frames/s: {ratio:.1} x the speed"
    );
}

#[cfg(unix)]
fn noise() {
    use std::fs;
    use std::process::Command;

    const MIB: usize = 256;
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in"), random(MIB << 20)).unwrap();
    fs::File::open(folder.path().join("in")).unwrap().sync_all().unwrap();
    let timed = |line: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(folder.path());
        let time = seconds(|| assert!(shell.status().unwrap().success()));
        fs::remove_file(folder.path().join("out")).unwrap();
        time
    };
    // With -o the file is synced before it gets its name, which `cp` does not do.
    for (output, peer) in
        [("> out", "cp in out"), ("-o out", "cp in out"), ("-o out", "cp in out && sync out")]
    {
        let line = format!("noise in --ber 1e-4 {output}");
        let [ours, theirs, ratio] = paired(|| timed(&format!("zech {line} -q")), || timed(peer));
        println!(
            "{MIB} MiB: `zech {line}` {ours:.3} s, `{peer}` {theirs:.3} s: {ratio:.2} x the time"
        );
    }
}

//! Decoding past half the distance. No peer has it, so the yardstick is the `fec` crate's hard
//! decoding of words with 16 errors.

use rand::RngExt;
use rand::seq::index;
use zech::code::{Code, CodeBuilder, Codec, Decoder, DecoderKind, Kernel, Preset};

use crate::pairing::{Bench, generator, timed};
use crate::words::Received;

const FRAMES: usize = 64;

/// The hard decodings that the trials of one frame are set against.
const HARD_PER_FRAME: usize = 5;

/// Soft values of frames that hard decoding fails on, from BPSK in Gaussian noise at 5.6 dB.
fn failed_frames(code: &Code) -> Vec<f32> {
    let rng = &mut generator();
    let sigma = (255.0 / 223.0 / 2.0 / 10f32.powf(0.56)).sqrt();
    let mut codec = Codec::new(code);
    let mut frames = Vec::new();
    while frames.len() < FRAMES * 255 * 8 {
        let mut word: Vec<u8> = (0..255).map(|_| rng.random()).collect();
        codec.encode(&mut word).unwrap();
        let mut values = Vec::new();
        for bit in 0..255 * 8 {
            let radius = (-2.0 * (1.0 - rng.random::<f32>()).ln()).sqrt();
            let noise = sigma * radius * (std::f32::consts::TAU * rng.random::<f32>()).cos();
            let sign = if word[bit / 8] << (bit % 8) < 0x80 { -1.0 } else { 1.0 };
            values.push(sign + noise);
        }
        if codec.decode(&mut decisions(&values), &[]).is_err() {
            frames.extend(values);
        }
    }
    frames
}

fn decisions(values: &[f32]) -> Vec<u8> {
    let byte = |bits: &[f32]| bits.iter().fold(0, |byte, &value| byte << 1 | u8::from(value > 0.0));
    values.chunks(8).map(byte).collect()
}

pub fn run(bench: &Bench) {
    let code = Preset::Ccsds.code().unwrap();
    let values = &failed_frames(&code);
    let yardstick = Received::new(HARD_PER_FRAME * FRAMES, 16);
    for kind in [DecoderKind::Chase(8), DecoderKind::Gmd] {
        let work = format!("soft: {kind} of a failed frame");
        bench.compare(&work, FRAMES * 223, ("5 x fec", yardstick.by_fec()), |kernel| {
            let mut decoder = Decoder::with_kernel(&code, kind, kernel).unwrap();
            let mut words = vec![0; FRAMES * 255];
            move || {
                let mut outcomes = [None; FRAMES];
                let time =
                    timed(|| drop(decoder.decode_soft(values, &mut words, &[], &mut outcomes)));
                assert!(outcomes.iter().flatten().all(|&changed| changed > 16));
                assert!(outcomes.iter().any(Option::is_some));
                time
            }
        });
    }
    list(bench, &yardstick);
    erasures(bench, &code);
}

fn list(bench: &Bench, yardstick: &Received) {
    let rng = &mut generator();
    let code = CodeBuilder::new().field(6).lengths(63, 12).build().unwrap();
    let mut sent: Vec<u8> = (0..63).map(|_| rng.random_range(0..64)).collect();
    Codec::new(&code).encode(&mut sent).unwrap();
    let mut received = sent.clone();
    index::sample(rng, 63, 33).iter().for_each(|at| received[at] ^= rng.random_range(1..64));
    let sent = &sent;
    let received = &received;
    // With a million bytes, the figure in MB/s is words a second.
    bench.compare(
        "list: RS(63,12), 33 errors, words/s",
        1_000_000,
        ("320 x fec", yardstick.by_fec()),
        |kernel| {
            let mut decoder = Decoder::with_kernel(&code, DecoderKind::List(33), kernel).unwrap();
            move || {
                let mut word = received.clone();
                let time = timed(|| decoder.decode(&mut word, &[], &mut [None]).unwrap());
                assert!(word == *sent);
                time
            }
        },
    );
}

/// Each word has 16 erasures of its own, and 8 errors. The single words use the fastest backend.
fn erasures(bench: &Bench, code: &Code) {
    let rng = &mut generator();
    let mut received = vec![0; 1024 * 255];
    let mut erased = Vec::new();
    for word in received.chunks_mut(255) {
        let places = index::sample(rng, 255, 24).into_vec();
        places.iter().for_each(|&at| word[at] = rng.random_range(1..=255));
        erased.push(places[..16].to_vec());
    }
    let offsets = erased
        .iter()
        .zip((0..).step_by(255))
        .flat_map(|(own, start)| own.iter().map(move |at| start + at));
    let mut offsets: Vec<_> = offsets.collect();
    offsets.sort_unstable();
    let offsets = &offsets;
    let received = &received;
    let mut codec = Codec::with_kernel(code, Kernel::default());
    let one_by_one = || {
        let mut words = received.clone();
        let pairs = words.chunks_mut(255).zip(&erased);
        timed(|| pairs.for_each(|(word, erased)| assert!(codec.decode(word, erased).is_ok())))
    };
    bench.compare(
        "erasures: 16 a word, and 8 errors",
        1024 * 223,
        ("zech, singly", one_by_one),
        |kernel| {
            let mut decoder = Decoder::with_kernel(code, DecoderKind::Hard, kernel).unwrap();
            move || {
                let mut words = received.clone();
                let time =
                    timed(|| decoder.decode(&mut words, offsets, &mut [None; 1024]).unwrap());
                assert!(words.iter().all(|&symbol| symbol == 0));
                time
            }
        },
    );
}

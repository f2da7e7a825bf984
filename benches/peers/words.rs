//! Codewords end to end.

use std::time::Duration;

use fec::reed_solomon::{Decoder, Encoder};
use rand::seq::index;
use zech::code::{CodeBuilder, Codec, Kernel, Preset};

use crate::c_peers::Libfec;
use crate::pairing::{Bench, generator, random, timed};

const WORDS: usize = 1024;

fn ccsds(kernel: Kernel) -> Codec {
    Codec::with_kernel(&Preset::Ccsds.code().unwrap(), kernel)
}

/// CCSDS codewords, before and after each gets some errors.
pub struct Received {
    sent: Vec<u8>,
    received: Vec<u8>,
}

impl Received {
    pub fn new(count: usize, errors: usize) -> Self {
        let rng = &mut generator();
        let mut sent = random(count * 255, rng);
        ccsds(Kernel::default()).encode_batch(&mut sent).unwrap();
        let mut received = sent.clone();
        for word in received.chunks_mut(255) {
            index::sample(rng, 255, errors)
                .iter()
                .for_each(|at| word[at] ^= random(1, rng)[0].max(1));
        }
        Self { sent, received }
    }

    pub fn by_fec(&self) -> impl FnMut() -> Duration {
        let mut decoder = Decoder::new_ccsds();
        let mut messages = vec![0; self.sent.len() / 255 * 223];
        move || {
            let pairs = self.received.chunks(255).zip(messages.chunks_mut(223));
            let time = timed(|| {
                pairs.for_each(|(word, message)| assert!(decoder.decode(word, message).is_ok()))
            });
            assert!(
                messages
                    .chunks(223)
                    .zip(self.sent.chunks(255))
                    .all(|(message, word)| word.starts_with(message))
            );
            time
        }
    }

    /// Times a job that turns the received words into the sent ones.
    fn by_zech(
        &self,
        kernel: Kernel,
        job: impl Fn(&mut Codec, &mut [u8]),
    ) -> impl FnMut() -> Duration {
        let mut codec = ccsds(kernel);
        let mut words = self.received.clone();
        move || {
            words.copy_from_slice(&self.received);
            let time = timed(|| job(&mut codec, &mut words));
            assert!(words == self.sent);
            time
        }
    }
}

pub fn run(bench: &Bench) {
    for (shape, is_batch) in [("batch", true), ("single", false)] {
        let mut blank = Received::new(WORDS, 0);
        blank.received.chunks_mut(255).for_each(|word| word[223..].fill(0));
        let mut encoder = Encoder::new_ccsds();
        let mut words = vec![0; WORDS * 255];
        let theirs = || {
            let pairs = blank.sent.chunks(255).zip(words.chunks_mut(255));
            let time = timed(|| {
                pairs.for_each(|(from, to)| assert!(encoder.encode(&from[..223], to).is_ok()))
            });
            assert!(words == blank.sent);
            time
        };
        bench.compare(&format!("CCSDS {shape}: encode"), WORDS * 223, ("fec", theirs), |kernel| {
            blank.by_zech(kernel, |codec, words| match is_batch {
                true => codec.encode_batch(words).unwrap(),
                false => words.chunks_mut(255).for_each(|word| codec.encode(word).unwrap()),
            })
        });
        for errors in [0, 16] {
            let case = Received::new(WORDS, errors);
            bench.compare(
                &format!("CCSDS {shape}: {errors} errors"),
                WORDS * 223,
                ("fec", case.by_fec()),
                |kernel| {
                    case.by_zech(kernel, |codec, words| match is_batch {
                        true => codec.decode_batch(words, &mut [None; WORDS], drop).unwrap(),
                        false => words
                            .chunks_mut(255)
                            .for_each(|word| assert!(codec.decode(word, &[]).is_ok())),
                    })
                },
            );
        }
    }
    if let Some(libfec) = Libfec::new(4096) {
        longest(bench, &libfec);
    }
}

fn longest(bench: &Bench, libfec: &Libfec) {
    let code = CodeBuilder::new().field(16).lengths(65_535, 61_439).build().unwrap();
    let rng = &mut generator();
    let mut sent = random(2 * 65_535, rng);
    Codec::new(&code).encode(&mut sent).unwrap();
    let mut received = sent.clone();
    index::sample(rng, 65_535, 2048)
        .iter()
        .for_each(|at| received[2 * at + at % 2] ^= random(1, rng)[0].max(1));
    let sent = &sent;
    let received = &received;
    let theirs = || {
        let mut word: Vec<_> =
            received.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair).into()).collect();
        timed(|| assert_eq!(libfec.decode(&mut word), 2048))
    };
    bench.compare("RS(65535,61439): 2048 errors", 2 * 61_439, ("libfec", theirs), |kernel| {
        let mut codec = Codec::with_kernel(&code, kernel);
        move || {
            let mut word = received.clone();
            let time = timed(|| assert!(codec.decode(&mut word, &[]).is_ok()));
            assert!(word == *sent);
            time
        }
    });
}

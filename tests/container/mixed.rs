//! Random mixed damage: recovery within the promise, and never a wrong success beyond it.

use rand::RngExt;
use zech::container::{DecodeOptions, EncodeOptions, Error};

use crate::support::{Generator, KIB, MIB, generator, random};
use crate::{FRAME, assert_recovers, assert_salvage_is_honest, decode, encode, harm};

/// Set `ZECH_TEST_SEEDS` for a longer search.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ZECH_TEST_SEEDS").map_or(48, |count| count.parse().unwrap())
}

struct Case {
    rng: Generator,
    data: Vec<u8>,
    stored: Vec<u8>,
    /// Another version of the data, encoded alike.
    other: Vec<u8>,
}

impl Case {
    fn new(seed: u64, shortest: usize) -> Self {
        let mut rng = generator(seed);
        let len = rng
            .random_range(shortest..[shortest + KIB, MIB + shortest, 5 * MIB][seed as usize % 3]);
        let pattern = match rng.random_range(0..4) {
            0 => vec![0],
            1 => encode(&random(3000, seed), &EncodeOptions::new()),
            _ => random(len + 1, seed),
        };
        let data: Vec<u8> = pattern.iter().copied().cycle().take(len).collect();
        let options =
            EncodeOptions::new().burst(100 << 10).field(if seed % 8 == 7 { 16 } else { 8 });
        let mut older = data.clone();
        older.insert(rng.random_range(0..=len), 1);
        Self { stored: encode(&data, &options), other: encode(&older, &options), data, rng }
    }

    /// One event that spoils at most `2 * (len / FRAME + 2)` frames.
    fn strike(&mut self, len: usize) {
        let (bytes, rng) = (&mut self.stored, &mut self.rng);
        let place = harm::stretch(bytes, len, rng);
        match rng.random_range(0..8) {
            0 => harm::burst(bytes, len, rng),
            1 => harm::slip(bytes, rng),
            2 => drop(bytes.drain(place)),
            3 => harm::repeat(bytes, place),
            4 if 2 * place.len() <= place.end => harm::swap(bytes, place.len(), 0, place.start),
            5 if place.end <= self.other.len() => {
                bytes[place.clone()].copy_from_slice(&self.other[place]);
            }
            6 => drop(bytes.drain(..place.len())),
            _ => bytes.truncate(bytes.len() - place.len()),
        }
    }
}

#[test]
fn damage_within_the_promise_is_recovered() {
    for seed in seeds() {
        let mut case = Case::new(seed, 223 * FRAME);
        // 20 frames of the 32 in a stripe; the rest covers the noise.
        for _ in 0..2 {
            let len = case.rng.random_range(1..=3 * FRAME);
            case.strike(len);
        }
        harm::flip_bits(&mut case.stored, 2e-5, &mut case.rng);
        assert_recovers(&case.stored, &case.data, &format!("seed {seed}"));
    }
}

#[test]
fn damage_beyond_it_is_never_a_wrong_success() {
    let (mut recovered, mut given_up) = (0, 0);
    for seed in seeds() {
        let (mut case, what) = (Case::new(seed, 0), format!("seed {seed}"));
        for _ in 0..case.rng.random_range(1..5) {
            let len = case.rng.random_range(0..=case.stored.len() / 8);
            case.strike(len);
        }
        let rate = [0.0, 1e-4, 1e-3, 4e-3][case.rng.random_range(0..4)];
        harm::flip_bits(&mut case.stored, rate, &mut case.rng);
        match decode(&case.stored, &DecodeOptions::new()) {
            (decoded, Ok(_)) => {
                assert!(decoded == case.data, "{what}: wrong bytes");
                recovered += 1;
            }
            (decoded, Err(Error::Lost(report))) if report.containers() == 1 => {
                assert!(case.data.starts_with(&decoded), "{what}: wrong bytes before the loss");
                assert_salvage_is_honest(&case.stored, &case.data, &what);
                given_up += 1;
            }
            (_, Err(error)) => assert!(matches!(error, Error::Lost(_)), "{what}: {error}"),
        }
    }
    assert!(recovered > 0 && given_up > 0, "{recovered} recovered, {given_up} given up");
}

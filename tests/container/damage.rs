//! Each kind of damage that a container survives with no options given.

use std::sync::LazyLock;

use zech::container::{self, DecodeOptions, EncodeOptions};

use crate::support::{KIB, MIB, generator, random};
use crate::{FRAME, HEADER, WINDOW, WINDOW_DATA, assert_recovers, encode, harm, small_windows};

const LEN: usize = 3 * WINDOW_DATA + 100_000;

/// Random data, repetitive data and containers as data, each with its container.
static SAMPLES: LazyLock<[(Vec<u8>, Vec<u8>); 4]> = LazyLock::new(|| {
    let tiny = encode(b"inner", &EncodeOptions::new());
    let large = encode(&random(2 * WINDOW_DATA, 2), &small_windows());
    let cycled = |inner: &[u8]| inner.iter().copied().cycle().take(LEN).collect();
    [random(LEN, 1), vec![0; LEN], cycled(&tiny), cycled(&large)].map(|data| {
        let stored = encode(&data, &small_windows());
        (data, stored)
    })
});

/// Checks that the data comes back, and that `repair` gives the container as it was.
#[track_caller]
fn survives(what: &str, harm: impl Fn(&mut Vec<u8>)) {
    for (sample, (data, stored)) in SAMPLES.iter().enumerate() {
        let what = format!("{what}, sample {sample}");
        let mut damaged = stored.clone();
        harm(&mut damaged);
        let report = assert_recovers(&damaged, data, &what);
        assert_eq!(report.is_intact(), damaged == *stored, "{what}");
        let mut repaired = Vec::new();
        container::repair(&damaged[..], &mut repaired, &DecodeOptions::new()).unwrap();
        assert!(repaired == *stored, "{what}");
    }
}

#[test]
fn bit_noise() {
    survives("noise", |bytes| harm::flip_bits(bytes, 1e-3, &mut generator(1)));
}

#[test]
fn noise_that_no_header_survives() {
    let data = random(MIB, 3);
    let mut stored = encode(&data, &EncodeOptions::new().code(255, 31));
    harm::flip_bits(&mut stored, 0.035, &mut generator(2));
    assert_recovers(&stored, &data, "heavy noise");
}

#[test]
fn head_or_tail_cut_off() {
    survives("head", |bytes| drop(bytes.drain(..200 * KIB + 13)));
    survives("tail", |bytes| bytes.truncate(bytes.len() - 200 * KIB - 13));
    survives("one byte", |bytes| bytes.truncate(bytes.len() - 1));
}

#[test]
fn padding() {
    survives("padding", |bytes| *bytes = [&random(300_001, 4)[..], bytes, &[0; 70_000]].concat());
}

#[test]
fn inserted_and_dropped_bytes() {
    survives("slips", |bytes| {
        let rng = &mut generator(3);
        (0..20).for_each(|_| harm::slip(bytes, rng));
    });
    survives("long insertion", |bytes| drop(bytes.splice(MIB..MIB, random(5 * MIB + 1, 5))));
}

#[test]
fn repeated_blocks() {
    survives("unaligned", |bytes| harm::repeat(bytes, 77..MIB));
    survives("whole window", |bytes| harm::repeat(bytes, WINDOW..2 * WINDOW));
    survives("head", |bytes| harm::repeat(bytes, 0..WINDOW / 4 * 3));
    survives("tail", |bytes| harm::repeat(bytes, 2 * WINDOW..SAMPLES[0].1.len()));
}

#[test]
fn swapped_blocks() {
    survives("near", |bytes| harm::swap(bytes, 300 * KIB, 1000, 600 * KIB));
    survives("ends", |bytes| harm::swap(bytes, 200 * KIB, 0, SAMPLES[0].1.len() - 200 * KIB));
    survives("windows", |bytes| harm::swap(bytes, WINDOW, 0, WINDOW));
}

#[test]
fn blocks_of_another_container_or_an_older_version() {
    let mut older = SAMPLES[0].0.clone();
    older[WINDOW_DATA..].iter_mut().step_by(1000).for_each(|byte| *byte ^= 1);
    for other in [random(LEN, 6), older].map(|data| encode(&data, &small_windows())) {
        survives("foreign", |bytes| {
            for start in [0, WINDOW + 12_345, bytes.len() - 200 * KIB] {
                bytes[start..][..200 * KIB].copy_from_slice(&other[start..][..200 * KIB]);
            }
        });
    }
    let whole = encode(&random(20_000, 7), &EncodeOptions::new());
    for start in [0, 5000, MIB, SAMPLES[0].1.len() - whole.len()] {
        survives("a whole container", |bytes| {
            bytes[start..][..whole.len()].copy_from_slice(&whole)
        });
    }
}

#[test]
fn the_same_bytes_wrong_in_every_page() {
    let columns =
        [(4096, 0, 4), (4096, 4, 1), (4096, 12, 8), (4096, 44, 4), (512, 5, 1), (64, 34, 1)];
    for (period, offset, width) in columns {
        survives(&format!("{width} at {offset} of {period}"), |bytes| {
            for page in bytes.chunks_exact_mut(period) {
                page[offset..offset + width].iter_mut().for_each(|byte| *byte ^= 0x55);
            }
        });
    }
}

#[test]
fn blank_sectors_in_more_frames_than_there_is_parity() {
    for blank in [0, 0xff] {
        survives("blank sectors", |bytes| {
            bytes.chunks_exact_mut(512).step_by(17).for_each(|sector| sector.fill(blank));
        });
    }
}

#[test]
fn a_burst_slips_and_noise_at_once() {
    survives("everything", |bytes| {
        let rng = &mut generator(4);
        harm::burst(bytes, 100 * KIB, rng);
        (0..4).for_each(|_| harm::slip(bytes, rng));
        harm::flip_bits(bytes, 1e-4, rng);
    });
}

#[test]
fn ruined_rows_with_sound_headers_under_noise() {
    survives("habitual rows", |bytes| {
        for frame in 10..36 {
            bytes[frame * FRAME + HEADER..][..FRAME - HEADER]
                .copy_from_slice(&random(FRAME - HEADER, frame as u64));
        }
        harm::flip_bits(bytes, 3e-4, &mut generator(5));
    });
}

#[test]
fn checksums_that_lie() {
    survives("forged data", |bytes| harm::forge(bytes, 3, |frame| frame[1000] ^= 1));
}

#[test]
fn verify_checks_the_parity_and_reports_the_worst_margin() {
    let verify = |bytes: &[u8]| container::verify(bytes, &DecodeOptions::new()).unwrap();
    let stored = &SAMPLES[0].1;
    assert!(verify(stored).is_intact());
    assert_eq!(verify(stored).margin().unwrap().spare(), 32);

    let mut damaged = stored.clone();
    harm::forge(&mut damaged, 500, |frame| frame[1000] ^= 1);
    assert!(!verify(&damaged).is_intact());
    damaged[WINDOW..][..20 * FRAME].fill(0);
    let margin = verify(&damaged).margin().unwrap();
    assert_eq!((margin.spare(), margin.parity(), margin.offset()), (22, 32, WINDOW_DATA as u64));
}

#[test]
fn the_long_code_survives_what_the_short_one_does_not() {
    let data = random(4 * MIB, 8);
    let outcomes = [8, 16].map(|degree| {
        let mut stored = encode(&data, &EncodeOptions::new().field(degree));
        harm::flip_bits(&mut stored, 2e-4, &mut generator(6));
        stored.chunks_exact_mut(FRAME).step_by(10).for_each(|frame| frame.fill(0));
        let (decoded, result) = crate::decode(&stored, &DecodeOptions::new());
        result.is_ok() && decoded == data
    });
    assert_eq!(outcomes, [false, true]);
}

#[test]
fn a_repeat_longer_than_the_lookahead() {
    let data = random(80 * MIB, 9);
    let stored = encode(&data, &EncodeOptions::new().burst(MIB as u64));
    for (end, again) in [(65, 15), (90, 25)] {
        let repeated = [&stored[..end * MIB], &stored[again * MIB + 1..]].concat();
        assert_recovers(&repeated, &data, &format!("from {again} to {end} MiB"));
    }
}

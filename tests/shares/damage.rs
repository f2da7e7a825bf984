//! Damage in many shares at once.

use std::io::Cursor;

use rand::RngExt;
use zech::code::{Code, Codec};
use zech::shares::State::{Damaged, Intact};
use zech::shares::{self, JoinOptions};

use crate::support::{FailingDisk, Generator, KIB, MIB, generator, random};
use crate::{FRAME, HEADER, WINDOW, WINDOW_DATA};
use crate::{assert_joins, assert_lost, open, rebuild, split, states};

fn flip_bits(share: &mut [u8], one_in: usize, rng: &mut Generator) {
    for _ in 0..8 * share.len() / one_in {
        share[rng.random_range(0..share.len())] ^= 1 << rng.random_range(0..8);
    }
}

fn slip(share: &mut Vec<u8>, rng: &mut Generator) {
    let len = [1, 7, 512, 4096, 4097][rng.random_range(0..5)];
    let at = rng.random_range(0..share.len() - len);
    if rng.random() {
        share.drain(at..at + len);
    } else {
        share.splice(at..at, random(len, 9));
    }
}

/// Set `ZECH_TEST_SEEDS` for a longer search.
#[test]
fn a_lost_share_with_noise_and_slips_in_all_the_others() {
    for seed in 0..std::env::var("ZECH_TEST_SEEDS").map_or(4, |count| count.parse().unwrap()) {
        let rng = &mut generator(seed);
        let (k, m) = [(4, 2), (3, 2), (10, 4), (24, 9)][seed as usize % 4];
        let data = random(k * 400 * KIB, seed);
        let sent = split(&data, k, m);
        let mut stored = sent.clone();
        let lost = rng.random_range(0..k + m);
        stored.remove(lost);
        for share in &mut stored {
            flip_bits(share, 5000, rng);
            slip(share, rng);
        }
        let (rebuilt, report) = rebuild(&stored);
        assert!(rebuilt == sent, "seed {seed}");
        assert_eq!((report.missing(), report.missing_or_damaged().len()), (vec![lost], k + m));
    }
}

#[test]
fn every_change_to_a_share_is_noticed() {
    let data = random(2 * WINDOW_DATA, 1);
    let sent = split(&data, 1, 7);
    let changes: [fn(&mut Vec<u8>); 10] = [
        |share| share[0] ^= 1,
        |share| share[FRAME + HEADER - 1] ^= 1,
        |share| share[WINDOW - 1] ^= 1,
        |share| share.push(0),
        |share| share.insert(0, 0),
        |share| share.truncate(share.len() - 1),
        |share| share.truncate(WINDOW),
        |share| share[..2 * FRAME].rotate_left(FRAME),
        |share| share.copy_within(WINDOW..WINDOW + 9 * FRAME, 3 * FRAME),
        |share| share.extend(share.clone()),
    ];
    for (number, change) in changes.into_iter().enumerate() {
        let mut stored = [sent[0].clone(), sent[4].clone()];
        change(&mut stored[0]);
        assert_eq!(assert_joins(&stored, &data), [Damaged, Intact], "change {number}");
        let alone = stored.map(|share| shares::verify(Cursor::new(share), &JoinOptions::new()));
        assert_eq!(alone.map(|share| share.unwrap().is_intact()), [Some(false), Some(true)]);
    }
}

#[test]
fn two_damaged_copies_of_one_share_make_a_whole() {
    let data = random(MIB, 2);
    let sent = split(&data, 2, 1);
    let mut stored = [sent[0].clone(), sent[0].clone(), sent[2].clone()];
    stored[0][..200 * KIB].fill(0);
    stored[1].truncate(300 * KIB);
    assert_eq!(assert_joins(&stored, &data), [Damaged, Damaged, Intact]);
    assert_lost(&stored[1..], &data);
}

#[test]
fn a_share_that_lies_with_right_checksums_is_found() {
    let data = random(MIB, 3);
    let mut codec = Codec::new(&Code::new(56, 48).unwrap());
    for liar in [1, 4] {
        let mut stored = split(&data, 3, 2);
        for frame in stored[liar].chunks_mut(FRAME) {
            frame[999] ^= 1;
            let crc = crc32fast::hash(&[&frame[HEADER..], &frame[..44]].concat());
            frame[44..48].copy_from_slice(&crc.to_le_bytes());
            codec.encode(&mut frame[..HEADER]).unwrap();
        }
        assert_joins(&stored, &data);
        let expected = Vec::from_iter((0..5).map(|i| if i == liar { Damaged } else { Intact }));
        assert_eq!(states(&open(&stored).unwrap().verify().unwrap()), expected);
    }
}

#[cfg(unix)]
#[test]
fn read_errors_in_every_share_and_a_disk_that_dies() {
    const EIO: i32 = 5;
    const ENODEV: i32 = 19;
    let data = random(2 * MIB, 4);
    let disks = split(&data, 4, 2).into_iter().enumerate().map(|(index, share)| {
        let starts = (index as u64 * 1536..share.len() as u64).step_by(29 * 512);
        let bad = starts.map(|start| start..start + 512).collect();
        FailingDisk { image: Cursor::new(share), bad, error: if index == 2 { ENODEV } else { EIO } }
    });
    let mut joined = Vec::new();
    let report = shares::join(disks, &mut joined, &JoinOptions::new()).unwrap();
    assert!(joined == data);
    assert_eq!(report.missing_or_damaged().len(), 6);
    assert_eq!(report.inputs()[2].error().unwrap().raw_os_error(), Some(ENODEV));
}

//! Input that no writer made.

use zech::container::{DecodeOptions, Error};

use crate::support::{MIB, random};
use crate::{FRAME, WINDOW_DATA, assert_recovers, decode, encode, harm, lost, small_windows};

const MARKER: [u8; 4] = [0x8e, 0x5a, 0x63, 0xd1];

fn sample() -> (Vec<u8>, Vec<u8>) {
    let data = random(2 * WINDOW_DATA, 1);
    let stored = encode(&data, &small_windows());
    (data, stored)
}

/// The first frame of a container, with some header bytes replaced and sealed again.
fn frame_with(stored: &[u8], offset: usize, bytes: &[u8]) -> Vec<u8> {
    let mut frame = stored[..FRAME].to_vec();
    harm::forge(&mut frame, 0, |frame| frame[offset..][..bytes.len()].copy_from_slice(bytes));
    frame
}

#[test]
fn junk_is_not_a_container() {
    for junk in [vec![], vec![0; MIB], random(MIB, 2), MARKER.repeat(MIB), MARKER.to_vec()] {
        assert!(matches!(decode(&junk, &DecodeOptions::new()).1, Err(Error::NotAContainer)));
    }
}

#[test]
fn absurd_sizes_are_refused() {
    let (_, stored) = sample();
    let claims: [(usize, &[u8]); 9] = [
        (5, &[9]),
        (6, &[40]),
        (6, &[7]),
        (7, &[0, 0]),
        (9, &[0xff, 0xff]),
        (11, &[0xff; 3]),
        (18, &[0xff; 3]),
        (18, &[0; 3]),
        (33, &[0xff; 3]),
    ];
    for (offset, bytes) in claims {
        let result = decode(&frame_with(&stored, offset, bytes), &DecodeOptions::new()).1;
        assert!(
            matches!(result, Err(Error::ImpossibleHeader)),
            "{bytes:?} at {offset}: {result:?}"
        );
    }
}

#[test]
fn a_newer_version_is_named_but_a_damaged_version_is_repaired() {
    let (data, mut stored) = sample();
    let newer = frame_with(&stored, 4, &[2]).repeat(3);
    for input in [newer.clone(), [&stored[..], &newer].concat(), [&newer[..], &stored].concat()] {
        assert!(matches!(decode(&input, &DecodeOptions::new()).1, Err(Error::NewerVersion(2))));
    }
    stored.chunks_mut(FRAME).for_each(|frame| frame[4] = 2);
    stored[5 * FRAME..][..newer.len()].copy_from_slice(&newer);
    assert_recovers(&stored, &data, "version");
}

#[test]
fn one_frame_that_claims_a_huge_position_does_not_fill_the_disk() {
    let (data, stored) = sample();
    let far = frame_with(&stored, 14, &1_000_000_000u32.to_le_bytes());
    let (salvaged, result) = decode(&far, &DecodeOptions::new().salvage(true));
    assert!(lost(result).lost()[0].is_open_ended());
    assert!(salvaged.len() <= WINDOW_DATA);

    let mut inside = stored.clone();
    inside[7 * FRAME..][..FRAME].copy_from_slice(&far);
    assert_recovers(&inside, &data, "a far frame inside");
}

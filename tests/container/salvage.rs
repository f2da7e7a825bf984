//! What is kept, and what is listed, when data is lost.

use std::ops::Range;

use zech::container::Report;

use crate::support::{MIB, generator, random};
use crate::{
    FRAME, ROW, WINDOW, WINDOW_DATA, assert_salvage_is_honest, encode, harm, small_windows,
};

fn salvage(harm: impl FnOnce(&mut Vec<u8>)) -> Report {
    let data = random(4 * WINDOW_DATA + 1234, 1);
    let mut stored = encode(&data, &small_windows());
    harm(&mut stored);
    assert_salvage_is_honest(&stored, &data, "salvage")
}

fn ranges(report: &Report) -> Vec<(usize, usize, bool)> {
    let ranges = report.lost().iter();
    ranges.map(|r| (r.offset() as usize, r.length() as usize, r.is_open_ended())).collect()
}

#[test]
fn intact_frames_of_a_lost_window_are_kept() {
    let report = salvage(|bytes| bytes[WINDOW + 10 * FRAME..][..100 * FRAME].fill(0));
    assert_eq!(ranges(&report), [(WINDOW_DATA + 10 * ROW, 100 * ROW, false)]);
}

#[test]
fn a_stripe_that_can_be_solved_is_vouched_for_beside_one_that_cannot() {
    let report = salvage(|bytes| bytes[..65 * FRAME].fill(0));
    assert_eq!(ranges(&report), (0..33).map(|i| (2 * i * ROW, ROW, false)).collect::<Vec<_>>());
}

#[test]
fn dropped_windows_keep_their_place() {
    let report = salvage(|bytes| drop(bytes.drain(WINDOW..3 * WINDOW)));
    assert_eq!(ranges(&report), [(WINDOW_DATA, 2 * WINDOW_DATA, false)]);
    let report = salvage(|bytes| drop(bytes.drain(..WINDOW)));
    assert_eq!(ranges(&report), [(0, WINDOW_DATA, false)]);
}

#[test]
fn a_lost_end_is_open_ended() {
    let report = salvage(|bytes| bytes.truncate(2 * WINDOW));
    assert_eq!(ranges(&report), [(2 * WINDOW_DATA, 0, true)]);
}

#[test]
fn noise_beyond_repair_costs_its_window_at_most() {
    let report = salvage(|bytes| harm::flip_bits(&mut bytes[..MIB], 0.02, &mut generator(1)));
    let [(0, len, false)] = ranges(&report)[..] else { panic!("{report:?}") };
    assert_eq!(len, MIB / FRAME * ROW);
}

/// As `salvage`, after these frames were overwritten with those of an older version, which differs
/// all through from the second window on.
fn salvage_with_old_frames(frames: Range<usize>, harm: impl FnOnce(&mut Vec<u8>)) -> Report {
    let mut old = random(4 * WINDOW_DATA + 1234, 1);
    old[WINDOW_DATA..].iter_mut().for_each(|byte| *byte ^= 1);
    let old = encode(&old, &small_windows());
    let place = frames.start * FRAME..frames.end * FRAME;
    salvage(|bytes| {
        bytes[place.clone()].copy_from_slice(&old[place]);
        harm(bytes);
    })
}

#[test]
fn frames_that_the_next_window_disowns_are_not_vouched_for() {
    let report = salvage_with_old_frames(510..810, |bytes| bytes[810 * FRAME..2 * WINDOW].fill(0));
    assert_eq!(ranges(&report), [(WINDOW_DATA, WINDOW_DATA, false)]);

    let report = salvage_with_old_frames(510..1320, |bytes| {
        bytes[810 * FRAME..2 * WINDOW].fill(0);
        bytes[1320 * FRAME..3 * WINDOW].fill(0);
    });
    assert_eq!(ranges(&report), [(WINDOW_DATA, 2 * WINDOW_DATA, false)]);

    let report = salvage_with_old_frames(510..1020, |_| {});
    assert_eq!(report.lost()[0].offset() as usize, WINDOW_DATA);
}

#[test]
fn a_last_window_of_an_older_version_is_not_vouched_for() {
    // Its trailer is there, and names another window before it.
    salvage_with_old_frames(1630..2040, |bytes| bytes[3 * WINDOW..1630 * FRAME].fill(0));
    // It has no trailer, and the frames of the newer version are fewer.
    salvage_with_old_frames(1530..1900, |_| {});
}

#[test]
fn a_few_old_frames_do_not_cost_the_rest_of_a_lost_window() {
    let report = salvage_with_old_frames(520..620, |_| {});
    assert_eq!(ranges(&report), [(WINDOW_DATA + 10 * ROW, 100 * ROW, false)]);
}

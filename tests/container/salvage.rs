//! What is kept, and what is listed, when data is lost.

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

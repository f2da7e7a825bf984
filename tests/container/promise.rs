//! The burst that `Info` states, at its edge.

use std::io::Cursor;

use zech::container::{self, DecodeOptions, EncodeOptions, Info};

use crate::support::{KIB, MIB, random};
use crate::{FRAME, WINDOW, WINDOW_DATA, assert_recovers, decode, encode, lost, small_windows};

fn inspect(stored: &[u8]) -> Info {
    let infos = container::inspect(Cursor::new(stored), &DecodeOptions::new()).unwrap();
    assert_eq!(infos.len(), 1);
    infos[0]
}

fn assert_keeps_its_promise(data: &[u8], options: &EncodeOptions) -> Info {
    let stored = encode(data, options);
    let info = inspect(&stored);
    assert_eq!(info.data_len(), Some(data.len() as u64));
    assert_eq!(info.container_len(), Some(stored.len() as u64));
    let (burst, window) = (info.burst() as usize, info.window_len() as usize);
    let junk = random(burst, 9);
    let last = stored.len() - burst;
    let starts = [0, 1, info.frame_len() - 1, window - burst - 1, window - burst / 2, window + 49];
    for start in starts.into_iter().filter(|&start| start < last - 1).chain([last - 1, last]) {
        let (head, tail) = (&stored[..start], &stored[start + burst..]);
        let what = format!("{burst} bytes at {start} of {}", stored.len());
        assert_recovers(&[head, &junk, tail].concat(), data, &what);
        assert_recovers(&[head, tail].concat(), data, &format!("{what}, dropped"));
    }
    info
}

#[test]
fn files_just_under_and_over_one_and_two_windows() {
    let data = random(3 * WINDOW_DATA, 1);
    for windows in [1, 2] {
        for len in [windows * WINDOW_DATA - 1, windows * WINDOW_DATA + 1] {
            let info = assert_keeps_its_promise(&data[..len], &small_windows());
            assert!(info.burst() >= 200 << 10);
        }
    }
    assert_keeps_its_promise(&data[..3 * WINDOW_DATA - 1], &small_windows());
}

#[test]
fn other_codes_and_the_long_field() {
    let data = random(5 * MIB / 2, 2);
    let options = EncodeOptions::new().burst(30 << 10);
    for options in [options.clone().redundancy(0.05), options.clone().code(6, 4), options.field(16)]
    {
        assert!(assert_keeps_its_promise(&data, &options).burst() >= 30 << 10);
    }
}

#[test]
fn a_file_shorter_than_a_window_survives_eight_percent() {
    let data = random(MIB, 3);
    for len in [0, 1, 1000, 17_000, 30_000, 100_000, 500_000, 902_663, 902_664, MIB] {
        for degree in [8, 16] {
            let info = assert_keeps_its_promise(&data[..len], &EncodeOptions::new().field(degree));
            assert!(100 * info.burst() >= 8 * info.container_len().unwrap(), "{len} bytes");
        }
    }
}

#[test]
fn two_bytes_more_than_the_promise_can_be_too_much() {
    let data = random(2 * WINDOW_DATA, 4);
    let mut stored = encode(&data, &small_windows());
    let burst = inspect(&stored).burst() as usize;
    assert_eq!(burst, 63 * FRAME);
    stored.drain(FRAME - 1..FRAME + burst + 100);
    lost(decode(&stored, &DecodeOptions::new()).1);
}

#[test]
fn a_long_container_is_described_from_its_ends() {
    let mut stored = encode(&random(6 * WINDOW_DATA + KIB, 5), &small_windows());
    let whole = inspect(&stored);
    assert_eq!((whole.windows(), whole.window_len()), (Some(6), WINDOW as u64));
    stored.truncate(4 * WINDOW);
    assert_eq!((inspect(&stored).windows(), inspect(&stored).burst()), (None, whole.burst()));
}

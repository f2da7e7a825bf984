//! The container, through the library.

#[path = "../support/mod.rs"]
mod support;

mod adapters;
mod damage;
mod file_repair;
mod harm;
mod hostile;
mod joins;
mod mixed;
mod promise;
mod reader;
mod released;
mod salvage;
mod unreadable;

use zech::container::{self, DecodeOptions, EncodeOptions, Error, Report};

const FRAME: usize = 4096;
const HEADER: usize = 48;
const ROW: usize = FRAME - HEADER;

/// Data and container bytes in a regular window under [`small_windows`].
const WINDOW_DATA: usize = 446 * ROW - 41;
const WINDOW: usize = 510 * FRAME;

/// Windows of two stripes, with 64 parity frames.
fn small_windows() -> EncodeOptions {
    EncodeOptions::new().burst(200 << 10)
}

fn encode(data: &[u8], options: &EncodeOptions) -> Vec<u8> {
    let mut stored = Vec::new();
    container::encode(data, &mut stored, options).unwrap();
    stored
}

fn decode(stored: &[u8], options: &DecodeOptions) -> (Vec<u8>, Result<Report, Error>) {
    let mut data = Vec::new();
    let result = container::decode(stored, &mut data, options);
    (data, result)
}

#[track_caller]
fn assert_recovers(stored: &[u8], data: &[u8], what: &str) -> Report {
    let (decoded, result) = decode(stored, &DecodeOptions::new());
    let report = result.unwrap_or_else(|error| panic!("{what}: {error}"));
    assert!(decoded == data, "{what}: wrong bytes");
    report
}

#[track_caller]
fn lost(result: Result<Report, Error>) -> Report {
    match result {
        Err(Error::Lost(report)) => *report,
        other => panic!("no loss reported: {other:?}"),
    }
}

/// Salvages a damaged container, and checks every byte outside the ranges listed as lost.
#[track_caller]
fn assert_salvage_is_honest(stored: &[u8], data: &[u8], what: &str) -> Report {
    let (mut salvaged, result) = decode(stored, &DecodeOptions::new().salvage(true));
    let report = lost(result);
    assert_eq!(report.data_len(), salvaged.len() as u64, "{what}");
    if report.lost().iter().any(|range| range.is_open_ended()) {
        salvaged.truncate(data.len());
    } else {
        assert_eq!(salvaged.len(), data.len(), "{what}");
    }
    for range in report.lost() {
        let [start, end] = [range.offset(), range.offset() + range.length()]
            .map(|offset| (offset as usize).min(salvaged.len()));
        salvaged[start..end].copy_from_slice(&data[start..end]);
    }
    assert!(data.starts_with(&salvaged), "{what}: wrong bytes were vouched for");
    report
}

//! Shares, through the library and through the real binary.

#[path = "../support/mod.rs"]
mod support;

#[cfg(feature = "cli")]
mod commands;
mod damage;
#[cfg(all(feature = "cli", unix, debug_assertions))]
mod faults;
mod sets;
mod stored;
mod zfec;

use std::io::Cursor;

use zech::shares::{self, Error, JoinOptions, Joiner, Report, SplitOptions, State};

const FRAME: usize = 4096;
const HEADER: usize = 56;

/// The bytes of data, with its name, in a regular window of 1+7 shares, and those of each share.
const WINDOW_DATA: usize = 248 * (FRAME - HEADER);
const WINDOW: usize = 248 * FRAME;

fn split(data: &[u8], k: usize, m: usize) -> Vec<Vec<u8>> {
    let mut stored = vec![Vec::new(); k + m];
    let len = shares::split(data, &mut stored, &SplitOptions::new(k, m)).unwrap();
    assert_eq!(len, data.len() as u64);
    stored
}

fn open(stored: &[impl AsRef<[u8]> + Sync]) -> Result<Joiner<'_>, Error> {
    Joiner::open(stored.iter().map(Cursor::new), &JoinOptions::new())
}

fn join(stored: &[impl AsRef<[u8]> + Sync]) -> (Vec<u8>, Result<Report, Error>) {
    let mut data = Vec::new();
    let result = open(stored).and_then(|joiner| joiner.join(&mut data));
    (data, result)
}

/// Returns the state of each input.
#[track_caller]
fn assert_joins(stored: &[impl AsRef<[u8]> + Sync], data: &[u8]) -> Vec<State> {
    let (joined, result) = join(stored);
    let report = result.unwrap();
    assert!(joined == data && report.data_len() == data.len() as u64, "wrong bytes");
    states(&report)
}

/// The data must be refused, and what was written before that must be right.
#[track_caller]
fn assert_lost(stored: &[impl AsRef<[u8]> + Sync], data: &[u8]) -> Report {
    let (joined, result) = join(stored);
    let Err(Error::Lost(report)) = result else { panic!("no loss reported: {result:?}") };
    assert!(data.starts_with(&joined) && report.data_len() == joined.len() as u64);
    *report
}

fn states(report: &Report) -> Vec<State> {
    report.inputs().iter().map(|input| input.state()).collect()
}

/// All the shares of the set, written again.
fn rebuild(stored: &[impl AsRef<[u8]> + Sync]) -> (Vec<Vec<u8>>, Report) {
    let joiner = open(stored).unwrap();
    let mut outputs = Vec::from_iter((0..joiner.info().shares()).map(|index| (index, Vec::new())));
    let report = joiner.rebuild(&mut outputs).unwrap();
    (outputs.into_iter().map(|(_, share)| share).collect(), report)
}

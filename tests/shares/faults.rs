//! Each command that writes, with each call of the file layer failing in turn.

use zech::shares::{self, SplitOptions};

use crate::commands::{ALL, NAMES};
use crate::support::faults::sweep;
use crate::support::{Lab, random};

fn shares_of(data: &[u8]) -> [Vec<u8>; 3] {
    let mut stored = [const { Vec::new() }; 3];
    shares::split(data, &mut stored, &SplitOptions::new(2, 1).name("f")).unwrap();
    stored
}

fn with_files<'a>(files: impl IntoIterator<Item = (&'a str, &'a Vec<u8>)>) -> Lab {
    let lab = Lab::new();
    files.into_iter().for_each(|(name, bytes)| lab.write(name, bytes));
    lab
}

fn has_all(lab: &Lab, stored: &[Vec<u8>; 3]) -> bool {
    NAMES
        .iter()
        .zip(stored)
        .all(|(name, share)| lab.path(name).exists() && lab.read(name) == *share)
}

fn is_somewhere(lab: &Lab, bytes: &[u8]) -> bool {
    lab.names().iter().any(|name| lab.read(name) == bytes)
}

#[test]
fn split_completes_when_it_is_run_again() {
    let data = random(3000, 1);
    let stored = shares_of(&data);
    let line = "split f --data 2 --parity 1";
    sweep(
        line,
        || with_files([("f", &data)]),
        |lab, run| {
            if run.code != 0 && !has_all(lab, &stored) {
                lab.run(line, 0);
            }
            assert!(has_all(lab, &stored), "{}", run.fault);
        },
    );
}

#[test]
fn split_over_older_shares_leaves_one_whole_set() {
    let data = random(3000, 2);
    let new = shares_of(&data);
    let old = shares_of(b"the only copy");
    sweep(
        "split f --data 2 --parity 1 --force",
        || with_files(NAMES.into_iter().zip(&old).chain([("f", &data)])),
        |lab, run| {
            let has_old = old.iter().all(|share| is_somewhere(lab, share));
            assert!(has_all(lab, &new) || (run.code != 0 && has_old), "{}", run.fault);
        },
    );
}

#[test]
fn join_writes_all_or_nothing() {
    let data = random(3000, 3);
    let stored = shares_of(&data);
    sweep(
        &format!("join {ALL}"),
        || with_files(NAMES.into_iter().zip(&stored)),
        |lab, run| {
            if run.code != 0 && !lab.path("f").exists() {
                lab.run(&format!("join {ALL}"), 0);
            }
            assert!(lab.read("f") == data && has_all(lab, &stored), "{}", run.fault);
        },
    );
}

#[test]
fn rebuild_keeps_every_byte_and_completes() {
    let stored = shares_of(&random(3000, 4));
    let mut damaged = stored.clone();
    damaged[0][100] ^= 1;
    let line = &format!("join {ALL} --rebuild .");
    sweep(
        line,
        || with_files(NAMES.into_iter().zip(&damaged)),
        |lab, run| {
            assert!(damaged.iter().all(|share| is_somewhere(lab, share)), "{}", run.fault);
            if run.code != 0 {
                lab.run(line, 0);
            }
            assert!(has_all(lab, &stored), "{}", run.fault);
        },
    );
}

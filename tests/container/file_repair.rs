//! Repairing a file where it lies, through the library.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;
use zech::Cancel;
use zech::container::{self, DecodeOptions, EncodeOptions, Error, RepairOptions};

use crate::encode;
use crate::support::random;

/// A folder, the path of its only file, and the container that lacks its first byte there.
fn damaged_file() -> (TempDir, PathBuf, Vec<u8>) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("c");
    let stored = encode(&random(30_000, 1), &EncodeOptions::new());
    fs::write(&path, &stored[1..]).unwrap();
    (folder, path, stored)
}

#[test]
fn a_repair_is_recorded_and_can_be_taken_back() {
    let (folder, path, stored) = damaged_file();
    let repaired = container::repair_file(&path, &RepairOptions::new()).unwrap();
    assert!(fs::read(&path).unwrap() == stored);
    let record = repaired.recorded().unwrap().record().clone();
    assert_eq!(container::undo_records(&path).unwrap(), [record]);
    assert!(container::undo_repair(&path).unwrap().unwrap().is_complete());
    assert!(fs::read(&path).unwrap() == stored[1..]);
    let refused = container::repair_file(folder.path(), &RepairOptions::new());
    assert!(matches!(refused, Err(Error::NotAFile)));
}

#[test]
fn a_cancelled_repair_changes_nothing() {
    let (folder, path, stored) = damaged_file();
    let cancel = Cancel::new();
    let decoding = DecodeOptions::new().cancel(cancel.clone());
    let options = RepairOptions::new().decoding(decoding).progress(move |_, _| cancel.cancel());
    assert!(matches!(container::repair_file(&path, &options), Err(Error::Cancelled)));
    assert!(fs::read(&path).unwrap() == stored[1..]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_file_that_is_written_to_meanwhile_is_left_alone() {
    let (_folder, path, stored) = damaged_file();
    let file = fs::File::options().append(true).open(&path).unwrap();
    let is_written = AtomicBool::new(false);
    let options = RepairOptions::new().progress(move |_, _| {
        if !is_written.swap(true, Ordering::Relaxed) {
            (&file).write_all(b"more").unwrap();
        }
    });
    assert!(matches!(container::repair_file(&path, &options), Err(Error::Changed)));
    assert!(fs::read(&path).unwrap() == [&stored[1..], b"more"].concat());
}

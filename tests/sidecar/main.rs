//! Sidecars, on the real binary and real folders.
#![cfg(all(feature = "cli", unix))]

#[path = "../support/mod.rs"]
mod support;

mod damage;
mod disks;
mod everyday;
mod faults;
mod folders;
mod harmless;
mod model;
mod par2;
mod specification;
mod stored;
mod targets;
mod undo;
mod updates;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde_json::Value;
use support::{KIB, Lab, MIB, random};

fn long_ago() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::new(1_500_000_000, 123_456_789)
}

fn backdate(path: &Path) {
    File::open(path).unwrap().set_modified(long_ago()).unwrap();
}

/// Gives a file a time that shows an edit.
fn touch(lab: &Lab, name: &str, seconds: u64) {
    let time = long_ago() + Duration::from_secs(seconds);
    File::open(lab.path(name)).unwrap().set_modified(time).unwrap();
}

fn chmod(path: &Path, mode: u32) {
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
}

/// Writes a file with the time that all test files have. To an existing file, this is rot.
fn put(lab: &Lab, name: &str, bytes: impl AsRef<[u8]>) {
    lab.write(name, bytes);
    backdate(&lab.path(name));
}

fn rot(lab: &Lab, name: &str, harm: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = lab.read(name);
    harm(&mut bytes);
    put(lab, name, bytes);
}

/// A folder with the file `f` and its sidecar.
fn protected(data: &[u8], options: &str) -> Lab {
    let lab = Lab::new();
    put(&lab, "f", data);
    lab.run(&format!("protect f {options}"), 0);
    lab
}

/// A folder with the protected folder `album`.
fn album() -> Lab {
    let lab = Lab::new();
    let files = [("film", 2 * MIB), ("a/b/c", 30 * KIB), ("a/d", 17), ("x", 5000), ("empty", 0)];
    for (seed, (name, len)) in (0..).zip(files) {
        put(&lab, &format!("album/{name}"), random(len, seed));
    }
    fs::create_dir(lab.path("album/hollow")).unwrap();
    lab.run("protect album", 0);
    lab
}

/// The mode of everything in a tree, and each file's time and content.
type Snapshot = BTreeMap<PathBuf, (u32, Option<(SystemTime, Vec<u8>)>)>;

fn snapshot(top: &Path) -> Snapshot {
    let describe = |path: PathBuf| {
        let metadata = path.symlink_metadata().unwrap();
        let file =
            metadata.is_file().then(|| (metadata.modified().unwrap(), fs::read(&path).unwrap()));
        (path.strip_prefix(top).unwrap().into(), (metadata.permissions().mode(), file))
    };
    snapshot_paths(top).into_iter().map(describe).collect()
}

/// The top, and all below it that can be listed, in order.
fn snapshot_paths(top: &Path) -> Vec<PathBuf> {
    let mut all = Vec::new();
    let mut waiting = vec![top.to_owned()];
    while let Some(path) = waiting.pop() {
        if path.symlink_metadata().unwrap().is_dir() {
            waiting
                .extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
        }
        all.push(path);
    }
    all.sort();
    all
}

/// The files of a report that are not intact, as `path state`.
fn changes(report: &Value) -> Vec<String> {
    let files = report["files"].as_array().unwrap().iter().filter(|file| file["state"] != "intact");
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    files.map(|file| format!("{} {}", text(&file["path"]), text(&file["state"]))).collect()
}

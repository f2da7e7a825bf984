//! Runs a command again and again, failing each call of the file layer in turn.
//!
//! Only a debug build of `zech` obeys `ZECH_FAULT` and `ZECH_TRACE`; see `src/files/faults.rs`.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::Lab;

/// A call fails once; it and all later ones fail; the disk fills up; the process stops dead.
const FAULTS: [&str; 4] = ["once", "always", "full", "kill"];

/// How a run under a fault ended.
pub struct Faulted {
    /// Such as `kill:17`, for messages.
    pub fault: String,
    /// 137 after a kill.
    pub code: i32,
    pub stderr: String,
}

/// Runs `line` on one thread under each fault at each call, in a folder fresh from `prepare`, and
/// lets `judge` look at the result. No run may panic, and one that exits with 0 must have synced
/// all that it changed.
///
/// A fault that is the same as at the call before is skipped: for good in a run of reads, or a full
/// disk where nothing needs space. Amid a long run of reads of one file, only a sample fails once,
/// unless `ZECH_TEST_SEEDS` is set.
pub fn sweep(line: &str, prepare: impl Fn() -> Lab + Sync, judge: impl Fn(&Lab, &Faulted) + Sync) {
    sweep_sample(1, line, prepare, judge);
}

/// As [`sweep`], but of each fault's calls it takes one in `step`, unless `ZECH_TEST_SEEDS` is set.
pub fn sweep_sample(
    step: usize,
    line: &str,
    prepare: impl Fn() -> Lab + Sync,
    judge: impl Fn(&Lab, &Faulted) + Sync,
) {
    let calls = run(&prepare(), line, "none:0").1;
    assert!(calls.len() > 3, "`{line}` makes hardly any calls");
    let is_thorough = std::env::var_os("ZECH_TEST_SEEDS").is_some();
    let is_amid_reads = |number: usize| {
        let around = calls.get(number.wrapping_sub(1)..=number + 1);
        around.is_some_and(|around| {
            around.iter().all(|call| *call == calls[number] && call.0 == "Read")
        })
    };
    let is_of_note = |fault: &str, number: usize| {
        let changes = |number: usize| !matches!(&*calls[number].0, "Read" | "Open" | "Examine");
        match fault {
            "full" => matches!(&*calls[number].0, "Write" | "Create"),
            "kill" => number > 0 && changes(number - 1),
            "always" => number == 0 || calls[number].0 != calls[number - 1].0 || changes(number),
            _ => is_thorough || !is_amid_reads(number) || number.is_multiple_of(61),
        }
    };
    std::thread::scope(|scope| {
        for fault in FAULTS {
            let (prepare, judge, is_of_note, count) = (&prepare, &judge, &is_of_note, calls.len());
            scope.spawn(move || {
                let numbers = (0..count).filter(|&number| is_of_note(fault, number));
                for number in numbers.step_by(if is_thorough { 1 } else { step }) {
                    let lab = prepare();
                    judge(&lab, &run(&lab, line, &format!("{fault}:{number}")).0);
                }
            });
        }
    });
}

/// Also gives each call that was made: its kind, and the inode that it acted on.
fn run(lab: &Lab, line: &str, fault: &str) -> (Faulted, Vec<(String, u64)>) {
    let trace = tempfile::NamedTempFile::new().unwrap();
    let mut command = lab.command(&format!("{line} --threads 1"));
    let output = command.env("ZECH_FAULT", fault).env("ZECH_TRACE", trace.path()).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    let code = output.status.code().filter(|code| matches!(code, 0..=3 | 137));
    let code = code.unwrap_or_else(|| panic!("`{line}` crashed under {fault}: {stderr}"));
    let text = fs::read_to_string(trace.path()).unwrap();
    let calls = text.lines().map(|line| line.split_once(' ').unwrap());
    let calls: Vec<_> = calls.map(|(call, at)| (call.to_owned(), at.parse().unwrap())).collect();
    if code == 0 {
        let unsynced = unsynced(&calls, &lab.path(""));
        assert!(unsynced.is_empty(), "`{line}` under {fault} left {unsynced:?} unsynced");
    }
    (Faulted { fault: fault.into(), code, stderr }, calls)
}

/// The files and folders below `top` that were changed after they were last synced.
fn unsynced(calls: &[(String, u64)], top: &Path) -> Vec<std::path::PathBuf> {
    let mut dirty = BTreeSet::new();
    for (call, inode) in calls {
        match call.as_str() {
            "Write" | "SetAttribute" | "Create" | "Rename" => drop(dirty.insert(*inode)),
            "Sync" => drop(dirty.remove(inode)),
            _ => {}
        }
    }
    let mut found = Vec::new();
    let mut waiting = vec![top.to_owned()];
    while let Some(path) = waiting.pop() {
        let metadata = path.symlink_metadata().unwrap();
        if metadata.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        }
        if dirty.contains(&metadata.ino()) {
            found.push(path);
        }
    }
    found
}

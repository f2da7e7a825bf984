//! Each call of the file layer fails in turn, once and for good, and the process stops dead at each.
#![cfg(debug_assertions)]

use support::faults::{Faulted, sweep_sample};

use super::*;

/// Of the calls, one in so many fails, unless `ZECH_TEST_SEEDS` asks for all.
const STEP: usize = 7;

/// A small protected folder, built once, of which each run gets a copy.
fn copies(harm: impl FnOnce(&Lab)) -> (Snapshot, impl Fn() -> Lab + Sync) {
    let lab = Lab::new();
    for (seed, (name, len)) in (0..).zip([("big", 280 * KIB), ("a/b", 900), ("c", 700), ("e", 500)])
    {
        put(&lab, &format!("d/{name}"), random(len, seed));
    }
    lab.run("protect d --redundancy 50", 0);
    let protected = snapshot(&lab.path("d"));
    harm(&lab);
    let start = snapshot(&lab.path(""));
    let prepare = move || {
        let lab = Lab::new();
        for (path, (mode, file)) in &start {
            let path = lab.path("").join(path);
            match file {
                Some((time, bytes)) => {
                    fs::write(&path, bytes).unwrap();
                    File::open(&path).unwrap().set_modified(*time).unwrap();
                }
                None => fs::create_dir_all(&path).unwrap(),
            }
            chmod(&path, *mode);
        }
        lab
    };
    (protected, prepare)
}

/// The folder without zech's working files.
fn users_files(lab: &Lab) -> Snapshot {
    let mut all = snapshot(&lab.path("d"));
    all.retain(|path, _| !path.to_string_lossy().contains(".zech-"));
    all
}

fn holds_all(lab: &Lab, expected: &Snapshot) -> bool {
    let now = users_files(lab);
    expected.iter().all(|(path, state)| now.get(path) == Some(state))
}

fn undo_all(lab: &Lab, run: &Faulted) {
    loop {
        let output = lab.command("repair d --undo").output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            return assert!(said.contains("no undo record"), "{}: {said}", run.fault);
        }
    }
}

/// After any fault, exit 0 means that all is restored, running again completes, and undoing gives
/// back all that the user had. Half of the runs undo at once.
fn sweep_repair(options: &str, harm: impl FnOnce(&Lab)) {
    let (protected, prepare) = copies(harm);
    let before = users_files(&prepare());
    let line = format!("repair d {options}");
    sweep_sample(STEP, &line, &prepare, |lab, run| {
        let is_restored = || holds_all(lab, &protected);
        assert!(run.code != 0 || is_restored(), "{}: {}", run.fault, run.stderr);
        if run.fault.ends_with(['0', '2', '4', '6', '8']) {
            lab.run(&line, 0);
            assert!(is_restored(), "{}", run.fault);
        }
        undo_all(lab, run);
        // What the sidecar could not restore again stays too.
        assert!(holds_all(lab, &before), "{}: {}", run.fault, run.stderr);
    });
}

fn every_harm(lab: &Lab) {
    rot(lab, "d/big", |f| f[5000..6000].fill(1));
    fs::create_dir(lab.path("d/z")).unwrap();
    fs::rename(lab.path("d/a/b"), lab.path("d/z/b")).unwrap();
    fs::remove_dir(lab.path("d/a")).unwrap();
    fs::remove_file(lab.path("d/c")).unwrap();
    lab.write("d/e", "an edit");
}

#[test]
fn a_repair() {
    sweep_repair("--restore-modified", every_harm);
}

#[test]
fn a_repair_in_place() {
    sweep_repair("--in-place", |lab| {
        rot(lab, "d/c", |f| f[5] ^= 1);
        rot(lab, "d/big", |f| {
            f.drain(1000..1007);
            f.splice(200_000..200_000, [9; 50]);
        });
    });
}

#[test]
fn an_undo() {
    let before = std::sync::OnceLock::new();
    let (_, prepare) = copies(|lab| {
        every_harm(lab);
        before.set(users_files(lab)).unwrap();
        lab.run("repair d --in-place --restore-modified", 0);
    });
    sweep_sample(STEP, "repair d --undo", prepare, |lab, run| {
        // After a read that failed once, the undo is not sure what could be made again, and keeps it.
        let is_back = || match run.fault.starts_with("once") {
            true => holds_all(lab, before.get().unwrap()),
            false => Some(&users_files(lab)) == before.get(),
        };
        assert!(run.code != 0 || is_back(), "{}", run.fault);
        // What a stopped undo leaves half done must not pass for an edit.
        assert!(
            !changes(
                &lab.command("verify d --json")
                    .output()
                    .map(|it| serde_json::from_slice(&it.stdout).unwrap())
                    .unwrap()
            )
            .contains(&"big modified".into())
        );
        undo_all(lab, run);
        assert!(is_back(), "{}: {}", run.fault, run.stderr);
    });
}

#[test]
fn a_repair_into_a_copy() {
    let (protected, prepare) = copies(every_harm);
    let before = users_files(&prepare());
    sweep_sample(STEP, "repair d -o out", &prepare, |lab, run| {
        if run.code != 0 {
            lab.run("repair d -o out --force", 0);
        }
        assert!(
            snapshot(&lab.path("out")) == protected && users_files(lab) == before,
            "{}",
            run.fault
        );
    });
}

#[test]
fn protecting_afresh() {
    let (_, prepare) = copies(|lab| rot(lab, "d/c", |f| f[5] ^= 1));
    let old = prepare().read("d.zpar");
    sweep_sample(STEP, "protect d --force", &prepare, |lab, run| {
        let sidecars = lab.names().into_iter().filter(|name| name.starts_with("d.zpar"));
        assert!(sidecars.map(|name| lab.read(&name)).any(|bytes| bytes == old), "{}", run.fault);
        lab.run("verify d", if lab.read("d.zpar") == old && run.code != 0 { 3 } else { 0 });
    });
}

/// After any fault the sidecar still mends rot and undoes no change, and updating again completes.
fn sweep_update(segments: u64, change: impl FnOnce(&Lab)) {
    let (_, prepare) = copies(change);
    let lab = prepare();
    let files = users_files(&lab);
    assert_eq!(lab.run("update d --json", 0).json()["segment_count"], segments);
    sweep_sample(STEP, "update d", &prepare, |lab, run| {
        let is_current = || changes(&lab.run("verify d --json", 0).json()).is_empty();
        assert!(
            run.code != 0
                || run.stderr.contains("unreadable")
                || run.stderr.contains("skipped")
                || is_current()
        );
        if run.fault.starts_with("kill") {
            let output = lab.command("verify d --parity-only").output().unwrap();
            assert!(output.status.success(), "{}", run.fault);
        }
        if run.fault.ends_with(['0', '2', '4', '6', '8']) {
            rot(lab, "d/big", |f| f[5000..9000].fill(1));
            lab.command("repair d --damaged-only").output().unwrap();
            assert!(users_files(lab) == files, "{}: {}", run.fault, run.stderr);
        }
        lab.run("update d", 0);
        assert!(is_current(), "{}", run.fault);
    });
}

#[test]
fn the_first_update() {
    sweep_update(2, |lab| put(lab, "d/new", random(3000, 9)));
}

#[test]
fn an_update_that_merges_segments() {
    sweep_update(2, |lab| {
        put(lab, "d/old", random(9000, 8));
        put(lab, "d/stays", random(500, 7));
        lab.run("update d", 0);
        fs::remove_file(lab.path("d/old")).unwrap();
        put(lab, "d/new", random(3000, 9));
    });
}

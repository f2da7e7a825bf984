//! No command on a set loses a byte, or reports a success that did not happen.

use super::*;
use crate::support::faults::{Faulted, sweep_sample};

/// The content of each file that is none of zech's working files.
fn contents(lab: &Lab) -> BTreeMap<PathBuf, Vec<u8>> {
    let is_users =
        |path: &Path| [".undo-", ".zech-"].iter().all(|it| !path.to_string_lossy().contains(it));
    let files = snapshot(&lab.path("")).into_iter().filter(|(path, _)| is_users(path));
    files.filter_map(|(path, (_, file))| Some((path, file?.1))).collect()
}

fn lab_with(files: &BTreeMap<PathBuf, Vec<u8>>) -> Lab {
    let lab = Lab::new();
    files.iter().for_each(|(path, bytes)| lab.write(path.to_str().unwrap(), bytes));
    lab
}

fn small_folder() -> Lab {
    let lab = Lab::new();
    lab.write("d/a", random(300, 1));
    lab.write("d/b", random(90, 2));
    lab.write("d/s/c", random(50, 3));
    lab
}

/// Of the calls that can fail, those that a quick run tries.
const STEP: usize = 17;

const PROTECT: &str = "protect d --format par2 --slices 5 --redundancy 60%";

#[test]
fn what_is_beyond_repair_stays_and_can_be_salvaged() {
    let (lab, data) = single();
    rot(&lab, "f", |bytes| bytes[50_000..90_000].copy_from_slice(&random(40_000, 2)));
    let before = snapshot(&lab.path(""));
    lab.run("verify f.par2", 1);
    lab.run("repair f.par2", 1);
    assert!(snapshot(&lab.path("")) == before);
    let report = lab.run("repair f.par2 --salvage -o out --json", 1).json();
    assert_eq!(
        report["files"][0]["lost_ranges"],
        serde_json::json!([{"offset": 50_000, "length": 40_000}])
    );
    assert!(lab.read("out")[90_000..] == data[90_000..]);
}

#[test]
fn an_edit_comes_back_and_a_file_that_grew_is_left_alone() {
    let (lab, data) = single();
    rot(&lab, "f", |bytes| bytes[7..11].copy_from_slice(b"edit"));
    let edited = lab.read("f");
    lab.run("repair f.vol01+2.par2 -q", 0).says("--undo");
    assert!(lab.read("f") == data);
    lab.run("repair f.par2 --undo", 0);
    assert!(lab.read("f") == edited);

    lab.write("f", [data.clone(), random(70 * KIB, 3)].concat());
    assert_eq!(changes(&lab.run("repair f.par2 --json", 3).json()), ["f modified"]);
    lab.write("f", [data.clone(), vec![0; 70 * KIB]].concat());
    lab.run("repair f.par2", 0);
    assert!(lab.read("f") == data);
}

#[test]
fn a_set_that_shows_damage_is_kept_when_it_is_replaced() {
    let (lab, data) = single();
    lab.run("protect f --format par2", 2).says("--force");
    lab.run("protect f --format par2 --slices 10 --force", 0);
    assert_eq!(lab.names(), ["f", "f.par2", "f.vol0+1.par2"]);
    rot(&lab, "f", |bytes| bytes[100_000] ^= 1);
    lab.run("protect f --format par2 --slices 10 --force -q", 0).says("f-old.par2");
    lab.run("repair f-old.par2", 0);
    assert!(lab.read("f") == data);
}

#[test]
fn a_cancelled_job_changes_nothing() {
    let (lab, _) = single();
    rot(&lab, "f", |bytes| bytes[0] ^= 1);
    let before = snapshot(&lab.path(""));
    let cancel = zech::Cancel::new();
    let raised = cancel.clone();
    let stop = move |pass, _, _| {
        if pass == zech::sidecar::Pass::Writing {
            raised.cancel();
        }
    };
    let options = zech::sidecar::RepairOptions::new().cancel(cancel).progress(stop);
    let result = zech::par2::Set::open(&lab.path("f.par2"), &options).unwrap().repair();
    assert!(matches!(result, Err(zech::par2::Error::Files(zech::sidecar::Error::Cancelled))));
    assert!(snapshot(&lab.path("")) == before);
}

#[test]
fn no_failing_call_makes_a_repair_lose_a_byte() {
    let lab = small_folder();
    lab.run(PROTECT, 0);
    let right = contents(&lab);
    rot(&lab, "d/a", |bytes| bytes.insert(150, 0));
    rot(&lab, "d.vol0+1.par2", |bytes| *bytes.last_mut().unwrap() ^= 1);
    fs::rename(lab.path("d/b"), lab.path("moved")).unwrap();
    fs::remove_dir_all(lab.path("d/s")).unwrap();
    let damaged = contents(&lab);
    let judge = |lab: &Lab, run: &Faulted| {
        let fault = &run.fault;
        let has_right_data = |lab: &Lab| {
            let now = contents(lab);
            right.iter().all(|(path, bytes)| !path.starts_with("d") || now.get(path) == Some(bytes))
        };
        assert!(run.code != 0 || has_right_data(lab), "{fault}");
        let again = Lab::new();
        let mut copy = std::process::Command::new("cp");
        assert!(copy.arg("-a").arg(lab.path(".")).arg(again.path("")).status().unwrap().success());
        again.run("repair d.par2", 0);
        assert!(has_right_data(&again), "{fault}");
        if contents(lab) != damaged {
            lab.command("repair d.par2 --undo").output().unwrap();
            let mut now = contents(lab);
            // After a read that failed once, the undo is not sure what could be made again.
            now.retain(|path, _| !fault.starts_with("once") || damaged.contains_key(path));
            assert!(now == damaged, "{fault}: {}", run.stderr);
        }
    };
    for line in ["repair d.par2", "repair d.par2 --in-place"] {
        sweep_sample(STEP, line, || lab_with(&damaged), judge);
    }
}

#[test]
fn no_failing_call_makes_a_new_set_wrong_or_loses_the_old_one() {
    let lab = small_folder();
    let bare = contents(&lab);
    lab.run(PROTECT, 0);
    let protected = contents(&lab);
    sweep_sample(
        STEP,
        PROTECT,
        || lab_with(&bare),
        |lab, run| {
            if !lab.path("d.par2").exists() {
                assert_ne!(run.code, 0, "{}", run.fault);
                lab.run(PROTECT, 0);
            }
            // What could not be examined is skipped, and that is said.
            assert!(contents(lab) == protected || run.stderr.contains("skipped"), "{}", run.fault);
        },
    );

    rot(&lab, "d/a", |bytes| bytes[0] ^= 1);
    let damaged = contents(&lab);
    sweep_sample(
        STEP,
        &format!("{PROTECT} --force"),
        || lab_with(&damaged),
        |lab, run| {
            let now = contents(lab);
            assert!(damaged.values().all(|old| now.values().any(|it| it == old)), "{}", run.fault);
        },
    );
}

#[test]
fn a_set_is_kept_when_a_file_is_gone_and_is_no_data_for_the_next() {
    let lab = small_folder();
    let protect = "protect d --format par2 -o d/set.par2 --force --json";
    lab.run(protect, 0);
    fs::remove_file(lab.path("d/a")).unwrap();
    lab.run(protect, 0);
    assert!(lab.path("d/set-old.par2").exists());
    assert_eq!(lab.run(protect, 0).json()["file_count"], 2);
}

//! Choosing files, salvage, deep checks and several paths.

use super::*;

#[test]
fn a_repair_can_leave_the_sorting_alone() {
    let lab = album();
    let film = lab.read("album/film");
    fs::rename(lab.path("album/x"), lab.path("album/best")).unwrap();
    fs::remove_dir_all(lab.path("album/a")).unwrap();
    for options in ["--damaged-only", "--only fi*", "--only ./film"] {
        rot(&lab, "album/film", |f| f[9] ^= 1);
        lab.run(&format!("repair album {options}"), 3);
        assert!(lab.read("album/film") == film);
        assert!(lab.path("album/best").exists() && !lab.path("album/a").exists());
    }
    lab.run("repair album --only a/b -o copy", 0);
    assert_eq!(snapshot(&lab.path("copy")).len(), 4);
    lab.run("repair album --only c", 3);
    assert!(lab.path("album/a/b/c").exists() && !lab.path("album/a/d").exists());
    lab.run("repair album --only nothing", 2).says("no protected file matches");
}

#[test]
fn new_files_lend_their_sectors() {
    let lab = album();
    let film = lab.read("album/film");
    fs::remove_file(lab.path("album/film")).unwrap();
    lab.write("album/part 1", [b"tag", &film[..MIB]].concat());
    lab.write("album/part 2", [&film[MIB..], b"tag"].concat());
    lab.run("repair album", 0);
    assert!(lab.read("album/film") == film);

    rot(&lab, "album/film", |f| f.truncate(MIB));
    lab.run("repair album --in-place", 0);
    assert!(lab.read("album/film") == film);
}

#[test]
fn salvage_lists_exactly_what_it_cannot_vouch_for() {
    let lab = album();
    let film = lab.read("album/film");
    rot(&lab, "album/film", |f| f[MIB..][..500 * KIB].copy_from_slice(&random(500 * KIB, 9)));
    let report = lab.run("repair album --salvage -o out --json", 1).json();
    let files = report["files"].as_array().unwrap();
    let ranges = &files.iter().find(|file| file["path"] == "film").unwrap()["lost_ranges"];
    let [offset, length] =
        ["offset", "length"].map(|key| ranges[0][key].as_u64().unwrap() as usize);
    assert!(ranges[1].is_null() && length <= 508 * KIB);
    let out = lab.read("out/film");
    assert!(out[..offset] == film[..offset] && out[offset + length..] == film[offset + length..]);
    assert_eq!(lab.read("out/x"), lab.read("album/x"));

    put(&lab, "out/film", &film);
    lab.run("repair album --salvage -o out --force", 1);
    assert!(lab.read("out/film") == film);
}

#[test]
fn the_sidecar_can_be_checked_alone() {
    let lab = album();
    fs::remove_dir_all(lab.path("album")).unwrap();
    lab.run("verify album.zpar --parity-only", 0).says("not checked");
    lab.run("verify album.zpar", 1).says("'album' is not there");
    rot(&lab, "album.zpar", |s| s[100_000] ^= 1);
    lab.run("verify album.zpar --parity-only", 3);
}

#[test]
fn a_deep_check_finds_parity_that_was_wrong_from_birth() {
    let data = random(5000, 1);
    let lab = protected(&data, "");
    let right = lab.read("f.zpar");
    lab.write("f.zpar", specification::with_wrong_parity(&right));
    lab.run("verify f", 0);
    lab.run("verify f --deep", 3).says("wrong from the start");
    lab.run("repair f --deep", 0);
    assert!(lab.read("f.zpar") == right);
    lab.run("verify f --deep", 0);
}

#[test]
fn several_paths_are_taken_in_turn_and_give_the_worst_code() {
    let lab = Lab::new();
    ["a", "b"].iter().for_each(|name| put(&lab, name, random(9000, 1)));
    lab.run("protect a nothing b", 2);
    rot(&lab, "a", |a| a[9] ^= 1);
    let report = lab.run("verify a.zpar b --json", 3).json();
    assert_eq!(
        [&report["targets"][0]["status"], &report["targets"][1]["status"]],
        ["repairable", "intact"]
    );
    lab.run("repair a b -o out", 2).says("for one path");
    lab.run("repair b a", 0);
    let report = lab.run("info a b --files --json", 0).json();
    assert_eq!(report["targets"][1]["files"], serde_json::json!([{ "path": "b", "bytes": 9000 }]));
    assert_eq!(report["targets"][1]["checked"], false);
}

#[test]
fn blank_runs_suggest_no_false_shift() {
    let data: Vec<u8> =
        (0..32).flat_map(|i| [random(48 * KIB, i), vec![0; 16 * KIB]].concat()).collect();
    let lab = protected(&data, "");
    for (cut, options) in
        [(data.len() - 1, ""), (data.len() - 1, "--in-place"), (MIB, "--in-place")]
    {
        rot(&lab, "f", |f| {
            f.iter_mut().step_by(2503).for_each(|byte| *byte ^= 1);
            f.remove(cut);
        });
        lab.run(&format!("repair f {options}"), 0);
        assert!(lab.read("f") == data);
    }
}

#[test]
fn a_wrong_map_is_no_worse_than_none() {
    let data = random(MIB, 2);
    let lab = protected(&data, "");
    rot(&lab, "f", |f| f.iter_mut().step_by(700).for_each(|byte| *byte ^= 1));
    lab.write("map", "0 +\n0 0x800000 ?\n0x800000 0x100000 +\n");
    lab.run("repair f --bad-map map", 0);
    assert!(lab.read("f") == data);
}

#[test]
fn a_sidecar_under_the_name_of_a_par2_set_gets_a_warning() {
    let lab = Lab::new();
    put(&lab, "f", "text");
    lab.run("protect f -o f.PAR2 -q", 0).says("--format par2");
}

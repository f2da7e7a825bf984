//! Files that are deleted, renamed, added or oddly named.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use super::*;

#[test]
fn deleted_files_and_folders_return_with_mode_time_and_name() {
    let lab = album();
    let long = "n".repeat(255);
    for name in [&b"new\nline"[..], b"-rf", b"back\\slash", b"\x1b[2J", long.as_bytes()] {
        fs::write(lab.path("album/a").join(OsStr::from_bytes(name)), name).unwrap();
    }
    chmod(&lab.path("album/a/d"), 0o400);
    chmod(&lab.path("album/hollow"), 0o510);
    backdate(&lab.path("album/a/b"));
    lab.run("protect album/ --force", 0);
    assert_eq!(lab.path("album.zpar").metadata().unwrap().permissions().mode() & 0o077, 0);
    let before = snapshot(&lab.path("album"));

    fs::remove_dir_all(lab.path("album/a")).unwrap();
    fs::remove_dir(lab.path("album/hollow")).unwrap();
    fs::remove_file(lab.path("album/empty")).unwrap();
    assert!(!lab.run("verify album", 3).says(r"'a/new\nline'").stderr.contains('\x1b'));
    lab.run("repair album", 0);
    assert!(snapshot(&lab.path("album")) == before);
    assert_eq!(lab.path("album/a/b").metadata().unwrap().modified().unwrap(), long_ago());
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_that_is_not_utf8_is_kept_and_reported_exactly() {
    let lab = album();
    let path = lab.path("album").join(OsStr::from_bytes(b"\xff\xfe"));
    fs::write(&path, "odd").unwrap();
    lab.run("protect album --force", 0);
    fs::remove_file(&path).unwrap();
    let report = lab.run("repair album --json", 0).json();
    assert_eq!(report["files"].as_array().unwrap().last().unwrap()["path_hex"], "fffe");
    assert_eq!(fs::read(path).unwrap(), b"odd");
}

#[test]
fn renamed_files_cost_no_parity_and_move_back() {
    let lab = album();
    let before = snapshot(&lab.path("album"));
    fs::rename(lab.path("album/a"), lab.path("album/z")).unwrap();
    fs::rename(lab.path("album/film"), lab.path("album/z/b/movie")).unwrap();
    let report = lab.run("verify album --json", 3).json();
    let expected = ["a missing", "a/b missing", "a/b/c renamed", "a/d renamed", "film renamed"];
    assert_eq!(changes(&report), expected);
    assert_eq!(report["damaged_sectors"], 0);
    lab.run("repair album", 0).says("restored 'album'\n").says("found as 'z/b/movie'");
    assert!(snapshot(&lab.path("album")) == before);
}

#[test]
fn a_file_that_is_renamed_and_damaged_still_serves() {
    let lab = album();
    let film = lab.read("album/film");
    fs::rename(lab.path("album/film"), lab.path("album/movie")).unwrap();
    rot(&lab, "album/movie", |f| f[MIB] ^= 1);
    assert_eq!(changes(&lab.run("repair album --json", 0).json()), ["film missing", "movie new"]);
    assert!(lab.read("album/film") == film);
}

#[test]
fn twins_and_swapped_names_stand_in_for_each_other() {
    let (lab, one, other) = (Lab::new(), random(MIB, 1), random(MIB, 2));
    put(&lab, "d/a", &one);
    put(&lab, "d/b", &other);
    put(&lab, "d/c", &other);
    lab.run("protect d", 0);
    let before = snapshot(&lab.path("d"));
    put(&lab, "d/a", &other);
    put(&lab, "d/b", &one);
    fs::remove_file(lab.path("d/c")).unwrap();
    lab.run("repair d --in-place", 0);
    assert!(snapshot(&lab.path("d")) == before);
}

#[test]
fn new_files_and_links_are_listed_and_are_no_damage() {
    let lab = album();
    symlink("/", lab.path("album/a/link")).unwrap();
    lab.run("protect album --force", 0).says("'a/link': a symbolic link");
    lab.write("album/fresh/photo", "new");
    lab.write("album/x", lab.read("album/x"));
    let report = lab.run("verify album --json", 0).json();
    assert_eq!(changes(&report), ["fresh/photo new"]);
    assert_eq!(report["skipped"], serde_json::json!([{ "path": "a/link", "reason": "link" }]));
}

#[test]
fn many_small_files_cost_their_entries_and_few_descriptors() {
    let lab = Lab::new();
    for number in 0..1500 {
        lab.write(&format!("d/{}/{number}", number % 100), random(17, number));
    }
    let with_few = |line: &str| {
        let script = format!("ulimit -n 64; exec \"$0\" --threads 4 {line}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).arg(env!("CARGO_BIN_EXE_zech"));
        assert!(shell.current_dir(lab.path("")).output().unwrap().status.success());
    };
    with_few("protect d");
    assert!(lab.read("d.zpar").len() < 1500 * 80);
    let before = snapshot(&lab.path("d"));
    (50..56).for_each(|folder| fs::remove_dir_all(lab.path(&format!("d/{folder}"))).unwrap());
    with_few("repair d");
    assert!(snapshot(&lab.path("d")) == before);
}

#[test]
fn a_small_or_empty_tree_returns_from_nothing() {
    let lab = Lab::new();
    fs::create_dir(lab.path("d")).unwrap();
    put(&lab, "f", "hello");
    for name in ["d", "f"] {
        lab.run(&format!("protect {name}"), 0);
        let before = snapshot(&lab.path(name));
        fs::remove_dir(lab.path(name)).or_else(|_| fs::remove_file(lab.path(name))).unwrap();
        lab.run(&format!("repair {name}"), 0);
        assert_eq!(snapshot(&lab.path(name)), before);
    }
}

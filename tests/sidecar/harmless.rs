//! What a repair must leave alone.

use std::os::unix::fs::{MetadataExt, symlink};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use zech::sidecar::{self, Error, Pass, ProtectOptions, RepairOptions, Sidecar};

use super::*;

#[test]
fn an_edit_is_rolled_back_only_when_asked_and_is_kept() {
    let lab = album();
    let old = lab.read("album/x");
    lab.write("album/x", "draft");
    lab.write("album/x.modified", "an earlier one");
    rot(&lab, "album/film", |f| f[7] ^= 1);
    lab.run("repair album --in-place", 3).says("--restore-modified");
    assert_eq!(
        changes(&lab.run("verify album --json", 3).json()),
        ["x modified", "x.modified new"]
    );
    lab.run("repair album --restore-modified", 0).says("kept as 'x.modified-2'");
    assert_eq!(lab.read("album/x"), old);
    assert_eq!(lab.read("album/x.modified"), b"an earlier one");
    assert_eq!(lab.read("album/x.modified-2"), b"draft");
}

#[test]
fn what_is_beyond_repair_stays_as_it_is() {
    let lab = album();
    rot(&lab, "album/film", |f| f[..MIB].fill(1));
    let before = snapshot(&lab.path(""));
    for way in ["verify album", "repair album", "repair album --in-place"] {
        lab.run(way, 1).says("'film': cannot be restored");
        assert!(snapshot(&lab.path("")) == before);
    }
}

#[test]
fn no_write_goes_through_a_link() {
    let lab = album();
    let original = snapshot(&lab.path("album/a"));
    fs::rename(lab.path("album/a"), lab.path("outside")).unwrap();
    symlink("../outside", lab.path("album/a")).unwrap();
    fs::remove_file(lab.path("album/x")).unwrap();
    symlink("../outside/d", lab.path("album/x")).unwrap();
    rot(&lab, "outside/b/c", |f| f[0] ^= 1);
    let outside = snapshot(&lab.path("outside"));
    lab.run("repair album --in-place", 3);
    lab.run("repair album --restore-modified", 0);
    assert!(snapshot(&lab.path("outside")) == outside);
    assert!(snapshot(&lab.path("album/a")) == original);
    assert!(lab.path("album/a.modified").is_symlink() && lab.path("album/x.modified").is_symlink());

    fs::rename(lab.path("album"), lab.path("moved")).unwrap();
    symlink("moved", lab.path("album")).unwrap();
    lab.run("repair album.zpar", 2).says("symbolic link");
    lab.run("verify album.zpar --base album", 0);
}

#[test]
fn a_folder_that_becomes_a_link_during_the_repair_is_not_entered() {
    let lab = album();
    fs::remove_file(lab.path("album/a/d")).unwrap();
    fs::create_dir(lab.path("outside")).unwrap();
    let (folder, away) = (lab.path("album/a"), lab.path("away"));
    let swap = move |pass, _, _| {
        if pass == Pass::Decoding && !folder.is_symlink() {
            fs::rename(&folder, &away).and_then(|()| symlink("../outside", &folder)).unwrap();
        }
    };
    let sidecar = Sidecar::open(&lab.path("album.zpar"), &RepairOptions::new().progress(swap));
    assert!(sidecar.unwrap().repair().is_err());
    assert_eq!(lab.path("outside").read_dir().unwrap().count(), 0);
}

#[test]
fn a_repair_in_place_that_stops_at_any_write_completes_when_run_again() {
    let data = random(MIB, 1);
    let lab = protected(&data, "");
    let mut inode = lab.path("f").metadata().unwrap().ino();
    for stop in 0.. {
        rot(&lab, "f", |f| {
            f.drain(1000..1007);
            f.splice(600_000..600_000, [9; 5000]);
        });
        let damaged = lab.read("f");
        let writes = AtomicUsize::new(0);
        let die = move |pass, _, _| {
            if pass == Pass::Writing && writes.fetch_add(1, Ordering::Relaxed) == stop {
                std::panic::resume_unwind(Box::new("killed"));
            }
        };
        let options = RepairOptions::new().in_place(true).progress(die);
        let repair = || Sidecar::open(&lab.path("f.zpar"), &options).unwrap().repair().unwrap();
        if catch_unwind(AssertUnwindSafe(repair)).is_ok() {
            assert!(stop > 4);
            break;
        }
        assert_eq!(changes(&lab.run("repair f --in-place --json", 0).json()), ["f damaged"]);
        assert!(lab.read("f") == data);
        assert_eq!(lab.names(), ["f", "f.zpar", "f.zpar.undo-1"]);
        lab.run("repair f --undo", 0);
        assert!(lab.read("f") == damaged);
        lab.run("repair f --no-undo", 0);
        inode = lab.path("f").metadata().unwrap().ino();
    }
    assert_eq!(lab.path("f").metadata().unwrap().ino(), inode);
}

#[test]
fn a_file_that_changes_meanwhile_is_an_error() {
    let lab = protected(&random(MIB, 2), "");
    let edit_during = |when| {
        let path = lab.path("f");
        move |pass, _, _| {
            if pass == when {
                let file = File::options().write(true).open(&path).unwrap();
                file.set_modified(SystemTime::now()).unwrap();
            }
        }
    };
    let options = ProtectOptions::new().progress(edit_during(Pass::Protecting));
    let result = sidecar::protect(&lab.path("f"), &tempfile::tempfile().unwrap(), &options);
    assert!(matches!(result, Err(Error::Changed(_))));

    rot(&lab, "f", |f| f[0] ^= 1);
    let options = RepairOptions::new().progress(edit_during(Pass::Writing));
    let result = Sidecar::open(&lab.path("f.zpar"), &options).unwrap().repair();
    assert!(matches!(result, Err(Error::Changed(_))));
    assert_eq!(lab.names(), ["f", "f.zpar"]);
}

#[test]
fn a_repair_to_another_place_leaves_the_original() {
    let lab = album();
    let (original, sidecar) = (snapshot(&lab.path("album")), lab.read("album.zpar"));
    rot(&lab, "album/film", |f| f[..50 * KIB].fill(0));
    rot(&lab, "album.zpar", |s| s[100] ^= 1);
    fs::remove_dir_all(lab.path("album/a")).unwrap();
    let before = snapshot(&lab.path("album"));
    lab.run("repair album -o copy", 0);
    assert!(snapshot(&lab.path("copy")) == original && lab.read("copy.zpar") == sidecar);
    lab.run("repair album -o copy", 2).says("--force");
    for inside in ["album", "album/sub", "."] {
        lab.run(&format!("repair album --force -o {inside}"), 2).says("overlaps");
    }
    lab.run("repair album -o -", 2).says("single file");
    assert!(snapshot(&lab.path("album")) == before);
}

#[test]
fn a_single_file_goes_to_standard_output_whole_or_not_at_all() {
    let data = random(MIB, 3);
    let lab = protected(&data, "");
    rot(&lab, "f", |f| f[5000..9000].fill(0));
    assert!(lab.run("repair f -o - --json", 0).says("\"repaired\"").stdout == data);
    lab.run("repair f -o f --force", 2);
    rot(&lab, "f", |f| f[MIB / 2..].fill(0));
    assert_eq!(lab.run("repair f -o -", 1).stdout, b"");
    lab.run("repair f -o out", 1);
    assert_eq!(lab.names(), ["f", "f.zpar"]);
}

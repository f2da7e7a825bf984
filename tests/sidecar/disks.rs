//! What real file systems and other users do to protected files.

use std::os::unix::fs::{MetadataExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::*;

const NOBODY: u32 = 65534;

/// Runs `zech` as a user whom permissions bind. Root hands the folder to another first.
#[track_caller]
fn run_unprivileged(lab: &Lab, line: &str, code: i32) -> support::Run {
    if lab.path("").metadata().unwrap().uid() != 0 && !lab.path("zech").exists() {
        return lab.run(line, code);
    }
    if !lab.path("zech").exists() {
        // Another process writes it, so that no child of this one can hold it open for writing.
        assert!(
            Command::new("cp")
                .arg(env!("CARGO_BIN_EXE_zech"))
                .arg(lab.path("zech"))
                .status()
                .unwrap()
                .success()
        );
    }
    for path in snapshot_paths(&lab.path("")) {
        std::os::unix::fs::lchown(path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    let mut command = Command::new(lab.path("zech"));
    command.args(line.split(' ')).current_dir(lab.path("")).uid(NOBODY).gid(NOBODY);
    let piped = std::process::Stdio::piped;
    Lab::finish(command.stdin(piped()).stdout(piped()).stderr(piped()), &[], code)
}

#[test]
fn what_cannot_be_read_is_an_erasure_and_the_rest_goes_on() {
    let lab = album();
    let original = snapshot(&lab.path("album"));
    rot(&lab, "album/film", |f| f[9] ^= 1);
    chmod(&lab.path("album/x"), 0);
    chmod(&lab.path("album/a/b"), 0);
    let report = run_unprivileged(&lab, "verify album --json", 3).json();
    assert_eq!(
        changes(&report),
        ["a/b unreadable", "a/b/c unreadable", "film damaged", "x unreadable"]
    );
    run_unprivileged(&lab, "repair album -o copy", 0);
    assert!(snapshot(&lab.path("copy")) == original);
    run_unprivileged(&lab, "repair album", 3).says("'film': restored").says("unreadable 'x'");

    run_unprivileged(&lab, "update album -q", 3).says("stays protected");
    run_unprivileged(&lab, "protect album -q --force", 0)
        .says("'x': it cannot be read")
        .says("album.zpar.old");
    chmod(&lab.path("album/a/b"), 0o700);
}

#[test]
fn a_file_that_cannot_be_written_does_not_stop_the_others() {
    let lab = album();
    let film = lab.read("album/film");
    rot(&lab, "album/film", |f| f[9] ^= 1);
    rot(&lab, "album/a/d", |f| f[9] ^= 1);
    chmod(&lab.path("album/a"), 0o555);
    run_unprivileged(&lab, "repair album", 2).says("'a/d': not restored").says("'film': restored");
    assert!(lab.read("album/film") == film);
    chmod(&lab.path("album/a"), 0o755);
}

#[test]
fn the_record_lies_among_the_files_if_the_sidecar_is_on_a_read_only_disk() {
    let lab = album();
    fs::create_dir(lab.path("disc")).unwrap();
    fs::rename(lab.path("album.zpar"), lab.path("disc/album.zpar")).unwrap();
    chmod(&lab.path("disc"), 0o555);
    rot(&lab, "album/x", |x| x[9] ^= 1);
    let before = snapshot(&lab.path("album"));
    run_unprivileged(&lab, "repair disc/album.zpar --base album", 0).says("'album/.zech-");
    assert!(changes(&lab.run("verify disc/album.zpar --base album --json", 0).json()).is_empty());
    run_unprivileged(&lab, "repair disc/album.zpar --base album --undo", 0);
    assert!(snapshot(&lab.path("album")) == before);
    chmod(&lab.path("disc"), 0o755);
}

#[test]
fn rot_is_rot_in_a_copy_with_other_times() {
    let names = ["a/b/c", "a/d", "empty", "film", "x"].map(|name| format!("album/{name}"));
    let whole = SystemTime::UNIX_EPOCH + Duration::from_secs(1_500_000_000);
    let copies: [&dyn Fn(u32) -> SystemTime; 4] = [
        &|_| whole + Duration::from_secs(2),
        &|_| whole + Duration::from_millis(120),
        &|_| long_ago() - Duration::from_secs(7200),
        &|number| whole + Duration::from_secs(9_999_999) + Duration::from_micros(3001) * number,
    ];
    for time_of in copies {
        let lab = album();
        rot(&lab, "album/x", |x| x[9] ^= 1);
        for (number, name) in (0..).zip(&names) {
            File::open(lab.path(name)).unwrap().set_modified(time_of(number)).unwrap();
        }
        lab.write("album/a/d", "an edit after the copy");
        assert_eq!(
            changes(&lab.run("update album --json", 3).json()),
            ["a/d modified", "x damaged"]
        );
        assert_eq!(
            changes(&lab.run("repair album --json", 3).json()),
            ["a/d modified", "x damaged"]
        );
        assert_eq!(lab.path("album/x").metadata().unwrap().modified().unwrap(), time_of(4));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_repaired_file_keeps_its_extended_attributes() {
    let lab = album();
    if xattr::set(lab.path("album/x"), "user.tags", b"family").is_err() {
        return eprintln!("this file system has no extended attributes");
    }
    rot(&lab, "album/x", |x| x[9] ^= 1);
    for line in ["repair album", "repair album --undo"] {
        lab.run(line, 0);
        assert_eq!(xattr::get(lab.path("album/x"), "user.tags").unwrap().unwrap(), b"family");
    }
}

#[test]
fn a_sidecar_is_closed_to_those_who_cannot_read_the_files() {
    let lab = album();
    let mode = || lab.path("album.zpar").metadata().unwrap().mode() & 0o077;
    lab.write("album/diary", random(9000, 9));
    chmod(&lab.path("album/diary"), 0o640);
    lab.run("update album", 0);
    assert_eq!(mode() & 0o007, 0);
    // Only root may give a file to a group at will.
    if std::os::unix::fs::chown(lab.path("album/diary"), None, Some(NOBODY)).is_ok() {
        lab.run("protect album --force", 0);
        assert_eq!(mode(), 0);
    }
}

#[test]
fn a_sidecar_checks_its_namesake_and_says_what_it_passed_over() {
    let lab = album();
    fs::create_dir(lab.path("bak")).unwrap();
    fs::copy(lab.path("album.zpar"), lab.path("bak.zpar")).unwrap();
    lab.run("verify bak.zpar", 1)
        .says("files of 'bak' are not there")
        .says("'album' has the recorded name");
    fs::remove_dir(lab.path("bak")).unwrap();
    lab.run("verify bak.zpar", 0);
}

#[test]
fn a_sidecar_in_its_folder_survives_a_new_mount_name() {
    let lab = album();
    fs::remove_file(lab.path("album.zpar")).unwrap();
    put(&lab, "album/album/inner", "a folder with the same name");
    lab.run("protect album -o album/album.zpar", 0);
    fs::rename(lab.path("album"), lab.path("usb1")).unwrap();
    rot(&lab, "usb1/x", |x| x[9] ^= 1);
    lab.run("repair usb1/album.zpar", 0);
    lab.write("usb1/new", "photo");
    assert_eq!(changes(&lab.run("update usb1 --json", 0).json()), ["new new"]);
    assert!(changes(&lab.run("verify usb1 --json", 0).json()).is_empty());
    lab.run("verify usb1/a", 2).says("lies in the protected folder");
}

#[test]
fn a_linked_folder_can_be_protected_as_verify_advises() {
    let lab = Lab::new();
    put(&lab, "real/x", "photo");
    symlink("real", lab.path("link")).unwrap();
    lab.run("verify link", 2).says("zech protect");
    lab.run("protect link/", 0);
    lab.run("verify link", 0);
}

//! The format is fixed: stored sidecars open, and the same input gives the same bytes.

use twox_hash::XxHash3_128;

use super::*;

pub const INTACT: &[u8] = include_bytes!("stored/notes.zpar");

/// What the stored sidecars protect. Its bytes depend on no generator.
pub fn notes() -> Lab {
    let lab = Lab::new();
    let text: Vec<u8> = (0..20_000u32).map(|i| (i * i / 7) as u8).collect();
    for (name, bytes) in [("a", &text[..]), ("b/c", b"hello"), ("b/empty", b"")] {
        put(&lab, &format!("notes/{name}"), bytes);
        chmod(&lab.path("notes").join(name), 0o640);
    }
    for folder in ["notes/b", "notes"] {
        chmod(&lab.path(folder), 0o750);
        backdate(&lab.path(folder));
    }
    lab
}

#[test]
fn stored_sidecars_repair_their_files_and_themselves() {
    let wide = &include_bytes!("stored/notes-16.zpar")[..];
    let damaged = &include_bytes!("stored/notes-damaged.zpar")[..];
    for (stored, restored) in [(INTACT, INTACT), (wide, wide), (damaged, INTACT)] {
        let lab = notes();
        let before = snapshot(&lab.path("notes"));
        lab.write("notes.zpar", stored);
        lab.run("verify notes", if stored == restored { 0 } else { 3 });
        fs::remove_dir_all(lab.path("notes/b")).unwrap();
        rot(&lab, "notes/a", |a| a[3000..3500].fill(0xff));
        lab.run("repair notes", 0);
        assert!(snapshot(&lab.path("notes")) == before && lab.read("notes.zpar") == restored);
    }
}

#[test]
fn the_writer_still_makes_the_stored_bytes() {
    assert!(notes().run("protect notes -o -", 0).stdout == INTACT);
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_kernel() {
    let lab = Lab::new();
    put(&lab, "f", random(10 * MIB + 1, 1));
    chmod(&lab.path("f"), 0o644);
    for options in ["", "--threads 1", "--threads 5 --kernel portable"] {
        let stored = lab.run(&format!("protect f -o - {options}"), 0).stdout;
        assert_eq!(
            format!("{:032x}", XxHash3_128::oneshot(&stored)),
            "06a269350721dd88b0dea01febaf866b"
        );
    }
}

pub const WITH_EXCLUDES: &[u8] = include_bytes!("stored/diary.zpar");
pub const UPDATED: &[u8] = include_bytes!("stored/diary-updated.zpar");

#[derive(Clone, Copy, PartialEq)]
pub enum Day {
    First,
    /// After a rename, a deletion, an edit and a new file.
    Second,
}

/// What the stored sidecars of version 2 protect.
pub fn diary(day: Day) -> Lab {
    let lab = Lab::new();
    write_diary(&lab, day);
    lab
}

fn write_diary(lab: &Lab, day: Day) {
    let text: Vec<u8> = (0..200_000u32).map(|i| (u64::from(i).pow(2) / 11) as u8).collect();
    let files: &[(&str, &[u8])] = match day {
        Day::First => &[("a", &text), ("b/c", b"hello"), ("b/d", &text[7..300]), ("e", b"draft")],
        Day::Second => {
            &[("a", &text), ("b/moved", b"hello"), ("b/new", &text[9..700]), ("e", b"final text")]
        }
    };
    for (name, bytes) in files {
        put(lab, &format!("diary/{name}"), bytes);
        chmod(&lab.path("diary").join(name), 0o640);
    }
    if day == Day::Second {
        touch(lab, "diary/e", 60);
    }
    for folder in ["diary/b", "diary"] {
        chmod(&lab.path(folder), 0o750);
        backdate(&lab.path(folder));
    }
}

#[test]
fn stored_sidecars_of_version_2_repair_their_files_and_themselves() {
    for (day, stored) in [(Day::First, WITH_EXCLUDES), (Day::Second, UPDATED)] {
        let lab = diary(day);
        let before = snapshot(&lab.path("diary"));
        lab.write("diary.zpar", stored);
        lab.run("verify diary --deep", 0);
        fs::remove_dir_all(lab.path("diary/b")).unwrap();
        rot(&lab, "diary/a", |a| a[3000..9500].fill(0xff));
        rot(&lab, "diary.zpar", |s| s[..1000].fill(0));
        lab.run("repair diary", 0);
        assert!(snapshot(&lab.path("diary")) == before && lab.read("diary.zpar") == stored);
    }
}

#[test]
fn the_writer_still_makes_the_stored_bytes_of_version_2() {
    let lab = diary(Day::First);
    lab.run("protect diary --redundancy 25 --exclude *.tmp", 0);
    let first = lab.read("diary.zpar");
    fs::remove_dir_all(lab.path("diary")).unwrap();
    write_diary(&lab, Day::Second);
    lab.run("update diary --exclude /cache", 0);
    assert!(first == WITH_EXCLUDES && lab.read("diary.zpar") == UPDATED);
}

#[test]
fn a_released_sidecar_can_be_updated() {
    let lab = notes();
    lab.write("notes.zpar", INTACT);
    lab.write("notes/new", "more");
    lab.run("update notes", 0);
    fs::remove_file(lab.path("notes/new")).unwrap();
    lab.run("repair notes", 0);
    assert_eq!(lab.read("notes/new"), b"more");
}

#[test]
fn a_stored_undo_record_takes_its_repair_back() {
    let lab = notes();
    lab.write("notes.zpar", INTACT);
    rot(&lab, "notes/a", |a| {
        a[3000..3500].fill(0xff);
        a.splice(9000..9000, *b"inserted");
    });
    fs::create_dir(lab.path("notes/new")).unwrap();
    fs::rename(lab.path("notes/b/c"), lab.path("notes/new/c")).unwrap();
    fs::remove_dir_all(lab.path("notes/b")).unwrap();
    let damaged = lab.read("notes/a");
    lab.run("repair notes --no-undo", 0);
    lab.write("notes.zpar.undo-1", include_bytes!("stored/notes.undo"));
    lab.run("repair notes --undo", 0);
    assert!(lab.read("notes/a") == damaged && lab.read("notes/new/c") == b"hello");
    assert!(!lab.path("notes/b").exists());
}

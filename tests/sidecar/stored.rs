//! The format is fixed: stored sidecars open, and the same input gives the same bytes.

use twox_hash::XxHash3_128;

use super::*;

const INTACT: &[u8] = include_bytes!("stored/notes.zpar");

/// What the stored sidecars protect. Its bytes depend on no generator.
fn notes() -> Lab {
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

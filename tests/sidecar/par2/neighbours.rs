//! A set does no harm to what lies around it: other files, other sets and sidecars.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::*;

#[test]
fn a_set_is_not_named_like_another_sets_volume() {
    let (lab, _) = single();
    lab.write("f.Vol01-10", "a book");
    let before = snapshot(&lab.path(""));
    lab.run("protect f.Vol01-10 --format par2 --force", 2).says("pass for a volume");
    assert!(snapshot(&lab.path("")) == before);

    // Another program may have written such a set.
    lab.run("protect f.Vol01-10 --format par2 -o book.par2", 0);
    let index = lab.read("book.par2");
    lab.write("f.Vol01-10.par2", &index);
    lab.run("protect f --format par2 --slices 10 --force", 0);
    assert!(lab.read("f-old.Vol01-10.par2") == index);
}

#[test]
fn a_twin_that_has_parity_of_its_own_and_a_backup_are_copied() {
    let data = random(9000, 1);
    for (format, target) in [("par2", "b.par2"), ("zpar", "b")] {
        let lab = Lab::new();
        ["a", "b"].iter().for_each(|name| lab.write(name, &data));
        lab.run("protect a --format par2", 0);
        lab.run(&format!("protect b --format {format}"), 0);
        fs::remove_file(lab.path("a")).unwrap();
        lab.run(&format!("repair {target} a.par2"), 0);
        assert!(lab.read("a") == data && lab.read("b") == data);
    }
    let lab = Lab::new();
    ["d/a", "backup/a"].iter().for_each(|name| lab.write(name, &data));
    lab.run("protect d --format par2", 0);
    fs::remove_file(lab.path("d/a")).unwrap();
    lab.run("repair d.par2", 0);
    assert!(lab.read("d/a") == data && lab.read("backup/a") == data);
}

#[test]
fn a_file_that_was_moved_and_has_rotted_is_named_and_keeps_its_set() {
    let lab = Lab::new();
    for (seed, name) in (0..).zip(["d/a", "d/b", "d/c"]) {
        lab.write(name, random(2000, seed));
    }
    let protect = "protect d --format par2 --redundancy 50% --force";
    lab.run(protect, 0);
    lab.write("d/sorted/other", random(2000, 9));
    fs::rename(lab.path("d/a"), lab.path("d/sorted/a")).unwrap();
    rot(&lab, "d/sorted/a", |bytes| bytes[5] ^= 1);
    lab.run("verify d.par2", 3).says("'d/a', found damaged as 'd/sorted/a'");
    lab.run(protect, 0).says("d-old.par2");
    lab.run("repair d-old.par2", 0);
    assert!(lab.read("d/a") == random(2000, 0));
}

#[test]
fn a_guess_at_a_name_never_leads_to_another_protected_file() {
    for creator in [&b"zech 1"[..], b"another"] {
        let lab = Lab::new();
        lab.write("d/é", "UTF-8");
        let latin = lab.path("d").join(OsStr::from_bytes(b"\xe9"));
        fs::write(&latin, "Latin-1").unwrap();
        lab.run("protect d --format par2 --redundancy 100%", 0);
        store_creator(&lab, creator);
        lab.run("verify d.par2", 0);
        fs::remove_file(&latin).unwrap();
        assert_eq!(changes(&lab.run("repair d.par2 --json", 0).json()).len(), 1);
        assert_eq!(lab.read("d/é"), b"UTF-8");
        assert!(creator == b"another" || fs::read(&latin).unwrap() == b"Latin-1");
    }
}

#[test]
fn a_copy_does_not_go_among_the_protected_files() {
    let lab = Lab::new();
    lab.write("d/f", "first");
    lab.run("protect d --format par2", 0);
    lab.write("d/f", "first, and an edit");
    for output in ["d/f", "d/new"] {
        lab.run(&format!("repair d.par2 -o {output} --force"), 2).says("overlaps");
    }
    assert_eq!(lab.read("d/f"), b"first, and an edit");
}

#[test]
fn a_sidecar_does_not_take_a_repair_for_rot() {
    for options in ["", "--in-place"] {
        let lab = Lab::new();
        lab.write("d/f", random(9000, 1));
        lab.run("protect d/f --format par2", 0);
        rot(&lab, "d/f", |bytes| bytes[5] ^= 1);
        rot(&lab, "d/f.par2", |bytes| bytes[100] ^= 1);
        lab.run("protect d --redundancy 100%", 0);
        lab.run(&format!("repair d/f.par2 --no-undo {options}"), 0);
        let report = lab.run("verify d --json", 3).json();
        assert_eq!(changes(&report), ["f modified", "f.par2 modified"]);
    }
}

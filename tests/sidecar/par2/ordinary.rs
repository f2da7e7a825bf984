//! What any PAR2 program repairs.

use super::*;

#[test]
fn missing_shifted_renamed_swapped_and_split_files_are_restored() {
    let lab = Lab::new();
    let names = ["shifted", "sub/gone", "renamed", "one", "other", "split", "grown"];
    for (seed, name) in (0..).zip(names) {
        lab.write(
            &format!("d/{name}"),
            random(if name == "sub/gone" { 900 } else { 30_001 + seed as usize }, seed),
        );
    }
    lab.run("protect d --format par2 --slices 200 --redundancy 3%", 0);
    lab.run("verify d.par2", 0);
    let contents = || names.map(|name| lab.read(&format!("d/{name}")));
    let before = contents();
    let rename = |from: &str, to: &str| fs::rename(lab.path(from), lab.path(to)).unwrap();
    rot(&lab, "d/shifted", |bytes| drop(bytes.splice(5000..5001, [1, 2, 3])));
    rot(&lab, "d/grown", |bytes| bytes.extend([9; 100]));
    fs::remove_dir_all(lab.path("d/sub")).unwrap();
    rename("d/renamed", "elsewhere");
    rename("d/one", "d/third");
    rename("d/other", "d/one");
    rename("d/third", "d/other");
    for (number, piece) in (1..).zip(before[5].chunks(2999)) {
        lab.write(&format!("d/split.{number:03}"), piece);
    }
    fs::remove_file(lab.path("d/split")).unwrap();
    fs::remove_file(lab.path("d.par2")).unwrap();

    let volume = &volumes(&lab)[1];
    let report = lab.run(&format!("verify {volume} --json"), 3).json();
    let mut found = changes(&report);
    found.sort();
    let expected = "grown damaged,one damaged,other damaged,renamed renamed,shifted damaged,split missing,sub missing,sub/gone missing";
    assert_eq!(found, Vec::from_iter(expected.split(',').map(|it| format!("d/{it}"))));
    assert_eq!(report["damaged_slices"], 2);
    assert_eq!(report["beyond_par2"], false);
    lab.run(&format!("repair {volume}"), 0);
    assert!(contents() == before);
    assert!(!lab.path("elsewhere").exists());
    lab.run(&format!("verify {volume}"), 0);
}

#[test]
fn any_subset_of_exponents_serves_if_it_is_not_singular() {
    for (kept, code) in [(&[0, 257][..], 1), (&[0, 257, 258], 0), (&[9, 200], 0), (&[3], 1)] {
        let lab = Lab::new();
        let data = random(130 * 8, 5);
        lab.write("f", &data);
        lab.run("protect f --format par2 --slices 130 --redundancy 200%", 0);
        let is_kept = |it: &[u8]| {
            !has_tag(it, b"RecvSlic") || kept.contains(&u16::from_le_bytes([it[64], it[65]]))
        };
        rewrite(&lab, |old| if is_kept(old) { old.into() } else { Vec::new() });
        rot(&lab, "f", |bytes| {
            [0, 128].into_iter().for_each(|slice| bytes[8 * slice..][..8].fill(0))
        });
        lab.run("verify f.par2", 3 - 2 * code);
        lab.run("repair f.par2", code);
        assert_eq!(lab.read("f") == data, code == 0);
    }
}

#[test]
fn names_in_code_pages_and_with_backslashes_are_found() {
    for (stored, name) in [(&b"caf\xe9"[..], "café"), (b"\xcc\xe8\xf0", "Мир"), (b"a\\b", "a/b")]
    {
        let (lab, data) = single();
        store_name(&lab, stored);
        fs::remove_file(lab.path("f")).unwrap();
        lab.write(name, &data);
        lab.run("verify f.par2", 0);
        rot(&lab, name, |bytes| bytes[0] ^= 1);
        lab.run("repair f.par2", 0);
        assert!(lab.read(name) == data);
    }
}

#[test]
fn one_good_slice_supplies_all_its_equals() {
    let lab = Lab::new();
    lab.write("f", [7; 100_000]);
    lab.run("protect f --format par2 --slices 100 --redundancy 1%", 0);
    lab.write("f", [7; 1500]);
    lab.run("repair f.par2", 0);
    assert!(lab.read("f") == [7; 100_000]);
}

#[test]
fn volumes_of_another_version_with_the_same_id_are_not_used() {
    let (lab, mut data) = single();
    let stale = lab.read("f.vol07+8.par2");
    data[150_000] ^= 1;
    lab.write("f", &data);
    lab.run("protect f --format par2 --slices 200 --force", 0);
    lab.write("f.vol07+8.par2", stale);
    rot(&lab, "f", |bytes| bytes[..12_000].fill(1));
    let report = lab.run("repair f.par2 --json", 0).json();
    assert_eq!(report["recovery_slices"], 12);
    assert!(lab.read("f") == data);
}

#[test]
fn a_copy_a_selection_and_a_repair_in_place() {
    let lab = Lab::new();
    let data = random(50_000, 6);
    lab.write("d/a", &data);
    lab.write("d/s/b", "bee");
    lab.run("protect d --format par2", 0);
    rot(&lab, "d/a", |bytes| _ = bytes.remove(20_000));
    fs::remove_dir_all(lab.path("d/s")).unwrap();
    let damaged = snapshot(&lab.path("d"));

    lab.run("repair d.par2 -o out", 0);
    assert!(lab.read("out/d/a") == data && lab.read("out/d/s/b") == b"bee");
    lab.run("repair d.par2 -o . --force", 2).says("overlaps");
    assert!(snapshot(&lab.path("d")) == damaged);
    fs::remove_dir_all(lab.path("out")).unwrap();

    let inode = || std::os::unix::fs::MetadataExt::ino(&lab.path("d/a").metadata().unwrap());
    let before = inode();
    lab.command("repair d.par2 --damaged-only --in-place").output().unwrap();
    assert!(lab.read("d/a") == data && inode() == before && !lab.path("d/s").exists());
    lab.run("repair d --only b", 0);
    assert_eq!(lab.read("d/s/b"), b"bee");
}

//! An undo takes away only what a repair could make again.

use super::*;

#[test]
fn a_file_that_was_made_from_pieces_stays_once_they_are_gone() {
    let (lab, data) = single();
    lab.write("f.001", &data[..90_000]);
    lab.write("f.002", &data[90_000..]);
    fs::remove_file(lab.path("f")).unwrap();
    lab.run("repair f.par2", 0);
    fs::remove_file(lab.path("f.001")).unwrap();
    lab.run("repair f.par2 --undo", 0).says("it stays");
    assert!(lab.read("f") == data);
}

#[test]
fn noise_comes_back_only_beside_a_good_copy_once_the_set_has_shrunk() {
    let (lab, data) = single();
    rot(&lab, "f", |bytes| flip(bytes, 100, 1));
    let before = snapshot(&lab.path(""));
    lab.run("repair f.par2", 0);
    lab.run("repair f.par2 --undo", 0);
    assert!(snapshot(&lab.path("")) == before);

    lab.run("repair f.par2", 0);
    volumes(&lab).iter().for_each(|name| fs::remove_file(lab.path(name)).unwrap());
    lab.run("repair f.par2 --undo", 0).says("f.repaired");
    assert!(lab.read("f.repaired") == data);
}

#[test]
fn later_damage_counts_against_what_may_be_removed() {
    // Of the three recovery slices, the file that was made needs two.
    for (harmed_slices, stays) in [(1, false), (2, true)] {
        let lab = Lab::new();
        lab.write("d/a", random(8000, 1));
        lab.write("d/b", random(2000, 2));
        lab.run("protect d --format par2 --slices 10 --redundancy 30%", 0);
        fs::remove_file(lab.path("d/b")).unwrap();
        lab.run("repair d.par2", 0);
        rot(&lab, "d/a", |bytes| bytes[..harmed_slices * 1000].fill(0));
        lab.run("repair d.par2 --undo", 0);
        assert_eq!(lab.path("d/b").exists(), stays);
        lab.run("repair d.par2", 0);
    }
}

#[test]
fn a_record_is_not_applied_to_another_base() {
    let lab = Lab::new();
    ["f", "b/f"].iter().for_each(|name| lab.write(name, "small"));
    lab.run("protect f --format par2", 0);
    fs::create_dir(lab.path("a")).unwrap();
    lab.run("repair f.par2 --base a", 0);
    lab.run("repair f.par2 --undo --base b", 2).says("--base");
    lab.run("repair f.par2 --undo --base a", 0);
    assert!(lab.path("b/f").exists() && !lab.path("a/f").exists());
}

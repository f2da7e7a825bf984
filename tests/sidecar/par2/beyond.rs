//! What only locating errors repairs.

use super::*;

#[track_caller]
fn is_repaired_beyond_par2(lab: &Lab, data: &[u8]) {
    assert_eq!(lab.run("verify f.par2 --json", 3).json()["beyond_par2"], true);
    lab.run("repair f.par2", 0).says("par2");
    assert!(lab.read("f") == data);
    lab.run("verify f.par2", 0);
}

#[test]
fn wrong_bits_in_every_slice_are_corrected_beside_other_damage() {
    let harms: [fn(&mut Vec<u8>); 5] = [
        |bytes| flip(bytes, 1200, 1),
        |bytes| bytes.truncate(190_500),
        |bytes| bytes[30_000..42_000].fill(0),
        |bytes| bytes[30_000..43_000].copy_from_slice(&random(13_000, 2)),
        |bytes| drop(bytes.drain(70_000..70_007)),
    ];
    for harm in harms {
        let (lab, data) = single();
        rot(&lab, "f", |bytes| {
            flip(bytes, 150, 3);
            harm(bytes);
        });
        is_repaired_beyond_par2(&lab, &data);
    }
}

#[test]
fn rot_in_every_file_of_the_set_is_borne_and_mended() {
    let harms: [fn(&mut Vec<u8>); 2] =
        [|bytes| flip(bytes, 200, 4), |bytes| bytes.truncate(186_000)];
    for (seed, harm) in (0..).zip(harms) {
        let (lab, data) = single();
        let names = Vec::from_iter(lab.names().into_iter().filter(|name| name.ends_with(".par2")));
        let before = Vec::from_iter(names.iter().map(|name| lab.read(name)));
        for (number, name) in (0..).zip(&names) {
            rot(&lab, name, |bytes| {
                let count = bytes.len() / 500;
                flip(bytes, count, 10 * seed + number);
            });
        }
        rot(&lab, "f", harm);
        is_repaired_beyond_par2(&lab, &data);
        assert!(names.iter().map(|name| lab.read(name)).eq(before));
    }
}

#[test]
fn a_recovery_slice_counts_whichever_bit_of_its_head_is_wrong() {
    for place in [0, 9, 20, 40, 50, 60, 64, 67] {
        let (lab, data) = single();
        let start = lab.read("f.par2").len() + 3 * 1068;
        rot(&lab, "f.vol07+8.par2", |bytes| bytes[start + place] ^= 4);
        rot(&lab, "f", |bytes| bytes.truncate(180_000));
        lab.run("repair f.par2", 0);
        assert!(lab.read("f") == data, "byte {place}");
    }
}

#[test]
fn a_file_without_checksums_is_corrected_by_its_hash_alone() {
    let (lab, data) = single();
    rewrite(&lab, |old| if has_tag(old, b"IFSC\0\0\0\0") { Vec::new() } else { old.into() });
    lab.run("verify f.par2", 0);
    rot(&lab, "f", |bytes| flip(bytes, 50, 5));
    is_repaired_beyond_par2(&lab, &data);
}

#[test]
fn a_volume_that_was_cut_short_gets_its_slices_back() {
    let (lab, _) = single();
    let whole = lab.read("f.vol07+8.par2");
    rot(&lab, "f.vol07+8.par2", |bytes| bytes.truncate(bytes.len() - 3000));
    lab.run("verify f.par2", 3);
    lab.run("repair f.par2", 0);
    assert!(lab.read("f.vol07+8.par2") == whole);
}

//! Every repair can be taken back, and a wrong guess at an edit costs nothing.

use std::os::unix::fs::MetadataExt;

use super::*;

fn record_len(lab: &Lab, name: &str) -> usize {
    lab.path(name).metadata().unwrap().len() as usize
}

#[test]
fn the_record_follows_the_damage_and_gives_the_old_file_back() {
    let data = random(3 * MIB, 1);
    let lab = protected(&data, "");
    let harms: [fn(&mut Vec<u8>); 4] = [
        |f| f.extend(b"an edit that kept the time"),
        |f| f[MIB..][..20 * KIB].copy_from_slice(&random(20 * KIB, 2)),
        |f| f.iter_mut().step_by(1001).for_each(|byte| *byte ^= 4),
        |f| {
            f.drain(..5);
            f.splice(MIB..MIB, [7; 999]);
            f.truncate(f.len() - 50 * KIB);
        },
    ];
    for (harm, options) in harms.iter().flat_map(|harm| [(harm, ""), (harm, "--in-place")]) {
        put(&lab, "f", &data);
        rot(&lab, "f", harm);
        let before = snapshot(&lab.path(""));
        let report = lab.run(&format!("repair f --json {options}"), 0).json();
        assert!(lab.read("f") == data);
        assert_eq!(report["undo"]["path"], "f.zpar.undo-1");
        assert!(record_len(&lab, "f.zpar.undo-1") < 32 * KIB, "{options}");
        lab.run("repair f --undo", 0);
        assert!(snapshot(&lab.path("")) == before);
    }
    lab.run("repair f --undo", 2).says("no undo record");
}

#[test]
fn repairs_are_taken_back_last_first_and_their_records_are_told_of() {
    let lab = album();
    rot(&lab, "album/x", |x| x[9] ^= 1);
    rot(&lab, "album.zpar", |s| s[9000] ^= 1);
    let first = snapshot(&lab.path(""));
    lab.run("repair album -q", 0).says("replaced or dropped 2 bytes").says("album.zpar.undo-1");

    fs::create_dir(lab.path("album/best")).unwrap();
    fs::rename(lab.path("album/film"), lab.path("album/best/movie")).unwrap();
    touch(&lab, "album/best/movie", 77);
    fs::remove_dir_all(lab.path("album/a")).unwrap();
    fs::remove_dir(lab.path("album/hollow")).unwrap();
    lab.write("album/hollow", "a file in the place of a folder");
    lab.write("album/empty", "an edit");
    let second = snapshot(&lab.path(""));
    lab.run("repair album --restore-modified", 0).says("earlier repairs left 1 undo record");
    lab.run("verify album", 0).says("2 undo records");
    lab.run("repair album --undo", 0);
    assert!(snapshot(&lab.path("")) == second);

    lab.run("repair album --undo", 0);
    for name in ["album/x", "album.zpar"] {
        assert!(snapshot(&lab.path("")).get(Path::new(name)) == first.get(Path::new(name)));
    }
    // With the changes since, it is not sure that the damaged sidecar would do.
    assert_eq!(lab.names(), ["album", "album.zpar", "album.zpar.repaired"]);
    assert!(lab.read("album/x.repaired") == random(5000, 3));
}

#[test]
fn a_file_that_changed_after_its_repair_is_left_alone() {
    let lab = album();
    rot(&lab, "album/x", |x| x[9] ^= 1);
    rot(&lab, "album/film", |film| film[9] ^= 1);
    let film = lab.read("album/film");
    fs::remove_file(lab.path("album/a/d")).unwrap();
    lab.run("repair album", 0);
    put(&lab, "album/x", "later");
    lab.write("album/a/d", "later too");
    lab.run("repair album --undo", 3).says("'album/x': it has changed since");
    assert_eq!([lab.read("album/x"), lab.read("album/a/d")], [&b"later"[..], b"later too"]);
    assert!(lab.read("album/film") == film && lab.path("album.zpar.undo-1").exists());
}

#[test]
fn a_damaged_record_gives_back_no_wrong_bytes() {
    let data = random(100 * KIB, 3);
    let lab = protected(&data, "");
    rot(&lab, "f", |f| f[500..900].copy_from_slice(&random(400, 4)));
    lab.run("repair f", 0);
    let record = lab.read("f.zpar.undo-1");
    for at in (0..record.len()).step_by(23) {
        let mut damaged = record.clone();
        damaged[at] ^= 0x10;
        lab.write("f.zpar.undo-1", damaged);
        lab.run("repair f --undo", 2);
        assert!(lab.read("f") == data && lab.path("f.zpar.undo-1").exists());
    }
}

#[test]
fn a_file_that_gained_much_is_an_edit_unless_that_is_blank() {
    let data = [random(MIB, 5), vec![0; 200 * KIB]].concat();
    let lab = protected(&data, "");
    let more = random(65 * KIB, 6);
    for (at, gained, state) in [
        (data.len(), &more[..], "f modified"),
        (0, &more, "f modified"),
        (data.len(), &more[..60 * KIB], "f damaged"),
        (data.len(), &[0xff; 300 * KIB], "f damaged"),
        (500 * KIB, &[0; 300 * KIB], "f damaged"),
    ] {
        put(&lab, "f", [&data[..at], gained, &data[at..]].concat());
        assert_eq!(changes(&lab.run("verify f --json", 3).json()), [state], "{at}");
    }
}

#[test]
fn a_hard_link_is_neither_ruined_nor_parted_in_silence() {
    let lab = Lab::new();
    let good = random(200 * KIB, 7);
    let mut other = good.clone();
    other[5] ^= 1;
    put(&lab, "d/a", &good);
    put(&lab, "d/b", &other);
    lab.run("protect d", 0);
    fs::remove_file(lab.path("d/b")).unwrap();
    fs::hard_link(lab.path("d/a"), lab.path("d/b")).unwrap();
    lab.run("repair d --in-place", 0);
    assert!(lab.read("d/a") == good && lab.read("d/b") == other);

    fs::hard_link(lab.path("d/a"), lab.path("backup")).unwrap();
    rot(&lab, "d/a", |a| a[9000] ^= 1);
    lab.run("repair d --in-place", 0);
    assert!(lab.read("backup") == good && lab.path("backup").metadata().unwrap().nlink() == 2);
    rot(&lab, "d/a", |a| a[9000] ^= 1);
    lab.run("repair d", 0).says("remain under 1 other hard link");
}

#[test]
fn protecting_afresh_keeps_parity_that_is_still_needed() {
    let harms: [fn(&Lab); 4] = [
        |lab| rot(lab, "album/x", |x| x[9] ^= 1),
        |lab| fs::remove_file(lab.path("album/film")).unwrap(),
        |lab| {
            ["a/b/c", "a/d", "x"]
                .iter()
                .for_each(|it| fs::remove_file(lab.path("album").join(it)).unwrap())
        },
        |lab| {
            fs::rename(lab.path("album/x"), lab.path("album/y")).unwrap();
            rot(lab, "album/y", |y| y[9] ^= 1);
        },
    ];
    for harm in harms {
        let lab = album();
        let old = lab.read("album.zpar");
        harm(&lab);
        lab.run("protect album --force -q", 0).says("album.zpar.old");
        assert!(lab.read("album.zpar.old") == old);
    }
    let lab = album();
    lab.write("album/x", "an edit");
    fs::rename(lab.path("album/film"), lab.path("album/movie")).unwrap();
    lab.run("protect album --force", 0);
    assert_eq!(lab.names(), ["album", "album.zpar"]);
}

#[test]
fn an_undo_keeps_what_could_not_be_restored_again() {
    let lab = Lab::new();
    let data = random(200 * KIB, 8);
    ["d/a", "d/b", "d/twin"].iter().for_each(|name| put(&lab, name, &data));
    lab.run("protect d", 0);
    fs::remove_file(lab.path("d/a")).unwrap();
    rot(&lab, "d/b", |b| b.fill(1));
    lab.run("repair d", 0);
    fs::remove_file(lab.path("d/twin")).unwrap();
    lab.run("repair d --undo", 0)
        .says("'d/a': the repair made it, but it stays")
        .says("'d/b.repaired'");
    assert!(lab.read("d/a") == data && lab.read("d/b.repaired") == data);
    assert!(lab.read("d/b") == [1; 200 * KIB]);
}

#[test]
fn a_record_is_not_applied_to_another_copy() {
    let lab = protected(&random(9000, 9), "");
    put(&lab, "bak", lab.read("f"));
    rot(&lab, "bak", |f| f[9] ^= 1);
    let before = snapshot(&lab.path(""));
    lab.run("repair f.zpar --base bak", 0);
    lab.run("repair f.zpar --undo", 2).says("--base");
    lab.run("repair f.zpar --undo --base bak", 0);
    assert!(snapshot(&lab.path("")) == before);
}

#[test]
fn later_damage_counts_against_what_may_be_removed() {
    for (harmed_len, stays) in [(1, false), (32 * KIB, true)] {
        let lab = Lab::new();
        for (seed, (name, len)) in (0..).zip([("d/a", 400), ("d/b", 32), ("d/c", 32)]) {
            put(&lab, name, random(len * KIB, seed));
        }
        lab.run("protect d", 0);
        fs::remove_file(lab.path("d/b")).unwrap();
        lab.run("repair d", 0);
        rot(&lab, "d/c", |c| c[..harmed_len].iter_mut().for_each(|byte| *byte ^= 1));
        lab.run("repair d --undo", 0);
        assert_eq!(lab.path("d/b").exists(), stays);
        lab.run("repair d", 0);
    }
}

#[test]
fn a_record_that_was_cut_short_is_told_of_and_stays() {
    let lab = protected(&random(9000, 10), "");
    rot(&lab, "f", |f| f[9] ^= 1);
    lab.run("repair f", 0);
    let record = lab.read("f.zpar.undo-1");
    lab.write("f.zpar.undo-1", &record[..record.len() - 3]);
    lab.run("repair f --undo", 2).says("the record is damaged");
    assert_eq!(record_len(&lab, "f.zpar.undo-1"), record.len() - 3);
}

#[test]
fn the_offered_command_can_be_pasted() {
    let lab = Lab::new();
    put(&lab, "l'été", "summer");
    lab.run("protect l'été", 0);
    put(&lab, "l'été", "simmer");
    lab.run("repair l'été", 0).says(r"`zech repair 'l'\''été' --undo`");
}

#[test]
fn a_swapped_file_that_has_rotted_too_is_kept() {
    let data = [random(20 * KIB, 11), random(20 * KIB, 12)];
    for (format, target) in [("zpar", "d"), ("par2 --slices 2", "d.par2")] {
        let lab = Lab::new();
        ["d/a", "d/b"].iter().zip(&data).for_each(|(name, bytes)| put(&lab, name, bytes));
        lab.run(&format!("protect d --format {format}"), 0);
        let rotten = Vec::from_iter(data[0].iter().map(|byte| byte ^ u8::from(*byte < 8)));
        put(&lab, "d/a", &data[1]);
        put(&lab, "d/b", &rotten);
        // Its one recovery slice could make the file again.
        if target == "d.par2" {
            fs::remove_file(lab.path("d.vol0+1.par2")).unwrap();
        }
        lab.run(&format!("repair {target} --no-undo"), 1);
        assert!(lab.read("d/b") == data[1] && lab.read("d/b.modified") == rotten);
    }
}

#[test]
fn a_swapped_file_is_kept_until_the_other_is_restored() {
    let data = [random(20 * KIB, 11), random(20 * KIB, 12)];
    for (format, target) in [("zpar", "d"), ("par2", "d.par2")] {
        for options in ["--only a", "--only a --no-undo", "--no-undo"] {
            let lab = Lab::new();
            ["d/a", "d/b"].iter().zip(&data).for_each(|(name, bytes)| put(&lab, name, bytes));
            lab.run(&format!("protect d --format {format}"), 0);
            ["d/b", "d/a"].iter().zip(&data).for_each(|(name, bytes)| put(&lab, name, bytes));
            let is_partial = options.contains("--only");
            lab.run(&format!("repair {target} {options}"), if is_partial { 3 } else { 0 });
            assert_eq!(lab.path("d/a.modified").exists(), is_partial);
            assert!(!lab.path("d/b.modified").exists());
            lab.run(&format!("repair {target}"), 0);
            assert!([lab.read("d/a"), lab.read("d/b")] == data);
        }
    }
}

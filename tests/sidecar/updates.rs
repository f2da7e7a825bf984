//! A sidecar that grows.

use super::*;

fn info(lab: &Lab) -> Value {
    lab.run("info album --json", 0).json()
}

/// The album after an update that added a segment.
pub fn updated_album() -> Lab {
    let lab = album();
    put(&lab, "album/new/photo", random(20 * KIB, 20));
    lab.write("album/x", random(3000, 21));
    fs::rename(lab.path("album/a/b/c"), lab.path("album/best")).unwrap();
    fs::remove_file(lab.path("album/a/d")).unwrap();
    backdate(&lab.path("album/new"));
    touch(&lab, "album/x", 5);
    let expected = ["a/b/c renamed", "a/d missing", "new/photo new", "x modified"];
    assert_eq!(changes(&lab.run("update album --json", 0).json()), expected);
    lab
}

#[test]
fn every_kind_of_change_is_taken_in_and_protected() {
    let lab = updated_album();
    assert_eq!([&info(&lab)["format_version"], &info(&lab)["segment_count"]], [2, 2]);
    assert!(changes(&lab.run("verify album --deep --json", 0).json()).is_empty());
    let before = snapshot(&lab.path("album"));
    let sidecar = lab.read("album.zpar");
    lab.run("update album", 0).says("up to date");
    assert!(lab.read("album.zpar") == sidecar);

    fs::remove_dir_all(lab.path("album/new")).unwrap();
    fs::remove_file(lab.path("album/best")).unwrap();
    rot(&lab, "album/film", |f| f[MIB..][..50 * KIB].fill(0));
    lab.run("repair album", 0);
    assert!(snapshot(&lab.path("album")) == before);
}

#[test]
fn compacting_leaves_a_fresh_sidecar_with_the_same_settings() {
    let lab = album();
    lab.run("protect album --force --redundancy 25 --field 16 --exclude *.tmp", 0);
    lab.write("album/x", "an edit");
    lab.write("album/a/new.tmp", "excluded");
    lab.run("update album", 0);
    lab.run("update album --compact", 0);
    let fresh = lab.run("protect album -o - --redundancy 25 --field 16 --exclude *.tmp", 0).stdout;
    assert!(lab.read("album.zpar") == fresh);
}

#[test]
fn rot_is_never_taken_in() {
    type Harm = fn(&Lab);
    let harms: [(Harm, &str); 3] = [
        (|lab| rot(lab, "album/film", |f| f[9] ^= 1), "--compact"),
        (|lab| rot(lab, "album/film", |f| f.truncate(f.len() - 9)), ""),
        (
            |lab| {
                fs::rename(lab.path("album/film"), lab.path("album/movie")).unwrap();
                rot(lab, "album/movie", |f| f[9] ^= 1);
            },
            "",
        ),
    ];
    for (harm, options) in harms {
        let lab = updated_album();
        let sidecar = lab.read("album.zpar");
        harm(&lab);
        lab.write("album/more", "new");
        lab.run(&format!("update album {options}"), 3).says("damaged   'film'");
        assert!(lab.read("album.zpar") == sidecar);
    }

    // Merging segments reads files that look unchanged.
    let lab = updated_album();
    let sidecar = lab.read("album.zpar");
    rot(&lab, "album/x", |x| x[9] ^= 1);
    touch(&lab, "album/x", 5);
    fs::remove_file(lab.path("album/new/photo")).unwrap();
    lab.run("update album", 3).says("damaged   'x'");
    assert!(lab.read("album.zpar") == sidecar);
    lab.run("repair album --damaged-only", 3).says("'x': restored");
    lab.run("update album", 0);
    lab.run("verify album --deep", 0);
}

#[test]
fn a_folder_that_has_mostly_vanished_is_refused() {
    let lab = album();
    let sidecar = lab.read("album.zpar");
    lab.run("update album --exclude *", 2).says("--allow-missing");
    ["film", "x", "a/d"].iter().for_each(|name| lab.write(&format!("album/{name}"), ""));
    lab.run("update album", 2).says("gone or empty");
    fs::rename(lab.path("album"), lab.path("elsewhere")).unwrap();
    lab.run("update album.zpar --allow-missing", 2).says("--base");
    fs::create_dir(lab.path("album")).unwrap();
    lab.run("update album", 2).says("--allow-missing");
    lab.run("update album --exclude a --exclude film", 2).says("--allow-missing");
    lab.run("update album --allow-missing --dry-run", 0).says("missing   'film'");
    assert!(lab.read("album.zpar") == sidecar);
    lab.run("update album --allow-missing", 0);
    assert_eq!(info(&lab)["file_count"], 0);
}

#[test]
fn excludes_are_recorded_and_added_to() {
    let lab = album();
    lab.write("album/cache/thumb", "1");
    lab.run("protect album --force --exclude cache/", 0);
    lab.write("album/a/cache/thumb", "2");
    assert!(changes(&lab.run("verify album --json", 0).json()).is_empty());
    let report = lab.run("update album --exclude /a --exclude x --json", 0).json();
    assert_eq!(changes(&report), ["a/b/c excluded", "a/d excluded", "x excluded"]);
    assert_eq!(info(&lab)["excludes"], serde_json::json!(["cache/", "/a", "x"]));
    assert_eq!(lab.run("verify album --json", 0).json()["files"].as_array().unwrap().len(), 2);
}

#[test]
fn an_updated_sidecar_is_restored_byte_for_byte() {
    let lab = updated_album();
    let sidecar = lab.read("album.zpar");
    let harms: [fn(&mut Vec<u8>); 5] = [
        |s| s.iter_mut().step_by(1009).for_each(|byte| *byte ^= 1),
        |s| drop(s.splice(9000..9000, [2; 77])),
        |s| drop(s.drain(..5)),
        |s| s[..20 * KIB].fill(0),
        |s| s.truncate(s.len() - 3000),
    ];
    for harm in harms {
        rot(&lab, "album.zpar", harm);
        lab.run("repair album --no-undo", 0);
        assert!(lab.read("album.zpar") == sidecar);
    }
}

#[test]
fn no_header_need_be_intact() {
    let lab = updated_album();
    let sidecar = lab.read("album.zpar");
    rot(&lab, "album.zpar", |s| {
        let starts = (0..sidecar.len()).filter(|&at| sidecar[at..].starts_with(&sidecar[..4]));
        starts.zip(0..).for_each(|(start, number)| s[start + 4 + number % 44] ^= 1);
    });
    lab.run("repair album", 0);
    assert!(lab.read("album.zpar") == sidecar);
}

#[test]
fn the_list_of_files_survives_the_loss_that_info_says() {
    let lab = updated_album();
    let before = snapshot(&lab.path("album"));
    let sidecar = lab.read("album.zpar");
    let len = (info(&lab)["index_tolerance"].as_f64().unwrap() * sidecar.len() as f64) as usize;
    assert!(len > sidecar.len() / 5);
    for start in (0..=4).map(|step| step * (sidecar.len() - len) / 4) {
        put(
            &lab,
            "album.zpar",
            [&sidecar[..start], &vec![0; len], &sidecar[start + len..]].concat(),
        );
        rot(&lab, "album/film", |f| f[9] ^= 1);
        assert_eq!(changes(&lab.run("repair album --no-undo --json", 0).json()), ["film damaged"]);
        lab.run("verify album --deep", 0);
    }
    put(&lab, "album.zpar", &sidecar[..sidecar.len() - len]);
    lab.run("repair album", 0);
    fs::remove_file(lab.path("album/new/photo")).unwrap();
    lab.run("repair album", 0);
    assert!(snapshot(&lab.path("album")) == before);
}

#[test]
fn a_damaged_sidecar_does_not_bar_an_update() {
    let lab = updated_album();
    rot(&lab, "album.zpar", |s| s.truncate(s.len() / 10 * 8));
    lab.write("album/new/photo", "an edit, of which the old version is lost");
    lab.run("repair album", 1);
    lab.run("update album -q", 0).says("damaged   the sidecar");
    lab.run("verify album --deep", 0);
}

#[test]
fn a_hard_link_to_the_sidecar_keeps_its_bytes() {
    let lab = updated_album();
    let sidecar = lab.read("album.zpar");
    fs::hard_link(lab.path("album.zpar"), lab.path("backup")).unwrap();
    lab.write("album/more", "new");
    lab.run("update album", 0);
    assert!(
        lab.read("backup") == sidecar
            && changes(&lab.run("verify album --json", 0).json()).is_empty()
    );
}

#[test]
fn only_a_newer_release_is_asked_to_read_an_updated_sidecar() {
    let sidecar = updated_album().read("album.zpar");
    let headers = sidecar.windows(5).filter(|bytes| bytes[..4] == sidecar[..4]);
    assert!(headers.clone().count() > 100 && headers.into_iter().all(|header| header[4] == 2));
}

#[test]
fn a_file_that_was_renamed_and_has_rotted_is_mended_under_its_new_name() {
    let whole = SystemTime::UNIX_EPOCH + Duration::from_secs(1_500_000_000);
    let harms: [fn(&mut Vec<u8>); 2] = [|f| f[MIB] ^= 1, |f| f.truncate(f.len() - 9)];
    for (harm, time) in harms.into_iter().flat_map(|harm| [(harm, long_ago()), (harm, whole)]) {
        let lab = album();
        let film = lab.read("album/film");
        fs::rename(lab.path("album/film"), lab.path("album/a/movie")).unwrap();
        rot(&lab, "album/a/movie", harm);
        File::open(lab.path("album/a/movie")).unwrap().set_modified(time).unwrap();
        lab.run("update album", 3).says("damaged   'film', found as 'a/movie'");
        lab.run("verify album", 3).says("found damaged as 'a/movie'");
        lab.run("repair album --damaged-only", 0);
        assert!(lab.read("album/a/movie") == film && !lab.path("album/film").exists());
        assert_eq!(changes(&lab.run("update album --json", 0).json()), ["film renamed"]);
    }
}

#[test]
fn rot_is_found_however_the_folder_was_sorted() {
    type Sorting = fn(&Lab, Vec<u8>);
    let sortings: [Sorting; 5] = [
        |lab, _| lab.write("d/in/0", "another file with its old name"),
        |lab, good| lab.write("d/copy", good),
        |lab, _| put(lab, "d/out/0", ""),
        // The folder was copied and then deleted, which gives new times.
        |lab, _| {
            (1..4).for_each(|n| rename(lab, &format!("d/in/{n}"), &format!("d/out/{n}")));
            (0..4).for_each(|n| touch(lab, &format!("d/out/{n}"), 99_999));
        },
        |lab, _| rename(lab, "d/in", "d/other"),
    ];
    fn rename(lab: &Lab, from: &str, to: &str) {
        fs::rename(lab.path(from), lab.path(to)).unwrap();
    }
    for sort in sortings {
        let lab = Lab::new();
        (0..4).for_each(|n| put(&lab, &format!("d/in/{n}"), random(20 * KIB, n)));
        lab.run("protect d --redundancy 50%", 0);
        let good = lab.read("d/in/0");
        fs::create_dir(lab.path("d/out")).unwrap();
        rename(&lab, "d/in/0", "d/out/0");
        rot(&lab, "d/out/0", |f| f[9] ^= 1);
        sort(&lab, good.clone());
        let mut expected = snapshot(&lab.path("d"));
        expected.get_mut(Path::new("out/0")).unwrap().1.as_mut().unwrap().1 = good;

        lab.run("update d", 3).says("damaged   'in/0', found as 'out/0'");
        lab.run("verify d", 3).says("found damaged as 'out/0'");
        let repair = lab.command("repair d --damaged-only").output().unwrap();
        assert!(matches!(repair.status.code(), Some(0 | 3)));
        assert!(snapshot(&lab.path("d")) == expected);
        lab.run("update d", 0);
        lab.run("verify d --deep", 0);
    }
}

#[test]
fn a_rotten_file_that_took_the_name_of_another_is_mended_there() {
    let lab = Lab::new();
    for n in 0..2 {
        lab.write(&format!("d/{n}"), random(20 * KIB, n));
        touch(&lab, &format!("d/{n}"), 100 * n);
    }
    lab.run("protect d", 0);
    let good = lab.read("d/0");
    fs::rename(lab.path("d/1"), lab.path("d/2")).unwrap();
    fs::rename(lab.path("d/0"), lab.path("d/1")).unwrap();
    rot(&lab, "d/1", |f| f[9] ^= 1);
    lab.run("update d", 3).says("damaged   '0', found as '1'");
    lab.run("repair d --damaged-only", 3);
    assert!(lab.read("d/1") == good);
    lab.run("update d", 0);
}

#[test]
fn rot_is_found_among_many_renamed_files_of_one_length_and_time() {
    let lab = Lab::new();
    (0..40).for_each(|i| put(&lab, &format!("d/f{i:02}"), random(13 * KIB, i)));
    lab.run("protect d", 0);
    for i in 0..40 {
        fs::rename(lab.path(&format!("d/f{i:02}")), lab.path(&format!("d/g{i:02}"))).unwrap();
    }
    fs::remove_file(lab.path("d/g01")).unwrap();
    rot(&lab, "d/g30", |f| f[9] ^= 1);
    lab.run("update d", 3).says("damaged   'f30'");
}

#[test]
fn a_renamed_file_that_is_padded_cut_or_copied_keeps_its_sidecar() {
    type Harm = fn(&Lab);
    fn moved(lab: &Lab, harm: fn(&mut Vec<u8>)) {
        fs::rename(lab.path("d/s/large"), lab.path("d/movie")).unwrap();
        rot(lab, "d/movie", harm);
    }
    let harms: [Harm; 4] = [
        |lab| moved(lab, |f| f.resize(52 * KIB, 0)),
        |lab| moved(lab, |f| f.truncate(40 * KIB)),
        |lab| moved(lab, |f| drop(f.drain(..1))),
        |lab| {
            for name in ["0", "1", "2", "3", "large"] {
                lab.write(&format!("d/t/{name}"), lab.read(&format!("d/s/{name}")));
                touch(lab, &format!("d/t/{name}"), 100_007);
            }
            fs::remove_dir_all(lab.path("d/s")).unwrap();
            lab.write("d/t/2", random(900, 9));
            touch(lab, "d/t/2", 100_007);
        },
    ];
    for harm in harms {
        let lab = Lab::new();
        (0..4).for_each(|i| put(&lab, &format!("d/s/{i}"), random(900, i)));
        put(&lab, "d/s/large", random(50 * KIB, 4));
        put(&lab, "d/film", random(600 * KIB, 5));
        lab.run("protect d", 0);
        let sidecar = lab.read("d.zpar");
        harm(&lab);
        lab.run("update d", 3).says("damaged");
        lab.run("protect d --force", 0);
        assert!(lab.read("d.zpar.old") == sidecar);
    }
}

#[test]
fn a_copy_of_a_renamed_and_rotten_file_has_its_protected_name() {
    let lab = album();
    let film = lab.read("album/film");
    fs::rename(lab.path("album/film"), lab.path("album/a/movie")).unwrap();
    rot(&lab, "album/a/movie", |f| f[9] ^= 1);
    lab.run("repair album --damaged-only -o out", 0);
    assert!(lab.read("out/film") == film && !lab.path("out/a").exists());
}

#[test]
fn a_stranger_with_the_length_and_time_of_an_edited_file_is_no_rot() {
    let lab = album();
    let mut film = lab.read("album/film");
    put(&lab, "album/stranger", random(film.len(), 30));
    film[9] ^= 1;
    lab.write("album/film", film);
    lab.run("verify album", 3);
    lab.run("update album", 0);
}

#[test]
fn a_second_copy_of_a_renamed_file_is_no_rot() {
    let lab = album();
    put(&lab, "album/copy", lab.read("album/a/b/c"));
    fs::rename(lab.path("album/a/b/c"), lab.path("album/best")).unwrap();
    lab.run("verify album", 3).says("no damage");
    lab.run("update album", 0);
}

#[test]
fn taking_in_an_edit_leaves_unseen_rot_repairable() {
    let lab = Lab::new();
    let large = random(4_000_000, 1);
    put(&lab, "d/a", &large);
    put(&lab, "d/b", random(80_000, 2));
    lab.run("protect d", 0);
    rot(&lab, "d/a", |f| f[MIB..][..370_000].copy_from_slice(&random(370_000, 3)));
    lab.write("d/b", [&b"a tag"[..], &lab.read("d/b")].concat());
    lab.run("update d", 0);
    lab.run("repair d", 0);
    assert!(lab.read("d/a") == large);
}

#[test]
fn an_emptied_file_is_never_taken_in_silently() {
    let lab = album();
    lab.write("album/x", "");
    lab.run("update album -q", 0).says("'x': it is now empty");
}

#[test]
fn a_folder_with_the_name_of_an_old_sidecar_is_data() {
    let lab = Lab::new();
    put(&lab, "d/parity.old/letter", "text");
    assert_eq!(lab.run("protect d -o d/parity --json", 0).json()["file_count"], 1);
}

#[test]
fn rot_in_one_folder_that_was_copied_back_is_not_taken_in() {
    let lab = Lab::new();
    (0..10).for_each(|n| put(&lab, &format!("d/{}/{n}", n / 7), random(5000, n)));
    lab.run("protect d", 0);
    rot(&lab, "d/1/9", |f| f.truncate(4000));
    (7..10).for_each(|n| touch(&lab, &format!("d/1/{n}"), 99_999));
    assert_eq!(changes(&lab.run("update d --json", 3).json()), ["1/9 damaged"]);
}

#[test]
fn a_stranger_with_the_name_of_the_sidecar_is_not_taken_in() {
    let lab = Lab::new();
    put(&lab, "v.mov", random(9000, 1));
    lab.write("v", "other");
    lab.run("protect v.mov -o v.zpar", 0);
    lab.run("update v.zpar", 2).says("was made for");
    lab.write("v.mov", "an edit");
    lab.run("update v.zpar --base v.mov", 0);
}

#[test]
fn parity_within_the_folder_is_never_taken_for_its_data() {
    let lab = Lab::new();
    put(&lab, "disk/a", random(9000, 1));
    put(&lab, "disk/all.zpar.older", "a user's");
    let output = File::create(lab.path("disk/all.zpar")).unwrap();
    Lab::finish(lab.command("protect disk -o -").stdout(output), &[], 0);
    lab.run("verify disk", 0);
    for kept in ["all.zpar.old'", "all.zpar.old-2'"] {
        rot(&lab, "disk/a", |a| a[9] += 1);
        lab.run("protect disk -o disk/all.zpar --force", 0).says(kept);
    }
    lab.write("disk/all.zpar.old.undo-1", "a record");
    assert_eq!(lab.run("update disk --json", 0).json()["file_count"], 2);
}

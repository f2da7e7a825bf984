//! How the commands find and recognise what they work on.

use super::*;

#[test]
fn each_format_is_itself_when_it_holds_the_other() {
    let lab = protected(&random(200 * KIB, 1), "");
    lab.run("encode f.zpar -o outer", 0);
    lab.run("encode f -o inner", 0);
    lab.run("protect inner -o parity --redundancy 1000", 0);
    lab.run("protect f.zpar -o second --redundancy 1000", 0);
    for (name, kind) in [("outer", "container"), ("parity", "sidecar"), ("second", "sidecar")] {
        let original = lab.read(name);
        assert_eq!(lab.run(&format!("info {name} --json"), 0).json()["kind"], kind);
        rot(&lab, name, |bytes| bytes[..500].fill(0));
        lab.run(&format!("repair {name}"), 0);
        assert!(lab.read(name) == original);
    }
}

#[test]
fn the_data_is_found_by_either_name_or_by_base() {
    let lab = album();
    let rename = |from, to| fs::rename(lab.path(from), lab.path(to)).unwrap();
    rename("album.zpar", "parity");
    lab.run("verify parity", 0);
    rename("album", "photos");
    lab.run("repair parity", 1).says("--base");
    assert_eq!(lab.names(), ["parity", "photos"]);
    lab.run("verify parity --base photos", 0);
    lab.run("verify photos", 2).says("zech protect");
    rename("parity", "photos.zpar");
    lab.run("verify photos.zpar", 0);
    lab.run("verify photos/", 0);
}

#[test]
fn a_sidecar_may_lie_in_the_folder_that_it_protects() {
    let lab = album();
    for _ in 0..2 {
        let report = lab.run("protect album -o album/own.zpar --force --json", 0).json();
        assert_eq!(report["file_count"], 5);
    }
    assert!(changes(&lab.run("verify album/own.zpar --json", 0).json()).is_empty());
}

#[test]
fn refusals_name_the_cause() {
    let lab = album();
    lab.run("encode album/x -o x.zech", 0);
    lab.write("map", "0 +\n0 512 -\n");
    let before = snapshot(&lab.path(""));
    for (line, cause) in [
        ("protect album", "--force"),
        ("protect nothing", "check the path"),
        ("protect -", "zech encode"),
        ("protect /dev/null -o out", "not a regular file"),
        ("protect album/x -o album/x --force", "also the input"),
        ("protect album -o album/x --force", "among the files"),
        ("protect album -o out --redundancy 0", "above 0%"),
        ("protect album -o out --redundancy 1001", "at most 1000%"),
        ("protect album -o out --field 12", "8 or 16"),
        ("repair album --bad-map map", "single file"),
        ("repair x.zech --in-place", "for sidecars"),
        ("verify x.zech --base album", "for sidecars"),
    ] {
        lab.run(line, 2).says(cause);
    }
    assert!(snapshot(&lab.path("")) == before);
}

#[test]
fn headers_that_no_release_wrote_are_named() {
    let lab = protected(b"hello", "");
    let original = lab.read("f.zpar");
    for (at, value, cause) in
        [(4, 3, "upgrade"), (6, 40, "sizes"), (19, 1, "sizes"), (27, 9, "sizes")]
    {
        let mut bytes = original.clone();
        for start in
            (0..bytes.len()).filter(|&start| original[start..].starts_with(&original[..48]))
        {
            bytes[start + at] = value;
            let crc = crc32fast::hash(&bytes[start..start + 44]);
            bytes[start + 44..start + 48].copy_from_slice(&crc.to_le_bytes());
        }
        lab.write("f.zpar", bytes);
        lab.run("verify f.zpar", 2).says(cause);
    }
}

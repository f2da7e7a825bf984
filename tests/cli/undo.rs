//! A repair of a container destroys nothing that it cannot give back.

use serde_json::json;

use crate::encoded;
use crate::support::{KIB, random};

#[test]
fn repairs_are_undone_last_first_from_records_that_follow_the_damage() {
    let (lab, _, stored) = encoded();
    let mut first = [b"padding", &stored[4096..500_000], &stored[500_001..]].concat();
    (0..first.len()).step_by(1000).for_each(|at| first[at] ^= 4);
    let second = [&stored[..], b"a note"].concat();
    for (number, damaged) in [(1, &first), (2, &second)] {
        lab.write("data.zech", damaged);
        let report = lab.run("repair data.zech --json", 0).json();
        assert_eq!(report["undo"]["path"], format!("data.zech.undo-{number}"));
        assert!(report["undo"]["bytes"].as_u64().unwrap() < 24 * KIB as u64, "{report}");
        assert!(lab.read("data.zech") == stored);
    }
    lab.run("verify data.zech", 0).says("2 undo records");
    lab.run("repair data.zech --undo", 0);
    assert!(lab.read("data.zech") == second);

    lab.run("repair data.zech --undo", 3).says("changed since");
    assert!(lab.read("data.zech") == second);
    lab.run("repair data.zech --no-undo --quiet", 0).says("restored").says("6 bytes shorter");
    lab.run("repair data.zech --undo", 0);
    assert!(lab.read("data.zech") == first);
    assert_eq!(lab.names(), ["data", "data.zech"]);
    lab.run("repair data.zech --undo", 2).says("no undo record");
}

#[test]
fn a_small_member_of_an_archive_is_told_of_and_comes_back() {
    let (lab, _, stored) = encoded();
    let archive = [&[1; 512][..], &stored, &random(20_000, 2)].concat();
    lab.write("a.tar", &archive);
    lab.run("verify a.tar", 3).says("drops 20,512 other bytes");
    lab.run("repair a.tar --quiet", 0).says("20,512 bytes").says("'a.tar.undo-1'");
    lab.run("repair a.tar --undo", 0);
    assert!(lab.read("a.tar") == archive);
}

#[test]
fn a_whole_container_within_the_space_of_another_is_reported_and_kept() {
    let (lab, data, stored) = encoded();
    // One is short enough to pass for a few frames without a header, and the other is not.
    for (len, kept) in [(9000, "data.zech.original"), (30_000, "data.zech.original-2")] {
        let small = lab.pipe("encode", &random(len, 2), 0).stdout;
        let start = stored.len() - 60_000;
        let mut joined = stored.clone();
        joined[start..][..small.len()].copy_from_slice(&small);
        lab.write("data.zech", &joined);
        lab.run("decode data.zech -o out --force --quiet", 0).says("left out 1 whole container");
        assert!(lab.read("out") == data);
        let report = lab.run("repair data.zech --no-undo --json", 0).json();
        let place = json!({ "offset": start, "length": small.len() });
        assert_eq!(report["foreign_containers"], json!([place]));
        assert!(lab.read(kept) == joined);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_repaired_file_keeps_its_attributes_and_other_links_are_told_of() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (lab, _, stored) = encoded();
    let path = lab.path("data.zech");
    lab.write("data.zech", &stored[1..]);
    let is_tagged = xattr::set(&path, "user.tags", b"family").is_ok();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o440)).unwrap();
    std::fs::hard_link(&path, lab.path("twin")).unwrap();
    symlink("data.zech", lab.path("link")).unwrap();
    for (line, words) in [("repair link", "1 other hard link"), ("repair link --undo", "put back")]
    {
        lab.run(line, 0).says(words);
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o440);
        assert!(!is_tagged || xattr::get(&path, "user.tags").unwrap().unwrap() == b"family");
        assert!(lab.path("link").is_symlink());
    }
    assert!(lab.read("data.zech") == stored[1..]);
}

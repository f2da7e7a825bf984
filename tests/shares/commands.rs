//! `split`, `join`, and `info` and `verify` on shares.

use std::fs;

use crate::support::{KIB, Lab, random};
use crate::zfec::HELLO;

pub const NAMES: [&str; 3] = ["f.1-of-3.zshare", "f.2-of-3.zshare", "f.3-of-3.zshare"];
pub const ALL: &str = "f.1-of-3.zshare f.2-of-3.zshare f.3-of-3.zshare";

/// A folder with the 2+1 shares of some data called `f`.
fn with_shares() -> (Lab, Vec<u8>) {
    let lab = Lab::new();
    let data = random(40 * KIB, 1);
    lab.pipe("split --data 2 --parity 1 --name f", &data, 0).says("any 2 of them");
    assert_eq!(lab.names(), NAMES);
    (lab, data)
}

fn spoil(lab: &Lab, name: &str, at: usize) -> Vec<u8> {
    let mut share = lab.read(name);
    share[at] ^= 1;
    lab.write(name, &share);
    share
}

#[test]
fn one_share_on_each_disk_and_one_disk_gone() {
    let lab = Lab::new();
    lab.write("in/f", b"hello");
    ["a", "b", "c"].iter().for_each(|disk| fs::create_dir(lab.path(disk)).unwrap());
    lab.run("split in/f --data 2 --parity 1 --to a --to b", 2).says("once, or 3 times");
    lab.run("split in/f --data 2 --parity 1 --to a --to b --to d", 2).says("no folder 'd'");
    lab.run("split in/f --data 2 --parity 1 --to a --to b --to c", 0);
    lab.run("split in/f --data 2 --parity 1 --to a --to b --to c", 2).says("already exists");
    fs::remove_dir_all(lab.path("a")).unwrap();
    fs::rename(lab.path("c/f.3-of-3.zshare"), lab.path("renamed")).unwrap();

    let line = "join renamed a/f.1-of-3.zshare b/f.2-of-3.zshare";
    lab.run(line, 0).says("cannot read 'a/f.1-of-3.zshare'").says("missing: share 1 of 3");
    assert_eq!(lab.read("f"), b"hello");
    lab.run(line, 2).says("already exists");
    lab.run(&format!("{line} -o renamed --force"), 2).says("one of the shares");
    lab.run("join renamed renamed -o out", 1).says("too few shares");
    assert_eq!(lab.names(), ["b", "c", "f", "in", "renamed"]);
}

#[test]
fn damage_is_reported_and_rebuilt_where_it_lies() {
    let (lab, data) = with_shares();
    let originals = NAMES.map(|name| lab.read(name));
    lab.run(&format!("join {ALL} --check"), 0);
    lab.run(&format!("join {ALL} --rebuild ."), 0).says("no share needs");
    assert_eq!(lab.run("info f.2-of-3.zshare --json", 0).json()["data_bytes"], data.len());
    assert_eq!(lab.run("verify f.2-of-3.zshare --json", 0).json()["share"], 2);

    let damaged = spoil(&lab, NAMES[1], 3000);
    lab.run("verify f.2-of-3.zshare", 3);
    let report = lab.run(&format!("join {ALL} --check --json"), 3).json();
    assert_eq!(report["shares"][1]["state"], "damaged");
    let run = lab.run(&format!("join {ALL} -o - -q"), 0);
    assert!(run.says("'f.2-of-3.zshare' is damaged").stdout == data);

    lab.run(&format!("join {ALL} --rebuild . -q"), 0).says("f.2-of-3.zshare.old");
    assert!(NAMES.map(|name| lab.read(name)) == originals);
    assert!(lab.read("f.2-of-3.zshare.old") == damaged);
    lab.run(&format!("join {ALL} f.2-of-3.zshare.old --check"), 3).says("has an intact copy");
}

#[test]
fn rebuilding_destroys_no_other_file() {
    let (lab, _) = with_shares();
    let originals = NAMES.map(|name| lab.read(name));
    lab.write(NAMES[0], b"something else");
    lab.run("join f.2-of-3.zshare f.3-of-3.zshare --rebuild .", 2).says("already exists");
    assert_eq!(lab.read(NAMES[0]), b"something else");

    // The only copy of share 3 has the name of share 1.
    fs::rename(lab.path(NAMES[2]), lab.path(NAMES[0])).unwrap();
    lab.run("join f.1-of-3.zshare f.2-of-3.zshare --rebuild . --force", 0);
    assert!(lab.read(NAMES[0]) == originals[0] && lab.read("f.1-of-3.zshare.old") == originals[2]);
}

#[cfg(unix)]
#[test]
fn private_data_stays_private() {
    use std::os::unix::fs::PermissionsExt;
    let lab = Lab::new();
    lab.write("f", b"secret");
    fs::set_permissions(lab.path("f"), fs::Permissions::from_mode(0o600)).unwrap();
    lab.run("split f --data 2 --parity 1", 0);
    fs::remove_file(lab.path(NAMES[0])).unwrap();
    lab.run(&format!("join {ALL} --rebuild ."), 0);
    lab.run(&format!("join {ALL} -o out"), 0);
    for name in lab.names() {
        assert_eq!(lab.path(&name).metadata().unwrap().permissions().mode() & 0o77, 0, "{name}");
    }
}

#[test]
fn zfec_files() {
    let lab = Lab::new();
    (0..).zip(HELLO).for_each(|(index, share)| lab.write(&format!("hi.{index}_5.fec"), share));
    lab.run("join hi.0_5.fec hi.3_5.fec hi.4_5.fec -q", 0).says("no spare share");
    assert_eq!(lab.read("hi"), b"Hello, world!!");
    lab.run("join hi.0_5.fec -o out", 1).says("too few shares");

    spoil(&lab, "hi.1_5.fec", 4);
    let four = "hi.0_5.fec hi.1_5.fec hi.2_5.fec hi.3_5.fec";
    lab.run(&format!("join {four} -o out"), 1).says("disagree");
    lab.run(&format!("join {four} hi.4_5.fec --rebuild . -f"), 0).says("'hi.1_5.fec' is corrupt");
    assert_eq!(lab.read("hi.1_5.fec"), HELLO[1]);
    assert_eq!(lab.names().len(), 6);
}

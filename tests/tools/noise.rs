//! `zech noise`

use std::fs::File;
use std::io::{Read, Write};
use std::time::{Duration, SystemTime};

use twox_hash::XxHash3_128;

use crate::support::{Lab, MIB, random};

const EVERYTHING: &str = "--ber 1e-4 --ser 0.1% --sectors 0.05 --sector-size 512 \
    --gilbert 1e-5,0.01,0.5 --burst 4K --burst 9@0 --insert 100 --delete 7@5000 --truncate 1K";

#[test]
fn files_and_pipes_get_the_pinned_noise_whatever_the_order_of_options() {
    let lab = Lab::new();
    let data = vec![0x55; MIB];
    lab.write("data", &data);
    lab.run(&format!("noise data -o noisy --seed 9 {EVERYTHING}"), 0).says("(seed 9)");
    let noisy = lab.read("noisy");
    assert_eq!(
        XxHash3_128::oneshot(&noisy) as u64,
        0x8e2d444f000bc888,
        "a promise: never update it"
    );
    let (first, rest) = EVERYTHING.split_at(EVERYTHING.find("--sectors").unwrap());
    assert!(lab.pipe(&format!("noise --seed 9 {rest} {first}"), &data, 0).stdout == noisy);
    assert!(lab.pipe(&format!("noise --seed 8 {EVERYTHING}"), &data, 0).stdout != noisy);
}

#[test]
fn the_report_and_the_log_match_the_damage() {
    let lab = Lab::new();
    lab.write("data", vec![0; MIB]);
    let report = lab.run("noise data -o noisy --ber 0.1% --log log --json", 0).json();
    let flips: u32 = lab.read("noisy").iter().map(|byte| byte.count_ones()).sum();
    assert!((7900..8900).contains(&flips));
    assert_eq!(report["flipped_bits"], flips);
    assert_eq!(String::from_utf8(lab.read("log")).unwrap().lines().count(), flips as usize + 1);

    let log = lab.run("noise data -o cut --delete 7@20 --burst 1K@3 --log -", 0);
    assert_eq!(log.text(), "model,offset,length,xor\nburst,3,1024,\ndelete,20,7,\n");
}

#[test]
fn in_place_keeps_the_modification_time() {
    let lab = Lab::new();
    let data = random(10_000, 1);
    lab.write("data", &data);
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 500);
    File::options().write(true).open(lab.path("data")).unwrap().set_modified(time).unwrap();
    lab.run("noise data --in-place --sectors 1 --truncate 1", 0);
    assert_eq!(lab.read("data"), [0; 9999]);
    assert_eq!(lab.path("data").metadata().unwrap().modified().unwrap(), time);
}

#[test]
fn a_pipe_flows_before_it_ends() {
    let lab = Lab::new();
    let mut child = lab.command("noise --ber 1 --delete 2@1").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&[0, 1, 2, 3, 4]).unwrap();
    let mut first = [0; 3];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    assert_eq!(first, [!0, !3, !4]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn bad_input_is_refused_before_any_output() {
    let lab = Lab::new();
    lab.write("data", [7; 1000]);
    for (options, message) in [
        ("", "name some damage"),
        ("--ber 1.5", "from 0 to 1"),
        ("--ser -0.1", "from 0 to 1"),
        ("--gilbert 0.1,0.1", "three rates"),
        ("--sectors 0.1 --sector-size 0", "at least one byte"),
        ("--ber 0 --sector-size 512", "--sectors"),
        ("--burst 1@1000", "past the end"),
        ("--burst 1001", "past the end"),
        ("--insert 1@1001", "past the end"),
        ("--delete 2@999", "past the end"),
        ("--truncate 1001", "past the end"),
        ("--burst 4K@", "expected a size"),
    ] {
        lab.run(&format!("noise data --in-place {options}"), 2).says(message);
        assert!(
            lab.pipe(&format!("noise {options}"), &[7; 1000], 2).says(message).stdout.is_empty()
        );
    }
    lab.run("noise data -o out --log ./out --ber 0.1 --force", 2).says("cannot share");
    lab.run("noise data -o out --log data --ber 0.1 --force", 2).says("also the input");
    lab.run("noise - --in-place --ber 0.1", 2).says("regular file");
    assert_eq!((lab.names(), lab.read("data")), (vec!["data".into()], vec![7; 1000]));
}

//! `zech simulate --shard` and `--merge`

use crate::simulate::{points, timeless};
use crate::support::Lab;

const RUN: &str = "--field 4 --code 15,11 --channel bsc --points 0.01,0.03 --frames 2000";

fn sharded(run: &str, count: u32) -> (Lab, String) {
    let lab = Lab::new();
    for number in 1..=count {
        lab.run(&format!("simulate {run} --shard {number}/{count} -o {number}"), 0);
    }
    (lab, (1..=count).rev().map(|number| format!("{number} ")).collect())
}

#[test]
fn merged_shards_equal_the_single_run() {
    let interleaved = "--channel gilbert --interleave 7 --points 0.015 --frames 1000";
    let compared = "--field 4 --code 15,11 --code 15,9 --decoder hard,chase:3 --channel awgn \
                    --points 3,4 --frames 700";
    // With ten shards, some have nothing to do.
    for (run, count) in [(RUN, 1), (RUN, 3), (RUN, 10), (interleaved, 3), (compared, 2)] {
        let (lab, files) = sharded(run, count);
        let single = timeless(points(&lab, run));
        assert!(single[0]["failures"].as_u64() > Some(0));
        assert_eq!(timeless(points(&lab, &format!("--merge {files}"))), single);
    }
}

#[test]
fn a_report_saved_by_another_system_merges_the_same() {
    let (lab, files) = sharded(RUN, 2);
    let clean = points(&lab, &format!("--merge {files}"));
    let text =
        format!("\u{feff}{}", String::from_utf8(lab.read("1")).unwrap().replace('\n', "\r\n"));
    lab.write("1", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(points(&lab, &format!("--merge {files}")), clean);
}

#[test]
fn shards_that_repeat_disagree_or_are_missing_are_refused() {
    let (lab, _) = sharded(RUN, 3);
    lab.run("simulate --merge 1 2 3 2", 2).says("repeat shard 2/3");
    lab.run("simulate --merge 1 3", 2).says("missing 1 of the 3 shards (2)");
    assert_eq!(lab.run("simulate --merge 1 3 --partial --json", 0).json()["complete"], false);
    lab.run("simulate --merge 1 2 3 --seed 1", 2).says("cannot be used with");
    lab.run("simulate --merge 1 2 3 -o 3 --force", 2).says("cannot share");

    for (from, to, key) in [
        ("--frames 2000", "--frames 2001", "max_frames"),
        ("--frames", "--seed 1 --frames", "seed"),
        ("--frames", "--first-root 1 --frames", "code"),
        ("--frames", "--decoder list:2 --frames", "decoder"),
        ("bsc", "symbol", "channel"),
        ("0.03", "0.04", "sweep"),
        ("3/3", "3/4", "the number of shards"),
    ] {
        lab.run(&format!("simulate {RUN} --shard 3/3 -o odd --force").replace(from, to), 0);
        lab.run("simulate --merge 1 2 odd --partial", 2).says(&format!("disagree on {key}"));
    }

    let report = String::from_utf8(lab.read("3")).unwrap();
    for (text, message) in [
        (report[..report.len() / 2].into(), "not the JSON report"),
        (report.replace("\"failures\": ", "\"failures\": 9999"), "contradict"),
        (report.replace("\"number\": 3", "\"number\": 4"), "contradict"),
        (lab.run(&format!("simulate {RUN} --json"), 0).text().into(), "a whole run"),
    ] {
        lab.write("odd", text);
        lab.run("simulate --merge 1 2 odd", 2).says(message);
    }
}

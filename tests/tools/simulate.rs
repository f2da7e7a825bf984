//! `zech simulate`

use serde_json::Value;

use crate::support::Lab;

pub fn points(lab: &Lab, options: &str) -> Vec<Value> {
    lab.run(&format!("simulate --json {options}"), 0).json()["points"].as_array().unwrap().clone()
}

/// Without what depends on the clock.
pub fn timeless(mut points: Vec<Value>) -> Vec<Value> {
    for point in &mut points {
        point
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !key.ends_with("seconds") && !key.ends_with("_s"));
    }
    points
}

fn number(point: &Value, key: &str) -> f64 {
    point[key].as_f64().unwrap()
}

#[test]
fn every_channel_agrees_with_its_theory() {
    for options in [
        "--channel bsc --points 0.006 --preset ccsds-dual",
        "--channel bsc --points 2.5e-3 --preset ethernet-kp4",
        "--channel symbol --points 0.03 --field 16 --code 40,34",
        "--channel symbol --points 0.2 --field 2 --code 3,1",
        "--channel erasure --points 6% --preset dvb",
        "--channel awgn --points -1,3 --field 4 --code 15,8",
        "--channel gilbert --points 2e-3 --field 5 --code 31,21 --spell 20",
        "--channel gilbert --points 0.02 --field 5 --code 31,21 --interleave 7 --spell-ber 1",
    ] {
        for point in points(&Lab::new(), &format!("{options} --min-errors 2000")) {
            let [fer, low, high, theory] =
                ["fer", "fer_low", "fer_high", "theory"].map(|key| number(&point, key));
            assert!(number(&point, "failures") + number(&point, "miscorrections") >= 2000.0);
            assert!(low < fer && fer < high && high - low < 0.25 * fer, "{options}: {point}");
            assert!((fer - theory).abs() < high - low, "{options}: {point}");
        }
    }
}

#[test]
fn the_awgn_curve_is_the_one_that_aff3ct_publishes() {
    let found = points(&Lab::new(), "--channel awgn --points 5,5.6,6,6.4 --frames 1");
    // Its points rest on about 100 errors each, so two standard errors are a fifth.
    for (point, published) in found.iter().zip([6.85e-1, 8.12e-2, 4.95e-3, 9.02e-5]) {
        assert!((number(point, "theory") / published - 1.0).abs() < 0.2, "{point}");
    }
}

#[test]
fn miscorrections_and_bit_errors_are_counted() {
    // RS(3,1) is a scaled repetition code. With every symbol wrong, two agree in 21 of 27 cases.
    // Either way the message is one of the three wrong ones, with 4 wrong bits among their 6.
    let options = "--field 2 --code 3,1 --channel symbol --points 1 --frames 27000";
    let point = &points(&Lab::new(), options)[0];
    assert_eq!(number(point, "failures") + number(point, "miscorrections"), 27000.0);
    assert!((number(point, "miscorrections") - 21000.0).abs() < 300.0, "{point}");
    assert!((number(point, "ber") - 2.0 / 3.0).abs() < 0.01, "{point}");
}

#[test]
fn no_error_gives_an_upper_bound() {
    let point = &points(&Lab::new(), "--channel symbol --points 1e-4 --max-frames 1000")[0];
    assert_eq!(["frames", "fer", "fer_low"].map(|key| number(point, key)), [1000.0, 0.0, 0.0]);
    assert!((number(point, "fer_high") - 3.682e-3).abs() < 1e-6);
    assert!((number(point, "theory") / 1.298_867_650_67e-42 - 1.0).abs() < 1e-9);
}

#[test]
fn counts_depend_on_the_seed_alone() {
    let lab = Lab::new();
    let run = |options| timeless(points(&lab, &format!("--channel bsc --code 63,55 {options}")));
    let both = run("--points 3e-3,2e-3 --seed 1 --threads 1");
    assert_eq!(run("--points 3e-3,2e-3 --seed 1 --threads 5 --kernel portable"), both);
    assert_eq!(run("--points 2e-3 --seed 1"), both[1..]);
    assert_ne!(run("--points 2e-3 --seed 2"), both[1..]);
    // Shards made by different releases must fit together: never update these.
    assert_eq!(
        ["frames", "failures", "bit_errors"].map(|key| number(&both[1], key)),
        [30464.0, 100.0, 458.0]
    );
}

#[test]
fn the_table_the_csv_and_the_plot_show_every_point() {
    let lab = Lab::new();
    let line = "simulate --channel awgn --sweep 5:7:1 --max-frames 3000";
    let table = lab.run(&format!("{line} --csv a.csv --plot a.svg"), 0);
    table.says("2 points had fewer than 100 errors");
    let rows: Vec<_> = table.text().lines().skip(2).collect();
    assert!(rows.len() == 3 && rows[2].contains("below 1.2e-3"), "{rows:?}");

    let csv = lab.run(&format!("{line} --csv"), 0);
    assert!(csv.text().starts_with("x,frames,failures,miscorrections,bit_errors,fer,fer_low,"));
    let counts = |text: &str| -> Vec<String> {
        text.lines().map(|line| line.split(',').take(10).collect()).collect()
    };
    assert_eq!(counts(csv.text()).len(), 4);
    assert_eq!(counts(csv.text()), counts(str::from_utf8(&lab.read("a.csv")).unwrap()));

    let plot = String::from_utf8(lab.read("a.svg")).unwrap();
    for label in ["Eb/N0 (dB)", "exact theory", "95% interval", "upper bound", "1e-4"] {
        assert!(plot.contains(label), "{label}");
    }
    for awkward in ["--points 0", "--points 0,1", "--points 1e-320,1e-9", "--points 1"] {
        lab.run(&format!("simulate --channel bsc --frames 9 {awkward} --plot a.svg --force"), 0);
    }
}

#[test]
fn decoders_are_compared_on_the_same_noise() {
    let lab = Lab::new();
    let run = "--field 6 --code 63,55 --channel awgn --points 5.3 --frames 3000";
    let found = timeless(points(&lab, &format!("{run} --decoder hard,gmd,chase:6 --plot a.svg")));
    assert_eq!(found[0], timeless(points(&lab, run))[0]);
    let [hard, gmd, chase] = [0, 1, 2].map(|curve| number(&found[curve], "fer"));
    assert!(gmd < 0.8 * hard && chase > 0.0 && chase < 0.15 * hard, "{hard} {gmd} {chase}");
    assert!(found[2]["decoder"] == "chase:6" && found[2]["theory"].is_null());
    let plot = String::from_utf8(lab.read("a.svg")).unwrap();
    assert!(["gmd", "chase:6", "exact theory"].iter().all(|label| plot.contains(label)));

    let run =
        "--field 4 --code 15,3 --code 15,2 --decoder hard,list:8 --channel symbol --points 0.45";
    let table = lab.run(&format!("simulate {run} --frames 100"), 0);
    let rows: Vec<_> = table.text().lines().skip(2).collect();
    assert!(rows.len() == 4 && rows[3].contains("RS(15,2) over GF(2^4), list:8"), "{rows:?}");
}

#[cfg(unix)]
#[test]
fn a_signal_keeps_the_points_so_far() {
    use std::io::{BufRead, BufReader};

    for signal in ["INT", "TERM", "HUP"] {
        let lab = Lab::new();
        let line = "simulate --channel awgn --points 5,20,21 --min-errors 9 --max-frames 1e15 --shard 1/1 -o r";
        let mut child = lab.command(line).spawn().unwrap();
        let mut rows = BufReader::new(child.stdout.take().unwrap()).lines();
        rows.nth(2).unwrap().unwrap();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert!(child.wait().unwrap().success(), "{signal}");

        let report: Value = serde_json::from_slice(&lab.read("r")).unwrap();
        assert_eq!(report["complete"], false);
        assert_eq!(report["points"][0]["frames"], 256);
        lab.run("simulate --merge r", 2).says("was interrupted");
        lab.run("simulate --merge r --partial", 0).says("incomplete");
    }
}

#[test]
fn bad_input_is_refused_before_any_work() {
    let lab = Lab::new();
    lab.write("old.svg", "old");
    for (options, message) in [
        ("--points 5", "--channel"),
        ("--channel awgn", "--points"),
        ("--channel bsc --points 0.1,1.5", "from 0 to 1"),
        ("--channel erasure --sweep -0.1:0.1:0.1", "from 0 to 1"),
        ("--channel bsc --points 0.1 --decoder gmd", "only --channel awgn"),
        ("--channel bsc --points 0.1 --decoder hard,list:20", "the most is 16"),
        ("--channel awgn --points nan", "expected a number"),
        ("--channel awgn --sweep 6:5:0.1", "empty"),
        ("--channel awgn --sweep 5:6:0", "endless"),
        ("--channel awgn --points 5 --max-frames 0", "from 1"),
        ("--channel awgn --points 5 --shard 0/2", "numbered from 1"),
        ("--channel awgn --points 5 --shard 3/2", "numbered from 1"),
        ("--channel awgn --points 5 --interleave 2", "--channel gilbert"),
        ("--channel gilbert --points 0.01 --interleave 0", "depth"),
        ("--channel gilbert --points 0.01 --interleave 99999999999", "depth"),
        ("--channel gilbert --points 0.01,0.6", "at most 0.49"),
        ("--channel awgn --points 5 --plot old.svg", "already exists"),
        ("--channel awgn --points 5 --plot a.png", "SVG"),
        ("--channel awgn --points 5 --plot same --csv same", "cannot share"),
        ("--channel awgn --points 5 --csv no/such.csv", "check the path"),
    ] {
        assert_eq!(lab.run(&format!("simulate {options}"), 2).says(message).text(), "");
    }
    assert_eq!(lab.names(), ["old.svg"]);
}

#[test]
fn codes_that_would_give_the_same_curve_are_refused() {
    let line = "simulate --channel bsc --points 0.1 --preset ccsds --preset dvb --code 15,11";
    Lab::new().run(line, 2).says("two of the codes are RS(15,11)");
}

#[test]
fn the_theory_does_not_stretch_the_plot() {
    let lab = Lab::new();
    lab.run("simulate --code 15,7 --channel bsc --points 1e-7,0.05 --frames 100 --plot p.svg", 0);
    let plot = String::from_utf8(lab.read("p.svg")).unwrap();
    assert!(plot.contains("1e-4") && !plot.contains("1e-12"), "{plot}");
}

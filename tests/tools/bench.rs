//! `zech bench`

use crate::support::{Lab, MIB, random};

#[test]
fn stronger_settings_survive_more() {
    let line =
        "bench --size 1M --redundancy 10,30 --levels 4%,16% --damage burst,delete --trials 2";
    let report = Lab::new().run(&format!("{line} --json"), 0).json();
    let results = report["results"].as_array().unwrap();
    assert_eq!((results.len(), report["settings"].as_array().unwrap().len()), (16, 4));
    for row in results {
        let survives = row["level"] == 0.04 || row["redundancy"] == 0.3;
        assert_eq!(row["recovered"], if survives { 2 } else { 0 }, "{row}");
        assert_eq!(row["mean_lost_bytes"] == 0.0, survives, "{row}");
        assert!(row["wrong_successes"] == 0 && row["decode_mb_per_s"].as_f64() > Some(0.0));
    }
}

#[test]
fn every_kind_of_damage_reaches_the_table_the_csv_and_the_plot() {
    let lab = Lab::new();
    let data = random(MIB, 1);
    lab.write("data", &data);
    let options = "--size 100K --field 8 --redundancy 14 --levels 0,0.4 --trials 1";
    let run = lab.run(&format!("bench data {options} --csv a.csv --plot a.svg"), 0);
    assert!(run.says("16 trials").text().starts_with("The first 100 KiB of 'data'"));
    let csv = String::from_utf8(lab.read("a.csv")).unwrap();
    for kind in ["ber", "ser", "gilbert", "sectors", "burst", "insert", "delete", "truncate"] {
        assert!(run.text().contains(kind));
        assert!(csv.contains(&format!("\n{kind},0.0,8,0.14,1,1,")), "{csv}");
        let recovered = u8::from(kind == "insert");
        assert!(csv.contains(&format!("\n{kind},0.4,8,0.14,1,{recovered},")), "{csv}");
    }
    assert!(String::from_utf8(lab.read("a.svg")).unwrap().contains("field 8, 14% redundancy"));
    assert!(lab.read("data") == data);
}

#[test]
fn bad_input_is_refused_before_any_work() {
    let lab = Lab::new();
    lab.write("empty", "");
    for (options, message) in [
        ("--levels 0.1,2", "from 0 to 1"),
        ("--levels 0.6", "gilbert"),
        ("--field 8,9", "8 or 16"),
        ("--redundancy 0", "above 0%"),
        ("--trials 0", "from 1"),
        ("--size 0", "--size"),
        ("--size 1T", "--size"),
        ("empty", "is empty"),
        ("empty --csv empty --force", "also the input"),
    ] {
        assert_eq!(lab.run(&format!("bench {options}"), 2).says(message).text(), "");
    }
}

//! `zech explain`

use serde_json::json;

use crate::support::Lab;

#[test]
fn the_default_is_the_worked_example() {
    let report = Lab::new().run("explain --json", 0).json();
    let step = |q, r, c| json!({ "quotient": q, "remainder": r, "cofactor": c });
    let euclid =
        [step([6, 2], vec![0, 11, 13], vec![6, 2]), step([1, 2], vec![0, 15], vec![7, 14, 4])];
    for (key, value) in [
        ("generator", json!([12, 1, 3, 15, 1])),
        ("codeword", json!([15, 5, 4, 6, 13, 9, 3, 15])),
        ("received", json!([15, 5, 6, 6, 13, 11, 3, 15])),
        ("syndromes", json!([0, 4, 8, 9])),
        ("euclid", json!(euclid)),
        ("numerator", json!([0, 4])),
        ("denominator", json!([1, 2, 11])),
        ("evaluator", json!([4])),
        ("locator", json!([11, 2, 1])),
        ("locator_values", json!([8, 11, 0, 4, 8, 0, 15, 7])),
        ("errors", json!([{ "position": 2, "value": 2 }, { "position": 5, "value": 2 }])),
        ("recovered", json!([12, 5, 9, 15])),
        ("status", json!("repaired")),
    ] {
        assert_eq!(report[key], value, "{key}");
    }
    let systematic = Lab::new().run("explain --form systematic --json", 0).json();
    assert_eq!(systematic["codeword"], json!([0, 9, 2, 4, 12, 5, 9, 15]));
}

#[test]
fn elements_are_powers_or_hex() {
    let lab = Lab::new();
    let powers = lab.run("explain", 0);
    let hex = lab.run("explain --hex", 0);
    for words in
        ["x^4 + a^12*x^3 + a^4*x^2 + x + a^6", "0, a^2, a^3, a^14", "a^2 / a = a", "a*x^5 + a*x^2"]
    {
        assert!(powers.text().contains(words), "{words}");
    }
    assert!(hex.text().contains("x^4 + 0xf*x^3 + 0x3*x^2 + x + 0xc"));
    assert_eq!(
        lab.run("explain --message 15,0x9,A^8,12 --errors 5:2,2:a", 0).text(),
        powers.text()
    );
    assert_eq!(lab.run("explain --hex --message f,9,5,C", 0).text(), hex.text());
}

#[test]
fn too_much_damage_fails_or_misleads() {
    let lab = Lab::new();
    assert!(lab.run("explain --received 15,3,9,13,6,5,4,14", 1).text().contains("Decoding fails"));
    assert!(lab.run("explain --erasures 0,1,2,3,4", 1).text().contains("more erasures"));
    let misled = "explain --errors 0:12,1:1,2:3";
    assert!(lab.run(misled, 1).text().contains("NOT the message sent"));
    assert_eq!(lab.run(&format!("{misled} --json"), 1).json()["recovered"], json!([13, 5, 9, 15]));
}

#[test]
fn any_code_is_explained() {
    for options in [
        "--preset ccsds-dual",
        "--preset ethernet-kp4 --errors 0,543,7 --erasures 1,2,3",
        "--field 2 --code 2,1",
        "--field 16 --code 2000,1000 --form product",
        "--field 3 --code 7,2 --first-root 4000000000 --root-step 4000000001 --errors 6 --erasures 0,1,2",
        "--errors 0:0",
        "--poly 0x11b --generator 3 --code 12,6 --errors 1:a^7,4",
        "--field 16 --code 30000,29990 --decoder list:5",
    ] {
        let run = Lab::new().run(&format!("explain {options}"), 0);
        assert!(run.text().ends_with("That is the message sent.\n"), "{options}");
        assert!(run.text().lines().all(|line| line.len() <= 100), "{options}");
    }
}

#[test]
fn list_decoding_is_explained() {
    let lab = Lab::new();
    let line = "explain --field 4 --code 15,3 --errors 0,2,3,5,8,11,12,14";
    lab.run(line, 1);
    let run = lab.run(&format!("{line} --decoder list:8"), 0);
    for words in ["multiplicity 1", "Q's factor of y^2", "distance 8, within", "the message sent."]
    {
        assert!(run.text().contains(words), "{words}");
    }
    let report = lab.run(&format!("{line} --decoder list:9 --json"), 0).json();
    assert_eq!(
        report["list"]["codewords"][0],
        json!({ "codeword": report["codeword"], "distance": 8 })
    );
    assert!(lab.run(&format!("{line} --decoder list:7"), 1).text().contains("within 7 errors"));
    lab.run(&format!("{line} --decoder list:10"), 2).says("the most is 9");
    lab.run(&format!("{line} --decoder gmd"), 2).says("no soft values");
}

#[test]
fn bad_input_is_refused() {
    for (options, message) in [
        ("--message 1,2,3", "needs 4 symbols"),
        ("--message 1,2,3,16", "too large"),
        ("--message 1,2,3,f", "not a symbol"),
        ("--received 1", "needs 8 symbols"),
        ("--errors 8", "out of range"),
        ("--errors 1,1:3", "listed twice"),
        ("--errors x", "not a position"),
        ("--erasures 8", "out of range"),
        ("--erasures 1,1", "listed twice"),
    ] {
        Lab::new().run(&format!("explain {options}"), 2).says(message);
    }
}

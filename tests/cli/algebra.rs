//! The calculator.

use serde_json::json;

use crate::support::{Lab, Run};

/// `zech algebra` with words that are split at `|`.
#[track_caller]
fn calculate(lab: &Lab, words: &str, code: i32) -> Run {
    Lab::finish(lab.command("algebra").args(words.split('|')), &[], code)
}

#[test]
fn every_operation_in_every_kind_of_ring() {
    let lab = Lab::new();
    for (ring, words, lines) in [
        ("Q", "expand|-x(1/2 - 3x) + 1", "3*x^2 - 1/2*x + 1"),
        ("Z/4", "expand|(2x)^2", "0"),
        ("gf(256)", "expand|(x + a^4)(x + a^4 + 1)", "x^2 + x + a^3 + a^2 + 1"),
        ("GF(2^8)", "expand|a^51|--poly|0x11b", "1"),
        ("GF(9)", "expand|a^4", "2"),
        ("GF(2^127 - 1)", "expand|2^127", "1"),
        ("Q", "equal|(x^2 - 1)^99999|(x - 1)^99999 (x + 1)^99999", "true"),
        ("GF(2)", "equal|x^2 + x|0", "false"),
        ("Z/4", "equal|(2x + 1)^2|1", "true"),
        ("GF(3)", "divrem|x^9 + x^3 + 2|x^3 + 2x + 2", "x^6 + x^4 + x^3 + x^2 + 2*x|2*x + 2"),
        ("Z", "divrem|-17|5", "-4|3"),
        ("Q", "gcd|2t^2 - 2|4t + 4", "t + 1"),
        ("Z", "gcd|2t^2 - 2|4t + 4", "2*t + 2"),
        ("Z", "xgcd|91|63", "7|-2|3"),
        ("F3", "xgcd|2x^4+x^3+x^2+2x+1|x^3+x^2+2x+1", "1|x^2 + x|x^3 + 2*x^2 + 1"),
        ("Q", "series|x^2|x - x^2 - x^3|6", "5*x^5 + 3*x^4 + 2*x^3 + x^2 + x"),
        ("GF(7)", "compose|1+2x+3x^2+4x^3|5+x^2+x^3|--mod|1+x+x^4", "5*x^3 + 5*x^2 + 5*x + 1"),
        ("Z", "compose|x^2|y + 1", "y^2 + 2*y + 1"),
        ("Q", "eval|x^3 - 2x^2 + 3x - 1|0|-1/2|2, 3", "-1|-25/8|5|17"),
        ("Q", "eval|x^2 + y|x=3|y=-1", "8"),
        ("Q", "interpolate|-1:2|0:1|2:5", "x^2 + 1"),
        ("Q", "recurrence|5|1|2|4|8|16", "x^2 - 2*x|32"),
        ("Z", "recurrence|1|-2|4|-8", "x + 2|16"),
        ("GF(3)", "factor|2x^4 + 2x", "2|x|(x + 1)^3"),
        ("Q", "factor|x^3/2 - x/8", "1/8|x|2*x + 1|2*x - 1"),
        ("Z", "factor|-4 * 2183", "-1|2^2|37|59"),
        ("Q", "roots|6x^4 + x^3 + 4x^2 + x = 2", "-2/3|1/2"),
        ("Z", "roots|(2x - 1)(x + 3)", "-3"),
        ("Z/15", "roots|x^2 - 4", "2|7|8|13"),
        ("Q", "resultant|x - 2|x^3 - 1", "7"),
        ("Z/15", "resultant|x^3 - 1|x - 2", "8"),
        ("Q", "resultant|xy^2 + y + 1|2y - 1|--in|y", "x + 6"),
        ("Q", "resultant|y^2 - x^999999|y - 1|--in|y", "-x^999999 + 1"),
        ("Q", "discriminant|ax^2 + bx + c", "-4*a*c + b^2"),
        ("Q", "solve|x^2 + y^2 = 25|x - y = 1", "x = 4, y = 3|x = -3, y = -4"),
        ("Q", "solve|x(x^2 - 2)|x(y - x)", "x = 0|x^2 - 2 = 0, y = x"),
        ("Q", "solve|xy - 1|xy - 2", ""),
        ("Q", "det|[[22,44,74],[15,14,-10],[-25,-28,20]]", "-7380"),
        ("Q", "det|[[1/2,0],[1,-2/3]]", "-1/3"),
        ("Z/4", "det|[[x,2],[3,x]]", "x^2 + 2"),
        ("Q", "minpoly|[[1,2],[3,4]]", "x^2 - 5*x - 2"),
        ("Q", "linsolve|[[1,2],[3,4]]|[5,6]", "-4|9/2"),
        ("Z/26", "linsolve|[[3,3],[2,5]]|9,12", "1|2"),
        ("Q", "crt|5:17|42:239|108:113", "373121"),
        ("GF(5)", "crt|1:x|2:x - 1", "x + 1"),
        ("Z/101", "dlog|2|37", "56"),
        ("Z/15", "dlog|2|8", "3"),
        ("GF(2^4)", "dlog|a|a + 1", "4"),
        ("Z/6", "dlog|2|4", "2"),
        ("Z/10^20", "dlog|6|6^1000", "1000"),
        ("GF(7)", "dlog|0|0", "1"),
        ("Z/2^36", "roots|x^2 - 2^35", ""),
        ("GF(2^101)", "expand|a^101", "a^7 + a^6 + a + 1"),
        ("GF(2^8)", "expand|0x53 * 0XCA + 0x0|--poly|0x11b", "1"),
        ("GF(2^20)", "expand|0x80001 x", "(a^19 + 1)*x"),
        ("GF(5)", "expand|(x^2 - 2x + 3)(x + x - 1)", "2*x^3 + 3*x + 2"),
        ("Q", "factor|y^2/2 - 2x^2", "-1/2|2*x + y|2*x - y"),
        ("GF(2)", "factor|x^3y + xy^3", "x|y|(x + y)^2"),
        ("Z", "factor|6 + xy - xy", "2|3"),
        ("Q", "gcd|2x^2 - 8y^2|4xy + 8y^2", "x + 2*y"),
        ("Z", "gcd|-6x^2y|4xy^2", "2*x*y"),
        ("Q", "charpoly|[[1/2,0],[0,1/2]]", "x^2 - x + 1/4"),
        ("Z/6", "charpoly|[[1,2],[3,4]]", "x^2 + x + 4"),
        ("GF(7)", "det|[[1 - 2t, 2], [3, 4 - 2t]]", "4*t^2 + 4*t + 5"),
        ("Z", "rank|[[1,2,3],[2,4,6]]", "1"),
        ("GF(2)", "rank|[[1,1,0],[0,1,1],[1,0,1]]", "2"),
        ("Q", "inverse|[[1,2],[3,4]]", "[[-2, 1], [3/2, -1/2]]"),
        ("Z", "inverse|[[2,3],[1,2]]", "[[2, -3], [-1, 2]]"),
        ("Z/26", "inverse|[[3,3],[2,5]]", "[[15, 17], [20, 9]]"),
        ("GF(4)", "inverse|[[0x2]]", "[[a + 1]]"),
        ("Q", "kernel|[[2,3,4]]", "[-3/2, 1, 0]|[-2, 0, 1]"),
        ("Z", "kernel|[[2,3]]", "[-3, 2]"),
        ("Z/12", "kernel|[[8]]", "[3]"),
        ("GF(3)", "kernel|[[1,0],[0,1]]", ""),
        ("Z", "linsolve|[[2,3]]|[1]", "-1|1"),
        ("Z/6", "linsolve|[[2,3],[4,0]]|[1,2]", "2|1"),
    ] {
        let run = calculate(&lab, &format!("{words}|--over|{ring}"), 0);
        assert_eq!(run.text().trim_end().replace('\n', "|"), lines, "{words} over {ring}");
    }
}

#[test]
fn reports_and_tables() {
    let lab = Lab::new();
    let report = calculate(&lab, "--over|GF(2^4)|field|--json", 0).json();
    assert_eq!(report["powers"], json!([1, 2, 4, 8, 3, 6, 12, 11, 5, 10, 7, 14, 15, 13, 9]));
    assert_eq!(report["zech"], json!([null, 4, 8, 14, 1, 10, 13, 9, 2, 7, 5, 12, 11, 6, 3]));
    let report = lab.run("--json algebra crt -1:4 1:6", 0).json();
    assert_eq!([&report["results"][0], &report["modulus"]], ["7", "12"]);
    calculate(&lab, "linsolve|[[1,1]]|[2]", 0).says("dimension 1");
}

#[test]
fn surprising_readings_get_a_note() {
    let lab = Lab::new();
    for (words, note) in [
        ("--over|GF(256)|expand|83*202", Some("write 0x53")),
        ("--over|GF(9)|eval|x|5", Some("modulo 3")),
        ("expand|rho", Some("r*h*o")),
        ("expand|mu^2", Some("m*u")),
        ("expand|x2 + x + 1", Some("write ^ for a power")),
        ("expand|1/2x", Some("1/(2x)")),
        ("eval|x|3.5|(9.25)", Some("read as positive")),
        ("det|[[(4)]]", Some("read as positive")),
        ("eval|x|1,000", Some("1,000 is read as two items")),
        ("eval|x|980; 1,250", Some("1,250 is read as two items")),
        ("--over|GF(256)|series|0x53|1 + x^200|300", None),
        ("--over|GF(7)|expand|83", None),
        ("expand|ax^2 + 2xyz + 1/2*x + x_2 + w1 w2", None),
        ("eval|x|(-9.25)|(1/2)|(2)(3)", None),
        ("eval|x|100,200,300", None),
    ] {
        let report = calculate(&lab, &format!("{words}|--json"), 0).json();
        match (report["note"].as_str(), note) {
            (Some(found), Some(note)) => assert!(found.contains(note), "{words}: {found}"),
            (found, note) => assert_eq!(found, note, "{words}"),
        }
    }
}

#[test]
fn a_determinant_in_one_variable_has_the_right_values() {
    let lab = Lab::new();
    let matrix = |x: &str| {
        let entry =
            |i: usize, j: usize| format!("{}{x}^{} - {}", i * j % 5, (i + j) % 3, i * i / (j + 1));
        let row = |i| format!("[{}]", Vec::from_iter((1..=8).map(|j| entry(i, j))).join(","));
        format!("[{}]", Vec::from_iter((1..=8).map(row)).join(","))
    };
    for ring in ["Q", "GF(101)", "GF(3)"] {
        let text =
            |words: String| calculate(&lab, &format!("{words}|--over|{ring}"), 0).text().to_owned();
        let determinant = text(format!("det|{}", matrix("x")));
        assert!(determinant.contains("x^"), "{determinant}");
        assert_eq!(text(format!("eval|{determinant}|50")), text(format!("det|{}", matrix("(50)"))));
    }
}

#[test]
fn saved_files_read_as_clean_text() {
    let lab = Lab::new();
    let text = "\u{feff}# a square\r\n(x − 1)²\r\n  + 2x\r\n\r\n";
    lab.write("p", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(lab.run("algebra expand @p", 0).text(), "x^2 + 1\n");
    for terms in ["1 -2 4 -8", "[1, -2,\r\n4, -8]\r\n", "\u{feff}1\n\n3 - 5\n4;-8"] {
        assert_eq!(lab.pipe("algebra recurrence @-", terms.as_bytes(), 0).text(), "x + 2\n16\n");
    }
    lab.write("points", "-1,2\r\n0 1\r\n2 : 5\r\n");
    assert_eq!(lab.run("algebra interpolate @points", 0).text(), "x^2 + 1\n");
    lab.write("points", "0:1\n1:2, 2:x$\n");
    lab.run("algebra interpolate @points", 2).says("'points', line 2, column 9");
}

#[test]
fn trouble_is_named() {
    let lab = Lab::new();
    let brackets = format!("expand|{}x", "(".repeat(10_000));
    for (words, cause) in [
        ("expand|-x^2 +* 1", "column 7: expected a number, a variable or '(', found '*'"),
        ("expand|-x^2 +* 1", "\n  -x^2 +* 1\n        ^\n"),
        ("expand|x^99999999999", "limit is 2097152 for the degree"),
        (&brackets, "limit of 256 levels"),
        ("expand|@missing", "cannot read 'missing'"),
        ("series|1|1 - 2x|1000000", "limit is 268435456 bits"),
        ("series|1|x|5", "pole"),
        ("divrem|x^1000000|x - 3", "limit is 268435456 bits"),
        ("divrem|x|0", "division by zero"),
        ("compose|x^99999|x^99999", "for the degree"),
        ("factor|x^99999 + 1", "degree to factor"),
        ("xgcd|x|y", "both x and y"),
        ("gcd|x|yz", "x, y and z"),
        ("factor|x^101 + y", "degree in two variables"),
        ("inverse|[[1,2],[2,4]]", "no inverse"),
        ("--over|Z|inverse|[[2]]", "not 1 or -1"),
        ("--over|Z/6|inverse|[[2]]", "shares a factor"),
        ("--over|Z/6|rank|[[2]]", "needs a field"),
        ("--over|Z|linsolve|[[2,4]]|[1]", "no solution in integers"),
        ("--over|Z/6|dlog|2|3", "not a power"),
        ("--over|GF(16)|expand|0x1f", "more than the 4 bits"),
        ("--over|GF(16)|expand|a^0x1", "numbers are decimal"),
        ("--over|GF(9)|expand|0x1", "numbers are decimal"),
        ("--over|GF(256)|expand|1/202", "write 0xca"),
        ("resultant|a + b|a - b", "--in a"),
        ("interpolate|1:2|1:3", "distinct points"),
        ("interpolate|1:2|3", "expected ':'"),
        ("recurrence|1,,2", "column 3"),
        ("det|[[1,2]]", "must be square"),
        ("linsolve|[[1],[1]]|[1,2]", "no solution"),
        ("crt|1:4|2:6", "disagree"),
        ("field", "needs a finite field"),
        ("--over|Z|divrem|x|2x + 1", "--over Q"),
        ("--over|Z/15|gcd|x|x", "needs a field"),
        ("--over|GF(15)|field", "Z/15"),
        ("--over|R|field", "not a ring"),
        ("--over|GF(4)|--poly|a^2 + 1|field", "not irreducible"),
        ("--over|GF(7)|dlog|2|3", "not a power"),
    ] {
        calculate(&lab, words, 2).says(cause);
    }
}

#[test]
fn the_examples_of_the_manual_print_what_it_shows() {
    let (lab, manual) = (Lab::new(), include_str!("../../docs/calculator.md"));
    let examples: Vec<_> = manual.split("$ zech algebra ").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (line, shown) = example.split("```").next().unwrap().split_once('\n').unwrap();
        let words = line.split('\'').enumerate().flat_map(|(i, part)| match i % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        assert_eq!(calculate(&lab, &Vec::from_iter(words).join("|"), 0).text(), shown);
    }
}

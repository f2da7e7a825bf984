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
        ("gcd|x|y", "both x and y"),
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

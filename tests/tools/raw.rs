//! `zech raw`

use std::io::{Read, Write};

use serde_json::json;

use crate::support::{Lab, random};

fn hex(text: &str) -> Vec<u8> {
    (0..text.len()).step_by(2).map(|i| u8::from_str_radix(&text[i..i + 2], 16).unwrap()).collect()
}

/// Symbols of ten bits, or of eight.
fn symbols(count: usize, symbol_len: usize) -> Vec<u8> {
    let mut bytes = random(count * symbol_len, 1);
    if symbol_len == 2 {
        bytes.iter_mut().skip(1).step_by(2).for_each(|top| *top &= 3);
    }
    bytes
}

#[test]
fn parity_is_that_of_libfec() {
    for (options, message, parity) in [
        ("--preset qr --code 26,19", "7cd8736a8e6deb043e13f3b358c943659a5b9d", "9dbd1dae02dd7b"),
        (
            "--preset data-matrix --code 24,12",
            "dc92d8dfdd662dcbc0bc6efa",
            "402f98f63b7d4cd2099fe065",
        ),
        (
            "--poly 0x12D --first-root 1 --code 24,12",
            "dc92d8dfdd662dcbc0bc6efa",
            "402f98f63b7d4cd2099fe065",
        ),
        (
            "--preset data-matrix --code 255,243",
            "dc92d8dfdd662dcbc0bc6efa",
            "402f98f63b7d4cd2099fe065",
        ),
        ("--field 2 --code 3,1", "01", "0302"),
        ("--poly 0b1011 --first-root 1 --code 7,5", "0200070402", "0704"),
        ("--preset dvb --field 4 --code 8,4", "0a0c0a0f", "0d060c04"),
    ] {
        let encoded = Lab::new().pipe(&format!("raw encode {options}"), &hex(message), 0).stdout;
        assert_eq!(encoded, hex(&format!("{message}{parity}")), "{options}");
    }
}

#[test]
fn interleaved_codewords_take_turns() {
    let lab = Lab::new();
    // A whole block, one with codewords of two lengths, and one with fewer codewords.
    for len in [12, 7, 2] {
        let data = symbols(len, 1);
        let block = lab.pipe("raw encode --code 9,4 --interleave 3", &data, 0).stdout;
        let depth = len.min(3);
        assert_eq!(block[..len], data);
        for lane in 0..depth {
            let own =
                |bytes: &[u8]| bytes[lane..].iter().copied().step_by(depth).collect::<Vec<_>>();
            assert_eq!(own(&block), lab.pipe("raw encode --code 9,4", &own(&data), 0).stdout);
        }
    }
}

#[test]
fn bursts_at_capacity_are_corrected_in_every_block() {
    let lab = Lab::new();
    for (preset, n, k, symbol_len) in [("ccsds-dual", 255, 223, 1), ("ethernet-kp4", 544, 514, 2)] {
        for (depth, blocks, rest) in [(1, 3000, 1), (5, 500, 23), (7, 1, 3), (2, 2, 0), (3, 0, 0)] {
            let data = symbols(blocks * depth * k + rest, symbol_len);
            let parity = n - k;
            let options = format!("--preset {preset} --interleave {depth} --threads 3");
            let mut coded = lab.pipe(&format!("raw encode {options}"), &data, 0).stdout;
            let mut list = String::new();
            let mut changed = 0;
            for (index, block) in coded.chunks_mut(depth * n * symbol_len).enumerate() {
                let lanes = if index == blocks { depth.min(rest) } else { depth };
                let erased = [0, 0, parity, 10][index % 4] * lanes;
                let burst = erased + (parity * lanes - erased) / 2;
                let start = index % (block.len() / symbol_len - burst);
                (start..start + burst).for_each(|at| block[at * symbol_len] ^= 0x5a);
                let first = index * depth * n + start;
                list.extend((first..first + erased).rev().map(|at| format!("{at}\n")));
                changed += burst;
            }
            lab.write("list", list);
            let line = format!("raw decode {options} --erasures list -o out --force --json");
            assert_eq!(
                lab.pipe(&line, &coded, 0).json()["corrected_symbols"],
                changed,
                "{options}"
            );
            assert!(lab.read("out") == data, "{options}");
        }
    }
}

#[test]
fn a_codeword_beyond_repair_is_never_passed_as_right() {
    let lab = Lab::new();
    let data = symbols(223 * 5, 1);
    let mut coded = lab.pipe("raw encode", &data, 0).stdout;
    coded[2 * 255..][..17].iter_mut().for_each(|byte| *byte ^= 1);
    coded[4 * 255] ^= 1;
    lab.write("coded", &coded);
    assert_eq!(lab.run("raw decode coded", 1).says("byte 446").stdout, data[..446]);
    lab.run("raw decode coded -o out", 1).says("nothing was written");
    assert_eq!(lab.names(), ["coded"]);

    let report = lab.run("raw decode coded -o out --salvage --json", 1).json();
    assert_eq!(report["lost"], json!([{ "offset": 446, "length": 223 }]));
    assert_eq!(lab.read("out"), [&data[..446], &coded[510..733], &data[669..]].concat());

    let cut = lab.pipe("raw decode -o out --force --salvage --json", &coded[..265], 1).json();
    assert_eq!(cut["lost"], json!([{ "offset": 223, "length": 10 }]));
    assert_eq!(lab.read("out"), data[..233]);

    lab.write("list", (0..33).map(|at| format!("{at}\n")).collect::<String>());
    lab.run("raw decode coded --erasures list", 1).says("2 of 5 codewords");
}

#[test]
fn a_list_of_erasures_reads_the_same_however_it_was_saved() {
    let lab = Lab::new();
    let mut coded = lab.pipe("raw encode --code 20,17", b"seventeen symbols", 0).stdout;
    [3, 16, 17].iter().for_each(|&at| coded[at] ^= 0xff);
    let windows = "\u{feff}3\r\n\r\n 16 \r\n17".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for list in [
        windows,
        b"# smudges\n17\r0X10 # torn\r\"3\",,\n,,".to_vec(),
        b"3, 16 - 17".to_vec(),
        b"[16.0,1.7e+01] 3-3".to_vec(),
    ] {
        lab.write("list", list);
        assert_eq!(
            lab.pipe("raw decode --code 20,17 --erasures list", &coded, 0).text(),
            "seventeen symbols"
        );
    }
}

#[test]
fn a_symbol_too_large_for_the_field_can_be_erased() {
    let lab = Lab::new();
    let data = [9; 110];
    let options = "--field 4 --code 15,11 --interleave 2";
    let mut coded = lab.pipe(&format!("raw encode {options}"), &data, 0).stdout;
    coded[77] = 0xf0;
    lab.write("list", "77");
    lab.pipe(&format!("raw decode {options}"), &coded, 2).says("symbol 77 is 240");
    for cure in ["--salvage", "--erasures list", "--salvage --erasures list"] {
        assert_eq!(lab.pipe(&format!("raw decode {options} {cure}"), &coded, 0).stdout, data);
    }
    let mut data = vec![0; 1_000_000];
    data[987_654] = 16;
    lab.pipe(&format!("raw encode {options}"), &data, 2).says("symbol 987654 is 16");
}

#[test]
fn a_codeword_leaves_as_soon_as_its_message_is_in() {
    let lab = Lab::new();
    let mut child = lab.command("raw encode --field 2 --code 3,1").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&[1]).unwrap();
    let mut codeword = [0; 3];
    child.stdout.as_mut().unwrap().read_exact(&mut codeword).unwrap();
    assert_eq!(codeword, [1, 3, 2]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn each_kind_of_bad_input_has_its_message() {
    let lab = Lab::new();
    for (name, text) in [
        ("twice", "7\n8\n7"),
        ("far", "255"),
        ("words", "1\n2 x"),
        ("minus", "-1"),
        ("overlap", "1-9 9"),
        ("backwards", "9-1"),
        ("thousands", "\"1,234\""),
    ] {
        lab.write(name, text);
    }
    lab.write("zeros", [0; 255]);
    for (line, message) in [
        ("encode --field 4 --code 20,11", "too long"),
        ("encode --field 17", "from 2 to 16"),
        ("encode --code 9,9", "0 < K < N"),
        ("encode --poly 0x11b", "not a primitive polynomial"),
        ("encode --field 8 --poly 0x1d", "not a primitive polynomial"),
        ("encode --root-step 5", "has order 51"),
        ("encode --preset qr", "--code"),
        ("encode --preset cd", "choose from"),
        ("encode --interleave 0", "depth"),
        ("encode --interleave 999999999", "depth"),
        ("encode --field 16", "odd length"),
        ("decode --code 250,200", "ends in 5 symbols"),
        ("decode --erasures twice", "listed twice"),
        ("decode --erasures far", "out of range"),
        ("decode --erasures words", "line 2"),
        ("decode --erasures overlap", "erasure 9 is listed twice"),
        ("decode --erasures backwards", "runs backwards"),
        ("decode --erasures thousands", "one offset or several"),
        ("decode --erasures minus", "line 1"),
    ] {
        assert_eq!(lab.run(&format!("raw {line} zeros"), 2).says(message).text(), "");
        lab.pipe(&format!("raw {line} -o out"), &[0; 255], 2).says(message);
    }
    lab.run("raw decode --erasures -", 2).says("cannot share");
    lab.run("raw decode zeros --erasures far -o far --force", 2).says("cannot share");
    assert!(!lab.path("out").exists());
}

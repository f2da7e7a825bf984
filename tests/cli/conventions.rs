//! Names, streams, refusals and reports.

use serde_json::{Value, json};

use crate::encoded;
use crate::support::{Lab, random};

#[cfg(unix)]
#[test]
fn an_output_never_replaces_what_a_stream_or_a_side_file_is() {
    let lab = crate::support::Lab::new();
    lab.write("words", [0; 255]);
    lab.run("encode words", 0);
    let map = "0 +\n0 0x1000 +\n";
    for line in [
        "noise words --ber 0.1 --log f >> f",
        "raw decode words --log f >> f",
        "raw decode words --erasures - -o f < f",
        "simulate --merge - -o f < f",
        "decode words.zech --bad-map f -o f",
        "repair words.zech --bad-map - -o f < f",
    ] {
        lab.write("f", map);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("\"$0\" {line} --force"), env!("CARGO_BIN_EXE_zech")]);
        let output = shell.current_dir(lab.path("")).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot share"), "{line}");
        assert_eq!((output.status.code(), lab.read("f")), (Some(2), map.into()));
    }
}

#[test]
fn default_names_and_no_overwriting() {
    let (lab, data, _) = encoded();
    lab.run("encode data", 2).says("'data.zech' already exists").says("--force");
    lab.run("decode data.zech", 2).says("'data' already exists");
    lab.run("encode data -o ./data --force", 2).says("also the input");
    lab.run("decode data", 2).says("does not end in .zech");
    lab.write("data", "newer");
    lab.run("decode data.zech --force", 0).says("no damage found");
    assert!(lab.read("data") == data);
    assert_eq!(lab.names(), ["data", "data.zech"]);
}

#[test]
fn another_case_is_another_file_only_where_the_file_system_says_so() {
    let lab = Lab::new();
    lab.write("A", "old");
    lab.write("a", "data");
    let ignores_case = lab.names().len() == 1;
    lab.run("encode a -o A --force", if ignores_case { 2 } else { 0 });
    assert_eq!(lab.read("a"), b"data");
}

#[cfg(unix)]
#[test]
fn a_replaced_output_is_no_more_open_than_it_was() {
    use std::os::unix::fs::PermissionsExt;
    let lab = Lab::new();
    lab.write("data", "public");
    lab.write("out", "private");
    std::fs::set_permissions(lab.path("out"), PermissionsExt::from_mode(0o600)).unwrap();
    lab.run("encode data -o out --force", 0);
    assert_eq!(lab.path("out").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn pipes_give_the_same_bytes_and_keep_reports_out_of_the_data() {
    let (lab, data, stored) = encoded();
    let run = lab.pipe("encode --burst 64KiB --threads 1 --kernel portable --json", &data, 0);
    assert!(run.stdout == stored);
    let report: Value = serde_json::from_str(&run.stderr).unwrap();
    assert_eq!(report["container_bytes"], stored.len());
    let run = lab.pipe("decode - --quiet", &stored, 0);
    assert!(run.stdout == data && run.stderr.is_empty());
}

#[test]
fn trouble_is_explained_and_leaves_nothing_behind() {
    let lab = Lab::new();
    lab.write("text", "not a container\n".repeat(1000));
    for (line, cause) in [
        ("decode text -o out", "not a zech container"),
        ("decode missing.zech", "cannot read 'missing.zech'"),
        ("encode .", "is a folder"),
        ("encode text -o nowhere/out", "check the path"),
        ("encode text --code 223,255", "0 < K < N"),
        ("encode text --code 300,200", "field 16"),
        ("encode text --field 12", "8 or 16"),
        ("encode text --redundancy 0%", "above 0%"),
        ("encode text --redundancy -5", "above 0%"),
        ("encode text --burst 1TB", "at most"),
        ("encode text --burst much", "4MiB"),
        ("encode text --threads 0", "1..=1024"),
        ("decode text -o out --bad-map text", "line 1"),
    ] {
        lab.run(line, 2).says(cause);
        let report = lab.run(&format!("{line} --json"), 2).json();
        assert_eq!(report["status"], "error", "{line}");
        assert!(report["error"].as_str().unwrap().contains(cause), "{report}");
    }
    assert_eq!(lab.names(), ["text"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    let (lab, _, _) = encoded();
    lab.run("encode data -o /dev/full", 2).says("the disk is full");
    lab.run("decode data.zech -o /dev/full", 2).says("the disk is full");
}

#[test]
fn a_closed_pipe_ends_every_command_quietly_and_is_no_success() {
    let (lab, _, mut stored) = encoded();
    stored[4096..41 * 4096].fill(0);
    lab.write("lost.zech", stored);
    for (line, code) in [
        ("encode data -o -", 141),
        ("decode data.zech -o -", 141),
        ("decode lost.zech -o - --salvage", 141),
        ("repair data.zech -o -", 141),
        ("protect data -o -", 141),
        ("noise data --ber 1e-4", 141),
        ("info data.zech", 141),
        ("verify data.zech --json", 141),
        ("verify lost.zech --json", 1),
        ("simulate --channel awgn --points 5 --max-frames 10 -o counts.json", 141),
        ("man", 141),
        ("--help", 141),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = lab.command(line).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}: {output:?}");
        assert!(output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[test]
fn a_killed_command_leaves_no_file_under_the_final_name() {
    use std::io::Write;
    let lab = Lab::new();
    let mut child = lab.command("encode --burst 1 -o out").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&random(16 << 20, 2)).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!lab.path("out").exists());
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text_and_a_private_file_stays_private() {
    use std::os::unix::fs::PermissionsExt;
    let (lab, name) = (Lab::new(), "a\u{1b}[2J\n\"b");
    lab.write(name, "secret");
    std::fs::set_permissions(lab.path(name), PermissionsExt::from_mode(0o600)).unwrap();
    lab.run(&format!("encode {name}"), 0).says(r#"'a\u{1b}[2J\n"b.zech'"#);
    let metadata = lab.path(&format!("{name}.zech")).metadata().unwrap();
    assert_eq!(metadata.permissions().mode() & 0o777, 0o600);
}

#[test]
fn info_states_the_parameters_and_the_promise() {
    let (lab, data, stored) = encoded();
    let report = lab.run("info data.zech --json", 0).json();
    assert_eq!(report["code"], json!({ "n": 255, "k": 223 }));
    assert_eq!(report["data_bytes"], data.len());
    assert_eq!(report["checked"], false);
    assert_eq!((&report["windows"], &report["burst_bytes"]), (&json!(2), &json!(31 * 4096)));
    let run = lab.pipe("info -", &stored, 0);
    for words in ["RS(255,223) over GF(2^8)", "any one stretch of 124 KiB", "to decode"] {
        assert!(run.text().contains(words), "{}", run.text());
    }
}

#[test]
fn a_memory_budget_is_kept_or_refused_and_changes_no_byte() {
    let (lab, data, mut stored) = encoded();
    stored[5000] ^= 1;
    lab.write("data.zech", &stored);
    stored[5000] ^= 1;
    for (line, wanted) in [("encode data --burst 64K", stored), ("decode data.zech", data)] {
        let refusal = lab.run(&format!("{line} -o out --memory 1MiB"), 2).stderr;
        let needed = refusal.split("up to ").nth(1).unwrap().split(' ').next().unwrap();
        let run = lab.run(&format!("{line} -o - --threads 8 --memory {needed}MiB"), 0);
        assert!(run.stdout == wanted, "{line}");
    }
    assert_eq!(lab.names(), ["data", "data.zech"]);
}

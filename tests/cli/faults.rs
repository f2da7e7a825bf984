//! Every call of the file layer fails in turn, under each command that writes a container or goes
//! through the common output. No byte is lost, exit 0 is true, and a second run completes the job.

use crate::support::faults::sweep;
use crate::support::{Lab, random};

/// Data, its container, and that with a flipped bit, a byte inserted and a burst.
fn samples() -> [Vec<u8>; 3] {
    let data = random(6000, 1);
    let stored = Lab::new().pipe("encode", &data, 0).stdout;
    let mut damaged = stored.clone();
    damaged[100] ^= 1;
    damaged.insert(5000, 7);
    damaged[9000..9500].copy_from_slice(&random(500, 2));
    [data, stored, damaged]
}

/// `ZECH_TEST_SEEDS` adds the cases whose calls others make too.
fn is_thorough() -> bool {
    std::env::var_os("ZECH_TEST_SEEDS").is_some()
}

fn lab_with(files: &[(&str, &[u8])]) -> Lab {
    let lab = Lab::new();
    files.iter().for_each(|(name, bytes)| lab.write(name, bytes));
    lab
}

/// `line` reads `in`, and writes `out` over the `old` one if there is one.
fn sweep_output(line: &str, input: &[u8], old: Option<&[u8]>) {
    let prepare = || {
        let lab = lab_with(&[("in", input)]);
        old.iter().for_each(|old| lab.write("out", old));
        lab
    };
    let lab = prepare();
    lab.run(line, 0);
    let wanted = lab.read("out");
    let names = lab.names();
    assert!(!wanted.is_empty() && old != Some(&wanted));
    sweep(line, prepare, |lab, run| {
        let what = format!("`{line}` under {}: {}", run.fault, run.stderr);
        let out = std::fs::read(lab.path("out")).ok();
        let is_done = out.as_ref() == Some(&wanted);
        assert!(is_done || (run.code != 0 && out.as_deref() == old), "{what}");
        assert!(lab.read("in") == input, "{what}");
        if !is_done {
            lab.run(line, 0);
            assert!(lab.read("out") == wanted, "{what}");
        }
        assert_eq!(lab.names(), names, "{what}");
    });
}

#[test]
fn an_output_is_whole_or_as_it_was() {
    let [data, _, damaged] = samples();
    sweep_output("encode in -o out", &data, None);
    sweep_output("decode in -o out --force", &damaged, Some(b"older"));
    if !is_thorough() {
        return;
    }
    sweep_output("repair in -o out", &damaged, None);
    sweep_output("raw encode in -o out", &data[..500], None);
    sweep_output("noise in --ber 1e-3 --seed 1 -o out --log log --force", &data, Some(b"older"));
}

#[test]
fn a_repair_leaves_the_old_file_or_the_means_to_get_it_back() {
    let [data, stored, damaged] = samples();
    let archive = [&damaged[..], &data].concat();
    let plain = is_thorough().then_some((damaged, false));
    for (old, is_archive) in plain.into_iter().chain([(archive, true)]) {
        sweep(
            "repair c",
            || lab_with(&[("c", &old)]),
            |lab, run| {
                let what = format!("under {}: {}", run.fault, run.stderr);
                let now = lab.read("c");
                assert!(now == stored || (run.code != 0 && now == old), "{what}");
                lab.run("repair c", 0);
                assert!(lab.read("c") == stored, "{what}");
                assert!(!is_archive || lab.read("c.original") == old, "{what}");
                lab.run("repair c --undo", 0);
                assert!(lab.read("c") == old, "{what}");
            },
        );
    }
}

#[test]
fn an_undo_keeps_its_record_until_the_old_file_is_back() {
    let [_, stored, damaged] = samples();
    let repaired = lab_with(&[("c", &damaged)]);
    repaired.run("repair c", 0);
    let record = repaired.read("c.undo-1");
    sweep(
        "repair c --undo",
        || lab_with(&[("c", &stored), ("c.undo-1", &record)]),
        |lab, run| {
            let what = format!("under {}: {}", run.fault, run.stderr);
            let now = lab.read("c");
            assert!(now == damaged || (run.code != 0 && now == stored), "{what}");
            if lab.path("c.undo-1").exists() {
                lab.run("repair c --undo", 0);
            }
            assert!(lab.read("c") == damaged, "{what}");
            assert_eq!(lab.names(), ["c"], "{what}");
        },
    );
}

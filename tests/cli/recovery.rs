//! `decode`, `verify` and `repair` on damaged containers.

use serde_json::json;

use crate::encoded;
use crate::support::random;

#[test]
fn decode_counts_what_it_corrected() {
    let (lab, data, mut stored) = encoded();
    stored[4096..8192].fill(0);
    stored[20_000] ^= 1;
    lab.write("data.zech", &stored);
    lab.run("decode data.zech -o out", 0).says("1 wrong symbol, 1 damaged frame, 1 missing frame");
    assert!(lab.read("out") == data);
    let report = lab.run("decode data.zech -o out --force --json", 0).json();
    assert_eq!((&report["status"], &report["lost"]), (&json!("repaired"), &json!([])));
}

#[test]
fn a_loss_lists_its_ranges_and_writes_only_under_salvage() {
    let (lab, mut data, mut stored) = encoded();
    stored[4096..41 * 4096].fill(0);
    lab.write("data.zech", &stored);
    lab.run("decode data.zech -o out --quiet", 1)
        .says("lost: bytes 4048 to 165967")
        .says("--salvage");
    lab.run("verify data.zech", 1);
    lab.run("repair data.zech", 1).says("left as it is");
    lab.run("repair data.zech -o out", 1);
    assert_eq!(lab.names(), ["data", "data.zech"]);
    assert!(lab.read("data.zech") == stored && lab.pipe("decode", &stored, 1).stdout.is_empty());

    let report = lab.run("decode data.zech -o out --salvage --json", 1).json();
    assert_eq!(report["status"], "lost");
    assert_eq!(report["lost"], json!([{ "offset": 4048, "length": 161_920, "open_ended": false }]));
    data[4048..][..161_920].fill(0);
    assert!(lab.read("out") == data);
}

#[test]
fn verify_writes_nothing_and_repair_restores_every_byte() {
    let (lab, _, stored) = encoded();
    lab.run("verify data.zech", 0).says("32 of its 32");
    let damaged = [b"padding", &stored[4096..500_000], &stored[500_001..]].concat();
    lab.write("data.zech", &damaged);
    let time = lab.path("data.zech").metadata().unwrap().modified().unwrap();
    let report = lab.run("verify data.zech --json", 3).json();
    assert_eq!((&report["status"], &report["margin"]["spare"]), (&json!("repairable"), &json!(30)));
    lab.run("repair data.zech -o copy", 0);
    assert!(lab.read("data.zech") == damaged && lab.read("copy") == stored);
    lab.run("repair data.zech", 0).says("restored");
    assert!(lab.read("data.zech") == stored);
    assert_eq!(lab.path("data.zech").metadata().unwrap().modified().unwrap(), time);
    lab.run("repair data.zech", 0).says("nothing to repair");
}

#[test]
fn a_mapfile_saved_as_utf_16_turns_errors_into_erasures() {
    let (lab, data, mut stored) = encoded();
    let mut map = String::from("\u{feff}# Mapfile\r\n0x0 + 1\r\n");
    for start in (512..stored.len() - 512).step_by(11 * 512) {
        stored[start..start + 512].copy_from_slice(&random(512, start as u64));
        map += &format!("{start:#010X}  0x200  -\r\n");
    }
    lab.write("data.zech", stored);
    lab.write("map", map.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    lab.run("decode data.zech -o out", 1);
    lab.run("decode data.zech -o out --bad-map map", 0).says("unreadable bytes");
    assert!(lab.read("out") == data);
}

#[test]
fn repair_keeps_an_archive_that_only_holds_a_file_of_ours() {
    let (lab, data, stored) = encoded();
    lab.run("protect data", 0);
    for (name, inner) in [("a.tar", stored), ("b.tar", lab.read("data.zpar"))] {
        let archive = [&[0; 512][..], &inner, &data].concat();
        lab.write(name, &archive);
        lab.run(&format!("protect {name}"), 0);
        lab.run(&format!("repair {name}"), 0);
        assert!(lab.read(name) == archive);

        std::fs::remove_file(lab.path(&format!("{name}.zpar"))).unwrap();
        lab.run(&format!("repair {name}"), 0).says(&format!("kept as '{name}.original'"));
        assert!(lab.read(name) == inner && lab.read(&format!("{name}.original")) == archive);
    }
}

#[test]
fn messages_name_what_is_really_the_matter() {
    let (lab, _, stored) = encoded();
    lab.write("half.zech", &stored[..stored.len() / 3]);
    lab.run("verify half.zech", 1).says("is incomplete");
    lab.write("photos/a.jpg", random(5000, 2));
    lab.run("protect photos", 0);
    lab.run("decode photos/a.jpg -o out", 2).says("photos', which has a sidecar");
    lab.run("decode photos.zpar -o out", 2).says("a sidecar is for");
}

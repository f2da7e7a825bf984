//! The bytes that are written, and bytes that no writer should write.

use super::*;

#[test]
fn the_packets_are_those_that_par2cmdline_writes() {
    let lab = Lab::new();
    lab.write("d/a.txt", "Hello, PAR2!\n");
    lab.write("d/sub/b.bin", [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    lab.run("protect d --format par2 --slices 4 --redundancy 75% -o d/set.par2", 0);
    let all = ["d/set.par2", "d/set.vol0+1.par2", "d/set.vol1+2.par2"].map(|name| lab.read(name));
    let hash = |packet: &&[u8]| u128::from_be_bytes(packet[16..32].try_into().unwrap());
    let hashes = Vec::from_iter(packets(&all.concat()).iter().map(hash));
    for expected in [
        0x5af1968c4f756b967fe5c15a9753df84,
        0x49506c67f0a967264c3264766373aebd,
        0x9ac0286544743622fc81cd05e85e8366,
        0x57e4fc96c95236ccdb0180d143dde87d,
        0x8544bbf0c34ed353694cc10f348519b4,
        0x2e7cf5a88a9b50bf4c7425ee82658d34,
        0x85a343586a341ec4411a4fb57318fa0d,
        0xd4db33623da996816b90047909d0d4a7,
    ] {
        assert!(hashes.contains(&expected), "no packet {expected:x}");
    }
    let info = lab.run("info d/set.vol1+2.par2 --json", 0).json();
    assert_eq!(info["set_id"], "617552b7ef8c63ac57ac7bb94a68d503");
    assert_eq!([&info["slices"], &info["recovery_slices"]], [4, 3]);
}

#[test]
fn little_memory_changes_no_byte() {
    for slices in [3, 40] {
        let lab = Lab::new();
        let data = random(1_000_003, 2);
        lab.write("f", &data);
        let protect = format!("protect f --format par2 --slices {slices} --redundancy 70%");
        lab.run(&protect, 0);
        let before = snapshot(&lab.path(""));
        let options =
            zech::sidecar::ProtectOptions::new().redundancy(0.7).memory(100_000).replace(true);
        zech::par2::create(&lab.path("f"), &lab.path("f.par2"), Some(slices), &options).unwrap();
        for (path, (_, file)) in snapshot(&lab.path("")) {
            assert!(file.map(|it| it.1) == before[&path].1.clone().map(|it| it.1), "{path:?}");
        }

        rot(&lab, "f", |bytes| {
            bytes.truncate(700_000);
            flip(bytes, 30, 3);
        });
        let options = zech::sidecar::RepairOptions::new().memory(100_000);
        let report =
            zech::par2::Set::open(&lab.path("f.par2"), &options).unwrap().repair().unwrap();
        assert_eq!(report.summary().verdict(), zech::sidecar::Verdict::Repaired);
        assert!(lab.read("f") == data);
    }
}

#[test]
fn no_name_leads_out_of_the_folder() {
    for (name, path) in [(&b"../up"[..], "%2E%2E/up"), (b"..\\up", "%2E%2E/up"), (b"/up", "%2Fup")]
    {
        let lab = Lab::new();
        lab.write("f", "a few bytes");
        lab.run("protect f --format par2", 0);
        store_name(&lab, name);
        fs::create_dir(lab.path("base")).unwrap();
        let before = lab.names();
        lab.run("repair f.par2 --base base --no-undo", 0);
        assert_eq!(lab.read(&format!("base/{path}")), b"a few bytes");
        assert_eq!(lab.names(), before);
    }

    let lab = Lab::new();
    lab.write("f", "a few bytes");
    lab.run("protect f --format par2", 0);
    store_name(&lab, b"link/f");
    let outside = Lab::new();
    std::os::unix::fs::symlink(outside.path(""), lab.path("link")).unwrap();
    lab.run("repair f.par2", 3);
    assert!(outside.names().is_empty());
}

#[test]
fn absurd_numbers_are_refused() {
    let lab = Lab::new();
    let set = [7; 16];
    let main = |len: u64, count: u32| {
        packet(&set, b"Main\0\0\0\0", &[&len.to_le_bytes(), &count.to_le_bytes(), &[1; 16]])
    };
    let file = |len: u64| packet(&set, b"FileDesc", &[&[1; 48], &len.to_le_bytes(), b"name"]);
    for (bytes, cause) in [
        (main(0, 1), "multiple of 4"),
        (main(1 << 60, 1), "8 GiB"),
        (main(4, u32::MAX), "65,536 files"),
        (main(4, 2), "cut short"),
        (
            packet(&set, b"Main\0\0\0\0", &[&[4, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0], &[1; 32]]),
            "twice",
        ),
        ([main(4, 1), file(u64::MAX)].concat(), "32,768 slices"),
    ] {
        lab.write("x.par2", bytes);
        lab.run("repair x.par2", 2).says(cause);
    }
    // A file of 256 TiB is within the limits, and is lost.
    lab.write("x.par2", [main(1 << 33, 1), file(1 << 48)].concat());
    lab.write("name", "short");
    lab.run("repair x.par2", 1);
}

#[test]
fn junk_and_false_headers_hide_no_packet() {
    let (lab, data) = single();
    let own = lab.read("f.par2")[..64].to_vec();
    let long = [&own[..8], &1_000_000u64.to_le_bytes(), &own[16..]].concat();
    let junk = [long.repeat(1000), b"PAR2\0PKT".repeat(1000), random(999, 4)].concat();
    let all = volumes(&lab)
        .iter()
        .flat_map(|name| [&junk[..], &lab.read(name)].concat())
        .collect::<Vec<_>>();
    for name in lab.names().iter().filter(|name| name.ends_with(".par2")) {
        fs::remove_file(lab.path(name)).unwrap();
    }
    lab.write("no ending", all);
    rot(&lab, "f", |bytes| bytes[..20_000].fill(1));
    Lab::finish(lab.command("repair").arg("no ending"), &[], 0);
    assert!(lab.read("f") == data);
}

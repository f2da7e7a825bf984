//! Each kind of damage, to a single file and to its sidecar.

use rand::RngExt;

use super::support::generator;
use super::*;

fn flip_bits(bytes: &mut [u8], rate: f64, seed: u64) {
    let mut generator = generator(seed);
    for _ in 0..(bytes.len() as f64 * 8.0 * rate) as usize {
        bytes[generator.random_range(0..bytes.len())] ^= 1 << generator.random_range(0..8);
    }
}

/// Both ways of repairing must restore the file, its time and the sidecar, and leave nothing else
/// but the undo record.
#[track_caller]
fn survives(lab: &Lab, harm: impl Fn(&mut Vec<u8>), sidecar_harm: impl Fn(&mut Vec<u8>)) {
    let (data, sidecar) = (lab.read("f"), lab.read("f.zpar"));
    for way in ["", "--in-place"] {
        rot(lab, "f", &harm);
        rot(lab, "f.zpar", &sidecar_harm);
        lab.run("verify f.zpar", 3);
        assert_eq!(lab.run(&format!("repair f.zpar --json {way}"), 0).json()["status"], "repaired");
        assert!(lab.read("f") == data && lab.read("f.zpar") == sidecar);
        assert_eq!(lab.path("f").metadata().unwrap().modified().unwrap(), long_ago());
        fs::remove_file(lab.path("f.zpar.undo-1")).unwrap();
        assert_eq!(lab.names(), ["f", "f.zpar"]);
    }
}

fn spare(_: &mut Vec<u8>) {}

#[test]
fn every_size_survives_its_promised_stretch_at_each_end_and_in_the_middle() {
    for (len, options) in [(1, ""), (4097, ""), (MIB - 1, "--redundancy 1"), (11 * MIB + 3, "")] {
        let lab = protected(&random(len, 1), options);
        let info = lab.run("info f --json", 0).json();
        let burst = info["burst_bytes"].as_u64().unwrap() as usize;
        assert!(burst == len || burst as f64 >= 0.8 * info["parity_bytes"].as_f64().unwrap());
        for start in [0, (len - burst) / 2, len - burst] {
            survives(&lab, |f| f[start..start + burst].iter_mut().for_each(|b| *b ^= 0x55), spare);
        }
    }
}

#[test]
fn noise_in_data_and_sidecar_at_both_field_sizes() {
    for (options, rate) in [("", 1e-3), ("--field 16", 1e-3), ("--redundancy 200", 1.5e-2)] {
        let lab = protected(&random(300 * KIB, 2), options);
        survives(&lab, |f| flip_bits(f, rate, 3), |s| flip_bits(s, rate, 4));
    }
}

#[test]
fn lost_sectors_a_bad_column_and_a_changed_length() {
    let lab = protected(&random(4 * MIB + 5, 3), "");
    survives(&lab, |f| f.chunks_mut(4096).step_by(47).for_each(|sector| sector.fill(0)), spare);
    let column = |f: &mut Vec<u8>| f.iter_mut().skip(10).step_by(4096).for_each(|b| *b ^= 0x10);
    survives(&lab, column, column);
    survives(&lab, |f| f.truncate(f.len() / 100 * 92), spare);
    survives(&lab, |f| f.extend([7; 9000]), |s| s.push(0));
}

#[test]
fn shifted_data_of_any_kind() {
    let periodic: Vec<u8> = random(1000, 4).into_iter().cycle().take(2 * MIB).collect();
    let mut sparse = random(2 * MIB, 5);
    sparse.chunks_mut(20_000).step_by(2).for_each(|part| part.fill(0));
    for data in [random(2 * MIB + 9, 6), periodic, sparse] {
        let lab = protected(&data, "");
        let slips = |f: &mut Vec<u8>| {
            f.remove(0);
            f.splice(500_000..500_000, [1; 4097]);
            f.drain(1_500_000..1_507_000);
        };
        survives(&lab, slips, |s| drop(s.splice(9000..9000, [2; 77])));
        survives(&lab, |f| f[30_001..].rotate_right(3), |s| drop(s.drain(..5)));
    }
}

#[test]
fn a_shift_is_guessed_when_noise_leaves_no_sector_intact() {
    let harm = |f: &mut Vec<u8>| {
        f.drain(..3);
        f.iter_mut().step_by(499).for_each(|byte| *byte ^= 1);
    };
    survives(&protected(&random(2 * MIB, 7), ""), harm, spare);
}

#[test]
fn swapped_halves_need_a_second_copy() {
    let data = random(2 * MIB, 8);
    let lab = protected(&data, "");
    rot(&lab, "f", |f| f.rotate_left(MIB));
    let before = snapshot(&lab.path(""));
    lab.run("repair f --in-place", 2).says("second copy");
    assert!(snapshot(&lab.path("")) == before);
    lab.run("repair f", 0);
    assert!(lab.read("f") == data);
}

#[test]
fn damage_that_keeps_every_crc() {
    // The CRC's own polynomial.
    let blind = [0x41, 0x06, 0x71, 0xdb, 0x01];
    let harm = |f: &mut Vec<u8>| {
        let crc = crc32fast::hash(&f[..64]);
        f[9..].iter_mut().zip(blind).for_each(|(byte, change)| *byte ^= change);
        assert_eq!(crc32fast::hash(&f[..64]), crc);
    };
    survives(&protected(&random(MIB, 9), ""), harm, harm);
}

#[test]
fn the_sidecar_alone_can_lose_a_third_anywhere() {
    let lab = protected(&random(4 * MIB, 10), "");
    let third = lab.read("f.zpar").len() / 3;
    for start in [0, third, 2 * third] {
        survives(&lab, spare, |s| s[start..start + third].fill(0));
        survives(&lab, |f| f[..100 * KIB].fill(1), |s| drop(s.drain(start..start + third)));
    }
    rot(&lab, "f.zpar", |s| s.truncate(s.len() / 10));
    lab.run("verify f.zpar", 1).says("cannot be checked");
}

#[test]
fn a_bad_map_turns_errors_into_erasures() {
    let data = random(4 * MIB, 11);
    let lab = protected(&data, "");
    // Junk in nearly every sector: 7.8% of the bytes, too many to locate.
    let mut map = String::from("0 +\n");
    rot(&lab, "f", |f| {
        for start in (0..f.len() - 256).step_by(13 * 256) {
            f[start..start + 256].copy_from_slice(&random(256, start as u64));
            map += &format!("{start} 256 -\n");
        }
    });
    lab.write("map", map);
    lab.run("repair f", 1);
    lab.run("repair f --bad-map map", 0);
    assert!(lab.read("f") == data);
}

#[test]
#[ignore = "reads 4 GiB four times"]
fn offsets_past_four_gibibytes() {
    use std::os::unix::fs::FileExt;
    let (lab, far) = (Lab::new(), (4 << 30) + 12345);
    let file = File::create_new(lab.path("f")).unwrap();
    let write = |bytes: &[u8]| file.write_all_at(bytes, far).map(|()| backdate(&lab.path("f")));
    write(b"beyond").unwrap();
    lab.run("protect f --redundancy 1", 0);
    write(b"rotten").unwrap();
    lab.run("repair f --in-place", 0);
    let mut found = [0; 6];
    file.read_exact_at(&mut found, far).unwrap();
    assert_eq!(&found, b"beyond");
}

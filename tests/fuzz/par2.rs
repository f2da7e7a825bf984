//! Feeds the PAR2 reader with edits of real sets and of their files, and repairs them.
//!
//! The fuzzer cannot guess an MD5, so the edits of packets compute it.
#![no_main]

use std::fs::{self, File};
use std::sync::LazyLock;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use md5::{Digest, Md5};
use zech::par2::{self, Set};
use zech::sidecar::{ProtectOptions, RepairOptions, Verdict};

mod edits;

use edits::{FILES, Splice, content, splice, write};

/// The packets of some sets.
static SAMPLES: LazyLock<Vec<Vec<Vec<u8>>>> = LazyLock::new(|| {
    let scratch = tempfile::tempdir().unwrap();
    let top = scratch.path().join("top");
    FILES.iter().for_each(|&(name, len)| write(&top.join(name), &content(len)));
    let protect = |(slices, redundancy)| {
        let index = top.join("set.par2");
        let options = ProtectOptions::new().redundancy(redundancy).replace(true);
        let created = par2::create(&top, &index, Some(slices), &options).unwrap();
        let mut packets = Vec::new();
        for path in created.info().members() {
            let mut rest = &fs::read(path).unwrap()[..];
            while let Some(len) = rest.get(8..).and_then(|bytes| bytes.first_chunk()) {
                let packet = rest.split_off(..u64::from_le_bytes(*len) as usize).unwrap().to_vec();
                packets.extend((!packets.contains(&packet)).then_some(packet));
            }
        }
        packets
    };
    [(3, 1.0), (20, 0.4), (60, 0.2)].map(protect).into()
});

#[derive(Arbitrary, Debug)]
enum Edit<'a> {
    /// Changes the set's file, once the packets have been joined.
    Set(Splice<'a>),
    File(u8, Splice<'a>),
    Remove(u8),
    Rename(u8, u8),
    /// Changes what a packet's hash covers, and makes its length and its hash agree.
    Forge(u8, Splice<'a>),
    Drop(u8),
    Repeat(u8),
}

fn forge(packet: &mut Vec<u8>, how: &Splice) {
    let mut hashed = packet.split_off(32);
    splice(&mut hashed, how);
    hashed.resize(hashed.len().next_multiple_of(4), 0);
    packet[8..16].copy_from_slice(&(32 + hashed.len() as u64).to_le_bytes());
    packet[16..].copy_from_slice(&Md5::digest(&hashed));
    packet.extend(hashed);
}

fuzz_target!(|input: (u8, bool, Vec<Edit>)| {
    let (sample, in_place, mut edits) = input;
    edits.truncate(12);
    let mut packets = SAMPLES[usize::from(sample) % SAMPLES.len()].clone();
    let mut files = FILES.map(|(name, len)| (name.to_owned(), Some(content(len))));
    let mut is_forged = false;
    for edit in &edits {
        let count = packets.len();
        let pick = |number: &u8| usize::from(*number) % count;
        let file = |number: &u8| usize::from(*number) % FILES.len();
        match edit {
            Edit::Set(_) => {}
            Edit::File(i, how) => files[file(i)].1.iter_mut().for_each(|bytes| splice(bytes, how)),
            Edit::Remove(i) => files[file(i)].1 = None,
            Edit::Rename(i, to) => {
                files[file(i)].0 = ["a", "a.001", "a.002", "other"][file(to)].into()
            }
            Edit::Forge(i, how) => {
                is_forged = true;
                forge(&mut packets[pick(i)], how);
            }
            Edit::Drop(i) if count > 1 => drop(packets.remove(pick(i))),
            Edit::Drop(_) => {}
            Edit::Repeat(i) => packets.push(packets[pick(i)].clone()),
        }
    }
    let mut stored = packets.concat();
    for edit in &edits {
        if let Edit::Set(how) = edit {
            splice(&mut stored, how);
        }
    }

    let scratch = tempfile::tempdir().unwrap();
    let top = scratch.path().join("top");
    let path = top.join("set.par2");
    write(&path, &stored);
    for (name, bytes) in &files {
        bytes.iter().for_each(|bytes| write(&top.join(name), bytes));
    }
    par2::recognise(&File::open(&path).unwrap()).unwrap();
    let options = RepairOptions::new().in_place(in_place);
    let report = Set::open(&path, &options).and_then(Set::repair);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 1, "a write went astray");

    let is_whole =
        |it: &par2::Report| matches!(it.summary().verdict(), Verdict::Intact | Verdict::Repaired);
    if !is_forged && report.is_ok_and(|report| is_whole(&report)) {
        for (name, len) in FILES.into_iter().filter(|&(_, len)| len > 0) {
            assert!(fs::read(top.join(name)).unwrap() == content(len), "{name} is wrong");
        }
    }
});

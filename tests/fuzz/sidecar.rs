//! Feeds the sidecar reader with edits of real sidecars and of their files, and repairs them.
//! The samples are of both versions. After a repair it undoes that, or updates the sidecar.
//!
//! The fuzzer cannot guess a checksum, so the edits compute the CRCs, and under `cfg(fuzzing)` the
//! reader does not insist on the index's hash.
#![no_main]

use std::fs::{self, File};
use std::sync::LazyLock;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use zech::sidecar::{self, ProtectOptions, RepairOptions, Sidecar, State, UpdateOptions, Verdict};

mod edits;

use edits::{FILES, Splice, content, overwrite, splice, write};

const MARKER: [u8; 4] = [0x8e, 0x5a, 0x73, 0xd2];

static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let scratch = tempfile::tempdir().unwrap();
    let (top, path) = (scratch.path().join("top"), scratch.path().join("top.zpar"));
    FILES.iter().for_each(|&(name, len)| write(&top.join(name), &content(len)));
    let new = ProtectOptions::new;
    let protect = |options| {
        sidecar::protect(&top, &File::create(&path).unwrap(), &options).unwrap();
        fs::read(&path).unwrap()
    };
    let fresh = [new(), new().redundancy(0.01), new().field(16), new().exclude_pattern("*.tmp")];
    let mut samples = Vec::from(fresh.map(protect));

    // An update that adds a file, renames one and deletes one. Only a long base can take that.
    fs::remove_file(top.join("e")).unwrap();
    fs::rename(top.join("a"), top.join("old")).unwrap();
    write(&top.join("gone"), &content(50));
    protect(new().redundancy(4.0));
    fs::rename(top.join("old"), top.join("a")).unwrap();
    fs::remove_file(top.join("gone")).unwrap();
    write(&top.join("e"), &content(31));
    assert_eq!(sidecar::update(&path, &UpdateOptions::new()).unwrap().info().segments(), 2);
    samples.extend(std::iter::repeat_n(fs::read(&path).unwrap(), 4));
    samples
});

#[derive(Arbitrary, Debug)]
enum Edit<'a> {
    Sidecar(Splice<'a>),
    File(u8, Splice<'a>),
    Remove(u8),
    /// Changes one byte of every header's description.
    Describe(u8, u8),
    /// Overwrites some of one frame's header and index row.
    Forge(u16, u8, &'a [u8]),
}

/// Lets `change` alter each frame, and makes its CRCs agree.
fn reseal(bytes: &mut [u8], change: impl Fn(usize, &mut [u8])) {
    let starts: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&MARKER)).collect();
    for (number, start) in starts.into_iter().enumerate() {
        let Some(frame) = bytes.get_mut(start..start + 128) else { return };
        change(number, frame);
        for (covered, at) in [(0..44, 44), (64..128, 56), (0..60, 60)] {
            let crc = crc32fast::hash(&frame[covered]);
            overwrite(frame, at, &crc.to_le_bytes());
        }
    }
}

fuzz_target!(|input: (u8, bool, bool, Vec<Edit>)| {
    let (sample, in_place, undoes, edits) = input;
    let original = &SAMPLES[usize::from(sample) % SAMPLES.len()];
    let mut stored = original.clone();
    let mut files = FILES.map(|(_, len)| Some(content(len)));
    for edit in edits.iter().take(12) {
        match *edit {
            Edit::Sidecar(ref how) => splice(&mut stored, how),
            Edit::File(i, ref how) => {
                files[usize::from(i % 4)].iter_mut().for_each(|bytes| splice(bytes, how));
            }
            Edit::Remove(i) => files[usize::from(i % 4)] = None,
            Edit::Describe(at, to) => reseal(&mut stored, |_, f| f[4 + usize::from(at % 24)] = to),
            Edit::Forge(frame, at, new) => reseal(&mut stored, |number, bytes| {
                if number == usize::from(frame % 256) {
                    overwrite(bytes, 48 + usize::from(at % 80), new);
                }
            }),
        }
    }

    let scratch = tempfile::tempdir().unwrap();
    let (top, path) = (scratch.path().join("top"), scratch.path().join("top.zpar"));
    fs::create_dir(&top).unwrap();
    for ((name, _), bytes) in FILES.iter().zip(&files) {
        bytes.iter().for_each(|bytes| write(&top.join(name), bytes));
    }
    fs::write(&path, &stored).unwrap();
    sidecar::recognise(&File::open(&path).unwrap()).unwrap();
    let options = RepairOptions::new().base(&top).in_place(in_place);
    let Ok(report) = Sidecar::open(&path, &options).and_then(Sidecar::repair) else { return };
    for entry in fs::read_dir(scratch.path()).unwrap() {
        let name = entry.unwrap().file_name();
        assert!(name.as_encoded_bytes().starts_with(b"top"), "a write went astray");
    }

    if stored == *original {
        for ((name, len), before) in FILES.into_iter().zip(files.clone()) {
            let file = report.files().iter().find(|file| file.path() == name).unwrap();
            let expected = if file.is_lost() || file.state() == State::Modified {
                before
            } else {
                Some(content(len))
            };
            assert!(fs::read(top.join(name)).ok() == expected, "{file:?}");
        }
        // A file that gained much counts as edited.
        let has_edit = report.files().iter().any(|file| file.state() == State::Modified);
        assert!(has_edit || report.verdict() != Verdict::Repairable);
        if undoes && report.recorded().is_some() {
            let undone = Sidecar::open(&path, &options).unwrap().undo().unwrap().unwrap();
            assert!(undone.is_complete(), "{undone:?}");
            assert!(FILES.map(|(name, _)| fs::read(top.join(name)).ok()) == files);
        }
    }
    write(&top.join("new"), &content(77));
    if sidecar::update(&path, &UpdateOptions::new().base(&top)).is_ok_and(|it| it.is_written()) {
        Sidecar::open(&path, &options).unwrap().verify().unwrap();
    }
});

//! Feeds the readers of shares with edits of real ones, zech's and zfec's.
//!
//! The fuzzer cannot guess a header's parity or a CRC, so some edits compute them.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use zech::code::{Code, Codec};
use zech::shares::{self, Error, Format, JoinOptions, Joiner, SplitOptions, State};

const MARKER: [u8; 4] = [0x8e, 0x5a, 0x68, 0xd3];
const HEADER: usize = 56;
const FRAME: usize = 128;

struct Sample {
    data: Vec<u8>,
    shares: Vec<Vec<u8>>,
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let split = |(k, m, len): (usize, usize, usize)| {
        let data = Vec::from_iter((0..len).map(|i| (i * i / 7 + len) as u8));
        let mut shares = vec![Vec::new(); k + m];
        shares::split(&data[..], &mut shares, &SplitOptions::new(k, m)).unwrap();
        Sample { data, shares }
    };
    let zfec =
        [b"\x04\x48Hello", b"\x04\x49, wor", b"\x04\x4ald!!\0", b"\x04\x4b\x97\x71\x07\xc7\xf8"];
    let zfec = Sample { data: b"Hello, world!!".into(), shares: zfec.map(Vec::from).into() };
    [(1, 1, 0), (2, 2, 1500), (2, 2, 1501), (3, 1, 700)]
        .map(split)
        .into_iter()
        .chain([zfec])
        .collect()
});

#[derive(Arbitrary, Debug)]
enum Edit<'a> {
    Insert(u16, &'a [u8]),
    Overwrite(u16, &'a [u8]),
    Fill(u16, u16, u8),
    Delete(u16, u16),
    Rotate(u16),
    /// Adds a copy of a share of any sample to the inputs.
    Add(u8, u8),
    /// Overwrites some of one frame, and makes its header agree.
    Forge(u8, u8, &'a [u8]),
    /// Changes one byte of every header of every input.
    Describe(u8, u8),
}

fn overwrite(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes.iter_mut().skip(at).zip(new).for_each(|(byte, new)| *byte = *new);
}

/// Lets `change` alter each frame, and makes its CRC and its header's parity agree.
fn reseal(share: &mut [u8], change: impl Fn(usize, &mut [u8])) {
    let mut codec = Codec::new(&Code::new(HEADER, 48).unwrap());
    let frames = share.chunks_exact_mut(FRAME).filter(|frame| frame.starts_with(&MARKER));
    for (number, frame) in frames.enumerate() {
        change(number, frame);
        let crc = crc32fast::hash(&[&frame[HEADER..], &frame[..44]].concat());
        overwrite(frame, 44, &crc.to_le_bytes());
        codec.encode(&mut frame[..HEADER]).unwrap();
    }
}

fn apply(inputs: &mut Vec<Vec<u8>>, which: usize, edit: &Edit) {
    let share = &mut inputs[which];
    let len = share.len();
    let place = |at: u16| usize::from(at) % (len + 1);
    let span = |at: u16, count: u16| place(at)..len.min(place(at) + usize::from(count));
    match *edit {
        Edit::Insert(at, new) => drop(share.splice(span(at, 0), new.iter().copied())),
        Edit::Overwrite(at, new) => overwrite(share, place(at), new),
        Edit::Fill(at, count, byte) => share[span(at, count)].fill(byte),
        Edit::Delete(at, count) => drop(share.drain(span(at, count))),
        Edit::Rotate(by) => share.rotate_left(place(by)),
        Edit::Add(sample, index) => {
            let shares = &SAMPLES[usize::from(sample) % SAMPLES.len()].shares;
            inputs.push(shares[usize::from(index) % shares.len()].clone());
        }
        Edit::Forge(frame, at, new) => reseal(share, |number, bytes| {
            if number == usize::from(frame % 12) {
                overwrite(bytes, usize::from(at) % FRAME, new);
            }
        }),
        Edit::Describe(at, to) => {
            let change = |_, frame: &mut [u8]| frame[4 + usize::from(at % 40)] = to;
            inputs.iter_mut().for_each(|share| reseal(share, change));
        }
    }
}

fuzz_target!(|input: (u8, Vec<(u8, Edit)>)| {
    let (sample, edits) = input;
    let mut inputs = SAMPLES[usize::from(sample) % SAMPLES.len()].shares.clone();
    for (which, edit) in edits.iter().take(10) {
        let which = usize::from(*which) % inputs.len();
        apply(&mut inputs, which, edit);
    }
    let options = JoinOptions::new();
    let _ = shares::inspect(Cursor::new(&inputs[0]), &options);
    let _ = shares::verify(Cursor::new(&inputs[0]), &options);

    let open = || Joiner::open(inputs.iter().map(Cursor::new), &options);
    let mut data = Vec::new();
    match open().and_then(|joiner| joiner.join(&mut data)) {
        Ok(report) if report.info().format() == Format::Zech => {}
        Ok(_)
        | Err(Error::Lost(_) | Error::NoShares | Error::TwoSets { .. } | Error::Version(_)) => {
            return;
        }
        Err(other) => panic!("{other}"),
    }
    let sample = SAMPLES.iter().find(|sample| sample.data == data).expect("the data is wrong");
    let mut rebuilt = Vec::from_iter((0..sample.shares.len()).map(|index| (index, Vec::new())));
    let report = open().unwrap().rebuild(&mut rebuilt).unwrap();
    assert!(rebuilt.iter().map(|(_, share)| share).eq(&sample.shares));
    for (input, bytes) in report.inputs().iter().zip(&inputs) {
        assert_eq!(input.state() == State::Intact, sample.shares.contains(bytes));
    }
});

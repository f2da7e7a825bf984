//! Feeds the container reader with edits of real containers, and with forged windows.
//!
//! The fuzzer cannot guess a checksum, header parity or hash, so the edits compute them.
#![no_main]

use std::io::{self, Cursor};
use std::sync::LazyLock;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use twox_hash::XxHash3_128;
use zech::code::{Code, Codec};
use zech::container::{self, DecodeOptions, EncodeOptions, Error};
use zech::media::BadMap;

const MARKER: [u8; 4] = [0x8e, 0x5a, 0x63, 0xd1];
const LONGEST: usize = 1 << 18;

/// Small containers at both field sizes, and the start of each window of a longer one.
static SAMPLES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let encode = |len: usize, options: EncodeOptions| {
        let data: Vec<u8> = (0..len).map(|i| (i * i / 7) as u8).collect();
        let mut stored = Vec::new();
        container::encode(&data[..], &mut stored, &options).unwrap();
        stored
    };
    let new = EncodeOptions::new;
    let long = encode(13_000, new().code(255, 1).burst(1));
    let windows = long.chunks(255 * 4096).map(|window| window[..3 * 4096].to_vec());
    let small = [(0, new()), (3000, new()), (900, new().field(16)), (5000, new().code(6, 4))];
    small.into_iter().map(|(len, options)| encode(len, options)).chain(windows).collect()
});

#[derive(Arbitrary, Debug)]
enum Edit<'a> {
    Append(u8),
    Insert(u32, &'a [u8]),
    Overwrite(u32, &'a [u8]),
    Fill(u32, u16, u8),
    Delete(u32, u16),
    Copy(u32, u16, u32),
    Unreadable(u32, u16),
    /// Changes one byte in each of some frames, and seals them again.
    Forge {
        first: u8,
        count: u8,
        offset: u8,
        change: u8,
    },
    /// Appends the data frames of a window with these header bytes and a hash that agrees.
    Window {
        fields: [u8; 16],
        len: u16,
        chained: bool,
    },
}

fn frame_len(header: &[u8]) -> usize {
    1 << (header[6] & 0x7f).clamp(7, 12)
}

fn seal(frame: &mut [u8]) {
    Codec::new(&Code::new(44, 36).unwrap()).encode(&mut frame[..44]).unwrap();
    let checksum = crc32fast::hash(&[&frame[48..], &frame[..36]].concat());
    frame[44..48].copy_from_slice(&checksum.to_le_bytes());
}

#[derive(Default)]
struct Input {
    bytes: Vec<u8>,
    map: BadMap,
    identity: u64,
    previous: u128,
}

impl Input {
    fn apply(&mut self, edit: Edit) {
        let (len, bytes) = (self.bytes.len(), &mut self.bytes);
        let place = |at: u32, size: usize| {
            let start = at as usize % (len + 1);
            start..len.min(start + size)
        };
        match edit {
            Edit::Append(sample) => bytes.extend(&SAMPLES[usize::from(sample) % SAMPLES.len()]),
            Edit::Insert(at, new) => drop(bytes.splice(place(at, 0), new.iter().copied())),
            Edit::Overwrite(at, new) => {
                drop(bytes.splice(place(at, new.len()), new.iter().copied()))
            }
            Edit::Fill(at, size, value) => bytes[place(at, size.into())].fill(value),
            Edit::Delete(at, size) => drop(bytes.drain(place(at, size.into()))),
            Edit::Copy(from, size, to) => {
                let block = bytes[place(from, size.into())].to_vec();
                bytes.splice(place(to, 0), block);
            }
            Edit::Unreadable(at, size) => {
                let range = place(at, size.into());
                self.map.insert(range.start as u64..range.end as u64);
            }
            Edit::Forge { first, count, offset, change } => {
                let starts = (0..len.saturating_sub(48)).filter(|&at| bytes[at..at + 4] == MARKER);
                let starts: Vec<_> = starts.skip(first.into()).take(count.into()).collect();
                for start in starts {
                    let end = len.min(start + frame_len(&bytes[start..]));
                    let frame = &mut bytes[start..end];
                    frame[usize::from(offset) % frame.len()] ^= change;
                    seal(frame);
                }
            }
            Edit::Window { fields, len, chained } => self.window(fields, len, chained),
        }
    }

    fn window(&mut self, fields: [u8; 16], len: u16, chained: bool) {
        let mut header = [&MARKER[..], &[1], &fields].concat();
        let row_len = frame_len(&header) - 48;
        let previous = if chained { self.previous } else { 0 };
        let mut rows = vec![7; usize::from(header[18]).clamp(1, 8) * row_len - 41];
        rows.extend(u64::from(len).to_le_bytes());
        rows.push(header[6] >> 7);
        rows.extend(previous.to_le_bytes());
        self.previous = XxHash3_128::oneshot(&[&rows, &header[4..]].concat());
        rows.extend(self.previous.to_le_bytes());
        if header[14..18] == [0; 4] {
            self.identity = (self.previous >> 64) as u64;
        }
        header.extend(self.identity.to_le_bytes());
        header.extend((self.previous as u32).to_le_bytes());
        for (index, row) in (0..).zip(rows.chunks(row_len)) {
            let mut frame = [&header, &[index][..], &[0; 14], row].concat();
            seal(&mut frame);
            self.bytes.extend(frame);
        }
    }
}

fn check(Input { bytes, map, .. }: Input, job: u8) -> Result<(), Error> {
    let options = DecodeOptions::new().bad_map(map);
    match job % 4 {
        0 => container::decode(&bytes[..], io::sink(), &options.salvage(true)).map(drop),
        1 => container::inspect(Cursor::new(bytes), &options).map(|infos| {
            assert!(infos.iter().all(|info| info.burst() < info.decode_memory()));
        }),
        2 => container::verify(&bytes[..], &options).map(drop),
        // What decodes must also repair, to an intact container of the same data.
        _ => {
            let (mut data, mut repaired, mut again) = (Vec::new(), Vec::new(), Vec::new());
            container::decode(&bytes[..], &mut data, &options)?;
            container::repair(&bytes[..], &mut repaired, &options).unwrap();
            let report = container::decode(&repaired[..], &mut again, &DecodeOptions::new());
            assert!(report.unwrap().is_intact() && again == data);
            Ok(())
        }
    }
}

fuzz_target!(|case: (u8, Vec<Edit>)| {
    let mut input = Input::default();
    for edit in case.1.into_iter().take(24) {
        input.apply(edit);
        input.bytes.truncate(LONGEST);
    }
    let result = check(input, case.0);
    assert!(!matches!(result, Err(Error::Read(_) | Error::Write(_))));
});

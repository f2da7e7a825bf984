//! A reader of undamaged sidecars over GF(2^8), written from `docs/format.md` and sharing no code
//! with zech. It checks every byte.

use std::ops::Range;

use twox_hash::XxHash3_128;

use super::*;

fn integer(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

fn crc(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

fn check(sector: &[u8]) -> Vec<u8> {
    [crc(sector), (XxHash3_128::oneshot(sector) as u32).to_le_bytes()].concat()
}

/// The parity rows of a window, by Lagrange's formula on the parity's points.
fn parity_rows(data: &[&[u8]], k: usize, m: usize) -> Vec<Vec<u8>> {
    let powers: Vec<usize> =
        std::iter::successors(Some(1), |x| Some((x << 1) ^ ((x >> 7) * 0x11d))).take(255).collect();
    let mut logs = [0; 256];
    powers.iter().enumerate().for_each(|(log, &x)| logs[x] = log);
    let (stripes, each) = stripes_and_parity(data.len(), k, m);
    let len = data[0].len();
    let mut parity = vec![vec![0; len]; stripes * each];
    for stripe in 0..stripes {
        let rows: Vec<_> = (stripe..data.len() + parity.len()).step_by(stripes).collect();
        let point = |rank: usize| 256 - rows.len() + rank;
        let first = rows.len() - each;
        for (p, r) in (first..rows.len()).flat_map(|p| (0..first).map(move |r| (p, r))) {
            let others = (first..rows.len()).filter(|&q| q != p);
            let log: usize =
                others.map(|q| 255 + logs[point(r) ^ point(q)] - logs[point(p) ^ point(q)]).sum();
            for (at, &symbol) in
                data[rows[r]].iter().enumerate().filter(|(_, symbol)| **symbol != 0)
            {
                let term = powers[(logs[usize::from(symbol)] + log) % 255];
                parity[rows[p] - data.len()][(at + p - r) % len] ^= term as u8;
            }
        }
    }
    parity
}

fn stripes_and_parity(rows: usize, k: usize, m: usize) -> (usize, usize) {
    let stripes = rows.div_ceil(k);
    (stripes, (rows.div_ceil(stripes) * m).div_ceil(k).max(m.min(32)))
}

/// A segment or a catalogue.
struct Frames {
    description: Vec<u8>,
    /// The data rows of the index window, end to end.
    index: Vec<u8>,
    parity: Vec<Vec<u8>>,
}

impl Frames {
    fn field(&self, place: Range<usize>) -> usize {
        integer(&self.description[place])
    }

    fn data_sectors(&self) -> usize {
        self.field(20..28).div_ceil(1 << self.field(6..7)).max(1)
    }

    /// Reads the frames that `bytes` starts with, and checks that writing them gives the same.
    fn read(bytes: &[u8]) -> Self {
        let mut frames =
            Self { description: bytes[..48].into(), index: Vec::new(), parity: Vec::new() };
        let row_len = 1 << frames.field(7..8);
        let data_rows = frames.field(13..20).div_ceil(row_len);
        let (stripes, each) =
            stripes_and_parity(data_rows, 255 - frames.field(12..13), frames.field(12..13));
        let count = data_rows + stripes * each;
        let mut sectors = 0;
        if bytes[5] >> 5 != 3 {
            let (stripes, each) = stripes_and_parity(
                frames.data_sectors(),
                frames.field(8..10),
                frames.field(10..12),
            );
            sectors = stripes * each;
        }
        let mut rest = Fields(bytes);
        for frame in 0..count {
            let head = rest.take(64 + row_len);
            frames.index.extend(if frame < data_rows { &head[64..] } else { &[] });
            while frames.parity.len() < (frame + 1) * sectors / count {
                frames.parity.push(rest.take(1 << frames.field(6..7)).into());
            }
        }
        assert!(frames.write() == bytes[..bytes.len() - rest.0.len()]);
        frames
    }

    fn write(&self) -> Vec<u8> {
        let mut description = self.description[..28].to_vec();
        let hashed = [&self.index[..], &[1, description[5] & 31], &description[6..]].concat();
        description.extend(XxHash3_128::oneshot(&hashed).to_le_bytes());
        description.extend(crc(&description));
        let data: Vec<_> = self.index.chunks(1 << self.field(7..8)).collect();
        let parity = parity_rows(&data, 255 - self.field(12..13), self.field(12..13));
        let rows: Vec<_> = data.into_iter().chain(parity.iter().map(|row| &row[..])).collect();
        let mut bytes = Vec::new();
        for (frame, row) in rows.iter().enumerate() {
            let header = [&description[..], &(frame as u64).to_le_bytes(), &crc(row)].concat();
            bytes.extend([&header[..], &crc(&header), row].concat());
            let share = |frame: usize| frame * self.parity.len() / rows.len();
            bytes.extend(self.parity[share(frame)..share(frame + 1)].concat());
        }
        bytes
    }

    /// What follows the checks.
    fn after_checks(&self) -> Fields<'_> {
        Fields(&self.index[8 * (self.data_sectors() + self.parity.len())..self.field(13..20)])
    }
}

struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take(&mut self, len: usize) -> &'a [u8] {
        self.0.split_off(..len).unwrap()
    }

    fn number(&mut self) -> usize {
        let byte = usize::from(self.take(1)[0]);
        if byte < 128 { byte } else { byte - 128 + (self.number() << 7) }
    }

    fn text(&mut self) -> String {
        let len = self.number();
        String::from_utf8(self.take(len).into()).unwrap()
    }

    fn texts(&mut self) -> Vec<String> {
        (0..self.number()).map(|_| self.text()).collect()
    }

    fn entry(&mut self, path: Vec<String>) -> Entry {
        let flags = self.number();
        let time = Duration::new(self.number() as u64 / 2, self.number() as u32);
        let content = (flags & 0o10000 == 0).then(|| (self.number(), self.take(16).to_vec()));
        Entry { path, mode: flags as u32 & 0o7777, time, content, segment: 0, start: 0 }
    }
}

struct Entry {
    path: Vec<String>,
    mode: u32,
    time: Duration,
    /// A file's length and hash.
    content: Option<(usize, Vec<u8>)>,
    segment: usize,
    start: usize,
}

struct Contents {
    segments: Vec<Frames>,
    entries: Vec<Entry>,
    excludes: Vec<String>,
}

impl Contents {
    fn read(sidecar: &[u8]) -> Self {
        let mut bytes = sidecar.to_vec();
        let catalogue = (sidecar[4] == 2 && sidecar[5] >> 5 == 1).then(|| {
            let is_last = |start: &usize| sidecar[*start..].starts_with(&sidecar[..5]);
            let last = (6..=10).map(|log| sidecar.len() - 64 - (1 << log)).find(is_last).unwrap();
            let start = last - integer(&sidecar[last + 48..][..8]) * (sidecar.len() - last);
            (Frames::read(&sidecar[start..]), start, sidecar.len() - last)
        });
        let mut offsets = vec![0];
        let mut amendments = None;
        if let Some((catalogue, start, frame_len)) = &catalogue {
            assert_eq!(catalogue.description[8..12], sidecar[28..32]);
            let mut fields = Fields(&catalogue.index[..catalogue.field(13..20)]);
            let [gap, trailer] = [(); 2].map(|()| integer(fields.take(8)));
            let listed: Vec<_> =
                (0..fields.number()).map(|_| (fields.take(48), integer(fields.take(8)))).collect();
            offsets = listed.iter().map(|(_, offset)| *offset).collect();
            assert_eq!(trailer + 32 * gap, *start);
            let frames: Vec<_> = sidecar[*start..].chunks(*frame_len).collect();
            let base_len = offsets.get(1).unwrap_or(&trailer);
            for number in 0..32 {
                let place = &mut bytes[(2 * number + 1) * (base_len / 64)..][..gap];
                let mut held =
                    frames[number * frames.len() / 32..(number + 1) * frames.len() / 32].concat();
                held.resize(gap, 0);
                assert!(*place == held);
                place.copy_from_slice(&sidecar[trailer + number * gap..][..gap]);
            }
            assert!(
                listed
                    .iter()
                    .all(|(description, offset)| bytes[*offset..].starts_with(description))
            );
            bytes.truncate(trailer);
            amendments = Some(fields);
        }
        let segments: Vec<_> =
            offsets.iter().map(|&offset| Frames::read(&bytes[offset..])).collect();
        assert!(segments.iter().map(Frames::write).collect::<Vec<_>>().concat() == bytes);

        let mut contents = Self { segments, entries: Vec::new(), excludes: Vec::new() };
        contents.read_manifest();
        amendments.into_iter().for_each(|fields| contents.amend(fields));
        contents
    }

    fn read_manifest(&mut self) {
        let mut fields = self.segments[0].after_checks();
        let mut path = Vec::new();
        let mut start = 0;
        while !fields.0.is_empty() {
            let depth = fields.number();
            if depth == 0 && !self.entries.is_empty() {
                self.excludes = fields.texts();
                continue;
            }
            path.truncate(depth);
            path.push(fields.text());
            let entry = Entry { start, ..fields.entry(path[1..].into()) };
            start += entry.content.as_ref().map_or(0, |content| content.0);
            self.entries.push(entry);
        }
    }

    fn amend(&mut self, mut fields: Fields) {
        self.excludes = fields.texts();
        let mut number = 0;
        for dropped in 0..fields.number() {
            number += fields.number();
            self.entries.remove(number - dropped);
        }
        let mut path = Vec::new();
        while !fields.0.is_empty() {
            path.truncate(fields.number());
            path.extend(fields.texts());
            let mut entry = fields.entry(path.clone());
            if entry.content.as_ref().is_some_and(|content| content.0 > 0) {
                entry.segment = fields.number();
                entry.start = fields.number();
            }
            self.entries.push(entry);
        }
    }

    /// Checks the entries, and each sector that is not a debt, against a folder. A segment without
    /// debts has its parity checked too; returns how many those are.
    fn check(&self, folder: &Path) -> usize {
        let files = snapshot(folder);
        assert_eq!(files.len(), self.entries.len());
        let sector_len = |segment: &Frames| 1 << segment.field(6..7);
        let blank = |it: &Frames| {
            (0..it.data_sectors() * sector_len(it))
                .map(|at| (at >= it.field(20..28)).then_some(0))
                .collect()
        };
        let mut data: Vec<Vec<Option<u8>>> = self.segments.iter().map(blank).collect();
        for entry in &self.entries {
            let (mode, file) = &files[&entry.path.iter().collect::<PathBuf>()];
            assert_eq!((mode & 0o7777, file.is_some()), (entry.mode, entry.content.is_some()));
            let Some((time, bytes)) = file else { continue };
            let chunks = bytes
                .chunks(4096)
                .zip(0..)
                .map(|(chunk, seed)| XxHash3_128::oneshot_with_seed(seed, chunk));
            let hash = chunks.fold(0, u128::wrapping_add).to_le_bytes().to_vec();
            assert_eq!(
                (*time, Some((bytes.len(), hash))),
                (SystemTime::UNIX_EPOCH + entry.time, entry.content.clone())
            );
            data[entry.segment][entry.start..]
                .iter_mut()
                .zip(bytes)
                .for_each(|(slot, &byte)| *slot = Some(byte));
        }
        let is_whole = |(segment, data): &(&Frames, Vec<Option<u8>>)| {
            let sectors =
                data.chunks(sector_len(segment)).map(|sector| sector.iter().copied().collect());
            let sectors: Vec<Option<Vec<u8>>> =
                sectors.chain(segment.parity.iter().cloned().map(Some)).collect();
            for (sector, stored) in sectors.iter().zip(segment.index.chunks(8)) {
                assert!(sector.as_ref().is_none_or(|sector| check(sector) == stored));
            }
            let rows: Option<Vec<_>> =
                sectors[..segment.data_sectors()].iter().map(Option::as_deref).collect();
            let parity =
                rows.map(|rows| parity_rows(&rows, segment.field(8..10), segment.field(10..12)));
            parity.inspect(|parity| assert!(*parity == segment.parity)).is_some()
        };
        self.segments.iter().zip(data).filter(is_whole).count()
    }
}

/// A sidecar of one segment, as if a bit of its parity had flipped before its check was computed.
pub fn with_wrong_parity(sidecar: &[u8]) -> Vec<u8> {
    let mut frames = Frames::read(sidecar);
    frames.parity[0][0] ^= 1;
    let at = 8 * frames.data_sectors();
    frames.index[at..at + 8].copy_from_slice(&check(&frames.parity[0]));
    frames.write()
}

#[test]
fn the_specification_reads_version_1() {
    let lab = stored::notes();
    assert_eq!(Contents::read(stored::INTACT).check(&lab.path("notes")), 1);
}

#[test]
fn the_specification_reads_version_2() {
    let lab = stored::diary(stored::Day::First);
    let contents = Contents::read(stored::WITH_EXCLUDES);
    assert_eq!(
        (contents.check(&lab.path("diary")), &contents.excludes[..]),
        (1, &["*.tmp".to_owned()][..])
    );

    let lab = stored::diary(stored::Day::Second);
    let contents = Contents::read(stored::UPDATED);
    assert_eq!((contents.check(&lab.path("diary")), contents.segments.len()), (1, 2));
    assert_eq!(contents.excludes, ["*.tmp", "/cache"]);
}

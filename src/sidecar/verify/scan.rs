//! Reads files and parity in order, and compares their sectors with the checks.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::shifts::Places;
use super::source::Source;
use crate::files::{
    self, BLOCK, Block, Content, Queued, Tree, blocks, hash_in_order, is_blank, take_turn,
};
use crate::sidecar::format::{Entry, checks};
use crate::sidecar::progress::Meter;
use crate::sidecar::{Error, Pass, Sidecar};

/// A file that has gained more than this many bytes that are not blank was edited: rot adds none.
pub const MOST_GAINED: u64 = 64 << 10;

/// How many of these bytes are not blank.
pub fn marked_len(bytes: &[u8]) -> u64 {
    let marked = bytes.chunks(64).filter(|it| !is_blank(it, 0) && !is_blank(it, 0xff));
    marked.map(|part| part.len() as u64).sum()
}

/// By sector, data and parity, of all segments: it is not known to be right in its place.
pub struct Suspects(Vec<AtomicBool>);

impl Suspects {
    pub fn new(sidecar: &Sidecar) -> Self {
        Self((0..sidecar.sector_count()).map(|_| AtomicBool::new(false)).collect())
    }

    pub fn has(&self, sector: usize) -> bool {
        self.0[sector].load(Relaxed)
    }

    pub fn set(&self, sector: usize, is_suspect: bool) {
        self.0[sector].store(is_suspect, Relaxed);
    }

    /// Sets the sectors that hold nothing but bytes of this entry.
    pub fn set_whole_sectors(&self, sidecar: &Sidecar, entry: &Entry, is_suspect: bool) {
        let segment = &sidecar.segments[entry.segment];
        for sector in segment.shape.within(entry.bytes()).take(segment.checks().len()) {
            self.set(segment.first_sector + sector, is_suspect);
        }
    }
}

/// Hashes files. Of one that stands for an entry, it also checks the entry's whole sectors.
pub(super) fn scan(
    (sidecar, tree): (&Sidecar, &Tree),
    files: &[(&Source, Option<&Entry>)],
    suspects: &Suspects,
    meter: &Meter,
) -> Result<Vec<Result<u128, files::Error>>, Error> {
    let segment_of = |entry: &Entry| &sidecar.segments[entry.segment];
    let carry = |entry: Option<&Entry>| entry.map_or(0, |it| segment_of(it).shape.sector_len);
    let queue: Vec<_> = files
        .iter()
        .map(|&(source, it)| Queued { medium: &source.medium, carry: carry(it) })
        .collect();
    let mut cursor = tree.cursor();
    let open = |file: usize| files[file].0.open(&mut cursor).map(|it| (it.file, it.path));
    let visit = |Block { file, offset, carried, bytes }: Block| {
        let len = (bytes.len() - carried) as u64;
        if let Some(entry) = files[file].1.filter(|&entry| segment_of(entry).index.is_some()) {
            let segment = segment_of(entry);
            let shape = &segment.shape;
            // A block checks the sectors that end in it.
            let start = entry.start + offset - carried as u64;
            let first = (entry.start + offset + 1).saturating_sub(shape.sector_len as u64);
            for sector in shape.within(first.max(start)..entry.start + entry.len.min(offset + len))
            {
                let found = &bytes[(shape.start(sector) - start) as usize..][..shape.sector_len];
                let is_wrong = checks::check(found) != segment.checks()[sector];
                suspects.set(segment.first_sector + sector, is_wrong);
            }
        }
        meter.add(len)
    };
    Ok(hash_in_order(&queue, open, visit)?)
}

/// Marks the parity sectors that are wrong, and returns how many there are.
pub fn check_parity(
    sidecar: &Sidecar,
    suspects: Option<&Suspects>,
    meter: &Meter,
) -> Result<u64, Error> {
    let mut wrong = 0;
    for (number, segment) in
        sidecar.segments.iter().enumerate().filter(|(_, it)| it.index.is_some())
    {
        let layout = segment.shape.data();
        let step = BLOCK / layout.row_len;
        // One thread reads at a time, and in order, so that the disk need not seek.
        let reader = Mutex::new((0..layout.parity_rows()).step_by(step));
        let check_next = |buffer: &mut Vec<u8>, _| {
            let mut turn = take_turn(&reader);
            let Some(first) = turn.next() else { return Ok(0) };
            let sectors = first..layout.parity_rows().min(first + step);
            buffer.resize(sectors.len() * layout.row_len, 0);
            sidecar.file.parity((number, &segment.shape), sectors, buffer)?;
            drop(turn);
            meter.add(buffer.len() as u64)?;
            let found = (layout.data_rows + first..).zip(buffer.chunks(layout.row_len));
            let wrong =
                found.filter(|&(sector, bytes)| checks::check(bytes) != segment.checks()[sector]);
            let mark = |&(sector, _): &(usize, &[u8])| {
                suspects.inspect(|suspects| suspects.set(segment.first_sector + sector, true));
            };
            Ok::<_, Error>(wrong.inspect(mark).count() as u64)
        };
        let blocks = (0..layout.parity_rows().div_ceil(step)).into_par_iter();
        wrong += blocks.map_init(Vec::new, check_next).try_reduce(|| 0, |a, b| Ok(a + b))?;
    }
    Ok(wrong)
}

/// Whether the file at an entry's path has gained more than rot can explain.
pub fn has_grown(
    sidecar: &Sidecar,
    entry: &Entry,
    file: &dyn Content,
) -> Result<bool, files::Error> {
    if file.size() <= entry.len + MOST_GAINED {
        return Ok(false);
    }
    let meter = sidecar.options.resources.watcher.start(Pass::Searching, file.size());
    let segment = &sidecar.segments[entry.segment];
    let mut gained = 0;
    let mut buffer = Vec::new();
    for extra in Places::search(file, (entry, segment), |_| false, &meter)?.extra() {
        for block in blocks(extra.end - extra.start) {
            file.read_range(extra.start + block.start..extra.start + block.end, &mut buffer)?;
            gained += marked_len(&buffer);
            if gained > MOST_GAINED {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

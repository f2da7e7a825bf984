//! Writes the wrong sectors of a file where it lies.
//!
//! Shifted data is moved as `memmove` does it: what goes towards the start is written in rising
//! order, and then what goes towards the end in falling order. At every moment nearly all sectors
//! are somewhere in the file, so after a kill the next repair finds them.

use std::io::Write;
use std::ops::Range;

use cap_std::fs::OpenOptions;

use super::Error;
use super::content::Content;
use super::medium::{At, BLOCK};
use super::options::Meter;
use super::source::Source;
use super::stage::{create, date, marker_name, sync};
use super::tree::{Cursor, open};

/// The most bytes that are held in memory because their place is needed before they are moved.
const MOST_HELD: u64 = 32 << 20;

/// Bytes of the file that are written together.
struct Run {
    bytes: Range<u64>,
    shift: i64,
}

/// `content` is known to be right, and comes from the file itself. `spare` is the bytes that a
/// kill may cost without putting the file beyond repair.
pub(super) fn rewrite(
    content: &Content,
    source: &Source,
    cursor: &mut Cursor,
    spare: u64,
    meter: &Meter,
) -> Result<(), Error> {
    let (entry, tree) = (content.entry, cursor.tree);
    let rising = joined(wrong_sectors(content, source).filter(|run| run.shift >= 0));
    let is_overwritten = |run: &Run| {
        let [start, end] =
            [run.bytes.start, run.bytes.end].map(|at| at.saturating_add_signed(run.shift));
        let next = rising.partition_point(|other| other.bytes.end <= start);
        rising.get(next).is_some_and(|other| other.bytes.start < end)
    };
    let falling = || wrong_sectors(content, source).filter(|run| run.shift < 0);
    let exposed = joined(falling().filter(is_overwritten));
    let falling = joined(falling().filter(|run| !is_overwritten(run)));
    let at_risk: u64 = exposed.iter().map(|run| run.bytes.end - run.bytes.start).sum();
    if at_risk > spare.min(MOST_HELD) {
        return Err(Error::Reordered(tree.show(&entry.path)));
    }

    let failure = tree.writing(&entry.path);
    let (folder, name) = cursor.place(&entry.path).map_err(&failure)?;
    let file = open(folder, name, OpenOptions::new().write(true)).map_err(&failure)?;
    let marker = marker_name(name, entry);
    if folder.symlink_metadata(&marker).is_err() {
        create(folder, &marker).and_then(|marker| marker.sync_all()).map_err(&failure)?;
        sync(folder);
    }

    let write = |run: &Run, bytes: &[u8]| {
        meter.add(bytes.len() as u64);
        At(&file, run.bytes.start).write_all(bytes).map_err(&failure)
    };
    let mut held = vec![Vec::new(); exposed.len()];
    for (run, bytes) in exposed.iter().zip(&mut held) {
        content.read(run.bytes.clone(), bytes)?;
    }
    let mut buffer = Vec::new();
    for run in rising.iter().chain(falling.iter().rev()) {
        content.read(run.bytes.clone(), &mut buffer)?;
        write(run, &buffer)?;
    }
    exposed.iter().zip(&held).try_for_each(|(run, bytes)| write(run, bytes))?;

    let finish = || {
        file.set_len(entry.len)?;
        date(&file, entry)?;
        file.sync_all()?;
        folder.remove_file(&marker)
    };
    finish().map_err(&failure)
}

/// The file's parts of the sectors that are not right where they are, in order.
fn wrong_sectors(content: &Content, source: &Source) -> impl Iterator<Item = Run> {
    let (entry, shape) = (content.entry, &content.survey.sidecar.index.shape);
    shape.touched(entry.bytes()).filter_map(move |sector| {
        let offset = |sector| shape.start(sector).saturating_sub(entry.start).min(entry.len);
        let bytes = offset(sector)..offset(sector + 1);
        let shift = source.shift(bytes.start).0;
        let is_patched = content.patches.is_some_and(|patches| patches.has(sector));
        let is_wrong = shift != 0 || is_patched || source.medium.has_failed(bytes.clone());
        is_wrong.then_some(Run { bytes, shift })
    })
}

/// Joins neighbours, up to a block.
fn joined(sectors: impl Iterator<Item = Run>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for run in sectors {
        match runs.last_mut() {
            Some(last)
                if (last.bytes.end, last.shift) == (run.bytes.start, run.shift)
                    && run.bytes.end - last.bytes.start <= BLOCK as u64 =>
            {
                last.bytes.end = run.bytes.end;
            }
            _ => runs.push(run),
        }
    }
    runs
}

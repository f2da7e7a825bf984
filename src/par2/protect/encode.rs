//! Computes a new set's hashes and recovery slices, and writes its files, still without their names.

use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;

use md5::{Digest, Md5};
use rayon::prelude::*;

use super::CREATOR;
use super::plan::Plan;
use super::publish::Place;
use crate::code::par2::SliceCode;
use crate::files::Error;
use crate::files::{At, Cursor, Staged, Tree};
use crate::par2::format::{Checksum, Description, Hash, Kind, RECOVERY_HEAD_LEN, packet};
use crate::par2::passes::{Batch, Hasher, batches, pass};
use crate::par2::seal::Sealer;
use crate::par2::settings::Settings;
use crate::par2::sums::{Summation, Tile, tiles};
use crate::sidecar::Pass;

/// A volume ends with a second copy of the describing packets if it is this many times their size.
const SECOND_COPY_SHARE: u64 = 16;

/// One file of the set: the describing packets, some recovery slices, and perhaps the former again.
pub(super) struct Volume {
    pub staged: Staged,
    pub len: u64,
    exponents: Range<usize>,
}

/// The index, and then the volumes.
pub(super) fn volumes(
    plan: &Plan,
    tree: &Tree,
    place: &Place,
    settings: &Settings,
) -> Result<Vec<Volume>, Error> {
    let slice_len = plan.main.slice_len;
    let packet_len = RECOVERY_HEAD_LEN as u64 + slice_len;
    let mut hashes = Hashes::new(plan, settings);
    let describing_len = hashes.describing_packets().len() as u64;
    let stage = |(name, exponents): (OsString, Range<usize>)| {
        let staged = Staged::new(&mut place.folder.cursor(), Path::new(&name), 0o666)?;
        plan.audience.restrict(staged.file()).map_err(place.folder.writing(staged.path()))?;
        Ok(Volume { staged, len: describing_len + exponents.len() as u64 * packet_len, exponents })
    };
    let names =
        [(place.name.index(), 0..0)].into_iter().chain(place.name.volumes(plan.recovery_slices));
    let mut volumes = names.map(stage).collect::<Result<Vec<_>, Error>>()?;
    let offset_in = |volume: &Volume, exponent| {
        describing_len + (exponent - volume.exponents.start) as u64 * packet_len
    };
    let write = |volume: &Volume, offset, bytes: &[u8]| {
        At(volume.staged.file(), offset)
            .write_all(bytes)
            .map_err(place.folder.writing(volume.staged.path()))
    };

    compute(plan, tree, settings, &mut hashes, |exponent, column, bytes| {
        let volume = &volumes[volumes.partition_point(|it| it.exponents.end <= exponent)];
        write(volume, offset_in(volume, exponent) + RECOVERY_HEAD_LEN as u64 + column, bytes)
    })?;
    let mut cursor = tree.cursor();
    plan.inputs.iter().try_for_each(|input| cursor.expect(&input.path, Some(&input.stat)))?;

    let describing = hashes.describing_packets();
    let meter = settings.start(Pass::Writing, plan.recovery_slices as u64 * slice_len);
    let sealer = Sealer { set: &plan.id, slice_len, settings, meter: &meter };
    for volume in &mut volumes {
        write(volume, 0, &describing)?;
        if volume.len >= SECOND_COPY_SHARE * describing_len {
            write(volume, volume.len, &describing)?;
            volume.len += describing_len;
        }
        let packets = volume.exponents.clone().map(|it| (it as u16, offset_in(volume, it)));
        let path = place.folder.show(volume.staged.path());
        sealer.seal(volume.staged.file(), &path, &Vec::from_iter(packets))?;
    }
    Ok(volumes)
}

/// Hashes the data, and gives `store` each part of each recovery slice, with its exponent and offset.
/// One pass does both, if it takes whole slices.
fn compute(
    plan: &Plan,
    tree: &Tree,
    settings: &Settings,
    hashes: &mut Hashes,
    store: impl Fn(usize, u64, &[u8]) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let slice_len = plan.main.slice_len;
    let budget = settings.budget();
    let tiles = tiles(plan.recovery_slices, slice_len, budget);
    let is_hashed_apart = tiles[0].columns.end < slice_len;
    let widths = tiles.iter().map(|tile| tile.columns.end - tile.columns.start);
    let row_bytes = widths.sum::<u64>() + if is_hashed_apart { slice_len } else { 0 };
    let meter =
        settings.start(Pass::Protecting, row_bytes.saturating_mul(plan.slices.len() as u64));
    let count = |batch: &Batch| meter.add(batch.iter().map(|it| it.1.len() as u64).sum());
    let mut reader = Reader { plan, cursor: tree.cursor(), open: None };
    let mut read = |slice, offset, buffer: &mut [u8]| reader.read(slice, offset, buffer);
    if is_hashed_apart {
        let rows = (0..plan.slices.len()).map(|slice| (slice, slice_len));
        pass(batches(rows, budget.batch()), &mut read, |batch| {
            hashes.add(batch);
            count(batch)
        })?;
    }

    let code = SliceCode::new(settings.kernel());
    let slices = Vec::from_iter(0..plan.slices.len());
    for (index, Tile { rows, columns }) in tiles.into_iter().enumerate() {
        let exponents = Vec::from_iter(rows.clone().map(|exponent| exponent as u16));
        let start = columns.start;
        let summation = Summation {
            code: &code,
            slices: &slices,
            exponents: &exponents,
            columns,
            slice_len,
            budget,
        };
        let sums = summation.run(&mut read, |batch| {
            if index == 0 && !is_hashed_apart {
                hashes.add(batch);
            }
            count(batch)
        })?;
        rows.into_par_iter()
            .zip(sums.rows())
            .try_for_each(|(exponent, row)| store(exponent, start, row))?;
    }
    Ok(())
}

struct Reader<'a> {
    plan: &'a Plan,
    cursor: Cursor<'a>,
    open: Option<(usize, File)>,
}

impl Reader<'_> {
    /// Fills the buffer from an offset in a slice on, with zeros after the file's end.
    fn read(&mut self, slice: usize, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        let (number, start) = self.plan.slices[slice];
        let input = &self.plan.inputs[number];
        let left = input.stat.len.saturating_sub(start + offset);
        let (bytes, fill) = buffer.split_at_mut(left.min(buffer.len() as u64) as usize);
        fill.fill(0);
        let open = match self.open.take().filter(|(open, _)| *open == number) {
            Some(open) => open,
            None => (number, self.cursor.read(&input.path)?),
        };
        let file = &self.open.insert(open).1;
        At(file, start + offset).read_exact(bytes).map_err(self.cursor.tree.reading(&input.path))
    }
}

/// The hashes of the files and of their slices.
struct Hashes<'a> {
    plan: &'a Plan,
    files: Vec<Md5>,
    slices: Hasher,
    checksums: Vec<Checksum>,
}

impl<'a> Hashes<'a> {
    fn new(plan: &'a Plan, settings: &Settings) -> Self {
        Self {
            plan,
            files: vec![Md5::new(); plan.inputs.len()],
            slices: Hasher::new(settings.kernel()),
            checksums: vec![Checksum::default(); plan.slices.len()],
        }
    }

    /// The batches hold every slice, in order. A file's hash cannot be shared out, and so starts first.
    fn add(&mut self, batch: &Batch) {
        let Plan { slices, inputs, .. } = self.plan;
        let by_file = Vec::from_iter(batch.chunk_by(|a, b| slices[a.0.row].0 == slices[b.0.row].0));
        let files = self.files[slices[batch[0].0.row].0..].par_iter_mut().zip(by_file);
        let hash_file = |(hash, pieces): (&mut Md5, &Batch)| {
            for (piece, bytes) in pieces {
                let (input, start) = slices[piece.row];
                let left = inputs[input].stat.len.saturating_sub(start + piece.bytes.start);
                hash.update(&bytes[..left.min(bytes.len() as u64) as usize]);
            }
        };
        let ((), checksums) = rayon::join(|| files.for_each(hash_file), || self.slices.add(batch));
        checksums.into_iter().for_each(|(slice, checksum)| self.checksums[slice] = checksum);
    }

    /// All packets but the recovery slices. Their length does not depend on the hashes.
    fn describing_packets(&self) -> Vec<u8> {
        let Plan { id, main, inputs, .. } = self.plan;
        let mut packets = packet(id, Kind::Main, &[&main.body()]);
        let mut checksums = &self.checksums[..];
        for ((input, hash), file) in inputs.iter().zip(&self.files).zip(&main.files) {
            let hash: Hash = hash.clone().finalize().into();
            packets.extend(Description { hash, ..input.description.clone() }.packet(id));
            let (own, later) = checksums.split_at(input.stat.len.div_ceil(main.slice_len) as usize);
            packets.extend(Checksum::packet(own, id, file));
            checksums = later;
        }
        packets.extend(packet(id, Kind::Creator, &[CREATOR.as_bytes()]));
        packets
    }
}

//! Writes a sidecar, in one pass over the data.

use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;

use bytes::Bytes;
use rayon::prelude::*;

use super::batch::{Batch, Files};
use super::index::Index;
use super::manifest::{Entry, Manifest};
use super::medium::{At, write_sparse};
use super::shape::Shape;
use super::sums::{self, CHUNK, Check};
use super::tree::Tree;
use super::walk::{Kind, Stat, walk};
use super::{Error, Info, Pass, ProtectOptions, Skipped};
use crate::stripe::Striper;

/// What [`protect`] did.
#[derive(Clone, Debug)]
pub struct Protected {
    info: Info,
    skipped: Vec<Skipped>,
}

impl Protected {
    /// The sidecar's parameters.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// What the folder holds that is not protected.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }
}

/// Writes the sidecar of a file or folder over all of `output`, which must be a regular file that
/// is not open for appending. After an error, discard the output.
///
/// A file that is unreadable, or that changes meanwhile, is an error. Since parity gives data away,
/// `output` is closed to the group or to others if any file or folder is.
pub fn protect(path: &Path, output: &File, options: &ProtectOptions) -> Result<Protected, Error> {
    options.check()?;
    let tree = Tree::new(path)?;
    let (mut manifest, stats, skipped) = gather(&tree, output, options)?;
    let manifest_len = manifest.to_bytes().len();
    let shape =
        Shape::choose(options.degree, options.redundancy, manifest.data_len(), manifest_len);
    output.set_len(0).and_then(|()| output.set_len(shape.len())).map_err(Error::Output)?;

    #[cfg(unix)]
    keep_private(output, &manifest);

    let striper = Striper::new(options.kernel);
    let mut index = Vec::with_capacity(shape.index_len as usize + shape.index_row_len);
    index.resize(shape.checks_len() as usize, 0);
    let job = Job { tree: &tree, shape, striper: &striper, output };
    job.encode(&mut manifest, index.as_chunks_mut().0, options)?;
    refuse_changed(&tree, &manifest, &stats)?;

    index.extend(manifest.to_bytes());
    let frames = shape.frames();
    for (frame, head) in Index::new(shape, index).heads(&striper).enumerate() {
        At(output, frames.offset(frame)).write_all(&head).map_err(Error::Output)?;
    }
    Ok(Protected { info: Info::new(shape, &manifest), skipped })
}

/// The manifest without its hashes, and what each entry looked like.
fn gather(
    tree: &Tree,
    output: &File,
    options: &ProtectOptions,
) -> Result<(Manifest, Vec<Stat>, Vec<Skipped>), Error> {
    let top = tree.show("".as_ref());
    top.symlink_metadata().map_err(Error::reading(&top))?;
    let own = Stat::of(output).map_err(Error::Output)?;
    let excluded: Vec<_> = options.excluded.iter().filter_map(|file| tree.find(file)).collect();
    let mut manifest = Manifest { name: tree.name().into(), entries: Vec::new() };
    let (mut stats, mut skipped) = (Vec::new(), Vec::new());
    // Only root may list this folder, which is at the top of many disks.
    for found in walk(tree, |folder| !folder.ends_with("lost+found"))? {
        let (path, stat @ Stat { mode, time, len, .. }) = (found.path, found.stat);
        match stat.kind {
            Kind::Skipped(reason) => skipped.push(Skipped { path, reason }),
            Kind::File if stat.is_same_file(&own) || excluded.contains(&path) => {
                if stats.is_empty() {
                    return Err(Error::Overlap(top));
                }
            }
            kind => {
                let (is_folder, start) = (kind == Kind::Folder, manifest.data_len());
                manifest.entries.push(Entry { path, is_folder, mode, time, start, len, hash: 0 });
                stats.push(stat);
            }
        }
    }
    if stats.is_empty() { Err(Error::Unsuitable(top)) } else { Ok((manifest, stats, skipped)) }
}

/// Not every file system has modes.
#[cfg(unix)]
fn keep_private(output: &File, manifest: &Manifest) {
    use std::os::unix::fs::PermissionsExt;
    let shared = manifest.entries.iter().fold(0o044, |shared, entry| shared & entry.mode);
    let _ = output.metadata().and_then(|now| {
        let mode = now.permissions().mode() & (0o700 | shared | shared >> 1);
        output.set_permissions(PermissionsExt::from_mode(mode))
    });
}

fn refuse_changed(tree: &Tree, manifest: &Manifest, stats: &[Stat]) -> Result<(), Error> {
    let files = manifest.entries.par_iter().zip(stats).filter(|(entry, _)| !entry.is_folder);
    files.try_for_each_init(
        || tree.cursor(),
        |cursor, (entry, before)| match Stat::at(cursor, &entry.path)? {
            Some(now) if now == *before => Ok(()),
            _ => Err(Error::Changed(tree.show(&entry.path))),
        },
    )
}

struct Job<'a> {
    tree: &'a Tree,
    shape: Shape,
    striper: &'a Striper,
    output: &'a File,
}

/// The sums of one run of sectors.
struct Sums {
    first: usize,
    checks: Vec<Check>,
    /// Entries, and what the run adds to their hashes.
    shares: Vec<(usize, u128)>,
}

impl Sums {
    fn record(self, manifest: &mut Manifest, checks: &mut [Check]) {
        checks[self.first..][..self.checks.len()].copy_from_slice(&self.checks);
        for (entry, share) in self.shares {
            let hash = &mut manifest.entries[entry].hash;
            *hash = hash.wrapping_add(share);
        }
    }
}

/// The parity sectors of each stripe of a batch.
struct Parity {
    stripes: Range<usize>,
    rows: Vec<Vec<Bytes>>,
}

impl Job<'_> {
    /// Writes the parity sectors, and fills in the hashes and the checks.
    fn encode(
        &self,
        manifest: &mut Manifest,
        checks: &mut [Check],
        options: &ProtectOptions,
    ) -> Result<(), Error> {
        let layout = self.shape.data();
        let meter = options.watcher.start(Pass::Protecting, self.shape.data_len);
        let mut batch = Batch::new(layout);
        let width = batch.width();
        let mut unwritten = None;
        for first in (0..layout.stripes).step_by(width) {
            let stripes = first..layout.stripes.min(first + width);
            let read = |files: &mut Files, sectors: Range<usize>, buffer: &mut [u8]| {
                meter.add(self.shape.start(sectors.len()));
                self.read(manifest, files, sectors, buffer)
            };
            // Threads that write to one file only take turns, so one writes while the rest go on.
            let (written, coded) = rayon::join(
                || self.write(unwritten.take()),
                || {
                    let sums = batch.load(self.tree, stripes, (layout.data_rows, CHUNK), read)?;
                    Ok::<_, Error>((sums, self.parity(&batch)))
                },
            );
            let (sums, parity) = coded?;
            unwritten = Some(parity);
            written?.into_iter().chain(sums).for_each(|run| run.record(manifest, checks));
        }
        self.write(unwritten)?.into_iter().for_each(|run| run.record(manifest, checks));
        Ok(())
    }

    /// A run hashes the chunks that start in it, so it reads on to the end of its last one.
    fn read(
        &self,
        manifest: &Manifest,
        files: &mut Files,
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Sums, Error> {
        let bytes = self.shape.start(sectors.start)..self.shape.start(sectors.end);
        let (mut shares, mut filled) = (Vec::new(), 0);
        for (number, piece) in manifest.pieces(bytes.clone()) {
            let entry = &manifest.entries[number];
            let chunked =
                |at: u64| (at - entry.start).next_multiple_of(CHUNK as u64).min(entry.len);
            let (offset, hashed) = (piece.start - entry.start, chunked(piece.start));
            let part = &mut buffer[filled..][..(chunked(piece.end) - offset) as usize];
            let file = files.get(number, |cursor| cursor.read(&entry.path));
            let file = file.map_err(|error| self.vanished(error))?;
            At(file, offset).read_exact(part).map_err(self.tree.reading(&entry.path))?;
            shares.push((number, sums::share(hashed, &part[(hashed - offset) as usize..])));
            filled += (piece.end - piece.start) as usize;
        }
        let run = &mut buffer[..(bytes.end - bytes.start) as usize];
        run[filled..].fill(0);
        let checks = run.chunks(self.shape.sector_len).map(sums::check).collect();
        Ok(Sums { first: sectors.start, checks, shares })
    }

    fn vanished(&self, error: Error) -> Error {
        match error {
            Error::Read(path, _) if path.symlink_metadata().is_err() => Error::Changed(path),
            other => other,
        }
    }

    fn parity(&self, batch: &Batch) -> Parity {
        let layout = self.shape.data();
        let encode = |stripe: usize| {
            let window = batch.window(stripe);
            let members = layout.members(stripe).take(window.data_rows);
            let data: Vec<_> = members.map(|sector| batch.sector(sector)).collect();
            self.striper.encode(&window, &data)
        };
        let stripes = batch.stripes.clone();
        Parity { rows: stripes.clone().into_par_iter().map(encode).collect(), stripes }
    }

    fn write(&self, parity: Option<Parity>) -> Result<Vec<Sums>, Error> {
        let Some(Parity { stripes, rows }) = parity else { return Ok(Vec::new()) };
        let (layout, frames) = (self.shape.data(), self.shape.frames());
        let mut run = Vec::new();
        let write = |rank: usize| {
            let at = |stripe: usize| {
                (rank * layout.stripes + stripe).clamp(layout.data_rows, layout.rows())
            };
            let sectors = at(stripes.start)..at(stripes.end);
            run.clear();
            for sector in sectors.clone() {
                let stripe = &rows[sector % layout.stripes - stripes.start];
                run.extend_from_slice(&stripe[(sector - layout.data_rows) / layout.stripes]);
            }
            let mut rest = &run[..];
            let numbers = sectors.start - layout.data_rows..sectors.end - layout.data_rows;
            for (_, offset, part) in frames.runs(numbers) {
                let bytes;
                (bytes, rest) = rest.split_at(part.len() * layout.row_len);
                write_sparse(self.output, offset, bytes).map_err(Error::Output)?;
            }
            let checks = run.chunks(layout.row_len).map(sums::check).collect();
            Ok(Sums { first: sectors.start, checks, shares: Vec::new() })
        };
        // The stripes of a batch differ in length by one sector at most.
        let ranks = layout.members(stripes.start).len();
        (ranks - layout.parity - 1..ranks).map(write).collect()
    }
}

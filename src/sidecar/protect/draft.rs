//! A manifest on its way into a sidecar.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;

use super::encode::Encoder;
use super::privacy::Audience;
use crate::files::{self, At, Cursor, Found, Kind, Stat, Tree, attributes, walk, write_sparse};
use crate::sidecar::format::{Description, Entry, Index, Manifest, Packing, Role, Shape};
use crate::sidecar::listing::{Filter, skip_reason};
use crate::sidecar::options::Resources;
use crate::sidecar::sweep::MOST_THREADS;
use crate::sidecar::{Error, ProtectOptions, SkipReason, Skipped};
use crate::stripe::Striper;

pub struct Draft {
    pub manifest: Manifest,
    /// For each entry that is being taken in, and so has no hash yet: what it looked like.
    pub intake: Vec<Option<Stat>>,
}

/// Where a segment is written.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub file: &'a File,
    pub offset: u64,
    /// That part of the file has never been written, so zeros can stay holes.
    pub is_blank: bool,
}

impl Target<'_> {
    /// Writes at an offset of the segment.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        match self.is_blank {
            true => write_sparse(self.file, self.offset + offset, bytes),
            false => At(self.file, self.offset + offset).write_all(bytes),
        }
    }
}

/// What came of writing a segment.
pub enum Written {
    Segment(Description),
    /// These entries no longer have their hashes. What was written is of no use.
    Damaged(Vec<usize>),
}

impl Draft {
    /// The `segment` of a file that has none yet.
    pub const UNPACKED: usize = usize::MAX;

    /// The entry for something that is taken in.
    pub fn entry(path: &Path, stat: &Stat) -> Entry {
        Entry {
            path: path.into(),
            is_folder: stat.kind == Kind::Folder,
            mode: stat.mode,
            time: stat.time,
            segment: if stat.len > 0 { Self::UNPACKED } else { 0 },
            len: stat.len,
            ..Entry::default()
        }
    }

    /// Opens a file or folder, to see that it can be read, and returns the mode to record. Beside an
    /// access control list, the group's bits are a mask, and would open a file that is made again.
    pub fn probe(
        cursor: &mut Cursor,
        path: &Path,
        stat: &Stat,
    ) -> Result<(u32, Audience), files::Error> {
        let tree = cursor.tree;
        let file = match stat.kind {
            Kind::Folder => {
                tree.folder(path).and_then(|it| it.as_file()).map_err(tree.reading(path))?
            }
            _ => cursor.read(path)?,
        };
        Ok(if attributes::has_acl(&file) {
            (stat.mode & !0o070, Audience::Nobody)
        } else {
            (stat.mode, Audience::of(stat))
        })
    }

    /// All that a fresh sidecar is to protect, what it skips, and who may read it.
    pub(super) fn gather(
        tree: &Tree,
        output: &File,
        place: Option<&Path>,
        options: &ProtectOptions,
    ) -> Result<(Self, Vec<Skipped>, Audience), Error> {
        let root = tree.root();
        root.symlink_metadata().map_err(Error::reading(root))?;
        let own = Stat::of(output).map_err(Error::Output)?;
        let left_out: Vec<_> = options.left_out.iter().filter_map(|file| tree.find(file)).collect();
        let is_left_out = |found: &Found| {
            found.stat.kind == Kind::File
                && (found.stat.is_same_file(&own) || left_out.contains(&found.path))
        };
        let filter = Filter::new(tree, &options.excludes, place)?;
        let listing = walk(tree, |found| filter.admits(found) && !is_left_out(found))?.found;
        match listing.first() {
            Some(top) if is_left_out(top) => return Err(Error::Overlap(root.into())),
            Some(top) if skip_reason(top.stat.kind).is_none() => {}
            _ => return Err(Error::Unsuitable(root.into())),
        }

        let probe = |cursor: &mut Cursor, found: &Found| match skip_reason(found.stat.kind) {
            Some(reason) => Ok(Err(reason)),
            None => match Self::probe(cursor, &found.path, &found.stat) {
                // A folder that could be listed must be in the manifest, for the sake of its files.
                Err(_) if found.stat.kind == Kind::Folder => {
                    Ok(Ok((found.stat.mode, Audience::Nobody)))
                }
                Err(files::Error::Read(_, cause))
                    if found.path != Path::new("") && is_lasting(&cause) =>
                {
                    Ok(Err(SkipReason::Unreadable))
                }
                probed => probed.map(Ok),
            },
        };
        let probed: Result<Vec<_>, _> =
            listing.par_iter().map_init(|| tree.cursor(), probe).collect();
        let name = tree.name().into();
        let manifest = Manifest { name, entries: Vec::new(), excludes: options.excludes.clone() };
        let mut draft = Self { manifest, intake: Vec::new() };
        let mut skipped = Vec::new();
        let mut audience = Audience::Everyone;
        for (Found { path, stat }, probed) in listing.into_iter().zip(probed?) {
            match probed {
                Ok((mode, readers)) => {
                    audience = audience.and(readers);
                    draft.manifest.entries.push(Entry { mode, ..Self::entry(&path, &stat) });
                    draft.intake.push(Some(stat));
                }
                Err(reason) => skipped.push(Skipped { path, reason }),
            }
        }
        Ok((draft, skipped, audience))
    }

    /// Writes the segment with this number and shape, whose files the manifest has packed. It fills
    /// in the hashes of those that are taken in, and checks those of the others.
    ///
    /// Segment 0 is a whole sidecar. A later one holds `generation`, which sets it apart from any
    /// other segment with the same data.
    pub fn write_segment(
        &mut self,
        tree: &Tree,
        (number, shape): (usize, &Shape),
        generation: u64,
        target: Target,
        resources: &Resources,
    ) -> Result<Written, Error> {
        let striper = Striper::new(resources.kernel);
        striper.limit_tiles(MOST_THREADS);
        let files = Packing::new(&self.manifest.entries, number);
        let mut index = Vec::with_capacity(shape.index.len as usize + shape.index.row_len);
        index.resize(shape.checks_len() as usize, 0);
        let entries = &self.manifest.entries;
        let encoder =
            Encoder { tree, entries, files: &files, shape: *shape, striper: &striper, target };
        let hashes = encoder.run(index.as_chunks_mut().0, resources)?;
        self.refuse_changed(tree)?;

        let mut damaged = Vec::new();
        for number in files.numbers() {
            let entry = &mut self.manifest.entries[number];
            match self.intake[number] {
                Some(_) => entry.hash = hashes[number],
                None => damaged.extend((entry.hash != hashes[number]).then_some(number)),
            }
        }
        if !damaged.is_empty() {
            return Ok(Written::Damaged(damaged));
        }

        let role = match number {
            0 if self.manifest.excludes.is_empty() => Role::Version1,
            0 => Role::Alone,
            _ => Role::Segment,
        };
        index.extend(if number == 0 {
            self.manifest.to_bytes()
        } else {
            generation.to_le_bytes().into()
        });
        let index = Index::new(shape.index, Description::of_segment(shape, role), index);
        let frames = shape.frames();
        for (frame, head) in index.heads(&striper).enumerate() {
            target.write(frames.offset(frame), &head).map_err(Error::Output)?;
        }
        Ok(Written::Segment(index.description))
    }

    fn refuse_changed(&self, tree: &Tree) -> Result<(), Error> {
        let all = self.manifest.entries.par_iter().zip(&self.intake);
        let files = all.filter(|(entry, before)| before.is_some() && !entry.is_folder);
        files.try_for_each_init(
            || tree.cursor(),
            |cursor, (entry, before)| match cursor.stat(&entry.path)? == *before {
                true => Ok(()),
                false => Err(Error::Changed(tree.show(&entry.path))),
            },
        )
    }
}

/// Whether a failure to open says something of the file, and not of this process or this moment.
fn is_lasting(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::PermissionDenied || files::is_media_error(error)
}

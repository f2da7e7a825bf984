//! Which files a new set protects, in which order, and in which slices.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::publish::Place;
use crate::code::par2::{MAX_SLICES, PERIOD};
use crate::files::{self, At, Found, Kind, Stat, Tree, walk};
use crate::par2::Error;
use crate::par2::format::{Description, Hash, MAX_SLICE_LEN, Main, PREFIX_LEN, md5, stored_name};
use crate::sidecar::listing::Filter;
use crate::sidecar::{Audience, ProtectOptions, SkipReason, Skipped};

/// As par2cmdline has by default.
const USUAL_SLICES: usize = 2000;

/// Unless the caller gives a number of slices. A smaller one is mostly checksums and headers.
const SHORTEST_USUAL_SLICE: u64 = 512;

/// A file to protect.
pub(super) struct Input {
    /// Within the protected tree.
    pub path: PathBuf,
    pub stat: Stat,
    /// Its hash is still to be computed.
    pub description: Description,
}

pub(super) struct Plan {
    pub id: Hash,
    pub main: Main,
    /// In the order of `main`.
    pub inputs: Vec<Input>,
    /// For each slice, its input and its offset in that.
    pub slices: Vec<(usize, u64)>,
    pub recovery_slices: usize,
    /// Who may read all of the data, and so the set.
    pub audience: Audience,
    pub skipped: Vec<Skipped>,
    pub empty: Vec<PathBuf>,
}

impl Plan {
    /// The set knows the tree's root as `prefix`.
    pub fn new(
        tree: &Tree,
        prefix: &Path,
        place: &Place,
        slices: Option<usize>,
        options: &ProtectOptions,
    ) -> Result<Self, Error> {
        if let Some(slices) = slices.filter(|slices| !(1..=MAX_SLICES).contains(slices)) {
            return Err(Error::Slices(slices));
        }
        let found = list(tree, place, options)?;
        let is_data = |found: &&Found| matches!(found.stat.kind, Kind::File | Kind::Folder);
        let audiences = found.iter().filter(is_data).map(|found| Audience::of(&found.stat));
        let audience = audiences.fold(Audience::Everyone, Audience::and);
        let count = found.iter().filter(|it| it.stat.len > 0).count();
        let most = slices.unwrap_or((2 * count).clamp(USUAL_SLICES, MAX_SLICES));
        if count > most {
            return Err(Error::TooManyFiles { files: count, slices: most });
        }

        let mut inputs = Vec::new();
        let mut skipped = Vec::new();
        let mut empty = Vec::new();
        let mut cursor = tree.cursor();
        for Found { path, stat } in found {
            let reason = match stat.kind {
                Kind::Folder => continue,
                Kind::Link => SkipReason::Link,
                Kind::Special => SkipReason::Special,
                Kind::Unreadable => SkipReason::Unreadable,
                Kind::File if stat.len == 0 => {
                    empty.push(path);
                    continue;
                }
                Kind::File => match cursor.read(&path) {
                    Err(files::Error::Read(_, error))
                        if error.kind() == ErrorKind::PermissionDenied && count > 1 =>
                    {
                        SkipReason::Unreadable
                    }
                    file => {
                        let mut start = vec![0; stat.len.min(PREFIX_LEN as u64) as usize];
                        At(&file?, 0).read_exact(&mut start).map_err(tree.reading(&path))?;
                        let name = stored_name(&prefix.join(&path));
                        let description = Description {
                            hash: [0; 16],
                            prefix_hash: md5(&start),
                            len: stat.len,
                            name,
                        };
                        inputs.push(Input { path, stat, description });
                        continue;
                    }
                },
            };
            skipped.push(Skipped { path, reason });
        }
        if inputs.is_empty() {
            return Err(Error::Empty(tree.root().into()));
        }
        inputs.sort_by_cached_key(|input| u128::from_le_bytes(input.description.id()));

        let lengths = Vec::from_iter(inputs.iter().map(|input| input.stat.len));
        let shortest = if slices.is_some() { 4 } else { SHORTEST_USUAL_SLICE };
        let slice_len = slice_len(&lengths, most).ok_or(Error::SliceTooLarge)?.max(shortest);
        let offsets = |(input, &len): (usize, &u64)| {
            (0..len.div_ceil(slice_len)).map(move |index| (input, index * slice_len))
        };
        let slices = Vec::from_iter(lengths.iter().enumerate().flat_map(offsets));
        // Rounding must not turn 10% of 2,000 into 201.
        let recovery_slices =
            ((slices.len() as f64 * options.redundancy - 1e-6).ceil() as usize).max(1);
        if recovery_slices > PERIOD {
            return Err(Error::RecoverySlices(recovery_slices));
        }
        let main = Main { slice_len, files: inputs.iter().map(|it| it.description.id()).collect() };
        Ok(Self {
            id: md5(&main.body()),
            main,
            inputs,
            slices,
            recovery_slices,
            audience,
            skipped,
            empty,
        })
    }
}

/// All of the tree but for what the options exclude, and the set's own files.
fn list(tree: &Tree, place: &Place, options: &ProtectOptions) -> Result<Vec<Found>, Error> {
    let filter = Filter::new(tree, &options.excludes, None)?;
    let home = tree.find(place.folder.root());
    let left_out = Vec::from_iter(options.left_out.iter().filter_map(|path| tree.find(path)));
    let is_own = |path: &Path| {
        path.parent() == home.as_deref()
            && path.file_name().is_some_and(|name| place.claims(name) || place.has_kept(name))
    };
    let is_wanted =
        |it: &Found| filter.admits(it) && !is_own(&it.path) && !left_out.contains(&it.path);
    let found = walk(tree, is_wanted)?.found;
    let root = tree.root().to_owned();
    let is_beside = place.folder.find(&root).is_some_and(|within| within == Path::new(tree.name()));
    match found.first().map(|root| root.stat.kind) {
        None => Err(files::Error::Read(root, ErrorKind::NotFound.into()).into()),
        Some(_) if is_beside && place.claims(tree.name()) => {
            Err(crate::sidecar::Error::Overlap(root).into())
        }
        Some(Kind::File | Kind::Folder) => Ok(found),
        Some(_) => Err(files::Error::Unsuitable(root).into()),
    }
}

/// The least multiple of 4 that cuts these files into at most `most` slices, if any may.
fn slice_len(lengths: &[u64], most: usize) -> Option<u64> {
    let fits =
        |words: u64| lengths.iter().map(|len| len.div_ceil(4 * words)).sum::<u64>() <= most as u64;
    let mut too_few = 0;
    let mut enough = Some(MAX_SLICE_LEN / 4).filter(|&words| fits(words))?;
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if fits(middle) { &mut enough } else { &mut too_few }) = middle;
    }
    Some(4 * enough)
}

//! The protected files, and their slices.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use super::Error;
use super::format::{Checksum, Description, HEADER_LEN, Hash, Kind, literal_path, spellings};
use super::read::Packets;
use crate::code::par2::MAX_SLICES;

/// The most bytes in the paths of all folders. A few deep names could otherwise imply gigabytes.
const MOST_FOLDER_BYTES: usize = 16 << 20;

/// One protected file.
pub(super) struct Entry {
    /// Within the base folder.
    pub path: PathBuf,
    pub id: Hash,
    pub len: u64,
    pub hash: Hash,
    pub prefix_hash: Hash,
    pub slices: Range<usize>,
}

pub(super) struct Slice {
    pub entry: usize,
    /// Within its file. Only the last is short of the set's slice size.
    pub bytes: Range<u64>,
    /// `None` if no copy of the file's checksums is left.
    pub checksum: Option<Checksum>,
}

impl Slice {
    pub fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// Slices that one hash vouches for.
#[derive(Clone)]
pub(super) struct Unit {
    pub slices: Range<usize>,
    /// Their bytes, and the zeros that are hashed after them.
    pub len: u64,
    pub hash: Hash,
}

pub(super) struct Layout {
    pub slice_len: u64,
    pub entries: Vec<Entry>,
    pub slices: Vec<Slice>,
    /// Those that hold the entries, the base itself included.
    pub folders: BTreeSet<PathBuf>,
    /// The files whose descriptions are lost. With any, the slices' numbers are unknown.
    pub undescribed: Vec<Hash>,
}

impl Layout {
    /// `exists` tells which spelling of a name is in use.
    pub fn new(packets: &Packets, mut exists: impl FnMut(&PathBuf) -> bool) -> Result<Self, Error> {
        let slice_len = packets.main.slice_len;
        let mut layout = Self {
            slice_len,
            entries: Vec::new(),
            slices: Vec::new(),
            folders: BTreeSet::new(),
            undescribed: Vec::new(),
        };
        let mut taken = HashSet::new();
        let mut folder_bytes = 0;
        if HashSet::<_>::from_iter(&packets.main.files).len() < packets.main.files.len() {
            return Err(Error::Invalid("a file that is listed twice"));
        }
        let description =
            |id| Description::parse(packets.catalogue.get(Kind::Description, Some(id))?);
        let descriptions = packets.main.files.iter().filter_map(description);
        let literals = HashSet::<_>::from_iter(descriptions.map(|it| literal_path(&it.name)));
        // zech stores each name as the file system has it.
        let is_literal = packets.creator().is_some_and(|creator| creator.starts_with("zech "));
        for id in &packets.main.files {
            let packet = |kind| packets.catalogue.get(kind, Some(id));
            let Some(description) = description(id) else {
                layout.undescribed.push(*id);
                continue;
            };
            let Description { hash, prefix_hash, len, name } = description;
            let first = layout.slices.len();
            if len.div_ceil(slice_len) > (MAX_SLICES - first) as u64 {
                return Err(Error::Invalid("more than 32,768 slices"));
            }
            let count = len.div_ceil(slice_len) as usize;
            let checksums = packet(Kind::Checksums).and_then(|it| Checksum::parse_all(it, count));
            let entry = layout.entries.len();
            layout.slices.extend((0..count).map(|index| Slice {
                entry,
                bytes: index as u64 * slice_len..len.min((index as u64 + 1) * slice_len),
                checksum: checksums.as_ref().map(|all| all[index]),
            }));

            let unicode = packet(Kind::UnicodeName).map(|packet| &packet[HEADER_LEN + 16..]);
            let literal = literal_path(&name);
            let mut paths = spellings(&name, unicode);
            // A guess must not lead to another protected file.
            paths.retain(|path| *path == literal || !(is_literal || literals.contains(path)));
            let mut path = match paths.len() == 1 || exists(&literal) {
                true => literal,
                false => paths.swap_remove(paths.iter().position(&mut exists).unwrap_or(0)),
            };
            while !taken.insert(path.clone()) {
                path.add_extension(entry.to_string());
            }
            let new = path.ancestors().skip(1).take_while(|&it| layout.folders.insert(it.into()));
            folder_bytes += new.map(|folder| folder.as_os_str().len()).sum::<usize>();
            if folder_bytes > MOST_FOLDER_BYTES {
                return Err(Error::Invalid("over 16 MiB in the paths of its folders"));
            }
            layout.entries.push(Entry {
                path,
                id: *id,
                len,
                hash,
                prefix_hash,
                slices: first..first + count,
            });
        }
        Ok(layout)
    }

    pub fn data_len(&self) -> u64 {
        self.entries.iter().map(|entry| entry.len).sum()
    }

    /// The unit that holds a slice. A file of one slice is checked by its own hash, which spares
    /// hashing what may be gigabytes of zeros.
    pub fn unit(&self, slice: usize) -> Unit {
        let entry = &self.entries[self.slices[slice].entry];
        match self.slices[slice].checksum.filter(|_| entry.slices.len() > 1) {
            Some(checksum) => {
                Unit { slices: slice..slice + 1, len: self.slice_len, hash: checksum.md5 }
            }
            None => Unit { slices: entry.slices.clone(), len: entry.len, hash: entry.hash },
        }
    }
}

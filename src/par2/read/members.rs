//! The files of a set, and which set that is.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::Found;
use super::catalogue::mend_from_copies;
use super::scan::Scanner;
use crate::files::{self, Folder, Medium, Stat, Stored, folder_of};
use crate::par2::Error;
use crate::par2::format::{HEADER_LEN, Hash, Header, Kind, MAGIC, Main, SetName};
use crate::par2::format::{differing_bits, has_ending, is_intact, is_near};
use crate::par2::settings::Settings;

/// The damaged copies of the list of files that are kept for a vote.
const MOST_COPIES: usize = 15;

/// One file of a set.
pub struct Member {
    pub path: PathBuf,
    pub stat: Stat,
    pub packets: Vec<Found>,
    /// Bytes that the disk failed to deliver.
    pub unreadable: u64,
}

impl Member {
    /// `None` if no regular file has the name.
    fn at(path: PathBuf) -> io::Result<Option<Self>> {
        let stat = Stat::following(&path)?.filter(|stat| stat.kind == files::Kind::File);
        Ok(stat.map(|stat| Self { path, stat, packets: Vec::new(), unreadable: 0 }))
    }

    pub fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    pub fn open(&self) -> Result<Stored, files::Error> {
        let file = files::open(&self.path).map_err(files::Error::reading(&self.path))?;
        Ok(Stored { file, medium: Medium::new(self.stat.len), path: self.path.clone() })
    }

    /// A set can do without any file but the one that the user named.
    pub(super) fn open_unless_lost(&self, is_named: bool) -> Result<Option<Stored>, files::Error> {
        if is_named { self.open().map(Some) } else { Ok(self.open().ok()) }
    }
}

/// Whether the file starts with a PAR2 packet, or did before a few bits changed.
pub fn recognise(file: &File) -> io::Result<bool> {
    let mut bytes = [0; HEADER_LEN];
    Medium::new(Stat::of(file)?.len).read(file, 0, &mut bytes)?;
    let header = Header(bytes);
    Ok(differing_bits(&bytes, MAGIC) <= 4 && header.belongs_to(&header.set()))
}

/// Whether there is a packet's header near the start of the file, as when its first is destroyed.
pub fn holds_packet(path: &Path) -> bool {
    const NEAR: u64 = 4 << 20;
    let file = Member::at(path.into()).ok().flatten().and_then(|member| member.open().ok());
    let settings = Settings::default();
    let find = |file| Scanner::new(&file, &settings).find(0..NEAR, Header::is_well_formed).ok()?;
    file.and_then(find).is_some()
}

/// The other files in the folder whose names end in `.par2`, in order.
fn neighbours(path: &Path, is_wanted: impl Fn(&OsStr) -> bool) -> Result<Vec<Member>, Error> {
    let folder = folder_of(path);
    let mut names =
        Folder::open(folder).and_then(|it| it.names()).map_err(files::Error::reading(folder))?;
    names.retain(|name| has_ending(name) && Some(&**name) != path.file_name() && is_wanted(name));
    names.sort_unstable();
    Ok(names.iter().filter_map(|name| Member::at(path.with_file_name(name)).ok()?).collect())
}

fn set_name(path: &Path) -> SetName {
    SetName::of(path.file_name().unwrap_or_default())
}

/// The file itself, and then those whose names are of its set.
pub(super) fn named_alike(path: &Path) -> Result<Vec<Member>, Error> {
    let named = Member::at(path.into()).map_err(files::Error::reading(path))?;
    let named = named.ok_or_else(|| Error::NotPar2(path.into()))?;
    let set = set_name(path);
    Ok([named].into_iter().chain(neighbours(path, |name| set.owns(name))?).collect())
}

/// The files with other names that start with a packet of the set.
pub(super) fn named_otherwise(path: &Path, id: &Hash) -> Result<Vec<Member>, Error> {
    let set = set_name(path);
    let settings = Settings::default();
    let first_header = |file: Stored| Scanner::new(&file, &settings).header_at(0).ok()?;
    let mut members = neighbours(path, |name| !set.owns(name))?;
    members.retain(|it| it.open().ok().and_then(first_header).is_some_and(|it| it.belongs_to(id)));
    Ok(members)
}

/// The set's ID and its list of files. The set is that of the first packet, if any file has its
/// list; a recovery slice may hold the packets of a protected set.
pub(super) fn identify(members: &[Member], settings: &Settings) -> Result<(Hash, Main), Error> {
    let named = members[0].open()?;
    let first = Scanner::new(&named, settings).find(0..u64::MAX, Header::is_well_formed)?;
    let mut packet = find_main(members, first.map(|(_, header)| header.set()), settings)?;
    if packet.is_none() && first.is_some() {
        packet = find_main(members, None, settings)?;
    }
    match packet.as_ref().and_then(|packet| Some((Header::of(packet)?, packet))) {
        Some((header, packet)) => Ok((header.set(), Main::parse(packet).map_err(Error::Invalid)?)),
        None if first.is_some() => Err(Error::IndexLost),
        None => Err(Error::NotPar2(members[0].path.clone())),
    }
}

/// The first good list of files, of the given set or of any; or else one made from damaged copies.
fn find_main(
    members: &[Member],
    set: Option<Hash>,
    settings: &Settings,
) -> Result<Option<Vec<u8>>, Error> {
    let is_wanted = |header: &Header| {
        let is_main = header.kind() == Some(Kind::Main) && header.has_describing_len();
        is_main && set.is_none_or(|set| is_near(&set, &header.set()))
    };
    let mut damaged = Vec::new();
    for (index, member) in members.iter().enumerate() {
        let Some(file) = member.open_unless_lost(index == 0)? else { continue };
        let mut scanner = Scanner::new(&file, settings);
        let mut next = scanner.find(0..u64::MAX, is_wanted)?;
        while let Some((start, header)) = next {
            // One that holds another is not read, so no byte is hashed twice.
            let end = start + header.len();
            let inner = scanner.find(start + MAGIC.len() as u64..end, is_wanted)?;
            if inner.is_none() {
                match scanner.read(start, header.len() as usize)? {
                    Some(packet) if is_intact(&packet) => return Ok(Some(packet)),
                    packet => damaged.extend(packet.filter(|_| damaged.len() < MOST_COPIES)),
                }
            }
            next = if inner.is_some() { inner } else { scanner.find(end..u64::MAX, is_wanted)? };
        }
    }
    let mut by_len = HashMap::<_, Vec<_>>::new();
    damaged.into_iter().for_each(|packet| by_len.entry(packet.len()).or_default().push(packet));
    let copies = by_len.into_iter().max_by_key(|(len, copies)| (copies.len(), *len));
    Ok(copies.and_then(|(_, copies)| mend_from_copies(&copies, &mut (1 << 26))))
}

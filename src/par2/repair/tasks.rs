//! The state of each protected file, and of the folders that hold them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::claims::claimed;
use super::content::Restored;
use crate::files::{self, Kind, Stat, Time, Tree};
use crate::par2::read::Member;
use crate::par2::verify::{Presence, Survey};
use crate::sidecar::repair::{Origin, Recovered, Recovery, Task};
use crate::sidecar::{FileReport, State};

/// The folders, each before its contents, and then the entries.
pub struct Tasks<'a> {
    survey: &'a Survey<'a>,
    tree: &'a Tree,
    folders: Vec<(&'a Path, Option<Stat>)>,
    /// Whether the one entry is written as the root of a tree, and not into it.
    is_bare: bool,
    /// Files with a missing one's content that are to be copied, and not moved.
    claimed: HashSet<&'a Path>,
}

impl<'a> Tasks<'a> {
    pub fn new(survey: &'a Survey<'a>, tree: &'a Tree) -> Self {
        let folders = survey.slices.layout.folders.iter().map(PathBuf::as_path);
        let mut cursor = tree.cursor();
        let examine = |path| (path, cursor.stat(path).unwrap_or(Some(Stat::UNREADABLE)));
        Self {
            survey,
            tree,
            folders: folders.map(examine).collect(),
            is_bare: false,
            claimed: HashSet::new(),
        }
    }

    /// For a repair that moves renamed files back. `members` are the set's own files.
    pub fn respecting_claims(self, members: &[Member]) -> Self {
        let moved = (0..self.survey.presence.len()).filter_map(|number| self.moved_to(number));
        let found = Vec::from_iter(moved.map(|(path, _)| path));
        Self { claimed: claimed(&found, self.tree, self.survey.slices.layout, members), ..self }
    }

    /// For writing a set's only file under a name of the user's choice.
    pub fn bare(self) -> Self {
        Self { folders: Vec::new(), is_bare: true, ..self }
    }

    /// One for each task, and then for each file whose description is lost. `is_complete` says that
    /// every slice can be had.
    pub fn reports(&self, is_complete: bool) -> Vec<FileReport> {
        let layout = self.survey.slices.layout;
        let folder = |&(path, found): &(&Path, Option<Stat>)| {
            let state = match found.map(|stat| stat.kind) {
                None => State::Missing,
                Some(Kind::Folder) => State::Intact,
                Some(Kind::Unreadable) => State::Unreadable,
                Some(_) => State::Modified,
            };
            FileReport { is_folder: true, ..FileReport::new(path, state) }
        };
        let damaged_copies = self.survey.damaged_copies();
        let found_at = |number: usize| {
            let whole = self.moved_to(number).map(|(path, _)| path);
            whole.or(damaged_copies.get(&number).copied()).map(PathBuf::from)
        };
        let file = |(number, entry): (usize, &crate::par2::layout::Entry)| FileReport {
            is_lost: !is_complete && !self.survey.slices.are_confirmed(&entry.slices),
            found_at: found_at(number),
            ..FileReport::new(&entry.path, self.state(number))
        };
        let undescribed = |id: &[u8; 16]| {
            let name = format!("(the file with the ID {:032x})", u128::from_be_bytes(*id));
            FileReport { is_lost: true, ..FileReport::new(name.as_ref(), State::Missing) }
        };
        let files = layout.entries.iter().enumerate().map(file);
        self.folders
            .iter()
            .map(folder)
            .chain(files)
            .chain(layout.undescribed.iter().map(undescribed))
            .collect()
    }

    fn state(&self, number: usize) -> State {
        match self.survey.presence[number] {
            Presence::File(_) if self.survey.is_at_home(number) => State::Intact,
            Presence::File(_) if self.survey.grown.contains(&number) => State::Modified,
            Presence::File(_) => State::Damaged,
            Presence::Absent if self.moved_to(number).is_some() => State::Renamed,
            Presence::Absent => State::Missing,
            Presence::Other(_) => State::Modified,
            Presence::Unreadable(_) => State::Unreadable,
        }
    }

    /// The file that an absent entry lies whole in.
    fn moved_to(&self, number: usize) -> Option<(&'a Path, Stat)> {
        let is_absent = matches!(self.survey.presence[number], Presence::Absent);
        match self.survey.slices.sources.parts(self.survey.whole_source(number)?) {
            [part] if is_absent => Some((&part.path, part.stat)),
            _ => None,
        }
    }

    /// Whether no slice of an entry comes from a file other than its own.
    fn is_self_contained(&self, number: usize) -> bool {
        let slices = &self.survey.slices;
        let origins = &slices.origins[slices.layout.entries[number].slices.clone()];
        let own = self.survey.presence[number].source();
        origins.iter().filter_map(|origin| origin.spot()).all(|spot| Some(spot.source) == own)
    }
}

impl Recovery for Tasks<'_> {
    fn count(&self) -> usize {
        self.folders.len() + self.survey.presence.len()
    }

    fn task(&self, number: usize) -> Task<'_> {
        let plain = |path, found| Task {
            path,
            len: 0,
            content_id: 0,
            found,
            recorded: None,
            kept_time: None,
            origin: Origin::Own,
        };
        let Some(number) = number.checked_sub(self.folders.len()) else {
            return plain(self.folders[number].0, self.folders[number].1);
        };
        let entry = &self.survey.slices.layout.entries[number];
        let found = match self.survey.presence[number] {
            Presence::Absent => None,
            Presence::File(source) => Some(self.survey.slices.sources.parts(source)[0].stat),
            Presence::Other(stat) | Presence::Unreadable(stat) => Some(stat),
        };
        let origin = match self.moved_to(number).filter(|(path, _)| !self.claimed.contains(path)) {
            Some((path, stat)) => Origin::Moved(path, stat),
            None if self.is_self_contained(number) => Origin::Own,
            None => Origin::Other,
        };
        Task {
            len: entry.len,
            content_id: u128::from_le_bytes(entry.hash),
            // With its old time, the change would pass for rot with a sidecar or a backup program.
            kept_time: Some(Time::new(SystemTime::now())),
            origin,
            ..plain(if self.is_bare { Path::new("") } else { &entry.path }, found)
        }
    }

    fn loans(&self) -> Vec<(usize, &Path)> {
        let slices = &self.survey.slices;
        let places = slices.layout.slices.iter().zip(&slices.origins);
        let places = places.filter_map(|(slice, origin)| Some((slice.entry, origin.spot()?)));
        let (own, borrowed): (Vec<_>, Vec<_>) = places
            .partition(|(entry, spot)| self.survey.presence[*entry].source() == Some(spot.source));
        // A slice that the lender has itself is still there after its repair.
        let own = HashSet::<_>::from_iter(own.iter().map(|(_, spot)| (spot.source, spot.offset)));
        let loans = borrowed.iter().filter(|(_, spot)| !own.contains(&(spot.source, spot.offset)));
        let lender = |source: usize| &*slices.sources.parts(source)[0].path;
        let mut loans = Vec::from_iter(
            loans.map(|(entry, spot)| (self.folders.len() + entry, lender(spot.source))),
        );
        loans.dedup();
        loans
    }

    fn show(&self, number: usize) -> PathBuf {
        self.tree.show(self.task(number).path)
    }

    fn open(&self, number: usize) -> Result<Box<dyn Recovered + '_>, files::Error> {
        let number = number - self.folders.len();
        let slices = &self.survey.slices;
        let only_source =
            self.survey.presence[number].source().filter(|_| self.is_self_contained(number));
        Ok(Box::new(Restored { slices, entry: &slices.layout.entries[number], only_source }))
    }
}

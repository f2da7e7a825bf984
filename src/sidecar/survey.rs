//! Compares the files with the manifest, and finds the best remains of each.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::manifest::Entry;
use super::medium::{BLOCK, hash_blocks};
use super::options::Meter;
use super::search::Search;
use super::source::{Place, Source};
use super::stage::marker_name;
use super::sums::{self, Roller};
use super::tree::{Cursor, Tree};
use super::walk::{Found, Kind, Stat, list, walk};
use super::{Error, Pass, Sidecar, Skipped, State};

/// What became of one entry of the manifest.
pub(super) struct Item {
    pub state: State,
    /// What is at its path.
    pub found: Option<Stat>,
    pub source: Option<Source>,
}

impl Item {
    pub fn is_exact(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.is_exact)
    }
}

pub(super) struct Survey<'a> {
    pub sidecar: &'a Sidecar,
    pub tree: &'a Tree,
    pub items: Vec<Item>,
    /// Files that the manifest does not list.
    pub new: Vec<Found>,
    pub skipped: Vec<Skipped>,
    /// By sector, data and parity: it is not known to be right in its place.
    suspect: Vec<AtomicBool>,
}

impl<'a> Survey<'a> {
    pub fn new(sidecar: &'a Sidecar, tree: &'a Tree) -> Result<Self, Error> {
        let (shape, entries) = (&sidecar.index.shape, &sidecar.manifest.entries);
        let suspect = (0..shape.data().rows()).map(|_| AtomicBool::new(false)).collect();
        let mut survey =
            Self { sidecar, tree, items: vec![], new: vec![], skipped: vec![], suspect };
        let found = survey.look_around()?;
        let total = shape.data_len + shape.parity_len();
        let meter = sidecar.options.watcher.start(Pass::Checking, total);
        let examine =
            |cursor: &mut Cursor, (entry, found)| survey.examine(cursor, entry, found, &meter);
        let examined = entries.par_iter().zip(found).map_init(|| tree.cursor(), examine);
        let (items, hashes) = examined.collect::<Result<(Vec<_>, Vec<_>), _>>()?;
        survey.items = items;
        survey.adopt(&hashes, &meter)?;
        survey.check_parity(&meter)?;

        for (entry, item) in entries.iter().zip(&survey.items) {
            let whole = shape.within(entry.bytes());
            if item.is_exact() {
                whole.for_each(|sector| survey.suspect[sector].store(false, Relaxed));
            } else {
                let is_unchecked =
                    |sector: &usize| item.source.is_none() || !whole.contains(sector);
                let unchecked = shape.touched(entry.bytes()).filter(is_unchecked);
                unchecked.for_each(|sector| survey.suspect[sector].store(true, Relaxed));
            }
        }
        Ok(survey)
    }

    pub fn is_suspect(&self, sector: usize) -> bool {
        self.suspect[sector].load(Relaxed)
    }

    /// What is at each entry's path. The rest is new, or skipped.
    fn look_around(&mut self) -> Result<Vec<Option<Stat>>, Error> {
        let entries = &self.sidecar.manifest.entries;
        let numbers: HashMap<&Path, usize> = entries.iter().map(|e| &*e.path).zip(0..).collect();
        let own = self.tree.find(&self.sidecar.stored.path);
        let mut stats = vec![None; entries.len()];
        for found in walk(self.tree, |folder| numbers.contains_key(folder))? {
            match (numbers.get(&*found.path), found.stat.kind) {
                (Some(&number), _) => stats[number] = Some(found.stat),
                (None, Kind::File) if own.as_ref() != Some(&found.path) => self.new.push(found),
                (None, Kind::Skipped(reason)) => {
                    self.skipped.push(Skipped { path: found.path, reason });
                }
                (None, _) => {}
            }
        }
        Ok(stats)
    }

    /// The entry's state, and the hash of the file that is in its place.
    fn examine(
        &self,
        cursor: &mut Cursor,
        entry: &Entry,
        found: Option<Stat>,
        meter: &Meter,
    ) -> Result<(Item, Option<u128>), Error> {
        let bare = |state| Ok((Item { state, found, source: None }, None));
        let stat = match found {
            None => return bare(State::Missing),
            Some(stat) if entry.is_folder && stat.kind == Kind::Folder => {
                return bare(State::Intact);
            }
            Some(stat) if entry.is_folder || stat.kind != Kind::File => {
                return bare(State::Modified);
            }
            Some(stat) => stat,
        };
        let mut source = Source::new(Place::Within(entry.path.clone()), stat.len);
        let hash = self.scan(cursor, &source, Some(entry), meter)?;
        source.is_exact = (stat.len, hash) == (entry.len, entry.hash);
        let state = match source.is_exact {
            _ if self.is_marked(cursor, entry) => State::Damaged,
            true if source.medium.unreadable() > 0 => State::Damaged,
            true => State::Intact,
            false if stat.time.stands_for(entry.time) => State::Damaged,
            false => State::Modified,
        };
        Ok((Item { state, found, source: Some(source) }, Some(hash)))
    }

    /// Whether a repair in place has started on this file and not ended.
    fn is_marked(&self, cursor: &mut Cursor, entry: &Entry) -> bool {
        let place = cursor.place(&entry.path);
        place.is_ok_and(|(folder, name)| folder.symlink_metadata(marker_name(name, entry)).is_ok())
    }

    /// Hashes a file. If it stands for an entry, also checks the entry's whole sectors in it.
    fn scan(
        &self,
        cursor: &mut Cursor,
        source: &Source,
        entry: Option<&Entry>,
        meter: &Meter,
    ) -> Result<u128, Error> {
        let (shape, checks) = (&self.sidecar.index.shape, self.sidecar.index.checks());
        let (file, len) = (source.place.open(cursor)?, source.medium.len);
        let (start, kept) = entry.map_or((0, 0), |entry| (entry.start, entry.len.min(len)));
        let whole = shape.within(start..start + kept);
        if let Some(entry) = entry {
            let cut = whole.end..shape.within(entry.bytes()).end;
            cut.for_each(|sector| self.suspect[sector].store(true, Relaxed));
        }
        hash_blocks(len, |block, buffer| {
            // A block checks the sectors that start in it, so it reads on to the end of the last.
            let first_at = |offset| shape.within(start + offset..start + offset).start;
            let sectors = first_at(block.start)..first_at(block.end).min(whole.end);
            let end = if sectors.is_empty() { 0 } else { shape.start(sectors.end) - start };
            buffer.resize((block.end.max(end) - block.start) as usize, 0);
            let read = source.medium.read(&file, block.start as i64, buffer);
            read.map_err(source.place.reading(self.tree))?;
            for sector in sectors {
                let at = (shape.start(sector) - start - block.start) as usize;
                let is_wrong = sums::check(&buffer[at..at + shape.sector_len]) != checks[sector];
                self.suspect[sector].store(is_wrong, Relaxed);
            }
            meter.add(block.end - block.start);
            Ok(sums::share(block.start, &buffer[..(block.end - block.start) as usize]))
        })
    }

    /// Gives each entry that is not whole a file with its content, where there is one.
    fn adopt(&mut self, hashes: &[Option<u128>], meter: &Meter) -> Result<(), Error> {
        let entries = &self.sidecar.manifest.entries;
        let needy: Vec<_> = (0..entries.len())
            .filter(|&i| entries[i].len > 0 && !self.items[i].is_exact())
            .collect();
        let strangers = self.strangers(needy.iter().map(|&i| entries[i].len).collect(), meter);
        let mut known = HashMap::new();
        for (item, hash) in self.items.iter().zip(hashes).filter(|_| !needy.is_empty()) {
            if let (Some(source), Some(hash)) = (&item.source, hash) {
                known.insert((source.medium.len, *hash), source.clone());
            }
        }
        let (mut unclaimed, mut dated) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        for (source, stat, hash) in strangers.iter().rev() {
            known.insert((stat.len, *hash), source.clone());
            unclaimed.entry((stat.len, *hash)).or_default().push(source);
            dated.insert((stat.len, stat.time), source);
        }

        let mut claimed = HashSet::new();
        for number in needy {
            let (entry, is_missing) = (&entries[number], self.items[number].found.is_none());
            let content = (entry.len, entry.hash);
            let moved = unclaimed.get_mut(&content).filter(|_| is_missing).and_then(Vec::pop);
            if let Some(moved) = moved {
                self.items[number].state = State::Renamed;
                claimed.insert(moved.place.path());
            }
            if let Some(twin) = moved.or(known.get(&content)) {
                self.items[number].source = Some(Source { is_exact: true, ..twin.clone() });
            } else if is_missing && let Some(likely) = dated.remove(&(entry.len, entry.time)) {
                // Renamed and damaged too. A wrong guess shows in the checks.
                self.scan(&mut self.tree.cursor(), likely, Some(entry), meter)?;
                self.items[number].source = Some(likely.clone());
            }
        }
        self.new.retain(|found| !claimed.contains(&*found.path));
        Ok(())
    }

    /// The readable files of these lengths that the manifest does not list, with their hashes.
    fn strangers(&self, lens: HashSet<u64>, meter: &Meter) -> Vec<(Source, Stat, u128)> {
        let mut places: Vec<_> =
            self.new.iter().map(|found| (Place::Within(found.path.clone()), found.stat)).collect();
        if !self.sidecar.manifest.is_folder() && self.items[0].found.is_none() {
            let beside = self.tree.cursor().place("".as_ref()).and_then(|(folder, _)| list(folder));
            places.extend(beside.into_iter().flatten().map(|f| (Place::Beside(f.path), f.stat)));
        }
        places.retain(|(_, stat)| lens.contains(&stat.len));
        let hash = |cursor: &mut Cursor, (place, stat): (Place, Stat)| {
            let source = Source::new(place, stat.len);
            let hash = self.scan(cursor, &source, None, meter).ok()?;
            Some((source, stat, hash))
        };
        places.into_par_iter().map_init(|| self.tree.cursor(), hash).flatten_iter().collect()
    }

    fn check_parity(&self, meter: &Meter) -> Result<(), Error> {
        let (shape, checks) = (&self.sidecar.index.shape, self.sidecar.index.checks());
        let (layout, step) = (shape.data(), BLOCK / shape.sector_len);
        let check = |buffer: &mut Vec<u8>, first: usize| {
            let sectors = first..layout.parity_rows().min(first + step);
            buffer.resize(sectors.len() * shape.sector_len, 0);
            self.sidecar.stored.parity(shape, sectors, buffer)?;
            for (sector, bytes) in (layout.data_rows + first..).zip(buffer.chunks(layout.row_len)) {
                self.suspect[sector].store(sums::check(bytes) != checks[sector], Relaxed);
            }
            meter.add(buffer.len() as u64);
            Ok(())
        };
        (0..layout.parity_rows()).step_by(step).par_bridge().try_for_each_init(Vec::new, check)
    }

    pub fn sidecar_is_damaged(&self) -> bool {
        let (stored, layout) = (&self.sidecar.stored, self.sidecar.index.shape.data());
        !stored.is_tidy
            || stored.medium.unreadable() > 0
            || (layout.data_rows..layout.rows()).any(|sector| self.is_suspect(sector))
    }

    /// The files that are not whole, and have not been searched for shifted sectors.
    pub fn unsearched(&self) -> impl Iterator<Item = (usize, &Entry, &Source)> {
        let all = self.sidecar.manifest.entries.iter().zip(&self.items).enumerate();
        all.filter_map(|(number, (entry, item))| Some((number, entry, item.source.as_ref()?)))
            .filter(|(_, _, source)| !source.is_exact && source.shifts.is_none())
    }

    /// Searches the files that `is_chosen` by their old and their present length.
    pub fn search(&mut self, is_chosen: impl Fn(u64, u64) -> bool) -> Result<(), Error> {
        let (shape, checks) = (&self.sidecar.index.shape, self.sidecar.index.checks());
        let chosen: Vec<_> =
            self.unsearched().filter(|(_, e, s)| is_chosen(e.len, s.medium.len)).collect();
        if chosen.is_empty() {
            return Ok(());
        }
        let total = chosen.iter().map(|(_, _, source)| source.medium.len).sum();
        let meter = self.sidecar.options.watcher.start(Pass::Searching, total);
        let roller = Roller::new(shape.sector_len);
        let search = |cursor: &mut Cursor, (number, entry, source): (usize, &Entry, &Source)| {
            let whole @ Range { start, .. } = shape.within(entry.bytes());
            let search = Search {
                file: &source.place.open(cursor)?,
                medium: &source.medium,
                roller: &roller,
                sector_len: shape.sector_len,
                len: entry.len,
                first: shape.start(start) - entry.start,
                checks: &checks[whole],
            };
            let shifts = search.run(|sector| !self.is_suspect(start + sector), &meter);
            Ok((number, shifts.map_err(source.place.reading(self.tree))?))
        };
        let results = chosen.into_par_iter().map_init(|| self.tree.cursor(), search);
        for (number, shifts) in results.collect::<Result<Vec<_>, Error>>()? {
            if let Some(source) = &mut self.items[number].source {
                source.shifts = Some(shifts);
            }
        }
        Ok(())
    }

    /// Changes to the other guess at the shifts. Returns false if that is no change.
    pub fn guess_again(&mut self) -> bool {
        let guesses =
            self.items.iter_mut().filter_map(|item| item.source.as_mut()?.shifts.as_mut());
        guesses.filter(|[one, other]| one != other).map(|both| both.swap(0, 1)).count() > 0
    }
}

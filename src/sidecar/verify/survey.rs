//! Compares the files with the manifest, and finds the best remains of each.

use std::path::PathBuf;

use rayon::prelude::*;

use super::loans::joined;
use super::scan::{Suspects, check_parity, has_grown, scan};
use super::shifts::Places;
use super::source::{Lender, Loan, Place, Remains, Source};
use crate::files::{self, Cursor, Found, Kind, Stat, Time, Tree, unfinished_rewrite};
use crate::sidecar::clock::Clock;
use crate::sidecar::format::Entry;
use crate::sidecar::listing::Matched;
use crate::sidecar::progress::Meter;
use crate::sidecar::read::Condition;
use crate::sidecar::{Error, Pass, Sidecar, Skipped, State};

/// What became of one entry of the manifest.
pub struct Item {
    pub state: State,
    /// What is at its path.
    pub found: Option<Stat>,
    /// The hash of that, if it is a file that could be read.
    pub hash: Option<u128>,
    /// Why it could not be read.
    pub error: Option<String>,
    /// If a repair in place has started on it and not ended: the time that it is to have.
    pub unfinished: Option<Time>,
    /// The path of a file that seems to be it, renamed and damaged too.
    pub rotten_rename: Option<PathBuf>,
    pub source: Option<Source>,
    pub loans: Vec<Loan>,
}

impl Item {
    pub fn is_exact(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.is_exact)
    }

    fn give_up(&mut self, error: files::Error) -> Result<(), Error> {
        if matches!(error, files::Error::Cancelled) {
            return Err(error.into());
        }
        self.state = State::Unreadable;
        self.error = Some(error.cause());
        self.source = None;
        Ok(())
    }
}

/// Which of the hints that may mislead are in use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hints {
    /// Of the guesses at the shifts in each file.
    pub guess: usize,
    pub uses_bad_map: bool,
    pub uses_loans: bool,
}

pub struct Survey<'a> {
    pub sidecar: &'a Sidecar,
    pub tree: &'a Tree,
    pub items: Vec<Item>,
    /// Files that the manifest does not list.
    pub new: Vec<Found>,
    pub skipped: Vec<Skipped>,
    /// zech's own files in the folder.
    pub working: Vec<PathBuf>,
    pub(super) suspects: Suspects,
    pub(super) lenders: Vec<Source>,
    /// By segment: the parts of its debts that were found, as places in its data.
    pub(super) found_debts: Vec<Vec<Loan>>,
    pub(super) hints: Hints,
    wrong_parity: u64,
}

impl<'a> Survey<'a> {
    pub fn new(sidecar: &'a Sidecar, tree: &'a Tree) -> Result<Self, Error> {
        let entries = &sidecar.manifest.entries;
        let Matched { found, unlisted, skipped, working } =
            sidecar.list(tree, &sidecar.manifest.excludes)?;
        let mut survey = Self {
            sidecar,
            tree,
            items: entries
                .iter()
                .zip(found)
                .map(|(entry, found)| first_look(entry, found))
                .collect(),
            new: unlisted.into_iter().filter(|found| found.stat.kind == Kind::File).collect(),
            skipped,
            working,
            suspects: Suspects::new(sidecar),
            lenders: Vec::new(),
            found_debts: vec![Vec::new(); sidecar.segments.len()],
            hints: Hints { guess: 0, uses_bad_map: true, uses_loans: true },
            wrong_parity: 0,
        };
        let total = sidecar.manifest.data_len() + sidecar.parity_len();
        let meter = sidecar.options.resources.watcher.start(Pass::Checking, total);
        entries.iter().for_each(|entry| survey.suspects.set_whole_sectors(sidecar, entry, true));
        survey.read_files(&meter)?;
        let clock = survey.tell_edits_from_rot()?;
        survey.adopt_twins(&clock, &meter)?;
        survey.wrong_parity = check_parity(sidecar, Some(&survey.suspects), &meter)?;

        for (entry, item) in entries.iter().zip(&survey.items) {
            let segment = &sidecar.segments[entry.segment];
            if item.is_exact() || item.source.is_none() {
                survey.suspects.set_whole_sectors(sidecar, entry, !item.is_exact());
            }
            // A sector that two files share was checked in neither.
            if !item.is_exact() && segment.index.is_some() {
                let whole = segment.shape.within(entry.bytes());
                let touched = segment.shape.touched(entry.bytes());
                let ends = [touched.clone().next(), touched.last()].into_iter().flatten();
                for sector in ends.filter(|sector| !whole.contains(sector)) {
                    survey.suspects.set(segment.first_sector + sector, true);
                }
            }
        }
        Ok(survey)
    }

    pub fn sidecar_is_damaged(&self) -> bool {
        self.wrong_parity > 0
            || self.sidecar.condition > Condition::Unfinished
            || self.sidecar.file.medium.unreadable() > 0
    }

    /// Whether any file has lent sectors.
    pub fn has_lenders(&self) -> bool {
        let mut loans =
            self.items.iter().map(|item| &item.loans).chain(&self.found_debts).flatten();
        self.hints.uses_loans && loans.any(|loan| matches!(loan.lender, Lender::File { .. }))
    }

    /// What is left of an entry's file, under the present hints.
    pub fn remains(&self, number: usize) -> Remains<'_> {
        let item = &self.items[number];
        Remains {
            tree: self.tree,
            source: item.source.as_ref(),
            guess: self.hints.guess,
            loans: if self.hints.uses_loans { &item.loans } else { &[] },
            lenders: &self.lenders,
            bad_map: self.hints.uses_bad_map.then_some(&self.sidecar.options.bad_map),
        }
    }

    /// What is left of a segment's debts, under the present hints.
    pub(super) fn debts(&self, segment: usize) -> Remains<'_> {
        Remains {
            tree: self.tree,
            source: None,
            guess: 0,
            loans: if self.hints.uses_loans { &self.found_debts[segment] } else { &[] },
            lenders: &self.lenders,
            bad_map: None,
        }
    }

    /// Reads the file at each entry's path. Those that differ count as modified for now.
    fn read_files(&mut self, meter: &Meter) -> Result<(), Error> {
        let entries = &self.sidecar.manifest.entries;
        let present = entries.iter().zip(&self.items);
        let files: Vec<_> = present
            .filter_map(|(entry, item)| Some((item.source.as_ref()?, Some(entry))))
            .collect();
        let hashes = scan((self.sidecar, self.tree), &files, &self.suspects, meter)?;
        let present = entries.iter().zip(&mut self.items).filter(|(_, item)| item.source.is_some());
        for ((entry, item), hash) in present.zip(hashes) {
            match (hash, &mut item.source) {
                (Ok(hash), Some(source)) => {
                    source.is_exact = source.stat.len == entry.len && hash == entry.hash;
                    item.hash = Some(hash);
                    item.state = match source.is_exact {
                        true if source.medium.unreadable() > 0 => State::Damaged,
                        true => State::Intact,
                        false => State::Modified,
                    };
                }
                (hash, _) => hash.map(drop).or_else(|error| item.give_up(error))?,
            }
        }
        Ok(())
    }

    /// Returns the clock that it judged by.
    fn tell_edits_from_rot(&mut self) -> Result<Clock, Error> {
        let sidecar = self.sidecar;
        let entries = &sidecar.manifest.entries;
        let present =
            || entries.iter().zip(&self.items).filter_map(|(e, it)| Some((e, it.source.as_ref()?)));
        let intact = present().filter(|(_, it)| it.is_exact).map(|(e, it)| (e, it.stat.time));
        let clock = Clock::new(intact, present().map(|(entry, _)| entry));
        let mut cursor = self.tree.cursor();
        for (entry, item) in entries.iter().zip(&mut self.items) {
            let Some(source) = &item.source else { continue };
            if source.is_exact && source.stat.time == entry.time {
                continue;
            }
            let mut judge = || {
                let unfinished = unfinished_rewrite(&mut cursor, &entry.path, entry.digest())?;
                let is_rot = unfinished.is_some()
                    || (!source.is_exact
                        && clock.shows_no_edit(entry, source.stat.time, source.stat.len)
                        && !has_grown(sidecar, entry, &source.open(&mut cursor)?)?);
                Ok((unfinished, is_rot))
            };
            match judge() {
                Ok((unfinished, true)) => {
                    item.unfinished = unfinished;
                    item.state = State::Damaged;
                }
                Ok((_, false)) => {}
                Err(error) => item.give_up(error)?,
            }
        }
        Ok(clock)
    }

    /// The files that are not whole, and have not been searched for shifted sectors.
    pub(super) fn unsearched(&self) -> impl Iterator<Item = (usize, &Entry, &Source)> {
        let all = self.sidecar.manifest.entries.iter().zip(&self.items).enumerate();
        all.filter_map(|(number, (entry, item))| Some((number, entry, item.source.as_ref()?)))
            .filter(|(_, _, source)| !source.is_exact && source.guesses.is_none())
    }

    /// Searches the files that `is_chosen` by their old and their present length.
    pub(super) fn search(&mut self, is_chosen: impl Fn(u64, u64) -> bool) -> Result<(), Error> {
        let chosen: Vec<_> =
            self.unsearched().filter(|(_, entry, it)| is_chosen(entry.len, it.stat.len)).collect();
        let total = chosen.iter().map(|(_, _, source)| source.stat.len).sum();
        let meter = self.sidecar.options.resources.watcher.start(Pass::Searching, total);
        let search = |cursor: &mut Cursor, (number, entry, source): (usize, &Entry, &Source)| {
            let segment = &self.sidecar.segments[entry.segment];
            let is_in_place = |sector| !self.suspects.has(segment.first_sector + sector);
            let file = source.open(cursor);
            let places =
                file.and_then(|file| Places::search(&file, (entry, segment), is_in_place, &meter));
            let blank = |(bytes, byte)| Loan { bytes, lender: Lender::Blank(byte) };
            (number, places.map(|it| (it.guesses(), joined(it.blanks().map(blank).collect()))))
        };
        let results: Vec<_> =
            chosen.into_par_iter().map_init(|| self.tree.cursor(), search).collect();
        for (number, result) in results {
            let item = &mut self.items[number];
            let (guesses, blanks) = match result {
                Err(error @ files::Error::Cancelled) => return Err(error.into()),
                // A file that fails now is decoded as it lies.
                other => other.unwrap_or_default(),
            };
            item.loans = blanks;
            if let Some(source) = &mut item.source {
                source.guesses = Some(guesses.into());
            }
        }
        Ok(())
    }

    /// Whether this guess at the shifts differs, for some file, from all earlier ones.
    pub(super) fn is_new_guess(&self, guess: usize) -> bool {
        let mut all = self.items.iter().filter_map(|item| item.source.as_ref()?.guesses.as_ref());
        all.any(|guesses| !guesses[..guess].contains(&guesses[guess]))
    }
}

/// What can be told without reading.
fn first_look(entry: &Entry, found: Option<Stat>) -> Item {
    let own_kind = if entry.is_folder { Kind::Folder } else { Kind::File };
    let state = match found.map(|stat| stat.kind) {
        None => State::Missing,
        Some(Kind::Unreadable) => State::Unreadable,
        Some(kind) if kind == own_kind => State::Intact,
        Some(_) => State::Modified,
    };
    let file = found.filter(|_| state == State::Intact && !entry.is_folder);
    let source = file.map(|stat| Source::new(Place::Within(entry.path.clone()), stat));
    Item {
        state,
        found,
        hash: None,
        error: None,
        unfinished: None,
        rotten_rename: None,
        source,
        loans: Vec::new(),
    }
}

//! Looks for the slices that are not in their places: first where that is cheapest and likeliest.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::search::Search;
use super::strangers::{Strangers, prefix_hash};
use super::survey::{Presence, Survey};
use crate::files::{Error, Found, Tree};
use crate::sidecar::Pass;

/// The bytes of files with no likeness to a protected one that are searched: this many times the
/// protected data, and this many more.
const SEARCHED_SHARE: u64 = 2;
const SEARCHED_BYTES: u64 = 256 << 20;

impl Survey<'_> {
    /// Looks for the unknown slices elsewhere. `spare` of them can be rebuilt, which is faster than a
    /// long search. `excluded` are the paths of the set's own files.
    pub fn search(&mut self, tree: &Tree, excluded: &[PathBuf], spare: usize) -> Result<(), Error> {
        let layout = self.slices.layout;
        let is_resized = |&entry: &usize| self.own_len(entry) != Some(layout.entries[entry].len);
        if !self.incomplete().iter().any(is_resized) && self.slices.unknown().len() <= spare {
            self.slices.share_with_twins();
            return Ok(());
        }
        let paths = layout.entries.iter().map(|entry| &entry.path).chain(excluded);
        let known = HashSet::<&Path>::from_iter(paths.map(PathBuf::as_path));
        let mut strangers = Strangers::list(tree, &known)?;
        self.try_lookalikes(tree, &mut strangers)?;
        self.slices.share_with_twins();

        let own = (0..layout.entries.len()).filter(|&entry| !self.is_at_home(entry));
        let own = own.filter_map(|entry| self.presence[entry].source());
        let likely = self.incomplete().into_iter().filter_map(|entry| self.likeliest[entry]);
        let mut sources = Vec::from_iter(own.chain(likely));
        sources.sort_unstable();
        sources.dedup();
        self.search_sources(&sources)?;

        if self.slices.unknown().len() > spare {
            let others = self.worth_searching(&strangers).into_iter();
            let add = |found: Found| self.slices.sources.add([(found.path, found.stat)]);
            let sources = Vec::from_iter(others.filter_map(add));
            self.search_sources(&sources)?;
        }
        Ok(())
    }

    /// For each absent entry that no file holds whole, a stranger that seems to be what is left of it:
    /// one that has a slice of it, or else a lookalike with its name or too short to have a slice left.
    pub fn damaged_copies(&self) -> HashMap<usize, &Path> {
        let slices = &self.slices;
        let own = self.own_sources();
        let is_unique = slices.unique();
        let file_of = |source: usize| match slices.sources.parts(source) {
            [part] if !own.contains(&source) => Some(&*part.path),
            _ => None,
        };
        let copy_of = |number: usize| {
            let entry = &slices.layout.entries[number];
            let telling =
                entry.slices.clone().filter(|&it| slices.is_confirmed[it] && is_unique[it]);
            let mut holders = telling.filter_map(|it| file_of(slices.origins[it].spot()?.source));
            let is_alike = |path: &&Path| {
                entry.slices.len() == 1 || path.file_name() == entry.path.file_name()
            };
            let lookalike = self.likeliest[number].and_then(file_of).filter(is_alike);
            Some((number, holders.next().or(lookalike)?))
        };
        let is_gone = |&number: &usize| {
            matches!(self.presence[number], Presence::Absent) && self.whole_source(number).is_none()
        };
        (0..self.presence.len()).filter(is_gone).filter_map(copy_of).collect()
    }

    fn own_len(&self, entry: usize) -> Option<u64> {
        self.presence[entry].source().map(|source| self.slices.sources.len(source))
    }

    /// The strangers that are nearest in length to an incomplete file, up to a limit. If no file is
    /// absent or short, only those that are named like one: `film.mkv.1`, say.
    fn worth_searching(&self, strangers: &Strangers) -> Vec<Found> {
        let layout = self.slices.layout;
        let incomplete = self.incomplete();
        let entries = || incomplete.iter().map(|&entry| &layout.entries[entry]);
        let mut others = Vec::from_iter(strangers.all().cloned());
        if incomplete.iter().all(|&entry| self.own_len(entry) >= Some(layout.entries[entry].len)) {
            let names = HashSet::<_>::from_iter(entries().map(|entry| &entry.path));
            others.retain(|found| names.contains(&found.path.with_extension("")));
        }
        let mut lengths = Vec::from_iter(entries().map(|entry| entry.len));
        lengths.sort_unstable();
        others.sort_by_cached_key(|found| distance_to_nearest(&lengths, found.stat.len));
        let mut left = SEARCHED_SHARE * layout.data_len() + SEARCHED_BYTES;
        others.retain(|found| left.checked_sub(found.stat.len).map(|rest| left = rest).is_some());
        others
    }

    /// Tries for each incomplete file its numbered pieces, or else a stranger with its length and its
    /// first bytes, or else the only stranger with its length, or else one with its length and its name.
    fn try_lookalikes(&mut self, tree: &Tree, strangers: &mut Strangers) -> Result<(), Error> {
        let layout = self.slices.layout;
        let incomplete = self.incomplete();
        let mut wanted = HashMap::<_, usize>::new();
        incomplete
            .iter()
            .for_each(|&entry| *wanted.entry(layout.entries[entry].len).or_default() += 1);
        let mut by_len = HashMap::<_, Vec<_>>::new();
        let mut by_prefix = HashMap::<_, Vec<_>>::new();
        let mut by_name = HashMap::<(u64, Option<OsString>), Vec<_>>::new();
        for found in strangers.all().filter(|found| wanted.contains_key(&found.stat.len)) {
            self.slices.settings.go_on()?;
            by_len.entry(found.stat.len).or_default().push(found.path.clone());
            let name = found.path.file_name().map(Into::into);
            by_name.entry((found.stat.len, name)).or_default().push(found.path.clone());
            let key = (found.stat.len, prefix_hash(tree, found));
            by_prefix.entry(key).or_default().push(found.path.clone());
        }
        let mut pairs = Vec::new();
        for entry in incomplete {
            let it = &layout.entries[entry];
            let mut parts = strangers.take_pieces(&it.path);
            if parts.is_empty() {
                let is_absent = self.likeliest[entry].is_none();
                let only = by_len.get(&it.len).filter(|all| all.len() == 1 && wanted[&it.len] == 1);
                let alike = by_prefix.get_mut(&(it.len, Some(it.prefix_hash))).and_then(Vec::pop);
                let path = alike.or_else(|| only.filter(|_| is_absent).map(|all| all[0].clone()));
                parts.extend(path.and_then(|path| strangers.take(&path)));
            }
            let parts = parts.into_iter().map(|found| (found.path, found.stat));
            if parts.len() > 0
                && let Some(source) = self.slices.sources.add(parts)
            {
                self.likeliest[entry].get_or_insert(source);
                pairs.push((entry, source));
            }
        }
        for (number, entry) in layout.entries.iter().enumerate() {
            if self.likeliest[number].is_some() {
                continue;
            }
            let namesakes = by_name.get(&(entry.len, entry.path.file_name().map(Into::into)));
            let found = namesakes.into_iter().flatten().find_map(|path| strangers.take(path));
            let source = found.and_then(|it| self.slices.sources.add([(it.path, it.stat)]));
            self.likeliest[number] = source;
            pairs.extend(source.map(|source| (number, source)));
        }
        pairs.sort_unstable();
        self.try_sources(&pairs).map(drop)
    }

    fn search_sources(&mut self, sources: &[usize]) -> Result<(), Error> {
        let gaps = self.gaps(sources);
        let total = gaps.iter().map(|(_, gap)| gap.end - gap.start).sum();
        let meter = self.slices.settings.start(Pass::Searching, total);
        let mut search = Search::new(&mut self.slices);
        gaps.into_iter().try_for_each(|(source, gap)| search.run(source, gap, &meter))?;
        self.slices.share_with_twins();
        Ok(())
    }
}

/// `lengths` ascend.
fn distance_to_nearest(lengths: &[u64], len: u64) -> Option<u64> {
    let after = lengths.partition_point(|&other| other < len);
    lengths[after.saturating_sub(1)..].iter().take(2).map(|other| other.abs_diff(len)).min()
}

//! Finds whole files that can stand in for protected ones: renamed files, and identical twins.

use std::collections::{HashMap, HashSet};

use super::scan::scan;
use super::source::{Place, Source};
use super::survey::Survey;
use crate::files::{Digest, Found, Kind, is_working_name};
use crate::sidecar::clock::Clock;
use crate::sidecar::likeness::{Displaced, rotten_renames};
use crate::sidecar::progress::Meter;
use crate::sidecar::{Error, State};

impl Survey<'_> {
    /// Gives each entry that is not whole a file with its content, where there is one.
    pub(super) fn adopt_twins(&mut self, clock: &Clock, meter: &Meter) -> Result<(), Error> {
        let entries = &self.sidecar.manifest.entries;
        let is_incomplete =
            |&number: &usize| entries[number].len > 0 && !self.items[number].is_exact();
        let incomplete: Vec<_> = (0..entries.len()).filter(is_incomplete).collect();
        if incomplete.is_empty() {
            return Ok(());
        }
        let unlisted =
            self.hash_unlisted(incomplete.iter().map(|&i| entries[i].len).collect(), meter)?;
        let mut known = HashMap::new();
        for item in &self.items {
            if let (Some(source), Some(hash)) = (&item.source, item.hash) {
                known.insert(Digest { len: source.stat.len, hash }, source.clone());
            }
        }
        let mut unclaimed = HashMap::<_, Vec<_>>::new();
        for (source, digest) in unlisted.iter().rev() {
            known.entry(*digest).or_insert_with(|| source.clone());
            if !source.place.path().file_name().is_some_and(is_working_name) {
                unclaimed.entry(*digest).or_default().push(source);
            }
        }
        for &number in &incomplete {
            if let Some(twin) = known.get(&entries[number].digest()) {
                self.items[number].source = Some(Source { is_exact: true, ..twin.clone() });
            }
        }
        self.adopt_rotten(&incomplete, &unlisted, clock, meter)?;

        let mut claimed = HashSet::new();
        for number in incomplete {
            let item = &mut self.items[number];
            let is_missing = item.found.is_none() && item.rotten_rename.is_none();
            let twins = unclaimed.get_mut(&entries[number].digest()).filter(|_| is_missing);
            if let Some(moved) = twins.and_then(Vec::pop) {
                item.state = State::Renamed;
                item.source = Some(Source { is_exact: true, ..moved.clone() });
                claimed.insert(moved.place.path());
            }
        }
        self.new.retain(|found| !claimed.contains(&*found.path));
        Ok(())
    }

    /// Finds the files that seem to be `incomplete` entries, renamed and damaged too. Another file
    /// may have taken the old name. A wrong guess shows in the checks.
    fn adopt_rotten(
        &mut self,
        incomplete: &[usize],
        unlisted: &[(Source, Digest)],
        clock: &Clock,
        meter: &Meter,
    ) -> Result<(), Error> {
        let sidecar = self.sidecar;
        let entries = &sidecar.manifest.entries;
        let is_away =
            |&number: &usize| matches!(self.items[number].state, State::Missing | State::Modified);
        let away = Vec::from_iter(incomplete.iter().copied().filter(is_away));
        let displaced = Vec::from_iter(away.iter().map(|&number| {
            let twin = self.items[number].source.as_ref().filter(|source| source.is_exact);
            Displaced { entry: &entries[number], twin: twin.map(|twin| twin.stat.time) }
        }));
        let (unknown, within) = self.unknown_files(unlisted);
        let files = Vec::from_iter(&unknown);
        let mut mended_there = HashSet::new();
        for (entry, file) in
            rotten_renames((&sidecar.segments, self.tree), clock, &displaced, &files)
        {
            let Found { path, stat } = files[file].clone();
            let item = &mut self.items[away[entry]];
            let is_within = file < within;
            item.rotten_rename = is_within.then(|| path.clone());
            // A repair that leaves the sorting alone mends the file under its new name.
            if is_within && sidecar.options.damaged_only {
                item.state = State::Damaged;
                item.found = Some(stat);
                mended_there.insert(path.clone());
            }
            if !item.is_exact() {
                let place = if is_within { Place::Within(path) } else { Place::Beside(path) };
                let source = item.source.insert(Source::new(place, stat));
                let entry = displaced[entry].entry;
                self.suspects.set_whole_sectors(sidecar, entry, true);
                scan((sidecar, self.tree), &[(source, Some(entry))], &self.suspects, meter)?;
            }
        }
        self.new.retain(|found| !mended_there.contains(&found.path));
        Ok(())
    }

    /// The new and the modified files whose content no entry has, and how many those are. After
    /// them come such files beside a single protected one.
    fn unknown_files(&self, unlisted: &[(Source, Digest)]) -> (Vec<Found>, usize) {
        let entries = &self.sidecar.manifest.entries;
        let contents = self.sidecar.manifest.contents();
        let copies = unlisted.iter().filter(|(_, digest)| contents.contains(digest));
        let copies: HashSet<_> = copies.map(|(source, _)| source.place.path()).collect();
        let modified = entries.iter().zip(&self.items).filter_map(|(entry, item)| {
            let (stat, hash) = item.found.zip(item.hash)?;
            (item.state == State::Modified && !contents.contains(&Digest { len: stat.len, hash }))
                .then(|| Found { path: entry.path.clone(), stat })
        });
        let is_unknown = |found: &Found| !copies.contains(&*found.path);
        let mut files: Vec<_> =
            self.new.iter().filter(|found| is_unknown(found)).cloned().chain(modified).collect();
        let within = files.len();
        let beside = unlisted.iter().filter(|(it, _)| matches!(it.place, Place::Beside(_)));
        let beside = beside.map(|(it, _)| Found { path: it.place.path().into(), stat: it.stat });
        files.extend(beside.filter(is_unknown));
        (files, within)
    }

    /// The readable files of these lengths that the manifest does not list. Among them are those
    /// that a killed repair had written and not yet named, which may be the only copy.
    fn hash_unlisted(
        &self,
        lens: HashSet<u64>,
        meter: &Meter,
    ) -> Result<Vec<(Source, Digest)>, Error> {
        let mut cursor = self.tree.cursor();
        let working = self.working.iter().filter_map(|path| Some((path, cursor.stat(path).ok()??)));
        let within = self.new.iter().map(|found| (&found.path, found.stat)).chain(working);
        let mut sources: Vec<_> =
            within.map(|(path, stat)| Source::new(Place::Within(path.clone()), stat)).collect();
        if !self.sidecar.manifest.is_folder() && self.items[0].found.is_none() {
            let beside = self.tree.above().list().into_iter().flatten();
            sources.extend(beside.map(|found| Source::new(Place::Beside(found.path), found.stat)));
        }
        sources.retain(|source| source.stat.kind == Kind::File && lens.contains(&source.stat.len));
        let files: Vec<_> = sources.iter().map(|source| (source, None)).collect();
        let hashes = scan((self.sidecar, self.tree), &files, &self.suspects, meter)?;
        let with_digest = |(source, hash): (Source, Result<u128, _>)| {
            let digest = Digest { len: source.stat.len, hash: hash.ok()? };
            Some((source, digest))
        };
        Ok(sources.into_iter().zip(hashes).filter_map(with_digest).collect())
    }
}
